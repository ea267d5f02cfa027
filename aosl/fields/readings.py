"""The quantities that are read at an instant: angles, Doppler, lighting, the satellite's place."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aosl.arrays import Floats, Ints, angle_between_rad, cross, dot, groups, nan_column, norm, unit
from aosl.astro.ellipsoid import fixed_to_geodetic, foot_km
from aosl.astro.planets import has_ephemeris
from aosl.astro.timescales import DAY_S
from aosl.fields.observers import Observers, Sighting
from aosl.model.targets import Area, Link, Pointing, Relay, Site, Station, Target
from aosl.observer.look import horizon_deg, wrap_azimuth_deg
from aosl.observer.occultation import (
    LIGHT_KM_S,
    Orbiter,
    Viewpoint,
    bodies_between,
    obstructing_bodies,
    shading_bodies,
)
from aosl.orbits.lookup import SegmentLookup
from aosl.orbits.sgp4_segment import Sgp4Segment

_NUDGE_S = 1e-3
# Most epochs are meant to be at the ascending node, where the revolution number goes up, but may
# fall just short of it. A satellite within this angle before the node counts as past it.
_NODE_SLACK_RAD = 0.02


class Readings:
    """The quantities of one sighting's rows, each computed when first asked for, or NaN."""

    def __init__(
        self, observers: Observers, sighting: Sighting, satellite: Ints, target: Ints
    ) -> None:
        self._observers, self._sighting, self.sight = observers, sighting, sighting.sight
        self._satellite, self._target, self._time_s = satellite, target, sighting.seen.time_s
        self._almanac, self._at_sites = observers.scene.almanac, sighting.observer == "site"
        self._sites, self._site = observers.sites, observers.site_of[target]

    # The view from the observer

    @cached_property
    def elevation_deg(self) -> Floats:
        return self._apparent_deg(0.0)

    @property
    def elevation_rate_deg_s(self) -> Floats:
        rate_deg_s = self.sight.elevation_rate_deg_s
        if self._at_sites and (bent := self._sites.refracts[self._site]).any():
            change_deg = self._apparent_deg(_NUDGE_S) - self._apparent_deg(-_NUDGE_S)
            rate_deg_s[bent] = change_deg[bent] / (2 * _NUDGE_S)
        return rate_deg_s

    @cached_property
    def ra_dec_deg(self) -> Floats:
        x, y, z = self._almanac.rotate(self.sight.line_km, self._time_s, self.sight.body, "GCRF")
        ra_deg, dec_deg = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        return np.array([wrap_azimuth_deg(ra_deg), dec_deg])

    @cached_property
    def mask_deg(self) -> Floats:
        mask_deg = self._nulls()
        for target, own in self._by_target():
            if isinstance(target, Site):
                for satellite, part in groups(self._satellite[own] * bool(target.by_satellite)):
                    site, rows = target.for_satellite(satellite), own[part]
                    mask_deg[rows] = horizon_deg(site, self.sight.azimuth_deg[rows])
        return mask_deg

    @property
    def obstructed_by(self) -> NDArray[Any]:
        """The name of the body in the way, or None."""
        sight, names = self.sight, np.full(len(self._time_s), None, object)
        ends_km = np.stack([sight.observer_km, sight.observer_km + sight.line_km], axis=1)
        for target, own in self._by_target():
            for seen, part in self._sighting.seen.take(own).grouped(lambda one: one.orbiter):
                rows, bodies, grazing_km = own[part], set[str](), None
                if isinstance(target, Site):
                    bodies = obstructing_bodies(target, seen)
                elif isinstance(target, Link):
                    bodies = bodies_between(*{one.orbiter for one in self._own.segments}, seen)
                    grazing_km = self._grazing_altitude_km(target, rows)
                for body in sorted(bodies):
                    line = ends_km[..., rows], self._time_s[rows], grazing_km
                    names[rows[(self._viewpoint(rows).clearances(body, *line) < 0).any(0)]] = body
        return names

    @property
    def sez_km(self) -> Floats:
        """The line of sight toward the south, the east and the zenith."""
        east, north, up = self.sight.local_km
        return np.array([-north, east, up])

    @property
    def sez_km_s(self) -> Floats:
        """The rate of change of `sez_km`."""
        east, north, up = self.sight.local_km_s
        return np.array([-north, east, up])

    @property
    def unit_fixed(self) -> Floats:
        """The direction of the line of sight, on the axes of the observer's body."""
        return self.sight.direction(self.sight.line_km)

    @property
    def unit_ned(self) -> Floats:
        """The direction of the line of sight: north, east and down."""
        east, north, up = self.sight.local_km
        return self.sight.direction(np.array([north, east, -up]))

    @property
    def light_time_s(self) -> Floats:
        time_s: Floats = self.sight.range_km / LIGHT_KM_S
        return time_s

    @cached_property
    def downlink_hz(self) -> Floats:
        return self._carrier_hz(lambda radio: radio.downlink_hz)

    @cached_property
    def uplink_hz(self) -> Floats:
        return self._carrier_hz(lambda radio: radio.uplink_hz)

    @property
    def mode(self) -> NDArray[Any]:
        """The mode of the satellite's downlink at a station, or None."""
        modes = np.full(len(self._time_s), None, object)
        for target, own in self._by_target():
            if isinstance(target, Station) and target.transmitter:
                for satellite, part in groups(self._satellite[own]):
                    modes[own[part]] = target.transmitter_of(satellite).mode
        return modes

    def doppler_hz(self, carrier_hz: Floats) -> Floats:
        """Return how much lower a carrier arrives than it was sent, to first order."""
        shift_hz: Floats = carrier_hz * self.sight.range_rate_km_s / LIGHT_KM_S
        return shift_hz

    @property
    def station(self) -> NDArray[Any]:
        """The name of a pointing's station, or None."""
        return self._of_targets(
            lambda one: one.station if isinstance(one, Pointing) else None, object
        )

    @cached_property
    def station_fixed_km(self) -> Floats:
        return self.sight.observer_km * (1.0 if self._at_sites else np.nan)

    @cached_property
    def station_icrf_km(self) -> Floats:
        return self._almanac.rotate(self.station_fixed_km, self._time_s, self.sight.body, "GCRF")

    # Lighting

    @cached_property
    def sunlit(self) -> Floats:
        sunlit = self._nulls()
        for orbiter, rows in self._orbiters():
            if has_ephemeris(self.sight.body) and orbiter.body != "sun":
                viewpoint, time_s = self._viewpoint(rows), self._time_s[rows]
                sunbeam_km = viewpoint.sunbeam_km(self._satellite_km[:, rows], time_s)
                sunlit[rows] = 1.0
                for body in shading_bodies(orbiter):
                    sunlit[rows[viewpoint.clearances(body, sunbeam_km, time_s)[0] < 0]] = 0.0
        return sunlit

    @property
    def sun_elevation_deg(self) -> Floats:
        """At the site or, for an area, at the subsatellite point."""
        elevation_deg, rows = self._nulls(), np.arange(len(self._time_s))
        if not has_ephemeris(self.sight.body):
            return elevation_deg
        if self._at_sites:
            sun_km = self._viewpoint(rows).body_km("sun", self._time_s) - self.sight.observer_km
            up = self._sites.up[:, self._site]
        else:
            subpoint = self._of_targets(
                lambda one: one.subpoint if isinstance(one, Area) else "", str
            )
            rows = np.flatnonzero(subpoint != "")
            above_km, _ = self._own.take(rows).states(self._almanac, "earth", "earth")
            geodetic = subpoint[rows] == "geodetic"
            above_km[:, geodetic] = foot_km(self._almanac.radii_km("earth"), above_km[:, geodetic])
            up, sun_km = Viewpoint(self._almanac, "earth").zenith_and_sun(
                above_km, self._time_s[rows]
            )
        elevation_deg[rows] = 90 - np.degrees(angle_between_rad(up, sun_km))
        return elevation_deg

    @property
    def magnitude(self) -> Floats:
        """The apparent magnitude, or NaN in shadow. The satellite is taken as a diffuse sphere.

        Its standard magnitude is the one that it has at 1,000 km, when it is half lit.
        """
        standards = self._observers.scene.request.standard_magnitudes
        if not (self._at_sites and standards and has_ephemeris(self.sight.body)):
            return self._nulls()
        satellite_km, everywhere = self._satellite_km, np.arange(len(self._time_s))
        sun_km = self._viewpoint(everywhere).body_km("sun", self._time_s, satellite_km)
        phase_rad = angle_between_rad(sun_km - satellite_km, -self.sight.line_km)
        light = np.sin(phase_rad) + (np.pi - phase_rad) * np.cos(phase_rad)
        magnitude = nan_column(map(standards.get, self._satellite.tolist()))
        magnitude += 5 * np.log10(np.maximum(self.sight.range_km, 1e-9) / 1000)
        return np.where(self.sunlit == 1, magnitude - 2.5 * np.log10(light.clip(1e-16)), np.nan)

    # The view from the satellite

    @cached_property
    def nadir_km(self) -> Floats:
        nadir_km = np.full_like(self._satellite_km, np.nan)
        for orbiter, rows in self._orbiters() if self._at_sites else ():
            satellite_km, time_s = self._satellite_km[:, rows], self._time_s[rows]
            nadir_km[:, rows] = self._viewpoint(rows).nadir_km(orbiter, satellite_km, time_s)
        return nadir_km

    @property
    def off_nadir_deg(self) -> Floats:
        angle_deg: Floats = np.degrees(angle_between_rad(self.nadir_km, -self.sight.line_km))
        return angle_deg

    @property
    def look(self) -> Floats:
        """+1 where the site is to the right of the ground track, and -1 to the left."""
        right = cross(self.nadir_km, self.sight.line_km_s)
        side: Floats = np.sign(dot(right, -self.sight.line_km))
        return np.where(side == 0, 1.0, side)

    # The satellite by itself

    @cached_property
    def subpoint(self) -> Floats:
        """Geodetic latitude and longitude in degrees, and altitude in km, over the body orbited."""
        subpoint = np.full((3, len(self._time_s)), np.nan)
        for center, rows in self._own.grouped(lambda segment: segment.center):
            position_km, _ = self._own.take(rows).states(self._almanac, center, center)
            subpoint[:, rows] = fixed_to_geodetic(self._almanac.radii_km(center), position_km)
        subpoint[:2] = np.degrees(subpoint[:2])
        return subpoint

    @property
    def center(self) -> NDArray[Any]:
        """The name of the body orbited."""
        segments, index, _ = self._own
        return np.array([*(segment.center for segment in segments), None], object)[index]

    @cached_property
    def state_icrf(self) -> Floats:
        """Position (km) and velocity (km/s), (2, 3, n), from the centre of the body orbited."""
        state = np.full((2, 3, len(self._time_s)), np.nan)
        for center, rows in self._own.grouped(lambda segment: segment.center):
            state[..., rows] = self._own.take(rows).states(self._almanac, "GCRF", center)
        return state

    @property
    def beta_deg(self) -> Floats:
        """The Sun's angle above the orbit's plane, positive toward the angular momentum.

        The plane is that of the position and the velocity, and the Sun is seen from the centre of
        the body orbited. An orbit about the Sun, or about a body with no ephemeris, has NaN.
        """
        beta_deg = self._nulls()
        for center, rows in self._own.grouped(lambda segment: segment.center):
            if has_ephemeris(center) and center != "sun":
                sun_km = self._almanac.body_position_km("sun", self._time_s[rows], center)
                pole = cross(*self.state_icrf[..., rows])
                beta_deg[rows] = 90 - np.degrees(angle_between_rad(pole, sun_km))
        return beta_deg

    @property
    def direction(self) -> Floats:
        """+1 where the latitude over the body orbited rises, and -1 where it falls."""
        direction = self._nulls()
        for center, rows in self._own.grouped(lambda segment: segment.center):
            position_km, velocity_km_s = self._own.take(rows).states(self._almanac, center, center)
            up = unit(position_km)
            direction[rows] = np.where(
                velocity_km_s[2] >= up[2] * dot(up, velocity_km_s), 1.0, -1.0
            )
        return direction

    @cached_property
    def element_epoch_s(self) -> Floats:
        segments, index, _ = self._own
        epochs_s = [one.epoch_s if isinstance(one, Sgp4Segment) else np.nan for one in segments]
        epoch_s: Floats = np.array([*epochs_s, np.nan])[index]
        return epoch_s

    @property
    def element_age_days(self) -> Floats:
        age_days: Floats = (self._time_s - self.element_epoch_s) / DAY_S
        return age_days

    @property
    def timing_margin_s(self) -> Floats:
        """How early or late the satellite may be. A link has the larger margin of its two ends."""
        margin_s = self._margin_s(self._satellite, self._own)
        if self._sighting.observer == "orbit":
            far_end = self._observers.far_end[self._target]
            margin_s = np.fmax(margin_s, self._margin_s(far_end, self._sighting.seen))
        return margin_s

    @property
    def revolution(self) -> Floats:
        """The element set's own count, plus the ascending nodes since its epoch."""
        revolution = self._nulls()
        for segment, rows in self._own.grouped(lambda segment: segment):
            if isinstance(segment, Sgp4Segment) and segment.elements.counts_revolutions:
                time_s, satrec = np.append(segment.epoch_s, self._time_s[rows]), segment.satrec
                position_km, velocity_km_s = segment.states(time_s)
                (x, y, z), pole = position_km, cross(position_km, velocity_km_s)
                true_rad = _NODE_SLACK_RAD + np.arctan2(z * norm(pole), y * pole[0] - x * pole[1])
                minutes = (time_s - segment.epoch_s) / 60
                mean_rad = satrec.argpo + satrec.mo + (satrec.argpdot + satrec.mdot) * minutes
                nodes = np.rint((mean_rad - true_rad % math.tau) / math.tau)
                revolution[rows] = segment.elements.revolution + nodes[1:] - nodes[0]
        return revolution

    @cached_property
    def _own(self) -> SegmentLookup:
        """The orbit segment of each row's own satellite at the row's time, ignoring light time."""
        return self._observers.look_up(self._satellite, self._time_s)

    @cached_property
    def _satellite_km(self) -> Floats:
        is_observer = self._sighting.observer == "orbit"
        return self.sight.observer_km + (0.0 if is_observer else self.sight.line_km)

    def _margin_s(self, satellite: Ints, lookup: SegmentLookup) -> Floats:
        """Return the timing margin of each row's satellite, given the segment that serves it."""
        from aosl.orbits.timing import margin_s

        found_s, satellites = self._nulls(), self._observers.scene.request.satellites
        for segment, rows in lookup.grouped(lambda segment: segment):
            if isinstance(segment, Sgp4Segment):
                age_days = (self._time_s[rows] - segment.epoch_s) / DAY_S
                found_s[rows] = margin_s(satellites[satellite[rows[0]]], segment.elements, age_days)
        return found_s

    def _orbiters(self) -> Iterator[tuple[Orbiter, Ints]]:
        lookup = self._own if self._sighting.observer == "orbit" else self._sighting.seen
        return lookup.grouped(lambda segment: segment.orbiter)

    def _viewpoint(self, rows: Ints) -> Viewpoint:
        sight, sign = self.sight, self._sighting.light_time_sign
        return Viewpoint(self._almanac, sight.body, sign, sight.observer_km[:, rows])

    def _carrier_hz(
        self, carriers: Callable[[Station | Link | Relay], Mapping[int, float]]
    ) -> Floats:
        carrier_hz = self._nulls()
        for target, rows in self._by_target():
            if isinstance(target, Station | Link | Relay) and (by_satellite := carriers(target)):
                satellites, which = np.unique(self._satellite[rows], return_inverse=True)
                carrier_hz[rows] = nan_column(map(by_satellite.get, satellites.tolist()))[which]
        return carrier_hz

    def _of_targets(self, value: Callable[[Target], Any], dtype: type) -> NDArray[Any]:
        numbers, which = np.unique(self._target, return_inverse=True)
        return np.array([value(self._observers.targets[i]) for i in numbers], dtype)[which]

    def _by_target(self) -> Iterator[tuple[Target, Ints]]:
        return ((self._observers.targets[i], rows) for i, rows in groups(self._target))

    def _grazing_altitude_km(self, link: Link, rows: Ints) -> Floats:
        satellites, which = np.unique(self._satellite[rows], return_inverse=True)
        own = (link.for_satellite(satellite) for satellite in satellites.tolist())
        return nan_column(one.grazing_altitude_km for one in own)[which]

    def _nulls(self) -> Floats:
        return np.full(len(self._time_s), np.nan)

    def _apparent_deg(self, later_s: float) -> Floats:
        elevation_deg, range_km = self.sight.elevation_deg, self.sight.range_km
        if not self._at_sites:
            return elevation_deg
        if later_s:
            elevation_deg = elevation_deg + later_s * self.sight.elevation_rate_deg_s
            range_km = range_km + later_s * self.sight.range_rate_km_s
        return self._sites.apparent_deg(self._site, elevation_deg, range_km)
