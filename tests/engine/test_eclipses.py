"""Eclipses, against SPICE's occultation search and against rays to the rim of the Sun's disc."""

import json

import erfa
import numpy as np
import pytest

from aosl.model.targets import Eclipse
from tests.astro.scenes import HOUR_S, PLACE
from tests.cli.running import FLEET, START, aosl
from tests.engine import reference
from tests.engine.cases import assert_true_to, elements, of_pair, random_orbits, search, seeded
from tests.station.helpers import lines, seconds

SUN_KM = 695_700.0
SHADOWS = ("umbra", "penumbra", "center")
FLEET_DAY = ("--orbits", FLEET, "--start", START)


def in_shadow(shadow, satellite_km, sun_km):
    """Cast rays to the Sun's centre, or to 720 points on the rim of its disc."""
    if shadow == "center":
        return ~reference.clears_earth(satellite_km, sun_km)
    sunward = erfa.pn(sun_km - satellite_km)[1]
    first = erfa.pn(np.cross(sunward, [0.3, 0.5, 0.8]))[1]
    second = np.cross(sunward, first)
    hidden = [
        ~reference.clears_earth(
            satellite_km, sun_km + SUN_KM * (np.cos(a) * first + np.sin(a) * second)
        )
        for a in np.radians(np.arange(0, 360, 0.5))
    ]
    return np.all(hidden, axis=0) if shadow == "umbra" else np.any(hidden, axis=0)


@seeded
def test_each_shadow_is_true_to_dense_sampling(seed):
    rng = np.random.default_rng(seed)
    orbits = [*random_orbits(rng, ["low", "low", "medium", "transfer"]), elements(6, 0.2, 5)]
    windows = search(orbits, [Eclipse(name=each, place=PLACE, shadow=each) for each in SHADOWS], 12)
    assert len(windows["aos"]) > 30
    assert set(windows["target"]) == {0, 1, 2}
    for i, orbit in enumerate(orbits):
        for j, shadow in enumerate(SHADOWS):

            def holds(time_s, orbit=orbit, shadow=shadow):
                sun_km = reference.body_gcrf_km("sun", time_s)
                sun_km = erfa.rxp(reference.gcrf_to_itrf_matrix(time_s), sun_km)
                return in_shadow(shadow, reference.itrf_km(orbit, time_s), sun_km)

            # The rim's points are half a degree apart, which moves a slow edge by up to 2 ms.
            assert_true_to(holds, of_pair(windows, i, j), 12, step_s=60, edge_s=0.003)


@pytest.mark.parametrize(
    ("center", "shading", "a_km", "i_deg", "start"),
    [
        ("earth", "earth", 7000, 60, "2026-06-21T00:00:00Z"),
        ("earth", "earth", 42_164, 2, "2026-03-02T00:00:00Z"),
        ("earth", "moon", 7000, 60, "2026-08-12T12:00:00Z"),
        ("moon", "moon", 1900, 30, "2026-03-01T00:00:00Z"),
        ("mars", "mars", 9000, 20, "2026-03-01T00:00:00Z"),
    ],
)
def test_umbra_and_penumbra_are_those_of_spice(tmp_path, center, shading, a_km, i_deg, start):
    pytest.importorskip("spiceypy")
    from tests.astro.spice import loaded_spice

    orbit = {"center": center, "a_km": a_km, "i_deg": i_deg, "raan_deg": 40, "model": "two_body"}
    eclipses = [{"shadow": shadow, "obstructed_by": shading} for shadow in SHADOWS[:2]]
    config = {"start": start, "orbits": [orbit | {"epoch": start}], "eclipses": eclipses}
    (tmp_path / "run.yaml").write_text(json.dumps(config))
    windows = lines("predict", tmp_path / "run.yaml", "-f", "jsonl", "-q")
    assert windows

    tt_s = seconds(start) + 32.184 - 43_200
    pole_rad = erfa.c2s(erfa.pnm06a(2451545.0, (tt_s + 43_200) / 86_400)[2])
    gm_km3_s2 = {"earth": 398_600.4418, "moon": 4902.800066, "mars": 42_828.37362}[center]
    with loaded_spice() as spice:
        for key, values in {
            "BODY10_RADII": [SUN_KM] * 3,
            "BODY399_RADII": [6378.137, 6378.137, 6356.752314],
            "BODY499_RADII": [3396.19, 3396.19, 3376.2],
            "BODY399_POLE_RA": [np.degrees(pole_rad[0])],
            "BODY399_POLE_DEC": [np.degrees(pole_rad[1])],
            **{
                key: [0.0]
                for key in ("BODY399_PM", "BODY10_PM", "BODY10_POLE_RA", "BODY10_POLE_DEC")
            },
        }.items():
            spice.pdpool(key, values)
        epoch = tt_s  # TDB is within 2 ms of TT, in which the Sun's direction hardly changes.
        state = spice.conics([a_km, 0, *np.radians([i_deg, 40]), 0, 0, epoch, gm_km3_s2], epoch)
        handle, span = (
            spice.spkopn(path := str(tmp_path / "own.bsp"), "own", 0),
            (epoch - 99, epoch + 25 * HOUR_S),
        )
        spice.spkw05(
            handle, -9, spice.bodn2c(center), "J2000", *span, "own", gm_km3_s2, 1, [state], [epoch]
        )
        spice.spkcls(handle)
        spice.furnsh(path)
        day = spice.cell_double(2)
        spice.wninsd(epoch, epoch + 24 * HOUR_S, day)
        for shadow, kind in ("umbra", "FULL"), ("penumbra", "ANY"):
            found, sun = spice.cell_double(200), ("SUN", "ELLIPSOID", "IAU_SUN")
            for body in {center, shading}:
                front = body, "ELLIPSOID", f"IAU_{body}"
                hidden = spice.gfoclt(kind, *front, *sun, "NONE", "-9", 30.0, day)
                assert len(hidden) or (body, shadow) == ("moon", "umbra")
                found = spice.wnunid(found, hidden)
            own = [
                seconds(each[edge]) - seconds(start)
                for each in windows
                if each["target"] == shadow
                for edge in ("aos", "los")
            ]
            assert own == pytest.approx([time - epoch for time in found], abs=0.003)


