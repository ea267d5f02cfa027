"""Two-line element sets, with or without names, in their columns or pasted out of them."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache, partial

from aosl.errors import InputError, Notice, Place
from aosl.inputs.text import clean_name, quote
from aosl.model.satellites import ElementSet, Satellite
from aosl.readers.orbits.elements import (
    BadRecord,
    Catalogue,
    catalogue_number,
    check_ephemeris_type,
)
from aosl.readers.orbits.merge import merge_satellites
from aosl.timescales import DAY_S, day_number, from_utc

_LONGEST_LINE = 200
_LONGEST_NAME = 64
_REVOLUTION_COLUMNS = slice(63, 68)

# What marks a line of elements, even one that is damaged or cut off.
_MARK = re.compile(r"[12][ \t]++(?:[A-Z\d]\d{4}|\d+[UCS]\b|.{0,40}\d\.\d{4})")

# Fields are found by their shape and not their column, as spaces may have been collapsed.
_NUMBER = r"([A-Za-z\d]\d{0,8})"
_ANGLE = r"\s+([+-]?\d{0,3}\.\d+)"
_LINE_1 = re.compile(
    rf"1\s+{_NUMBER}[A-Za-z]?"
    r"(?:\s+(\d[\d ]{4}[A-Z]{1,3}|\S.{0,7}?))?"  # designator
    r"\s+(\d\d)([ \d]{0,2}\d)(\.\d+)"  # epoch
    r"(?:\s+[+-]?\d?\.?\d+| {11})"  # first derivative of the mean motion
    r"(?:\s+[+-]?\s?\d{1,6}(?:[+-]\d\d?| 0)| {9})"  # second derivative
    r"(?:\s+([+-]?)\s?(\d{1,5})([+-]\d\d?| 0)| {9})"  # drag term
    r"(?:\s(\d)(?=\s))?[\s\d]*",  # ephemeris type, set number and checksum
    re.ASCII,
)
_LINE_2 = re.compile(
    rf"2\s+{_NUMBER}{_ANGLE}{_ANGLE}\s+(\d{{1,7}}){_ANGLE}{_ANGLE}"
    r"\s+(\d?\d\.(?:\d{8}|\d+(?=\s+\d)))([\s\d]*)",  # mean motion, revolution and checksum
    re.ASCII,
)
_CHECKSUM_VALUES = bytes(
    int(chr(code)) if chr(code) in "0123456789" else chr(code) == "-" for code in range(256)
)


def is_tle(text: str) -> bool:
    return (
        re.search(r"(?m)^[ \t]*[12][ \t]+[A-Z\d]\d{0,8}[A-Z]?[ \t].{0,20}\d\.\d{4}", text)
        is not None
    )


def read_tle(text: str, source: str, notices: list[Notice]) -> list[Satellite]:
    catalogue = Catalogue(notices)
    add_tles(text.split("\n"), partial(Place, source), catalogue)
    return catalogue.finish()


def read_tle_lines(
    lines: Sequence[str], *, name: str | None = None, place: Place | None, notices: list[Notice]
) -> list[Satellite]:
    """Read the lines that the user wrote at `place`."""
    text = "\n".join(lines).replace("\u00a0", " ")
    # YAML folds a value that runs over several lines into one.
    lines = re.sub(r" (?=1 \w{5}[UCS] |2 \w{5} +\d+\.)", "\n", text).splitlines()
    catalogue = Catalogue(notices)
    add_tles(lines, lambda _: place or Place("tle"), catalogue, name=name or "")
    satellites = merge_satellites(catalogue.finish())
    if not satellites:
        cause = f"there is no element set in {quote(text)}"
        raise InputError(cause, "give both lines, which start with 1 and 2", place)
    if name and len(satellites) > 1:
        cause = f"one name is given to {len(satellites)} satellites"
        raise InputError(cause, "remove the name, or give each its own entry", place)
    return satellites


def add_tles(
    lines: Sequence[str], place_of: Callable[[int], Place], catalogue: Catalogue, *, name: str = ""
) -> None:
    """Add each set, named `name` or else by the line above it. Other text is passed over."""
    above, first, first_number = "", "", 0
    # The last, made-up line flushes a line 1 that is still waiting.
    for number, line in enumerate([*lines, "#"], 1):
        if not (line := line.strip()):
            continue
        kind = line[0] if _MARK.match(line) else ""
        if first and kind != "2":
            catalogue.skip("line 1 has no line 2 after it", place_of(first_number), _name(above))
            above = first = ""
        if kind == "1":
            first, first_number = line, number
        elif kind == "2":
            title = name or _name(above)
            if first:
                _add_set(title, first, line, place_of, (first_number, number), catalogue)
            else:
                catalogue.skip("line 2 has no line 1 before it", place_of(number), title)
            above = first = ""
        else:
            above = line


def _name(line: str) -> str:
    if len(line) > _LONGEST_NAME or line.startswith(("#", "```", "--", "==", "**")):
        return ""
    return clean_name(line.removeprefix("0 "))


def _add_set(
    name: str,
    first: str,
    second: str,
    place_of: Callable[[int], Place],
    numbers: tuple[int, int],
    catalogue: Catalogue,
) -> None:
    one = _LINE_1.fullmatch(first) if len(first) < _LONGEST_LINE else None
    two = _LINE_2.fullmatch(second) if len(second) < _LONGEST_LINE else None
    if not (one and two):
        cause = f"line {2 if one else 1} is damaged or cut off: {quote(second if one else first)}"
        catalogue.skip(cause, place_of(numbers[bool(one)]), name)
        return
    place = place_of(numbers[0])
    try:
        number = catalogue_number(one[1])
        name = name or str(number)
        if two[1] != one[1] and catalogue_number(two[1]) != number:
            raise BadRecord(f"its lines are of different objects, {one[1]} and {two[1]}")
        catalogue.add(name, number, _designator(one[2]), _elements(one, two, place))
    except BadRecord as fault:
        catalogue.skip(str(fault), place, name)
        return
    if not (_sums_up(first) and _sums_up(second)):
        message = (
            f"{place_of(numbers[_sums_up(first)])}: the checksum of {name} is wrong or missing; "
            "its elements are used, but may be damaged"
        )
        catalogue.notices.append(Notice("checksum", message, satellite=name))


def _elements(one: re.Match[str], two: re.Match[str], place: Place) -> ElementSet:
    _, _, year, day, day_fraction, drag_sign, drag, drag_power, kind = one.groups("")
    _, inclination, raan, eccentricity, argp, anomaly, motion, tail = two.groups()
    check_ephemeris_type(kind)
    is_aligned = two.start(8) == _REVOLUTION_COLUMNS.start
    revolution = (two.string[_REVOLUTION_COLUMNS] if is_aligned else tail[:-1]).strip()
    return ElementSet(
        _midnight_s(year, day) + float(day_fraction) * DAY_S,
        float(motion),
        int(eccentricity) / 1e7,
        float(inclination),
        float(raan),
        float(argp),
        float(anomaly),
        float(f"{drag_sign}0.{drag.zfill(5)}e{drag_power.strip() or 0}"),
        int(revolution) if revolution.isdecimal() and len(revolution) < 10 else 0,
        place,
    )


@cache
def _midnight_s(year: str, day: str) -> float:
    day_of_year = int(day.replace(" ", "0"))
    if day_of_year > 367:
        raise BadRecord(f"the epoch is on day {day_of_year} of its year")
    return from_utc(day_number(date(int(_full_year(year)), 1, 1)) + day_of_year - 1, 0.0)


def _full_year(two_digits: str) -> str:
    return f"19{two_digits}" if two_digits >= "57" else f"20{two_digits}"


def _designator(field: str | None) -> str:
    """Return 1998-067A for 98067A."""
    if field and field[:2].isdecimal() and field[4:5].isdecimal() and field[5:].isalpha():
        return f"{_full_year(field[:2])}-{field[2:].replace(' ', '0')}"
    return ""


def _sums_up(line: str) -> bool:
    data = line.encode(errors="replace")
    return sum(data[:-1].translate(_CHECKSUM_VALUES)) % 10 == data[-1] - ord("0")
