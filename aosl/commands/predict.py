"""`predict`: the windows of every satellite over every target."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager

from aosl.commands.base import Question, ReportCommand, Work
from aosl.fields.field import AtInstant, Field, Measured, Searched, by_name
from aosl.fields.windows import DEFAULT_WINDOW_FIELDS, TIMING_MARGIN, WINDOW_FIELDS
from aosl.model.request import Output, Request
from aosl.model.targets import Point, Pointing, Station
from aosl.reports.report import FOR_PEOPLE, RECORDS, WINDOW_FORMATS, Format, Layout, Report
from aosl.reports.write import WindowText


class PredictCommand(ReportCommand):
    """The command that lists windows."""

    layout = Layout(
        "predict",
        "windows",
        WINDOW_FORMATS,
        WINDOW_FIELDS,
        spare=(
            "target_kind",
            "min_separation_time",
            "max_elevation_time",
            "max_elevation_azimuth_deg",
            "norad_id",
        ),
        row_noun="window",
    )

    def own_output(self, output: Output) -> Output:
        return output

    def default_fields(self, request: Request, format: Format) -> list[Field]:
        if format not in FOR_PEOPLE:
            return self._unasked(DEFAULT_WINDOW_FIELDS)
        # People see a mark on a clipped time instead of the flag.
        flags = {field.clipped_if for field in DEFAULT_WINDOW_FIELDS.values()}
        names = [name for name in DEFAULT_WINDOW_FIELDS if name not in flags]
        if format != "ics":  # There, it would revise every event at every new element set.
            names.append(TIMING_MARGIN.name)
        fields = self._unasked(_suited_to_targets(names, request, narrow=format == "table"))
        if any(isinstance(target, Pointing) for target in request.targets):
            # A transit may last half a second.
            return [f._replace(shown_decimals=3) if f.name in ("aos", "los") else f for f in fields]
        return fields

    @contextmanager
    def open(self, question: Question, work: Work) -> Iterator[Report]:
        fields = by_name(*question.fields)
        if "id" in fields or "ics" in question.formats:
            fields |= {name: WINDOW_FIELDS[name] for name in ("id", "revolution")}
        kinds = set(map(type, question.request.targets))
        if "html" in question.formats and Pointing in kinds:
            # The panel of the chosen pass gives it, whichever columns the table has.
            fields |= by_name(WINDOW_FIELDS["min_separation_time"])
        with self._windows(question._replace(fields=tuple(fields.values())), work) as found:
            if "id" in fields:
                from aosl.reports.ids import with_ids

                earlier = self._run_before(found.request, work, ["revolution"])
                found = found._replace(chunks=with_ids(found.request, found.chunks, earlier))
            if kinds >= {Pointing, Station}:  # The angles of both fill 80 columns.
                layout = found.layout._replace(spare=("duration_s", *found.layout.spare))
                found = found._replace(layout=layout)
            yield found

    def _windows(self, question: Question, work: Work) -> AbstractContextManager[Report]:
        """Give the windows to report, with all their fields but `id`."""
        names, as_text = [field.name for field in question.fields], None
        # Rows that depend on no others are put into text where they are sorted, even on a cluster.
        if len(question.formats) == 1 and question.formats[0] in RECORDS and "id" not in names:
            as_text = WindowText(question.request, names, question.formats[0])
        return self._search(question, work, needed=searched_names(question.fields), as_text=as_text)


def searched_names(fields: Iterable[Field]) -> list[str]:
    """Return the names of those fields that a search gives."""
    kinds = Searched | Measured | AtInstant
    return [f.name for f in fields if isinstance(f.origin, kinds) or f.origin == "engine"]


def _suited_to_targets(names: Iterable[str], request: Request, *, narrow: bool) -> list[str]:
    """Add what people ask of these kinds of target. A `narrow` report gives up others for it."""
    targets, kinds = request.targets, {type(target) for target in request.targets}
    after: dict[str, list[str]] = defaultdict(list)  # The names to put after a field.
    left_out = set()
    if kinds & {Pointing, Point} and not kinds & {Station}:
        left_out |= {"aos_azimuth_deg", "los_azimuth_deg"}
    has_room = not (narrow and Pointing in kinds)
    if has_room and any(isinstance(t, Station) and t.sunlit is not None for t in targets):
        after["aos_azimuth_deg"] += ["aos_elevation_deg", "aos_cause"]
        after["los_azimuth_deg"] += ["los_elevation_deg", "los_cause"]
        left_out |= {"duration_s", "target"} if len(targets) == 1 else {"duration_s"}
    if Pointing in kinds:
        closest = ["min_separation_elevation_deg", "min_separation_deg", "min_separation_time"]
        after["los_azimuth_deg"] += closest
        if not kinds & {Station, Point}:  # A crossing's peak is usually just its higher end.
            left_out |= {"max_elevation_deg", "max_elevation_time", "max_elevation_azimuth_deg"}
    if Point in kinds:
        after["los_azimuth_deg"] += ["off_nadir_deg", "look"]
    if request.standard_magnitudes and kinds & {Station, Pointing}:
        after["los_azimuth_deg"].append("magnitude")
    if any(target.applies("min_covered_percent") for target in targets):
        after["los_azimuth_deg"].append("covered_percent")
    if request.has_data_rates:
        after["duration_s"].append("data_gb")
    suited = []
    for name in names:
        if not (narrow and name in left_out):
            suited.append(name)
        suited += after[name]
    return suited
