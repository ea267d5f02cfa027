"""Satellites against each other."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from aosl.arrays import Bools, Floats, Ints
from aosl.conditions.base import Stretches, Tracks
from aosl.engine.arcs import Arcs, Timeline
from aosl.engine.contacts import Contacts
from aosl.engine.job import Job
from aosl.engine.stats import Stats
from aosl.engine.survey import FIT_TOLERANCE, Mover, Survey, names_of
from aosl.orbits.leg import Leg
from aosl.orbits.locate import positions_km
from aosl.search.curves import Curves
from aosl.search.fitting import fit
from aosl.search.intervals import Intervals


class Pair(NamedTuple):
    target: int
    near: Mover
    far: Mover


class _BothLegs(NamedTuple):
    """The time in which one leg of each end serves."""

    start_s: float
    end_s: float
    near: Leg
    far: Leg

    def arc_edges_s(self, from_s: float, to_s: float, /) -> Floats:
        from_s, to_s = max(from_s, self.start_s), min(to_s, self.end_s)
        near_s, far_s = self.near.arc_edges_s(from_s, to_s), self.far.arc_edges_s(from_s, to_s)
        edges_s = np.sort(np.concatenate([near_s, far_s]))
        return np.clip(edges_s, max(near_s[0], far_s[0]), min(near_s[-1], far_s[-1]))


def frame_of(pair: Pair) -> str:
    """Return the frame of the body that both ends orbit, or else the Earth's."""
    centers = {leg.center for leg in (*pair.near.orbit.legs, *pair.far.orbit.legs)}
    return centers.pop() if len(centers) == 1 else "earth"


class LinkSurvey(Survey):
    """Both ends are fitted over the same pieces, so the times do not depend on which is which."""

    def __init__(self, job: Job, stats: Stats, pairs: Sequence[Pair], frame: str) -> None:
        super().__init__(job, stats)
        self._frame = frame
        by_pair = [_overlaps(pair.near.orbit.legs, pair.far.orbit.legs) for pair in pairs]
        both_legs = [both for legs in by_pair for both in legs]
        self.timeline = Timeline(by_pair)
        self.satellites = np.array([pair.near.satellite for pair in pairs])
        self.targets_per_mover = 1
        self._targets = np.array([pair.target for pair in pairs])
        self._ends = [both.near for both in both_legs], [both.far for both in both_legs]
        self._names = np.stack([names_of(legs) for legs in self._ends], axis=1)

    def locate(self, contacts: Contacts) -> tuple[Ints, Ints]:
        stride = self._targets.max() + 1
        keys = self.satellites * stride + self._targets
        order = np.argsort(keys)
        found = np.searchsorted(keys, contacts.satellite * stride + contacts.target, sorter=order)
        return order[found], np.zeros_like(found)

    def candidates(self, arcs: Arcs, wanted: Bools | None) -> tuple[Tracks, Stretches]:
        with self.stats.timing("fit"):
            whole = Intervals.each(arcs.start_s, arcs.end_s)
            series = fit(partial(self._ends_km, arcs), whole, relative=FIT_TOLERANCE)
            ends = self.curves_by_leg(series, arcs)
        near = ends.components(slice(0, 3))
        sight = Curves(ends.pieces, ends.coefficients[:, 3:] - near.coefficients)
        leg, start_s, end_s = ends.pieces
        pair = self.timeline.mover[leg]
        centers, bodies = self._names[..., leg]
        return (
            Tracks(self.job.sky, self._frame, near, near, sight, centers, bodies),
            Stretches(np.arange(len(leg)), self._targets[pair], start_s, end_s),
        )

    def _ends_km(self, arcs: Arcs, arc: Ints, time_s: Floats) -> Floats:
        sky, frame, leg = self.job.sky, self._frame, arcs.leg[arc]
        with self.stats.propagating(len(leg)):
            return np.vstack(
                [positions_km(sky, legs, leg, time_s, frame, frame) for legs in self._ends]
            )


def _overlaps(near_legs: Sequence[Leg], far_legs: Sequence[Leg]) -> list[_BothLegs]:
    """Walk two lists of legs in time order."""
    overlaps, i, j = [], 0, 0
    while i < len(near_legs) and j < len(far_legs):
        near, far = near_legs[i], far_legs[j]
        start_s, end_s = max(near.start_s, far.start_s), min(near.end_s, far.end_s)
        if start_s < end_s:
            overlaps.append(_BothLegs(start_s, end_s, near, far))
        i, j = (i + 1, j) if near.end_s <= far.end_s else (i, j + 1)
    return overlaps
