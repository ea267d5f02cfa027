"""States of any satellites at any times, in any order."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from aosl.arrays import Bools, Floats, Ints
from aosl.orbits.leg import Leg
from aosl.orbits.locate import states_km
from aosl.sky.sky import Sky

_ROUNDING_S = 1e-3  # Reported times are whole milliseconds, and may miss a leg's end by that.
_Key = TypeVar("_Key")


class Serving(NamedTuple):
    """The leg that serves each of some rows: an index into `legs`, or -1 if none does."""

    legs: list[Leg]
    leg_index: Ints
    time_s: Floats

    @property
    def covered(self) -> Bools:
        return self.leg_index >= 0

    def take(self, rows: Ints) -> "Serving":
        return Serving(self.legs, self.leg_index[rows], self.time_s[rows])

    def grouped(self, key: Callable[[Leg], _Key]) -> Iterator[tuple[_Key, Ints]]:
        """Yield each key that the legs in use have, with the covered rows that share it."""
        numbers: dict[_Key, int] = {}
        of_leg = [numbers.setdefault(key(leg), len(numbers)) for leg in self.legs]
        keys = list(numbers)
        for number, rows in groups(np.array([*of_leg, -1])[self.leg_index]):
            if number >= 0:
                yield keys[number], rows

    def states(self, sky: Sky, frame: str, center: str) -> tuple[Floats, Floats]:
        """Return positions (km) and inertial velocities (km/s) of rows that are all covered."""
        order = np.argsort(self.leg_index, kind="stable")
        position_km, velocity_km_s = states_km(
            sky, self.legs, self.leg_index[order], self.time_s[order], frame, center
        )
        back = np.empty_like(order)
        back[order] = np.arange(len(order))
        return position_km.take(back, axis=1), velocity_km_s.take(back, axis=1)


def serving(legs_of: Callable[[int], Sequence[Leg]], satellite: Ints, time_s: Floats) -> Serving:
    """Find each row's leg. Where two legs meet, the later serves."""
    legs: list[Leg] = []
    index = np.full(len(time_s), -1)
    for number, rows in groups(satellite):
        own = legs_of(number)
        if len(own) > 1:
            later_starts_s = [leg.start_s - _ROUNDING_S for leg in own[1:]]
            which = np.searchsorted(later_starts_s, time_s[rows])
            first = int(which.min())
            index[rows], own = len(legs) + which - first, own[first : int(which.max()) + 1]
        elif own:
            index[rows] = len(legs)
        legs += own
    start_s, end_s = np.array([*((leg.start_s, leg.end_s) for leg in legs), (0.0, 0.0)])[index].T
    index[(time_s < start_s - _ROUNDING_S) | (time_s > end_s + _ROUNDING_S)] = -1
    return Serving(legs, index, time_s)


def groups(labels: NDArray[Any]) -> Iterator[tuple[int, Ints]]:
    """Yield each whole number among the labels, with the rows that bear it, in their order."""
    order = np.argsort(labels, kind="stable")
    ordered = labels[order]
    starts = np.flatnonzero(np.append(len(order) > 0, ordered[1:] != ordered[:-1])).tolist()
    for start, end in zip(starts, [*starts[1:], len(order)], strict=False):
        yield int(ordered[start]), order[start:end]
