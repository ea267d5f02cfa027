"""What lies beneath each window: its ground track, or the swath of its sensor."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from aosl.arrays import Columns, Floats, Ints, groups, nan_column, norm, unit
from aosl.astro.ellipsoid import foot_km, surface_km
from aosl.chunks import take
from aosl.conditions.reach import Widening
from aosl.geometry.sweep import SLACK, path_on_map, refined, swept_area
from aosl.model.targets import Area, Point, Target
from aosl.scene import Scene
from aosl.tracking.paths import LONGEST_STEP_RAD, earth_fixed_states, first_samples
from aosl.tracking.strips import looks_aside, strip_parts

_TOLERANCE_KM = 0.1  # Once for the steps of a track, and once for their bending on the map.
_BATCH_S = 2e5  # So much of the windows is sampled at once.
_GRID_DEG = 1e-6


def window_shapes(
    scene: Scene, windows: Columns, tolerance_km: float = _TOLERANCE_KM
) -> Iterator[BaseGeometry]:
    """Yield each window's swath if it has one, else its ground track, in longitude and latitude.

    A swath is all the ground that is within reach at some moment or, for a sensor that looks to the
    side, its strip. A track's longitudes may run on past 180. The shape is empty if the satellite
    has no known place over the Earth.
    """
    tolerance_rad = tolerance_km / scene.request.ellipsoid.radius_km
    for _, rows in groups(np.cumsum(windows["duration_s"]) // _BATCH_S):
        batch = take(windows, rows)
        paths = _Paths(scene, batch)
        strips = _strips(scene, batch, paths.targets, tolerance_rad)
        for window, (path, reach_rad) in enumerate(paths.sampled(tolerance_rad)):
            if path.shape[1] < 2:
                yield shapely.LineString()
            elif window in strips:
                yield shapely.set_precision(shapely.union_all(strips[window]), _GRID_DEG)
            elif has_swath(paths.targets[window]):
                swath = swept_area(path, reach_rad, paths.radii_km, tolerance_rad)
                yield shapely.set_precision(swath, _GRID_DEG)  # Plain rounding could tangle it.
            else:
                yield path_on_map(path, paths.radii_km, tolerance_rad)


def targets_of(scene: Scene, windows: Columns) -> list[Target]:
    """Return each window's target, with the values that hold for its satellite."""
    pairs = zip(windows["target"].tolist(), windows["satellite"].tolist(), strict=True)
    targets = scene.request.searched_targets
    return [targets[target].for_satellite(satellite) for target, satellite in pairs]


def has_swath(target: Target) -> bool:
    return any(_sensor(target))


def earth_fixed_km(scene: Scene, satellite: Ints, time_s: Floats) -> Floats:
    """Return satellites' positions (3, n) from the Earth's centre, or NaN where none is known."""
    return earth_fixed_states(scene, satellite, time_s)[0]


def _strips(
    scene: Scene, windows: Columns, targets: list[Target], tolerance_rad: float
) -> dict[int, list[BaseGeometry]]:
    """Return the parts of the strip of each window that has one, by the window's row."""
    rows = [row for row, one in enumerate(targets) if has_swath(one) and looks_aside(one)]
    if not rows:
        return {}
    own = take(windows, np.array(rows)), [targets[row] for row in rows]
    return dict(zip(rows, strip_parts(scene, *own, tolerance_rad), strict=True))


def _sensor(target: Target) -> tuple[float | None, float | None]:
    """Return the swath (km) and the greatest angle off nadir (deg) with which a target is seen."""
    if isinstance(target, Point | Area):
        return target.swath_km or None, target.max_off_nadir_deg
    return None, None


class _Paths:
    """The subsatellite points of some windows, and how far their sensors reach from there.

    A sample has six rows: its window, its time, the unit vector to the point, and the reach (rad).
    """

    def __init__(self, scene: Scene, windows: Columns) -> None:
        self._scene, self._windows = scene, windows
        self.targets, self.radii_km = targets_of(scene, windows), scene.almanac.radii_km("earth")
        self._swath_km, self._off_nadir_deg = map(
            nan_column, zip(*map(_sensor, self.targets), strict=True)
        )
        # A track is geodetic. A swath lies about the point that the search measured it from.
        self._geocentric = np.array(
            [has_swath(t) and getattr(t, "subpoint", None) != "geodetic" for t in self.targets]
        )

    def sampled(self, tolerance_rad: float) -> Iterator[tuple[Floats, Floats]]:
        """Yield each window's points (3, n) and reaches (n,), in steps that are nearly straight."""

        def halve(tail: Floats, head: Floats) -> tuple[Floats, Floats]:
            middle = self._at(tail[0].astype(np.int64), (tail[1] + head[1]) / 2)
            error_rad = norm(middle[2:5] - unit(tail[2:5] + head[2:5]))
            error_rad += np.abs(middle[5] - (tail[5] + head[5]) / 2) - SLACK * middle[5]
            is_long = norm(head[2:5] - tail[2:5]) > LONGEST_STEP_RAD
            return middle, np.where(is_long, np.inf, error_rad)

        first = self._at(*first_samples(self._windows["aos"], self._windows["los"]))
        samples = refined(first, halve, tolerance_rad)
        for _, rows in groups(samples[0]):
            known = samples[:, rows[~np.isnan(samples[2, rows])]]
            yield known[2:5], known[5]

    def _at(self, window: Ints, time_s: Floats) -> Floats:
        position_km = earth_fixed_km(self._scene, self._windows["satellite"][window], time_s)
        ground_km = surface_km(self.radii_km, position_km)
        widening = Widening(
            self._swath_km[window] / 2 / norm(ground_km), np.radians(self._off_nadir_deg[window])
        )
        reach_rad = widening.angle_rad(norm(position_km) / norm(ground_km))
        point_km = np.where(
            self._geocentric[window], ground_km, foot_km(self.radii_km, position_km)
        )
        return np.vstack([window, time_s, unit(point_km), reach_rad])
