"""Between TEME and the ITRF: sidereal time from UT1, then polar motion."""

import math

import numpy as np

from aosl.arrays import Floats, Ints
from aosl.sky.bodies import CENTURY_DAYS
from aosl.sky.frames import ARCSEC_RAD, turn
from aosl.sky.iers import Orientation
from aosl.timescales import DAY_S

_GMST_1982_S = (-6.2e-6, 0.093104, 8640184.812866, 24110.54841)


class EarthRotation:
    """The three angles of the Earth's orientation, each a straight line over each day.

    Counting from the day's start keeps the sidereal angle small, and so smooth to rounding.
    """

    def __init__(self, orientation: Orientation) -> None:
        days = np.floor(orientation.time_s[1:] / DAY_S)
        pole_x, pole_y, ut1_minus_tai_s = (
            np.interp(days * DAY_S, orientation.time_s, column) for column in orientation[1:]
        )
        centuries = (days - 0.5 + ut1_minus_tai_s / DAY_S) / CENTURY_DAYS
        sidereal_rad = (np.polyval(_GMST_1982_S, centuries) + ut1_minus_tai_s) * (math.tau / DAY_S)
        angles_rad = np.array([sidereal_rad, pole_x * ARCSEC_RAD, pole_y * ARCSEC_RAD])
        self._first_day, self._last_day = float(days[0]), float(days[-2])
        self._rates_rad_s = np.diff(angles_rad) / DAY_S
        self._rates_rad_s[0] += math.tau / DAY_S
        angles_rad[0] %= math.tau
        self._angles_rad = angles_rad

    def teme_to_itrf(self, vectors: Floats, time_s: Floats) -> Floats:
        sidereal_rad, pole_x_rad, pole_y_rad = self._angles_at(time_s)
        return _tilt(turn(vectors, 2, sidereal_rad), pole_x_rad, pole_y_rad)

    def itrf_to_teme(self, vectors: Floats, time_s: Floats) -> Floats:
        sidereal_rad, pole_x_rad, pole_y_rad = self._angles_at(time_s)
        shape = (3, *np.broadcast_shapes(vectors.shape[1:], time_s.shape))
        upright = _tilt(np.broadcast_to(vectors, shape).astype(float), -pole_x_rad, -pole_y_rad)
        return turn(upright, 2, -sidereal_rad)

    def spin_rad_s(self, time_s: Floats) -> Floats:
        """Return the angular velocity (3, n) within TEME, on ITRF axes."""
        _, pole_x_rad, pole_y_rad = self._angles_at(time_s)
        rate_rad_s = self._rates_rad_s[0].take(self._days(time_s)[1])
        return np.array([rate_rad_s * pole_x_rad, -rate_rad_s * pole_y_rad, rate_rad_s])

    def _days(self, time_s: Floats) -> tuple[Floats, Ints]:
        """Return each time's day, or the nearest that we have, and its place among them."""
        day = np.minimum(np.maximum(np.floor(time_s / DAY_S), self._first_day), self._last_day)
        return day, (day - self._first_day).astype(np.int64)

    def _angles_at(self, time_s: Floats) -> Floats:
        day, index = self._days(time_s)
        angles_rad: Floats = self._rates_rad_s.take(index, axis=1)
        angles_rad *= time_s - day * DAY_S
        angles_rad += self._angles_rad.take(index, axis=1)
        return angles_rad


def _tilt(vectors: Floats, pole_x_rad: Floats, pole_y_rad: Floats) -> Floats:
    """Apply polar motion in place. It is under 3e-6 rad, so first order is right to 5e-12."""
    lift = pole_y_rad * vectors[1] - pole_x_rad * vectors[0]
    vectors[0] += pole_x_rad * vectors[2]
    vectors[1] -= pole_y_rad * vectors[2]
    vectors[2] += lift
    return vectors
