"""A run of an ephemeris without gaps, as one polynomial for each interval."""

import copy
from typing import Self

import numpy as np

from aosl.arrays import Floats, norm, ragged_range
from aosl.orbits.interpolation import evaluate
from aosl.orbits.leg import Leg, overlapping_edges_s


class TableLeg(Leg):
    """Coefficients are (terms, 6, m), position then velocity, for m + 1 knots.

    Each interval has an estimate of its error, and is split evenly into arcs of at most `arc_s`.
    """

    def __init__(
        self,
        origin: tuple[str, str],
        knots_s: Floats,
        coefficients: Floats,
        error_km: Floats,
        arc_s: Floats,
    ) -> None:
        self.frame, self.center = origin
        self.start_s, self.end_s = float(knots_s[0]), float(knots_s[-1])
        self.knots_s, self.error_km = knots_s, error_km
        self._coefficients, self._arc_s = coefficients, arc_s

    @property
    def knot_radii_km(self) -> Floats:
        """The distance from the centre at which each interval starts."""
        return norm(self._coefficients[0, :3])

    def states(self, time_s: Floats) -> tuple[Floats, Floats]:
        interval = self.knots_s[1:-1].searchsorted(time_s, "right")
        from_s = self.knots_s[interval]
        share = (time_s - from_s) / (self.knots_s[interval + 1] - from_s)
        state = evaluate(self._coefficients.take(interval, axis=2), share)
        return state[:3], state[3:]

    def arc_edges_s(self, from_s: float, to_s: float) -> Floats:
        part = self.between(from_s, to_s)
        step_s = np.diff(part.knots_s)
        counts = np.ceil(step_s / part._arc_s).astype(np.int64)
        interval, piece = ragged_range(counts)
        grid_s = part.knots_s[interval] + piece * (step_s / counts)[interval]
        # The last arc ends with the leg, which may run a little past its knots to meet the next.
        return overlapping_edges_s(np.append(grid_s, np.inf), self, from_s, to_s)

    def between(self, from_s: float, to_s: float) -> Self:
        """Keep a spare interval on each side, so that the part's last knot is never an edge."""
        from_s, to_s = (min(max(time_s, self.start_s), self.end_s) for time_s in (from_s, to_s))
        first = max(int(self.knots_s.searchsorted(from_s)) - 2, 0)
        last = int(self.knots_s.searchsorted(to_s, "right")) + 1
        part = copy.copy(self)
        part.knots_s, part.error_km = self.knots_s[first : last + 1], self.error_km[first:last]
        part._coefficients = self._coefficients[:, :, first:last]
        part._arc_s = self._arc_s[first:last]
        return part
