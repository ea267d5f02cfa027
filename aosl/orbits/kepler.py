"""Design orbits: two-body motion, with or without the secular drift from J2."""

import math
from typing import NamedTuple

import numpy as np

from aosl.arrays import Floats
from aosl.astro.almanac import Almanac
from aosl.astro.bodies import Body
from aosl.astro.frames import rotate_axes, rotation_matrix, transform
from aosl.astro.planets import tdb_since_j2000
from aosl.astro.precession import teme_to_gcrf
from aosl.model.satellites import KeplerianElements
from aosl.orbits.segment import AnalyticSegment, quarter_period_s


class SecularRates(NamedTuple):
    """How fast the mean anomaly, the node and the argument of periapsis advance."""

    motion_rad_s: float
    node_rad_s: float
    apsis_rad_s: float


def secular_rates(
    a_km: float, e: float, cos_i: float, gm_km3_s2: float, body: Body
) -> SecularRates:
    """Return the rates to first order in J2, for an inclination to the body's equator."""
    strength = 1.5 * body.j2 * (body.radii_km[0] / (a_km * (1 - e * e))) ** 2 if e < 1 else 0.0
    speed_up = strength * math.sqrt(abs(1 - e * e)) * (1.5 * cos_i**2 - 0.5)
    motion_rad_s = math.sqrt(gm_km3_s2 / a_km**3) * (1 + speed_up)
    drift_rad_s = strength * motion_rad_s
    return SecularRates(motion_rad_s, -drift_rad_s * cos_i, drift_rad_s * (2.5 * cos_i**2 - 0.5))


def pole_rad(elements: KeplerianElements, body: Body) -> tuple[float, float]:
    """Return the right ascension and declination of the central body's north pole at the epoch.

    The body's equator ascends through the ICRF's 90 degrees east of that right ascension. For the
    Earth, the ICRF's z axis serves as the pole, unless the elements count from the true equator.
    """
    epoch_s = np.array([elements.epoch_s])
    if elements.center == "earth" and elements.frame == "equator":
        x, y, z = teme_to_gcrf(np.array([[0.0], [0.0], [1.0]]), epoch_s)[:, 0]
        return math.atan2(y, x), math.atan2(z, math.hypot(x, y))
    ra_rad, dec_rad, _ = body.rotation.angles_rad(*tdb_since_j2000(epoch_s))
    return ra_rad[0], dec_rad[0]


class KeplerSegment(AnalyticSegment):
    """An ellipse, or with negative `a_km` a hyperbola, on which J2 has no secular effect.

    The node turns about the pole that `pole_rad` gives.
    """

    def __init__(
        self, almanac: Almanac, elements: KeplerianElements, start_s: float, end_s: float
    ) -> None:
        self.start_s, self.end_s = start_s, end_s
        self.center, self.epoch_s = elements.center, elements.epoch_s
        self._a_km, self._e = abs(elements.a_km), elements.e
        self.periapsis_km = self._a_km * abs(1 - self._e)
        gm_km3_s2, body = almanac.gm_km3_s2(self.center), almanac.body(self.center)
        self._arc_s = quarter_period_s(max(self.periapsis_km, body.radii_km[2] / 10), gm_km3_s2)
        self._mean_anomaly_rad = mean_anomaly_rad(math.radians(elements.true_anomaly_deg), self._e)

        ra_rad, dec_rad = pole_rad(elements, body)
        to_equator = rotation_matrix((2, np.pi / 2 + ra_rad), (0, np.pi / 2 - dec_rad))
        node_rad, tilt_rad, argp_rad = np.radians(
            [elements.raan_deg, elements.i_deg, elements.argp_deg]
        )
        to_plane = rotation_matrix((2, node_rad), (0, tilt_rad), (2, argp_rad))
        self._plane_to_equator = to_equator @ to_plane.T if elements.frame == "ICRF" else to_plane.T
        self._equator_to_gcrf = to_equator.T

        if elements.model == "two_body":
            body = body._replace(j2=0.0)
        self._motion_rad_s, self._node_rad_s, self._apsis_rad_s = secular_rates(
            self._a_km, self._e, self._plane_to_equator[2, 2], gm_km3_s2, body
        )

    @property
    def arc_s(self) -> float:
        return self._arc_s

    def states(self, time_s: Floats) -> tuple[Floats, Floats]:
        since_s = time_s - self.epoch_s
        state = _drifted(self._state_in_plane(since_s), self._apsis_rad_s, since_s)
        state = _drifted(transform(self._plane_to_equator, state), self._node_rad_s, since_s)
        state = transform(self._equator_to_gcrf, state)
        return state[:, 0], state[:, 1]

    def _state_in_plane(self, since_s: Floats) -> Floats:
        """Return position and velocity, (3, 2, n), with x toward the periapsis."""
        e, motion_rad_s = self._e, self._motion_rad_s
        if e < 1:
            since_s = np.fmod(since_s, math.tau / motion_rad_s)  # Exact, so old epochs stay smooth.
            anomaly = _eccentric_anomaly(self._mean_anomaly_rad + motion_rad_s * since_s, e)
            cos, sin, side = np.cos(anomaly), np.sin(anomaly), 1.0
        else:
            anomaly = _hyperbolic_anomaly(self._mean_anomaly_rad + motion_rad_s * since_s, e)
            cos, sin, side = np.cosh(anomaly), np.sinh(anomaly), -1.0
        rate_rad_s = motion_rad_s / (side * (1 - e * cos))
        minor = math.sqrt(abs(1 - e * e))
        state = np.zeros((3, 2, len(since_s)))
        state[0] = side * (cos - e), -sin * rate_rad_s
        state[1] = minor * sin, minor * cos * rate_rad_s
        return self._a_km * state


