"""What the page draws, as lines of whole hundredths of a degree."""

from typing import Any

import numpy as np
import shapely

from aosl.arrays import Columns, Floats, direction, norm, ragged_range
from aosl.astro.ellipsoid import fixed_to_geodetic
from aosl.chunks import row_count, take
from aosl.fields.instants import look_at_rows
from aosl.fields.observers import Observers
from aosl.geometry.areas import Cap, Prism, SphericalPolygon, geometry_of
from aosl.geometry.region import along_arcs, axes_about
from aosl.model.bodies import Ellipsoid
from aosl.model.request import Request
from aosl.model.targets import Area, Group, HorizonDirection, Pointing, Site, Target
from aosl.observer.look import horizon_deg
from aosl.reports.html.field_paths import across_fields, rectangle_drawing
from aosl.reports.html.seams import without_seams
from aosl.scene import Scene
from aosl.tracking.ground import earth_fixed_km, has_swath, targets_of, window_shapes
from aosl.wording import printable

LONGEST_TRACK_S = 86400.0
_STEP_S = 90.0
_STEP_RAD = 0.02  # Along an outline.
_FEWEST_POINTS = 25  # Of one track.
_MOST_POINTS = 250_000  # Of all tracks, beyond their fewest.
_MOST_SWATH_S = 30 * 86400.0  # Of all windows together.
_SWATH_TOLERANCE_KM = 1.0  # About a hundredth of a degree.
_FIELD_RADIUS = 100  # As in field.js.


def line(lat_deg: Floats, lon_deg: Floats) -> list[int]:
    """Return x and y of a line's first point, then of each step. Points that are NaN drop out.

    Longitude, or azimuth, runs on past a full turn rather than jump.
    """
    known = ~np.isnan(lat_deg + lon_deg)
    points = np.rint(100 * np.column_stack([lon_deg, lat_deg])[known]).astype(np.int64)
    steps = np.diff(points, axis=0, prepend=0)
    steps[1:, 0] -= 36000 * np.rint(steps[1:, 0] / 36000).astype(np.int64)
    flat: list[int] = steps.ravel().tolist()
    return flat


def target_drawing(request: Request, target: Target) -> dict[str, Any]:
    """Return a target's name and what stands for it on the map: for a group, its members."""
    places = _places(request, target)
    drawing: dict[str, Any] = {
        "name": printable(target.name),
        "borders": [
            line(*border.T)
            for one in places
            for border in without_seams(outline_lat_lon_deg(one, request.ellipsoid))
        ],
        "sites": [_site(one) for one in places if isinstance(one, Site) and one.body == "earth"],
    }
    if isinstance(target, Pointing):
        drawing["onHorizon"] = isinstance(target.centre, HorizonDirection)
        if target.rectangle:
            drawing["rectangle"] = rectangle_drawing(target)
        elif target.radius_deg is None:
            drawing["disc"] = "sun" if target.centre == "sun" else "body"
    return drawing


def tracks(scene: Scene, windows: Columns) -> dict[str, list[Any]]:
    """Return each window's lines: across its station's sky, over the ground and across a field."""
    duration_s = np.minimum(windows["duration_s"], LONGEST_TRACK_S)
    wanted = np.ceil(duration_s / _STEP_S)
    share = min(1.0, _MOST_POINTS / wanted.sum(initial=1.0))
    counts = np.maximum(wanted * share, _FEWEST_POINTS).astype(np.int64)
    window, point = ragged_range(counts)
    time_s = windows["aos"][window] + duration_s[window] * point / (counts[window] - 1)
    satellite, target = windows["satellite"][window], windows["target"][window]

    def by_window(values: Floats) -> list[Floats]:
        return np.split(values, np.cumsum(counts), axis=1)[:-1]

    angles = ("elevation_deg", "azimuth_deg")
    sky, _ = look_at_rows(Observers(scene), satellite, target, time_s, angles)
    position_km = earth_fixed_km(scene, satellite, time_s)
    ground_deg = np.degrees(fixed_to_geodetic(scene.almanac.radii_km("earth"), position_km)[:2])
    return {
        "sky": [line(*part) for part in by_window(np.array([sky[name] for name in angles]))],
        "ground": [line(*part) for part in by_window(ground_deg)],
        "field": list(map(_field, by_window(across_fields(scene, satellite, target, time_s)))),
    }


