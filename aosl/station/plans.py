"""A station's plan: the passes that it will follow in the next day or two.

A run plans again from time to time, from fresh sources. Each new plan is an ordinary schedule in
which the passes that the station has already followed are booked.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from aosl.arrays import Columns
from aosl.astro.timescales import DAY_S
from aosl.chunks import concatenate, row_count, take
from aosl.engine.partition import partition_scene
from aosl.engine.remeasure import remeasured, retimed
from aosl.engine.run import find_windows
from aosl.errors import AoslError, InputError, Notice
from aosl.fields.observers import Observers
from aosl.fields.windows import DEFAULT_WINDOW_FIELDS, WINDOW_FIELDS
from aosl.model.request import Request
from aosl.model.satellites import Satellite
from aosl.model.schedule import BookedPass
from aosl.reports.values import to_dicts
from aosl.scene import Scene, build_scene
from aosl.scheduling.schedule import schedule
from aosl.station.sources import RunSpan, Sources, the_station
from aosl.tracking.rotator import StationPass
from aosl.wording import quote

_LONGEST_JOINED_S = 2 * 3600.0  # How far back to look for the AOS of a pass that is under way.
_EVENT_FIELDS = [WINDOW_FIELDS[name] for name in (*DEFAULT_WINDOW_FIELDS, "aos_unix", "los_unix")]


class Slot(NamedTuple):
    """What identifies a pass from one plan to the next: its satellite and its times.

    The satellite is given by number or name, as its position in the request may change.
    """

    satellite: int | str
    aos_s: float
    los_s: float
    los_clipped: bool = False

    def is_same_pass(self, other: "Slot") -> bool:
        """Say whether two slots are one pass: the same satellite, and a third of the time shared.

        New elements move a pass a little, so the times need not be equal. Any overlap would be too
        lax a test, as a pass may move onto the edge of its neighbour.
        """
        shared_s = min(self.los_s, other.los_s) - max(self.aos_s, other.aos_s)
        shorter_s = min(self.los_s - self.aos_s, other.los_s - other.aos_s)
        return self.satellite == other.satellite and shared_s >= shorter_s / 3


class ScheduledPass(NamedTuple):
    """A pass to follow. `fields` are those of its row in JSON, and those of its radio link."""

    slot: Slot
    fields: Mapping[str, Any]
    geometry: StationPass


class StationPlan(NamedTuple):
    """The passes to follow, in time order, and the request that they were planned for.

    `is_stale` means that the sources could not be read, so their last good contents were used.
    """

    request: Request
    passes: list[ScheduledPass]
    is_stale: bool = False


def first_plan(sources: Sources, notices: list[Notice]) -> StationPlan:
    """Plan the start of a run. Unlike a later plan, this fails if the sources cannot be read."""
    start_s = sources.span.start_s
    sources.latest = sources.reload(start_s, notices, is_first=True)
    return _plan(sources.latest, sources.span, start_s, None, notices)


def next_plan(
    sources: Sources, now_s: float, followed: Sequence[Slot], notices: list[Notice]
) -> StationPlan:
    """Plan from the sources as they are now or, failing that, as they last were."""
    try:
        request = sources.reload(plan_span_s(sources.span, now_s)[0], notices)
        plan = _plan(request, sources.span, now_s, followed, notices)
    except (AoslError, OSError) as error:
        message = f"planning from the sources as they last were: {failure_text(error)}"
        notices.append(Notice("stale_sources", message))
        return _plan(sources.latest, sources.span, now_s, followed, notices)._replace(is_stale=True)
    sources.latest = request
    return plan


def failure_text(error: Exception) -> str:
    """Return an error on one line, for a warning."""
    if not isinstance(error, AoslError):
        return f"{type(error).__name__}: {error}"
    return f"{f'{error.place}: ' if error.place else ''}{error.cause}; {error.fix}"


def plan_span_s(run: RunSpan, now_s: float) -> tuple[float, float]:
    """Return the span to plan: yesterday, today and tomorrow, in days from the start of the run.

    Needs and budgets are for each day, so the days must be whole. Yesterday is included because
    a gap that `max_gap_s` limits may have begun then. The end is always at least a day ahead, so a
    pass that it cuts short is planned again, whole, long before it begins.
    """
    today = math.floor((max(now_s, run.earliest_s) - run.start_s) / DAY_S)
    first = today - 1 if today > 0 else today
    return run.start_s + first * DAY_S, min(run.start_s + (today + 2) * DAY_S, run.end_s)


def _plan(
    request: Request,
    run: RunSpan,
    now_s: float,
    followed: Sequence[Slot] | None,
    notices: list[Notice],
) -> StationPlan:
    """Search and schedule the span about `now_s`. `followed` is None for a run's first plan."""
    start_s, end_s = plan_span_s(run, now_s)
    request = request._replace(start_s=start_s, end_s=end_s, whole_passes=False)
    found: list[Notice] = []
    scene, windows = _search(request, found)
    notices += _still_of_concern(request, now_s, found)
    if followed is None:
        windows = concatenate([_under_way(request, windows), windows])
    chosen = _at_station(request, _choose(request, windows, now_s, followed or (), notices))

    fields = to_dicts(request, _EVENT_FIELDS, chosen)
    observers, passes = Observers(scene), []
    for row, slot in enumerate(_slots(request, chosen)):
        if slot.los_s > now_s:
            geometry = StationPass(observers, chosen, row)
            passes.append(ScheduledPass(slot, fields[row] | _radio_fields(geometry), geometry))
    if len(request.targets) > 1:
        message = f"only the passes of {quote(the_station(request).name)} are followed"
        notices.append(Notice("unused_target", f"{message}; the other targets are no stations"))
    return StationPlan(request, passes)


