"""`track`: pointing and Doppler at each step through the passes, or the satellite alone."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress

import numpy as np

from aosl.commands.base import Question, ReportCommand, Work
from aosl.commands.schedule import scheduled_in_span
from aosl.engine.stats import Stats
from aosl.errors import InputError, Notice, Place
from aosl.fields.field import Field
from aosl.fields.samples import DEFAULT_SAMPLE_FIELDS, SAMPLE_FIELDS, STATE_FIELDS
from aosl.model.request import Request
from aosl.model.targets import Link, Relay, Site, Station
from aosl.readers.limits import MAX_TRACK_ROWS
from aosl.readers.text.times import parse_duration_s
from aosl.reports.report import ROW_FORMATS, Format, Layout, Report
from aosl.scene import build_scene

SHORTEST_STEP_S = 0.1
_SATELLITE_ALONE = (
    "time", "satellite", "norad_id", "subpoint_lat_deg", "subpoint_lon_deg", "altitude_km",
    "sunlit", "beta_deg",
)  # fmt: skip


class TrackCommand(ReportCommand):
    """The command that samples each pass, only the `scheduled` ones, or the `whole_span`.

    The whole span needs no site or link to look from: without one, the rows are of each satellite
    alone. An OEM is always of the satellites alone, and covers the whole span.
    """

    layout = Layout(
        "track",
        "samples",
        (*ROW_FORMATS, "oem"),
        SAMPLE_FIELDS,
        spare=("norad_id",),
        row_noun="sample",
        sections="day and pair",
    )
    needs_targets = False  # That depends on the formats, so `open` decides.

    def __init__(
        self, *, step_s: float = 1.0, whole_span: bool = False, scheduled: bool = False
    ) -> None:
        self._step_s, self._whole_span, self._scheduled = step_s, whole_span, scheduled

    def default_fields(self, request: Request, format: Format) -> list[Field]:
        if format == "oem":
            return []
        if not _has_observer(request):
            return self._unasked([*_SATELLITE_ALONE, *(() if format == "table" else STATE_FIELDS)])
        radios = [target for target in request.targets if isinstance(target, Station | Link)]
        names = list(DEFAULT_SAMPLE_FIELDS)
        if any(radio.downlink_hz for radio in radios):
            names.append("downlink_doppler_hz")
        if any(radio.uplink_hz for radio in radios):
            names.append("uplink_correction_hz")
        if format == "table":
            names.append("timing_margin_s")
        return self._unasked(names)

    @contextmanager
    def open(self, question: Question, work: Work) -> Iterator[Report]:
        from aosl.tracking.track import track_samples

        if set(question.formats) == {"oem"}:
            if question.fields or self._scheduled:
                unused = "--scheduled" if self._scheduled else "the choice of columns"
                message = f"{unused} has no effect on an OEM, which has all the span's states"
                question.notices.append(Notice("unused_flag", message))
            yield self._with_ephemeris(self._without_targets(question))
            return
        with self._windows(question, work) as found:
            report = scheduled_in_span(found) if self._scheduled else found
            samples = track_samples(
                report.scene,
                report.chunks,
                step_s=self._step_s,
                whole_span=self._whole_span,
                fields={field.name for field in report.fields},
                max_rows=MAX_TRACK_ROWS,
            )
            report = report._replace(chunks=samples)
            yield self._with_ephemeris(report) if "oem" in question.formats else report

    def _windows(self, question: Question, work: Work) -> AbstractContextManager[Report]:
        """Give the windows to be sampled. The satellite alone has none."""
        request = question.request
        if not _has_observer(request):
            if self._scheduled or not self._whole_span:
                raise _no_observer(request, self._scheduled)
            return nullcontext(self._without_targets(question))
        if self._whole_span:  # Then `has_access` must be true of a pass that is open at the start.
            question = question._replace(request=request._replace(whole_passes=False))
        return self._search(question, work, needed=request.scheduling_fields * self._scheduled)

    def _without_targets(self, question: Question) -> Report:
        """Return a report that has the satellites' orbits, and for which nothing is searched."""
        request = question.request._replace(targets=(), unreported_targets=(), whole_passes=False)
        fields, notices = question.fields, question.notices
        scene = build_scene(request, notices)
        no_windows = [{"aos": np.empty(0)}]
        return Report(self.layout, request, scene, fields, no_windows, notices, Stats(), list)

    def _with_ephemeris(self, report: Report) -> Report:
        """Add what an OEM is to hold, and warn of anything in it that its reader may refuse."""
        from aosl.tracking.ephemeris import sparse_notices, state_runs
        from aosl.tracking.track import check_row_count

        runs = state_runs(report.scene, self._step_s)
        check_row_count(sum(run.size for run in runs), MAX_TRACK_ROWS)
        report.notices.extend(sparse_notices(report.scene, runs))
        if (count := len({run.satellite for run in runs})) > 1:
            message = (
                f"the OEM holds {count:,} satellites, but the standard allows one, and strict "
                "readers refuse more; write a file for each with --sat"
            )
            report.notices.append(Notice("several_objects", message))
        return report._replace(ephemeris=runs)


def _has_observer(request: Request) -> bool:
    """Tell whether any target has rows in a track."""
    return any(isinstance(target, Site | Link) for target in request.targets)


def _no_observer(request: Request, scheduled: bool) -> InputError:
    cause = "a track needs a station or a link to look from, and there is none"
    fix = "add a station, as in --station 40.43,-4.25,830"
    if any(isinstance(target, Relay) for target in request.targets):
        fix = "a relay has no angles of its own, so select a station or a link with --target"
    elif any(not target.is_leg for target in request.unreported_targets):
        fix = "select the group's members with --target"
    return InputError(
        cause if request.targets else "there are no targets",
        fix if scheduled else f"{fix}, or give --all for the satellite alone",
    )


def parse_step_s(text: str, place: Place) -> float:
    """Return the step of a track. A bare number is seconds."""
    with suppress(ValueError):
        text = f"{float(text)}s"
    step_s = parse_duration_s(text, place)
    if step_s < SHORTEST_STEP_S:
        raise InputError(
            f"the step {step_s:g}s is too short", f"give at least {SHORTEST_STEP_S}s", place
        )
    return step_s
