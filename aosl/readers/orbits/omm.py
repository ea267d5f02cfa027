"""Element sets as named fields: OMM in all its notations, and TLEs inside JSON or a table."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import repeat
from typing import TypeAlias

from aosl.errors import InputError, Notice, Place
from aosl.inputs.markup import Node
from aosl.inputs.numbers import parse_number
from aosl.inputs.table import Table
from aosl.inputs.text import clean_name, quote
from aosl.model.satellites import ElementSet, Satellite
from aosl.readers.orbits.clocks import clock_reading, time_scale, to_time_s
from aosl.readers.orbits.elements import (
    BadRecord,
    Catalogue,
    catalogue_number,
    check_ephemeris_type,
)
from aosl.readers.orbits.kvn import designator, kvn_lines
from aosl.readers.orbits.tle import add_tles
from aosl.timescales import from_utc

Record: TypeAlias = tuple[Mapping[str, str], Place]

_ELEMENTS = (
    "MEAN_MOTION", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR",
)  # fmt: skip
_CONSTANTS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP", "SDP4", "SGP4/SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "CENTER_NAME": ("EARTH",),
}
FIELDS: dict[str, tuple[str, ...]] = {
    "OBJECT_NAME": ("TLE_LINE0", "TLE0", "LINE0", "NAME"),
    "OBJECT_ID": (),
    "NORAD_CAT_ID": (),
    "EPOCH": (),
    **dict.fromkeys((*_ELEMENTS, *_CONSTANTS, "TIME_SYSTEM", "EPHEMERIS_TYPE", "REV_AT_EPOCH"), ()),
    "TLE_LINE1": ("TLE1", "LINE1"),
    "TLE_LINE2": ("TLE2", "LINE2"),
}


def read_records(records: Iterable[Record], notices: list[Notice]) -> list[Satellite]:
    catalogue = Catalogue(notices)
    for fields, place in records:
        name = clean_name(fields.get("OBJECT_NAME", "").removeprefix("0 "))
        if "TLE_LINE1" in fields and not fields.get("MEAN_MOTION"):
            _add_lines(name, fields, place, catalogue)
            continue
        try:
            _add_fields(name, fields, place, catalogue)
        except BadRecord as fault:
            catalogue.skip(str(fault), place, name)
        except InputError as error:
            catalogue.skip(error.cause, place, name)
    return catalogue.finish()


def _add_lines(name: str, fields: Mapping[str, str], place: Place, catalogue: Catalogue) -> None:
    lines = [fields["TLE_LINE1"], fields.get("TLE_LINE2", "")]
    count = len(catalogue)
    add_tles(lines, lambda _: place, catalogue, name=name)
    if len(catalogue) == count:
        catalogue.skip(f"{quote(lines[0])} is not a line of elements", place, name)


def _add_fields(name: str, fields: Mapping[str, str], place: Place, catalogue: Catalogue) -> None:
    for key, allowed in _CONSTANTS.items():
        if (value := fields.get(key)) and value.upper() not in allowed:
            raise BadRecord(f"{key} is {quote(value)}, and only SGP4 elements in TEME can be used")
    check_ephemeris_type(fields.get("EPHEMERIS_TYPE", ""))
    try:
        motion, eccentricity, inclination, raan, argp, anomaly, bstar = [
            float(fields[key]) for key in _ELEMENTS
        ]
    except (KeyError, ValueError):
        motion, eccentricity, inclination, raan, argp, anomaly, bstar = [
            _typed_number(fields, key) for key in _ELEMENTS
        ]
    revolution = _whole(fields.get("REV_AT_EPOCH", ""))
    elements = ElementSet(
        _epoch_s(fields, place), motion, eccentricity, inclination, raan, argp, anomaly, bstar,
        int(revolution) if revolution.isdecimal() and len(revolution) < 10 else 0, place,
    )  # fmt: skip
    digits = _whole(fields.get("NORAD_CAT_ID", ""))
    number = catalogue_number(digits) if digits else None
    object_id = designator(fields.get("OBJECT_ID", ""))
    if not (name or digits or object_id):
        raise BadRecord("it has no OBJECT_NAME, OBJECT_ID or NORAD_CAT_ID")
    catalogue.add(name or (str(number) if digits else object_id), number, object_id, elements)


def _typed_number(fields: Mapping[str, str], key: str) -> float:
    if not (text := fields.get(key)):
        raise BadRecord(f"{key} is missing")
    # No element reaches a thousand, so a comma marks the decimals.
    return parse_number(text.partition("[")[0].replace(",", "."), what=key, place=None)


def _whole(text: str) -> str:
    """Return the digits of an integer that a spreadsheet has written as 25544.0 or 25,544."""
    if text.isdecimal():
        return text
    return re.sub(r"[,. ](?=\d{3}\b)|[.,]0{1,2}$|^['+]", "", text)


def _epoch_s(fields: Mapping[str, str], place: Place) -> float:
    if not (text := fields.get("EPOCH")):
        raise BadRecord("EPOCH is missing")
    reading = clock_reading(text, place)
    scale = time_scale(fields.get("TIME_SYSTEM") or "UTC", place)
    return from_utc(*reading) if scale == "UTC" else float(to_time_s([reading], scale)[0])


def table_records(table: Table) -> Iterator[Record]:
    rows = zip(*table.columns.values(), strict=True)
    places = map(Place, repeat(table.header.source), table.lines)
    return zip((dict(zip(table.columns, row, strict=True)) for row in rows), places, strict=True)


def xml_records(root: Node, source: str) -> Iterator[Record]:
    for message in root.find_all("omm"):
        for segment in message.find_all("segment") or [message]:
            fields = {node.tag.upper(): node.text for node in segment.walk()}
            yield fields, Place(source, segment.line)


def kvn_records(text: str, source: str) -> Iterator[Record]:
    """Yield each message. A keyword that comes again starts the next one."""
    fields: dict[str, str] = {}
    place = Place(source)
    for number, keyword, value in kvn_lines(text):
        if fields and (keyword in fields or keyword == "CCSDS_OMM_VERS"):
            yield fields, place
            fields = {}
        if keyword in FIELDS:
            place = place if fields else Place(source, number)
            fields[keyword] = value
    if fields:
        yield fields, place


def json_records(document: object, text: str, source: str) -> list[Record]:
    """Return the records of a list, of a reply that wraps one, or the one record there is."""
    keys = {spelling: key for key, others in FIELDS.items() for spelling in (key, *others)}
    if isinstance(document, dict) and not {"EPOCH", "TLE_LINE1"} & set(_fields(document, keys)):
        document = next((value for value in document.values() if isinstance(value, list)), [])
    items = document if isinstance(document, list) else [document]
    found = [_fields(item, keys) if isinstance(item, dict) else {} for item in items]
    if not any("EPOCH" in fields or "TLE_LINE1" in fields for fields in found):
        return []
    return list(zip(found, _json_places(text, source, len(found)), strict=True))


def _fields(item: dict[str, object], keys: Mapping[str, str]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for spelling, value in item.items():
        if value is not None and (key := keys.get(spelling.strip().upper())):
            fields.setdefault(key, str(value).strip())
    return fields


def _json_places(text: str, source: str, count: int) -> list[Place]:
    """Return the line of each record's opening brace, if records are all that braces open."""
    braces = [n for n, line in enumerate(text.split("\n"), 1) for _ in range(line.count("{"))]
    if len(braces) != count:
        return [Place(f"{source} (record {number})") for number in range(1, count + 1)]
    return [Place(source, line) for line in braces]
