"""Telling an outline that crosses itself from one with the slivers of real map data."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from aosl.arrays import Floats
from aosl.geometry.region import OutlineError

SLIVER_KM = 0.020

Scale: TypeAlias = Callable[[float, float], tuple[float, float]]
"""Gives the kilometres in one unit of x and of y, at a point of the plane."""


class CrossingError(OutlineError):
    """The ring crosses itself near `point`, in the plane's own coordinates."""

    def __init__(self, point: tuple[float, float]) -> None:
        super().__init__(point)
        self.point = point


def no_area() -> OutlineError:
    return OutlineError(
        "its outline encloses no area", "give at least three vertices that are not in a line"
    )


def crossed_near(lat_deg: float, lon_deg: float) -> OutlineError:
    return OutlineError(
        f"its outline crosses itself near ({lat_deg:.4f}, {lon_deg:.4f})",
        "list the vertices in order round the outline, or split it into separate shapes",
    )


def inside_of(ring: Floats, scale_km: Scale) -> BaseGeometry:
    """Return what a ring (n, 2) encloses, less any slivers that it winds the wrong way round."""
    if len(ring) < 3:
        return shapely.Polygon()
    polygon = shapely.Polygon(ring)
    if polygon.is_valid:
        return polygon
    faces = list(shapely.polygonize([shapely.node(polygon.exterior)]).geoms)
    if not faces:
        return shapely.Polygon()
    windings = [_winding(ring, face.point_on_surface()) for face in faces]
    sense = max(zip(faces, windings, strict=True), key=lambda f: f[0].area * (f[1] != 0))[1]
    for face, winding in zip(faces, windings, strict=True):
        if winding not in (0, sense) and not _is_sliver(face, scale_km):
            raise CrossingError(_crossing_on(face, ring))
    return shapely.union_all([f for f, w in zip(faces, windings, strict=True) if w * sense > 0])


def _winding(ring: Floats, point: shapely.Point) -> int:
    tail = (ring[:, 0] - point.x) + 1j * (ring[:, 1] - point.y)
    return round(float(np.angle(np.roll(tail, -1) * tail.conj()).sum()) / (2 * np.pi))


def _is_sliver(face: BaseGeometry, scale_km: Scale) -> bool:
    centre = face.centroid
    face_km = shapely.transform(face, lambda xy: xy * scale_km(centre.x, centre.y))
    return bool(face_km.buffer(-SLIVER_KM / 2).is_empty)


def _crossing_on(face: BaseGeometry, ring: Floats) -> tuple[float, float]:
    """Return a corner of the face that is no vertex of the ring, if it has one."""
    vertices = set(map(tuple, ring.tolist()))
    corners = [(x, y) for x, y in shapely.get_coordinates(face).tolist()]
    return next((corner for corner in corners if corner not in vertices), corners[0])
