"""Polynomials that stand in for smooth functions of time.

A function is sampled once, and then serves every target at the cost of a few multiplications.
A polynomial also gives what the search needs and no orbit model offers: a rate that is exactly
the derivative, and strict bounds on the higher derivatives.
"""

from collections.abc import Callable
from functools import cache, cached_property
from math import comb
from typing import NamedTuple, TypeAlias

import numpy as np

from aosl.arrays import Floats, Ints, join_rows, take_rows
from aosl.search.intervals import Intervals

Function: TypeAlias = Callable[[Ints, Floats], Floats]
"""Maps rows and times, each (n,), to values (dimensions, n). Rows come in rising order."""

# A function that is still unresolved after so many halvings has a jump, a corner or noise.
# From there the tolerance widens with each halving, which bounds the work.
_PATIENCE = 8
_BLOCK = 1024  # Intervals sampled at once: the function's arrays then stay in the cache.


class Curves:
    """One polynomial for each of n pieces of time, in x = -1 at its start to x = 1 at its end."""

    def __init__(self, pieces: Intervals, coefficients: Floats) -> None:
        """The coefficients are (degree + 1, dimensions, n), the constant first."""
        self.pieces = pieces
        self.coefficients = coefficients
        self.evaluations = 0
        self._middle_s = (pieces.start_s + pieces.end_s) / 2
        self._x_per_s = 2 / (pieces.end_s - pieces.start_s)

    def at(self, piece: Ints, time_s: Floats) -> Floats:
        """Return values (dimensions, n)."""
        return self.derivatives(piece, time_s, 0)[0]

    def derivatives(self, piece: Ints, time_s: Floats, order: int) -> list[Floats]:
        """Return the value and its derivatives up to the second, each (dimensions, n)."""
        self.evaluations += len(piece)
        x_per_s = self._x_per_s.take(piece)
        x = (time_s - self._middle_s.take(piece)) * x_per_s
        # Horner's rule, in place: this loop is the hottest in the program.
        terms = [self.coefficients[-1].take(piece, axis=1)]
        for coefficient in self.coefficients[-2::-1]:
            known = len(terms)
            if known <= order:
                terms.append(terms[-1].copy())
            for k in range(known - 1, 0, -1):
                terms[k] *= x
                terms[k] += terms[k - 1]
            terms[0] *= x
            terms[0] += coefficient.take(piece, axis=1)
        for k in range(1, order + 1):
            terms[k] *= k * x_per_s**k
        return terms

    @cached_property
    def speed_bound(self) -> Floats:
        return self._bound(1)

    @cached_property
    def acceleration_bound(self) -> Floats:
        return self._bound(2)

    @cached_property
    def jerk_bound(self) -> Floats:
        return self._bound(3)

    def _bound(self, order: int) -> Floats:
        """Bound a derivative's length on each piece: a curve stays within its Bézier points."""
        to_points = _bezier_points(len(self.coefficients) - 1, order)
        points = np.tensordot(to_points, self.coefficients, 1)
        longest: Floats = np.sqrt(np.einsum("kdn,kdn->kn", points, points).max(axis=0))
        return longest * self._x_per_s**order

    def components(self, dimensions: slice) -> "Curves":
        return Curves(self.pieces, self.coefficients[:, dimensions])

    def mapped(self, piece: Ints, matrix: Floats, offset: Floats | float = 0.0) -> "Curves":
        """Return matrix @ curve + offset of each given piece; matrix is (out, in, n)."""
        coefficients = np.einsum("oin,kin->kon", matrix, self.coefficients.take(piece, axis=2))
        coefficients[0] += offset
        return Curves(take_rows(self.pieces, piece), coefficients)


class _Fitted(NamedTuple):
    row: Ints
    start_s: Floats
    end_s: Floats
    chebyshev: Floats


