"""Flags and Python arguments, and their translation into the keys of the config that they set."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from aosl.config.syntax.keys import Nodes, without_unit
from aosl.config.syntax.node import Node, flag_node
from aosl.config.targets.raw_targets import site_entry
from aosl.errors import InputError, Place
from aosl.wording import quote


class Overrides(NamedTuple):
    """What the command line or a Python call gives beside the config, and in preference to it.

    An attribute that is not listed here is the flag of that name, as it was typed. Relative paths
    start at the working directory.

    Attributes:
        keys: The flags that set a key of targets, such as `min_elevation_deg`, by that key. Each
            applies to every target that accepts it.
        schedule: The flags that set a key of the config's `schedule`, by that key.
        settings: The Python arguments that set a top-level key.
        target_arguments: The Python arguments that set a key of targets, as the `keys` do.
        borrows: What alone is taken from the config, if the user did not name one and the flags
            give the rest.
        is_unattended: Whether a satellite may be missing from a remote source, as for `aosl run`.
    """

    orbits: tuple[str, ...] = ()
    station: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    circles: tuple[str, ...] = ()
    polygons: tuple[str, ...] = ()
    volumes: tuple[str, ...] = ()
    point: tuple[str, ...] = ()
    points: tuple[str, ...] = ()
    pointing: tuple[str, ...] = ()
    pointings: tuple[str, ...] = ()
    eclipses: tuple[str, ...] = ()
    transmitters: tuple[str, ...] = ()
    sat: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    target: tuple[str, ...] = ()
    downlink_hz: tuple[str, ...] = ()
    uplink_hz: tuple[str, ...] = ()
    during: tuple[str, ...] = ()
    obstructed_by: tuple[str, ...] = ()
    start: str | None = None
    end: str | None = None
    duration: str | None = None
    tz: str | None = None
    iers_file: str | None = None
    standard_magnitudes: str | None = None
    offline: bool = False
    visible: bool = False
    whole_passes: bool = False
    skip_missing: bool = False
    keys: Mapping[str, str] = {}
    schedule: Mapping[str, str] = {}
    settings: Mapping[str, object] = {}
    target_arguments: Mapping[str, Node] = {}
    borrows: Literal["orbits", "targets"] | None = None
    is_unattended: bool = False


_VISIBLE = {"sunlit": "true", "max_sun_elevation_deg": "-6"}


def top_level_flags(overrides: Overrides) -> Nodes:
    """Return the top-level keys that flags set."""
    single = {
        "start": ("--start", overrides.start),
        "end": ("--end", overrides.end),
        "duration": ("--duration", overrides.duration),
        "timezone": ("--tz", overrides.tz),
        "iers_file": ("--iers-file", overrides.iers_file),
        "standard_magnitudes": ("--standard-magnitudes", overrides.standard_magnitudes),
        "whole_passes": ("--whole-passes", "true" if overrides.whole_passes else None),
        "skip_missing": ("--skip-missing", "true" if overrides.skip_missing else None),
    }
    repeated = {
        "orbits": ("--orbits", overrides.orbits),
        "transmitters": ("--transmitters", overrides.transmitters),
        "satellites": ("--sat", overrides.sat),
        "exclude": ("--exclude", overrides.exclude),
        "targets": ("--target", overrides.target),
        "stations": ("--stations", overrides.stations),
        "circles": ("--circles", overrides.circles),
        "polygons": ("--polygons", overrides.polygons),
        "volumes": ("--volumes", overrides.volumes),
        "points": ("--points", overrides.points),
        "pointings": ("--pointings", overrides.pointings),
        "eclipses": ("--eclipses", overrides.eclipses),
    }
    lists = {
        key: [flag_node(text, flag) for text in texts] for key, (flag, texts) in repeated.items()
    }
    lists["stations"][:0] = (site_entry(flag_node(text, "--station")) for text in overrides.station)
    lists["points"][:0] = (site_entry(flag_node(text, "--point")) for text in overrides.point)
    lists["pointings"][:0] = map(_pointing, overrides.pointing)
    return {
        key: flag_node(text, flag) for key, (flag, text) in single.items() if text is not None
    } | {key: items[0]._replace(value=items) for key, items in lists.items() if items}


def target_flags(overrides: Overrides) -> Nodes:
    """Return the keys of targets that flags and Python arguments set."""
    visible = {
        key: Node(text, key, Place("--visible"))
        for key, text in _VISIBLE.items()
        if overrides.visible
    }
    repeated = {
        "downlink_hz": ("--downlink-hz", overrides.downlink_hz, _carriers),
        "uplink_hz": ("--uplink-hz", overrides.uplink_hz, _carriers),
        "during": ("--during", overrides.during, _list),
        "obstructed_by": ("--obstructed-by", overrides.obstructed_by, _list),
    }
    return (
        visible
        | keyed_flags(overrides.keys)
        | dict(overrides.target_arguments)
        | {key: gather(flag, texts) for key, (flag, texts, gather) in repeated.items() if texts}
    )


def keyed_flags(texts: Mapping[str, str]) -> Nodes:
    """Return the nodes for flags whose values are given by key."""
    return {key: Node(text, key, Place(flag_for(key))) for key, text in texts.items()}


def flag_for(key: str) -> str:
    """Return the flag that sets a key, for messages: --min-elevation for `min_elevation_deg`.

    Such a flag is named for its key, without the unit. A test holds the command line to this.
    """
    return "--" + without_unit(key).replace("_", "-")


def _list(flag: str, texts: Sequence[str]) -> Node:
    """Return the values of a repeated flag as a list."""
    return flag_node([flag_node(text, flag) for text in texts], flag)


def _carriers(flag: str, texts: Sequence[str]) -> Node:
    """Return the values of a repeated [SAT=]HZ flag as a map from satellite patterns."""
    pairs = (text.rpartition("=") for text in texts)
    return flag_node({pattern or "*": flag_node(hertz, flag) for pattern, _, hertz in pairs}, flag)


def _pointing(text: str) -> Node:
    """Return the entry of `pointings` for [NAME=]RA,DEC,RADIUS or [NAME=]BODY[,RADIUS]."""
    place = Place("--pointing")
    name, _, aim = text.rpartition("=")
    parts = [part.strip() for part in aim.split(";" if ";" in aim else ",")]
    is_body = parts[0].isalpha()
    keys = ("body", "radius_deg") if is_body else ("ra_deg", "dec_deg", "radius_deg")
    if len(parts) not in ((1, 2) if is_body else (3,)):
        raise InputError(
            f"{quote(text)} is not a pointing",
            "write [NAME=]RA,DEC,RADIUS in degrees, or [NAME=]BODY[,RADIUS]; "
            "a file of them goes after --pointings",
            place,
        )
    cells = dict(zip(keys, parts, strict=False)) | ({"name": name} if name else {})
    return flag_node({key: Node(cell, key, place) for key, cell in cells.items()}, "--pointing")
