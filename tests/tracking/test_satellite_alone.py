"""`track --all` with nothing to look from: its rows, the states and the beta angle."""

import json

import erfa
import numpy as np
import pytest
from sgp4.api import Satrec

import aosl as api
from aosl.fields.samples import SAMPLE_FIELDS, SATELLITE_FIELDS
from aosl.tracking import track
from tests.astro.scenes import ISS
from tests.cli.running import FLEET, MADRID, START, aosl

FLAGS = ("--orbits", FLEET, "--start", START, "--duration", "1h", "--step", "10m")
KEYS = {"orbits": FLEET, "start": START, "duration": "1h", "step": "10m", "all": True}
CIRCLE = {"name": "Area", "lat_deg": 0, "lon_deg": 0, "radius_km": 900}


def vectors(rows):
    position_km = np.column_stack([rows[f"{axis}_km"] for axis in "xyz"])
    return position_km, np.column_stack([rows[f"v{axis}_km_s"] for axis in "xyz"])


@pytest.mark.parametrize("slab_rows", [4, 100000])
def test_there_is_a_row_for_each_satellite_and_step(monkeypatch, slab_rows):
    monkeypatch.setattr(track, "_SLAB_ROWS", slab_rows)
    rows = aosl("track", *FLAGS, "--all", "--sat", "DEMO-LAB", "--sat", "*GEO", "-f", "csv").rows
    times = [f"2026-03-01T{m // 60:02}:{m % 60:02}:00.000Z" for m in range(0, 61, 10)]
    expected = [(time, name) for time in times for name in ("DEMO-GEO", "DEMO-LAB")]
    assert [(row["time"], row["satellite"]) for row in rows] == expected
    assert " ".join(rows[0]) == (
        "time satellite norad_id subpoint_lat_deg subpoint_lon_deg altitude_km sunlit beta_deg "
        "x_km y_km z_km vx_km_s vy_km_s vz_km_s center"
    )


def test_states_and_beta_match_sgp4_turned_by_erfa():
    rows = api.track(
        orbits={"tle": list(ISS)}, start="2020-09-19", duration="60d", step="37h", all=True
    )
    days = (rows["time"] - np.datetime64("2020-09-19")) / np.timedelta64(1, "D")
    utc = np.full(len(days), 2459111.5), days
    tt = erfa.taitt(*erfa.utctai(*utc))
    _, *teme = Satrec.twoline2rv(*ISS).sgp4_array(*utc)
    to_teme = erfa.rz(erfa.gst06a(*utc, *tt) - erfa.gmst82(*utc), erfa.pnm06a(*tt))
    position_km, velocity_km_s = (erfa.trxp(to_teme, vector) for vector in teme)
    sun = -erfa.epv00(*tt)[0]["p"]
    beta_deg = 90 - np.degrees(erfa.sepp(np.cross(position_km, velocity_km_s), sun))

    # The frames' bias, which is 0.8 m here, would show.
    np.testing.assert_allclose(vectors(rows)[0], position_km, rtol=0, atol=1e-4)
    np.testing.assert_allclose(vectors(rows)[1], velocity_km_s, rtol=0, atol=1e-7)
    # ERFA's Earth is within 12 km of JPL's, which is 5e-6 degrees.
    np.testing.assert_allclose(rows["beta_deg"], beta_deg, rtol=0, atol=1e-5)
    assert beta_deg.min() < -30 < 30 < beta_deg.max()


def test_a_state_counts_from_the_body_orbited_and_a_solar_orbit_has_no_beta():
    orbits = [
        {"name": body, "center": body, "epoch": START, "a_km": a_km, "i_deg": 60}
        for body, a_km in (("moon", 1900), ("sun", 2e8))
    ]
    rows = api.track(**KEYS | {"orbits": orbits})[:2]
    assert list(rows["center"]) == ["moon", "sun"]
    assert np.linalg.norm(vectors(rows)[0], axis=1) == pytest.approx([1900, 2e8])
    assert list(np.isnan(rows["beta_deg"])) == [False, True]


def test_a_station_changes_none_of_the_satellites_fields_and_without_one_the_rest_are_null():
    alone = api.track(**KEYS, columns=list(SAMPLE_FIELDS))
    seen = api.track(**KEYS, columns=list(SAMPLE_FIELDS), stations=MADRID)
    for name, column in alone.columns.items():
        if name in ("time", "satellite", "norad_id", "center"):
            np.testing.assert_array_equal(column, seen[name], name)
        elif name in SATELLITE_FIELDS:
            np.testing.assert_allclose(column, seen[name], rtol=1e-14, err_msg=name)
        else:
            assert all(value is None or np.isnan(value) for value in column), name


def test_a_window_has_the_beta_angle_of_its_peak():
    keys = {"orbits": FLEET, "satellites": "DEMO-LAB"}
    window = api.predict(**keys, start=START, stations=MADRID, columns="+beta_deg")[0]
    (row,) = api.track(**keys, start=window.max_elevation_time, duration="1m", step="1h", all=True)
    assert window.beta_deg == pytest.approx(row.beta_deg, abs=1e-6)


def test_targets_that_have_no_rows_leave_the_satellite_alone():
    assert api.track(**KEYS, circles=CIRCLE).tolist() == api.track(**KEYS).tolist()


@pytest.mark.parametrize("format", ["table", "json", "jsonl", "xlsx", "parquet"])
def test_every_format_takes_rows_without_a_target(tmp_path, format):
    path = tmp_path / "rows"
    outcome = aosl("track", *FLAGS, "--all", "--columns", "+target", "-f", format, "-o", path)
    assert (outcome.code, outcome.err) == (0, "")
    assert path.stat().st_size > 1000


def test_the_folders_stations_are_still_borrowed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = tmp_path / "aosl.yaml"
    config.write_text("stations: [{name: Home, lat_deg: 40, lon_deg: 0}]")
    assert aosl("track", *FLAGS, "--all", "-f", "csv").rows[0]["target"] == "Home"
    config.write_text(json.dumps({"circles": [CIRCLE]}))
    assert "target" not in aosl("track", *FLAGS, "--all", "-f", "csv").rows[0]


@pytest.mark.parametrize(
    ("flags", "fix"), [((), "give --all"), (("--all", "--scheduled"), "add a station")]
)
def test_passes_still_need_a_target(flags, fix):
    outcome = aosl("track", *FLAGS, *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert "there are no targets" in outcome.err
    assert fix in outcome.err


def test_an_area_has_no_passes_to_track():
    with pytest.raises(api.InputError, match="needs a station"):
        api.track(**KEYS | {"all": False}, circles=CIRCLE)


def test_a_condition_without_a_target_is_not_passed_over_in_silence():
    assert aosl("track", *FLAGS, "--all", "--visible").err.count("--visible has no effect") == 1
