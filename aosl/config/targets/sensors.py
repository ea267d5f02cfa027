"""The config's `sensors`: how far to the side each satellite can image."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from aosl.config.syntax.keys import Entry, Key, read_entry
from aosl.config.syntax.node import Node
from aosl.config.syntax.parsers import positive
from aosl.config.targets.by_satellite import (
    SatelliteValues,
    assign,
    pattern_entries,
)
from aosl.config.targets.target_keys import TARGET_KEYS
from aosl.errors import InputError, Notice
from aosl.model.targets import Area, PerSatellite, Target
from aosl.wording import counted, quote

_LIMITS = ("swath_km", "max_off_nadir_deg", "min_off_nadir_deg", "look")
_EXAMPLE = 'sensors: {"SENTINEL-2*": {swath_km: 290}, "PLEIADES*": {max_off_nadir_deg: 30}}'

SENSOR_KEYS = {key: TARGET_KEYS[key] for key in _LIMITS} | {
    "swath_km": Key(
        positive(20_000, "give its whole width"),
        "The whole width of the sensor's swath.",
        spellings=TARGET_KEYS["swath_km"].spellings,
    )
}


class Sensors(NamedTuple):
    """The sensors of a run.

    Attributes:
        equipped: The satellites that have a sensor. None is all of them.
        values: For each of the `SENSOR_KEYS`, the value of each satellite whose sensor has one.
    """

    equipped: frozenset[int] | None
    values: Mapping[str, PerSatellite]


def read_sensors(node: Node | None, satellites: SatelliteValues) -> Sensors | None:
    """Return the sensors, if there are any.

    A satellite that several patterns match has the sensor of the narrowest.
    """
    entries = pattern_entries(node, _EXAMPLE) if node else []
    if not entries:
        return None
    catalogue, shared = satellites.catalogue, satellites.shared
    carried = assign(catalogue, [(pattern, _sensor(pattern, each)) for pattern, each in entries])
    values = {
        key: shared.particular(
            key, {s: e.values[key] for s, e in carried.items() if key in e.values}
        )
        for key in SENSOR_KEYS
    }
    is_all = len(carried) == len(catalogue.satellites)
    return Sensors(None if is_all else shared.served(carried), values)


def unapplied_filters(targets: Iterable[Target], satellites: SatelliteValues) -> list[Notice]:
    """Warn of the filters on what is imaged that an area cannot apply, for want of a reach."""
    areas, notices = [target for target in targets if isinstance(target, Area)], []
    for key in "look", "min_off_nadir_deg", "min_covered_percent":
        unjudged = [
            area
            for area in areas
            if area.applies(key)
            and any(
                own.limit(key) and not (own.swath_km or own.max_off_nadir_deg)
                for satellite in satellites.selected
                if area.serves_satellite(satellite)
                for own in [area.for_satellite(satellite)]
            )
        ]
        if unjudged:
            message = (
                f"{unjudged[0].place}: {key} keeps every window over {_some(unjudged)} of a "
                "satellite with no reach; give swath_km, or a sensor with max_off_nadir_deg"
            )
            notices.append(Notice("unused_key", message))
    return notices


def unapplied_shares(areas: Iterable[Target]) -> list[Notice]:
    """Warn that `aosl coverage` does not apply `min_covered_percent`, if some area has it."""
    if not (limited := [area for area in areas if area.applies("min_covered_percent")]):
        return []
    message = f"min_covered_percent has no effect on the coverage of {_some(limited)}"
    return [Notice("unused_key", f"{limited[0].place}: {message}, as a cell is a point")]


def _some(areas: Sequence[Target]) -> str:
    more = f" and {counted(len(areas) - 1, 'other area')}" * (len(areas) > 1)
    return quote(areas[0].name) + more


def _sensor(pattern: Node, node: Node) -> Entry:
    """Read and check the limits of the sensor that is written under one pattern."""
    if pattern.text() in SENSOR_KEYS:
        raise node.error("a sensor needs the satellites that carry it", f"write {_EXAMPLE}")
    try:
        written = node._replace(value={}) if node.value is None else node
        entry = read_entry(written, SENSOR_KEYS, _EXAMPLE)
        if entry.values.keys() <= {"look"}:
            raise node.error("it has no limit", "give swath_km or max_off_nadir_deg")
        entry.require_below("min_off_nadir_deg", "max_off_nadir_deg")
    except InputError as error:
        cause = f"sensor {quote(pattern.text())}: {error.cause}"
        raise InputError(cause, error.fix, error.place) from None
    return entry
