"""`coverage`: how much of each area is seen, how soon, how often and by how many satellites."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from aosl.arrays import Columns
from aosl.commands.at_least import read_at_least
from aosl.commands.base import Question, ReportCommand, Work
from aosl.config.syntax.node import Node
from aosl.config.syntax.parsers import number
from aosl.engine.reasons import why_no_contact
from aosl.fields.field import Field
from aosl.fields.tallies import (
    AREA_FIELDS,
    CELL_FIELDS,
    DEFAULT_AREA_FIELDS,
    DEFAULT_CELL_FIELDS,
    GAP_NOTE,
    OUTAGE_FIELDS,
    REVISIT_NOTE,
)
from aosl.model.request import Request
from aosl.reports.report import FOR_PEOPLE, ROW_FORMATS, Format, Layout, Report

_AREAS = Layout(
    "coverage",
    "areas",
    (*ROW_FORMATS, "geojson", "html"),
    AREA_FIELDS,
    spare=(
        "all_covered_time",
        "mean_revisit_s",
        "half_covered_time",
        "max_revisit_s",
        "area_km2",
        "cells",
    ),
    row_noun=None,
    footnotes=(REVISIT_NOTE, "The longest gap is the worst cell's, and the span's ends count."),
)
_CELLS = _AREAS._replace(
    command="coverage --cells",
    key="cells",
    fields=CELL_FIELDS,
    spare=("first_aos", "mean_revisit_s", "max_revisit_s", "area_km2"),
    footnotes=(REVISIT_NOTE, GAP_NOTE),
)


class CoverageCommand(ReportCommand):
    """The command that divides areas into cells, and gives a row for each area or for all `cells`.

    `spacing` is the distance between the cells' centres, and `at_least` the number of satellites
    that must be in view at once. Both are as the user gave them, and may be null.
    """

    covers_areas = True

    def __init__(self, *, spacing: Node, cells: bool = False, at_least: Node | None = None) -> None:
        self._spacing, self._cells, self._at_least = spacing, cells, at_least
        self.layout = _CELLS if cells else _AREAS

    def for_format(self, format: Format) -> ReportCommand:
        cells = self._cells or format == "geojson"
        return CoverageCommand(spacing=self._spacing, cells=cells, at_least=self._at_least)

    def default_fields(self, request: Request, format: Format) -> list[Field]:
        usual = DEFAULT_CELL_FIELDS if self._cells else DEFAULT_AREA_FIELDS
        return self._unasked(usual | OUTAGE_FIELDS if format in FOR_PEOPLE else usual)

    @contextmanager
    def open(self, question: Question, work: Work) -> Iterator[Report]:
        from aosl.statistics.coverage import LEAST_SPACING_KM, Coverage

        request, notices, spacing = question.request, question.notices, self._spacing
        parse_km = number(LEAST_SPACING_KM, 40_000, "give kilometres between the centres of cells")
        spacing_km = None if spacing.value is None else parse_km(spacing, "spacing_km")
        at_least = read_at_least(self._at_least, request)
        coverage = Coverage(request, spacing_km, spacing.place, notices, at_least)
        rule = f"A cell counts as seen only while at least {at_least:,} satellites are in view."

        def rows(windows: Report) -> Iterator[Columns]:
            coverage.add(windows.chunks)
            notices[:] = dict.fromkeys(notices)  # Each cell may repeat its area's warning.
            yield coverage.area_rows()

        # The search is of the cells' centres. The report is about the areas.
        of_centres = question._replace(request=coverage.request_of_points())
        with self._search(of_centres, work, angles=False) as found:
            if spacing_km is None:
                work.onlooker.remark(f"using {coverage}; --spacing sets another")
            yield found._replace(
                request=request,
                chunks=rows(found),
                why_empty=partial(why_no_contact, request, found.scene.almanac, found.stats),
                remarks=[*[rule] * (at_least > 1), f"{coverage}."],
                coverage=coverage,
            )

    def present(self, found: Report, fields: tuple[Field, ...], format: Format = "csv") -> Report:
        coverage, report = found.coverage, found._replace(layout=self.layout, fields=fields)
        if not (self._cells and coverage):
            return report
        if format == "html":  # The page's map has the cells, so its table has the areas.
            return report._replace(fields=tuple((DEFAULT_AREA_FIELDS | OUTAGE_FIELDS).values()))
        return report._replace(chunks=(coverage.cell_rows() for _ in found.chunks))
