"""Windows as GeoJSON, against Skyfield's ground track and against distances on the globe."""

import json
from datetime import datetime

import numpy as np
import pytest
import shapely
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle
from shapely.geometry import shape
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.framelib import itrs

from aosl.arrays import angle_between_rad, direction, unit
from aosl.geometry.antimeridian import cut_at_antimeridian
from aosl.geometry.sweep import swept_area
from tests.reports.running import ORBIT, SITE, aosl

TIMESCALE = load.timescale(builtin=True)
EARTH_KM = 6371.0
PLACES = [(90, 0), (-88, 40), (0, 180), (65, -179), (-30, 20)]
# Inclination (deg), eccentricity and revolutions a day.
ORBITS = [(90, 0.001, 14.5), (98, 0.001, 14.2), (52, 0.02, 15), (63.4, 0.7, 2.006)]


def features(*flags, command="predict", **keys):
    """Return each feature's properties and shape, once it is seen to keep to RFC 7946."""
    found = json.loads(aosl(command, *flags, "-f", "geojson", **keys))["features"]
    assert found
    pairs = [(feature["properties"], shape(feature["geometry"])) for feature in found]
    for _, geometry in pairs:
        assert geometry.is_valid
        assert shapely.box(-180, -90, 180, 90).covers(geometry)
        for part in shapely.get_parts(geometry):
            rings = shapely.get_rings(part)
            assert [ring.is_ccw for ring in rings] == [k == 0 for k in range(len(rings))]
            for line in rings if len(rings) else [part]:
                assert (np.abs(np.diff(shapely.get_coordinates(line)[:, 0])) < 180).all()
    return pairs


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    rng, satellites, lines = np.random.default_rng(5), {}, []
    for k, (i_deg, e, turns) in enumerate(ORBITS):
        perigee, anomaly, node = rng.uniform(0, 6, 3)
        model, motion = Satrec(), turns * 2 * np.pi / 1440
        elements = e, perigee, np.radians(i_deg), anomaly, motion, node
        model.sgp4init(WGS72, "i", 90000 + k, 27819.0, 0.0, 0.0, 0.0, *elements)
        lines += [f"S{k}", *export_tle(model)]
        satellites[f"S{k}"] = EarthSatellite(*lines[-2:], ts=TIMESCALE)
    path = tmp_path_factory.mktemp("fleet") / "fleet.tle"
    path.write_text("\n".join(lines))
    return satellites, {"orbits": [str(path)], "duration": "4h"}


def flown(satellites, row, count):
    aos, los = (TIMESCALE.from_datetime(datetime.fromisoformat(row[e])) for e in ("aos", "los"))
    return satellites[row["satellite"]].at(TIMESCALE.linspace(aos, los, count))


def toward(lon_lat_deg):
    return direction(*np.radians(lon_lat_deg.T[::-1]))


def test_tracks_follow_skyfield_over_the_poles_and_the_antimeridian(fleet):
    satellites, keys = fleet
    stations = [{"name": f"G{k}", "lat_deg": a, "lon_deg": b} for k, (a, b) in enumerate(PLACES)]
    found = features(stations=stations, **keys)
    rows = json.loads(aosl("predict", "-f", "json", stations=stations, **keys))["windows"]
    assert [row for row, _ in found] == rows
    assert {track.geom_type for _, track in found} == {"LineString", "MultiLineString"}
    for row, track in found[::2]:
        lat, lon = wgs84.latlon_of(flown(satellites, row, 20))
        true = np.column_stack([lon.degrees, lat.degrees])
        ends = shapely.get_coordinates(track)[[0, -1]]
        assert EARTH_KM * angle_between_rad(toward(ends), toward(true[[0, -1]])).max() < 0.1
        # Nearest on the globe, not on the map: so each edge is tried at many points.
        dense = toward(shapely.get_coordinates(shapely.segmentize(track, 0.001)))
        nearest = dense[:, (toward(true).T @ dense).argmax(axis=1)]
        miss_km = EARTH_KM * angle_between_rad(nearest, toward(true))
        assert miss_km.max() < 0.3, row  # The two tolerances, and the spacing of those points.


