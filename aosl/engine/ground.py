"""Satellites against stations and areas."""

from collections.abc import Sequence

import numpy as np

from aosl.arrays import Bools, Floats, Ints, join_rows, norm, ragged_range, take_rows
from aosl.conditions.base import Stretches, Tracks, origin_of
from aosl.engine.arcs import Arcs, Timeline
from aosl.engine.contacts import Contacts
from aosl.engine.job import Group, Job
from aosl.engine.stats import Stats
from aosl.engine.survey import FIT_TOLERANCE, Mover, Survey, names_of
from aosl.orbits.delayed import delayed_legs
from aosl.orbits.leg import Leg, Orbit
from aosl.orbits.locate import positions_km, states_km
from aosl.prefilter.approaches import Approaches, approaches
from aosl.search.fitting import Series, fit
from aosl.search.intervals import Intervals
from aosl.search.quartets import fit_quartets, quartets
from aosl.sky.ellipsoid import fixed_to_geodetic, geodetic_to_fixed_km

# Higher up SGP4 has slight corners between arcs, which a fit across them would round off.
_QUARTET_RADIUS_KM = 10_000.0


class GroundSurvey(Survey):
    """Each satellite is propagated once for all the targets of a group."""

    def __init__(self, job: Job, stats: Stats, movers: Sequence[Mover], group: Group) -> None:
        super().__init__(job, stats)
        self._group, self._frame = group, group.view.frame
        seen = [self._as_seen(mover.orbit) for mover in movers]
        self._legs = [leg for legs in seen for leg in legs]
        self._names = names_of(self._legs)[:, None]
        self.timeline = Timeline(seen)
        self.satellites = np.array([mover.satellite for mover in movers])
        self.targets_per_mover = len(group.targets)

    def _as_seen(self, orbit: Orbit) -> Sequence[Leg]:
        station = self._group.view.light_time_at
        if station is None:
            return orbit.legs
        return delayed_legs(self.job.sky, orbit.wide_legs, station)

    def locate(self, contacts: Contacts) -> tuple[Ints, Ints]:
        order = np.argsort(self.satellites)
        mover = order[np.searchsorted(self.satellites, contacts.satellite, sorter=order)]
        return mover, np.searchsorted(self._group.targets, contacts.target)

    def candidates(self, arcs: Arcs, wanted: Bools | None) -> tuple[Tracks, Stretches]:
        position_km, velocity_km_s = self._landmarks(arcs)
        with self.stats.timing("prefilter"):
            near = self._approaches(arcs, position_km, velocity_km_s)
            if wanted is not None:
                near = take_rows(near, wanted[self.timeline.mover[arcs.leg[near.arc]], near.cone])
        with self.stats.timing("fit"):
            needed = np.bincount(near.arc, minlength=len(arcs.leg)) > 0
            series = self._fit(arcs, needed, position_km)
            position = subpoint = curves = self.curves_by_leg(series, arcs, needed)
        if self._group.view.geodetic_subpoint:
            position, subpoint = curves.components(slice(0, 3)), curves.components(slice(3, 6))

        centers, bodies = self._names[..., curves.pieces.row]
        light_time_at = self._group.view.light_time_at
        return (
            Tracks(
                self.job.sky,
                self._frame,
                position,
                subpoint,
                position,
                centers,
                bodies,
                light_time_at,
            ),
            _onto_pieces(near, self._group.targets, series, len(arcs.leg)),
        )

    def _landmarks(self, arcs: Arcs) -> tuple[Floats, Floats]:
        """Return positions (3, 3, n) at each arc's start, middle and end, and the middle velocity.

        They are all that the prefilter needs, and the fit uses them again.
        """
        # Within a leg, each arc starts where the last one ended.
        first = 2 * np.arange(len(arcs.leg)) + np.cumsum(np.diff(arcs.leg, prepend=arcs.leg[0]) > 0)
        index = first + np.arange(3)[:, None]
        leg, time_s = np.empty(first[-1] + 3, np.int64), np.empty(first[-1] + 3)
        leg[index] = arcs.leg
        time_s[index] = [arcs.start_s, (arcs.start_s + arcs.end_s) / 2, arcs.end_s]

        self.stats.propagations += len(leg)
        with self.stats.timing("propagation"):
            position_km, velocity_km_s = states_km(
                self.job.sky, self._legs, leg, time_s, self._frame, origin_of(self._frame)
            )
        return np.array([position_km.take(at, axis=1) for at in index]), velocity_km_s.take(
            index[1], axis=1
        )

    def _approaches(self, arcs: Arcs, position_km: Floats, velocity_km_s: Floats) -> Approaches:
        leg, start_s, end_s = arcs
        cones = self._group.cones
        if cones is None or not self.job.prefilter:
            return Approaches.whole(np.arange(len(leg)), self.targets_per_mover, start_s, end_s)
        spin_rad_s = self.job.sky.spin_rad_s("earth") if self._frame == "earth" else 0.0
        return approaches(cones, start_s, end_s, position_km, velocity_km_s, spin_rad_s)

    def _fit(self, arcs: Arcs, needed: Bools, landmarks_km: Floats) -> Series:
        """Return series for the needed arcs; the rows are arcs."""
        positions_km, whole = (
            self.by_arc(self._positions_km, arcs),
            Intervals.each(arcs.start_s, arcs.end_s),
        )
        known_km = np.array([self._with_subpoint(at_km) for at_km in landmarks_km])
        members = quartets(Intervals(*arcs))
        low = norm(landmarks_km[1]) < _QUARTET_RADIUS_KM
        members = members[:, needed[members].any(axis=0) & low[members].all(axis=0)]
        together = fit_quartets(positions_km, whole, members, known_km, FIT_TOLERANCE)
        alone = needed & (np.bincount(together.row, minlength=len(needed)) == 0)
        apart = fit(
            positions_km,
            take_rows(whole, alone),
            relative=FIT_TOLERANCE,
            known=known_km[..., alone],
        )
        return join_rows([take_rows(together, needed[together.row]), apart])

    def _positions_km(self, leg: Ints, time_s: Floats) -> Floats:
        frame = self._frame
        return self._with_subpoint(
            positions_km(self.job.sky, self._legs, leg, time_s, frame, origin_of(frame))
        )

    def _with_subpoint(self, position_km: Floats) -> Floats:
        if not self._group.view.geodetic_subpoint:
            return position_km
        radii_km = self.job.sky.radii_km("earth")
        lat_rad, lon_rad, alt_km = fixed_to_geodetic(radii_km, position_km)
        return np.vstack(
            [position_km, geodetic_to_fixed_km(radii_km, lat_rad, lon_rad, 0 * alt_km)]
        )


def _onto_pieces(near: Approaches, targets: Ints, pieces: Series, arc_count: int) -> Stretches:
    """Share the approaches among the pieces that the fit has cut their arcs into."""
    counts = np.bincount(pieces.row, minlength=arc_count)
    row, k = ragged_range(counts[near.arc])
    first = (np.cumsum(counts) - counts)[near.arc]
    piece = np.argsort(pieces.row, kind="stable")[first[row] + k]
    start_s = np.maximum(near.start_s[row], pieces.start_s[piece])
    end_s = np.minimum(near.end_s[row], pieces.end_s[piece])
    return take_rows(Stretches(piece, targets[near.cone[row]], start_s, end_s), start_s < end_s)
