"""Bodies in the way of a station's view, of a link or of sunlight, and where the Sun is."""

from typing import NamedTuple

import numpy as np

from aosl.arrays import Floats, dot, norm
from aosl.astro.almanac import Almanac, origin_of
from aosl.astro.ellipsoid import Radii, along_axes, surface_km
from aosl.astro.planets import has_ephemeris
from aosl.model.targets import Eclipse, Site

LIGHT_KM_S = 299792.458  # Exact, by the definition of the metre.
SUN_RADIUS_KM = 695_700.0  # The nominal radius of IAU 2015 Resolution B3.
LIGHT_TIME_SIGNS = {"none": 0.0, "receive": -1.0, "transmit": 1.0}


class Orbiter(NamedTuple):
    """What decides which bodies can hide an object: the one it orbits, and the one it is.

    One that is `translunar` orbits the Earth, yet gets far enough from it to pass behind the Moon.
    """

    primary: str | None
    body: str | None = None
    translunar: bool = False


def obstructing_bodies(site: Site, seen: Orbiter) -> set[str]:
    """Return the bodies that may hide an object from a site."""
    if site.obstructed_by is not None:
        return set(site.obstructed_by) - {seen.body}
    orbited = {seen.primary} if seen.primary else set()
    return (orbited | _moon_between(Orbiter(site.body), seen)) - {site.body}


def bodies_between(*ends: Orbiter) -> set[str]:
    """Return the bodies that may cut a line in space: the Earth, and those that its ends orbit."""
    bodies = {end.primary or "earth" for end in ends}
    if all(map(has_ephemeris, bodies)):  # A body of the user's has no place relative to the Earth.
        bodies.add("earth")
    return (bodies | _moon_between(*ends)) - {end.body for end in ends}


def shading_bodies(satellite: Orbiter) -> set[str]:
    return bodies_between(satellite) - {"sun"}


def eclipsing_bodies(eclipse: Eclipse, satellite: Orbiter) -> set[str]:
    """Return the bodies whose shadows count for an eclipse. The Sun itself is never in one."""
    if satellite.body == "sun":
        return set()
    return shading_bodies(satellite) | (set(eclipse.obstructed_by or ()) - {satellite.body, "sun"})


def _moon_between(*ends: Orbiter) -> set[str]:
    """Return the Moon if it can come between spacecraft, or between one and a site."""
    primaries = {end.primary for end in ends}
    if not all(primary and has_ephemeris(primary) for primary in primaries):
        return set()
    far_apart = len(primaries) > 1 or "sun" in primaries or any(end.translunar for end in ends)
    return {"moon"} if far_apart else set()


def clearance(a_km: Floats, b_km: Floats, radii_km: Radii | Floats) -> Floats:
    """Return a margin that is positive where the segment from a to b clears an ellipsoid.

    The ends are (3, ...), from the body's centre and on its axes. Scaled to the unit sphere,
    they see each other while the angle between them is less than the sum of their angles to the
    horizon. The margin is symmetric in the ends, and smooth outside the body.
    """
    a, b = a_km / along_axes(radii_km, a_km), b_km / along_axes(radii_km, b_km)
    tangents = np.maximum(dot(a, a) - 1, 0.0) * np.maximum(dot(b, b) - 1, 0.0)
    margin: Floats = dot(a, b) - 1 + np.sqrt(tangents)
    return margin


def shadow_margins(satellite_km: Floats, sun_km: Floats, radii_km: Radii, limb: Floats) -> Floats:
    """Return margins (3, n) that are all positive where an ellipsoid hides the Sun.

    Positions are from the body's centre and on its axes. `limb` says what must be hidden: 0 for
    the Sun's centre, +1 for any of its disc, and -1 for all of it.

    This is the conical model of a shadow: seen from the satellite, the angle between the two
    centres is less than the body's angular radius, plus or minus the Sun's. Space is scaled
    so that the body is the unit sphere. The Sun is then an ellipsoid, and its radius is taken along
    the normal of the plane that touches both.
    """
    scale = 1 / np.array(radii_km)[:, None]
    position, sunward = satellite_km * scale, (sun_km - satellite_km) * scale
    distance_2, sun_distance = dot(position, position), norm(sunward)
    sunward /= sun_distance
    distance, behind = np.sqrt(distance_2), -dot(position, sunward)
    tangent = np.sqrt(np.maximum(distance_2 - 1, 0.0))  # The distance to the body's horizon.
    sine = limb * SUN_RADIUS_KM * scale.min() / sun_distance
    if limb.any():
        # On the shadow's edge, `aside` is `edge` long. Dividing by the mean of the two gives a unit
        # vector there, and one that stays smooth on the shadow's axis.
        aside, edge = position + behind * sunward, 1 + tangent * sine
        normal = aside / np.sqrt((dot(aside, aside) + edge**2) / 2) + sine * sunward
        stretch = (scale / scale.min()) ** 2 - 1
        sine = sine * np.sqrt(1 + dot(normal, stretch * normal))
    cosine = np.sqrt(np.maximum(1 - sine**2, 0.0))
    return np.array(
        [
            distance * (behind - tangent * cosine + sine),
            1 + distance * np.minimum(sine, 0.0),  # Beyond the tip of the umbra there is none.
            1 - distance / sun_distance,  # A body behind the Sun hides nothing.
        ]
    )


