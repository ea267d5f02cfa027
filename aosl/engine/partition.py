"""The division of a run into tasks, each one batch of satellites in one slab of time.

The division depends only on the request, so a result is the same with any number of workers.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from aosl.arrays import Ints
from aosl.astro.timescales import DAY_S
from aosl.engine.batch import Options, Pair
from aosl.engine.target_set import TargetSet, target_sets
from aosl.engine.targets import Context, View, handler_of
from aosl.engine.task import Task
from aosl.errors import Notice
from aosl.model.request import Request
from aosl.model.satellites import ElementSet, Satellite
from aosl.model.targets import Link, Site, Target
from aosl.orbits.segment import AnalyticSegment, Orbit
from aosl.scene import Scene

# The unit of work is the search of one satellite against one plain station for one day, in which
# a low orbit has about five windows.
_PROPAGATION_WORK = 6  # To propagate and fit one satellite for one view, for a day.
_SECONDS_PER_WORK = 5e-5
_TASK_WORK = 3000  # The work of a task: enough to dwarf NumPy's overhead for each call.
# The size of a large slab. Its windows are all in memory at once, to be sorted, which favours short
# slabs. The time about each boundary between two slabs is searched twice, which favours long ones.
_SLAB_STATION_DAYS = 250_000
_MOST_SLABS_A_DAY = 24
# The pairs of links are ordered in blocks of so many near ends by so many far ends, so that the
# pairs of one batch involve few satellites, each of which must be fitted.
_TILE = 16

_Item = TypeVar("_Item")


class Partition(NamedTuple):
    """A scene divided into tasks: every batch is searched in every slab of time.

    Attributes:
        fleet: The number of each satellite's fleet.
        targets: For each fleet, the sets of targets that serve it.
        batches: A task for each batch, without its times.
        slab_s: The length of a slab.
    """

    scene: Scene
    fleet: Ints
    targets: tuple[tuple[TargetSet, ...], ...]
    batches: tuple[Task, ...]
    slab_s: float

    @property
    def slab_ends_s(self) -> list[float]:
        """The time at which each slab ends. The first has no start, and as a rule the last no end.

        For whole passes the last ends with the span, so that later windows are not even sought.
        But a group's window may go on through later windows of its members.
        """
        request = self.scene.request
        start_s, end_s = request.searched_span_s if request.has_groups else request.span_s
        count = math.ceil((end_s - start_s - 1) / self.slab_s)
        last_s = end_s if request.whole_passes and not request.has_groups else math.inf
        return [*(start_s + slab * self.slab_s for slab in range(1, count)), last_s]

    def tasks(self, options: Options) -> Iterator[Task]:
        """Yield the tasks a slab at a time."""
        for from_s, to_s in pairwise([-math.inf, *self.slab_ends_s]):
            for batch in self.batches:
                yield batch._replace(from_s=from_s, to_s=to_s, options=options)


class Workload(NamedTuple):
    """An estimate of a request's cost, from which tasks are sized and workers are counted.

    It needs no orbit or geometry to be built. Work and passes are for one day, in units of those
    of one satellite against one plain station.

    Attributes:
        days: The length of the span.
        satellite_work: The work for one satellite, against all targets but links and legs.
        pair_work: The mean work for one pair of a link.
        daily_work, daily_passes: The totals over all satellites and pairs.
    """

    days: float
    satellite_work: float
    pair_work: float
    daily_work: float
    daily_passes: float

    @classmethod
    def of(cls, request: Request) -> "Workload":
        span_s = request.end_s - request.start_s
        selected = [satellite for satellite in request.satellites if satellite.selected]
        satellite_passes = satellite_work = link_passes = link_work = leg_work = pairs = 0.0
        views: set[View] = set()
        for target in request.searched_targets:
            if handler := handler_of(target.kind):
                passes, effort = handler.cost(target)
                passes *= _open_fraction(target, span_s)
                work = passes * (effort + 2 * bool(target.bodies_needed))
                if isinstance(target, Link):
                    pairs += len(target.sources)
                    link_passes += passes * len(target.sources)
                    link_work += (work + 1) * len(target.sources)
                elif target.is_leg:
                    leg_work += (work + _PROPAGATION_WORK) * len(target.serves or ())
                else:
                    views.add(handler.view(target))
                    satellite_passes += passes
                    satellite_work += work
        # Single element sets need no fit for each site with light time: see `_is_smooth_and_near`.
        if all(
            len(one.records) == 1 and isinstance(one.records[0], ElementSet) for one in selected
        ):
            views = {view._replace(light_time_at=None) for view in views}
        satellite_work += _PROPAGATION_WORK * sum(4 if view.light_time_at else 1 for view in views)
        return cls(
            span_s / DAY_S,
            satellite_work,
            pair_work=link_work / max(pairs, 1),
            daily_work=len(selected) * satellite_work + link_work + leg_work,
            daily_passes=len(selected) * satellite_passes + link_passes,
        )

    @property
    def seconds(self) -> float:
        """The time that the search will take on one core, roughly."""
        return self.daily_work * self.days * _SECONDS_PER_WORK


def partition_scene(scene: Scene, notices: list[Notice]) -> Partition:
    """Build and check the targets' geometry, and size the slabs and batches."""
    request, load, context = scene.request, Workload.of(scene.request), Context(scene, notices)
    sharers = set[int]()
    if any(isinstance(t, Site) and t.light_time != "none" for t in request.searched_targets):
        sharers = {orbit.satellite for orbit in scene.orbits if _is_smooth_and_near(orbit)}
    fleet = _fleet_numbers(request, sharers)
    examples = np.unique(fleet, return_index=True)[1].tolist() or [0]
    targets = tuple(target_sets(context, one, shares_fit=one in sharers) for one in examples)

    slabs_a_day = min(math.ceil(load.daily_passes / _SLAB_STATION_DAYS) or 1, _MOST_SLABS_A_DAY)
    slab_days = max(_TASK_WORK // max(load.daily_work, 1), 1) / slabs_a_day
    task_days = min(slab_days, max(load.days, 1 / _MOST_SLABS_A_DAY))
    orbit_work = load.satellite_work or _PROPAGATION_WORK * bool(request.relay_satellites)
    batches = [
        Task(fleet=number, orbits=part)
        for number, orbits in _orbits_by_fleet(scene, fleet.tolist()).items()
        for part in _in_batches(orbits, orbit_work * task_days)
    ] + [
        Task(fleet=number, pairs=part)
        for number, pairs in _pairs_by_fleet(scene, fleet.tolist()).items()
        for part in _in_batches(pairs, load.pair_work * task_days)
    ]
    slab_s = float(math.ceil(slab_days * DAY_S))
    return Partition(scene, fleet, targets, tuple(batches) or (Task(),), slab_s)


def _fleet_numbers(request: Request, kept_apart: Collection[int]) -> Ints:
    """Return each satellite's fleet, counted from zero.

    Two satellites are in one fleet if every target serves both or neither, and has the same
    settings for both. The satellites `kept_apart` share no fleet with the others.
    """
    # Many targets have the same sets and maps, so each distinct one is applied only once.
    distinctions: dict[Hashable, Mapping[int, Hashable]] = {None: dict.fromkeys(kept_apart)}
    distinctions["relays"] = {i: request.satellites[i].selected for i in request.relay_satellites}
    for target in request.searched_targets:
        if target.serves is not None and target.serves not in distinctions:
            distinctions[target.serves] = dict.fromkeys(target.serves)
        for key, values in target.by_satellite.items():
            distinctions[key, values] = values
    fleet = np.zeros(len(request.satellites), np.int64)
    for value_of in distinctions.values():
        # Number the distinct values from 1, with 0 for none, and split each fleet by that number.
        numbers, own = dict[Hashable, int](), np.zeros_like(fleet)
        own[list(value_of)] = [numbers.setdefault(v, len(numbers) + 1) for v in value_of.values()]
        fleet = np.unique(fleet * (len(numbers) + 1) + own, return_inverse=True)[1].astype(np.int64)
    return fleet


def _orbits_by_fleet(scene: Scene, fleet: Sequence[int]) -> dict[int, list[Orbit]]:
    """Return the orbits to search, by the number of their fleet."""
    satellites, by_fleet = scene.request.satellites, defaultdict[int, list[Orbit]](list)
    relays = scene.request.relay_satellites
    # Slow orbits go together, so that few batches have long windows to follow past their slab.
    for orbit in sorted(scene.orbits, key=lambda orbit: _is_low(satellites[orbit.satellite])):
        if orbit.segments and (satellites[orbit.satellite].selected or orbit.satellite in relays):
            by_fleet[fleet[orbit.satellite]].append(orbit)
    return by_fleet


def _pairs_by_fleet(scene: Scene, fleet: Sequence[int]) -> dict[int, list[Pair]]:
    """Return the pairs of satellites that links join, by the fleet of the near end."""
    pairs = [
        Pair(i, scene.orbits[source], scene.orbits[link.to])
        for i, link in enumerate(scene.request.searched_targets)
        if isinstance(link, Link)
        for source in link.sources
        if link.serves_satellite(source)
    ]
    pairs.sort(key=lambda pair: (pair.near.satellite // _TILE, pair.far.satellite // _TILE))
    by_fleet = defaultdict[int, list[Pair]](list)
    for pair in pairs:
        by_fleet[fleet[pair.near.satellite]].append(pair)
    return by_fleet


def _in_batches(items: Sequence[_Item], work_each: float) -> list[tuple[_Item, ...]]:
    """Split items, in their order, into equal batches that each have about a task's work."""
    count = min(math.ceil(len(items) * work_each / _TASK_WORK), len(items))
    return [
        tuple(items[len(items) * k // count : len(items) * (k + 1) // count]) for k in range(count)
    ]


def _open_fraction(target: Target, span_s: float) -> float:
    """Return about what share of the span must be searched for a target, given its hours.

    Each opening counts 600 s more, the length of a low pass, as any pass that overlaps it counts.
    """
    if target.hours is None:
        return 1.0
    return min(float((target.hours.end_s - target.hours.start_s + 600).sum()) / span_s, 1.0)


def _is_smooth_and_near(orbit: Orbit) -> bool:
    """Return whether a fit of an orbit can be read a light time earlier or later.

    It can if the orbit is one smooth segment, so near the Earth that light takes a second at most.
    """
    segments = orbit.wide_segments
    if len(segments) != 1 or not isinstance(segments[0], AnalyticSegment):
        return False
    return segments[0].orbiter.primary == "earth" and not segments[0].is_translunar


def _is_low(satellite: Satellite) -> bool:
    """Return whether a satellite's first record is an element set of a low orbit."""
    record = satellite.records[0]
    return isinstance(record, ElementSet) and record.mean_motion_rev_day > 11
