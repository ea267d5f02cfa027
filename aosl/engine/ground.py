"""The search of satellites against sites and areas: prefilter the arcs, and fit those left."""

from collections.abc import Iterator, Sequence

import numpy as np

from aosl.arrays import Columns, Floats, Ints, groups, norm, ragged_range, take_rows
from aosl.astro.frames import rotate_axes
from aosl.conditions.base import Candidates, Trajectories
from aosl.engine.arcs import Arcs, Timeline
from aosl.engine.batch import BatchSearch, Options
from aosl.engine.sampler import FIT_TOLERANCE, ArcSampler
from aosl.engine.stats import Stats
from aosl.engine.target_set import TargetSet
from aosl.observer.occultation import LIGHT_KM_S
from aosl.orbits.segment import Orbit
from aosl.prefilter.approaches import Approaches
from aosl.prefilter.conics import Conics, Kepler, osculate
from aosl.search.fitting import Series, fit

_BLOCK_CANDIDATES = 20_000  # Blocks this small keep the arrays in the cache, and memory flat.
_LOW_ORBIT_KM = np.array([7000.0])


class GroundSearch(BatchSearch):
    """The search of satellites against the targets of one view, for which each is fitted once."""

    block_arcs = 16384

    def __init__(
        self, options: Options, stats: Stats, sets: Sequence[TargetSet], orbits: Sequence[Orbit]
    ) -> None:
        super().__init__(options, stats, sets)
        self._view = sets[0].view
        seen = [orbit.segments for orbit in orbits]
        if site := self._view.light_time_at:
            from aosl.orbits.light_time import light_time_segments

            seen = [light_time_segments(self.almanac, one.wide_segments, site) for one in orbits]
        self._segments = [segment for segments in seen for segment in segments]
        self._ends = [(segment.orbiter,) for segment in self._segments]
        self.timeline = Timeline(seen)
        self.satellites = np.array([orbit.satellite for orbit in orbits])
        self.targets_each = sum(len(targets.number) for targets in sets)

    def owners(self, contacts: Columns) -> Ints:
        order = np.argsort(self.satellites)
        owner: Ints = order[np.searchsorted(self.satellites, contacts["satellite"], sorter=order)]
        return owner

    def candidates(self, arcs: Arcs) -> Iterator[tuple[TargetSet, Trajectories, Candidates]]:
        view, stats = self._view, self.stats
        with stats.timing("fit"):
            sampler = ArcSampler(self.almanac, stats, view, self._segments, arcs, self._needed())
        with stats.timing("prefilter"):
            orbits = self._osculating(arcs, sampler)
        for _, block in groups(np.cumsum(self._load(arcs, orbits)) // _BLOCK_CANDIDATES):
            with stats.timing("prefilter"):
                nearby = [_approaches(targets, arcs, block, orbits) for targets in self.sets]
            with stats.timing("fit"):
                needed = np.zeros(len(arcs.segment), bool)
                needed[np.concatenate([near.arc for near in nearby])] = True
                series, satellite = sampler.series(needed), self.satellites[self.timeline.owner]
                position = subpoint = curves = self.checked_curves(series, arcs, needed, satellite)
            if view.geodetic_subpoint:
                position, subpoint = curves.components(slice(0, 3)), curves.components(slice(3, 6))
            shared = self.almanac, view.frame, position, subpoint, position, self._ends
            for targets, near in zip(self.sets, nearby, strict=True):
                motion = Trajectories(*shared, targets.site_km, view.light_time_sign)
                candidates = targets.candidates(*_onto_pieces(near, series, len(needed)))
                if view.light_time_sign and not view.light_time_at:
                    with stats.timing("fit"):
                        motion, candidates = _a_light_time_apart(motion, candidates)
                yield targets, motion, candidates

    def _needed(self) -> float:
        """Guess the fraction of low arcs that pass the prefilter, alike whether it is on or off."""
        near = (
            one.cone_count * one.cones.fraction_near(_LOW_ORBIT_KM, _LOW_ORBIT_KM).item()
            if one.cones
            else np.inf
            for one in self.sets
        )
        return float(1 - np.exp(-sum(near)))

    def _osculating(self, arcs: Arcs, sampler: ArcSampler) -> tuple[Conics, Kepler] | None:
        if not (self.options.prefilter and any(one.cones for one in self.sets)):
            return None
        spin_rad_s = self.almanac.spin_rad_s("earth") * (self._view.frame == "earth")
        return osculate(*arcs[1:], sampler.start_mid_end_km, sampler.velocity_km_s, spin_rad_s)

    def _load(self, arcs: Arcs, orbits: tuple[Conics, Kepler] | None) -> Floats:
        """Return roughly how many candidates each arc will have."""
        load = np.zeros(len(arcs.segment))
        for targets in self.sets:
            fraction = np.ones_like(load)
            if orbits and targets.cones:
                sure = orbits[0].trusted
                radii_km = orbits[0].least_km[sure], orbits[0].greatest_km[sure]
                fraction[sure] = targets.cones.fraction_near(*radii_km)
            load += targets.open_at_once * fraction
        return load


def _approaches(
    targets: TargetSet, arcs: Arcs, block: Ints, orbits: tuple[Conics, Kepler] | None
) -> Approaches:
    if orbits and targets.cones:
        return targets.cones.approaches(block, *orbits)
    return Approaches.whole(block, targets.cone_count, arcs.start_s, arcs.end_s)


def _onto_pieces(near: Approaches, pieces: Series, arc_count: int) -> Approaches:
    """Share the approaches among the pieces that the fit has cut their arcs into."""
    counts = np.bincount(pieces.row, minlength=arc_count)
    row, k = ragged_range(counts[near.arc])
    first = (np.cumsum(counts) - counts)[near.arc]
    piece = np.argsort(pieces.row, kind="stable")[first[row] + k]
    start_s = np.maximum(near.start_s[row], pieces.start_s[piece])
    end_s = np.minimum(near.end_s[row], pieces.end_s[piece])
    return take_rows(Approaches(piece, near.cone[row], start_s, end_s), start_s < end_s)


def _a_light_time_apart(motion: Trajectories, near: Candidates) -> tuple[Trajectories, Candidates]:
    """Give each candidate a curve of where its site's signal left, or will reach, the satellite.

    The Earth-fixed fit is read that much earlier or later, and the Earth's turn meanwhile undone.
    """
    spin_rad_s = motion.almanac.spin_rad_s("earth")

    def met_km(row: Ints, time_s: Floats) -> Floats:
        now_km, km_s, km_s2 = motion.position.derivatives(near.piece[row], time_s, 2)
        site_km, then_km = motion.site_km.take(near.target[row], axis=1), now_km
        for _ in range(2):  # Each round gains five digits.
            later_s = motion.light_time_sign * norm(then_km - site_km) / LIGHT_KM_S
            then_km = now_km + later_s * (km_s + later_s / 2 * km_s2)
            then_km = rotate_axes(then_km, 2, -spin_rad_s * later_s)
        return then_km

    series = fit(met_km, near.intervals, FIT_TOLERANCE)
    curves = series._replace(row=motion.position.pieces.row[near.piece[series.row]]).curves()
    near = near.narrowed(curves.pieces._replace(row=series.row))
    return (
        motion._replace(position=curves, subpoint=curves, sight=curves),
        near._replace(piece=np.arange(len(series.row))),
    )
