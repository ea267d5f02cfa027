"""A plain reference that shares no code with the engine: sgp4, ERFA, and yes-or-no tests."""

from functools import cache
from pathlib import Path

import erfa
import numpy as np
from astropy_iers_data import IERS_A_FILE
from sgp4.api import WGS72, Satrec

RADIUS_KM, FLATTENING = 6378.137, 1 / 298.257223563
ORIGIN_JD = 2451544.5
LIGHT_KM_S = 299792.458


@cache
def _orientation_table():
    rows = [line for line in Path(IERS_A_FILE).read_text().splitlines() if line[58:68].strip()]
    fields = [(row[7:15], row[18:27], row[37:46], row[58:68]) for row in rows[-6000:]]
    return np.array(fields, float).T


def _earth_orientation(time_s):
    """Return UT1 as a two-part date, and the polar motion matrices."""
    mjd, x_arcsec, y_arcsec, ut1_utc_s = _orientation_table()
    tai_utc_s = erfa.dat(*erfa.jd2cal(2400000.5, mjd))
    nodes_s = (mjd - 51544) * 86400 + tai_utc_s
    day, second = np.divmod(time_s, 86400)
    ut1 = ORIGIN_JD + day, (second + np.interp(time_s, nodes_s, ut1_utc_s - tai_utc_s)) / 86400
    x, y = (np.interp(time_s, nodes_s, arcsec) * erfa.DAS2R for arcsec in (x_arcsec, y_arcsec))
    return ut1, erfa.pom00(x, y, 0.0)


def teme_to_itrf(teme_km, time_s):
    ut1, wobble = _earth_orientation(time_s)
    return erfa.rxp(wobble, erfa.rxp(erfa.rz(erfa.gmst82(*ut1), np.eye(3)), teme_km))


def gcrf_to_itrf_matrix(time_s):
    ut1, wobble = _earth_orientation(time_s)
    nodes_s = np.arange(time_s.min() - 1800, time_s.max() + 1800, 900)
    nodes = erfa.c2i06a(ORIGIN_JD, (nodes_s + 32.184) / 86400).reshape(-1, 9)
    celestial = np.column_stack([np.interp(time_s, nodes_s, entry) for entry in nodes.T])
    return erfa.c2tcio(celestial.reshape(-1, 3, 3), erfa.era00(*ut1), wobble)


def teme_km(elements, time_s):
    satrec = Satrec()
    utc = erfa.taiutc(ORIGIN_JD, elements.epoch_s / 86400)
    satrec.sgp4init(
        WGS72, "i", 1, utc[0] - 2433281.5 + utc[1], elements.bstar, 0, 0, elements.eccentricity,
        *np.radians([elements.argp_deg, elements.inclination_deg, elements.mean_anomaly_deg]),
        elements.mean_motion_rev_day * 2 * np.pi / 1440, np.radians(elements.raan_deg),
    )  # fmt: skip
    days = satrec.jdsatepochF + (time_s - elements.epoch_s) / 86400
    errors, position_km, _ = satrec.sgp4_array(np.full(len(days), satrec.jdsatepoch), days)
    assert not errors.any()
    return position_km


def itrf_km(elements, time_s):
    return teme_to_itrf(teme_km(elements, time_s), time_s)


def sun_itrf_km(time_s):
    nodes_s = np.arange(time_s.min() - 600, time_s.max() + 600, 300)
    earth_au = erfa.epv00(ORIGIN_JD, (nodes_s + 32.184) / 86400)[0]["p"]
    sun_km = np.column_stack(
        [np.interp(time_s, nodes_s, -au * erfa.DAU / 1e3) for au in earth_au.T]
    )
    return erfa.rxp(gcrf_to_itrf_matrix(time_s), sun_km)


def in_frame_km(frame, position_km, time_s):
    """Return Earth-fixed positions in an area's frame."""
    if frame == "earth":
        return position_km
    gcrf_km = erfa.trxp(gcrf_to_itrf_matrix(time_s), position_km)
    return erfa.rxp(erfa.pmat76(*erfa.epb2jd(1950.0)), gcrf_km) if frame == "M50" else gcrf_km


def ground_km(lat_deg, lon_deg, alt_m=0.0):
    lon_rad, lat_rad = np.radians(lon_deg), np.radians(lat_deg)
    return erfa.gd2gce(RADIUS_KM, FLATTENING, lon_rad, lat_rad, np.asarray(alt_m) / 1e3)


def geodetic(position_km):
    lon_rad, lat_rad, alt_km = erfa.gc2gde(RADIUS_KM, FLATTENING, position_km)
    return np.degrees(lat_rad), np.degrees(lon_rad), alt_km


