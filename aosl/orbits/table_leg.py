"""A run of an ephemeris without gaps, as one polynomial for each interval."""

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
        # A spare interval on each side leaves the choice of edges to the edges themselves.
        first, last = self.knots_s.searchsorted(np.clip([from_s, to_s], self.start_s, self.end_s))
        first = max(first - 2, 0)
        knots_s = self.knots_s[first : last + 2]
        step_s = np.diff(knots_s)
        counts = np.ceil(step_s / self._arc_s[first : last + 1]).astype(np.int64)
        interval, piece = ragged_range(counts)
        grid_s = knots_s[interval] + piece * (step_s / counts)[interval]
        # The last arc ends with the leg, which may run a little past its knots to meet the next.
        return overlapping_edges_s(np.append(grid_s, np.inf), self, from_s, to_s)
