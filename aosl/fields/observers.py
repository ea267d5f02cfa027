"""Who looks at what: rows of (satellite, target, time), sorted into sightings from one body."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from aosl.arrays import Floats, Ints, dot, groups
from aosl.astro.ellipsoid import fixed_to_geodetic, local_axes
from aosl.model.targets import Link, Site
from aosl.observer.look import Sight, to_local
from aosl.observer.occultation import LIGHT_TIME_SIGNS
from aosl.observer.sites import Sites, signal_end
from aosl.orbits.light_time import light_time_segments
from aosl.orbits.lookup import SegmentLookup, look_up_segments
from aosl.orbits.segment import OrbitSegment
from aosl.scene import Scene

NO_TARGET = -1
"""The target of a row that is about the satellite alone."""

_NUDGE_S = 0.01
_FROM_ORBIT, _FROM_CENTRE = -1, -2


class Sighting(NamedTuple):
    """The lines of sight of those rows that have the same kind of observer, on the same body.

    Attributes:
        observer: Where the lines start: at a site, at the near end of a link or, for an area or no
            target, at the centre of the body orbited. Those have no look angles.
        rows: The positions of these rows among all that were asked for.
        seen: The orbit segment of the satellite at the end of each line.
        sight: The lines, on the body's axes.
    """

    observer: Literal["site", "orbit", "centre"]
    rows: Ints
    seen: SegmentLookup
    sight: Sight
    light_time_sign: float = 0.0


class Observers:
    """The places from which a scene's targets see its satellites, wherever there are orbit data."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.targets = scene, scene.request.searched_targets
        # Each array by target has one more entry at its end, which `NO_TARGET` indexes.
        self.far_end = np.array([*(t.to if isinstance(t, Link) else -1 for t in self.targets), -1])
        sites = {i: target for i, target in enumerate(self.targets) if isinstance(target, Site)}
        self.sites = Sites(list(sites.values()), scene.almanac)
        self.site_of = np.full(len(self.far_end), -1)
        self.site_of[list(sites)] = np.arange(len(sites))
        # All sites on one body see a satellite at the same position, so the first is their leader
        # and their rows are computed together. A site with light time has its own positions.
        leaders: dict[str | Site, int] = {}
        self._leader = np.where(self.far_end < 0, _FROM_CENTRE, _FROM_ORBIT)
        for index, site in sites.items():
            alike = site.body if site.light_time == "none" else signal_end(site)
            self._leader[index] = leaders.setdefault(alike, index)

    def sightings(self, satellite: Ints, target: Ints, time_s: Floats) -> Iterator[Sighting]:
        for leader, rows in groups(self._leader[target]):
            if leader >= 0 and isinstance(site := self.targets[leader], Site):
                seen = look_up_segments(partial(self._met_by, site), satellite[rows], time_s[rows])
                rows, seen = rows[seen.covered], seen.take(np.flatnonzero(seen.covered))
                sight = self._from_sites(site.body, self.site_of[target[rows]], seen)
                yield Sighting("site", rows, seen, sight, LIGHT_TIME_SIGNS[site.light_time])
                continue
            far = None
            if leader == _FROM_ORBIT:
                far = self.look_up(self.far_end[target[rows]], time_s[rows])
                rows, far = rows[far.covered], far.take(np.flatnonzero(far.covered))
            own = self.look_up(satellite[rows], time_s[rows])
            for body, part in own.grouped(lambda segment: segment.center):
                if far:
                    sight = self._from_orbit(body, own.take(part), far.take(part))
                    yield Sighting("orbit", rows[part], far.take(part), sight)
                else:
                    nowhere = np.zeros((3, len(part))), np.full((3, 3, len(part)), np.nan)
                    sight = Sight(body, *nowhere, *self._fixed_states(body, own.take(part)))
                    yield Sighting("centre", rows[part], own.take(part), sight)

    def look_up(self, satellite: Ints, time_s: Floats) -> SegmentLookup:
        return look_up_segments(lambda i: self.scene.orbits[i].segments, satellite, time_s)

    def _met_by(self, site: Site, satellite: int) -> Sequence[OrbitSegment]:
        orbit = self.scene.orbits[satellite]
        if site.light_time == "none":
            return orbit.segments
        return light_time_segments(self.scene.almanac, orbit.wide_segments, signal_end(site))

    def _fixed_states(self, body: str, rows: SegmentLookup) -> tuple[Floats, Floats]:
        position_km, velocity_km_s = rows.states(self.scene.almanac, body, body)
        spin_km_s = self.scene.almanac.spin_velocity_km_s(body, position_km, rows.time_s)
        return position_km, velocity_km_s - spin_km_s

    def _from_sites(self, body: str, site: Ints, seen: SegmentLookup) -> Sight:
        site_km, axes = self.sites.position_km[:, site], self.sites.axes[..., site]
        position_km, velocity_km_s = self._fixed_states(body, seen)
        return Sight(body, site_km, axes, position_km - site_km, velocity_km_s)

    def _from_orbit(self, body: str, near: SegmentLookup, far: SegmentLookup) -> Sight:
        """A satellite's horizon is that of the point beneath it, and turns as it flies."""
        near_km, near_km_s = self._fixed_states(body, near)
        far_km, far_km_s = self._fixed_states(body, far)
        radii_km = self.scene.almanac.radii_km(body)
        earlier, axes, later = (
            np.array(local_axes(*fixed_to_geodetic(radii_km, near_km + near_km_s * dt_s)[:2]))
            for dt_s in (-_NUDGE_S, 0.0, _NUDGE_S)
        )
        sight = Sight(body, near_km, axes, far_km - near_km, far_km_s - near_km_s)
        turning = to_local(later - earlier, sight.line_km) / (2 * _NUDGE_S)
        # A turn of the axes cannot change the range, so any part of `turning` along the line of
        # sight is an error of the finite difference. Take it out.
        along = sight.direction(sight.local_km)
        sight.local_km_s += turning - along * dot(along, turning)
        return sight
