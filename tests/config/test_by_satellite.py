"""Values for each satellite, whom a target serves, sensors, points and magnitudes."""

import pytest

from aosl.config.load import load_request
from aosl.config.overrides import Overrides
from tests.cli.running import FLEET, START, aosl
from tests.config.helpers import load, read_file, refusal, write_catalogue

HERE = "lat_deg: 48, lon_deg: 11"
SENSORS = """
sensors:
  "NOAA*": {swath_km: 290}
  NOAA 19: {max_off_nadir_deg: 30}
  TDRS 5: {min_off_nadir_deg: 26, max_off_nadir_deg: 40, look: right}
"""


def values(request, target, key):
    """Return a key's value for each satellite that the target serves."""
    return {
        satellite.name: getattr(target.for_satellite(index), key)
        for index, satellite in enumerate(request.satellites)
        if target.serves is None or index in target.serves
    }


def names(request, indices):
    return {request.satellites[index].name for index in indices}


def test_a_satellite_that_a_map_leaves_out_gets_what_it_would_without_the_map(tmp_path):
    text = f"""
        satellites: [ISS, "NOAA*", TDRS 5]
        defaults: {{min_elevation_deg: {{"*": 5, TDRS 5: 1, ISS: 2}}}}
        stations:
          - {{name: A, {HERE}, min_elevation_deg: {{"NOAA*": 20, NOAA 19: 30, ISS: 9}}}}
          - {{name: B, {HERE}, min_elevation_deg: {{"*": 7}}}}
    """
    request = load(tmp_path, text)
    assert values(request, request.targets[0], "min_elevation_deg") == {
        "ISS (ZARYA)": 9, "NOAA 15 [B]": 20, "NOAA 19": 30, "TDRS 5": 1,
    }  # fmt: skip
    assert set(values(request, request.targets[1], "min_elevation_deg").values()) == {7}
    flagged = load(tmp_path, text, keys={"min_elevation_deg": "3"})
    assert set(values(flagged, flagged.targets[0], "min_elevation_deg").values()) == {3}


def test_the_star_yields_to_a_glob_that_matches_every_satellite(tmp_path):
    request = load(tmp_path, 'defaults: {sunlit: {"?*": true, "*": false}}')
    assert set(values(request, request.targets[0], "sunlit").values()) == {True}


def test_a_target_serves_its_satellites_less_its_exclusions(tmp_path):
    notices = []
    text = f"""
        exclude: [NAUKA, Nothing]
        stations:
          - {{name: A, {HERE}, satellites: ["NOAA*", "ISS*"], exclude: NOAA 19}}
          - {{name: B, {HERE}, satellites: [25338, 25544]}}
    """
    request = load(tmp_path, text, notices)
    first, second = request.targets
    assert names(request, first.serves) == {"NOAA 15 [B]", "ISS (ZARYA)"}
    assert first.serves is second.serves
    assert "ISS (NAUKA)" not in {satellite.name for satellite in request.satellites}
    assert ["'Nothing'" in notice.message for notice in notices] == [True]


def test_an_excluded_satellite_is_no_source_of_a_link(tmp_path):
    request = load(
        tmp_path, 'satellites: ISS\nlinks: {from: "NOAA*", to: TDRS 5}', exclude=("33591",)
    )
    assert names(request, request.targets[0].sources) == {"NOAA 15 [B]"}


def test_equal_maps_are_one_object_also_once_satellites_are_dropped(tmp_path):
    text = f"""
        satellites: ["NOAA*"]
        stations:
          - {{name: A, {HERE}, max_range_km: {{NOAA 19: 900, ISS: 800}}}}
          - {{name: B, {HERE}, max_range_km: {{33591: 900 km}}}}
    """
    request = load(tmp_path, text)
    assert request.targets[0].by_satellite is request.targets[1].by_satellite
    assert request.targets[0].by_satellite == {"max_range_km": {1: 900}}


def test_sensors_beat_defaults_and_yield_to_own_keys_and_flags(tmp_path):
    text = f"""{SENSORS}
defaults: {{max_off_nadir_deg: 50}}
stations: {{name: S, {HERE}}}
points:
  - {{name: Plain, {HERE}}}
  - {{name: Own, {HERE}, max_off_nadir_deg: {{TDRS 5: 35}}}}
  - {{name: Exempt, {HERE}, use_sensors: false}}
"""
    request = load(tmp_path, text)
    station, plain, own, exempt = request.targets
    reach = {"NOAA 15 [B]": 50, "NOAA 19": 30, "TDRS 5": 40}
    assert values(request, plain, "max_off_nadir_deg") == reach
    assert values(request, plain, "swath_km") == {
        "NOAA 15 [B]": 290,
        "NOAA 19": None,
        "TDRS 5": None,
    }
    assert values(request, own, "max_off_nadir_deg") == reach | {"TDRS 5": 35}
    for untouched in station, exempt:
        assert (untouched.serves, untouched.by_satellite) == (None, {})
    flagged = load(tmp_path, text, keys={"max_off_nadir_deg": "45"})
    assert set(values(flagged, flagged.targets[2], "max_off_nadir_deg").values()) == {45}


