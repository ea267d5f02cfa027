"""A queue of passes that hands out their sample times, a slab of time at once."""

from typing import NamedTuple

import numpy as np

from aosl.arrays import Floats, Ints, ragged_range

NEVER_MS = 2**62


class Samples(NamedTuple):
    """Rows, one pass after another. `owner` is each one's place in the queue."""

    owner: Ints
    satellite: Ints
    target: Ints
    time_ms: Ints


class Passes:
    """Times are whole milliseconds of `time_s`, which keeps a grid exact over any span.

    `memory` (3, passes) is for the caller to keep something of each pass between slabs.
    """

    def __init__(self, step_ms: int) -> None:
        self._step_ms = step_ms
        self._table: Ints = np.empty((4, 0), np.int64)
        self.memory: Floats = np.empty((3, 0))

    def add(self, satellite: Ints, target: Ints, first_ms: Ints, last_ms: Ints) -> None:
        self._table = np.hstack([self._table, np.array([satellite, target, first_ms, last_ms])])
        self.memory = np.hstack([self.memory, np.full((3, len(satellite)), np.nan)])

    def slab_end_ms(self, before_ms: int, most_rows: int) -> int | None:
        """Return the end of a slab of at most so many rows or one step; None if no row is due."""
        first_ms = int(self._table[2].min(initial=NEVER_MS, where=self._table[2] <= self._table[3]))
        if first_ms >= before_ms:
            return None
        width_ms = min(before_ms, int(self._table[3].max()) + 1) - first_ms
        while width_ms > self._step_ms:
            if (rows := self._counts(first_ms + width_ms).sum()) <= most_rows:
                break
            width_ms = max(int(width_ms * 0.9 * most_rows / rows), self._step_ms)
        return first_ms + width_ms

    def take(self, before_ms: int) -> Samples:
        """Return the rows due before a time, which leave the queue."""
        unfinished = self._table[2] <= self._table[3]
        self._table, self.memory = self._table[:, unfinished], self.memory[:, unfinished]
        counts = self._counts(before_ms)
        owner, steps = ragged_range(counts)
        satellite, target, next_ms = self._table[:3].take(owner, axis=1)
        self._table[2] += counts * self._step_ms
        return Samples(owner, satellite, target, next_ms + steps * self._step_ms)

    def _counts(self, before_ms: int) -> Ints:
        _, _, next_ms, last_ms = self._table
        counts: Ints = (np.minimum(last_ms, before_ms - 1) - next_ms) // self._step_ms + 1
        return np.maximum(counts, 0)
