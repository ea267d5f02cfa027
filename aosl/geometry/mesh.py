"""The ground that a moving line sweeps over, as rings of unit vectors.

A mesh is (3, moments, points): the line's points at each of some moments. A cell is what the piece
between two neighbouring points sweeps from one moment to the next.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from aosl.arrays import Bools, Floats, cross, dot, norm

_STEPS_IN_RING = 16  # Of a few degrees each, so that a ring cannot reach round the globe.


def cell_senses(mesh: Floats, tolerance_rad: Floats) -> tuple[Bools, Bools]:
    """Return which cells (moments - 1, points - 1) have a part swept forward, and which backward.

    Forward is with the line's later points on the right. A part that is thinner than its step's
    tolerance (moments - 1, 1) is not counted as backward.
    """
    corners = mesh[:, :-1, :-1], mesh[:, :-1, 1:], mesh[:, 1:, 1:], mesh[:, 1:, :-1]
    sides = [head - tail for tail, head in pairwise([*corners, corners[0]])]
    turns = np.array([dot(corners[k], cross(sides[k - 1], sides[k])) for k in range(4)])
    longest_rad = np.max([norm(side) for side in sides], axis=0)
    return turns.max(axis=0) > 0, turns.min(axis=0) < -2 * tolerance_rad * longest_rad


def rings_round(mesh: Floats, wanted: Bools, folded: Bools) -> Iterator[Floats]:
    """Yield closed rings (3, n) that together hold the wanted cells, anticlockwise if forward.

    Neighbouring cells share a ring. One that is `folded` would cancel them, so it has its own.
    """
    plain = wanted & ~folded
    changes = np.flatnonzero((plain[1:] != plain[:-1]).any(axis=1)) + 1
    for start, stop in pairwise([0, *changes.tolist(), len(plain)] if len(plain) else []):
        runs = np.flatnonzero(np.diff(plain[start], prepend=False, append=False)).reshape(-1, 2)
        for first in range(start, stop, _STEPS_IN_RING):
            # Rings overlap by a step, so that rounding opens no crack between them.
            moments = slice(max(first - 1, start), min(first + _STEPS_IN_RING, stop) + 1)
            yield from (outline(mesh[:, moments, near : far + 1]) for near, far in runs)
    for step, near in np.argwhere(wanted & folded):
        yield outline(mesh[:, step : step + 2, near : near + 2])


def outline(mesh: Floats) -> Floats:
    """Return the closed ring (3, n) round the edge of a mesh."""
    return np.hstack([mesh[:, 0], mesh[:, 1:-1, -1], mesh[:, -1, ::-1], mesh[:, -2::-1, 0]])