def test_an_area_takes_a_sensors_limits_but_no_default_angle(tmp_path):
    notices = []
    text = f"{SENSORS}circles: {{{HERE}, radius_km: 50}}\ndefaults: {{max_off_nadir_deg: 5}}"
    request = load(tmp_path, text, notices)
    assert values(request, request.targets[0], "max_off_nadir_deg") == {
        "NOAA 15 [B]": None, "NOAA 19": 30, "TDRS 5": 40,
    }  # fmt: skip
    assert values(request, request.targets[0], "look")["TDRS 5"] == "right"
    assert values(request, request.targets[0], "min_off_nadir_deg")["TDRS 5"] == 26
    assert not notices


def test_an_areas_own_side_beats_the_sensors_which_beats_the_default(tmp_path):
    text = f"""{SENSORS}
defaults: {{look: left}}
circles:
  - {{name: Plain, {HERE}, radius_km: 50}}
  - {{name: Own, {HERE}, radius_km: 50, look: left}}
volumes: {{lat_lon_deg: [[0, 0], [0, 9], [9, 9]], floor_km: 0, ceiling_km: 900}}
"""
    request = load(tmp_path, text)
    plain, own, volume = (values(request, target, "look") for target in request.targets)
    assert (plain["NOAA 19"], plain["TDRS 5"], own["TDRS 5"]) == ("left", "right", "left")
    assert set(volume.values()) == {None}


@pytest.mark.parametrize(
    ("more", "warned"), [("", True), ("defaults: {swath_km: 9}", False), (SENSORS, False)]
)
def test_a_least_share_without_a_reach_gets_a_warning(tmp_path, more, warned):
    notices = []
    load(tmp_path, f"circles: {{{HERE}, radius_km: 50, min_covered_percent: 5}}\n{more}", notices)
    assert ["min_covered_percent keeps" in notice.message for notice in notices] == [True] * warned


def test_the_cells_of_coverage_are_points_with_the_areas_conditions(tmp_path):
    config = {
        "orbits": write_catalogue(tmp_path),
        "satellites": ["TDRS*"],
        "sensors": {"TDRS 6": {"min_off_nadir_deg": 20, "look": "left"}},
        "stations": {"lat_deg": 5, "lon_deg": 2},
    }
    flags, notices = Overrides(keys={"max_off_nadir_deg": "33", "min_elevation_deg": "4"}), []
    (earth,) = load_request(config, flags, notices, for_coverage=True)[0].targets
    assert (earth.name, earth.radius_deg, earth.max_off_nadir_deg) == ("Earth", 180, None)
    config["circles"] = {"lat_deg": 1, "lon_deg": 2, "radius_km": 9, "min_sun_elevation_deg": 10}
    (area,) = load_request(config, flags, notices, for_coverage=True)[0].targets
    cell = area.cell.for_satellite(1)
    assert (cell.max_off_nadir_deg, cell.min_elevation_deg) == (33, 4)
    assert (cell.min_sun_elevation_deg, cell.look, cell.serves) == (10, "left", {1})
    assert not notices


def test_points_come_from_flags_and_from_the_files_that_stations_do(tmp_path):
    (point,) = load(tmp_path, "duration: 1h", point=("Etna=37.75,14.99,3300",)).targets
    assert (point.kind, point.name, point.alt_m) == ("earth_point", "Etna", 3300)
    (point,), _ = read_file(tmp_path, "points", "name,x_km,y_km,z_km\nNull,6378.137,0,0\n")
    assert (point.lat_deg, point.lon_deg, point.alt_m) == pytest.approx((0, 0, 0), abs=1e-6)
    (point,), _ = read_file(tmp_path, "points", '{"type": "Point", "coordinates": [15, 38]}')
    assert (point.kind, point.lat_deg, point.lon_deg) == ("earth_point", 38, 15)


@pytest.mark.parametrize("section", ["stations", "points"])
def test_a_table_ignores_columns_that_only_resemble_the_newer_keys(tmp_path, section):
    extra = ("Max elevation", "min_azimuth", "satellites", "direction", "during", "exclude")
    table = f"name,lat,lon,{','.join(extra)}\nA,1,2,60,10,ISS,up,night,no\n"
    (site,), file = read_file(tmp_path, section, table)
    assert file.ignored_columns == extra
    assert (site.max_elevation_deg, site.min_azimuth_deg, site.hours) == (None, None, None)


