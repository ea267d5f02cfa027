"""The conditions on bodies in the way: of a station's view, of a link, or of sunlight."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from aosl.arrays import Bools, Floats, Ints, join_rows, take_rows
from aosl.conditions.base import Candidates, Condition, Trajectories, fitted_met, narrow_rows
from aosl.model.targets import Eclipse, Site
from aosl.observer.occultation import (
    Orbiter,
    Viewpoint,
    bodies_between,
    eclipsing_bodies,
    obstructing_bodies,
    shading_bodies,
)
from aosl.search.intervals import Intervals

# Some centimetres. The rounding of a time leaves a fast planet some millimetres out of place.
_TOLERANCE_RADII = 1e-8
_LIMBS = {"center": 0.0, "penumbra": 1.0, "umbra": -1.0}


class Unobstructed(NamedTuple):
    """The condition that a body does not hide the satellite from a station.

    `blocks` says for each kind of orbiter at which stations that body counts.
    """

    body: str
    blocks: dict[Orbiter, Bools]
    applies: Bools

    def met(self, trajectories: Trajectories, candidates: Candidates, doubt: Ints) -> Intervals:
        piece, target = candidates.piece, candidates.target

        def ends_km(row: Ints, time_s: Floats) -> Floats:
            site_km = trajectories.site_km[:, target[row]]
            return np.stack([site_km, trajectories.position.at(piece[row], time_s)], axis=1)

        counts = np.zeros(len(piece), bool)
        for (orbiter,), rows in trajectories.alike(piece):
            if orbiter in self.blocks:
                counts |= rows & self.blocks[orbiter][target]
        return _past_bodies(trajectories, candidates, doubt, ends_km, {self.body: counts})


class LinkIsClear(NamedTuple):
    """The condition that the line between two satellites passes above a grazing altitude."""

    grazing_km: Floats
    applies: Bools

    def met(self, trajectories: Trajectories, candidates: Candidates, doubt: Ints) -> Intervals:
        def ends_km(row: Ints, time_s: Floats) -> Floats:
            near_km = trajectories.position.at(candidates.piece[row], time_s)
            far_km = near_km + trajectories.sight.at(candidates.piece[row], time_s)
            return np.stack([near_km, far_km], axis=1)

        bodies = _rows_by_body(trajectories, candidates.piece, lambda ends: bodies_between(*ends))
        grazing_km = self.grazing_km[candidates.target]
        return _past_bodies(trajectories, candidates, doubt, ends_km, bodies, grazing_km)


class Sunlit(NamedTuple):
    """The condition that the satellite sees the Sun's centre or, unless `lit`, does not."""

    lit: bool
    applies: Bools

    def met(self, trajectories: Trajectories, candidates: Candidates, doubt: Ints) -> Intervals:
        def ends_km(row: Ints, time_s: Floats) -> Floats:
            satellite_km = trajectories.position.at(candidates.piece[row], time_s)
            return trajectories.viewpoint(candidates.target[row]).sunbeam_km(satellite_km, time_s)

        bodies = _rows_by_body(trajectories, candidates.piece, lambda ends: shading_bodies(ends[0]))
        lit = _past_bodies(trajectories, candidates, doubt, ends_km, bodies)
        return lit if self.lit else candidates.intervals.without(lit)


class InShadow(NamedTuple):
    """The condition of eclipses: that some body hides the Sun, as far as each one's shadow says."""

    eclipses: Sequence[Eclipse]
    applies: Bools

    def met(self, trajectories: Trajectories, candidates: Candidates, doubt: Ints) -> Intervals:
        piece, target = candidates.piece, candidates.target
        limb = np.array([_LIMBS[eclipse.shadow] for eclipse in self.eclipses])[target]

        def margins(body: str, row: Ints, time_s: Floats) -> Floats:
            viewpoint = Viewpoint(trajectories.almanac, trajectories.frame)
            sunbeam_km = viewpoint.sunbeam_km(trajectories.position.at(piece[row], time_s), time_s)
            return viewpoint.darkness(body, sunbeam_km, time_s, limb[row])

        shaded: dict[str, Bools] = {}  # For each body, the rows in which its shadow counts.
        for (orbiter,), rows in trajectories.alike(piece):
            for number, eclipse in enumerate(self.eclipses):
                for body in eclipsing_bodies(eclipse, orbiter):
                    shaded[body] = shaded.get(body, False) | (rows & (target == number))
        whole = candidates.intervals
        dark = [
            fitted_met(partial(margins, body), take_rows(whole, rows), doubt, _TOLERANCE_RADII)
            for body, rows in sorted(shaded.items())
            if rows.any()
        ]
        return join_rows([take_rows(whole, slice(0)), *dark]).united()


def obstruction_conditions(stations: Sequence[Site], seen: Collection[Orbiter]) -> list[Condition]:
    """Return a condition for each body that could hide any kind of orbit from any station."""
    if all(site.obstructed_by is None for site in stations):
        seen = [one for one in seen if obstructing_bodies(stations[0], one)]  # All are on one body.
    bodies = {one: [obstructing_bodies(station, one) for station in stations] for one in seen}
    conditions: list[Condition] = []
    for body in sorted({body for each in bodies.values() for some in each for body in some}):
        blocks = {one: np.array([body in some for some in each]) for one, each in bodies.items()}
        conditions.append(Unobstructed(body, blocks, np.any(list(blocks.values()), axis=0)))
    return conditions


def clear_link_condition(grazing_km: Floats) -> Condition:
    return LinkIsClear(grazing_km, np.ones(len(grazing_km), bool))


def sunlit_conditions(sunlit: Floats) -> list[Condition]:
    """Return the conditions of targets that need sunlight (1), shadow (0) or neither (NaN)."""
    return [Sunlit(lit, sunlit == lit) for lit in (True, False)]


def _rows_by_body(
    trajectories: Trajectories, piece: Ints, bodies_of: Callable[[tuple[Orbiter, ...]], set[str]]
) -> dict[str, Bools]:
    """Return for each body the rows in which it can be in the way, as `bodies_of` decides."""
    by_body: dict[str, Bools] = {}
    for ends, rows in trajectories.alike(piece):
        by_body |= {body: rows | by_body.get(body, False) for body in bodies_of(ends)}
    return by_body


def _past_bodies(
    trajectories: Trajectories,
    candidates: Candidates,
    doubt: Ints,
    ends_km: Callable[[Ints, Floats], Floats],
    rows_by_body: dict[str, Bools],
    grazing_km: Floats | None = None,
) -> Intervals:
    """Return when the line between two ends clears each body, in the rows where that counts."""

    def margins(body: str, row: Ints, time_s: Floats) -> Floats:
        return trajectories.viewpoint(candidates.target[row]).clearances(
            body, ends_km(row, time_s), time_s, None if grazing_km is None else grazing_km[row]
        )

    intervals = candidates.intervals
    for body, rows in sorted(rows_by_body.items()):
        met = partial(fitted_met, partial(margins, body), doubt=doubt, tolerance=_TOLERANCE_RADII)
        intervals = narrow_rows(intervals, rows, met)
    return intervals
