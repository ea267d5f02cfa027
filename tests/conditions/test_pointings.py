"""Fields of view against Skyfield."""

from dataclasses import replace
from functools import partial

import erfa
import numpy as np
import pytest
from skyfield.api import EarthSatellite, wgs84
from skyfield.framelib import itrs

from aosl.astro.refraction import apparent_elevation_deg, atmosphere, stellar_refraction_deg
from aosl.model.targets import HorizonDirection, Hours, Rectangle, StarDirection, Weather
from tests.astro.scenes import START_S, pointing
from tests.engine import reference
from tests.engine.cases import (
    assert_true_to,
    beneath,
    elements,
    of_pair,
    random_elements,
    search,
    seeded,
)

BODIES = {"sun": ("sun", 695_700.0), "moon": ("moon", 1737.4), "venus": ("venus", 6051.8)}
SEPARATION = ["min_separation_deg", "min_separation_time"]
SPAN_H = 0.1


def lines_km(orbit, field, time_s):
    """Return the lines to the satellite and to the field's centre, (n, 3), on the axes of the
    horizon's north, east and up."""
    time, site = reference.skyfield_time(time_s), wgs84.latlon(field.lat_deg, field.lon_deg)
    satellite = EarthSatellite.from_satrec(reference.satrec_of(orbit), time.ts)
    site_km = site.at(time).position.km.T
    line_km = satellite.at(time).position.km.T - site_km
    if field.light_time == "receive":
        sent = reference.skyfield_time(time_s - erfa.pm(line_km) / reference.LIGHT_KM_S)
        line_km = satellite.at(sent).position.km.T - site_km
    to_local = site.rotation_at(time).transpose(2, 0, 1)
    match field.centre:
        case StarDirection(ra_deg, dec_deg, frame):
            centre = erfa.s2c(*np.radians([ra_deg, dec_deg]))
            centre = centre @ erfa.pmat76(*erfa.epb2jd(1950.0)) if frame == "M50" else centre
        case HorizonDirection(azimuth_deg, elevation_deg):
            centre = erfa.trxp(to_local, erfa.s2c(*np.radians([azimuth_deg, elevation_deg])))
        case body:
            observer = (reference.planets()["earth"] + site).at(time)
            centre = observer.observe(reference.planets()[body]).apparent(()).position.km.T
    return erfa.rxp(to_local, line_km), erfa.rxp(to_local, centre)


def seen_and_centre(orbit, field, time_s):
    line_km, centre = lines_km(orbit, field, time_s)
    if field.weather:  # Both are taken where they appear.
        air = atmosphere(field.weather)
        azimuth_rad, elevation_rad, range_km = erfa.p2s(line_km)
        apparent_deg = apparent_elevation_deg(air, np.degrees(elevation_rad), range_km)
        if not isinstance(field.centre, HorizonDirection):
            star_deg = apparent_deg
            for _ in range(20):
                star_deg = apparent_deg - stellar_refraction_deg(air, star_deg)
            apparent_deg = star_deg
        line_km = erfa.s2c(azimuth_rad, np.radians(apparent_deg))
    return line_km, centre


def separation_and_radius_deg(orbit, field, time_s):
    line_km, centre = seen_and_centre(orbit, field, time_s)
    radius_deg = field.radius_deg or np.degrees(
        np.arcsin(BODIES[field.centre][1] / erfa.pm(centre))
    )
    return reference.angle_deg(line_km, centre), radius_deg


def check(orbit, field, start_s):
    windows = search([orbit], [field], SPAN_H, start_s, fields=SEPARATION)

    def holds(time_s):
        return np.less_equal(*separation_and_radius_deg(orbit, field, time_s))

    assert len(windows["aos"]) == 1
    assert_true_to(holds, windows, SPAN_H, step_s=30, start_s=start_s)
    time_s = np.linspace(windows["aos"][0], windows["los"][0], 20)
    sampled_deg, _ = separation_and_radius_deg(
        orbit, field, np.append(time_s, windows["min_separation_time"])
    )
    # The time is rounded by up to 0.5 ms, in which the satellite moves by up to 0.0006 degrees.
    assert sampled_deg[-1] - 7e-4 <= windows["min_separation_deg"][0] <= sampled_deg.min() + 2e-5


