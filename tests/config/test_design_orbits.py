"""Design orbits by altitude, mean anomaly and local time, and Walker patterns."""

import erfa
import numpy as np
import pytest
import spiceypy

import aosl
from aosl.astro.almanac import Almanac
from aosl.astro.timescales import DAY_S, ORIGIN_JD
from aosl.orbits.kepler import KeplerSegment
from tests.astro.scenes import sky_at, tt_dates, worst
from tests.config.helpers import load, refusal


def config(keys, epoch="2026-01-01T00:00Z"):
    return f"orbits: {{name: W, epoch: {epoch}, {keys}}}"


def segments_of(folder, *arguments):
    records = [satellite.records[0] for satellite in load(folder, config(*arguments)).satellites]
    sky = sky_at(records[0].epoch_s)
    return [KeplerSegment(sky, record, -np.inf, np.inf) for record in records]


def test_a_walker_pattern(tmp_path):
    keys = "altitude_km: 600, i_deg: 53, raan_deg: 10, true_anomaly_deg: 5, walker: 6/3/1"
    satellites = load(tmp_path, config(keys)).satellites
    records = [satellite.records[0] for satellite in satellites]

    assert [s.name for s in satellites] == ["W 1-1", "W 1-2", "W 2-1", "W 2-2", "W 3-1", "W 3-2"]
    assert [r.a_km for r in records] == pytest.approx([6978.137] * 6)
    assert [r.raan_deg for r in records] == [10, 10, 130, 130, 250, 250]
    anomalies_deg = [r.true_anomaly_deg % 360 for r in records]
    assert anomalies_deg == pytest.approx([5, 185, 65, 245, 125, 305])


@pytest.mark.parametrize(
    ("kind", "nodes_deg"),
    [("star", [10, 70, 130]), ("STAR", [10, 70, 130]), ("delta", [10, 130, 250])],
)
def test_a_star_spreads_its_planes_over_half_a_turn(tmp_path, kind, nodes_deg):
    keys = f"altitude_km: 600, i_deg: 86, raan_deg: 10, walker: 3/3/1 {kind}"
    records = [satellite.records[0] for satellite in load(tmp_path, config(keys)).satellites]
    assert [r.raan_deg for r in records] == nodes_deg
    assert [r.true_anomaly_deg % 360 for r in records] == pytest.approx([0, 120, 240])


def test_elements_on_a_bodys_equator_match_spice(tmp_path):
    rock = {"name": "rock", "radii_km": 200, "gm_km3_s2": 17, "pole_ra_deg": 309}
    rock |= {"pole_dec_deg": 42, "prime_meridian_deg": 5, "spin_deg_day": 1600}
    keys = "center: rock, frame: equator, a_km: 900, e: 0.2, i_deg: 70, raan_deg: 40, argp_deg: 15"
    request = load(tmp_path, f"bodies: [{rock}]\n{config(keys)}\nstart: 2026-01-01")
    record = request.satellites[0].records[0]
    segment = KeplerSegment(Almanac(request, []), record, -np.inf, np.inf)

    position_km, _ = segment.states(np.array([record.epoch_s + 5000]))

    pole = spiceypy.radrec(1, *np.radians([309, 42]))
    to_equator = spiceypy.twovec(pole, 3, np.cross([0, 0, 1], pole), 1)
    state = spiceypy.conics([720, 0.2, *np.radians([70, 40, 15]), 0, 0, 17], 5000)
    assert worst(position_km[:, 0], to_equator.T @ state[:3]) < 1e-6


def test_the_earths_equator_is_the_true_one_of_the_epoch_and_j2_keeps_an_orbit_in_it(tmp_path):
    (segment,) = segments_of(tmp_path, "a_km: 7000, i_deg: 0, frame: equator")
    position_km, _ = segment.states(segment.epoch_s + np.linspace(0, 30 * DAY_S, 50))
    pole = erfa.pnm06a(*tt_dates(segment.epoch_s))[2]
    node = np.cross([0, 0, 1], pole)
    # On the ICRF's equator it would stray by 18 km.
    assert np.abs(pole @ position_km).max() < 1e-4
    assert worst(position_km[:, 0], 7000 * node / np.linalg.norm(node)) < 0.01


@pytest.mark.parametrize(("frame", "passes"), [("equator", 12), ("ICRF", 0)])
def test_a_polar_lunar_orbit_passes_over_the_pole_on_each_revolution(frame, passes):
    orbit = {"center": "moon", "epoch": "2026-01-01", "altitude_km": 100, "i_deg": 90}
    found = aosl.predict(
        orbits=[orbit | {"frame": frame}],
        stations=[{"name": "Pole", "body": "moon", "lat_deg": -90, "lon_deg": 0}],
        start="2026-01-01",
        duration="1d",
    )
    assert len(found) == passes
    assert (found.max_elevation_deg > 89).all()


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        ("center: moon", 1),
        ("center: mars, walker: 6/3/1", 1),
        ("center: moon, frame: icrf", 0),
        ("center: moon, frame: equator", 0),
        ("center: earth", 0),
    ],
)
def test_an_orbit_about_another_body_is_warned_to_name_its_frame(tmp_path, keys, warned):
    notices = []
    request = load(tmp_path, config(f"altitude_km: 500, i_deg: 90, {keys}"), notices=notices)
    assert [notice.code for notice in notices] == ["assumed_frame"] * warned
    assert (request.satellites[0].records[0].frame == "equator") == ("equator" in keys)


