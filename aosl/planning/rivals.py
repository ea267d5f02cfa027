"""What displaced each dropped pass."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from aosl.arrays import Bools, Ints
from aosl.planning.bookings import Bookings


def displacers(bookings: Bookings, chosen: Bools) -> NDArray[np.object_]:
    """Return for each window a tuple: the chosen rows that fill the clashes it was dropped from."""
    kept = bookings.among(chosen)
    # From one cut to the next, the same windows hold the resource.
    cuts = np.unique(np.concatenate([[0], kept.first, kept.stop]))
    is_full = np.append(bookings.full(chosen), False)[cuts].tolist()
    holders: list[list[int]] = [[] for _ in cuts]
    for row, first, stop in _stretches(kept, cuts):
        for stretch in range(first, stop):
            holders[stretch] += [row] * is_full[stretch]

    @cache
    def with_holders(others: tuple[int, ...], first: int, stop: int) -> tuple[int, ...]:
        return tuple(sorted(set(others).union(*holders[first:stop])))

    rivals: list[tuple[int, ...]] = [()] * len(chosen)
    for row, first, stop in _stretches(bookings.among(~chosen), cuts):
        rivals[row] = with_holders(rivals[row], first, stop)
    return np.fromiter(rivals, object, len(rivals))


def _stretches(bookings: Bookings, cuts: Ints) -> list[list[int]]:
    """Return each booking's row, and the start and stop of the stretches that it reaches into."""
    first = np.searchsorted(cuts, bookings.first, side="right") - 1
    stop = np.searchsorted(cuts, bookings.stop)
    stretches: list[list[int]] = np.column_stack([bookings.row, first, stop]).tolist()
    return stretches
