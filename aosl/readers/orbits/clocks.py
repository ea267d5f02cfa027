"""The epochs in orbit files, and the time systems that they are kept in."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from aosl.arrays import Floats
from aosl.errors import InputError, Place
from aosl.inputs.text import quote
from aosl.inputs.times import parse_reading
from aosl.timescales import Scale, day_number, from_clock

_SCALES: dict[str, Scale] = {
    "UTC": "UTC", "TAI": "TAI", "TT": "TT", "TDT": "TT", "TDB": "TDB", "ET": "TDB", "GPS": "GPS",
}  # fmt: skip
_ISO = re.compile(r"(\d{4}-[\d-]{3,5})[T ]([01]\d|2[0-3]):([0-5]\d):([0-5]\d(?:\.\d*)?)Z?")


def time_scale(name: str, place: Place | None) -> Scale:
    if scale := _SCALES.get(name.upper()):
        return scale
    raise InputError(
        f"the time system {quote(name)} is not supported",
        "export the data in UTC, TAI, TT, TDB or GPS time",
        place,
    )


def clock_reading(
    text: str, place: Place | None = None, *, day_first: bool | None = None
) -> tuple[int, float]:
    """Return the day number and the second of that day. Without an offset there is no zone."""
    if (iso := _ISO.fullmatch(text)) and (day := _day(iso[1])) is not None:
        return day, int(iso[2]) * 3600 + int(iso[3]) * 60 + float(iso[4])
    reading = parse_reading(text, place, day_first=day_first)
    day, minute_s = reading.without_offset()
    return day, minute_s + reading.second


@lru_cache(maxsize=1024)
def _day(text: str) -> int | None:
    try:
        return day_number(parse_reading(text, None).date)
    except InputError:
        return None


def to_time_s(readings: Iterable[tuple[int, float]], scale: Scale) -> Floats:
    days, seconds = np.array(list(readings), float).reshape(-1, 2).T
    return from_clock(days.astype(np.int64), seconds, scale)