def look(station, position_km):
    """Return azimuth and elevation in degrees, and range."""
    sight_km = position_km - ground_km(station.lat_deg, station.lon_deg, station.alt_m)
    lon_rad, dec_rad, range_km = erfa.p2s(sight_km)
    hour_angle_rad = np.radians(station.lon_deg) - lon_rad
    return *np.degrees(erfa.hd2ae(hour_angle_rad, dec_rad, np.radians(station.lat_deg))), range_km


def angle_deg(a, b):
    return np.degrees(erfa.sepp(a, b))


def clears_earth(a_km, b_km, grazing_km=0.0):
    """Whether the nearest point of a segment is outside the ellipsoid."""
    radii_km = RADIUS_KM * np.array([1, 1, 1 - FLATTENING]) + grazing_km
    a, along = a_km / radii_km, (b_km - a_km) / radii_km
    share = np.clip(-erfa.pdp(a, along) / erfa.pdp(along, along), 0, 1)
    return erfa.pm(a + share[:, None] * along) > 1


def in_plane_polygon(x, y, vertices):
    """The even-odd rule."""
    inside = np.zeros(len(x), bool)
    for (x1, y1), (x2, y2) in zip(vertices, np.roll(vertices, 1, axis=0), strict=True):
        if y1 != y2:
            inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return inside


def _vertices_km(area):
    lat_deg, lon_deg, alt_m = area.outline.parts[0][0].T
    if area.frame == "earth":
        return ground_km(lat_deg, lon_deg, alt_m)
    return erfa.s2p(np.radians(lon_deg), np.radians(lat_deg), RADIUS_KM)


def _axes(vertices_km):
    z = erfa.pn(vertices_km.mean(axis=0))[1]
    x = erfa.pn(np.cross(z, [0.3, 0.5, 0.8]))[1]
    return np.array([x, np.cross(z, x), z])


def subpoint_km(area, position_km):
    return ground_km(*geodetic(position_km)[:2]) if area.subpoint == "geodetic" else position_km


def over_polygon(area, position_km):
    """For one ring within a hemisphere, on a gnomonic map, where great circles are straight."""
    vertices_km = _vertices_km(area)
    axes = _axes(vertices_km)
    x, y, z = axes @ subpoint_km(area, position_km).T
    corners = vertices_km @ axes.T
    return (z > 0) & in_plane_polygon(x / z, y / z, corners[:, :2] / corners[:, 2:])


def in_circle(circle, position_km):
    if circle.frame != "earth":
        centre = erfa.s2c(np.radians(circle.lon_deg), np.radians(circle.lat_deg))
        return angle_deg(position_km, centre) <= circle.radius_deg
    centre_km = ground_km(circle.lat_deg, circle.lon_deg, circle.alt_m)
    half_angle_rad = (circle.radius_km + circle.swath_km / 2) / np.linalg.norm(centre_km)
    return erfa.sepp(subpoint_km(circle, position_km), centre_km) <= half_angle_rad


def in_volume(volume, position_km):
    on_earth = volume.frame == "earth"
    if volume.shape == "shell":
        height_km = geodetic(position_km)[2] if on_earth else erfa.pm(position_km) - RADIUS_KM
        within_walls = over_polygon(volume, position_km)
    else:
        vertices_km = _vertices_km(volume)
        axes = _axes(vertices_km)
        x, y, z = axes @ position_km.T
        height_km = z - (np.linalg.norm(vertices_km.mean(axis=0)) if on_earth else RADIUS_KM)
        within_walls = in_plane_polygon(x, y, (vertices_km @ axes.T)[:, :2])
    return within_walls & (volume.floor_km <= height_km) & (height_km <= volume.ceiling_km)


def in_view(station, position_km):
    azimuth_deg, elevation_deg, range_km = look(station, position_km)
    seen = (range_km >= (station.min_range_km or 0)) & (
        range_km <= (station.max_range_km or np.inf)
    )
    if station.min_elevation_deg is not None:
        seen &= elevation_deg >= station.min_elevation_deg
    if station.mask:
        seen &= elevation_deg >= terrain_deg(station.mask, azimuth_deg)
    return seen


def terrain_deg(mask, azimuth_deg):
    if mask.interpolation == "linear":
        return np.interp(azimuth_deg, mask.azimuth_deg, mask.elevation_deg, period=360)
    return mask.elevation_deg[np.searchsorted(mask.azimuth_deg, azimuth_deg) - 1]


def in_contact(elements, target, time_s):
    """The geometry of any station or area that has a single ring."""
    position_km = itrf_km(elements, time_s)
    if target.kind == "station":
        return in_view(target, position_km)
    test = {"circle": in_circle, "polygon": over_polygon, "volume": in_volume}
    return test[target.kind.split("_")[1]](target, in_frame_km(target.frame, position_km, time_s))