@pytest.mark.parametrize("sensor", [{"swath_km": 900}, {"max_off_nadir_deg": 35}])
def test_a_swath_holds_what_the_sensor_sees_and_no_more(fleet, sensor):
    satellites, keys = fleet
    circles = [
        {"name": f"C{k}", "lat_deg": a, "lon_deg": b, "radius_km": 800}
        for k, (a, b) in enumerate(PLACES)
    ]
    rng = np.random.default_rng(1)
    for row, swath in features(circles=circles, sensors={"S*": sensor}, **keys):
        at_km = flown(satellites, row, 200).frame_xyz(itrs).km
        west, south, east, north = swath.bounds
        lon_deg = (rng.uniform(west - 3, east + 3, 300) + 180) % 360 - 180
        lat_deg = rng.uniform(max(south - 3, -90), min(north + 3, 90), 300)
        ground_km = wgs84.latlon(lat_deg, lon_deg).itrs_xyz.km[:, :, None]
        line_km = ground_km - at_km[:, None]
        if "swath_km" in sensor:
            share = EARTH_KM * angle_between_rad(ground_km, at_km[:, None]) / 450
        else:
            off_nadir = np.degrees(angle_between_rad(line_km, -at_km[:, None])) / 35
            share = np.maximum(off_nadir, angle_between_rad(ground_km, -line_km) / (np.pi / 2))
        inside = shapely.intersects_xy(swath, lon_deg, lat_deg)
        # The reach is reckoned on a sphere, and the Earth is 0.3% from one.
        assert inside[share.min(axis=1) < 0.99].all()
        assert not inside[share.min(axis=1) > 1.01].any()


@pytest.mark.parametrize("look", ["left", "right", None])
def test_a_radars_strip_is_on_its_side_and_leaves_a_gap_at_the_nadir(fleet, look):
    satellites, keys = fleet
    circles = [
        {"name": f"C{k}", "lat_deg": a, "lon_deg": b, "radius_km": 800}
        for k, (a, b) in enumerate(PLACES)
    ]
    sensor = {"min_off_nadir_deg": 20, "max_off_nadir_deg": 45} | ({"look": look} if look else {})
    sensors = dict.fromkeys(["S0", "S1", "S2"], sensor)
    rng, tried = np.random.default_rng(2), 0
    for row, strip in features(circles=circles, sensors=sensors, **keys):
        at_km = flown(satellites, row, 200).frame_xyz(itrs).km
        x, y, z = unit(at_km[:, rng.integers(200, size=400)] + rng.normal(0, 600, (3, 400)))
        lon_deg, lat_deg = np.degrees([np.arctan2(y, x), np.arcsin(z)])
        ground_km = wgs84.latlon(lat_deg, lon_deg).itrs_xyz.km
        peak = angle_between_rad(ground_km[:, :, None], at_km[:, None]).argmin(axis=1)
        abeam_km, motion_km = at_km[:, peak], np.gradient(at_km, axis=1)[:, peak]
        angle_deg = np.degrees(angle_between_rad(ground_km - abeam_km, -abeam_km))
        is_right = (np.cross(motion_km, abeam_km, axis=0) * ground_km).sum(axis=0) > 0
        seen = (abs(angle_deg - 32.5) < 12.5) & (is_right != (look == "left") if look else True)
        # Leave out the ends, and a fifth of a degree at each edge for the sampling of the track.
        is_clear = (abs(peak - 99.5) < 85) & (abs(abs(angle_deg - 32.5) - 12.5) > 0.2)
        assert (shapely.intersects_xy(strip, lon_deg, lat_deg) == seen)[is_clear].all()
        tried += (seen & is_clear).sum()
    assert tried > 500


