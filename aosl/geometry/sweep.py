"""A path over the globe, and the area that a circle sweeps along it, as shapes on the flat map.

Shapes are shapely's, with longitude as x and geodetic latitude as y, in degrees. Their edges are
straight on that map, so they need ever more vertices as they near a pole.
"""

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from aosl.arrays import Floats, angle_between_rad, cross, direction, norm, unit
from aosl.astro.ellipsoid import Radii, along_axes
from aosl.geometry.antimeridian import left_of_ring, unbroken_lines, within_ring

Halve = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""Gives the points between the tails and heads of steps, and how far each step strays from its."""

SLACK = 1.2e-3
"""The share of its radius by which a circle's chords fall short. Nothing else need be finer."""

_MOST_HALVINGS = 16  # An orbit jumps where new elements take over, and no halving mends that.
_HALF_CIRCLE = np.linspace(0, 1, 33)
_STILL_RAD = 1e-12


def refined(points: Floats, halve: Halve, tolerance: float) -> Floats:
    """Return points (k, n) with more between them, until no step strays by more than a tolerance.

    The first row numbers the lines that the points belong to.
    """
    step = np.flatnonzero(np.diff(points[0]) == 0)
    for _ in range(_MOST_HALVINGS):
        if not len(step):
            break
        middle, error = halve(points[:, step], points[:, step + 1])
        step = step[strays := error > tolerance]
        points = np.insert(points, step + 1, middle[:, strays], axis=1)
        step = ((step + np.arange(len(step)))[:, None] + [0, 1]).ravel()
    return points


def path_on_map(path: Floats, radii_km: Radii, tolerance_rad: float) -> shapely.LineString:
    """Return the line through directions (3, n) from the centre. It may run on past 180."""
    (line,) = lines_on_map([path], radii_km, tolerance_rad)
    return line


def swept_area(
    path: Floats, radius_rad: Floats, radii_km: Radii, tolerance_rad: float
) -> BaseGeometry:
    """Return the ground within a radius (n,) of a path (3, n), cut at the antimeridian.

    It is the union of what each step sweeps, so the path may stop, turn back and cross itself.
    Steps must be a few degrees at most, and radii no more than a right angle.
    """
    tolerance_rad += SLACK * radius_rad.min()
    outlines = list(_step_outlines(path, radius_rad).swapaxes(0, 1))
    rings = lines_on_map(outlines, radii_km, tolerance_rad)
    return shapely.union_all([part for ring in rings for part in left_of_ring(ring)])


def insides_on_map(
    rings: Sequence[Floats], radii_km: Radii, tolerance_rad: float
) -> list[list[BaseGeometry]]:
    """Return the polygons within each closed ring (3, n), cut at the antimeridian.

    The rings run anticlockwise, and none holds both poles.
    """
    lines = lines_on_map(rings, radii_km, tolerance_rad) if rings else []
    return [[p for p in within_ring(line) if isinstance(p, shapely.Polygon)] for line in lines]


def _step_outlines(path: Floats, radius_rad: Floats) -> Floats:
    """Return a closed ring (3, steps, k) round each two circles in turn, anticlockwise."""
    tail, head = path[:, :-1, None], path[:, 1:, None]
    tail_rad, head_rad = radius_rad[:-1, None], radius_rad[1:, None]
    left = cross(tail, head - tail)
    any_side = cross(tail, np.eye(3)[:, np.abs(tail).argmin(axis=0)])
    left = unit(np.where(norm(left) > _STILL_RAD, left, any_side))
    # A moving circle touches its envelope where the cosine of the bearing is -d(radius)/d(path).
    length_rad = np.maximum(angle_between_rad(tail, head), _STILL_RAD)
    touch_rad = np.arccos(np.clip((tail_rad - head_rad) / length_rad, -1, 1))

    def arc(centre: Floats, angle_rad: Floats, bearing_rad: Floats) -> Floats:
        outward = cross(left, centre) * np.cos(bearing_rad) + left * np.sin(bearing_rad)
        points: Floats = centre * np.cos(angle_rad) + outward * np.sin(angle_rad)
        return points

    front = arc(head, head_rad, touch_rad * (2 * _HALF_CIRCLE - 1))
    back = arc(tail, tail_rad, touch_rad + 2 * (np.pi - touch_rad) * _HALF_CIRCLE)
    # A circle that holds the other is the whole outline.
    front = np.where(touch_rad == 0, back[..., :1], front)
    back = np.where(touch_rad == np.pi, front[..., :1], back)
    return np.concatenate([front, back, front[..., :1]], axis=2)


def lines_on_map(
    lines: Sequence[Floats], radii_km: Radii, tolerance_rad: float
) -> list[shapely.LineString]:
    """Return lines (3, n) of short great-circle arcs, with the vertices that the map needs."""
    directions = np.hstack(lines)
    normals = unit(directions / along_axes(radii_km, directions) ** 2)
    number = np.arange(len(lines)).repeat([line.shape[1] for line in lines])
    points = refined(np.vstack([number, normals]), _halve_arcs, tolerance_rad)
    lat_deg, lon_deg = np.degrees(_lat_lon_rad(points[1:]))
    return unbroken_lines(lat_deg, lon_deg, points[0].astype(np.int64))


def _halve_arcs(tail: Floats, head: Floats) -> tuple[Floats, Floats]:
    middle = unit(tail[1:] + head[1:])
    (tail_lat, tail_lon), (head_lat, head_lon) = _lat_lon_rad(tail[1:]), _lat_lon_rad(head[1:])
    east_rad = (head_lon - tail_lon + np.pi) % (2 * np.pi) - np.pi
    on_map = direction((tail_lat + head_lat) / 2, tail_lon + east_rad / 2)
    return np.vstack([tail[0], middle]), norm(on_map - middle)


def _lat_lon_rad(normals: Floats) -> Floats:
    x, y, z = normals
    return np.array([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
