"""The arcs of nearly circular orbits, drawn from two samples each instead of twelve."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from aosl.arrays import Floats, Ints, ragged_range
from aosl.engine.arcs import Arcs
from aosl.orbits.leg import ARCS_PER_TURN
from aosl.search import periodic
from aosl.search.chebyshev import lobatto
from aosl.search.fitting import DEGREE

States: TypeAlias = Callable[[Ints, Floats], tuple[Floats, Floats]]
"""Maps legs and times, each (n,), to positions and velocities, each (3, n), on inertial axes."""

_RUN_ARCS = periodic.TURNS * ARCS_PER_TURN
_FEWEST_ARCS = 12  # Fewer take fewer samples one by one.
_TOLERANCE = 1.5e-11  # Of the radius. Between the samples the error is up to three times this.


class Repeats(NamedTuple):
    """Arcs, with positions (3, nodes, n) at their Lobatto nodes and velocities at their middles."""

    arc: Ints
    time_s: Floats
    position_km: Floats
    velocity_km_s: Floats


def repeats(states: States, arcs: Arcs, turn_s: Floats) -> Repeats:
    """Return the arcs that a periodic fit is true to. Each leg has its `turn_s`, or NaN."""
    first, count = _runs(arcs, turn_s)
    leg = arcs.leg[first]
    sample_s = arcs.start_s[first, None] + turn_s[leg, None] * periodic.sample_turns()
    position_km, velocity_km_s = (
        vectors.reshape(3, *sample_s.shape)
        for vectors in states(leg.repeat(sample_s.shape[1]), sample_s.ravel())
    )
    run, k = ragged_range(count * periodic.repeats(position_km, _TOLERANCE))
    arc, place = first[run] + k, run * _RUN_ARCS + k
    to_nodes = _to_nodes()
    return Repeats(
        arc,
        arcs.start_s[arc] + (arcs.end_s - arcs.start_s)[arc] * _node_shares()[:, None],
        (position_km[:, None] @ to_nodes).reshape(3, DEGREE + 1, -1).take(place, axis=2),
        (velocity_km_s @ to_nodes[DEGREE // 2]).reshape(3, -1).take(place, axis=1),
    )


def _runs(arcs: Arcs, turn_s: Floats) -> tuple[Ints, Ints]:
    """Return the first arc, and the number of arcs, of each run that one fit is to cover.

    A leg's first and last arcs are left out. Each is either cut short, or shared with another
    slab, and both slabs must agree to the last digit on which of them a window opens in.
    """
    legs, first, count = np.unique(arcs.leg, return_index=True, return_counts=True)
    inner = np.where(np.isnan(turn_s[legs]), 0, np.maximum(count - 2, 0))
    owner, k = ragged_range((inner + _RUN_ARCS - _FEWEST_ARCS) // _RUN_ARCS)
    return first[owner] + 1 + k * _RUN_ARCS, np.minimum(inner[owner] - k * _RUN_ARCS, _RUN_ARCS)


def _node_shares() -> Floats:
    return (lobatto(DEGREE).nodes + 1) / 2


@cache
def _to_nodes() -> Floats:
    """Return the weights (nodes, samples, arcs) of the samples in each node of a run."""
    turns = (np.arange(_RUN_ARCS) + _node_shares()[:, None]) / ARCS_PER_TURN
    return np.ascontiguousarray(periodic.weights(turns))
