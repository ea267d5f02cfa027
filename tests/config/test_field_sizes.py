"""The size of a pointing's field, from its entry, its row, `defaults` and Python's keywords."""

import pytest

import aosl as api
from aosl.model.targets import Rectangle
from tests.cli.running import FLEET, START, aosl
from tests.config.helpers import load, refusal

STATION = "start: 2026-08-22T00:00Z\nstations: {name: Obs, lat_deg: 40, lon_deg: 11}\n"
STARS = "ra_deg: 10, dec_deg: 41"
SIDES = "width_deg: 3, height_deg: 2"


def sizes(tmp_path, text, notices=None):
    request = load(tmp_path, STATION + text, [] if notices is None else notices)
    return [(target.radius_deg, target.rectangle) for target in request.targets[1:]]


def read(tmp_path, table, beside="", defaults=""):
    """Return the sizes of a table's fields, and the warnings."""
    (tmp_path / "t.csv").write_text(table)
    notices = []
    text = f"defaults: {{{defaults}}}\npointings: {{file: t.csv, {beside}}}"
    return sizes(tmp_path, text, notices), [notice.message for notice in notices]


@pytest.mark.parametrize(
    ("defaults", "own", "radius_deg", "rectangle"),
    [
        ("", f"{STARS}, width_deg: 30 arcmin, height_deg: 2", None, (0.5, 2, 0)),
        ("", f"{STARS}, {SIDES}, radius_deg: 1, position_angle_deg: -70", 1, (3, 2, -70)),
        ("radius_deg: 1", f"{STARS}, {SIDES}", None, (3, 2, 0)),
        (f"{SIDES}, position_angle_deg: 9", f"{STARS}, radius_deg: 5", 5, None),
        (f"{SIDES}, position_angle_deg: 9", f"{STARS}, height_deg: 1", None, (3, 1, 9)),
        (f"{SIDES}, radius_deg: 1", "azimuth_deg: 0, elevation_deg: 9", None, (3, 2, 0)),
        (f"{SIDES}, radius_deg: 1", "body: sun", None, None),
        (f"{SIDES}, radius_deg: 1", "body: sun, position_angle_deg: 9", None, (3, 2, 9)),
        ("radius_deg: 1, position_angle_deg: 9", f"body: sun, {SIDES}", None, (3, 2, 9)),
    ],
)
def test_a_default_never_cuts_a_field_of_the_other_shape(
    tmp_path, defaults, own, radius_deg, rectangle
):
    text = f"defaults: {{{defaults}}}\npointings: {{{own}}}"
    assert sizes(tmp_path, text) == [(radius_deg, rectangle)]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (f"{STARS}, width_deg: 3", "width_deg is given without height_deg"),
        (f"{STARS}, radius_deg: 1, height_deg: 3", "height_deg is given without width_deg"),
        ("body: moon, width_deg: 3", "width_deg is given without height_deg"),
        (f"{STARS}, width_deg: 180, height_deg: 1", "width_deg 180 is not below 180"),
        (f"{STARS}, width_deg: 1, height_deg: 4096", "height_deg 4096 is not below 180"),
        (f"{STARS}, width_deg: 0, height_deg: 1", "width_deg 0 is not above 0"),
        (f"{STARS}, {SIDES}, position_angle_deg: 400", "position_angle_deg 400"),
        (f"{STARS}, position_angle_deg: 40", "or its width_deg and height_deg"),
    ],
)
def test_a_bad_rectangle_is_refused_with_its_line(tmp_path, keys, words):
    error = refusal(tmp_path, f"pointings: {{{keys}}}\n{STATION}")
    assert words in str(error)
    assert error.place.line == 1


def test_the_rows_of_a_table_may_have_either_shape_or_both(tmp_path):
    table = (
        "ra,dec,radius_deg,Width (deg),height_deg,Position angle\n"
        "1,2,,3,2,30\n1,3,4,,,\n1,4,1,3,2,\n1,5,,,,\n"
    )
    own = [(None, Rectangle(3, 2, 30)), (4, None), (1, Rectangle(3, 2, 0))]
    assert read(tmp_path, table, "radius_deg: 0.5") == ([*own, (0.5, None)], [])
    assert read(tmp_path, table, "width_deg: 7, height_deg: 6") == ([*own, (None, (7, 6, 0))], [])


def test_a_size_beside_a_table_that_no_row_takes_gets_a_warning(tmp_path):
    fields, (warning,) = read(tmp_path, "ra,dec,width_deg,height_deg\n1,2,3,2\n", "radius_deg: 1")
    assert fields == [(None, (3, 2, 0))]
    assert "no row takes radius_deg" in warning


