"""The best passes of coupled groups, as integer programs for HiGHS.

A busy station has far more passes than could ever be chosen. One antenna's method bounds the
total and ranks the passes by promise; HiGHS chooses among the most promising, and is given more
of them for as long as one that was left out could still do better.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from aosl.arrays import Bools, Floats, ragged_range
from aosl.errors import RunError, import_extra
from aosl.planning.bookings import Bookings
from aosl.planning.intervals import clash_prices

_LEAST_SHARE_S = 2.0  # Far more than a small group needs, so that its result is repeatable.
_FEW_ENTRIES = 100_000  # A matrix this small is solved whole,
_FIRST_ROUND = 2000  # and of a larger one this many passes to begin with.
_MOST_ENTRIES = 3_000_000  # With a larger matrix, HiGHS overruns its time limit.
_TOLERANCE = 1e-6


def improve(
    groups: list[Bookings], value: Floats, chosen: Bools, time_limit_s: float
) -> tuple[Bools, float]:
    """Return a choice at least as good as `chosen`, and the most that it may fall short by."""
    chosen, shortfall = chosen.copy(), 0.0
    for group, deadline in zip(groups, _deadlines(groups, time_limit_s), strict=True):
        rows, column = np.unique(group.row, return_inverse=True)
        if not value[rows].any():
            continue
        scale = np.median(value[rows][value[rows] > 0])  # The solver's tolerances are absolute.
        problem = group._replace(row=column)
        chosen[rows], bound = _solve(problem, value[rows] / scale, chosen[rows], deadline)
        gap = float(bound - value[rows] @ chosen[rows] / scale)
        shortfall += gap * scale if gap > _TOLERANCE else 0.0
    return chosen, shortfall


def _deadlines(groups: list[Bookings], time_limit_s: float) -> Iterator[float]:
    """Give each group its part of the time that is left when its turn comes."""
    last = time.monotonic() + time_limit_s
    size_left = sum(len(group.row) for group in groups)
    for group in groups:
        now = time.monotonic()
        left_s = last - now
        yield now + max(left_s * len(group.row) / size_left, min(left_s / 2, _LEAST_SHARE_S))
        size_left -= len(group.row)


def _solve(problem: Bookings, value: Floats, best: Bools, deadline: float) -> tuple[Bools, float]:
    """Return the best choice found in time, and a total that no choice exceeds."""
    bound, ceiling = _ceilings(problem, value)
    rank = np.argsort(np.argsort(-ceiling, kind="stable"))
    count = len(value) if _entries(problem) <= _FEW_ENTRIES else _FIRST_ROUND
    while bound > value @ best + _TOLERANCE:
        offered = best | (rank < count) & (ceiling > value @ best)
        part = problem.among(offered).compact()
        seconds = deadline - time.monotonic()
        if seconds <= 0 or _entries(part) > _MOST_ENTRIES:
            break
        part = part._replace(row=np.cumsum(offered)[part.row] - 1)
        best = best.copy()
        best[offered], part_bound = _run_highs(part, value[offered], best[offered], seconds)
        bound = min(bound, ceiling[~offered].max(initial=part_bound))
        count *= 3
    return best, bound


def _entries(problem: Bookings) -> int:
    return int((problem.stop - problem.first).sum())


def _ceilings(problem: Bookings, value: Floats) -> tuple[float, Floats]:
    """Return the most that any choice is worth, and the most for one that has a given window."""
    # Ignoring either of a window's two bookings leaves a problem that prices can bound.
    _, by_station = np.unique(problem.row, return_index=True)
    _, by_satellite = np.unique(problem.row[::-1], return_index=True)
    options = []
    for relaxed in problem.select(by_station), problem.select(-1 - by_satellite):
        prices = clash_prices(relaxed, value)
        bound, running = float(prices @ problem.capacity), np.append(0.0, np.cumsum(prices))
        options.append((bound, bound + value - (running[relaxed.stop] - running[relaxed.first])))
    return min(options, key=lambda option: option[0])


def _run_highs(
    problem: Bookings, value: Floats, start: Bools, seconds: float
) -> tuple[Bools, float]:
    solver = _model(problem, value)
    solver.setOptionValue("time_limit", seconds)
    solver.setSolution(len(start), np.arange(len(start)), start.astype(float))
    _run_interruptibly(solver)
    solution = solver.getSolution()
    found = np.array(solution.col_value) > 0.5 if solution.value_valid else start
    fits = (problem.among(found).load() <= problem.capacity).all()  # It may have been cut short.
    best = found if fits and value @ found > value @ start else start
    match solver.getModelStatus().name:
        case "kOptimal":
            return best, float(value @ best)
        case "kTimeLimit":
            bound = -solver.getInfo().mip_dual_bound
            return best, bound if bound >= value @ best else np.inf  # It may have none yet.
        case status:
            raise RunError(f"HiGHS stopped with the status {status}", "try a shorter span")


def _run_interruptibly(solver: Any) -> None:
    """Solve in another thread: while this one was in native code, Ctrl-C would have to wait."""
    from concurrent.futures import ThreadPoolExecutor

    solver.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(solver.run).result()
        finally:
            solver.cancelSolve()


def _model(problem: Bookings, value: Floats) -> Any:
    """Return HiGHS, loaded with a binary variable for each window and a limit for each clash."""
    purpose = "choosing among passes that compete for several antennas or stations"
    solver = import_extra("highspy", extra="schedule", purpose=purpose).Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("threads", 1)

    count, clashes = len(value), len(problem.capacity)
    solver.addRows(clashes, np.zeros(clashes), problem.capacity, 0, [], [], [])
    problem = problem.select(np.argsort(problem.row, kind="stable"))
    booking, step = ragged_range(problem.stop - problem.first)
    starts = np.searchsorted(problem.row[booking], np.arange(count))
    matrix = (len(booking), starts, problem.first[booking] + step, np.ones(len(booking)))
    solver.addCols(count, -value, np.zeros(count), np.ones(count), *matrix)
    # With one booking to a window the matrix is totally unimodular: the linear optimum is whole.
    if len(problem.row) > count:
        solver.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    return solver
