"""The top-level keys of a config. Python's arguments override them, and flags override both."""

from collections.abc import Mapping
from pathlib import Path

from aosl.config.bodies import parse_bodies, parse_ellipsoid
from aosl.config.overrides import Overrides, top_level_flags
from aosl.config.periods import parse_timezone
from aosl.config.schedule import schedule_nodes
from aosl.config.syntax import parsers
from aosl.config.syntax.keys import (
    Key,
    Nodes,
    Parser,
    TypedEntry,
    known_keys,
    overlay,
    refuse_together,
)
from aosl.config.syntax.node import Node
from aosl.config.syntax.parsers import (
    SCALAR,
    deferred,
    deferred_as,
    defined,
    entry_of,
    list_of,
    takes,
)
from aosl.config.targets.target_keys import POINTINGS, SECTIONS, SHARED_KEYS, TARGET_KEYS
from aosl.errors import InputError, Notice, Place
from aosl.model.request import Output
from aosl.readers.limits import MAX_CONFIG_BYTES, MEGABYTE
from aosl.readers.sources.source import read_source
from aosl.readers.text.decoding import decode

_SPAN_ENDS = ("end", "duration")
_TARGET_LISTS = (*SECTIONS, "targets")
# Without these, the entries of either part would give other windows.
_SETTING = (
    "timezone",
    "ellipsoid",
    "bodies",
    "iers_file",
    "sensors",
    "standard_magnitudes",
    "transmitters",
)
_BORROWED = {
    "orbits": ("orbits", "satellites", "exclude", *_SETTING),
    "targets": (*_TARGET_LISTS, "defaults", "schedule", *_SETTING),
}
"""The keys that go with a config's orbits, and with its targets."""


class OutputEntry(TypedEntry):
    """The keys of `output`."""

    format = Key(parsers.text, "The report's format, as for --format: table, csv, json and so on.")
    file = Key(parsers.path, "The file to write the report to.", spellings="path")
    columns = Key(parsers.texts, "The report's fields, as for --columns.", spellings="fields")
    reminder = Key(
        parsers.duration,
        "In a calendar, an alarm this long before AOS, such as 10m.",
        spellings="alarm",
    )


@takes(entry_of(OutputEntry.KEYS))
def _output(node: Node, _: str) -> Output:
    entry = OutputEntry.read(node, "{format: csv, file: passes.csv}")
    return Output(
        format=entry.format, file=entry.file, columns=entry.columns or (), reminder_s=entry.reminder
    )


@takes(defined("defaults"))
def _defaults(node: Node, key: str) -> Nodes:
    """Check the keys of `defaults`. Their values are parsed with each target that takes them."""
    nodes = node.entries("{min_elevation_deg: 5}")
    for own in nodes.keys() & TARGET_KEYS.keys() - SHARED_KEYS.keys():
        # A pointing's key here, such as `start`, is more likely meant for the top level.
        if TARGET_KEYS[own].kinds != POINTINGS:
            raise nodes[own].error(f"{own} cannot be a default", "give it to each target")
    return known_keys(nodes, SHARED_KEYS, key)


def _section(name: str, about: str, spellings: str = "", *, usual: bool = False) -> Key[Node]:
    """Declare a key that another module reads later, and whose form the schema defines by name."""
    return Key(deferred_as(defined(name)), about, spellings=spellings, usual=usual)