def test_the_centres_shadow_is_that_of_sunlit_false(tmp_path):
    (tmp_path / "globe.csv").write_text("lat,lon,radius_deg\n0,0,180\n")
    dark = lines(
        "predict", *FLEET_DAY, "--circles", tmp_path / "globe.csv", "--no-sunlit", "-f", "jsonl"
    )
    own = lines("predict", *FLEET_DAY, "--eclipses", "centre", "-f", "jsonl")
    assert {(each["target"], each["target_kind"]) for each in own} == {("center", "eclipse")}
    for edge in "aos", "los":
        expected_s = [seconds(each[edge]) for each in dark]
        assert [seconds(each[edge]) for each in own] == pytest.approx(expected_s, abs=0.0011)


def test_a_group_takes_an_eclipse_and_default_filters_leave_it_alone(tmp_path):
    config = {
        "defaults": {"min_duration_s": "1h", "direction": "northbound"},
        "stations": [{"name": "Home", "lat_deg": 48, "lon_deg": 11, "min_duration_s": 0}],
        "eclipses": ["center"],
        "groups": [{"name": "Dark passes", "of": ["Home", "center"]}],
    }
    (path := tmp_path / "run.yaml").write_text(json.dumps(config))
    question = path, *FLEET_DAY, "--sat", "DEMO-LAB", "-f", "csv"
    passes = {row["target"]: int(row["passes"]) for row in aosl("summary", *question).rows}
    assert passes["center"] == 16
    assert 0 < passes["Dark passes"] <= passes["Home"]


@pytest.mark.parametrize(
    ("eclipse", "said"),
    [
        ("{shadow: dark}", "choose umbra, penumbra or center"),
        ("{name: A, shadow: dark}", "choose umbra, penumbra or center"),
        ("{sunlit: true}", "eclipses do not take sunlit"),
    ],
)
def test_a_bad_eclipse_is_refused_with_its_place(tmp_path, eclipse, said):
    (tmp_path / "run.yaml").write_text(f"eclipses:\n  - {eclipse}\n")
    outcome = aosl("predict", tmp_path / "run.yaml", *FLEET_DAY)
    assert (outcome.code, "run.yaml:2: " in outcome.err, said in outcome.err) == (2, True, True)


@pytest.mark.parametrize("body", ["moon", "none", "sun"])
def test_the_stations_obstacles_take_no_shadow_away(body):
    question = *FLEET_DAY, "--eclipses", "umbra", "-f", "jsonl"
    assert lines("predict", *question, "--obstructed-by", body) == lines("predict", *question)


def test_an_eclipse_that_is_named_for_a_shadow_has_that_one(tmp_path):
    (tmp_path / "run.yaml").write_text("eclipses: [{name: umbra}]")
    named = lines("predict", tmp_path / "run.yaml", *FLEET_DAY, "-f", "jsonl")
    assert named == lines("predict", *FLEET_DAY, "--eclipses", "umbra", "-f", "jsonl")
