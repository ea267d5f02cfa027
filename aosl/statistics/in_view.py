"""How many satellites are in view at once, counted as the windows stream by.

The count is a sweep over the windows' edges: one up at each AOS, and one down at each LOS. It is
final up to a group's latest AOS, as no window that is still to come opens sooner. Only the windows
that reach beyond that time are kept, so memory does not grow with the span.
"""

from typing import NamedTuple

import numpy as np

from aosl.arrays import Columns, Ints, join_rows, take_rows

_LEAST_BLOCK = 50_000


class Stretches(NamedTuple):
    """Stretches of time, each of one group. Times are milliseconds from the start of the span."""

    group: Ints
    start_ms: Ints
    end_ms: Ints


class _Windows(NamedTuple):
    pair: Ints  # The group times the number of satellites, plus the satellite.
    aos_ms: Ints
    los_ms: Ints


class InView:
    """The number of satellites in view for each group of windows, such as those of one target.

    `add` and `finish` return the stretches with `at_least` so many in view, by group and then by
    time. A stretch may come in parts, of which each starts where an earlier call's part ended.
    """

    def __init__(self, groups: int, satellites: int, span_ms: int, at_least: int) -> None:
        self._satellites, self._span_ms, self._at_least = satellites, span_ms, at_least
        self._held = _Windows(*np.zeros((3, 0), np.int64))
        self._swept_ms = np.zeros(groups, np.int64)
        self._fewest = np.full(groups, satellites, np.int64)
        self._total_ms = np.zeros(groups, np.int64)  # The sum of each satellite's time in view.

    @property
    def block_size(self) -> int:
        """How many windows it is best to `add` at a time.

        More would take memory. With fewer, going over the held windows and the groups would be
        most of the work.
        """
        return max(_LEAST_BLOCK, len(self._held.pair), len(self._swept_ms))

    def add(self, group: Ints, satellite: Ints, aos_ms: Ints, los_ms: Ints) -> Stretches:
        """Count some windows that lie within the span. Each group's must come in order of AOS."""
        until_ms = self._swept_ms.copy()
        np.maximum.at(until_ms, group, aos_ms)
        new = _Windows(group * self._satellites + satellite, aos_ms, los_ms)
        self._held = self._without_overlaps(join_rows([self._held, new]))
        return self._sweep(until_ms)

    def finish(self) -> Stretches:
        """Count the rest of the span, after the last window has been added."""
        return self._sweep(np.full_like(self._swept_ms, self._span_ms))

    def figures(self, group: Ints) -> Columns:
        """Return for some groups the fewest satellites in view at once, and the mean number."""
        return {
            "min_in_view": self._fewest[group],
            "mean_in_view": self._total_ms[group] / self._span_ms,
        }

    def _without_overlaps(self, windows: _Windows) -> _Windows:
        """Return the windows, each less the time that an earlier one of its satellite has.

        Bookings on two antennas may overlap, for example, and the satellite must count once.
        """
        pair, aos_ms, los_ms = take_rows(windows, np.argsort(windows.pair, kind="stable"))
        number = np.cumsum(np.sign(np.diff(pair, prepend=0)))  # Small, so it cannot overflow.
        latest_ms = latest_earlier_end_ms(number, los_ms, self._span_ms)
        return _Windows(pair, np.maximum(aos_ms, latest_ms).clip(max=los_ms), los_ms)

    def _sweep(self, until_ms: Ints) -> Stretches:
        """Count each group up to a time, and keep only what is left of its windows after that."""
        pair, aos_ms, los_ms = self._held
        group = pair // self._satellites
        cut_ms = until_ms[group].clip(aos_ms, los_ms)
        self._held = take_rows(_Windows(pair, cut_ms, los_ms), cut_ms < los_ms)
        due = take_rows(Stretches(group, aos_ms, cut_ms), aos_ms < cut_ms)
        np.add.at(self._total_ms, due.group, due.end_ms - due.start_ms)

        # One more stretch covers all of a group's new time, so that time with no window is seen.
        moved = np.flatnonzero(until_ms > self._swept_ms)
        whole = Stretches(moved, self._swept_ms[moved], until_ms[moved])
        self._swept_ms = until_ms
        steps, depth = _steps(join_rows([due, whole]), self._span_ms)
        in_view = depth - 1
        np.minimum.at(self._fewest, steps.group, in_view)
        return take_rows(steps, in_view >= self._at_least)


def latest_earlier_end_ms(group: Ints, end_ms: Ints, span_ms: int) -> Ints:
    """Return for each stretch the latest end of those before it in its group, or else at most 0.

    The stretches are in order of group, and end within the span.
    """
    # Shifting each group a span later than the one before lets one running maximum serve all.
    offset_ms = group * span_ms
    latest_ms: Ints = np.maximum.accumulate(np.append(0, end_ms + offset_ms))[:-1] - offset_ms
    return latest_ms


def _steps(stretches: Stretches, span_ms: int) -> tuple[Stretches, Ints]:
    """Cut each group's stretches at all their edges. Return the parts, and how many cover each."""
    # One integer holds an edge's group, its time and whether it is a start, so one sort will do.
    stride_ms = span_ms + 1
    offset_ms = stretches.group * stride_ms
    edges = np.append(2 * (offset_ms + stretches.start_ms) + 1, 2 * (offset_ms + stretches.end_ms))
    edges.sort()
    depth = np.cumsum(2 * (edges & 1) - 1)
    edges >>= 1
    first = np.flatnonzero((edges[1:] > edges[:-1]) & (depth[:-1] > 0))
    group = edges[first] // stride_ms
    offset_ms = group * stride_ms
    return Stretches(group, edges[first] - offset_ms, edges[first + 1] - offset_ms), depth[first]