def _drifted(state: Floats, rate_rad_s: float, since_s: Floats) -> Floats:
    """Return states (3, 2, n) carried round the z axis at a steady rate."""
    if not rate_rad_s:
        return state
    state = rotate_axes(state, 2, -rate_rad_s * since_s)
    state[0, 1] -= rate_rad_s * state[1, 0]
    state[1, 1] += rate_rad_s * state[0, 0]
    return state


def true_anomaly_rad(mean_rad: float, e: float) -> float:
    """Return the true anomaly, within ±pi, at a mean anomaly on an ellipse or a hyperbola."""
    if e < 1:
        half = _eccentric_anomaly(np.array([mean_rad]), e)[0] / 2
        return 2 * math.atan2(math.sqrt(1 + e) * math.sin(half), math.sqrt(1 - e) * math.cos(half))
    half = _hyperbolic_anomaly(np.array([mean_rad]), e)[0] / 2
    return 2 * math.atan(math.sqrt((e + 1) / (e - 1)) * math.tanh(half))


def mean_anomaly_rad(true_rad: float, e: float) -> float:
    """Return the mean anomaly at a true anomaly, on an ellipse (within ±pi) or a hyperbola."""
    sine = math.sqrt(abs(1 - e * e)) * math.sin(true_rad)
    if e < 1:
        anomaly = math.atan2(sine, e + math.cos(true_rad))
        return anomaly - e * math.sin(anomaly)
    sinh = sine / (1 + e * math.cos(true_rad))
    return e * sinh - math.asinh(sinh)


def _eccentric_anomaly(mean_rad: Floats, e: float) -> Floats:
    """Solve Kepler's equation by Newton's method, from above, where it cannot overshoot.

    The count of steps depends on e alone, so a result does not depend on the other times.
    """
    mean_rad = mean_rad - math.tau * np.rint(mean_rad / math.tau)
    size_rad = np.abs(mean_rad)
    anomaly = np.minimum(np.minimum(size_rad + e, size_rad / (1 - e)), np.pi)
    if e > 0.5:
        anomaly = np.minimum(anomaly, np.cbrt(10 * size_rad / e))
    for _ in range(0 if e == 0 else 3 if e < 0.1 else 7):
        anomaly -= (anomaly - e * np.sin(anomaly) - size_rad) / (1 - e * np.cos(anomaly))
    signed: Floats = np.copysign(anomaly, mean_rad)
    return signed


def _hyperbolic_anomaly(mean_rad: Floats, e: float) -> Floats:
    size_rad = np.abs(mean_rad)
    anomaly = np.minimum(size_rad / (e - 1), np.cbrt(6 * size_rad / e))
    anomaly = np.minimum(anomaly, np.arcsinh((size_rad + anomaly) / e))
    for _ in range(7):
        anomaly -= (e * np.sinh(anomaly) - anomaly - size_rad) / (e * np.cosh(anomaly) - 1)
    signed: Floats = np.copysign(anomaly, mean_rad)
    return signed
