import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from aosl.astro.ellipsoid import geodetic_to_fixed_km
from aosl.astro.refraction import apparent_elevation_deg, atmosphere
from aosl.astro.timescales import DAY_S
from aosl.fields.instants import INSTANT_FIELDS
from aosl.fields.samples import SAMPLE_FIELDS
from aosl.model.satellites import NaturalBody
from aosl.model.targets import Mask, Weather
from aosl.observer.occultation import LIGHT_KM_S
from tests.astro.scenes import (
    ISS,
    PLACE,
    at,
    design,
    link,
    look,
    scene_of,
    spice_time_s,
    station,
    table,
    tle_elements,
    tt_dates,
    worst,
)
from tests.astro.spice import loaded_spice
from tests.engine import reference

START_S = at("2020-09-19T00:00")
TIMES_S = START_S + np.arange(10, DAY_S, 97.0)
FIELDS = SAMPLE_FIELDS.keys() & INSTANT_FIELDS.keys()
WEATHER = Weather("radio", 1013.25, 15, 50)
LUNAR_ORBITER = design(START_S, a_km=1850.0, i_deg=10.0, center="moon")


def seen(orbits, target, time_s=TIMES_S):
    return look(scene_of(START_S, START_S + DAY_S, orbits, [target]), 0, 0, time_s, FIELDS)


def vector(columns, pattern, axes):
    return np.array([columns[pattern.format(axis)] for axis in axes])


def test_angles_and_rates_match_skyfield():
    timescale, site = load.timescale(), wgs84.latlon(40.43, -4.25, 830)
    # The IERS's pole for the day. Skyfield has its own UT1.
    timescale.polar_motion_table = [2459111.5, 2459112.5], [0.2067, 0.2057], [0.3386, 0.3372]
    satellite, times = EarthSatellite(*ISS, ts=timescale), timescale.tt_jd(*tt_dates(TIMES_S))
    el, az, distance, el_rate, az_rate, rate = (
        (satellite - site).at(times).frame_latlon_and_rates(site)
    )

    found = seen([tle_elements()], station(alt_m=830))

    assert found["elevation_deg"] == pytest.approx(el.degrees, abs=2e-5)
    assert found["azimuth_deg"] == pytest.approx(az.degrees, abs=2e-4)
    assert found["range_km"] == pytest.approx(distance.km, abs=2e-4)
    assert found["range_rate_km_s"] == pytest.approx(rate.km_per_s, abs=2e-6)
    assert found["elevation_rate_deg_s"] == pytest.approx(el_rate.degrees.per_second, abs=1e-6)
    assert found["azimuth_rate_deg_s"] == pytest.approx(az_rate.degrees.per_second, abs=1e-5)
    assert worst(vector(found, "station_icrf_{}_km", "xyz"), site.at(times).position.km) < 2e-4
    assert worst(vector(found, "station_fixed_{}_km", "xyz"), site.itrs_xyz.km[:, None]) < 1e-9


def test_a_report_of_gmats_contact_locator():
    start_s = at("2010-01-09T16:00")
    site = station(lat_deg=50.7753, lon_deg=6.0839, light_time="transmit")
    scene = scene_of(start_s, start_s + 3600, [design(start_s, a_km=16678.14, i_deg=0.0)], [site])

    found = look(scene, 0, 0, start_s + np.array([0.0, 960, 1800]), FIELDS)

    # GMAT takes light time in the barycentric frame, which alone moves its range by up to 1.4 km.
    assert found["azimuth_deg"] == pytest.approx([173.586003, 158.319453, 145.831869], abs=1e-4)
    assert found["elevation_deg"] == pytest.approx([17.825309, 15.709905, 12.216068], abs=1e-4)
    assert found["range_km"] == pytest.approx([13571.317, 13770.322, 14110.862], abs=1.4)
    assert found["range_rate_km_s"] == pytest.approx([0.094483, 0.316947, 0.489443], abs=5e-4)


@pytest.mark.parametrize(
    "target",
    [station(), station(light_time="receive", weather=WEATHER), station(body="moon"), link()],
)
def test_each_rate_is_the_rate_of_its_field(target):
    orbits = [design(START_S, e=0.02, model="j2"), design(START_S, a_km=9000.0, i_deg=100.0)]
    before, now, after = (seen(orbits, target, TIMES_S + dt_s) for dt_s in (-1 / 16, 0, 1 / 16))

    for name in (name for name in FIELDS if "_rate_" in name):
        field = name.replace("_rate", "").removesuffix("_s")
        change = (after[field] - before[field] + 180) % 360 - 180
        assert now[name] == pytest.approx(8 * change, abs=5e-6, rel=1e-4), name


