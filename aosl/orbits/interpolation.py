"""A polynomial for each interval of a table, through neighbouring records chosen to suit it.

Real tables mix steps from milliseconds to minutes, hold burns, and may have velocities that do
not quite match their positions. So each polynomial is grown outward a record at a time, in
Newton's form. It takes the side that changes it less, which steers clear of burns; it passes over
records that crowd the last one, which would magnify rounding; and it stops where a record changed
it least. That change is the estimate of its error.
"""

from typing import NamedTuple

import numpy as np

from aosl.arrays import Floats, Ints, norm

TERMS = 12
_BATCH = 8192
_OFF_CENTER_PENALTY = 8.0
_LEAST_SPACING = 0.3  # Of the interval's own length.


class Fit(NamedTuple):
    """Coefficients (TERMS, 3, m), lowest power first, in the share of the interval gone by.

    The error (m,) is infinite where no third record was there to tell.
    """

    coefficients: Floats
    error: Floats


def fit(time_s: Floats, values: Floats, rates: Floats | None, run: Ints) -> Fit:
    """Fit values (3, n), and their rates if given. Records of different runs are never mixed."""
    batches = [
        _Stencils(time_s, values, rates, run, np.arange(first, last)).grow()
        for first in range(0, len(time_s) - 1, _BATCH)
        for last in [min(first + _BATCH, len(time_s) - 1)]
    ]
    return Fit(*(np.concatenate(parts, axis=-1) for parts in zip(*batches, strict=True)))


def evaluate(coefficients: Floats, share: Floats | float) -> Floats:
    """Return polynomials (terms, ..., m) at one share of the interval each."""
    value = coefficients[-1].copy()
    for coefficient in coefficients[-2::-1]:
        value *= share
        value += coefficient
    return np.asarray(value)


def derivative(coefficients: Floats) -> Floats:
    """Return the coefficients of the derivative by the share, one term shorter."""
    powers = np.arange(1.0, len(coefficients)).reshape(-1, *[1] * (coefficients.ndim - 1))
    return coefficients[1:] * powers


class _Newton(NamedTuple):
    """A polynomial (terms, 3, m), and one (terms + 1, m) that is zero at each of its conditions."""

    coefficients: Floats
    nodal: Floats

    def meeting(self, share: Floats, target: Floats, *, slope: bool = False) -> "_Newton":
        """Return it with one more condition: a value, or the slope where it just took a value."""
        own, nodal = map(derivative, self) if slope else self
        weight = (target - evaluate(own, share)) / evaluate(nodal, share)
        coefficients = self.nodal[:, None] * weight
        coefficients[:-1] += self.coefficients
        grown = np.concatenate([np.zeros_like(self.nodal[:1]), self.nodal])
        grown[:-1] -= share * self.nodal
        return _Newton(coefficients, grown)


class _Stencils:
    """The growing polynomials of a batch of intervals, each named by its first record."""

    def __init__(
        self, time_s: Floats, values: Floats, rates: Floats | None, run: Ints, first: Ints
    ) -> None:
        self._time_s, self._values, self._rates, self._run = time_s, values, rates, run
        self._first = first
        self._step_s = time_s[first + 1] - time_s[first]

    def grow(self) -> Fit:
        left, right = self._first, self._first + 1
        zero, one = np.zeros(len(left)), np.ones(len(left))
        current = _Newton(self._values[None, :, left], np.array([zero, one]))
        if self._rates is not None:
            line = np.array([self._values[:, left], self._rates[:, left] * self._step_s])
            current = _Newton(line, np.array([zero, zero, one]))
        current = self._through(current, right)
        best = Fit(np.zeros((TERMS, 3, len(left))), np.full(len(left), np.inf))
        best.coefficients[: len(current.coefficients)] = current.coefficients
        lean, alive = zero, np.ones(len(left), bool)
        with np.errstate(all="ignore"):  # A side with no record left gives NaN, and is not taken.
            while len(current.coefficients) < TERMS:
                spacing_s = _LEAST_SPACING * self._step_s
                before = self._time_s.searchsorted(self._time_s[left] - spacing_s) - 1
                after = self._time_s.searchsorted(self._time_s[right] + spacing_s, "right")
                leftward, left_change = self._trial(current, before)
                rightward, right_change = self._trial(current, after)
                go_left = left_change * _OFF_CENTER_PENALTY ** np.sign(-lean) < right_change
                change = np.where(go_left, left_change, right_change)
                current = _Newton(
                    *(np.where(go_left, a, b) for a, b in zip(leftward, rightward, strict=True))
                )
                alive &= np.isfinite(change)
                left = np.where(go_left & alive, before, left)
                right = np.where(~go_left & alive, after, right)
                lean = lean + np.where(go_left, -1, 1)
                better = alive & (change <= best.error)
                terms = len(current.coefficients)
                np.copyto(best.coefficients[:terms], current.coefficients, where=better)
                np.copyto(best.error, change, where=better)
        return best

    def _trial(self, current: _Newton, record: Ints) -> tuple[_Newton, Floats]:
        """Return the polynomials through one more record, and how far it moved their middles."""
        inside = np.clip(record, 0, len(self._time_s) - 1)
        grown = self._through(current, inside)
        difference = grown.coefficients.copy()
        difference[: len(current.coefficients)] -= current.coefficients
        change = norm(evaluate(difference, 0.5))
        usable = (inside == record) & (self._run[inside] == self._run[self._first])
        return grown, np.where(usable & np.isfinite(change), change, np.inf)

    def _through(self, current: _Newton, record: Ints) -> _Newton:
        share = (self._time_s[record] - self._time_s[self._first]) / self._step_s
        current = current.meeting(share, self._values[:, record])
        if self._rates is None:
            return current
        return current.meeting(share, self._rates[:, record] * self._step_s, slope=True)