@pytest.mark.parametrize("seed", range(40))
def test_a_circle_sweeps_all_within_its_radius_however_it_wanders(seed):
    rng = np.random.default_rng(seed)
    start = toward(np.array([[0, 90], [180, 0], [180, -89], rng.uniform(-90, 90, 2)])[seed % 4])
    path = unit(start[:, None] + rng.normal(0, rng.choice([0, 1e-7, 0.015]), (3, 8)).cumsum(axis=1))
    radius_rad = rng.choice([0.002, 0.05, 1, 1.57]) * (1 - rng.choice([0, 0.1]) * rng.random(8))

    area = swept_area(path, radius_rad, (1, 1, 1), 1e-6)

    share = np.linspace(0, 7, 1401)
    *centres, radii_rad = (np.interp(share, range(8), row) for row in (*path, radius_rad))
    x, y, z = tried = unit(path[:, [3]] + rng.normal(0, 2 * radius_rad[0], (3, 400)))
    nearness = (angle_between_rad(tried[..., None], np.array(centres)[:, None]) / radii_rad).min(1)
    inside = shapely.intersects_xy(area, *np.degrees([np.arctan2(y, x), np.arcsin(z)]))
    assert area.is_valid
    assert inside[nearness < 0.99].all()
    assert not inside[nearness > 1.01].any()


def test_each_satellite_has_its_own_swath_and_a_station_has_none():
    orbits = [ORBIT | {"name": name, "i_deg": 0} for name in ("Narrow", "Wide")]
    found = features(
        *("--point", "P=0,0", "--station", "G=0,0"),
        orbits=orbits,
        sensors={"Narrow": {"swath_km": 60}, "Wide": {"swath_km": 400}},
        duration="3h",
    )
    widths_km = {
        (row["target"], row["satellite"]): round(110.574 * (one.bounds[3] - one.bounds[1]), -1)
        for row, one in found
        if one.area
    }
    assert widths_km == {("P", "Narrow"): 60, ("P", "Wide"): 400}


def test_windows_of_days_and_of_an_instant():
    cap = {"name": "All", "lat_deg": 90, "lon_deg": 0, "radius_deg": 170}
    circles = [cap, cap | {"name": "Seen", "swath_km": 300}]
    (_, track), (_, swath) = features(circles=circles, duration="2d")
    parts = [shapely.get_coordinates(part) for part in track.geoms]
    assert len(parts) in (28, 29)  # 14.8 revolutions a day, less the Earth's own.
    assert {(part[0, 0], part[-1, 0]) for part in parts[1:-1]} == {(-180, 180)}
    assert swath.covers(track)

    still = [ORBIT | {"a_km": 42164.17, "i_deg": 0}]
    (_, spot), (_, disc) = features(circles=circles, orbits=still, duration="0.2s")
    assert spot.geom_type == "Point"
    assert disc.area == pytest.approx(np.pi * (150 / 111) ** 2, rel=0.01)


def test_a_schedule_has_its_dropped_passes_and_their_reasons():
    orbits = [ORBIT, ORBIT | {"name": "Twin"}]
    rows = [row for row, _ in features(*SITE, "--explain", command="schedule", orbits=orbits)]
    lines = aosl("schedule", *SITE, "--explain", "-f", "jsonl", orbits=orbits).splitlines()
    assert rows == list(map(json.loads, lines))
    assert any(row["displaced_by"] for row in rows)


def test_a_satellite_of_another_world_has_no_geometry():
    spin = {"pole_ra_deg": 0, "pole_dec_deg": 90, "prime_meridian_deg": 0, "spin_deg_day": 100}
    keys = {
        "bodies": [{"name": "rock", "radii_km": [100], "gm_km3_s2": 5} | spin],
        "orbits": [ORBIT | {"center": "rock", "a_km": 200}],
        "stations": [{"name": "Lander", "body": "rock", "lat_deg": 0, "lon_deg": 0}],
    }
    found = json.loads(aosl("predict", "-f", "geojson", **keys))["features"]
    assert {feature["geometry"] for feature in found} == {None}
    assert "Lander" in aosl("predict", "-f", "html", **keys)


def test_a_line_that_crosses_itself_is_cut_only_at_the_antimeridian():
    loop = shapely.LineString([(170, 0), (190, 10), (190, 0), (175, 15), (172, -5)])
    assert [list(part.coords) for part in cut_at_antimeridian(loop)] == [
        [(170, 0), (180, 5)],
        [(-180, 5), (-170, 10), (-170, 0), (-180, 10)],
        [(180, 10), (175, 15), (172, -5)],
    ]
