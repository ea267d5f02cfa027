"""Conditions and filters as the heading of a report words them, such as "peak at least 25°".

`aosl check` shows the same settings under their keys, for whoever wants to change one.
"""

from collections.abc import Callable
from typing import Any

from aosl.model.request import Request
from aosl.reports.describe import body_name, spell
from aosl.wording import either


def _lasting(duration_s: float) -> str:
    length = f"{duration_s:.12g} s" if duration_s % 60 else f"{duration_s / 60:.0f} min"
    return f"lasting at least {length}"


def _blocked_by(bodies: tuple[str, ...]) -> str:
    return f"view blocked by {either(map(body_name, bodies))}" if bodies else "no body in the way"


PHRASES: dict[str, str | Callable[[Any], str]] = {
    "sunlit": lambda is_lit: "satellite in sunlight" if is_lit else "satellite in shadow",
    "min_sun_elevation_deg": "Sun above {}°",
    "max_sun_elevation_deg": "Sun below {}°",
    "min_sun_separation_deg": "at least {}° from the Sun",
    "min_duration_s": _lasting,
    "direction": "{}",
    "min_elevation_deg": "{}° elevation",
    "max_elevation_deg": "elevation up to {}°",
    "min_azimuth_deg": "azimuth from {}°",
    "max_azimuth_deg": "azimuth up to {}°",
    "min_range_km": "range at least {} km",
    "max_range_km": "range up to {} km",
    "light_time": "light time for signals that the station {}s",
    "obstructed_by": _blocked_by,
    "min_off_nadir_deg": "at least {}° off nadir",
    "max_off_nadir_deg": "up to {}° off nadir",
    "min_peak_elevation_deg": "peak at least {}°",
    "max_magnitude": "magnitude {} or brighter",
    "swath_km": lambda width_km: f"swath of {width_km:.12g} km" if width_km else "no swath",
    "look": "looking {}",
    "min_covered_percent": "at least {}% of the area covered",
    "subpoint": "{} subsatellite point",
    "grazing_altitude_km": "line of sight at least {} km above the surface",
}
"""For each key, its words with a place for the value, or a function from the value to them."""


def phrase(key: str, value: Any, request: Request) -> str:
    """Return one value of a setting in words. A setting without a phrase goes by its key."""
    words = PHRASES.get(key, f"{key} {{}}")
    return words.format(spell(value, request)) if isinstance(words, str) else words(value)
