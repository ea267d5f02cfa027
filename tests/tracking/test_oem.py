"""The OEM that `track` writes, as the package `oem` reads it and as aosl does."""

import json
import re

import erfa
import numpy as np
import pytest
from astropy.utils import iers
from oem import OrbitEphemerisMessage

import aosl as api
from aosl.tracking import ephemeris
from tests.astro.scenes import ISS
from tests.cli.running import FLEET, MADRID, NETWORK, START, aosl
from tests.tracking.test_satellite_alone import vectors

LAB = ("--orbits", FLEET, "--sat", "DEMO-LAB", "--start", START)
LOW = {"name": "Low", "epoch": START, "altitude_km": 500, "i_deg": 50}


@pytest.fixture(autouse=True)
def _offline_astropy():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


@pytest.fixture
def write(tmp_path):
    """Write an OEM from flags and a config's keys. Return its path and the warnings' codes."""

    def written(*flags, **config):
        path, config_path = tmp_path / "out.oem", tmp_path / "config.yaml"
        config_path.write_text(json.dumps({"start": START} | config, ensure_ascii=False), "utf-8")
        outcome = aosl("track", config_path, "--step", "60s", *flags, "-o", path)
        assert outcome.code == 0, outcome.err
        return path, re.findall(r"\[(\w+)\]$", outcome.err, re.MULTILINE)

    return written


def segments(path):
    return list(OrbitEphemerisMessage.open(path))


def clock(path):
    return re.findall(r"^\d{4}-\d\d-\d\dT(\S+)", path.read_text(), re.MULTILINE)


def test_another_reader_finds_the_tracks_states_in_eme2000(write, monkeypatch):
    monkeypatch.setattr(ephemeris, "_BLOCK_STATES", 10)
    path, warnings = write(*LAB, "--duration", "2h")
    (segment,) = segments(path)
    keys = "OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME TIME_SYSTEM INTERPOLATION"
    values = " ".join(segment.metadata[key] for key in keys.split())
    assert (values, warnings) == ("DEMO-LAB 2025-900A EARTH EME2000 UTC LAGRANGE", [])

    rows = api.track(
        orbits=FLEET, satellites="DEMO-LAB", start=START, duration="2h", step=30, all=True
    )
    bias = erfa.bp00(2451545.0, 0.0)[0]
    position_km, velocity_km_s = (erfa.rxp(bias, vector) for vector in vectors(rows))
    states = list(segment.states)
    assert [state.epoch.isot[:19] for state in states] == [str(t)[:19] for t in rows.time[::2]]
    # Only the last printed digit may differ.
    np.testing.assert_allclose([s.position for s in states], position_km[::2], rtol=0, atol=1e-6)
    np.testing.assert_allclose([s.velocity for s in states], velocity_km_s[::2], rtol=0, atol=1e-9)
    between = [state.position for state in segment.steps(30)]
    np.testing.assert_allclose(between, position_km[: len(between)], rtol=0, atol=1e-4)
    assert len(between) >= 240


def test_read_back_it_gives_the_same_passes_for_every_satellite(write):
    path, warnings = write(orbits=str(FLEET))
    first, again = (api.predict(orbits=o, stations=NETWORK, start=START) for o in (FLEET, path))
    assert (warnings, again.warnings) == (["several_objects"], ())
    first, again = (r[np.lexsort((r.aos, r.target, r.satellite))] for r in (first, again))
    assert len(first) == len(again) > 100
    for edge in "aos", "los":
        assert abs(first[edge] - again[edge]).max() <= np.timedelta64(2, "ms")


@pytest.mark.parametrize(
    ("duration", "last_two"),
    [
        ("10m", ["00:09:00.000", "00:10:00.000"]),
        ("610s", ["00:10:00.000", "00:10:10.000"]),
        ("600.002s", ["00:09:00.000", "00:10:00.002"]),
        ("5s", ["00:00:00.000", "00:00:05.000"]),
    ],
)
def test_the_last_state_is_at_the_spans_end(write, duration, last_two):
    path, _ = write(*LAB, "--duration", duration)
    assert clock(path)[-2:] == last_two
    (segment,) = segments(path)
    start, stop = segment.span
    assert stop.isot[11:23] == last_two[1]
    assert 6700 < np.linalg.norm(segment(start + (stop - start) / 2).position) < 6900