def test_local_vectors_agree_with_the_angles():
    found = seen([tle_elements()], station())
    az, el = np.radians([found["azimuth_deg"], found["elevation_deg"]])
    north, east, up = np.cos(el) * np.cos(az), np.cos(el) * np.sin(az), np.sin(el)

    assert worst(vector(found, "unit_{}", ["north", "east", "down"]), [north, east, -up]) < 1e-12
    sez_km = vector(found, "{}_km", ["south", "east", "zenith"])
    assert worst(sez_km, found["range_km"] * [-north, east, up]) < 1e-8
    assert found["light_time_s"] == pytest.approx(found["range_km"] / 299792.458)


def test_doppler_follows_each_satellites_carrier():
    site = station(downlink_hz={0: 437e6}, uplink_hz={0: 145e6})
    scene = scene_of(START_S, START_S + DAY_S, [tle_elements(), tle_elements()], [site])
    found, silent = (look(scene, satellite, 0, TIMES_S, FIELDS) for satellite in (0, 1))
    approaching = found["range_rate_km_s"] < 0

    assert np.array_equal(found["downlink_doppler_hz"] > 0, approaching)
    assert found["downlink_doppler_hz"].max() == pytest.approx(10e3, rel=0.05)
    heard_hz = (145e6 + found["uplink_correction_hz"]) * (1 - found["range_rate_km_s"] / LIGHT_KM_S)
    assert heard_hz == pytest.approx(145e6, abs=0.1)
    assert np.isnan(silent["downlink_doppler_hz"]).all()


def test_the_horizon_in_force_and_refraction():
    mask = Mask(np.array([0.0, 180]), np.array([2.0, 20]), "step")
    plain = seen([tle_elements()], station())
    found = seen([tle_elements()], station(mask=mask, min_elevation_deg=5, weather=WEATHER))

    apparent_deg = apparent_elevation_deg(
        atmosphere(WEATHER), plain["elevation_deg"], plain["range_km"]
    )
    assert np.array_equal(found["mask_deg"], np.where(plain["azimuth_deg"] < 180, 5, 20))
    assert found["elevation_above_mask_deg"] == pytest.approx(apparent_deg - found["mask_deg"])


@pytest.mark.parametrize("height_km", [500.0, 0.0])
def test_the_zenith_and_zero_range_give_numbers(height_km):
    knots_s = START_S + np.arange(12.0)
    place_km = geodetic_to_fixed_km((6378.137, 6378.137, 6356.752314245179), 0.0, 0.0, height_km)
    hovering = table(knots_s, np.tile(place_km[:, None], 12), frame="ITRF")
    site = station(lat_deg=0, lon_deg=0, downlink_hz={0: 1e9}, uplink_hz={0: 1e9})

    found = seen([hovering], site, knots_s)

    null = {"obstructed_by", "magnitude", "timing_margin_s"}
    assert all(np.isfinite(found[name]).all() for name in FIELDS - null - {"center"})
    assert found["range_km"] == pytest.approx(height_km, abs=1e-6)


def test_a_link_between_twins_has_zero_range_and_no_nan():
    found = seen([design(START_S), design(START_S)], link())
    for name in ("azimuth_deg", "elevation_deg", "range_km", "elevation_rate_deg_s", "unit_x"):
        assert not found[name].any()


def test_times_without_data_give_nan():
    found = seen([tle_elements()], station(), START_S + np.array([-5.0, 5.0]))
    assert list(np.isnan(found["range_km"])) == [True, False]


def test_a_link_looks_from_its_first_satellites_horizon():
    behind, ahead = (design(START_S, i_deg=0.0, true_anomaly_deg=angle) for angle in (0.0, 40.0))
    found = seen([behind, ahead], link())

    assert found["range_km"] == pytest.approx(2 * 7000 * np.sin(np.radians(20)))
    assert found["elevation_deg"] == pytest.approx(-20, abs=1e-3)
    assert found["azimuth_deg"] == pytest.approx(90, abs=0.13)  # The ICRF's equator is 0.12 off.
    assert set(found["obstructed_by"]) == {None}
    assert set(seen([behind, ahead], link(grazing_altitude_km=210))["obstructed_by"]) == {"earth"}


