"""The running of a search: its windows, filtered, joined by those of groups, and put in order."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from aosl.arrays import Columns, Ints, order_by
from aosl.astro.timescales import to_ms
from aosl.chunks import row_count, take
from aosl.engine.batch import Options
from aosl.engine.contacts import TIME_FIELDS, measures_for
from aosl.engine.filters import Filters, with_fields
from aosl.engine.partition import Partition
from aosl.engine.stats import Stats
from aosl.engine.task import run_task
from aosl.errors import Notice
from aosl.fields.windows import PASS_ANGLES
from aosl.model.conditions import CAUSES
from aosl.model.request import WHOLE_PASS_LEAD_S, Request
from aosl.search.crossings import Doubt
from aosl.workers.job import Job, Runner, run_here

_Rendered = TypeVar("_Rendered")
_Item = TypeVar("_Item")
_Found: TypeAlias = tuple[Columns, Stats]

_FLAWS = {
    Doubt.ON_LIMIT: "stays exactly on a limit for a while, which is counted as within it",
    Doubt.ROUGH: "moves too roughly to fit, so that edges may be more than 1 ms off",
    Doubt.NOT_FINITE: "has a condition with no value for a while, which is counted as not met",
}


def find_windows(partition: Partition, notices: list[Notice], **options: Any) -> Iterator[Columns]:
    """Yield each slab's windows as it finishes, by AOS, then satellite, number and target.

    The options are those of `find_rendered`.
    """
    return find_rendered(partition, notices, as_they_are, **options)


def find_rendered(
    partition: Partition,
    notices: list[Notice],
    render: Callable[[Columns], Iterable[_Rendered]],
    *,
    fields: Collection[str] = (),
    angles: bool = True,
    prefilter: bool = True,
    runner: Runner = run_here,
    stats: Stats | None = None,
    on_progress: Callable[[float], None] = lambda fraction: None,
) -> Iterator[_Rendered]:
    """Yield what `render` makes of each slab's windows. On a cluster, it runs on the workers.

    The fields that the search itself gives always come, and so do a pass's `angles` unless those
    are not wanted. `fields` may name further ones that are measured or read at an instant.
    """
    total, request = Stats() if stats is None else stats, partition.scene.request
    slabs, slab_ends_s = _Slabs(partition, fields, render), partition.slab_ends_s
    measures = measures_for({*fields, *slabs.filters.measures, *(PASS_ANGLES if angles else ())})
    size = len(partition.batches)

    def output(merge: Callable[[list[_Found]], Iterable[Stats | _Item]]) -> Iterator[_Item]:
        """Run the search, and yield what is merged from it but for the statistics."""
        tasks = partition.tasks(Options(prefilter, measures))
        job = Job(run_task, partition.targets, tasks, size, merge, advance)
        for item in runner(job):
            if isinstance(item, Stats):
                new = sorted(item.doubts - total.doubts, key=str)
                notices.extend(_doubt_notice(request, *doubt) for doubt in new)
                total.add(item)
            else:
                yield item
            del item  # Or it would be held through the next slab.

    def advance(done: int) -> None:
        on_progress(done / len(slab_ends_s) / size)

    if not request.has_groups:
        yield from output(slabs.rendered)
        return
    # A group's window may span many slabs, so groups are found here, in order.
    from aosl.engine.groups import generations, with_groups

    grouped: Iterator[tuple[list[Columns], float]]
    grouped = zip(output(slabs.filtered), slab_ends_s, strict=True)
    for groups in generations(targets := request.searched_targets):
        finish = partial(slabs.finished, stats=total)
        grouped = with_groups(grouped, groups, targets, partition.scene.almanac.end_s, finish)
    for parts, _ in grouped:
        yield from render(slabs.in_order(list(map(slabs.in_span, parts)), total))


def as_they_are(windows: Columns) -> list[Columns]:
    """Render a slab's windows as one chunk of columns."""
    return [windows]


