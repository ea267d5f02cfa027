"""Choosing a format, and writing a report in it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO, Self, TypeVar

from aosl.arrays import Columns
from aosl.errors import InputError, Notice, import_extra
from aosl.fields.windows import WINDOW_FIELDS
from aosl.model.request import Output, Request
from aosl.reports.records import csv_dialect, csv_text, row_writer
from aosl.reports.report import FOR_PEOPLE, FORMATS, Format, Layout, Report
from aosl.wording import either, quote, suggest

_Rows = TypeVar("_Rows")

_BY_EXTENSION: dict[str, Format] = {
    **{f".{name}": name for name in FORMATS},
    ".txt": "table",
    ".ndjson": "jsonl",
    ".ical": "ics",
    ".htm": "html",
}
_NOT_TEXT = {"xlsx": "a workbook", "parquet": "Parquet"}
# Formats of data, maps and documents that Python's own table of media types may lack.
_OTHER_EXTENSIONS = (
    ".7z .arrow .db .docx .feather .geojson .gpkg .gpx .hdf5 .kml .kmz .md .numbers .ods .odt "
    ".oem .rtf .shp .sqlite .toml .xlsb .xlsm .yaml .yml .zst"
)


def choose_format(
    layout: Layout, flag: str | None, file: Path | None, output: Output, notices: list[Notice]
) -> Format:
    """Return the first that is given of -f, the extension of -o, and the config's two."""
    of_file, of_config = _format_of(file, layout), _format_of(output.file, layout)
    name = (flag or of_file or output.format or of_config or "table").lower()
    format = next((format for format in layout.formats if format == name), None)
    if format is None:
        fix = suggest(name, layout.formats)
        raise InputError(f"aosl {layout.command} has no format {name!r}", fix)
    if format == "parquet":
        import_extra("pyarrow", extra="parquet", purpose="Parquet")
    # A format that is named beside the file's name is meant, whatever the extension.
    path, named = (file, flag) if file else (output.file, flag or output.format)
    if path and not named and not _format_of(path, layout) and _promises_another_format(path):
        extensions = either(f".{other}" for other in layout.formats if other != "table")
        message = (
            f"aosl does not write {path.suffix} files, so {quote(path.name)} has the format "
            f"{format}; end its name in {extensions}, or choose a format with -f"
        )
        notices.append(Notice("unknown_extension", message))
    return format


def check_stream(format: Format, stream: BinaryIO) -> None:
    """Refuse to write a format that is not text to a terminal."""
    if (noun := _NOT_TEXT.get(format)) and stream.isatty():
        raise InputError(f"a terminal cannot show {noun}", f"name a file, as in -o passes.{format}")


class WindowText:
    """Writes chunks of windows as the rows of one of the `RECORDS`.

    It has its fields only by name, so that it can be pickled and sent to a worker.
    """

    def __init__(self, request: Request, names: Sequence[str], format: Format) -> None:
        self._request, self._names, self._format = request, names, format

    def __reduce__(self) -> tuple[type[Self], tuple[Request, Sequence[str], Format]]:
        return type(self), (self._request, self._names, self._format)

    def __call__(self, windows: Columns) -> Iterator[bytes]:
        yield b""  # So even a slab without windows shows that the run has begun well.
        yield from self._write(windows)

    @cached_property
    def _write(self) -> Callable[[Columns], Iterator[bytes]]:
        fields = [WINDOW_FIELDS[name] for name in self._names]
        if self._format == "csv":
            return row_writer(self._request, fields, csv_dialect(fields))
        from aosl.reports.json_records import json_dialect

        dialect = json_dialect(fields, as_lines=self._format == "jsonl")
        return row_writer(self._request, fields, dialect)


def write_report(report: Report, format: Format, stream: BinaryIO) -> None:
    """Write the rows as they come, so that a reader at the end of a pipe need not wait."""
    check_stream(format, stream)
    # A run that fails at its outset writes nothing, not even a header.
    if report.rows_text is None:
        report = report._replace(chunks=_begun(report.chunks))
    else:
        report = report._replace(rows_text=_begun(report.rows_text))
    if report.layout.lists_dropped:
        report = _explained(report, format)
    for text in _text(report, format, stream):
        # An unbuffered stream may take only a part.
        rest = memoryview(text)
        while rest:
            rest = rest[stream.write(rest) :]
        stream.flush()


def _begun(rows: Iterable[_Rows]) -> Iterator[_Rows]:
    """Return the same rows, once the first has been made."""
    rest = iter(rows)
    return chain([next(rest)], rest)


def _explained(report: Report, format: Format) -> Report:
    """Put in words what displaced each dropped pass, with times as the format writes its own."""
    from aosl.reports.clock import Clock
    from aosl.reports.explain import with_reasons

    if format not in FOR_PEOPLE:
        return with_reasons(report)
    clock = Clock(report.request.timezone)
    return with_reasons(report, lambda time_s: clock.times(time_s, clock.days(time_s)))


def _format_of(file: Path | None, layout: Layout) -> Format | None:
    format = _BY_EXTENSION.get(file.suffix.lower()) if file else None
    # A command without these formats takes their extensions with a warning, as scripts may do so.
    return None if format in ("geojson", "oem") and format not in layout.formats else format


def _promises_another_format(file: Path) -> bool:
    """Tell whether the extension is well known, and is not plain text's."""
    from mimetypes import MimeTypes

    extension = file.suffix.lower()
    # A new instance holds only Python's table, so that the answer does not depend on the system's.
    media_type, compression = MimeTypes().guess_type(f"report{extension}")
    listed = extension in _OTHER_EXTENSIONS.split()
    return listed or compression is not None or media_type not in (None, "text/plain")


def _text(report: Report, format: Format, stream: BinaryIO) -> Iterator[bytes]:
    match format:
        case "csv":
            return csv_text(report)
        case "json":
            from aosl.reports.json_records import json_text

            return json_text(report)
        case "jsonl":
            from aosl.reports.json_records import jsonl_text

            return jsonl_text(report)
        case "table":
            from aosl.reports.table import table_text

            return table_text(report, stream)
        case "ics":
            from aosl.reports.ics import calendar_text

            return calendar_text(report)
        case "geojson" if report.coverage:
            from aosl.reports.geojson import cell_boxes, geojson_text

            return geojson_text(report, cell_boxes)
        case "geojson":
            from aosl.reports.geojson import geojson_text
            from aosl.tracking.ground import window_shapes

            return geojson_text(report, partial(window_shapes, report.scene))
        case "html" if report.coverage:
            from aosl.reports.html.coverage import coverage_page_text

            return coverage_page_text(report, report.coverage)
        case "html":
            from aosl.reports.html.page import page_text

            return page_text(report)
        case "oem":
            from aosl.reports.oem import oem_text

            return oem_text(report)
        case "parquet":
            from aosl.reports.parquet import parquet_bytes

            return parquet_bytes(report)
        case "xlsx":
            from aosl.reports.workbook import workbook_bytes

            return workbook_bytes(report)
