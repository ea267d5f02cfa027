"""What only a pointing has: a direction, and a station whose conditions it takes on."""

from collections.abc import Iterator, Sequence
from functools import partial

from aosl.config.bodies import Bodies
from aosl.config.syntax.keys import Nodes
from aosl.config.syntax.node import Node
from aosl.config.targets.by_satellite import SatelliteValues
from aosl.config.targets.field_sizes import (
    POSITION_ANGLE,
    RADIUS,
    SIDES,
    SIZES,
    without_other_shape,
)
from aosl.config.targets.naming import Named, name_targets
from aosl.config.targets.raw_targets import RawTarget
from aosl.config.targets.target_keys import TargetEntry
from aosl.errors import InputError, Place
from aosl.model.conditions import declared_limits
from aosl.model.targets import HorizonDirection, Pointing, StarDirection, Station
from aosl.readers.limits import MAX_POINTINGS

_CONDITIONS = {
    key: limit for key, limit in declared_limits(Pointing).items() if not limit.is_filter
}
_AIMS = (("ra_deg", "dec_deg"), ("azimuth_deg", "elevation_deg"), ("body",))
"""The three ways to give a pointing's direction."""
_AIM_FIX = "give ra_deg and dec_deg, or azimuth_deg and elevation_deg, or a body"


def pointing_defaults(defaults: Nodes, own: Nodes) -> Nodes:
    """Return the defaults that apply to a pointing with these keys of its own.

    These are only its field's shape and its frame. Default conditions reach it by way of its
    station. A body keeps its disc, unless its own keys show that a rectangle is meant.
    """
    keys = [*SIDES, POSITION_ANGLE]
    if "body" in own and own.keys().isdisjoint(keys):
        return {}
    if "body" not in own and defaults.keys().isdisjoint(SIDES):
        keys.append(RADIUS)
    if "ra_deg" in own:
        keys.append("frame")
    return without_other_shape({key: defaults[key] for key in keys if key in defaults}, own)


def from_each_station(
    pointings: Sequence[RawTarget], stations: Sequence[Named]
) -> Iterator[RawTarget]:
    """Yield a copy of each pointing for every station. One that names a station stays as it is."""
    count = sum(1 if "station" in raw.nodes else len(stations) for raw in pointings)
    if count > MAX_POINTINGS:
        raise InputError(
            f"{len(pointings):,} pointings from each of {len(stations):,} stations are "
            f"{count:,}, more than the limit of {MAX_POINTINGS:,}",
            "choose stations with --target, or give the table a column station",
            pointings[0].place,
        )
    for raw, _, name in name_targets(pointings):
        if "station" in raw.nodes or not stations:
            yield raw
            continue
        for station in stations:
            cells = {"station": station.name}
            if len(stations) > 1:
                cells["name"] = f"{name} from {station.name}"
            nodes = {key: Node(cell, key, raw.place) for key, cell in cells.items()}
            yield raw._replace(nodes=raw.nodes | nodes)


def read_centre(
    entry: TargetEntry, station: Station, bodies: Bodies
) -> StarDirection | HorizonDirection | str:
    """Return where a pointing looks: a direction, or the name of a body to follow."""
    given = [key for aim in _AIMS for key in [k for k in aim if k in entry.nodes][:1]]
    if not given:
        raise InputError("it has no direction", _AIM_FIX, entry.place)
    if len(given) > 1:
        cause = f"it has two directions, by {given[0]} and by {given[1]}"
        raise InputError(cause, f"keep one: {_AIM_FIX}", entry.place)
    if entry.body:
        body = bodies.name(entry.body, built_in=True)
        if body == station.body:
            raise entry.body.error(f"the station stands on {body}", "name another body")
        return body
    centre: StarDirection | HorizonDirection
    if entry.ra_deg is not None and entry.dec_deg is not None:
        centre = StarDirection(entry.ra_deg % 360, entry.dec_deg, entry.frame or "ICRF")
    elif entry.azimuth_deg is not None and entry.elevation_deg is not None:
        centre = HorizonDirection(entry.azimuth_deg % 360, entry.elevation_deg)
    else:
        (aim,) = (aim for aim in _AIMS if given[0] in aim)
        raise entry.missing(*aim, example=" with ".join(aim))
    if entry.nodes.keys().isdisjoint(SIZES):
        example = "the field's radius, or its width_deg and height_deg, in the entry or in columns"
        raise entry.missing(RADIUS, example=example)
    return centre


def add_station_conditions(
    pointing: Pointing, entry: TargetEntry, station: Station, satellites: SatelliteValues
) -> None:
    """Give a pointing, which so far has only the limits in its entry, its station's conditions.

    Where both have a condition, the stricter value holds, satellite by satellite. The station's
    filters are not passed on: one such as `min_duration_s` would drop every brief transit.
    """
    maps = {key: each for key, each in station.by_satellite.items() if key in _CONDITIONS}
    maps |= pointing.by_satellite
    for key in _CONDITIONS:
        value = station.limit(key)
        if key in entry.nodes or key in pointing.by_satellite:
            stricter = partial(_stricter, key, entry.place)
            value = stricter(value, pointing.limit(key))
            maps[key] = satellites.combine(key, station, pointing, stricter)
        setattr(pointing, key, value)  # The same field of the same base class, so the same type.
    pointing.by_satellite = satellites.shared.by_satellite(maps)


def _stricter(key: str, place: Place, one: float | None, other: float | None) -> float | None:
    """Return the stricter of two values of a condition. None sets no limit."""
    if one is None or other is None or one == other:
        return other if one is None else one
    if (choose := _CONDITIONS[key].stricter) is None:
        cause = f"its {key} is the opposite of its station's, so there could be no window"
        raise InputError(cause, "remove one of them", place)
    return choose(one, other)