@seeded
@pytest.mark.parametrize("radius_deg", [1 / 120, 1.75])
@pytest.mark.parametrize(
    ("frame", "keys"),
    [
        ("ICRF", {}),
        ("M50", {}),
        ("horizon", {}),
        ("ICRF", {"light_time": "receive"}),
        ("ICRF", {"weather": Weather("optical", 1000, 10, 50)}),
        ("horizon", {"weather": Weather("radio", 1000, 25, 80)}),
    ],
)
def test_a_satellite_crosses_a_field_when_skyfield_says(seed, frame, keys, radius_deg):
    rng = np.random.default_rng(seed)
    orbit, time_s = random_elements(rng, "low"), START_S + rng.uniform(1e3, 8e4, 1)
    lat_deg, lon_deg = np.array(beneath(orbit, time_s[0])) * [0.93, 1] + [0, rng.uniform(-9, 9)]
    field = pointing(lat_deg, lon_deg, StarDirection(0, 0), radius_deg=radius_deg, **keys)
    position_km = reference.met_km(orbit, field, time_s)
    if frame == "horizon":
        azimuth_deg, elevation_deg, range_km = reference.look(field, position_km)
        if field.weather:
            elevation_deg = apparent_elevation_deg(
                atmosphere(field.weather), elevation_deg, range_km
            )
        field.centre = HorizonDirection(azimuth_deg[0], elevation_deg[0] + 0.4 * radius_deg)
    else:
        line_km = reference.in_frame_km(frame, position_km - reference.site_km(field), time_s)
        ra_deg, dec_deg = np.degrees(erfa.c2s(line_km[0]))
        field.centre = StarDirection(ra_deg, dec_deg + 0.4 * radius_deg, frame)
    check(orbit, field, time_s[0] - 100)


def transit(seed, body):
    """Return an orbit, the latitude and longitude from which it crosses a body, and the time."""
    orbit = elements(15.0, 0.001, 30, *np.random.default_rng(seed).uniform(0, 360, 3))
    time_s = START_S + np.arange(1000.0, 7000, 300)
    seen = reference.planets()["earth"].at(reference.skyfield_time(time_s))
    body_km = seen.observe(reference.planets()[body]).apparent(()).frame_xyz(itrs).km.T
    position_km = reference.itrf_km(orbit, time_s)
    best = reference.angle_deg(position_km, body_km).argmin()
    # The site is where the satellite's shadow falls.
    line_km = position_km[best] + np.outer(
        np.arange(0, 2000, 0.05), erfa.pn(position_km[best] - body_km[best])[1]
    )
    lat_deg, lon_deg, alt_km = reference.geodetic(line_km)
    at = np.abs(alt_km).argmin()
    return orbit, (lat_deg[at], lon_deg[at]), time_s[best]


@seeded
@pytest.mark.parametrize(("body", "radius_deg"), [("sun", None), ("moon", None), ("venus", 0.02)])
@pytest.mark.parametrize("keys", [{}, {"weather": Weather("optical", 1000, 10, 50)}])
def test_a_satellite_transits_a_body_when_skyfield_says(seed, body, radius_deg, keys):
    orbit, site_deg, time_s = transit(seed, body)
    check(orbit, pointing(*site_deg, body, radius_deg=radius_deg, **keys), time_s - 100)


@seeded
def test_exposures_that_share_a_station_keep_their_own_times_and_fields(seed):
    rng = np.random.default_rng(seed)
    orbits = [random_elements(rng, kind) for kind in ["low", "medium", "molniya"] * 4]
    fields = []
    for start_s in START_S + rng.uniform(0, 7000, 12):
        centre = HorizonDirection(rng.uniform(0, 360), rng.uniform(0, 90))
        hours = Hours(np.array([start_s]), np.array([start_s + 2000]))
        fields.append(pointing(40, -4, centre, radius_deg=rng.uniform(30, 120), hours=hours))
    fields[0].hours, fields[1].min_elevation_deg = None, 30

    windows = search(orbits, fields, 2)

    assert len(windows["aos"])
    for j, field in enumerate(fields):
        for i, orbit in enumerate(orbits):

            def holds(time_s, field=field, orbit=orbit):
                position_km = reference.itrf_km(orbit, time_s)
                seen_rad = np.radians(reference.look(field, position_km)[:2])
                off_deg = np.degrees(erfa.seps(*seen_rad, *np.radians(field.centre)))
                allowed = reference.in_view(field, position_km) & reference.is_open(field, time_s)
                return allowed & (off_deg <= field.radius_deg)

            assert_true_to(holds, of_pair(windows, i, j), 2, step_s=30)


