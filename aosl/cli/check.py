"""`aosl check`: what was understood, in words that make a misreading stand out."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from rich.cells import cell_len, set_cell_size

from aosl.astro.timescales import DAY_S
from aosl.cli.flags import Values, to_overrides
from aosl.cli.output import open_output
from aosl.commands.schedule import ScheduleCommand
from aosl.config.load import FileRead, load_request
from aosl.engine.partition import partition_scene
from aosl.errors import InputError, Notice
from aosl.model.request import Request
from aosl.model.satellites import ElementSet, Satellite
from aosl.model.targets import Station, Target, facts_of
from aosl.reports.captions import GEOCENTRIC
from aosl.reports.describe import (
    describe_satellite,
    describe_target,
    describe_tuning,
    moment,
    spell,
    targets_as_written,
)
from aosl.reports.write import choose_format
from aosl.scene import build_scene
from aosl.wording import printable

Item = TypeVar("Item")

MOST_LISTED = 12
_WIDEST_NAME = 40


def describe_inputs(values: Values, notices: list[Notice]) -> None:
    request, files = load_request(values["config"], to_overrides(values), notices, complete=False)
    try:
        partition_scene(build_scene(request, notices), notices)
    except InputError as error:
        if request.targets:
            raise
        # Orbits alone are a look at a file, and what it covers matters most when that is not now.
        notices.append(Notice("unusable", error.cause))
    # Of the commands that take the config's `output` whole, this has the most fields.
    command = ScheduleCommand()
    choose_format(command.layout, None, None, request.output, notices)
    command.choose_fields(request.output.columns, request)
    most = None if values["verbose"] else MOST_LISTED
    lines = [
        _span(request),
        *_files(files, most),
        *_satellites([satellite for satellite in request.satellites if satellite.selected], most),
        *_magnitudes(request),
        *_targets(request, most),
        *_tunings(request, most),
    ]
    with open_output(None) as stream:
        stream.write("".join(f"{printable(line)}\n" for line in lines).encode())


def _span(request: Request) -> str:
    length_s = request.end_s - request.start_s
    length = f"{length_s / 3600:.4g} h" if length_s < 3 * DAY_S else f"{length_s / DAY_S:.4g} days"
    zone = "" if request.timezone == "UTC" else f"; tables in {request.timezone}"
    return f"Span: {moment(request.start_s)} to {moment(request.end_s)} UTC ({length}){zone}"


def _files(files: Sequence[FileRead], most: int | None) -> Iterator[str]:
    def row(file: FileRead) -> tuple[str, str]:
        text = f"{file.format}, {file.count:,} read"
        if ignored := file.ignored_columns[:most]:
            text += f"; columns ignored: {', '.join(ignored)}"
        if unlisted := len(file.ignored_columns) - len(ignored):
            text += f" and {unlisted} more"
        return file.name, text

    if files:
        yield from ("", f"Files: {len(files):,}")
        yield from _listing(files, row, most)


def _satellites(satellites: Sequence[Satellite], most: int | None) -> Iterator[str]:
    yield from ("", f"Satellites: {len(satellites):,}")
    records = (record for satellite in satellites for record in satellite.records)
    epochs_s = sorted(record.epoch_s for record in records if isinstance(record, ElementSet))
    if len(satellites) > MOST_LISTED and epochs_s:
        first, median, last = (moment(epochs_s[i])[:10] for i in (0, len(epochs_s) // 2, -1))
        yield f"  {len(epochs_s):,} element sets, with epochs {first} to {last}, median {median}"
    yield from _listing(satellites, lambda one: (one.name, describe_satellite(one)), most)


def _magnitudes(request: Request) -> Iterator[str]:
    if request.standard_magnitudes:
        yield from ("", f"Standard magnitudes: {spell(request.standard_magnitudes, request)}")


def _targets(request: Request, most: int | None) -> Iterator[str]:
    def row(target: Target) -> tuple[str, str]:
        user = "relay" if target.is_leg else "group"
        remark = f"; only for its {user}" if target.is_leg or target in unreported else ""
        return target.name, describe_target(target, request) + remark

    targets, unreported = targets_as_written(request), set(request.unreported_targets)
    if not targets:
        yield from ("", "Targets: 0")
    kinds = Counter(target.kind for target in targets)
    for kind, number in kinds.items():
        yield from ("", f"{facts_of(kind).title}: {number:,}")
        yield from _listing([target for target in targets if target.kind == kind], row, most)
    if any(facts_of(kind).on_sky for kind in kinds):
        yield from ("", GEOCENTRIC)


def _tunings(request: Request, most: int | None) -> Iterator[str]:
    """List each satellite's transmitter, once for all the stations that have the same ones."""
    alike: dict[object, list[Station]] = defaultdict(list)
    for station in request.targets:
        if isinstance(station, Station) and station.transmitter:
            tunings = station.transmitter, station.downlink_hz, station.uplink_hz, station.serves
            alike[tunings].append(station)
    for station, *others in list(alike.values())[:most]:
        rows = [
            (satellite.name, describe_tuning(station, i))
            for i, satellite in enumerate(request.satellites)
            if satellite.selected and station.serves_satellite(i)
        ]
        more = f" and {len(others):,} more" if others else ""
        yield from ("", f"Transmitters, for {station.name}{more}:")
        yield from _listing(rows, lambda row: row, most)


def _listing(
    items: Sequence[Item], row: Callable[[Item], tuple[str, str]], most: int | None
) -> Iterable[str]:
    """Yield names and texts in two columns. A name too long for its column gets its own line."""
    rows = [(printable(name), printable(text)) for name, text in map(row, items[:most])]
    widths = [cell_len(name) for name, _ in rows]
    width = max((width for width in widths if width <= _WIDEST_NAME), default=0)
    for name, text in rows:
        fits = cell_len(name) <= width
        if not fits:
            yield f"  {name}"
        yield f"  {set_cell_size(name if fits else '', width)}  {text}"
    if len(rows) < len(items):
        yield f"  ... and {len(items) - len(rows):,} more; -v lists all"