@pytest.mark.parametrize(
    "table",
    [
        "ra,dec,width_arcmin,Height (arcmin),position_angle_rad\n1,2,180,120,0.5\n",
        "ra,dec,width,height,position angle\ndeg,deg,deg,arcmin,rad\n1,2,3,120,0.5\n",
        "ra,dec,width,height,width_deg,height_deg,position_angle_deg\n1,2,99,66,3,2,28.6478898\n",
    ],
)
def test_sides_may_be_in_any_unit_of_angle(tmp_path, table):
    (((radius_deg, rectangle),), _) = read(tmp_path, table)
    assert (radius_deg, rectangle) == (None, pytest.approx((3, 2, 28.6478898)))


@pytest.mark.parametrize("source", ["beside", "defaults"])
@pytest.mark.parametrize(
    ("table", "warned"),
    [
        ("ra,dec,width,height\n1,2,4096,2048\n", 2),
        ("ra,dec,Width (px),Height (px)\n1,2,40,20\n", 2),
        ("ra,dec,width,height\ndeg,deg,px,m\n1,2,40,20\n", 2),
        ("ra,dec,Width (arcmin),Height (arcmin)\n1,2,190,60\n", 2),
        ("ra,dec,height,height\n1,2,40,20\n", 2),
        ("width,4096,height,2048\nra,dec\n1,2\n", 0),
        ("ra,dec,position_angle,PA,rotSkyPos\n1,2,unknown,4,5\n", 0),
    ],
)
def test_a_table_of_circles_keeps_its_meaning(tmp_path, table, warned, source):
    fields, warnings = read(tmp_path, table, **{source: "radius_deg: 1"})
    assert fields == [(1, None)]
    assert ["is ignored" in warning for warning in warnings] == [True] * warned


@pytest.mark.parametrize("source", ["beside", "defaults"])
@pytest.mark.parametrize(
    "title",
    ["PA", "pa_deg", "rotSkyPos", "Rotation", "CROTA2", "POSANG", "Position angle (W of N)"],
)
def test_an_unread_rotation_of_rectangles_gets_a_warning(tmp_path, title, source):
    table = f"ra,dec,{title},Hour angle,Parallax,protocol\n1,2,30,4,5,a\n"
    fields, (warning,) = read(tmp_path, table, **{source: SIDES})
    assert fields == [(None, (3, 2, 0))]
    assert f"'{title}' is ignored" in warning
    assert "position_angle_deg" in warning


def test_keywords_give_the_same_rectangle_as_an_entry_and_check_words_it(tmp_path):
    sides = {"width_deg": 100, "height_deg": 40, "position_angle_deg": 30}
    beam = {"name": "Beam", "azimuth_deg": 180, "elevation_deg": 50}
    run = {
        "orbits": str(FLEET),
        "start": START,
        "duration": "6h",
        "stations": [{"name": "Obs", "lat_deg": 40, "lon_deg": 11}],
        "targets": "Beam",
    }
    in_entry = run | {"pointings": [beam | sides]}
    by_keywords = api.predict(**run, pointings=[beam], defaults={"radius_deg": 1}, **sides)
    assert list(by_keywords) == list(api.predict(in_entry)) != []

    (tmp_path / "run.yaml").write_text(str(in_entry))
    for command in "check", "predict":
        words = " ".join(aosl(command, tmp_path / "run.yaml").out.split())
        assert "100 deg wide and 40 deg high at position angle 30, centred on azimuth 180" in words


@pytest.mark.parametrize(
    ("beside", "titles"),
    [
        ("width_deg: 3, height_deg: 2", "Width (arcmin),Height (arcmin)"),
        ("radius_deg: 1.75", "Width (deg),Height (deg)"),
        ("width_deg: 3, height_deg: 2, position_angle_deg: 10", "Position Angle,Type"),
    ],
)
def test_a_catalogues_own_sizes_and_angles_never_replace_the_cameras(tmp_path, beside, titles):
    (tmp_path / "t.csv").write_text(f"ra,dec,{titles}\n1,2,6,4\n")
    (tmp_path / "plain.csv").write_text("ra,dec\n1,2\n")

    def field(file, notices):
        text = f"stations: [JN58]\npointings: [{{file: {file}, {beside}}}]"
        pointing = load(tmp_path, text, notices).targets[-1]
        return pointing.radius_deg, pointing.rectangle

    notices = []
    assert field("t.csv", notices) == field("plain.csv", [])
    assert "ignored_column" in {notice.code for notice in notices}


@pytest.mark.parametrize("titles", ["Width Deg,Height Deg", "widthDeg,heightDeg"])
def test_a_key_in_another_spelling_replaces_the_default_size(tmp_path, titles):
    table = f"ra,dec,{titles}\n1,2,6,4\n"
    assert read(tmp_path, table, defaults=SIDES) == ([(None, (6, 4, 0))], [])
