"""Keplerian elements from what a mission designer asks for: local time, and Walker patterns."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from aosl.astro.bodies import CENTURY_DAYS, EARTH_GM_KM3_S2, Body
from aosl.astro.frames import ARCSEC_RAD
from aosl.astro.timescales import DAY_S, tai_minus_utc_s
from aosl.model.satellites import KeplerianElements
from aosl.orbits.kepler import mean_anomaly_rad, pole_rad, secular_rates, true_anomaly_rad

# The Earth rotation angle (IERS Conventions 2010, section 5.5.3) less one turn a day is the mean
# Sun's right ascension. Its origin does not precess, and so stays by the ICRF's.
_MEAN_SUN_TURNS, _MEAN_SUN_TURNS_PER_DAY = 0.7790572732640, 0.00273781191135448
_POLE_RAD_PER_CENTURY = 2004.19 * ARCSEC_RAD  # The pole of date moves along the ICRF's x axis.


def sun_synchronous_inclination_deg(a_km: float, e: float, earth: Body) -> float | None:
    """Return the inclination at which J2 turns the node with the mean Sun, if there is one."""
    if e >= 1:
        return None
    sun_rad_s, cos_i = math.tau * _MEAN_SUN_TURNS_PER_DAY / DAY_S, -1.0
    for _ in range(5):  # The rate is proportional to cos i, to a part in a thousand.
        cos_i *= sun_rad_s / secular_rates(a_km, e, cos_i, EARTH_GM_KM3_S2, earth).node_rad_s
        if cos_i < -1:
            return None
    return math.degrees(math.acos(cos_i))


def raan_deg_at_local_time(
    local_time_h: float, elements: KeplerianElements, earth: Body
) -> float | None:
    """Return the node of an orbit that crosses the equator at a mean local time.

    That is the equator of date, which an orbit that lies too close to it may not cross there.
    The angle is in the frame of the elements, whose own node is not used.
    UTC stands in for UT1, which costs under a second of local time.
    """
    epoch_s = elements.epoch_s
    days = (epoch_s - tai_minus_utc_s(math.floor(epoch_s / DAY_S))) / DAY_S - 0.5
    turns = _MEAN_SUN_TURNS + _MEAN_SUN_TURNS_PER_DAY * days + (local_time_h - 12) / 24
    crossing_rad, tilt_rad = math.tau * turns, math.radians(elements.i_deg)
    if elements.frame == "equator":
        origin_rad = pole_rad(elements, earth)[0] + math.pi / 2
        return math.degrees(crossing_rad - origin_rad) % 360 if elements.i_deg % 180 else None
    declination_rad = -_POLE_RAD_PER_CENTURY * days / CENTURY_DAYS * math.cos(crossing_rad)
    if abs(declination_rad) >= math.sin(tilt_rad):
        return None
    return math.degrees(crossing_rad - math.asin(declination_rad / math.tan(tilt_rad))) % 360


class Walker(NamedTuple):
    """A Walker pattern, T/P/F.

    A delta pattern spreads the planes' nodes over 360 degrees. A `star` spreads them over 180,
    as near-polar planes that are 180 degrees apart would lie on each other.
    """

    total: int
    planes: int
    phasing: int
    star: bool = False

    def members(self, first: KeplerianElements) -> Iterator[tuple[str, KeplerianElements]]:
        """Yield each "plane-slot" with its elements. Slots are evenly spaced in time."""
        first_rad = mean_anomaly_rad(math.radians(first.true_anomaly_deg), first.e)
        spread_deg = 180 if self.star else 360
        for plane in range(self.planes):
            raan_deg = (first.raan_deg + spread_deg * plane / self.planes) % 360
            for slot in range(self.total // self.planes):
                turns = (slot * self.planes + plane * self.phasing) / self.total
                anomaly_deg = math.degrees(true_anomaly_rad(first_rad + math.tau * turns, first.e))
                elements = first._replace(raan_deg=raan_deg, true_anomaly_deg=anomaly_deg)
                yield f"{plane + 1}-{slot + 1}", elements
