"""`summary`: contact time, gaps and revisits for each satellite and target."""

from collections.abc import Iterator
from contextlib import contextmanager

from aosl.commands.at_least import read_at_least
from aosl.commands.base import Question, ReportCommand, Work
from aosl.commands.schedule import scheduled_in_span
from aosl.config.syntax.node import Node
from aosl.fields.field import Field
from aosl.fields.tallies import (
    DEFAULT_SUMMARY_FIELDS,
    GAP_NOTE,
    IN_VIEW_FIELDS,
    REVISIT_FIELDS,
    REVISIT_NOTE,
    SUMMARY_FIELDS,
    TOTAL_DATA,
)
from aosl.model.request import Request
from aosl.reports.report import FOR_PEOPLE, ROW_FORMATS, Format, Layout, Report


class SummaryCommand(ReportCommand):
    """The command that adds up all the windows, or only the `scheduled` ones.

    `at_least` is the number of satellites that must be in contact at once, as the user gave it.
    """

    layout = Layout(
        "summary",
        "coverage",
        ROW_FORMATS,
        SUMMARY_FIELDS,
        spare=("mean_contact_s", "norad_id"),
        row_noun=None,
        footnotes=(REVISIT_NOTE, GAP_NOTE),
        sections="target",
    )

    def __init__(self, *, scheduled: bool = False, at_least: Node | None = None) -> None:
        self._scheduled, self._at_least = scheduled, at_least

    def default_fields(self, request: Request, format: Format) -> list[Field]:
        if format not in FOR_PEOPLE:
            return self._unasked(DEFAULT_SUMMARY_FIELDS)
        kept = [name for name in DEFAULT_SUMMARY_FIELDS if name != "mean_gap_s"]
        # A terminal has no room for both the revisits and the numbers in view.
        kept += IN_VIEW_FIELDS if read_at_least(self._at_least, request) > 1 else REVISIT_FIELDS
        return self._unasked([*kept, *[TOTAL_DATA.name] * request.has_data_rates])

    @contextmanager
    def open(self, question: Question, work: Work) -> Iterator[Report]:
        from aosl.statistics.summary import summarize

        at_least = read_at_least(self._at_least, question.request)
        # A summary needs only the edges of each window, but a schedule may need its peak.
        angles = self._scheduled and question.request.schedule.objective == "elevation"
        needed = ["data_gb"] * any(field.name == TOTAL_DATA.name for field in question.fields)
        needed += question.request.scheduling_fields * self._scheduled
        with self._search(question, work, needed=needed, angles=angles) as found:
            report = scheduled_in_span(found, only_contact=True) if self._scheduled else found
            # Which passes an earlier schedule chose is not known.
            earlier = () if self._scheduled else self._run_before(report.request, work)
            rule = f"The row (all) counts only the time with at least {at_least:,} in view."
            yield report._replace(
                chunks=summarize(report.request, report.chunks, earlier, at_least),
                remarks=[*[rule] * (at_least > 1), *report.remarks],
            )
