"""The commands that give a report, as the command line runs them: from flags to a file."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from aosl.arrays import Columns
from aosl.cli.flags import Values, to_overrides
from aosl.cli.messages import say
from aosl.cli.output import naming_failures, open_output
from aosl.cli.progress import Progress, stats_lines
from aosl.commands.base import Question, ReportCommand, Work
from aosl.config.load import FileRead
from aosl.config.overrides import keyed_flags
from aosl.config.syntax.node import flag_node
from aosl.errors import InputError, Notice, Place
from aosl.fields.field import Field, by_name
from aosl.readers.text.times import parse_duration_s
from aosl.reports.report import Format
from aosl.reports.write import check_stream, choose_format, write_report


def write_windows(values: Values, notices: list[Notice]) -> None:
    from aosl.commands.predict import PredictCommand

    _write(PredictCommand(), values, notices)


def write_samples(values: Values, notices: list[Notice]) -> None:
    from aosl.commands.track import TrackCommand, parse_step_s

    command = TrackCommand(
        step_s=parse_step_s(values["step"], Place("--step")),
        whole_span=values["whole_span"],
        scheduled=_is_scheduled(values),
    )
    _write(command, values, notices, ["+azimuth_unwrapped_deg"] if values["unwrap_azimuth"] else [])


def write_schedule(values: Values, notices: list[Notice]) -> None:
    from aosl.commands.schedule import ScheduleCommand

    _write(ScheduleCommand(explain=values["explain"]), values, notices)


def write_summary(values: Values, notices: list[Notice]) -> None:
    from aosl.commands.summary import SummaryCommand

    at_least = flag_node(values["at_least"], "--at-least")
    _write(SummaryCommand(scheduled=_is_scheduled(values), at_least=at_least), values, notices)


def write_coverage(values: Values, notices: list[Notice]) -> None:
    from aosl.commands.coverage import CoverageCommand

    spacing = flag_node(values["spacing"], "--spacing")
    at_least = flag_node(values["at_least"], "--at-least")
    command = CoverageCommand(spacing=spacing, cells=values["cells"], at_least=at_least)
    _write(command, values, notices)


class _Destination(NamedTuple):
    """One report to write. A path of None is standard output."""

    path: Path | None
    format: Format
    command: ReportCommand
    fields: tuple[Field, ...]


def _write(
    command: ReportCommand, values: Values, notices: list[Notice], added_columns: Iterable[str] = ()
) -> None:
    """Run a command once, and write its report to each file or to standard output."""
    progress = Progress(quiet=values["quiet"])
    request, files = command.read(values["config"], to_overrides(values), notices)
    output = request.output
    if reminder := values.get("reminder"):
        output = output._replace(reminder_s=parse_duration_s(reminder, Place("--reminder")))
    columns = [*(values["columns"] or output.columns), *added_columns]
    destinations = []
    for named in _distinct(values["output"]) or [None]:
        path = named or output.file
        _refuse_to_replace_input(path, values["config"], files)
        format = choose_format(command.layout, values["format"], named, output, notices)
        own = command.for_format(format)
        destinations.append(
            _Destination(path, format, own, own.choose_fields(columns, request, format))
        )
    fields = by_name(*(field for each in destinations for field in each.fields))
    question = Question(
        request, tuple(fields.values()), notices, tuple(d.format for d in destinations)
    )
    work = Work(values["jobs"], values["scheduler"], not values["no_prefilter"], progress)
    progress.lap("reading")

    # No file is replaced until all are written.
    with ExitStack() as drafts:
        streams = [drafts.enter_context(open_output(each.path)) for each in destinations]
        for each, stream in zip(destinations, streams, strict=True):
            check_stream(each.format, stream)  # Before the search, and not only at its turn.
        with progress, command.open(question, work) as found:
            copies = _copies(found.chunks, len(destinations))
            for each, stream, chunks in zip(destinations, streams, copies, strict=True):
                report = found._replace(
                    # A calendar revises the file that it replaces.
                    request=found.request._replace(output=output._replace(file=each.path)),
                    chunks=progress.stepping_aside(chunks),
                    rows_text=found.rows_text and progress.stepping_aside(found.rows_text),
                )
                with naming_failures(each.path):
                    write_report(
                        each.command.present(report, each.fields, each.format), each.format, stream
                    )
    progress.lap("reporting")

    if output.file and not values["output"] and not values["quiet"] and sys.stderr.isatty():
        say(f"wrote {output.file}")
    if values["stats"]:
        for line in stats_lines(found.stats, progress.seconds):
            say(line)


def _distinct(paths: Iterable[Path]) -> list[Path | None]:
    """Return the paths, less any that names the same file as an earlier one."""
    by_file: dict[str, Path | None] = {}
    for path in paths:
        by_file.setdefault(os.path.realpath(path), path)
    return list(by_file.values())


def _copies(chunks: Iterable[Columns], count: int) -> Iterator[Iterable[Columns]]:
    """Yield the same chunks so many times. Each copy must be used up before the next is taken.

    The first copy is the chunks themselves, as they come. They wait on disk for the others.
    """
    if count == 1:
        yield chunks
        return
    import pickle
    from tempfile import TemporaryFile, gettempdir

    def saved() -> Iterator[Columns]:
        for chunk in chunks:
            with naming_failures(Path(gettempdir())):
                pickle.dump(chunk, spool)
                spool.flush()
            yield chunk

    def loaded() -> Iterator[Columns]:
        spool.seek(0)
        while spool.peek(1):
            yield pickle.load(spool)

    with TemporaryFile() as spool:
        yield saved()
        yield from (loaded() for _ in range(count - 1))


def _is_scheduled(values: Values) -> bool:
    """Return whether --scheduled is given. Without it, refuse the flags that are for a schedule."""
    flags = keyed_flags(to_overrides(values).schedule)
    if flags and not values["scheduled"]:
        place = next(iter(flags.values())).place
        raise InputError("this flag is for a schedule", "add --scheduled, or remove it", place)
    return bool(values["scheduled"])


def _refuse_to_replace_input(path: Path | None, config: Path | None, files: list[FileRead]) -> None:
    for name in [config, *(file.name for file in files)] if path else []:
        with suppress(OSError, ValueError):  # Either may not be a file.
            if path and name and path.is_file() and path.samefile(name):
                raise InputError(
                    f"the report would replace {name}, which is an input",
                    "write it to another file",
                )
