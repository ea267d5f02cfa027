"""Fitting four intervals at once, from about half the samples that they would need apart.

One polynomial of high degree spans all four, and is then cut into the short ones that are quick
to evaluate. Where it does not converge, the intervals are left to be fitted one by one.
"""

from functools import cache

import numpy as np

from aosl.arrays import Bools, Floats, Ints, take_rows
from aosl.search.chebyshev import Basis, lobatto, tail, transform
from aosl.search.fitting import DEGREE, Function, Series, sample
from aosl.search.intervals import Intervals

_LONG_DEGREE = 28
_LONG_TAIL_SHARE = 0.3  # A long series falls off more slowly, so its tail must be smaller.
_EQUAL_S = 1e-6


def quartets(intervals: Intervals) -> Ints:
    """Return the positions (4, n) of runs of four equal intervals of one row that abut.

    Runs start on a grid of absolute time, so they do not depend on where the list begins.
    """
    row, start_s, end_s = intervals
    length_s = end_s - start_s
    number = ((start_s + end_s) / 2 // length_s).astype(np.int64)
    follows = (np.diff(row) == 0) & (start_s[1:] == end_s[:-1]) & (np.diff(number) == 1)
    follows &= np.abs(np.diff(length_s)) < _EQUAL_S
    leads = (number[:-3] % 4 == 0) & follows[:-2] & follows[1:-1] & follows[2:]
    return np.flatnonzero(leads) + np.arange(4)[:, None]


def fit_quartets(
    function: Function, intervals: Intervals, members: Ints, known: Floats, relative: float
) -> Series:
    """Return the series of those members, (4, n) positions in `intervals`, that come out true.

    `known` has the values at the start, middle and end of every interval, (3, dimensions, all).
    """
    basis, is_known, to_quarters = _long_basis()
    row, start_s, end_s = take_rows(intervals, members)
    middle_s, half_s = (start_s + end_s) / 2, (end_s - start_s) / 2
    centre_s, reach_s = start_s[2], (end_s[3] - start_s[0]) / 2

    def in_time_order(starts: Floats, middles: Floats, ends: Floats) -> Floats:
        return np.array([*(at[k] for k in range(4) for at in (starts, middles)), ends[3]])

    time_s = centre_s + reach_s * basis.nodes[:, None]
    time_s[is_known] = in_time_order(start_s, middle_s, end_s)
    values = np.empty((len(basis.nodes), known.shape[1], len(centre_s)))
    values[is_known] = in_time_order(*known.take(members, axis=2).swapaxes(1, 2))
    values[~is_known] = sample(function, row[0], time_s[~is_known])
    long = basis.coefficients(values, (time_s - centre_s) / reach_s - basis.nodes[:, None])

    short = lobatto(DEGREE)
    values = transform(to_quarters, long).reshape(4, DEGREE + 1, *long.shape[1:])
    # Rounding also leaves the four a little unequal.
    quarter_s = _quarter_nodes()[..., None] * reach_s - (middle_s - centre_s)[:, None]
    miss = quarter_s / half_s[:, None] - short.nodes[:, None]
    chebyshev = np.concatenate(list(map(short.coefficients, values, miss)), axis=2)

    tolerance = relative * np.abs(chebyshev[0]).max(axis=0)
    true: Bools = (
        np.maximum(tail(chebyshev), np.tile(tail(long), 4) / _LONG_TAIL_SHARE) <= tolerance
    )
    return take_rows(Series(row.ravel(), start_s.ravel(), end_s.ravel(), chebyshev), true)


def _quarter_nodes() -> Floats:
    """Return where the short polynomials' nodes lie on the long one, (4, nodes)."""
    return (np.array([[-3.0], [-1.0], [1.0], [3.0]], np.float64) + lobatto(DEGREE).nodes) / 4


@cache
def _long_basis() -> tuple[Basis, Bools, Floats]:
    """Return Lobatto's nodes, shifted to include the quarters' ends and middles; which nodes those
    are; and the matrix from the long series to its values at the quarters' own nodes."""
    k = np.arange(_LONG_DEGREE + 1)
    known_rad = np.arccos(np.linspace(1, -1, 9))
    known = np.rint(known_rad / np.pi * _LONG_DEGREE).astype(np.int64)
    basis = Basis.through(-np.cos(np.interp(k, known, known_rad)))
    is_known = np.zeros(len(k), bool)
    is_known[known] = True
    return basis, is_known, np.cos(np.outer(np.arccos(_quarter_nodes()), k))
