"""Cells of equal area over a part of the Earth.

The part's bounding box is cut into rows along parallels, and each row into a whole number of cells.
The parallels are placed so that all cells have the same area. Those whose centres are in the part
are kept.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.polynomial import Polynomial
from shapely.geometry.base import BaseGeometry

from aosl.arrays import Floats, Ints, ragged_range
from aosl.model.bodies import Ellipsoid


class Cells(NamedTuple):
    """An area's cells: boxes of geodetic latitude and longitude, in rows from the south-west.

    A centre's longitude is in [-180, 180). The sides are beside it, so may lie beyond that range.
    """

    lat_deg: Floats
    lon_deg: Floats
    west_deg: Floats
    south_deg: Floats
    east_deg: Floats
    north_deg: Floats


class EqualAreaMap:
    """The cylindrical equal-area map of an ellipsoid: x is longitude, and y is km² a degree."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        self.km_per_deg = math.radians(ellipsoid.radius_km)
        # With s = sin(lat), an element of area is b² / (1 - e² s²)² ds dlon. This is its series.
        e2 = ellipsoid.flattening * (2 - ellipsoid.flattening)
        series = [0 if power % 2 else (power / 2 + 1) * e2 ** (power / 2) for power in range(15)]
        self._slope = Polynomial(series) * math.radians(ellipsoid.radius_km**2 * (1 - e2))
        self._y = self._slope.integ()

    def y(self, lat_deg: Floats) -> Floats:
        return np.asarray(self._y(np.sin(np.radians(lat_deg))))

    def lat_deg(self, y: Floats) -> Floats:
        sine = np.zeros_like(y)
        for _ in range(5):  # Newton's method, on what is nearly a straight line.
            sine = sine - (self._y(sine) - y) / self._slope(sine)
        return np.degrees(np.arcsin(np.clip(sine, -1, 1)))

    def area_km2(self, shape: BaseGeometry) -> float:
        """Return the area of a shape in longitude and latitude, whose edges are short."""
        return shapely.transform(shape, lambda p: np.column_stack([p[:, 0], self.y(p[:, 1])])).area


def cells_in(shape: shapely.MultiPolygon, spacing_km: float, chart: EqualAreaMap) -> Cells:
    """Return cells about so far apart, or closer if no centre would be in the shape otherwise."""
    west_deg, east_deg = longitude_range_deg(shape)
    parallels_y, columns = _rows(shape, east_deg - west_deg, spacing_km, chart)
    parallels_deg = chart.lat_deg(parallels_y)
    lat_deg = chart.lat_deg((parallels_y[:-1] + parallels_y[1:]) / 2)
    step_deg = (east_deg - west_deg) / columns

    row, ends_deg = _stretches_inside(shape, lat_deg)
    ends_deg += 360 * (ends_deg.mean(axis=0) < west_deg)
    first, stop = np.ceil((ends_deg - west_deg) / step_deg[row] - 0.5).astype(np.int64)
    stretch, k = ragged_range(stop - first)
    if not len(stretch):
        return cells_in(shape, spacing_km / 2, chart)
    row, column = row[stretch], first[stretch] + k
    order = np.lexsort((column, row))
    row, column = row[order], column[order]
    lon_deg = (west_deg + (column + 0.5) * step_deg[row] + 180) % 360 - 180
    half_deg = step_deg[row] / 2
    return Cells(
        lat_deg[row],
        lon_deg,
        west_deg=lon_deg - half_deg,
        south_deg=parallels_deg[row],
        east_deg=lon_deg + half_deg,
        north_deg=parallels_deg[row + 1],
    )


def longitude_range_deg(shape: shapely.MultiPolygon) -> tuple[float, float]:
    """Return the narrowest range that holds a shape. Across the antimeridian, it ends past 180."""
    west_deg, _, east_deg, _ = shapely.bounds(shapely.get_parts(shape)).T
    order = np.argsort(west_deg)
    west_deg, reach_deg = west_deg[order], np.maximum.accumulate(east_deg[order])
    ends_deg = np.append(reach_deg[-1], reach_deg[:-1] + 360)
    best = np.argmin(ends_deg - west_deg)
    return float(west_deg[best]), float(ends_deg[best])


def _rows(
    shape: shapely.MultiPolygon, width_deg: float, spacing_km: float, chart: EqualAreaMap
) -> tuple[Floats, Ints]:
    """Return the y of the parallels that bound the rows, and the number of cells in each row."""
    _, south_deg, _, north_deg = shape.bounds
    rows = max(round((north_deg - south_deg) * chart.km_per_deg / spacing_km), 1)
    even_y = chart.y(np.linspace(south_deg, north_deg, rows + 1))
    height = even_y[-1] - even_y[0]
    # A box that is narrower than the spacing still gets a cell at each step along its length.
    length_km = width_deg * chart.km_per_deg * np.cos(np.radians(np.clip(0, south_deg, north_deg)))
    total = max(round(width_deg * height / spacing_km**2), round(length_km / spacing_km), rows)
    cells_below = np.unique(np.round(total * (even_y - even_y[0]) / height))
    return even_y[0] + height * cells_below / total, np.diff(cells_below).astype(np.int64)


def _stretches_inside(shape: shapely.MultiPolygon, lat_deg: Floats) -> tuple[Ints, Floats]:
    """Return where rising parallels run inside a shape: which one, and the west and east (2, n).

    The work grows with the outline and not with its box, which for islands is mostly sea.
    """
    points, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(shape)), return_index=True
    )
    is_edge = ring[:-1] == ring[1:]
    (tail_x, tail_y), (head_x, head_y) = points[:-1][is_edge].T, points[1:][is_edge].T
    first, stop = np.searchsorted(lat_deg, np.sort([tail_y, head_y], axis=0))
    edge, k = ragged_range(stop - first)
    row = first[edge] + k
    along = (lat_deg[row] - tail_y[edge]) / (head_y - tail_y)[edge]
    lon_deg = tail_x[edge] + along * (head_x - tail_x)[edge]
    order = np.lexsort((lon_deg, row))
    return row[order][::2], lon_deg[order].reshape(-1, 2).T
