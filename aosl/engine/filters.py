"""Filters, which drop whole windows by one of their fields."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aosl.arrays import Bools, Columns
from aosl.chunks import row_count, take
from aosl.engine.partition import Partition
from aosl.engine.stats import Stats
from aosl.fields.field import AtInstant
from aosl.fields.windows import WINDOW_FIELDS
from aosl.model.request import Request
from aosl.model.targets import is_flat_area
from aosl.scene import Scene


class Filter(NamedTuple):
    """How a filter that `model/targets.py` declares is applied.

    Attributes:
        field: The field of a window that it tests.
        drops: Given values of that field and their limits, says which windows to drop.
        only_for: Gives the satellites that it can judge, if not all. The others keep their windows.
        over_areas: How it judges an Earth area, which does not have its field. The window is kept
            if one and the same point of the area passes all the filters that are named here.
    """

    field: str
    drops: Callable[[NDArray[Any], NDArray[Any]], Bools]
    only_for: Callable[[Request], Iterable[int]] | None = None
    over_areas: tuple[str, ...] = ()


FILTERS = {
    "min_duration_s": Filter("duration_s", np.less),
    "min_peak_elevation_deg": Filter("max_elevation_deg", np.less),
    "direction": Filter("direction", np.not_equal),
    "look": Filter("look", np.not_equal, over_areas=("look",)),
    "min_off_nadir_deg": Filter("off_nadir_deg", np.less, over_areas=("look", "min_off_nadir_deg")),
    "max_magnitude": Filter(
        "magnitude",
        lambda magnitude, limit: ~(magnitude <= limit),  # In shadow it is NaN, which is dropped.
        only_for=lambda request: request.standard_magnitudes,
    ),
    "min_covered_percent": Filter("covered_percent", np.less),  # The slowest, and so the last.
}


class Filters:
    """The filters that a run uses, each with a table of its limits (fleets, targets).

    A limit of NaN means that the target does not apply the filter to that fleet.
    """

    def __init__(self, partition: Partition) -> None:
        self._scene, self._fleet = partition.scene, partition.fleet
        targets = partition.scene.request.searched_targets
        examples = np.unique(partition.fleet, return_index=True)[1].tolist()
        self._is_area = np.array(list(map(is_flat_area, targets)), bool)
        self._limits = {}
        for key in FILTERS:
            if any(target.applies(key) for target in targets):
                limits = [
                    [t.per_satellite(key).get(i, t.limit(key)) for t in targets] for i in examples
                ]
                # A limit in words becomes the number that stands for it in the column.
                words = WINDOW_FIELDS[FILTERS[key].field].either or ()
                numbers = dict(zip(words, (-1.0, 1.0), strict=False))
                self._limits[key] = np.array(
                    [list(map(numbers.get, row, row)) for row in limits], float
                )

    @property
    def measures(self) -> tuple[str, ...]:
        """The measures that they need. A field that is read at an instant needs the peak's time."""
        fields = [WINDOW_FIELDS[FILTERS[key].field] for key in self._limits]
        return tuple(
            "max_elevation_time" if isinstance(field.origin, AtInstant) else field.name
            for field in fields
        )

    def applied(self, windows: Columns, stats: Stats) -> Columns:
        """Return the windows that pass every filter, and count those that do not."""
        scene = self._scene
        for key, limits in self._limits.items():
            field, drops, only_for, over_areas = FILTERS[key]
            limit = limits[self._fleet[windows["satellite"]], windows["target"]]
            if only_for:
                limit[~np.isin(windows["satellite"], list(only_for(scene.request)))] = np.nan
            tested, dropped = ~np.isnan(limit), np.zeros(row_count(windows), bool)
            if over_areas and (of_areas := tested & self._is_area[windows["target"]]).any():
                from aosl.engine.imaged import can_image

                dropped[of_areas] = ~can_image(scene, take(windows, of_areas), over_areas)
                tested &= ~of_areas
            values = with_fields(scene, take(windows, tested), [field])[field]
            dropped[tested] = drops(values, limit[tested])
            reported = windows["target"][dropped] < len(scene.request.targets)
            if reported.any():
                stats.filtered[key] += int(reported.sum())
            if not reported.all():
                stats.members_filtered_by.add(key)
            if dropped.any():
                windows = take(windows, ~dropped)
        return windows


def with_fields(scene: Scene, windows: Columns, fields: Iterable[str]) -> Columns:
    """Return the windows with any further fields: the share covered, and those of an instant."""
    missing = set(fields) - set(windows)
    if "covered_percent" in missing:
        from aosl.engine.imaged import covered_percent

        windows = windows | {"covered_percent": covered_percent(scene, windows)}
    if not (missing := missing - set(windows)):
        return windows
    from aosl.fields.instants import window_columns

    return windows | window_columns(scene, windows, missing)