def spherical_rad(orbit, field, time_s):
    """Return the longitude and latitude of the satellite and of the centre, in the centre's frame.

    They are azimuth and elevation in a beam, and otherwise right ascension and declination.
    """
    lines = seen_and_centre(orbit, field, time_s)
    if not isinstance(field.centre, HorizonDirection):
        site = wgs84.latlon(field.lat_deg, field.lon_deg)
        to_local = site.rotation_at(reference.skyfield_time(time_s)).transpose(2, 0, 1)
        lines = [erfa.trxp(to_local, line) for line in lines]
        if getattr(field.centre, "frame", "") == "M50":
            lines = [erfa.rxp(erfa.pmat76(*erfa.epb2jd(1950.0)), line) for line in lines]
    is_body = isinstance(field.centre, str)
    return erfa.c2s(lines[0]), erfa.c2s(lines[1]) if is_body else np.radians(field.centre[:2])


def in_rectangle(orbit, field, time_s):
    """Judge by the distance and the bearing from the centre, as ERFA gives them."""
    seen, centre = spherical_rad(orbit, field, time_s)
    width_rad, height_rad, angle_rad = np.radians(field.rectangle)
    off_rad, bearing_rad = erfa.seps(*centre, *seen), erfa.pas(*centre, *seen) - angle_rad
    return (
        (off_rad <= np.radians(min(field.radius_deg or 90, 90)))
        & (np.tan(off_rad) * np.abs(np.sin(bearing_rad)) <= np.tan(width_rad / 2))
        & (np.tan(off_rad) * np.abs(np.cos(bearing_rad)) <= np.tan(height_rad / 2))
        & reference.in_view(field, reference.met_km(orbit, field, time_s))
    )


def overhead_pass(rng, **keys):
    """Return an orbit, a pointing with no size yet, and a time at which the satellite is high."""
    orbit, time_s = random_elements(rng, "low"), START_S + rng.uniform(1e3, 8e4, 1)
    site_deg = np.array(beneath(orbit, time_s[0])) * [0.97, 1] + [0, rng.uniform(-4, 4)]
    frame = keys.pop("frame")
    centre = HorizonDirection(0, 0) if frame == "horizon" else StarDirection(0, 0, frame)
    return orbit, pointing(*site_deg, centre, **keys), time_s


def aim(field, lon_rad, lat_rad):
    field.centre = type(field.centre)(*np.degrees([lon_rad, lat_rad]).ravel(), *field.centre[2:])


def check_rectangles(orbit, fields, start_s, hours=SPAN_H, step_s=1.0):
    windows = search([orbit], fields, hours, start_s)
    for j, field in enumerate(fields):
        holds = partial(in_rectangle, orbit, field)
        assert_true_to(holds, of_pair(windows, 0, j), hours, step_s, start_s=start_s)
    return windows


@seeded
@pytest.mark.parametrize(
    "keys",
    [
        {"frame": "ICRF"},
        {"frame": "M50"},
        {"frame": "horizon"},
        {"frame": "ICRF", "light_time": "receive"},
        {"frame": "M50", "weather": Weather("optical", 1000, 10, 50)},
        {"frame": "horizon", "weather": Weather("radio", 1000, 25, 80)},
    ],
)
def test_a_satellite_crosses_rectangles_when_skyfield_says(seed, keys):
    rng = np.random.default_rng(seed)
    orbit, field, time_s = overhead_pass(rng, **keys)
    lon_rad, lat_rad = spherical_rad(orbit, field, time_s)[0]
    fields = []
    for *sides_deg, radius_deg in [
        (0.05, 0.03, None), (2.2, 1.1, None), (9, 3, 4), (3, 3, 1), (3, 3, 50),
        (40, 0.02, None), (0.02, 179, None), (170, 120, None), (179.99, 179.99, None),
    ]:  # fmt: skip
        aim(field, lon_rad, lat_rad - np.sign(lat_rad) * np.radians(0.3 * min(*sides_deg, 20)))
        rectangle = Rectangle(*sides_deg, rng.uniform(-360, 360))
        fields.append(replace(field, rectangle=rectangle, radius_deg=radius_deg))

    windows = check_rectangles(orbit, fields, time_s[0] - 180)

    assert set(windows["target"]) == set(range(len(fields)))


