"""Lines and areas cut at the antimeridian, as RFC 7946 (section 3.1.9) asks.

Shapes are shapely's, with longitude as x and latitude as y, in degrees.
"""

import math

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from aosl.arrays import Floats, Ints

WORLD = shapely.box(-180, -90, 180, 90)


def unbroken_line(lat_deg: Floats, lon_deg: Floats) -> shapely.LineString:
    """Return a line whose longitudes run on past 180, so that each step goes the short way."""
    return unbroken_lines(lat_deg, lon_deg, np.zeros(len(lat_deg), np.int64))[0]


def unbroken_lines(lat_deg: Floats, lon_deg: Floats, number: Ints) -> list[shapely.LineString]:
    """Return many such lines at once. `number` rises from 0, and says whose each point is."""
    turns = np.cumsum(np.round(np.diff(lon_deg, prepend=lon_deg[0]) / 360))
    turns -= turns[np.searchsorted(number, number)]
    lines = shapely.linestrings(lon_deg - 360 * turns, lat_deg, indices=number)
    return list(np.asarray(lines))


def left_of_ring(ring: shapely.LineString) -> list[BaseGeometry]:
    """Return the part of the globe on the left of a closed, unbroken line, cut at the antimeridian.

    A line that ends a turn east of its start holds the north pole, and one a turn west the south.
    """
    points, parts = shapely.get_coordinates(ring), within_ring(ring)
    holds_pole = abs(points[-1, 0] - points[0, 0]) > 180
    if holds_pole or np.trapezoid(points[:, 1] - points[0, 1], points[:, 0]) <= 0:
        return parts
    return polygons_of(WORLD.difference(shapely.union_all(parts)))


def within_ring(ring: shapely.LineString) -> list[BaseGeometry]:
    """Return what `left_of_ring` does, for a ring that is known not to hold both poles.

    This is safe for a sliver too, which rounding may have turned the wrong way round.
    """
    points = shapely.get_coordinates(ring)
    if turn := round((points[-1, 0] - points[0, 0]) / 360):
        # Laid out several times over, it has no seam on the map.
        laps = np.vstack([points[:-1] + np.array([360 * turn * lap, 0]) for lap in range(-2, 3)])
        cap = shapely.Polygon([*laps, (laps[-1, 0], 90 * turn), (laps[0, 0], 90 * turn)])
        return polygons_of(_untangled(cap).intersection(WORLD))
    return cut_at_antimeridian(_untangled(shapely.Polygon(shapely.LinearRing(points[:-1]))))


def cut_at_antimeridian(shape: BaseGeometry) -> list[BaseGeometry]:
    """Return a valid shape as lines or polygons, each moved to lie within longitudes -180 to 180.

    The shape's own longitudes may run on past those, by any number of turns. A line's parts keep
    its order and its direction.
    """
    if shape.is_empty:
        return []
    west_deg, _, east_deg, _ = shape.bounds
    if west_deg >= -180 and east_deg <= 180:
        return list(shapely.get_parts(shape))
    if isinstance(shape, shapely.LineString):
        return _cut_line(shapely.get_coordinates(shape))
    turns = range(math.floor((west_deg + 180) / 360), math.floor((east_deg + 180) / 360) + 1)
    sheets = [translate(WORLD, 360 * turn).intersection(shape) for turn in turns]
    moved = [translate(sheet, -360 * turn) for sheet, turn in zip(sheets, turns, strict=True)]
    return [part for sheet in moved for part in polygons_of(_untangled(sheet))]


def _cut_line(points: Floats) -> list[BaseGeometry]:
    """Cut a line (n, 2) of steps under a turn. Shapely would also cut it at its own crossings."""
    turn = np.floor((points[:, 0] + 180) / 360)
    step = np.flatnonzero(np.diff(turn))
    tail, head = points[step].T, points[step + 1].T
    lon_deg = 360 * np.maximum(turn[step], turn[step + 1]) - 180
    lat_deg = tail[1] + (head[1] - tail[1]) * (lon_deg - tail[0]) / (head[0] - tail[0])
    cuts = np.column_stack([lon_deg, lat_deg])
    parts = [
        shapely.LineString(np.vstack([cuts[:k][-1:], run, cuts[k : k + 1]]) - [360 * own, 0])
        for k, (run, own) in enumerate(
            zip(np.split(points, step + 1), turn[np.append(0, step + 1)], strict=True)
        )
    ]
    return [part for part in parts if part.length > 0]


def _untangled(shape: BaseGeometry) -> BaseGeometry:
    """Mend edges that rounding has made cross."""
    return shape if shape.is_valid else shapely.make_valid(shape, method="structure")


def polygons_of(shape: BaseGeometry) -> list[BaseGeometry]:
    """Return a shape's polygons, without the lines and points that cutting leaves."""
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]