@pytest.mark.parametrize(
    ("a_km", "e", "pattern", "anomalies_deg"),
    [(26600, 0.7, ", walker: 3/1/0", [100, 220, 340]), (-9000, 1.8, "", [100])],
)
def test_mean_anomalies_match_spice(tmp_path, a_km, e, pattern, anomalies_deg):
    keys = f"a_km: {a_km}, e: {e}, i_deg: 60, mean_anomaly_deg: 100{pattern}"
    for segment, anomaly_deg in zip(segments_of(tmp_path, keys), anomalies_deg, strict=True):
        conic = [a_km * (1 - e), e, np.pi / 3, 0, 0, np.radians(anomaly_deg), 0, 398600.4418]
        position_km, _ = segment.states(np.array([segment.epoch_s]))
        assert worst(position_km[:, 0], spiceypy.conics(conic, 0)[:3]) < 1e-6


def node_local_time_s(segment, days):
    """Return UT plus the longitude of the ascending node on the equator of date, by ERFA."""
    time_s = np.array([segment.epoch_s + days * DAY_S])
    position_km, _ = segment.states(time_s[0] + np.array([0.0, 1.0]))
    ut_days = (time_s[0] - 37) / DAY_S
    to_earth = erfa.c2t06a(*tt_dates(time_s[0]), ORIGIN_JD, ut_days, 0, 0)
    pole = to_earth @ np.cross(*position_km.T)
    return (ut_days + np.arctan2(pole[0], -pole[1]) / (2 * np.pi)) % 1 * DAY_S


@pytest.mark.parametrize("epoch", ["2026-01-01T00:00Z", "2035-05-17T15:20Z"])
@pytest.mark.parametrize(
    ("keys", "hours"),
    [
        ("altitude_km: 600, ltan: '10:30'", 10.5),
        ("altitude_km: 600, ltan: '10:30', frame: equator", 10.5),
        ("a_km: 8000, e: 0.1, ltan: 18.25", 18.25),
    ],
)
def test_a_sun_synchronous_node_keeps_its_local_time(tmp_path, epoch, keys, hours):
    (segment,) = segments_of(tmp_path, keys, epoch)

    at_start_s, *within_s, after_a_year_s = (
        node_local_time_s(segment, days) - hours * 3600 for days in np.linspace(0, 365.25, 9)
    )

    # Precession left out would be 80 s, and the tropical year for the sidereal 3 s a year.
    assert abs(at_start_s) < 1
    assert abs(after_a_year_s) < 1.5
    # The node turns about the ICRF's pole, which is up to 0.2 degrees from the true one.
    assert np.abs(within_s).max() < 30


def test_the_inclination_is_sun_synchronous_unless_it_is_given(tmp_path):
    (free,) = load(tmp_path, config("altitude_km: 786, ltan: '22:30'")).satellites
    (inclined,) = segments_of(tmp_path, "altitude_km: 786, ltan: '22:30:00', i_deg: 30")

    assert free.records[0].i_deg == pytest.approx(98.6, abs=0.1)  # As flown by Sentinel-2.
    assert node_local_time_s(inclined, 0) == pytest.approx(22.5 * 3600, abs=2)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("a_km: 7000, i_deg: 53, walker: 25/3/1", "27/3/1"),
        ("a_km: 7000, i_deg: 53, walker: 24/3/3", "0 to 2"),
        ("a_km: 7000, i_deg: 53, walker: 24/0/0", "at least one plane"),
        ("a_km: 7000, i_deg: 53, walker: 999999999/1/0", "100,000"),
        ("a_km: 7000, i_deg: 53, walker: 24", "24/3/1"),
        ("a_km: 7000, i_deg: 53, walker: 24/3/1 rosette", "66/6/2 star"),
        ("a_km: 7000, i_deg: 53, walker: 25/3/1 star", "27/3/1 star"),
        ("a_km: 7000, i_deg: 53, frame: ITRF", "equator or ICRF"),
        ("altitude_km: 600, ltan: '10:30', i_deg: 180, frame: equator", "equatorial"),
        ("a_km: -9000, e: 2, i_deg: 53, walker: 2/1/0", "hyperbola"),
        ("altitude_km: 5990, ltan: '10:30'", "5,970 km"),
        ("altitude_km: 600, ltan: '25:00'", "time of day"),
        ("altitude_km: 600, ltan: 10.30", "time of day"),
        ("altitude_km: 600, ltan: '10:30', i_deg: 0", "equatorial"),
        ("altitude_km: 600, ltan: '10:30', center: mars", "about mars"),
        ("altitude_km: 600, ltan: '10:30', raan_deg: 5", "both given"),
        ("altitude_km: 600, a_km: 7000, i_deg: 5", "both given"),
        ("a_km: 7000, i_deg: 5, mean_anomaly_deg: 1, true_anomaly_deg: 1", "both given"),
        ("altitude_km: 600, e: 0.5, i_deg: 5", "raise altitude_km"),
        ("altitude_km: 600", "i_deg is missing"),
    ],
)
def test_bad_designs_are_refused(tmp_path, keys, words):
    error = refusal(tmp_path, config(keys))
    assert words in str(error)
    assert error.place.line == 1