@seeded
@pytest.mark.parametrize("frame", ["ICRF", "horizon"])
def test_a_corner_that_is_cut_for_ten_milliseconds_is_found(seed, frame):
    rng = np.random.default_rng(seed)
    orbit, field, time_s = overhead_pass(rng, frame=frame)
    track = erfa.s2c(*spherical_rad(orbit, field, time_s + np.array([-0.0055, 0.0055]))[0])
    middle, along = erfa.pn(track.sum(axis=0))[1], track[1] - track[0]
    # A square's diagonal is at right angles to the track, and its corner reaches just across it.
    corner_rad = np.arctan(np.sqrt(2) * np.tan(np.radians(0.5)))
    fields = []
    for depth_rad in np.array([1, -1]) * erfa.pm(along) / 2:
        centre = middle + np.tan(corner_rad - depth_rad) * erfa.pn(np.cross(middle, along))[1]
        aim(field, *erfa.c2s(centre))
        fields.append(
            replace(field, rectangle=Rectangle(1, 1, np.degrees(erfa.pap(centre, middle)) + 45))
        )

    windows = check_rectangles(orbit, fields, time_s[0] - 100)

    assert list(windows["target"]) == [0]
    assert windows["los"] - windows["aos"] == pytest.approx(0.011, abs=0.001)


@seeded
@pytest.mark.parametrize(
    ("lat_deg", "centre"),
    [
        (88, StarDirection(70, 90)),
        (-88, StarDirection(200, -90, "M50")),
        (88, HorizonDirection(110, 90)),
        (90, HorizonDirection(110, 89.999)),
    ],
)
def test_at_a_pole_or_the_zenith_a_rectangle_is_turned_from_the_given_meridian(
    seed, lat_deg, centre
):
    rng = np.random.default_rng(seed)
    orbit = elements(13.0, 0.001, 89, *rng.uniform(0, 360, 3))
    fields = [
        pointing(lat_deg, 10, centre, rectangle=Rectangle(*sides_deg, rng.uniform(0, 360)))
        for sides_deg in [(100, 10), (30, 80), (150, 1)]
    ]
    assert len(check_rectangles(orbit, fields, START_S, hours=4, step_s=10)["aos"]) > 1


@seeded
@pytest.mark.parametrize("body", ["sun", "moon"])
@pytest.mark.parametrize("keys", [{}, {"weather": Weather("optical", 1000, 10, 50)}])
def test_a_rectangle_follows_a_body_and_is_not_cut_by_its_disc(seed, body, keys):
    orbit, site_deg, time_s = transit(seed, body)
    angle_deg = np.random.default_rng(seed).uniform(0, 360)
    fields = [
        pointing(*site_deg, body, rectangle=Rectangle(*sides_deg, angle_deg), **keys)
        for sides_deg in [(4, 1.5), (0.1, 0.3)]
    ]
    assert len(check_rectangles(orbit, fields, time_s - 100)["aos"]) == 2


@seeded
def test_circles_keep_their_windows_beside_rectangles(seed):
    rng = np.random.default_rng(seed)
    orbits = [random_elements(rng, kind) for kind in ["low", "medium", "molniya"] * 2]
    circles = [pointing(40, -4, centre, radius_deg=70) for centre in (StarDirection(0, 60), "moon")]
    frame = pointing(40, -4, StarDirection(0, 60), rectangle=Rectangle(100, 50, 30))

    alone, mixed = search(orbits, circles, 12), search(orbits, [*circles, frame], 12)

    assert len(alone["aos"])
    for edge in "aos", "los":
        assert mixed[edge][mixed["target"] < 2] == pytest.approx(alone[edge], rel=0, abs=0.001)
    for i, orbit in enumerate(orbits):
        assert_true_to(partial(in_rectangle, orbit, frame), of_pair(mixed, i, 2), 12, step_s=120)


@seeded
@pytest.mark.parametrize("keys", [{}, {"weather": Weather("radio", 1000, 25, 80)}])
def test_the_elevation_at_closest_approach_is_that_of_its_time(seed, keys):
    orbit, field, time_s = overhead_pass(np.random.default_rng(seed), frame="horizon", **keys)
    aim(field, *spherical_rad(orbit, field, time_s + 100)[0])
    field.radius_deg = 15
    names = [*SEPARATION, "min_separation_elevation_deg"]

    windows = search([orbit], [field], 0.3, time_s[0] - 400, fields=names)

    # The satellite goes through the centre, whose elevation is apparent.
    elevation_deg = field.centre.elevation_deg
    assert windows["min_separation_elevation_deg"] == pytest.approx([elevation_deg], abs=2e-4)