@pytest.mark.parametrize(
    ("body", "radii_km"), [("moon", (1737.4, 1737.4)), ("mars", (3396.19, 3376.2))]
)
def test_the_earth_from_a_station_on_another_body_matches_spice(body, radii_km):
    time_s, lat_rad, lon_rad = TIMES_S[::60], *np.radians([18.4, 77.5])
    with loaded_spice() as spice:
        site_km = spice.georec(lon_rad, lat_rad, 0.3, radii_km[0], 1 - radii_km[1] / radii_km[0])
        to_local = spice.twovec(spice.latrec(1.0, lon_rad, lat_rad), 3, [0.0, 0.0, 1.0], 1)
        states = spice.spkezr("earth", spice_time_s(time_s), f"IAU_{body}", "NONE", body)[0]
        lines_km = [to_local @ (state[:3] - site_km) for state in states]
        range_km, az, el = np.transpose([spice.recazl(line, False, True) for line in lines_km])

    site = station(lat_deg=18.4, lon_deg=77.5, alt_m=300, body=body)
    found = seen([NaturalBody("earth", PLACE)], site, time_s)

    assert found["azimuth_deg"] == pytest.approx(np.degrees(az), abs=1e-6)
    assert found["elevation_deg"] == pytest.approx(np.degrees(el), abs=1e-6)
    assert found["range_km"] == pytest.approx(range_km, abs=1e-3)
    assert set(found["obstructed_by"]) == {None}


def test_a_lunar_orbiter_is_hidden_when_spice_finds_the_moon_in_the_way():
    found = seen([LUNAR_ORBITER], station())
    site_km = vector(found, "station_icrf_{}_km", "xyz").T
    conic = [1850, 0, np.radians(10), 0, 0, 0, 0, 4902.800066]
    hidden = []
    with loaded_spice() as spice, spice.no_found_check():
        for time_s, from_km in zip(TIMES_S, site_km, strict=True):
            from_km = (
                from_km - spice.spkpos("moon", spice_time_s(time_s), "J2000", "NONE", "earth")[0]
            )
            line_km = spice.conics(conic, time_s - START_S)[:3] - from_km
            hit_km, hit = spice.surfpt(from_km, line_km, 1737.4, 1737.4, 1737.4)
            hidden.append(hit and np.linalg.norm(hit_km - from_km) < np.linalg.norm(line_km))

    assert 0.3 < np.mean(hidden) < 0.45
    assert list(found["obstructed_by"]) == ["moon" if one else None for one in hidden]
    assert set(seen([LUNAR_ORBITER], station(obstructed_by=()))["obstructed_by"]) == {None}


def test_the_moon_never_hides_itself():
    found = seen([NaturalBody("moon", PLACE)], station(obstructed_by=("moon",)))
    assert set(found["obstructed_by"]) == {None}


def test_mars_hides_its_orbiter_one_light_time_later():
    orbiter, time_s = design(START_S, a_km=3800.0, center="mars"), START_S + np.arange(1e3, 8e3)
    flown, heard = (seen([orbiter], station(light_time=way), time_s) for way in ("none", "receive"))
    edges = [np.flatnonzero(np.diff(one["obstructed_by"] == "mars")) for one in (flown, heard)]

    assert len(edges[0]) >= 2
    assert edges[1] - edges[0] == pytest.approx(flown["light_time_s"][edges[0]], abs=1.5)


def test_the_sky_position_and_the_subpoint_match_skyfield():
    times, site = reference.skyfield_time(TIMES_S), wgs84.latlon(40.43, -4.25)
    satellite = EarthSatellite(*ISS, ts=times.ts)
    ra, dec, _ = (satellite - site).at(times).radec()
    beneath = wgs84.geographic_position_of(satellite.at(times))

    found = seen([tle_elements()], station())

    assert found["ra_deg"] == pytest.approx(15 * ra.hours, abs=5e-5)
    assert found["dec_deg"] == pytest.approx(dec.degrees, abs=2e-5)
    assert found["subpoint_lat_deg"] == pytest.approx(beneath.latitude.degrees, abs=1e-5)
    assert found["subpoint_lon_deg"] == pytest.approx(beneath.longitude.degrees, abs=1e-5)
    assert found["altitude_km"] == pytest.approx(beneath.elevation.km, abs=1e-5)
    assert np.sum(found["sunlit"] != satellite.at(times).is_sunlit(reference.planets())) <= 2


def test_tuned_frequencies_follow_the_change_of_range():
    site = station(downlink_hz={0: 437e6}, uplink_hz={0: 145e6})
    before, now, after = (
        seen([tle_elements()], site, TIMES_S + dt_s) for dt_s in (-0.125, 0, 0.125)
    )
    stretch = 1 + 4 * (after["range_km"] - before["range_km"]) / LIGHT_KM_S

    assert now["downlink_tuned_hz"] == pytest.approx(437e6 / stretch, abs=0.5)
    assert now["uplink_tuned_hz"] / stretch == pytest.approx(145e6, abs=0.5)