def fit(
    function: Function,
    intervals: Intervals,
    *,
    relative: float = 0.0,
    absolute: float = 0.0,
    degree: int = 12,
    known: Floats | None = None,
) -> Curves:
    """Fit a function over intervals, halving each until its last two Chebyshev terms are small.

    The pieces come in no set order, each with the row of its interval. Those in which the
    function is not finite are left out. `known` may give the values at the start, middle and
    end of each interval, (3, dimensions, n), for an even degree.
    """
    parts: list[_Fitted] = []
    while True:
        blocks = [slice(i, i + _BLOCK) for i in range(0, len(intervals.row) or 1, _BLOCK)]
        chebyshev = np.concatenate(
            [
                _interpolate(
                    function,
                    take_rows(intervals, b),
                    degree,
                    None if known is None else known[..., b],
                )
                for b in blocks
            ],
            axis=2,
        )
        size = np.abs(chebyshev[0]).max(axis=0)
        tail = np.abs(chebyshev[-2:]).sum(axis=0).max(axis=0)
        tolerance = (absolute + relative * size) * 4.0 ** max(len(parts) - _PATIENCE, 0)
        middle_s = (intervals.start_s + intervals.end_s) / 2
        rough = (tail > tolerance) & (intervals.start_s < middle_s) & (middle_s < intervals.end_s)
        parts.append(take_rows(_Fitted(*intervals, chebyshev), np.isfinite(tail) & ~rough))
        if not rough.any():
            break
        intervals, known = _halves(take_rows(intervals, rough)), None
    row, start_s, end_s, chebyshev = join_rows(parts)
    return Curves(Intervals(row, start_s, end_s), np.tensordot(_basis(degree).powers, chebyshev, 1))


def _halves(intervals: Intervals) -> Intervals:
    row, start_s, end_s = intervals
    edges_s = np.column_stack([start_s, (start_s + end_s) / 2, end_s])
    return Intervals(row.repeat(2), edges_s[:, :2].ravel(), edges_s[:, 1:].ravel())


def _interpolate(
    function: Function, intervals: Intervals, degree: int, known: Floats | None
) -> Floats:
    """Return Chebyshev coefficients (degree + 1, dimensions, n) through the Lobatto nodes."""
    basis = _basis(degree)
    row, start_s, end_s = intervals
    middle_s, half_s = (start_s + end_s) / 2, (end_s - start_s) / 2
    time_s = np.clip(middle_s + half_s * basis.nodes[:, None], start_s, end_s)
    time_s[0], time_s[-1] = start_s, end_s

    wanted = np.ones(degree + 1, bool)
    wanted[:: degree // 2] = known is None
    count = int(wanted.sum())
    sampled = function(row.repeat(count), time_s[wanted].T.ravel())
    values = np.empty((degree + 1, len(sampled), len(row)))
    values[wanted] = sampled.reshape(len(sampled), len(row), count).transpose(2, 0, 1)
    if known is not None:
        values[~wanted] = known

    # A double misses each node by up to 0.1 microsecond, which is a millimetre of orbit.
    miss = (time_s - middle_s) / half_s - basis.nodes[:, None]
    values -= np.tensordot(basis.slopes, values, 1) * miss[:, None]
    return np.tensordot(basis.chebyshev, values, 1)


class _Basis(NamedTuple):
    nodes: Floats
    chebyshev: Floats  # From values at the nodes to Chebyshev coefficients.
    powers: Floats  # From those to the coefficients of powers of x.
    slopes: Floats  # From values at the nodes to derivatives there.


@cache
def _basis(degree: int) -> _Basis:
    k = np.arange(degree + 1)
    nodes = np.sin(np.pi * (k / degree - 0.5))
    powers = np.eye(degree + 1)
    for n in range(2, degree + 1):
        powers[:, n] = 2 * np.roll(powers[:, n - 1], 1) - powers[:, n - 2]
    chebyshev = np.linalg.inv(np.cos(np.outer(np.arccos(nodes), k)))
    slopes = np.vander(nodes, degree, increasing=True) @ _derivative(degree) @ powers @ chebyshev
    return _Basis(nodes, np.asarray(chebyshev, float), powers, slopes)


def _derivative(degree: int) -> Floats:
    """Return the matrix that differentiates the coefficients of powers of x."""
    return np.diag(np.arange(degree + 1.0))[1:]


@cache
def _bezier_points(degree: int, order: int) -> Floats:
    """Return the matrix from powers of x to the control points of a derivative on [-1, 1]."""
    if order:
        return _bezier_points(degree - 1, order - 1) @ _derivative(degree)
    # Point i of x**k is the mean product of k numbers out of i ones and degree - i minus ones.
    return np.array(
        [
            [
                sum((-1) ** j * comb(degree - i, j) * comb(i, k - j) for j in range(k + 1))
                / comb(degree, k)
                for k in range(degree + 1)
            ]
            for i in range(degree + 1)
        ]
    )
