"""Contact time, gaps and revisits, added up as the windows stream by.

A revisit runs from the end of one contact to the start of the next. A gap is any stretch of the
span without contact, so the time before the first window and the time after the last count too.
Times are added as whole milliseconds, so that no rounding depends on how the windows were chunked.
"""

import numpy as np

from aosl.arrays import Columns, Floats, Ints, take_rows
from aosl.chunks import elapsed_ms, take
from aosl.model.request import WHOLE_PASS_REACH_S, Request
from aosl.statistics.in_view import InView, Stretches, latest_earlier_end_ms


class Tally:
    """Running totals for groups of windows, such as those of one target, numbered from zero.

    Windows of one group may overlap. Each is a pass, but the time that they share counts once.
    """

    def __init__(self, groups: int, request: Request) -> None:
        self._start_s = request.start_s
        self._span_ms = max(1, int(elapsed_ms(np.array([request.end_s]), request.start_s)[0]))
        self._passes = np.zeros(groups, np.int64)
        self._duration_ms = np.zeros(groups, np.int64)
        self._first_aos_ms = np.full(groups, self._span_ms, np.int64)
        self._last_los_ms = np.zeros(groups, np.int64)
        self._overrun_ms = np.zeros(groups, np.int64)  # Of whole passes, beyond the span's end.
        self._carried_ms = np.zeros(groups, np.int64)  # Of those that the run before counted.
        self._data_bytes = np.zeros(groups, np.int64)
        self._revisits = np.zeros(groups, np.int64)
        self._total_revisit_ms = np.zeros(groups, np.int64)
        self._max_revisit_ms = np.zeros(groups, np.int64)

    def carry_over(self, group: Ints, windows: Columns) -> None:
        """Note some whole passes that opened before the span. Call this before `add`.

        What is left of them is no gap, but it has been counted as contact by the run before.
        """
        los_ms = elapsed_ms(windows["los"], self._start_s)
        # One that lasts the whole span will be among this run's own windows.
        ends_within = los_ms < min(self._span_ms, WHOLE_PASS_REACH_S * 1000)
        group, satellite = group[ends_within], windows["satellite"][ends_within]
        self._count_carried(group, satellite, los_ms[ends_within].clip(0))

    def add(self, group: Ints, windows: Columns) -> None:
        """Count some windows, each in its `group`.

        They must be in order of AOS, and none may open before one that was counted earlier.
        """
        if "data_gb" in windows:
            data_bytes = np.rint(np.nan_to_num(windows["data_gb"]) * 1e9).astype(np.int64)
            np.add.at(self._data_bytes, group, data_bytes)
        aos_ms, los_ms = (elapsed_ms(windows[edge], self._start_s) for edge in ("aos", "los"))
        # A window that was open all along is in the next run too, which counts the rest of it.
        was_open = (aos_ms <= 0) & windows["aos_clipped"]
        aos_ms[was_open], los_ms[was_open] = 0, np.minimum(los_ms[was_open], self._span_ms)
        self._count_windows(group.astype(np.int64), windows["satellite"], aos_ms, los_ms)

    def _count_carried(self, group: Ints, satellite: Ints, los_ms: Ints) -> None:
        for latest_ms in self._carried_ms, self._last_los_ms:
            np.maximum.at(latest_ms, group, los_ms)

    def _count_windows(self, group: Ints, satellite: Ints, aos_ms: Ints, los_ms: Ints) -> None:
        np.add.at(self._passes, group, 1)
        order = np.argsort(group, kind="stable")
        self._count_contact(take_rows(Stretches(group, aos_ms, los_ms), order))

    def _count_contact(self, contact: Stretches) -> None:
        """Count stretches of contact, which are in order of group and then of time."""
        group, aos_ms, los_ms = contact
        np.add.at(self._duration_ms, group, los_ms - aos_ms)
        np.maximum.at(self._overrun_ms, group, los_ms - self._span_ms)
        aos_ms, los_ms = np.maximum(aos_ms, 0), np.minimum(los_ms, self._span_ms)
        np.minimum.at(self._first_aos_ms, group, aos_ms)
        # A revisit runs from the latest LOS so far in a window's group.
        latest_ms = latest_earlier_end_ms(group, los_ms, self._span_ms)
        since_ms = np.max([latest_ms, self._last_los_ms[group], self._first_aos_ms[group]], axis=0)
        revisit_ms = np.maximum(aos_ms - since_ms, 0)
        np.maximum.at(self._last_los_ms, group, los_ms)
        np.add.at(self._revisits, group, np.sign(revisit_ms))
        np.add.at(self._total_revisit_ms, group, revisit_ms)
        np.maximum.at(self._max_revisit_ms, group, revisit_ms)

    def visits(self, group: Ints) -> Columns:
        """Return for some groups the number of passes, the first AOS and the revisit times.

        A time is NaN if the group has no pass, or no revisit.
        """
        passes, revisits = self._passes[group], self._revisits[group]
        first_aos_s = (round(self._start_s * 1000) + self._first_aos_ms[group]) / 1000
        return {
            "passes": passes,
            "first_aos": np.where(passes, first_aos_s, np.nan),
            "mean_revisit_s": _mean_s(self._total_revisit_ms[group], revisits),
            "max_revisit_s": np.where(revisits, self._max_revisit_ms[group] / 1000, np.nan),
        }

    def contact(self, group: Ints) -> Columns:
        """Return for some groups how much of the span is contact, and how long the gaps are."""
        first_ms, carried_ms = self._first_aos_ms[group], self._carried_ms[group]
        before_ms = np.maximum(first_ms - carried_ms, 0)
        after_ms = self._span_ms - np.maximum(self._last_los_ms[group], first_ms)
        gaps = self._revisits[group] + np.sign(before_ms) + np.sign(after_ms)
        total_gap_ms = before_ms + self._total_revisit_ms[group] + after_ms
        contact_ms = self._span_ms - total_gap_ms
        return {
            "total_contact_s": (contact_ms - carried_ms + self._overrun_ms[group]) / 1000,
            "mean_contact_s": _mean_s(self._duration_ms[group], self._passes[group]),
            "coverage_percent": 100 * contact_ms / self._span_ms,
            "max_gap_s": np.max([before_ms, self._max_revisit_ms[group], after_ms], axis=0) / 1000,
            "mean_gap_s": _mean_s(total_gap_ms, np.maximum(gaps, 1)),
            "total_data_gb": self._data_bytes[group] / 1e9,
        }

    def in_view(self, group: Ints) -> Columns:
        """Return the fewest and the mean number in view, for groups that have one satellite."""
        share = self.contact(group)["coverage_percent"] / 100
        return {"min_in_view": share.astype(np.int64), "mean_in_view": share}


