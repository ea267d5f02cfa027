"""Entries of `orbits`, the ellipsoid and the config's own bodies."""

import pytest

from aosl.astro.timescales import to_iso
from aosl.model.bodies import FISCHER_1960
from tests.config.helpers import ISS, load, refusal
from tests.config.test_targets import VESTA

DESIGN = "epoch: 2026-01-01 01:00, i_deg: 45"


def test_each_form_of_entry(tmp_path):
    text = f"""
        timezone: Europe/Paris
        orbits:
        - {{tle: [{ISS[0]}, {ISS[1]}], name: Station}}
        - {{name: Lunar, {DESIGN}, a_km: 1900, center: Luna, model: two-body}}
        - {{{DESIGN}, a_km: -9000, e: 1.8}}
        - {{body: Sun}}
    """
    station, lunar, escape, sun = satellites = load(tmp_path, text).satellites
    assert [satellite.name for satellite in satellites] == ["Station", "Lunar", "orbit 3", "Sun"]
    assert (station.norad_id, sun.records[0].body) == (25544, "sun")
    assert lunar.records[0][1:9] == (1900, 0, 45, 0, 0, 0, "two_body", "moon")
    assert to_iso(lunar.records[0].epoch_s) == "2026-01-01T00:00:00.000Z"
    assert (escape.records[0].model, escape.records[0].center) == ("j2", "earth")


def test_a_pasted_block_merges_with_a_file(tmp_path):
    text = f"satellites: 25544\norbits:\n- sats.tle\n- tle: |\n    ISS\n    {ISS[0]}\n    {ISS[1]}"
    (satellite,) = load(tmp_path, text).satellites
    assert len(satellite.records) == 2


def test_ellipsoids(tmp_path):
    assert load(tmp_path, "ellipsoid: fischer 1960").ellipsoid == FISCHER_1960
    text = "ellipsoid: {radius_km: 6378.166, flattening: 1/298.3}"
    assert load(tmp_path, text).ellipsoid == FISCHER_1960


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"orbits: {{{DESIGN}, a_km: 500}}", "add the radius"),
        (f"orbits: {{{DESIGN}, a_km: 7000, e: 1}}", "describe no orbit"),
        (f"orbits: {{{DESIGN}, a_km: 7000, e: 1.5}}", "negative a_km"),
        (f"orbits: {{{DESIGN}, a_km: -9000, e: 2, true_anomaly_deg: 130}}", "±120.0"),
        ("orbits: {a_km: 7000, i_deg: 0}", "epoch is missing"),
        (f"orbits: {{{DESIGN}, a_km: 2000, body: moon}}", "is the `center`"),
        (f"{VESTA}orbits: {{{DESIGN}, a_km: 400, center: vesta}}", "gm_km3_s2"),
        (f"{VESTA}orbits: {{body: vesta}}", "ephemeris"),
        ("orbits: [{body: moon}, {body: luna}]", "'Moon' is repeated"),
        ("orbits: {file: sats.tle, body: moon}", "both given"),
        (f"orbits: [{ISS[0]}, {ISS[1]}]", "{tle:"),
        ("orbits: []", "no orbits"),
        ("stations: []", "no targets"),
        ("bodies: {name: rock, radii_km: 5}", "pole_ra_deg"),
        (VESTA.replace("Vesta", "Earth"), "`ellipsoid`"),
        ("ellipsoid: {radius_km: 6378137, flattening: 0}", "kilometres"),
        ("ellipsoid: {radius_km: 6378, flattening: 298.257}", "1/298.257"),
        ("ellipsoid: Clarke", "WGS84 or Fischer1960"),
        ("min_elevation_deg: 5", "`defaults`"),
        ("satelites: 5", "did you mean satellites"),
    ],
)
def test_bad_entries_are_refused(tmp_path, text, words):
    assert words in str(refusal(tmp_path, text))


def test_a_table_of_states_may_be_about_a_barycentre(tmp_path):
    (tmp_path / "far.csv").write_text("jd,x,y,z\n2461041.5,1e8,0,0\n2461042.5,1e8,2e6,0\n")
    (satellite,) = load(tmp_path, "orbits: [{file: far.csv, center: SSB, frame: ICRF}]").satellites
    assert satellite.records[0].center == "solar system barycenter"


@pytest.mark.parametrize("name", ["SSB", "sun barycenter", "Earth-Moon barycentre", "barycenter"])
def test_a_barycentre_is_not_suggested_to_be_a_body(tmp_path, name):
    assert "did you mean" not in refusal(tmp_path, f"orbits: [{{body: {name}}}]").fix


@pytest.mark.parametrize(
    ("entry", "codes"),
    [(f"{DESIGN}, a_km: 9000, frame: ICRF, center: pluto barycenter", ["approximate"]),
     (f"{DESIGN}, a_km: 9000, frame: ICRF, center: mars barycenter", []),
     ("body: pluto barycenter", [])],
)  # fmt: skip
def test_a_planets_barycentre_still_names_it_with_a_warning_where_they_differ(
    tmp_path, entry, codes
):
    notices = []
    load(tmp_path, f"orbits: [{{{entry}}}]", notices=notices)
    assert [notice.code for notice in notices] == codes
