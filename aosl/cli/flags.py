"""Every flag, in the sections that the help lists and that commands share.

Values stay as typed: the config stage parses and checks them just as it does a file's keys.
That stage loads NumPy, and the help must not wait for it. So the choices of a flag are written
here as well, for the help and for completion, and a test holds them to what is accepted.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aosl.wording import either

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

    from aosl.cli.completion import FieldsOf, Offer
    from aosl.config.overrides import Overrides

Values = Mapping[str, Any]
"""What the user typed, by the name of each flag."""


class Flag(click.Option):
    """An option of a command. `offer` is what the Tab key offers as its value.

    `names` are parted by spaces. One without dashes is the name under which the value is passed
    on, which for a condition is its key in the config.
    """

    def __init__(self, names: str, text: str, offer: "Offer" = (), **settings: Any) -> None:
        super().__init__(names.split(), help=text, **settings)
        self.offer = offer

    def shell_complete(self, ctx: click.Context, incomplete: str) -> "list[CompletionItem]":
        from aosl.cli.completion import complete_value

        return complete_value(self.offer, ctx, incomplete)


class InputFlag(Flag):
    """A flag that gives orbits or targets, so that no config is needed."""


class Section:
    """Flags that the help lists under one title.

    The help of the command `home` explains them. That of any other command only names them, and
    points there. A section with no home is explained by every command that has it.
    """

    def __init__(self, title: str, *flags: Flag, home: str | None = None) -> None:
        self.title = title
        self.flags = flags
        self.home = home


def _value(names: str, metavar: str, text: str, offer: "Offer" = (), **settings: Any) -> Flag:
    """Make a flag that takes one value."""
    return Flag(names, text, offer, metavar=metavar, **settings)


def _values(names: str, metavar: str, text: str, offer: "Offer" = ()) -> Flag:
    """Make a flag that takes a value, and may be given more than once."""
    return Flag(names, f"{text} Repeats.", offer, metavar=metavar, multiple=True)


def _inputs(names: str, metavar: str, text: str, offer: "Offer" = ()) -> Flag:
    return InputFlag(names, f"{text} Repeats.", offer, metavar=metavar, multiple=True)


def _choice(names: str, metavar: str, default: str, *others: str) -> Flag:
    """Make a flag that takes one of a few words, which its help lists."""
    text = either([f"{default} (the default)", *others])
    return _value(names, metavar, f"{text}.", (default, *others))


def _switch(names: str, text: str, **settings: Any) -> Flag:
    """Make a flag that takes no value."""
    return Flag(names, text, is_flag=True, **settings)


ORBITS = Section(
    "Orbits",
    _inputs(
        "--orbits",
        "SOURCE",
        "A file, - for stdin, a URL, celestrak:GROUP or celestrak:25544.",
        "sources",
    ),
    _values("--sat", "PATTERN", "Keep this number, designator, name or glob."),
    _values("--exclude", "PATTERN", "Leave these satellites out."),
    _switch("--skip-missing", "Only warn of a satellite that is named but not there."),
    _switch("--offline", "Never connect; use cached copies."),
    _values(
        "--transmitters", "FILE", "Frequencies: SatNOGS DB's JSON, or gpredict's .trsp.", "files"
    ),
    _value("--standard-magnitudes", "FILE", "Brightness: a table, or Quicksat's qs.mag.", "files"),
    _value("--iers-file", "FILE", "A newer finals2000A.all than the packaged one.", "files"),
    home="predict",
)
TARGETS = Section(
    "Targets",
    _inputs("--station", "SITE", "[NAME=]LAT,LON[,ALT_M], east-positive, or a Maidenhead locator."),
    _inputs("--stations", "FILE", "A table of stations.", "files"),
    _inputs("--circles", "FILE", "A table of circles.", "files"),
    _inputs("--polygons", "FILE", "A table or map of polygons.", "files"),
    _inputs("--volumes", "FILE", "A table of volumes.", "files"),
    _inputs("--point", "SITE", "A place to image, written as a station is."),
    _inputs("--points", "FILE", "A table or map of places to image.", "files"),
    _values(
        "--pointing", "FIELD", "[NAME=]RA,DEC,RADIUS or [NAME=]BODY[,RADIUS], from each station."
    ),
    _values("--pointings", "FILE", "A table of fields or exposures, from each station.", "files"),
    _inputs(
        "--eclipses",
        "SHADOW",
        "The times in umbra, penumbra or center.",
        ("umbra", "penumbra", "center"),
    ),
    _values("--target", "PATTERN", "Keep this name, id or glob."),
    home="predict",
)
SPAN = Section(
    "Span",
    _value(
        "--start",
        "TIME",
        "ISO 8601, now (the default), 18:00, tomorrow, +2h or epoch.",
        ("now", "today", "tomorrow", "epoch"),
    ),
    _value("--end", "TIME", "Instead of --duration."),
    _value("--duration", "LENGTH", "Such as 90m, 7d or 1d12h. Default: 24h."),
    _value(
        "--tz",
        "ZONE",
        "For tables and typed times: Europe/Madrid, CEST, local. Default: UTC.",
        "zones",
    ),
    _switch("--whole-passes", "Take each window that opens in the span, up to its true LOS."),
    home="predict",
)
_TARGET_KEYS = [
    _value("--min-elevation min_elevation_deg", "DEG", "The stations' horizon. Default: 0."),
    _value("--mask", "FILE", "A terrain mask.", "files"),
    _value("--max-range max_range_km", "KM", "The greatest slant range."),
    _choice("--refraction", "BAND", "none", "radio", "optical"),
    _choice("--light-time", "WAY", "none", "receive", "transmit"),
    _switch("--sunlit/--no-sunlit", "Only in sunlight, or only in shadow.", default=None),
    _value("--min-sun-elevation min_sun_elevation_deg", "DEG", "Only with the Sun this high."),
    _value("--max-sun-elevation max_sun_elevation_deg", "DEG", "Only with the Sun this low."),
    _value("--max-off-nadir max_off_nadir_deg", "DEG", "Only with a site this near nadir."),
    _value("--swath swath_km", "KM", "Widen points and Earth areas by half of this all round."),
    _value("--min-duration min_duration_s", "LENGTH", "Drop shorter windows: seconds, or as 5m."),
    _value("--min-peak-elevation min_peak_elevation_deg", "DEG", "Drop passes that peak lower."),
    _value("--max-magnitude", "MAG", "Drop passes that are fainter at their peak."),
]
CONDITIONS = Section(
    "Conditions and filters, for every target that takes them",
    *_TARGET_KEYS,
    _switch("--visible", "Sunlit, with the Sun below -6 degrees."),
    _values(
        "--during",
        "HOURS",
        "Only at these local hours, as 22:00-06:00, or a table's times.",
        "files",
    ),
    _values("--obstructed-by", "BODY", "A body that may block the view, or none.", "bodies"),
    home="predict",
)
TRACK = Section(
    "Samples",
    _value("--step", "LENGTH", "Time between rows, down to 0.1s. Default: 1s.", default="1s"),
    _switch("--all whole_span", "Cover the whole span. With no station, give the satellite alone."),
    _values("--downlink-hz", "[SAT=]HZ", "Add the Doppler shift of this carrier."),
    _values("--uplink-hz", "[SAT=]HZ", "Add the correction for this carrier."),
    _switch("--unwrap-azimuth", "Add an azimuth that does not jump at north."),
    home="track",
)
_SCHEDULE_KEYS = [
    _choice("--maximize", "GOAL", "duration", "passes", "elevation", "data"),
    _value(
        "--minimize", "GOAL", "cost, instead: the cheapest passes that meet the needs.", ("cost",)
    ),
    _value("--booked", "FILE", "Passes that must stay, such as an earlier schedule.", "files"),
    _switch("--trim/--no-trim", "Let a pass start late or end early.", default=None),
    _value("--pad pad_s", "LENGTH", "Reserve this round each pass; auto is its timing margin."),
    _value("--turnaround turnaround_s", "LENGTH", "An antenna's least rest between passes."),
    _value("--antennas", "N", "Passes that a station can serve at once."),
    _switch("--exclusive-satellites", "A satellite uses one station at a time.", default=None),
    _value("--time-limit time_limit_s", "LENGTH", "For the solver. Default: 60s."),
]
SCHEDULE = Section("Schedule", *_SCHEDULE_KEYS, home="schedule")
EXPLAIN = Section(
    "Schedule",
    _switch("--explain", "Also list each dropped pass, with what displaced it."),
    home="schedule",
)
SCHEDULED = Section(
    "Passes", _switch("--scheduled", "Use only the passes that `aosl schedule` chooses.")
)
AT_LEAST = Section(
    "Contact", _value("--at-least", "N", "Count only the time with N or more satellites in view.")
)
COVERAGE = Section(
    "Cells",
    _value("--spacing", "KM", "Between the cells' centres. Default: for about 10,000 cells."),
    _switch("--cells", "Give a row for each cell, not for each area. GeoJSON always does."),
    home="coverage",
)
RUN = Section(
    "Station",
    _value("--rotator", "HOST:PORT", "Turn the antenna through this rotctld."),
    _value("--radio", "HOST:PORT", "Tune the radio through this rigctld."),
    _values("--downlink-hz", "[SAT=]HZ", "The carrier to receive."),
    _values("--uplink-hz", "[SAT=]HZ", "The carrier to set for transmitting."),
    _value(
        "--exec", "COMMAND", "Run this from AOS to LOS, with AOSL_SATELLITE and so on set.", "files"
    ),
    _value("--after", "COMMAND", "Run this after each pass.", "files"),
    _value("--lead", "LENGTH", "Be in place this long before AOS. Default: 60s.", default="60s"),
    _value("--rehearse", "SPEED", "Play the span this many times as fast, without the waits."),
    home="run",
)
INIT = Section(
    "Your own config, which starts now and has no sample data",
    _values("--station", "SITE", "[NAME=]LAT,LON[,ALT_M], east-positive, or a Maidenhead locator."),
    _values("--orbits", "SOURCE", "A file, a URL, celestrak:GROUP or celestrak:25544.", "sources"),
    _value("--tz", "ZONE", "For tables and typed times: Europe/Madrid, local.", "zones"),
)
WORK = Section(
    "Work",
    _value(
        "-j --jobs",
        "N",
        "The most processes to use. Default: all cores, if the job is worth it.",
        type=click.IntRange(min=1),
    ),
    _value("--scheduler", "ADDRESS", "Run on this Dask cluster."),
    _switch("--no-prefilter", "Search the whole span: slower, same windows."),
    _switch("--stats", "Print the prefilter's share, counts and timings."),
    home="predict",
)
MESSAGES = Section(
    "Other",
    _switch("--strict", "Exit with 3 if there were warnings."),
    _switch("-q --quiet", "Print no warnings and no progress."),
    _switch("-v --verbose", "List everything; fold nothing."),
)
QUESTION = (ORBITS, TARGETS, SPAN, CONDITIONS)
"""The sections that say what to search. Every command that reads a config has them."""

CONFIG = click.Argument(["config"], required=False, type=click.Path(readable=False, path_type=Path))
DEFAULT_CONFIG = Path("aosl.yaml")

ROW_FORMATS = ("table", "csv", "json", "jsonl", "xlsx", "parquet")
"""The formats of every report."""

TRACK_FORMATS = (*ROW_FORMATS, "oem")
AREA_FORMATS = (*ROW_FORMATS, "html", "geojson")
WINDOW_FORMATS = (*ROW_FORMATS, "ics", "html", "geojson")


def gives_inputs(section: Section, values: Values) -> bool:
    """Say whether any flag of `ORBITS` or `TARGETS` gives orbits or targets."""
    return any(values[f.name] for f in section.flags if isinstance(f, InputFlag) and f.name)


def _output_path(text: str) -> Path:
    if not text or text.endswith(("/", os.sep)):
        raise ValueError(f"{text!r} does not name a file")
    return Path(text)


def report_flags(fields_of: "FieldsOf", formats: Sequence[str]) -> Section:
    """Make the flags of a command that writes a report in one of these formats."""
    format_help = f"{either(formats)}. Default: the file's extension, else table."
    output_help = "Replace this file, only once the report is whole. Repeats."
    reminder = _value("--reminder", "LENGTH", "In a calendar, an alarm this long before AOS.")
    return Section(
        "Report",
        _value("-f --format", "FORMAT", format_help, tuple(formats)),
        _value("-o --output", "FILE", output_help, "files", type=_output_path, multiple=True),
        _values("--columns", "A,B", "Choose fields, or add some with +A,B.", fields_of),
        *([reminder] if "ics" in formats else []),
    )


def to_overrides(values: Values) -> "Overrides":
    """Gather the flags that stand for keys of the config."""
    from aosl.config.overrides import Overrides

    def given(flags: Iterable[Flag]) -> dict[str, str]:
        typed = {flag.name: values.get(flag.name) for flag in flags if flag.name}
        return {
            key: str(value).lower() if isinstance(value, bool) else value
            for key, value in typed.items()
            if value is not None
        }

    plain = {name: values[name] for name in Overrides._fields if name in values}
    return Overrides(**plain, keys=given(_TARGET_KEYS), schedule=given(_SCHEDULE_KEYS))