class FleetTally(Tally):
    """A tally of groups that have the windows of many satellites. Call `finish` before reading it.

    It also counts the satellites in view. If `at_least` is above 1, contact is only the time
    within the span that has so many in view, and each unbroken stretch of that is one pass.
    """

    def __init__(self, groups: int, request: Request, at_least: int = 1) -> None:
        super().__init__(groups, request)
        self._any_will_do = at_least == 1
        self._in_view = InView(groups, len(request.satellites), self._span_ms, at_least)

    def add(self, group: Ints, windows: Columns) -> None:
        first = 0
        while first < len(group):
            block = slice(first, first + self._in_view.block_size)
            super().add(group[block], take(windows, block))
            first = block.stop

    def finish(self) -> None:
        """Count the rest of the span, after the last window has been added."""
        enough = self._in_view.finish()
        if not self._any_will_do:
            self._count_contact(enough)
            self._passes = self._revisits + np.sign(self._duration_ms)

    def in_view(self, group: Ints) -> Columns:
        """Return for some groups the fewest satellites in view at once, and the mean number."""
        return self._in_view.figures(group)

    def _count_carried(self, group: Ints, satellite: Ints, los_ms: Ints) -> None:
        # As they all start with the span, they complete no stretch yet.
        self._in_view.add(group, satellite, np.zeros_like(los_ms), los_ms)
        if self._any_will_do:
            super()._count_carried(group, satellite, los_ms)

    def _count_windows(self, group: Ints, satellite: Ints, aos_ms: Ints, los_ms: Ints) -> None:
        within_span = (edge_ms.clip(0, self._span_ms) for edge_ms in (aos_ms, los_ms))
        enough = self._in_view.add(group, satellite, *within_span)
        if self._any_will_do:
            super()._count_windows(group, satellite, aos_ms, los_ms)
        else:
            self._count_contact(enough)


def _mean_s(total_ms: Ints, count: Ints) -> Floats:
    """Return the means in seconds, or NaN where the count is zero."""
    return total_ms / np.where(count, count, np.nan) / 1000
