"""What a window images of its Earth circle or polygon: whether any of it, and what share."""

from collections.abc import Callable, Collection, Iterator, Sequence
from copy import copy
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from aosl.arrays import Bools, Columns, Floats, Ints, groups
from aosl.chunks import row_count, take
from aosl.geometry.cells import EqualAreaMap
from aosl.geometry.footprint import footprint
from aosl.model.targets import Area, Circle, Target, is_flat_area
from aosl.scene import Scene
from aosl.tracking.ground import has_swath, targets_of, window_shapes
from aosl.tracking.strips import looks_aside, strip_parts

_TOLERANCE_KM = 0.02
_OUTLINE_TOLERANCE_KM = 0.002
_LEAST_RADIUS_KM = 0.001  # A smaller circle could vanish on the map.
_LOWEST_KM_PER_DEG = 3.0  # The ground in one degree off nadir, from the lowest orbit.
_BATCH_S = 1e5  # So much of the windows is sampled at once.
_BATCH_WINDOWS = 500


class _Ground(NamedTuple):
    shape: shapely.MultiPolygon
    area_km2: float


_GROUNDS: WeakKeyDictionary[Target, _Ground] = WeakKeyDictionary()
"""Each area on the map. One is slow to build, and every slab needs it."""


def can_image(scene: Scene, windows: Columns, keys: Collection[str]) -> Bools:
    """Say in which windows of Earth areas some part of the area would have a window as a point.

    Of `look` and `min_off_nadir_deg`, only the `keys` are applied. A satellite with no reach has
    no strip, and keeps its windows.
    """
    ignored = dict.fromkeys({"look", "min_off_nadir_deg"} - set(keys))
    targets = [copy(target) for target in targets_of(scene, windows)]
    for target in targets:
        vars(target).update(ignored)
    imaged = np.ones(row_count(windows), bool)
    for row, parts in _strips(scene, windows, targets):
        imaged[row] = shapely.intersects(_ground(scene, windows["target"][row]).shape, parts).any()
    return imaged


def covered_percent(scene: Scene, windows: Columns) -> Floats:
    """Return the share of each window's area that is within its sensor's reach at some moment.

    It is NaN unless the target is an Earth circle or polygon and the satellite has a reach there.
    """
    percent = np.full(row_count(windows), np.nan)
    is_area = np.array(list(map(is_flat_area, scene.request.searched_targets)), bool)
    of_areas = np.flatnonzero(is_area[windows["target"]])
    windows, chart = take(windows, of_areas), EqualAreaMap(scene.request.ellipsoid)
    for row, reached in _reaches(scene, windows):
        shape, area_km2 = _ground(scene, windows["target"][row])
        percent[of_areas[row]] = 100 * chart.area_km2(shape.intersection(reached)) / area_km2
    # Rounded as it is reported, so that all of an area is exactly 100.
    return percent.clip(0, 100).round(4)


def _reaches(scene: Scene, windows: Columns) -> Iterator[tuple[int, BaseGeometry]]:
    """Yield the row of each window that has a reach, and the ground within it."""
    targets = targets_of(scene, windows)
    for row, parts in _strips(scene, windows, targets):
        shape = _ground(scene, windows["target"][row]).shape
        yield row, shapely.union_all([part for part in parts if shape.intersects(part)])
    for rows, km in _batches(windows, targets, lambda t: has_swath(t) and not looks_aside(t)):
        yield from zip(rows.tolist(), window_shapes(scene, take(windows, rows), km), strict=True)


def _strips(
    scene: Scene, windows: Columns, targets: Sequence[Target]
) -> Iterator[tuple[int, list[BaseGeometry]]]:
    """Yield the row of each window that has a strip, and the parts of that strip."""
    for rows, tolerance_km in _batches(windows, targets, lambda t: has_swath(t) and looks_aside(t)):
        own, tolerance_rad = take(windows, rows), tolerance_km / scene.request.ellipsoid.radius_km
        parts = strip_parts(scene, own, [targets[k] for k in rows], tolerance_rad, as_points=True)
        yield from zip(rows.tolist(), parts, strict=True)


def _batches(
    windows: Columns, targets: Sequence[Target], wanted: Callable[[Target], bool]
) -> Iterator[tuple[Ints, float]]:
    """Yield the rows whose targets are wanted, some at a time, with their tolerance."""
    tolerance_km = np.array([_tolerance_km(one) if wanted(one) else 0.0 for one in targets])
    for own_km in np.unique(tolerance_km[tolerance_km > 0]).tolist():
        rows = np.flatnonzero(tolerance_km == own_km)
        effort_s = windows["duration_s"][rows] + _BATCH_S / _BATCH_WINDOWS
        for _, some in groups(np.cumsum(effort_s) // _BATCH_S):
            yield rows[some], own_km


def _tolerance_km(area: Target) -> float:
    """Return how true the edges of the reach must be: to a thousandth of a narrow one."""
    assert isinstance(area, Area)
    half_swath_km = (area.swath_km or np.inf) / 2
    reach_km = min(half_swath_km, (area.max_off_nadir_deg or np.inf) * _LOWEST_KM_PER_DEG)
    return float(np.clip(reach_km / 1000, 1e-4, _TOLERANCE_KM))


def _ground(scene: Scene, number: int) -> _Ground:
    target, ellipsoid = scene.request.searched_targets[number], scene.request.ellipsoid
    if target not in _GROUNDS:
        area = copy(target)
        assert isinstance(area, Area)
        if isinstance(area, Circle):
            radius_km = area.radius_km or np.radians(area.radius_deg or 0) * ellipsoid.radius_km
            if radius_km < _LEAST_RADIUS_KM:
                area.radius_km, area.radius_deg = _LEAST_RADIUS_KM, None
        # The search has given the outline's warnings.
        shape = footprint(area, ellipsoid, [], _OUTLINE_TOLERANCE_KM / ellipsoid.radius_km)
        shapely.prepare(shape)
        _GROUNDS[target] = _Ground(shape, EqualAreaMap(ellipsoid).area_km2(shape))
    return _GROUNDS[target]
