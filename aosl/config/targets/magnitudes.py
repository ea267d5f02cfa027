"""The config's `standard_magnitudes`: how bright each satellite is at 1,000 km, half lit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from aosl.config.files import FileRead, Files, require_table, row_nodes
from aosl.config.patterns import Catalogue
from aosl.config.syntax.node import Node
from aosl.config.targets.by_satellite import assign, pattern_entries
from aosl.config.targets.target_keys import MAGNITUDE
from aosl.errors import InputError, Notice
from aosl.model.request import Request
from aosl.model.targets import Site
from aosl.readers.sources.source import Source
from aosl.readers.text.decoding import decode
from aosl.wording import quote

if TYPE_CHECKING:
    from aosl.readers.quicksat import QuicksatRow
    from aosl.readers.tables.table import Table

_KEY = "standard_magnitude"
_COLUMNS = {
    "norad_id": ("norad", "norad_cat_id", "catalog_number", "catalogue_number", "catnr", "number"),
    "satellite": ("name", "object_name", "sat", "pattern", "designator"),
    _KEY: ("std_mag", "standard_mag", "intrinsic_magnitude", "intrinsic_mag", "magnitude", "mag"),
}
_SUBJECT = "standard magnitudes"
_HEADER = "norad_id,standard_magnitude"
# Analysts, observers and operators each give these numbers to different objects.
_UNOFFICIAL_NUMBERS = range(70_000, 100_000)


def read_magnitudes(node: Node | None, catalogue: Catalogue, files: Files) -> dict[int, float]:
    """Return standard magnitudes by satellite, from a map of patterns or a file."""
    if node is None:
        return {}
    if isinstance(node.value, dict) and node.value.keys() == {"file"}:
        node = node.value["file"]
    if isinstance(node.value, str) and any(map(str.isalpha, node.value)):
        return assign(catalogue, _from_file(node, catalogue, files))
    if isinstance(node.value, str) and node.place.source.startswith("--"):
        cause = f"this takes a file, but has {quote(node.value)}"
        raise node.error(cause, f"name Quicksat's qs.mag, or a table that starts with {_HEADER}")
    entries = pattern_entries(node, '{ISS: -1.8, "STARLINK*": 5.5}, or name a file')
    given = [
        (pattern, MAGNITUDE(each, _KEY)) for pattern, each in entries if each.value is not None
    ]
    return assign(catalogue, given)


def _from_file(node: Node, catalogue: Catalogue, files: Files) -> list[tuple[Node, float]]:
    """Return the satellite and the magnitude of each row that is for one of this run's satellites.

    Other rows are no mistake, as a published table lists thousands of satellites.
    """
    source, found = files.open(node, _read_file)
    if isinstance(found, list):
        files.read.append(FileRead(source.name, "Quicksat magnitudes", len(found)))
        entries = list(_quicksat_entries(found, catalogue))
    else:
        files.list_table(source, found, _SUBJECT)
        files.notices += _intrinsic_notices(found)
        entries = list(_table_entries(found, catalogue))
    if catalogue.satellites and not entries:
        message = f"{source.name}: no row is for any of the satellites that were read"
        files.notices.append(Notice("unused_key", message))
    return entries


def _read_file(source: Source, notices: list[Notice]) -> "list[QuicksatRow] | Table":
    from aosl.readers.quicksat import is_quicksat, read_quicksat
    from aosl.readers.tables.headers import Vocabulary

    if not source.is_zip and is_quicksat(text := decode(source, [])):
        return read_quicksat(text, source.name, notices)
    example = f"{_HEADER}, or give Quicksat's qs.mag"
    table = require_table(Vocabulary(_COLUMNS), _SUBJECT, example, source, notices)
    if _KEY not in table.headings or len(table.headings) < 2:
        cause = "the header does not name both a satellite and its magnitude"
        raise InputError(cause, f"start the table with a row such as {_HEADER}", table.header)
    return table


def _table_entries(table: "Table", catalogue: Catalogue) -> Iterator[tuple[Node, float]]:
    for row in (row_nodes(row) for row in table.filled_rows if _KEY in row.cells):
        if not (pattern := row.get("norad_id") or row.get("satellite")):
            raise row[_KEY].error("this magnitude has no satellite", "fill the cell in")
        if catalogue.search(pattern.text()):
            yield pattern, MAGNITUDE(row[_KEY], _KEY)


def _quicksat_entries(
    rows: "list[QuicksatRow]", catalogue: Catalogue
) -> Iterator[tuple[Node, float]]:
    """Find each row's satellite by its number or, for data that have none, by its designator."""
    from aosl.readers.quicksat import FULL_TO_HALF_PHASE

    for row in rows:
        number = None if row.norad_id in _UNOFFICIAL_NUMBERS else str(row.norad_id)
        if pattern := next(filter(catalogue.search, filter(None, (number, row.designator))), None):
            full_phase = MAGNITUDE(Node(row.magnitude, _KEY, row.place), _KEY)
            yield Node(pattern, "satellite", row.place), full_phase + FULL_TO_HALF_PHASE


def _intrinsic_notices(table: "Table") -> Iterator[Notice]:
    """Warn if the magnitudes have the title that Quicksat gives to its own, at full phase."""
    for title, heading, *_ in table.columns:
        if heading and heading.key == _KEY and "intrinsic" in title.lower():
            yield Notice(
                "assumed_phase",
                f"{table.header}: {quote(title)} is read as the magnitude when half lit. If the "
                "values are Quicksat's, which are at full phase, every pass comes out 1.24 too "
                f"bright: add 1.24, or give qs.mag itself. If they are half lit, call it {_KEY}",
            )


def unknown_magnitude_notices(request: Request) -> list[Notice]:
    """Warn of satellites to which `max_magnitude` applies, but that have no standard magnitude."""
    selected = {index for index, satellite in enumerate(request.satellites) if satellite.selected}
    # Thousands of sites may have the same settings, and one of them can stand for the rest.
    sites = {
        (target.max_magnitude is None, target.by_satellite, target.serves): target
        for target in request.searched_targets
        if isinstance(target, Site)
    }
    judged: set[int] = set()
    for site in sites.values():
        limited = (
            site.by_satellite.get("max_magnitude", ()) if site.max_magnitude is None else selected
        )
        judged |= selected.intersection(limited, selected if site.serves is None else site.serves)
    names = [
        request.satellites[i].name for i in sorted(judged - request.standard_magnitudes.keys())
    ]
    if not names:
        return []
    whose = names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1:,} more"
    message = f"max_magnitude keeps every window of {whose}, for want of a standard magnitude"
    fix = "give it with --standard-magnitudes or under `standard_magnitudes`"
    return [Notice("no_standard_magnitude", f"{message}; {fix}")]
