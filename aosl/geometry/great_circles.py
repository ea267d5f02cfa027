"""Outlines whose edges are great circles, and that mean their smaller side."""

from collections.abc import Callable, Sequence

import numpy as np

from aosl.arrays import Floats, angle_between_rad, direction
from aosl.geometry.planar import CrossingError, crossed_near, inside_of, no_area
from aosl.geometry.region import (
    OutlineError,
    Region,
    along_arcs,
    axes_about,
    central_direction,
    clear_lat_lon_rad,
    clearance_rad,
    edges_of,
    smaller_sides,
)

_EARTH_RADIUS_KM = 6371.0
_LEAST_AREA_KM2 = 1e-8


def great_circle_region(
    parts: Sequence[Sequence[Floats]], directions: Callable[[Floats], Floats]
) -> Region:
    """Return the region of parts whose rings `directions` turns into unit vectors (3, n)."""
    return smaller_sides([[_checked(ring, directions(ring)) for ring in part] for part in parts])


def _checked(written: Floats, ring: Floats) -> Floats:
    """Return the ring if it bounds an area, else say at which written vertex it fails."""
    if (angle_between_rad(*edges_of([ring])) > np.pi - 1e-6).any():
        raise OutlineError(
            "two neighbouring vertices are opposite each other, so any great circle joins them",
            "add a vertex between them",
        )
    # A stereographic map shows any ring whole, if its far point is clear of the ring.
    far_points = [-central_direction(ring), direction(*clear_lat_lon_rad([ring]))]
    axes = axes_about(-max(far_points, key=lambda point: clearance_rad([ring], point)))
    x, y, z = axes @ along_arcs(ring, 0.002)
    plane_km = 2 * _EARTH_RADIUS_KM * np.column_stack([x, y]) / (1 + z[:, None])
    try:
        inside = inside_of(plane_km, lambda x_km, y_km: (1.0, 1.0))
    except CrossingError as error:
        u, v = np.array(error.point) / (2 * _EARTH_RADIUS_KM)
        crossing = np.array([2 * u, 2 * v, 1 - u * u - v * v]) @ axes
        raise crossed_near(*written[np.argmax(crossing @ ring), :2]) from None
    if inside.area < _LEAST_AREA_KM2:
        raise no_area()
    return ring
