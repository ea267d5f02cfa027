"""What the readers of element sets share: their limits, and how a bad record is treated."""

import math

from aosl.errors import InputError, Notice, Place
from aosl.model.satellites import ElementSet, Satellite

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_OTHER_THEORIES = {"4": "SGP4-XP", "5": "SDP8", "6": "SP"}


class BadRecord(ValueError):
    """Why one record cannot be used."""


class Catalogue:
    """The element sets of one file. A bad record is skipped, unless no good one is left."""

    def __init__(self, notices: list[Notice]) -> None:
        self.notices = notices
        self._satellites: list[Satellite] = []
        self._faults: list[tuple[str, Place, str]] = []

    def __len__(self) -> int:
        """Count the records met so far, good and bad."""
        return len(self._satellites) + len(self._faults)

    def add(self, name: str, number: int | None, designator: str, elements: ElementSet) -> None:
        _check_ranges(elements)
        self._satellites.append(Satellite(name, number, designator or None, (elements,)))

    def skip(self, cause: str, place: Place, name: str) -> None:
        self._faults.append((cause, place, name))

    def finish(self) -> list[Satellite]:
        if self._faults and not self._satellites:
            cause, place, _ = self._faults[0]
            raise InputError(cause, "get SGP4 elements afresh, or give an ephemeris", place)
        for cause, place, name in self._faults:
            message = f"{place}: skipped {name or 'a record'}, as {cause}"
            self.notices.append(Notice("skipped_record", message, satellite=name or None))
        return self._satellites


def catalogue_number(text: str) -> int:
    """Return the number in "00005" or in the Alpha-5 "A0000"."""
    if text.isdecimal() and len(text) <= 9:
        return int(text)
    if len(text) == 5 and text[0].upper() in _ALPHA_5 and text[1:].isdecimal():
        return (10 + _ALPHA_5.index(text[0].upper())) * 10_000 + int(text[1:])
    raise BadRecord("the catalogue number is neither up to nine digits nor Alpha-5")


def check_ephemeris_type(code: str) -> None:
    if code in _OTHER_THEORIES:
        raise BadRecord(f"ephemeris type {code} means {_OTHER_THEORIES[code]} elements, not SGP4")


def _check_ranges(elements: ElementSet) -> None:
    """Refuse values that describe no orbit. The comparisons are written to fail on NaN."""
    _, motion, eccentricity, inclination, raan, argp, anomaly, bstar, _, _ = elements
    if not 0 < motion < 100:
        raise BadRecord(f"the mean motion, {motion:g} revolutions a day, is impossible")
    if not 0 <= eccentricity < 1:
        raise BadRecord(f"the eccentricity, {eccentricity:g}, is not from 0 to below 1")
    if not 0 <= inclination <= 180:
        raise BadRecord(f"the inclination, {inclination:g}, is not from 0 to 180 degrees")
    if not (-360 <= raan <= 360 and -360 <= argp <= 360 and -360 <= anomaly <= 360):
        raise BadRecord("the node, perigee or mean anomaly is not within 360 degrees")
    if not math.isfinite(bstar):
        raise BadRecord("the drag term is not a finite number")