class _Slabs(Generic[_Rendered]):
    """The steps from the results of a slab's tasks to the rows of a report.

    They need no other slab, and they pickle, so any worker can take them.
    """

    def __init__(
        self,
        partition: Partition,
        fields: Collection[str],
        render: Callable[[Columns], Iterable[_Rendered]],
    ) -> None:
        self._scene, self._fields, self._render = partition.scene, fields, render
        self.filters, self._ranks = Filters(partition), partition.scene.request.ranks()

    def rendered(self, results: list[_Found]) -> Iterator[Stats | _Rendered]:
        """Yield a slab's rows, and then its statistics."""
        stats = Stats()
        windows = self.in_order(self._finished_parts(results, stats, self.in_span), stats)
        rows = iter(self._render(windows))
        while True:
            with stats.timing("formatting"):
                some = next(rows, None)
            if some is None:
                break
            yield some
        yield stats

    def filtered(self, results: list[_Found]) -> tuple[Stats, list[Columns]]:
        """Return a slab's statistics, and its windows in no order, for groups to be made from."""
        stats = Stats()
        return stats, self._finished_parts(results, stats, dict)

    def _finished_parts(
        self, results: list[_Found], stats: Stats, select: Callable[[Columns], Columns]
    ) -> list[Columns]:
        """Empty the list of results, so that no window is held twice. Return those that pass."""
        parts = []
        while results:
            found, spent = results.pop()
            stats.add(spent)
            parts.append(self.finished(select(found), stats))
        return parts

    def in_span(self, windows: Columns) -> Columns:
        """Return the windows that belong to this run, which is all unless passes are kept whole.

        Then it is those that open within the span, or that last all through it.
        """
        request = self._scene.request
        if not request.whole_passes:
            return windows
        (start_s, end_s), aos_s = request.span_s, windows["aos"]
        windows = take(windows, (aos_s < end_s) & ((aos_s >= start_s) | (windows["los"] >= end_s)))
        # The search began a moment early, only to tell which windows were already open.
        is_early = (windows["aos"] < start_s) & (windows["aos"] > start_s - 2 * WHOLE_PASS_LEAD_S)
        for name in windows.keys() & TIME_FIELDS:
            windows[name][is_early] = np.maximum(windows[name][is_early], round(start_s, 3))
        windows["aos_clipped"] |= is_early
        return _with_duration(windows)

    def finished(self, windows: Columns, stats: Stats) -> Columns:
        """Return whole windows with their durations, less those that a filter drops."""
        return self.filters.applied(_with_duration(windows), stats)

    def in_order(self, parts: list[Columns], stats: Stats) -> Columns:
        """Return the reported windows among some parts, sorted and with all their fields."""
        request = self._scene.request
        with stats.timing("sorting"):
            windows = _sorted(parts, *self._ranks)
        if request.unreported_targets:
            windows = take(windows, windows["target"] < len(request.targets))
        stats.windows += row_count(windows)
        return with_fields(self._scene, _with_causes(windows, self._fields), self._fields)


def _with_duration(windows: Columns) -> Columns:
    return windows | {"duration_s": (windows["los"] - windows["aos"]).round(3)}


def _doubt_notice(request: Request, satellite: int, target: int | None, flaw: Doubt) -> Notice:
    name = request.satellites[satellite].name
    if target is not None:
        seen = request.searched_targets[target].name
        return Notice("approximate", f"{name} at {seen} {_FLAWS[flaw]}", name, seen)
    if flaw is Doubt.NOT_FINITE:
        message = f"{name}: its orbit fails in part of the span, where it has no windows"
        return Notice("decayed", message, name)
    return Notice("approximate", f"{name} {_FLAWS[flaw]}", name)


def _sorted(parts: Sequence[Columns], satellite_rank: Ints, target_rank: Ints) -> Columns:
    """Join and sort a column at a time, and empty the parts, so that little is held twice."""

    def joined(name: str) -> NDArray[Any]:
        return np.concatenate([part[name] for part in parts])

    rank = satellite_rank[joined("satellite")].astype(np.int64) * len(target_rank)
    rank += target_rank[joined("target")]
    aos_ms, pairs = to_ms(joined("aos")), len(satellite_rank) * len(target_rank)
    aos_ms -= aos_ms[:1].sum()
    if int(np.abs(aos_ms).max(initial=0)) * pairs < 2**62:  # Then one key, and one sort, will do.
        order = np.argsort(aos_ms * pairs + rank)
    else:
        order = order_by(aos_ms, rank)
    return {
        name: np.concatenate([part.pop(name) for part in parts]).take(order)
        for name in list(parts[0])
    }


def _with_causes(windows: Columns, fields: Collection[str]) -> Columns:
    """Return the windows with the causes of their edges in words, or without them."""
    for edge in "aos", "los":
        cause = windows.pop(f"{edge}_cause")
        if f"{edge}_cause" in fields:
            cause[windows[f"{edge}_clipped"]] = CAUSES.index("clipped")
            windows[f"{edge}_cause"] = np.array(CAUSES, object)[cause]
    return windows