def test_a_leap_second_is_second_60(write):
    orbit = LOW | {"epoch": "2016-12-31T00:00Z"}
    path, _ = write("--step", "1s", orbits=[orbit], start="2016-12-31T23:59:59Z", duration="1s")
    assert clock(path) == ["23:59:59.000", "23:59:60.000", "00:00:00.000"]
    first, _, last = segments(path)[0].states
    assert (last.epoch - first.epoch).sec == pytest.approx(2)


def test_each_element_set_has_its_own_segment(write, tmp_path):
    later = ISS[0].replace("20262.67636574", "20262.74092674"), ISS[1]
    (tmp_path / "iss.tle").write_text("\n".join((*ISS, *later)))
    path, _ = write(orbits="iss.tle", start="2020-09-18T16:00Z", duration="2h")
    before, after = segments(path)
    assert before.span[1] == after.span[0]
    assert after.span[0].isot.startswith("2020-09-18T17:00:27")
    assert clock(path)[60:64:3] == ["17:00:00.000", "17:01:00.000"]


def test_a_gap_in_the_data_stays_a_gap(write, tmp_path):
    for name, start in ("a", "00:00"), ("b", "02:00"):
        path, _ = write(orbits=[LOW], start=f"2026-03-01T{start}Z", duration="1h")
        path.rename(tmp_path / name)
    path, warnings = write(orbits=["a", "b"], duration="4h")
    spans = [[time.isot[11:16] for time in segment.span] for segment in segments(path)]
    assert (spans, warnings) == ([["00:00", "01:00"], ["02:00", "03:00"]], ["ephemeris_coverage"])


def test_an_orbit_about_the_moon_is_written_and_read_about_it(write):
    orbit = LOW | {"center": "moon"}
    path, _ = write(orbits=[orbit], duration="1h")
    assert segments(path)[0].metadata["CENTER_NAME"] == "MOON"
    keys = {"start": START, "duration": "1h", "step": 45, "all": True}
    first, again = (vectors(api.track(orbits=o, **keys))[0] for o in (orbit, path))
    np.testing.assert_allclose(first, again, rtol=0, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Ørsted é", r"\xd8rsted e"),
        ("天", r"\u5929"),
        ("a = b", r"a \x3d b"),
        ("x" * 300, "x" * 200),
    ],
)
def test_any_name_makes_a_valid_line(write, name, written):
    path, _ = write(orbits=[LOW | {"name": name}], duration="10m")
    assert re.fullmatch(rb"([ -~]{0,254}\n)+", path.read_bytes())
    assert segments(path)[0].metadata["OBJECT_NAME"] == written


def test_names_that_are_spelt_alike_stay_two_satellites(write):
    path, _ = write(orbits=[LOW | {"name": "Sole"}, LOW | {"name": "Solé"}], duration="10m")
    rows = api.track(orbits=path, start=START, duration="1m", step="1h", all=True)
    assert list(rows["satellite"]) == ["Sole", "Sole #2"]


def test_targets_and_other_files_change_neither_it_nor_them(write, tmp_path):
    alone = write(*LAB)[0].read_bytes()
    links = [{"from": "DEMO-LAB", "to": "DEMO-GEO"}]
    assert write(*LAB, "--whole-passes", "--jobs", "2", links=links)[0].read_bytes() == alone
    flags = ("track", *LAB, "--step", "60s", "--station", MADRID)
    assert aosl(*flags, "-o", tmp_path / "b.oem", "-o", tmp_path / "b.csv").code == 0
    assert (tmp_path / "b.oem").read_bytes() == alone
    assert (tmp_path / "b.csv").read_text() == aosl(*flags, "-f", "csv").out


def test_a_step_too_long_to_interpolate_is_warned_of_with_one_that_will_do():
    flags = ("track", "--orbits", FLEET, "--sat", "DEMO-HEO", "--start", START, "-f", "oem")
    (step,) = re.findall(r"give --step (\w+) or less", aosl(*flags, "--step", "1h").err)
    assert aosl(*flags, "--step", step).err == ""


@pytest.mark.parametrize("flags", [("--columns", "+beta_deg"), ("--scheduled",)])
def test_flags_that_cannot_change_it_are_warned_of(write, flags):
    assert write(*LAB, "--station", MADRID, *flags)[1] == ["unused_flag"]


def test_only_a_track_can_be_one(tmp_path):
    flags = ("predict", *LAB, "--station", MADRID)
    assert aosl(*flags, "-f", "oem").code == 2
    assert "unknown_extension" in aosl(*flags, "-o", tmp_path / "passes.oem").err