def _search(request: Request, notices: list[Notice]) -> tuple[Scene, Columns]:
    """Return a request's scene, and the windows of its station."""
    scene = build_scene(request, notices)
    windows = find_windows(
        partition_scene(scene, notices), notices, fields=request.scheduling_fields
    )
    return scene, _at_station(request, concatenate(windows))


def _still_of_concern(request: Request, now_s: float, notices: list[Notice]) -> list[Notice]:
    """Return a search's warnings, without those about orbits that concern only the past."""
    if now_s <= request.start_s:
        return notices
    on_whole_span, on_the_rest = list[Notice](), list[Notice]()
    build_scene(request, on_whole_span)
    build_scene(request._replace(start_s=now_s), on_the_rest)
    return on_the_rest + [notice for notice in notices if notice not in on_whole_span]


def _at_station(request: Request, windows: Columns) -> Columns:
    return take(windows, windows["target"] == request.targets.index(the_station(request)))


def _under_way(request: Request, found: Columns) -> Columns:
    """Return what is left of each pass that is in progress at the start, and was filtered out.

    The search that `found` the windows saw only the end of such a pass, which may be too low or too
    short for the filters. A wider search lets them judge the whole pass.
    """
    start_s, end_s = request.start_s, request.end_s
    wider = request._replace(start_s=start_s - _LONGEST_JOINED_S, end_s=end_s + _LONGEST_JOINED_S)
    _, whole = _search(wider, [])
    is_known = np.isin(whole["satellite"], found["satellite"][found["aos_clipped"]])
    whole = take(whole, (whole["aos"] < start_s) & (whole["los"] > start_s) & ~is_known)
    rest = retimed(whole, np.maximum(whole["aos"], start_s), np.minimum(whole["los"], end_s))
    every = np.ones(row_count(rest), bool)
    rest |= {"aos_clipped": every, "los_clipped": whole["los"] >= end_s}
    return remeasured(request, rest, every)


def _choose(
    request: Request,
    windows: Columns,
    now_s: float,
    followed: Sequence[Slot],
    notices: list[Notice],
) -> Columns:
    """Schedule the windows that are not over, around the passes that were followed.

    Those are booked, so that they hold the antenna and count toward the needs of their day.
    """
    rules, slots = request.schedule, _slots(request, windows)
    # A pass that the user has booked must not be booked a second time.
    agreed = [
        Slot(_identity(request.satellites[each.satellite]), each.aos_s, each.los_s)
        for each in rules.booked
        if each.satellite is not None
    ]
    followed = [slot for slot in followed if not any(map(slot.is_same_pass, agreed))]
    is_held = np.array([any(map(slot.is_same_pass, [*agreed, *followed])) for slot in slots], bool)
    is_over = (windows["los"] <= now_s) & ~is_held
    # A pass that is under way is worth only what is left of it.
    has_begun = (windows["aos"] < now_s) & ~is_over & ~is_held
    rest = retimed(windows, np.where(has_begun, now_s, windows["aos"]), windows["los"])
    rest["aos_clipped"] |= has_begun
    windows = take(remeasured(request, rest, has_begun), ~is_over)
    booked = *rules.booked, *_as_booked(request, windows, followed)
    try:
        continued = request._replace(schedule=rules._replace(booked=booked))
        found: list[Notice] = []
        chosen = schedule(continued, [windows], found).windows
    except InputError:  # The rules have changed since, and what was followed breaks them.
        return schedule(request, [windows], notices).windows
    notices += found
    return chosen


def _as_booked(
    request: Request, windows: Columns, followed: Sequence[Slot]
) -> Iterator[BookedPass]:
    """Yield a booking for each pass that was followed, and is still among the windows."""
    station, slots = the_station(request), _slots(request, windows)
    free_s = request.start_s
    for done in followed:
        row = next((row for row, slot in enumerate(slots) if slot.is_same_pass(done)), None)
        if row is None:
            continue
        # A pass that was joined late is booked from when the antenna was free. One that the end of
        # an earlier plan cut short is booked up to its true LOS.
        aos_s, los_s = max(done.aos_s, free_s), (slots[row] if done.los_clipped else done).los_s
        if aos_s < los_s:
            satellite, target = int(windows["satellite"][row]), int(windows["target"][row])
            name = request.satellites[satellite].name
            yield BookedPass(
                satellite, name, target, aos_s, los_s, station.place, was_followed=True
            )
            free_s = los_s + station.turnaround_s


def _slots(request: Request, windows: Columns) -> list[Slot]:
    columns = (windows[name].tolist() for name in ("satellite", "aos", "los", "los_clipped"))
    rows = zip(*columns, strict=True)
    return [Slot(_identity(request.satellites[index]), *rest) for index, *rest in rows]


def _identity(satellite: Satellite) -> int | str:
    return satellite.norad_id or satellite.name


def _radio_fields(geometry: StationPass) -> dict[str, int | str | None]:
    """Return a pass's carriers in whole hertz, its mode and its transmitter, or None for each."""
    station, satellite = geometry.station, geometry.satellite
    transmitter = station.transmitter_of(satellite)
    return {
        "downlink_hz": round(station.downlink_hz.get(satellite, 0)) or None,
        "uplink_hz": round(station.uplink_hz.get(satellite, 0)) or None,
        "mode": transmitter.mode,
        "transmitter": transmitter.description,
    }
