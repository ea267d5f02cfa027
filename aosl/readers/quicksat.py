"""Quicksat's file of magnitudes, `qs.mag`. It has fixed columns, most of which may be blank.

00001 d Desig...  Name.......... Mag.  Sz1 Sz2 Sz3 RCS Comments
12345   81 23A    Example         4.5  2.0 1.0 0.0 3.1 flashes
"""

import math
import re
from typing import NamedTuple

from aosl.errors import InputError, Notice, Place
from aosl.wording import quote

FULL_TO_HALF_PHASE = round(2.5 * math.log10(math.pi), 4)
"""What to add to Quicksat's magnitudes. They are for a fully lit satellite, and a matt sphere is
pi times as bright then as when it is half lit."""

_HEADER = re.compile(r"Desig\.+\s+Name\.+\s+Mag\.")
# The catalogue number, a letter such as d for decayed, and the designator's year, launch and piece.
_START = (
    r"(?P<number>[ \d]{4}\d) [ A-Za-z] (?:(?P<year>\d\d)[ -]+(?P<launch>\d{1,3})(?P<piece>[A-Z]*))"
)
_ROW = re.compile(rf"{_START}?(?= |$)")
_SURE_ROW = re.compile(rf"^{_START} ", re.MULTILINE)
_DECIMAL = re.compile(r"[-+\u2212]?\d*[.,]\d+")
_NAME_COLUMN = 18
_MAGNITUDE_COLUMNS = slice(33, 37)


class QuicksatRow(NamedTuple):
    """A satellite that has a magnitude, which is as it was written. A designator is as 98067A."""

    norad_id: int
    designator: str | None
    magnitude: str
    place: Place


def is_quicksat(text: str) -> bool:
    """Tell the file by its header or, as a part of one may lack that, by its first row."""
    first_row = re.search(r"^ *\d.*", text, re.MULTILINE)
    if _HEADER.search(text):
        return True
    # A table may have such rows too, but under a header of its own.
    above = text[: first_row.start()].splitlines() if first_row else []
    is_bare = all(line.strip()[:1] in ("", "#") for line in above)
    return bool(first_row and is_bare and _SURE_ROW.match(first_row[0].expandtabs()))


def read_quicksat(text: str, source: str, notices: list[Notice]) -> list[QuicksatRow]:
    """Return the rows that have a magnitude."""
    rows = []
    for number, written in enumerate(text.split("\n"), 1):
        line, place = written.expandtabs().rstrip(" \r\x1a"), Place(source, number)
        if line.lstrip()[:1] in ("", "#") or _HEADER.search(line):
            continue
        if not re.match(r"\W*\d", line):
            notices.append(Notice("skipped_record", f"{place}: {quote(line)} is not a satellite"))
            continue
        row = _ROW.match(line)
        # Out of its column, a magnitude could not be told from a size.
        if not row or line[row.end() : _NAME_COLUMN].strip() or _starts_late(line):
            raise InputError(
                f"this line is not in the fixed columns of Quicksat's file: {quote(line)}",
                "use the file as published, or a table with the header norad_id,standard_magnitude",
                place,
            )
        if magnitude := _magnitude(line):
            designator = row["year"] and f"{row['year']}{row['launch']:0>3}{row['piece']}"
            rows.append(QuicksatRow(int(row["number"]), designator, magnitude, place))
    return rows


def _starts_late(line: str) -> bool:
    """Tell whether the name is to the right of its column, as the magnitude then may be too."""
    name = line[_NAME_COLUMN : _MAGNITUDE_COLUMNS.start]
    return name.startswith(" ") and not name.isspace()


def _magnitude(line: str) -> str:
    """Return what stands in the magnitude's columns, with any part of it that sticks out."""
    for found in _DECIMAL.finditer(line, _NAME_COLUMN):
        if found.start() < _MAGNITUDE_COLUMNS.stop and found.end() > _MAGNITUDE_COLUMNS.start:
            return found[0]
    return line[_MAGNITUDE_COLUMNS].strip()