def test_a_table_takes_the_keyhole_and_sector_under_their_exact_names(tmp_path):
    table = "name,lat,lon,max_elevation_deg,min_azimuth_deg,max_azimuth_deg\nA,1,2,85,300,80\n"
    (site,), file = read_file(tmp_path, "stations", table)
    assert (site.max_elevation_deg, site.min_azimuth_deg, site.max_azimuth_deg) == (85, 300, 80)
    assert not file.ignored_columns


def test_magnitudes_come_from_a_map_or_a_table_and_those_missing_are_named(tmp_path):
    (tmp_path / "mags.csv").write_text("NORAD,Name,Std mag\n25544,x,-1.8\n99,y,3\n,NOAA 19,5\n")
    for given in "mags.csv", "{ISS: -1.8, NOAA 19: 5}":
        notices = []
        text = "satellites: [ISS, NOAA*]\ndefaults: {max_magnitude: 4}\nstandard_magnitudes: "
        text += given
        request = load(tmp_path, text, notices)
        assert request.standard_magnitudes == {0: -1.8, 2: 5}
        assert ["of NOAA 15 [B], for want" in notice.message for notice in notices] == [True]


def test_obstructed_by_repeats_and_none_is_the_empty_list(tmp_path):
    for typed, bodies in (("Moon", "mars"), ("moon", "mars")), (("none",), ()):
        assert (
            load(tmp_path, "duration: 1h", obstructed_by=typed).targets[0].obstructed_by == bodies
        )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sensors: {ISS: {}}", "sensor 'ISS': it has no limit"),
        ("sensors: {ISS: {look: left}}", "it has no limit"),
        ("sensors: {swath_km: 290}", "needs the satellites"),
        ("sensors: {ISS: {min_off_nadir_deg: 40, max_off_nadir_deg: 30}}", "40 is not below"),
        ("sensors: {Nothing: {swath_km: 9}}", "no satellite matches 'Nothing'"),
        ('exclude: "*"', "exclude leaves no satellite"),
        (f"stations: {{{HERE}, satellites: Nothing}}", "no satellite matches"),
        (f"stations: {{{HERE}, max_elevation_deg: 0}}", "0 is not below max_elevation_deg 0"),
        (f"stations: {{{HERE}, min_azimuth_deg: 9, max_azimuth_deg: 9}}", "is empty"),
        (f"stations: {{{HERE}, min_range_km: {{ISS: 9}}, max_range_km: 8}}", "for ISS (ZARYA),"),
        (f"stations: {{{HERE}, sunlit: {{ISS: maybe}}}}", "maybe"),
        (f"stations: {{{HERE}, swath_km: 9}}", "`points`"),
        (f"circles: {{{HERE}, swath_km: 9}}", "`points`"),
        (f"circles: {{{HERE}, radius_km: 0}}", "`points`"),
        (f"circles: {{{HERE}, radius_km: 9, max_off_nadir_deg: 9}}", "`sensors`"),
        (f"points: {{{HERE}, mask: hills.csv}}", "points do not take mask"),
        (f"points: {{{HERE}, swath_km: 0}}", "swath_km is 0"),
    ],
)
def test_bad_limits_are_refused_with_their_line(tmp_path, text, words):
    error = refusal(tmp_path, f"duration: 1h\n{text}")
    assert words in str(error)
    assert error.place.line == 2


def test_a_swath_for_stations_alone_points_to_points(tmp_path):
    assert "--point" in refusal(tmp_path, "duration: 1h", keys={"swath_km": "290"}).fix


def test_an_area_with_no_reach_keeps_its_windows_and_warns(tmp_path):
    """`defaults` may hold a radar for points, but only a sensor gives an area its angle."""
    (tmp_path / "run.yaml").write_text(
        "defaults: {min_off_nadir_deg: 26, max_off_nadir_deg: 40, look: right}\n"
        "circles: [{lat_deg: 50, lon_deg: 6, radius_km: 150, min_covered_percent: 50}]"
    )
    (tmp_path / "plain.yaml").write_text("circles: [{lat_deg: 50, lon_deg: 6, radius_km: 150}]")
    question = "--orbits", FLEET, "--start", START, "--duration", "3d", "-f", "csv"
    outcome = aosl("predict", tmp_path / "run.yaml", *question)
    assert outcome.rows == aosl("predict", tmp_path / "plain.yaml", *question).rows != []
    assert outcome.err.count("with no reach") == 3
    cells = aosl("coverage", tmp_path / "run.yaml", *question, "--spacing", 100)
    assert "min_covered_percent has no effect" in cells.err
