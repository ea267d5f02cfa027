"""Satellites against stations and areas."""

from collections.abc import Sequence

import numpy as np

from aosl.arrays import Bools, Floats, Ints, take_rows
from aosl.conditions.base import Stretches, Tracks, origin_of
from aosl.engine.arcs import Arcs, Timeline
from aosl.engine.contacts import Contacts
from aosl.engine.job import Group, Job
from aosl.engine.stats import Stats
from aosl.engine.survey import Mover, Survey, names_of, onto_pieces
from aosl.orbits.delayed import delayed_legs
from aosl.orbits.leg import Leg, Orbit
from aosl.orbits.locate import positions_km, states_km
from aosl.prefilter.approaches import Approaches, approaches
from aosl.prefilter.outer_cones import OuterCones
from aosl.sky.ellipsoid import fixed_to_geodetic, geodetic_to_fixed_km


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
        if self.job.prefilter and self._group.cones is not None:
            near, known_km = self._prefiltered(arcs, self._group.cones)
        else:
            every_arc = np.arange(len(arcs.leg))
            near = Approaches.whole(every_arc, self.targets_per_mover, arcs.start_s, arcs.end_s)
            known_km = None
        if wanted is not None:
            near = take_rows(near, wanted[self.timeline.mover[arcs.leg[near.arc]], near.cone])

        live = np.flatnonzero(np.bincount(near.arc, minlength=len(arcs.leg)))
        if known_km is not None:
            known_km = np.array([self._with_subpoint(at_km) for at_km in known_km[..., live]])
        curves, arc = self.fit(self._positions_km, take_rows(arcs, live), known_km)
        position = subpoint = curves
        if self._group.view.geodetic_subpoint:
            position, subpoint = curves.components(slice(0, 3)), curves.components(slice(3, 6))

        centers, bodies = self._names[..., curves.pieces.row]
        light_time_at = self._group.view.light_time_at
        by_arc = Stretches(near.arc, self._group.targets[near.cone], near.start_s, near.end_s)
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
            onto_pieces(by_arc, curves.pieces, live[arc], len(arcs.leg)),
        )

    def _prefiltered(self, arcs: Arcs, cones: OuterCones) -> tuple[Approaches, Floats]:
        """Also return the positions (3, 3, arcs) that this took, which the fit can use again."""
        # Within a leg, each arc starts where the last one ended.
        first = 2 * np.arange(len(arcs.leg)) + np.cumsum(np.diff(arcs.leg, prepend=arcs.leg[0]) > 0)
        index = first + np.arange(3)[:, None]
        leg, time_s = np.empty(first[-1] + 3, np.int64), np.empty(first[-1] + 3)
        leg[index] = arcs.leg
        time_s[index] = [arcs.start_s, (arcs.start_s + arcs.end_s) / 2, arcs.end_s]

        sky = self.job.sky
        self.stats.propagations += len(leg)
        with self.stats.timing("propagation"):
            position_km, velocity_km_s = states_km(
                sky, self._legs, leg, time_s, self._frame, "earth"
            )
        with self.stats.timing("prefilter"):
            known_km = np.array([position_km.take(at, axis=1) for at in index])
            middle_km_s = velocity_km_s.take(index[1], axis=1)
            spin_rad_s = sky.spin_rad_s("earth") if self._frame == "earth" else 0.0
            near = approaches(cones, arcs.start_s, arcs.end_s, known_km, middle_km_s, spin_rad_s)
        return near, known_km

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