def swaths(scene: Scene, windows: Columns) -> list[list[list[int]] | None]:
    """Return the rings of each window's swath, if any, or None once the page has no more room."""
    duration_s = np.minimum(windows["duration_s"], LONGEST_TRACK_S)
    drawn = windows | {"duration_s": duration_s, "los": windows["aos"] + duration_s}
    wanted = np.array(list(map(has_swath, targets_of(scene, windows))), bool)
    rings: list[list[list[int]] | None] = [None if one else [] for one in wanted]
    rows = np.flatnonzero(wanted & (np.cumsum(duration_s * wanted) <= _MOST_SWATH_S))
    shapes = window_shapes(scene, take(drawn, rows), _SWATH_TOLERANCE_KM)
    for row, shape in zip(rows, shapes, strict=True):
        # `line` would take an edge that spans the map for no step at all.
        parts = shapely.get_parts(shapely.segmentize(shapely.simplify(shape, 0.01), 90))
        rings[row] = [line(*shapely.get_coordinates(r).T[::-1]) for r in shapely.get_rings(parts)]
    return rings


def skies(scene: Scene, windows: Columns) -> tuple[list[dict[str, Any]], list[int | None]]:
    """Return the distinct limits of the sky plots, and which of them each window has."""
    numbers: dict[object, int] = {}
    limits: list[dict[str, Any]] = []
    chosen: list[int | None] = [None] * row_count(windows)
    for row, site in enumerate(targets_of(scene, windows)):
        if isinstance(site, Site) and not isinstance(site, Pointing):
            keyhole, sector = site.max_elevation_deg, (site.min_azimuth_deg, site.max_azimuth_deg)
            key = id(site.mask), site.min_elevation_deg, keyhole, sector
            if key not in numbers:
                limits.append({"horizon": _horizon(site), "keyhole": keyhole, "sector": sector})
            chosen[row] = numbers.setdefault(key, len(numbers))
    return limits, chosen


def _places(request: Request, target: Target) -> list[Target]:
    if not isinstance(target, Group):
        return [target]
    members = (request.searched_targets[index] for index in target.members)
    return list(dict.fromkeys(one for member in members for one in _places(request, member)))


def _site(site: Site) -> dict[str, Any]:
    return {
        "name": printable(site.station if isinstance(site, Pointing) else site.name),
        "isPoint": site.kind == "earth_point",
        "at": [(site.lon_deg + 180) % 360 - 180, -site.lat_deg],
    }


def _field(places: Floats) -> dict[str, Any] | None:
    x, y, radius_deg, zenith_deg = places[:, ~np.isnan(places[0])]
    if not len(x):
        return None
    return {
        "path": line(_FIELD_RADIUS * y, _FIELD_RADIUS * x),
        "radius": round(radius_deg[len(x) // 2], 7),
        "zenith": round(zenith_deg[len(x) // 2], 1),
    }


def _horizon(station: Site) -> list[int]:
    """Return the horizon in force, with a point on either side of each corner of the mask."""
    azimuth_deg = np.arange(0.0, 361, 2)
    if station.mask is not None:
        corners_deg = station.mask.azimuth_deg
        azimuth_deg = np.unique(np.concatenate([azimuth_deg, corners_deg, corners_deg - 1e-6]))
    return line(horizon_deg(station, azimuth_deg), azimuth_deg)


def outline_lat_lon_deg(area: Target, ellipsoid: Ellipsoid) -> list[Floats]:
    """Return closed rings (n, 2) with the inside on their left; none unless it is an Earth area."""
    if not isinstance(area, Area) or area.frame != "earth":
        return []
    radii_km = np.array(ellipsoid.radii_km)[:, None]
    match geometry_of(area, ellipsoid, []):
        case Cap(axis, half_angle_rad, _):
            bearing_rad = np.linspace(0, 2 * np.pi, 180, endpoint=False)
            lat_rad = np.full_like(bearing_rad, np.pi / 2 - half_angle_rad)
            rings = [axes_about(axis).T @ direction(lat_rad, bearing_rad)]
        case SphericalPolygon(region, _):
            rings = [along_arcs(ring, _STEP_RAD) for ring in region.rings]
        case Prism() as prism:
            rings = [_foot_of_walls(prism, ring, radii_km) for ring in prism.section.rings]
    return [_geodetic_deg(np.hstack([ring, ring[:, :1]]), radii_km) for ring in rings]


def _foot_of_walls(prism: Prism, ring: Floats, radii_km: Floats) -> Floats:
    x, y, z = along_arcs(ring, _STEP_RAD)
    across_km = prism.axes[:2].T @ (prism.depth_km * np.array([x, y]) / z)
    # The ellipsoid is a unit sphere once scaled; each wall is followed out along the axis to it.
    start, axis = across_km / radii_km, prism.axes[2, :, None] / radii_km
    along = (start * axis).sum(axis=0) / norm(axis)
    to_surface = np.sqrt(np.maximum(along**2 + 1 - norm(start) ** 2, 0)) - along
    foot_km: Floats = across_km + prism.axes[2, :, None] * to_surface / norm(axis)
    return foot_km


def _geodetic_deg(directions: Floats, radii_km: Floats) -> Floats:
    x, y, z = directions / radii_km**2
    lat_rad, lon_rad = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
    return np.column_stack([np.degrees(lat_rad), np.degrees(lon_rad)])