class Viewpoint(NamedTuple):
    """The axes on which positions are given, and the clock by which they are timed.

    With a sign from `LIGHT_TIME_SIGNS`, times are those of stations at `site_km`, (3, n).
    """

    almanac: Almanac
    frame: str
    light_time_sign: float = 0.0
    site_km: Floats = np.zeros((3, 1))

    def clearances(
        self, body: str, ends_km: Floats, time_s: Floats, grazing_km: Floats | None = None
    ) -> Floats:
        """Return margins (k, n) that are all positive where lines (3, 2, n) clear a body."""
        radii_km = np.array(self.almanac.radii_km(body))[:, None]
        if grazing_km is not None:
            radii_km = radii_km + grazing_km
        fixed_km = self._from_body_km(body, ends_km, time_s)
        a, b = fixed_km[:, 0] / radii_km, fixed_km[:, 1] / radii_km
        clear = clearance(a, b, (1.0, 1.0, 1.0)) / np.sqrt(1 + dot(a, a) + dot(b, b))
        # A satellite can be below the grazing altitude, where no line from it is clear.
        return np.array([clear] if grazing_km is None else [clear, dot(a, a) - 1, dot(b, b) - 1])

    def darkness(self, body: str, sunbeam_km: Floats, time_s: Floats, limb: Floats) -> Floats:
        """Return margins (3, n) that are all positive where a body shades some satellites.

        `sunbeam_km` (3, 2, n) has each satellite and the Sun. `limb` is as `shadow_margins` has it.
        """
        fixed_km = self._from_body_km(body, sunbeam_km, time_s)
        return shadow_margins(fixed_km[:, 0], fixed_km[:, 1], self.almanac.radii_km(body), limb)

    def body_km(self, body: str, time_s: Floats, satellite_km: Floats | None = None) -> Floats:
        """Return where a body is or, given the satellite, where it is at the satellite's time."""
        if body == origin_of(self.frame):
            return np.zeros((3, len(time_s)))
        then_s = time_s
        if self.light_time_sign and satellite_km is not None:
            then_s = time_s + self.light_time_sign * norm(satellite_km - self.site_km) / LIGHT_KM_S
        gcrf_km = self.almanac.body_position_km(body, then_s, origin_of(self.frame))
        return self.almanac.rotate(gcrf_km, time_s, "GCRF", self.frame)

    def nadir_km(self, orbiter: Orbiter, satellite_km: Floats, time_s: Floats) -> Floats:
        """Return the line from a satellite to the centre of the body that it orbits."""
        primary = orbiter.primary or origin_of(self.frame)
        return self.body_km(primary, time_s, satellite_km) - satellite_km

    def sunbeam_km(self, satellite_km: Floats, time_s: Floats) -> Floats:
        """Return the ends (3, 2, n) of the line from a satellite to the Sun."""
        return np.stack([satellite_km, self.body_km("sun", time_s, satellite_km)], axis=1)

    def zenith_and_sun(self, above_km: Floats, time_s: Floats) -> tuple[Floats, Floats]:
        """Return the directions up and to the Sun, from the ground beneath some positions."""
        almanac, radii_km = self.almanac, self.almanac.radii_km("earth")
        above_km = almanac.rotate(above_km, time_s, self.frame, "earth")
        sun_km = almanac.rotate(self.body_km("sun", time_s), time_s, self.frame, "earth")
        up = above_km / along_axes(radii_km, above_km) ** 2
        return up, sun_km - surface_km(radii_km, above_km)

    def _from_body_km(self, body: str, position_km: Floats, time_s: Floats) -> Floats:
        """Return positions (3, k, n) on a body's axes, from where it is as the signal passes."""
        if body == self.frame:
            return position_km
        almanac, origin, passing_s = self.almanac, origin_of(self.frame), time_s
        if self.light_time_sign:
            site_km = almanac.rotate(self.site_km, time_s, self.frame, "GCRF")
            for _ in range(3):
                range_km = norm(almanac.body_position_km(body, passing_s, origin) - site_km)
                passing_s = time_s + self.light_time_sign * range_km / LIGHT_KM_S
        gcrf_km = almanac.rotate(position_km, time_s, self.frame, "GCRF")
        body_km = almanac.body_position_km(body, passing_s, origin)
        return almanac.rotate(gcrf_km - body_km[:, None], passing_s, "GCRF", body)