class TopEntry(TypedEntry):
    """The top-level keys."""

    start = Key(
        deferred,
        "When the search starts: a time, now (the default), tomorrow, +2h or epoch.",
        spellings="start_time begin from",
        usual=True,
    )
    end = Key(deferred, "Instead of duration: when it ends.", spellings="end_time stop until")
    duration = Key(
        deferred,
        "The length of the search, such as 90m or 7d; 24h by default.",
        spellings="span days hours",
        usual=True,
    )
    whole_passes = Key(
        parsers.boolean, "Whether to take each window that opens in the span, up to its true LOS."
    )
    timezone = Key(
        parse_timezone,
        "The zone for tables and for times without an offset; UTC by default.",
        spellings="tz",
    )
    ellipsoid = Key(parse_ellipsoid, "The figure of the Earth; WGS84 by default.")
    iers_file = Key(parsers.path, "A newer finals2000A.all, for UT1 and polar motion.")
    orbits = _section(
        "orbits",
        "The satellites' orbits: files, URLs, celestrak:GROUP, TLEs or design orbits.",
        "tle tles tle_file elements",
        usual=True,
    )
    satellites = Key(
        parsers.patterns,
        "The satellites to keep, by number, designator, name or glob.",
        spellings="sat sats",
        usual=True,
    )
    exclude = Key(parsers.items, "The satellites to leave out.")
    skip_missing = Key(
        parsers.boolean, "Whether a satellite that is named but not there gets only a warning."
    )
    sensors = _section(
        "sensors", "How far to the side satellites can image, by pattern.", "instruments"
    )
    standard_magnitudes = _section(
        "standard_magnitudes",
        "Magnitudes at 1,000 km and half lit, by satellite pattern or in a table.",
        "magnitudes",
    )
    transmitters = Key(
        deferred_as(list_of(SCALAR)),
        "The satellites' frequencies: SatNOGS DB's JSON, gpredict's .trsp files, or their folder.",
        spellings="transponders trsp",
    )
    targets = Key(parsers.patterns, "The targets to report, by name, id or glob.")
    defaults = Key(_defaults, "Keys for every target that takes them and lacks them.", usual=True)
    stations = _section("stations", "Ground stations, or files of them.", usual=True)
    circles = _section("circles", "Circles on the Earth or on the sky, or files of them.")
    polygons = _section("polygons", "Polygons on the Earth or on the sky, or files of them.")
    volumes = _section("volumes", "Outlines with a floor and a ceiling, or files of them.")
    links = _section("links", "Lines of sight from satellites to other satellites.")
    points = _section("points", "Places on the Earth to image, or files of them.")
    pointings = _section("pointings", "Fields of view from a station, or tables of them.")
    eclipses = _section("eclipses", "The times in a shadow: umbra, penumbra or center.")
    relays = _section("relays", "Contact with stations through other satellites.")
    groups = _section("groups", "Sets of targets, in contact while enough of their members are.")
    schedule = Key(
        Parser(schedule_nodes, defined("schedule")),
        "The objective and the rules of `aosl schedule`.",
    )
    bodies = Key(parse_bodies, "Bodies that are not built in, such as asteroids.")
    output = Key(_output, "The report's format, file and fields.")


TOP_KEYS = TopEntry.KEYS


def read_settings(
    config: Path | Mapping[str, object] | None, overrides: Overrides, notices: list[Notice]
) -> TopEntry:
    """Return the top-level keys, merged from the config, Python's arguments and the flags."""
    if config is None or isinstance(config, Mapping):
        written, place = _from_python(config or {}), Place("the config")
    else:
        written, place = _read_file(Path(config), notices), Place(str(config))
    if overrides.borrows:
        wanted = _BORROWED[overrides.borrows]
        written = {key: node for key, node in _known_keys(written).items() if key in wanted}
    flags = top_level_flags(overrides)
    nodes: Nodes = {}
    for layer in written, _from_python(overrides.settings):
        nodes = _laid_over(nodes, _known_keys(layer))
    if given := flags.keys() & SECTIONS.keys():
        # Targets given by flags replace all of the config's. But pointings need a station to look
        # from, so if the flags give none, the config's stations and its selection are kept.
        kept = ("stations", "targets") if "pointings" in given and "stations" not in given else ()
        nodes = {
            key: node for key, node in nodes.items() if key in kept or key not in _TARGET_LISTS
        }
    return TopEntry(_laid_over(nodes, flags), place)


def _laid_over(lower: Nodes, upper: Nodes) -> Nodes:
    """Merge top-level keys. An `end` in `upper` replaces a `duration` too, and the reverse."""
    refuse_together(upper, *_SPAN_ENDS)
    return overlay(lower, upper, [_SPAN_ENDS])


def _known_keys(nodes: Nodes) -> Nodes:
    """Refuse any key that does not belong at the top level, and drop those that are null."""
    for key, node in nodes.items():
        if key in SHARED_KEYS and key not in TOP_KEYS:
            raise node.error(
                f"unknown key '{key}' at the top level: it is a key of targets",
                "put it in a target's entry, or under `defaults` for all of them",
            )
    return known_keys(nodes, TOP_KEYS, "the config")


def _from_python(values: Mapping[str, object]) -> Nodes:
    if not values:
        return {}
    from aosl.config.syntax.python_tree import from_python

    return {str(key): from_python(value, str(key)) for key, value in values.items()}


def _read_file(path: Path, notices: list[Notice]) -> Nodes:
    """Return the top-level keys of a YAML file."""
    from aosl.config.syntax.yaml_tree import from_yaml

    source = read_source(str(path), base=Path(), place=None, notices=notices)
    if len(source.data) > MAX_CONFIG_BYTES:
        raise InputError(
            f"the config is larger than the limit of {MAX_CONFIG_BYTES // MEGABYTE} MB",
            "move its long tables into files",
            Place(source.name),
        )
    root = from_yaml(decode(source, notices), source.name, path.expanduser().parent)
    if not isinstance(root.value, dict):
        raise root.error(
            "this is not a config, which has keys such as `orbits:` and `stations:`",
            "give a data file after --orbits or --stations; `aosl init` writes a config",
        )
    return root.value
