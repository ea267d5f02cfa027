"""The ground that an Earth circle or polygon takes up, on a map of longitude and latitude."""

import numpy as np
import shapely

from aosl.arrays import Bools, Floats, angle_between_rad, direction, ragged_range, unit
from aosl.astro.ellipsoid import fixed_to_geodetic, geodetic_to_fixed_km, surface_km
from aosl.errors import Notice
from aosl.geometry.antimeridian import WORLD, cut_at_antimeridian, unbroken_line
from aosl.geometry.areas import Cap, Prism, SphericalPolygon, geometry_of
from aosl.geometry.polygon_index import PolygonIndex
from aosl.geometry.region import along_arcs, axes_about, edges_of
from aosl.geometry.sweep import lines_on_map
from aosl.model.bodies import Ellipsoid
from aosl.model.targets import Area

_STEPS = 1000  # Round an outline. On the map, they follow an edge even as it bends round a pole.
_GRID_DEG = 1e-10  # Snapping to it closes the gaps that rounding leaves, as at the antimeridian.


def footprint(
    area: Area, ellipsoid: Ellipsoid, notices: list[Notice], tolerance_rad: float | None = None
) -> shapely.MultiPolygon:
    """Return an area without its swath, in geodetic degrees, cut at the antimeridian.

    Its rings divide the map into faces, and the search's own test tells which are inside. So holes,
    poles and parts that overlap need no cases of their own.

    With a tolerance, vertices are added until the edges are so true, even beside a pole.
    """
    geometry = geometry_of(area, ellipsoid, notices)
    assert not isinstance(geometry, Prism)
    radii_km = ellipsoid.radii_km
    lines: list[shapely.Geometry] = [WORLD.boundary]
    rings = [np.hstack([ring, ring[:, :1]]) for ring in _rings(geometry, tolerance_rad)]
    if tolerance_rad and rings:
        borders = lines_on_map(rings, radii_km, tolerance_rad)
    else:
        places = (fixed_to_geodetic(radii_km, surface_km(radii_km, ring)) for ring in rings)
        borders = [unbroken_line(*np.degrees(place[:2])) for place in places]
    for border in borders:
        lines += cut_at_antimeridian(border)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=_GRID_DEG)]))

    # Each face is tested far from its edges, which only approximate the true ones.
    deepest = shapely.get_point(shapely.maximum_inscribed_circle(faces), 0)
    lon_rad, lat_rad = np.radians(shapely.get_coordinates(deepest)).T
    inside = _contains(geometry, unit(geodetic_to_fixed_km(radii_km, lat_rad, lon_rad, 0.0)))
    return shapely.MultiPolygon(list(shapely.get_parts(shapely.union_all(faces[inside]))))


def _rings(geometry: Cap | SphericalPolygon, tolerance_rad: float | None) -> list[Floats]:
    """Return the boundary as rings of unit vectors (3, n), in short steps."""
    if isinstance(geometry, Cap):
        # The chords of n steps fall short of a circle by its radius times (pi / n)² / 2.
        needed = np.pi * np.sqrt(np.sin(geometry.half_angle_rad) / 2 / (tolerance_rad or np.inf))
        steps = max(_STEPS, int(needed))
        lat_rad = np.full(steps, np.pi / 2 - geometry.half_angle_rad)
        ring = direction(lat_rad, np.linspace(0, 2 * np.pi, steps, endpoint=False))
        return [axes_about(geometry.axis).T @ ring] if geometry.half_angle_rad < np.pi else []
    rings, midpoints = geometry.region.rings, geometry.region.midpoints
    step_rad = angle_between_rad(*edges_of(rings)).sum() / _STEPS
    if tolerance_rad:  # A chord strays from a great circle by an eighth of its length squared.
        step_rad = min(step_rad, np.sqrt(8 * tolerance_rad))
    if midpoints is None:
        return [along_arcs(ring, step_rad) for ring in rings]
    by_ring = np.split(
        midpoints, np.cumsum([ring.shape[1] for ring in rings[:-1]], dtype=int), axis=1
    )
    return [_along_bent_edges(*pair, step_rad) for pair in zip(rings, by_ring, strict=True)]


def _along_bent_edges(ring: Floats, middle: Floats, step_rad: float) -> Floats:
    """Return points on the parabola through the ends and the middle of each edge."""
    tail, head = edges_of([ring])
    count = np.ceil(angle_between_rad(tail, head) / step_rad).astype(np.int64)
    edge, k = ragged_range(count)
    t = k / count[edge]
    bend = 4 * middle - 2 * (tail + head)
    return unit((1 - t) * tail[:, edge] + t * head[:, edge] + t * (1 - t) * bend[:, edge])


def _contains(geometry: Cap | SphericalPolygon, directions: Floats) -> Bools:
    if isinstance(geometry, Cap):
        return angle_between_rad(geometry.axis[:, None], directions) <= geometry.half_angle_rad
    return PolygonIndex([geometry.region]).contains(np.zeros(directions.shape[1], int), directions)
