"""Where pointings look, how wide they are, and where in them a satellite appears."""

from collections.abc import Sequence

import numpy as np

from aosl.arrays import Bools, Floats, Ints, cross, direction, dot, groups, nan_column, norm, unit
from aosl.astro.almanac import Almanac
from aosl.astro.frames import M50_TO_GCRF
from aosl.astro.refraction import stellar_refraction_deg
from aosl.model.targets import HorizonDirection, Pointing, Rectangle, StarDirection
from aosl.observer.look import look_angles, to_local
from aosl.observer.occultation import LIGHT_KM_S
from aosl.observer.sites import Sites

_STARS, _HORIZON = -2, -1
_ORBITAL_RATE_RAD_S = 1e-5  # No body crosses the stars faster. The Moon takes a third of this.
_MOST_REFRACTION_DEG = 4.0
_NO_RECTANGLE = Rectangle(np.nan, np.nan)


class FieldsOfView:
    """The fields of some pointings on one body. Vectors are on each site's east, north and up.

    Attributes:
        is_rectangle: For each field, whether it has straight sides.
        is_round: Whether a circle bounds it. A circle may also cut the corners off a rectangle.
    """

    def __init__(self, pointings: Sequence[Pointing], sites: Sites, almanac: Almanac) -> None:
        self.sites, self._almanac, self._host = sites, almanac, pointings[0].body
        half_sides_rad = np.radians([(p.rectangle or _NO_RECTANGLE)[:2] for p in pointings]).T / 2
        turn_rad = np.radians(nan_column(map(clockwise_turn_deg, pointings)))
        self._cos_sin_half_sides = np.array([np.cos(half_sides_rad), np.sin(half_sides_rad)])
        self._cos_sin_turn = np.array([np.cos(turn_rad), np.sin(turn_rad)])
        corner_rad = np.arctan(np.hypot(*np.tan(half_sides_rad)))
        own_radius_rad = np.radians(nan_column(pointing.radius_deg for pointing in pointings))
        self._radius_rad = np.fmin(own_radius_rad, corner_rad)  # NaN is a body's disc.
        self.is_rectangle: Bools = ~np.isnan(corner_rad)
        self.is_round: Bools = ~self.is_rectangle | (own_radius_rad < corner_rad)

        self._bodies = sorted({p.centre for p in pointings if isinstance(p.centre, str)})
        self._fixed_to = np.empty(len(pointings), np.int64)  # The stars, the horizon or a body.
        self._axis = np.zeros((3, len(pointings)))
        # Straight up in the picture of each field. Taken 90 degrees on along the centre's meridian,
        # it is defined at a pole too. A moving body has the ICRF's pole.
        self._above = np.zeros((3, len(pointings)))
        for i, pointing in enumerate(pointings):
            match pointing.centre:
                case StarDirection(ra_deg, dec_deg, frame):
                    axes = direction(np.radians([dec_deg, dec_deg + 90]), np.radians([ra_deg] * 2))
                    self._fixed_to[i] = _STARS
                    axes = M50_TO_GCRF @ axes if frame == "M50" else axes
                case HorizonDirection(azimuth_deg, elevation_deg):
                    self._fixed_to[i] = _HORIZON
                    axes = _toward(np.full(2, azimuth_deg), elevation_deg + np.array([0.0, 90.0]))
                case body:
                    self._fixed_to[i] = self._bodies.index(body)
                    axes = np.array([[0.0, 0.0], [0.0, 0.0], [0.0, 1.0]])
            self._axis[:, i], self._above[:, i] = axes.T

    def centres(self, field: Ints, time_s: Floats) -> tuple[Floats, Floats]:
        """Return the unit vector (3, n) to the centre of each field, and its radius in radians.

        The radius of a rectangle is that of the least circle that holds it.
        """
        centre, radius_rad = self._axis.take(field, axis=1), self._radius_rad[field]
        for fixed_to, rows in groups(self._fixed_to[field]):
            if fixed_to == _HORIZON:
                continue
            if fixed_to == _STARS:
                line = self._almanac.rotate(centre[:, rows], time_s[rows], "GCRF", self._host)
            else:
                body = self._bodies[fixed_to]
                line = self._apparent_km(body, field[rows], time_s[rows])
                disc_rad = np.arcsin(np.minimum(self._almanac.radii_km(body)[0] / norm(line), 1))
                radius_rad[rows] = np.where(np.isnan(radius_rad[rows]), disc_rad, radius_rad[rows])
            centre[:, rows] = to_local(self.sites.axes.take(field[rows], axis=2), unit(line))
        return centre, radius_rad

    def in_picture(self, field: Ints, time_s: Floats, local: Floats) -> Floats:
        """Return the parts (3, n) of vectors to the right of, above and along each field's centre.

        Up is north, on the axes of the centre's own frame, and right is then west. In a beam that
        is fixed on the horizon, they are toward growing azimuth and elevation.
        """
        centre = self._axis.take(field, axis=1)
        if len(rows := np.flatnonzero(self._fixed_to[field] >= 0)):
            moving = field[rows], time_s[rows]
            centre[:, rows] = self._on_own_axes(*moving, self.centres(*moving)[0])
        right = unit(cross(centre, self._above.take(field, axis=1)))
        own = self._on_own_axes(field, time_s, local)
        return np.array([dot(own, right), dot(own, cross(right, centre)), dot(own, centre)])

    def within_sides(self, field: Ints, time_s: Floats, seen: Floats) -> Floats:
        """Return the sines (4, n) of the angles by which directions are inside a rectangle's sides.

        A straight line on the tangent plane is a great circle on the sky. So each side is a plane
        through the site, and its margin is smooth in all directions, even behind the observer.
        """
        rightward, upward, ahead = self.in_picture(field, time_s, seen)
        cos_turn, sin_turn = self._cos_sin_turn.take(field, axis=1)
        cos_half, sin_half = self._cos_sin_half_sides.take(field, axis=2)
        along_width = rightward * cos_turn - upward * sin_turn
        along_height = rightward * sin_turn + upward * cos_turn
        offset = cos_half * [along_width, along_height]
        reach = sin_half * ahead
        return np.concatenate([reach - offset, reach + offset])

    def seen(self, field: Ints, position_km: Floats) -> Floats:
        """Return the unit vectors to satellites, to compare with the centres.

        The air lifts a satellite over the horizon, but against the stars it moves it very little.
        """
        local_km = self.sites.local_km(field, position_km)
        if not self.sites.refracts[field].any():
            return unit(local_km)
        azimuth_deg, elevation_deg, range_km, _ = look_angles(local_km)
        for in_beam, rows in groups(self._fixed_to[field] == _HORIZON):
            refracted_deg = self.sites.apparent_deg if in_beam else self.sites.stellar_deg
            elevation_deg[rows] = refracted_deg(field[rows], elevation_deg[rows], range_km[rows])
        return _toward(azimuth_deg, elevation_deg)

    def enclosing_cones(self, field: Ints, start_s: Floats, end_s: Floats) -> tuple[Floats, Floats]:
        """Return the body-fixed axis and half-angle of a cone that holds each field meanwhile."""
        centre, radius_rad = self.centres(field, (start_s + end_s) / 2)
        # A disc's own size and parallax change by far less than this tenth.
        rate_rad_s = 1.1 * abs(self._almanac.spin_rad_s(self._host)) + _ORBITAL_RATE_RAD_S
        radius_rad += rate_rad_s * (end_s - start_s) / 2 * (self._fixed_to[field] != _HORIZON)
        if (bent := self.sites.refracts[field]).any():
            lowest_deg = np.degrees(np.arcsin(np.clip(centre[2], -1, 1)) - radius_rad)[bent] - 1
            lift_deg = stellar_refraction_deg(
                self.sites.air(field[bent]), np.maximum(lowest_deg, 5)
            )
            radius_rad[bent] += np.radians(np.where(lowest_deg < 5, _MOST_REFRACTION_DEG, lift_deg))
        axis = np.einsum("ion,in->on", self.sites.axes.take(field, axis=2), centre)
        return axis, np.minimum(radius_rad * 1.001 + 1e-6, np.pi)

    def _on_own_axes(self, field: Ints, time_s: Floats, local: Floats) -> Floats:
        """Return vectors on the GCRF's axes, but leave those of beams on the horizon's."""
        if (is_beam := self._fixed_to[field] == _HORIZON).all():
            return local
        fixed = np.einsum("ion,in->on", self.sites.axes.take(field, axis=2), local)
        return np.where(is_beam, local, self._almanac.rotate(fixed, time_s, self._host, "GCRF"))

    def _apparent_km(self, body: str, field: Ints, time_s: Floats) -> Floats:
        """Return the line to where a body is seen, with light time and aberration.

        To first order in v/c that is the geometric line one light time earlier (planetary
        aberration), in which the site is carried back along its present velocity.
        """
        almanac, host = self._almanac, self._host
        site_km = self.sites.position_km.take(field, axis=1)
        site_km_s = almanac.spin_velocity_km_s(host, site_km, time_s)
        light_s = np.zeros_like(time_s)
        for _ in range(3):
            gcrf_km = almanac.body_position_km(body, time_s - light_s, host)
            line_km = almanac.rotate(gcrf_km, time_s, "GCRF", host) - site_km + site_km_s * light_s
            light_s = norm(line_km) / LIGHT_KM_S
        return line_km


def clockwise_turn_deg(pointing: Pointing) -> float | None:
    """Return how far a rectangle is turned clockwise as an observer sees it, if there is one."""
    if not pointing.rectangle:
        return None
    angle_deg = pointing.rectangle.position_angle_deg
    # Azimuth grows to the right, but on the sky east is to the left of north.
    return angle_deg if isinstance(pointing.centre, HorizonDirection) else -angle_deg


def _toward(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    return direction(np.radians(elevation_deg), np.radians(90 - azimuth_deg))
