"""Satellites, targets and their settings in plain words, for `aosl check` and for headings."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache, partial
from typing import Any, TypeAlias, assert_never

import numpy as np

from aosl.arrays import Floats
from aosl.astro.timescales import to_iso
from aosl.model.request import Request
from aosl.model.satellites import (
    ElementSet,
    KeplerianElements,
    NaturalBody,
    Satellite,
    SingleState,
    StateTable,
)
from aosl.model.targets import (
    Area,
    Circle,
    Eclipse,
    FrozenMap,
    Group,
    HorizonDirection,
    Link,
    Outline,
    Pointing,
    Polygon,
    Relay,
    Rules,
    Site,
    StarDirection,
    Station,
    Target,
    Volume,
    concrete,
)
from aosl.wording import counted

Wording: TypeAlias = Callable[[Any], str]
"""A function that puts one value of a setting in words."""

EQUIPMENT = frozenset((
    "downlink_hz", "uplink_hz", "antennas", "turnaround_s", "rotator", "radio",
    "cost_per_pass", "cost_per_minute", "billing_step_s", "data_rate_mbps",
    "max_contact_s_per_day",
))  # fmt: skip
"""The settings that have no effect on when a window opens or closes."""

_MOST_LISTED = 4
# The fields that `changed_keys` leaves out, as they name a target or `_geometry` describes them.
_PUT_IN_WORDS = {
    "name", "place", "lat_deg", "lon_deg", "alt_m", "body", "min_elevation_deg", "mask", "weather",
    "frame", "radius_km", "radius_deg", "rectangle", "outline", "floor_km", "ceiling_km", "shape",
    "to", "sources", "station", "centre", "members", "at_least", "cell", "transmitter",
    "shadow", "is_leg",
}  # fmt: skip
# The fields that are put in words of their own, and not as a key and a value.
_WITH_OWN_WORDS = ("hours", "serves", "by_satellite")


def moment(time_s: float) -> str:
    """Return a time in UTC to the second, as in "2026-03-01 12:00:00"."""
    return to_iso(time_s, milliseconds=False).replace("T", " ").removesuffix("Z")


def describe_satellite(satellite: Satellite) -> str:
    """Return a satellite's numbers, and the kinds and dates of its orbit data."""
    identity = [str(part) for part in (satellite.norad_id, satellite.designator) if part]
    return ", ".join([*identity, *_orbit_data(satellite)])


def describe_target(target: Target, request: Request) -> str:
    """Return where a target is, and each of its settings that is not at its default."""
    keyed = [f"{key} {spell_setting(target, key, request)}" for key in changed_keys(target)]
    availability = map(" ".join, when_and_whom(target, request))
    return ", ".join([*_geometry(target, request), *keyed, *availability])


def describe_tuning(station: Station, satellite: int) -> str:
    """Return what a station's radio is set to for a satellite: transmitter, carriers and modes."""
    transmitter = station.transmitter_of(satellite)
    downlink_mode, uplink_mode = transmitter.radio_modes

    def link(way: str, hertz: float | None, named: str | None, mode: str | None) -> str:
        if hertz is None:
            return ""
        modes = " as ".join(dict.fromkeys(filter(None, [named, mode])))
        remark = " (the radio keeps its mode)" if named and not mode else ""
        return f"{way} {hertz / 1e6:.12g} MHz {modes}".rstrip() + remark

    down = link("down", station.downlink_hz.get(satellite), transmitter.mode, downlink_mode)
    up = link("up", station.uplink_hz.get(satellite), transmitter.uplink_mode, uplink_mode)
    parts = [down, up]
    if transmitter.tone_hz and up:
        parts.append(f"tone {transmitter.tone_hz:.1f} Hz")
    if transmitter.is_linear and (band := transmitter.downlink):
        kind = "inverting" if transmitter.inverts else "linear"
        parts.append(f"{kind}, {(band.high_hz - band.low_hz) / 1e3:g} kHz wide")
    text = ", ".join(filter(None, parts)) or "no carrier"
    return f"{transmitter.description}: {text}" if transmitter.description else text


def body_name(body: str) -> str:
    """Return a body's name as a sentence has it: "the Moon", but "Mars"."""
    return f"the {body.capitalize()}" if body in ("sun", "moon", "earth") else body.capitalize()


def describe_field(pointing: Pointing) -> str:
    """Return the size and the centre of a pointing's field of view, and its station."""
    match pointing.centre:
        case StarDirection(ra_deg, dec_deg, frame):
            centre = f"RA {ra_deg:.7g} dec {dec_deg:+.7g} {frame}"
        case HorizonDirection(azimuth_deg, elevation_deg):
            centre = f"azimuth {azimuth_deg:.7g} elevation {elevation_deg:.7g}"
        case body:
            centre = body_name(body)
    size = "the disc" if pointing.radius_deg is None else f"within {pointing.radius_deg:g} deg"
    field = f"{size} of {centre}"
    if pointing.rectangle:
        width_deg, height_deg, angle_deg = pointing.rectangle
        sides = f"{width_deg:g} deg wide and {height_deg:g} deg high"
        place = f"centred on {centre}" if pointing.radius_deg is None else f"and {field}"
        field = f"{sides} at position angle {angle_deg:g}, {place}"
    return f"{field}, seen from {pointing.station}"


def describe_group(group: Group, request: Request) -> str:
    """Return how many of which members a group needs, or the way that a relay goes."""
    targets = request.searched_targets
    # Several links may lead to one satellite, from different sources. They count as one member.
    members = [targets[index] for index in group.members]
    if isinstance(group, Relay):
        via, to = (
            [m.name for m in members if isinstance(m, Link) == is_link] for is_link in (True, False)
        )
        return f"through {_few(via, ' or ') or 'its relays'} to {_few(to, ' or ')}"
    names = list({m.to if isinstance(m, Link) else m: m.name for m in members}.values())
    how_many = {1: "any", len(names): "all"}.get(group.at_least, f"at least {group.at_least}")
    return f"in contact with {how_many} of {_few(names, ' and ')}"


def targets_as_written(request: Request) -> list[Target]:
    """Return the searched targets, with each relay's legs as the user knows them.

    Its links are one, under the relay's name. A station is there once, however many relays use it.
    """
    targets = request.searched_targets
    written = [target for target in targets if not target.is_leg]
    for relay in (target for target in targets if isinstance(target, Relay)):
        legs, names = [targets[i] for i in relay.members], {target.name for target in written}
        links = [replace(leg, name=relay.name) for leg in legs if isinstance(leg, Link)]
        written += links[:1] + [
            leg for leg in legs if isinstance(leg, Station) and leg.name not in names
        ]
    return written


def describe_eclipse(eclipse: Eclipse) -> str:
    """Return how much of the Sun is hidden, and by what if the user has said."""
    part = {"center": "the Sun's centre", "umbra": "all of the Sun", "penumbra": "any of the Sun"}
    added = (body for body in eclipse.obstructed_by or () if body not in ("earth", "sun"))
    bodies = " or ".join(map(body_name, added))
    return f"while {part[eclipse.shadow]} is hidden{f', also by {bodies}' if bodies else ''}"


def describe_site(station: Site) -> str:
    """Return a site's latitude, longitude and height, and its body unless that is the Earth."""
    body = "" if station.body == "earth" else f" on {station.body}"
    return f"{_lat(station.lat_deg)} {_lon(station.lon_deg)}{body}, {station.alt_m:.0f} m"


def changed_keys(target: Rules) -> list[str]:
    """Return the key of each setting that is not at its default, for some satellite served.

    The target's place, shape and hours are not among them. The settings are read from the
    dataclass, so a new field shows in `aosl check` and in headings by itself.
    """
    changed = [key for key, _ in _changed_fields(target) if key not in _WITH_OWN_WORDS]
    served = target.serves
    particular = [
        key
        for key, own in target.by_satellite.items()
        if served is None or not served.isdisjoint(own)
    ]
    described = _PUT_IN_WORDS | {"obstructed_by"} if isinstance(target, Eclipse) else _PUT_IN_WORDS
    return [key for key in dict.fromkeys([*changed, *particular]) if key not in described]


def when_and_whom(target: Rules, request: Request) -> Iterator[tuple[str, str]]:
    """Yield "open" with a target's hours, and "serves" with its satellites, if limited."""
    if hours := target.hours:
        yield "open", hours.words + ("" if len(hours.start_s) else ", which is never in this span")
    if target.serves is None or target.is_leg:
        return
    # That a relay does not serve its own satellites goes without saying.
    known = request.relay_satellites if isinstance(target, Relay) else set()
    if whom := _served(target.serves | known, request):
        yield "serves", whom


def alike(targets: Iterable[Rules]) -> list[list[Rules]]:
    """Group targets that have the same settings, so that those are put in words only once."""
    lists: dict[tuple[object, ...], list[Rules]] = defaultdict(list)
    for target in targets:
        values = (value for key, value in vars(target).items() if key not in _PUT_IN_WORDS)
        lists[type(target), *map(_identity, values)].append(target)
    return list(lists.values())


def _identity(value: object) -> object:
    """Return a key for a setting's value, such that values with equal keys read the same.

    Values that may hold arrays are told apart by object. Equal ones may then get different keys,
    which only means that they are put in words twice.
    """
    if isinstance(value, float | str):
        return repr(value)
    return value if isinstance(value, FrozenMap | frozenset) else id(value)


def spell_setting(target: Rules, key: str, request: Request, say: Wording | None = None) -> str:
    """Return a field's value for the satellites served, as in "20 for ISS / 5 for the rest".

    `say` words each of the values, in place of `spell`.
    """
    say = say or partial(spell, request=request)
    general, particular = getattr(target, key), target.per_satellite(key)
    served = range(len(request.satellites)) if target.serves is None else target.serves
    own = {index: value for index, value in particular.items() if index in served}
    if not own:
        return say(general)
    has_rest = general is not None and len(own) < len(served)
    rest = f" / {say(general)} for the rest" if has_rest else ""
    return _by_satellite(own, request, say) + rest


def _served(serves: Collection[int], request: Request) -> str:
    """Return whom a target serves, as "only ..." or "all but ...", or "" if it serves all."""
    selected = [(i in serves, s.name) for i, s in enumerate(request.satellites) if s.selected]
    inside, outside = (
        [name for is_in, name in selected if is_in == side] for side in (True, False)
    )
    if not outside:
        return ""
    if not inside:
        return "no selected satellite"
    return f"only {_names(inside)}" if len(inside) <= len(outside) else f"all but {_names(outside)}"


def spell(value: Any, request: Request) -> str:
    """Return any setting's value in a few words. A class may choose its own, with `__str__`."""
    match value:
        case bool() | None:
            return str(value).lower()
        case float() | int():
            return f"{value:.12g}"
        case Target():
            return value.name
        case np.ndarray():
            return spell(value.tolist(), request)
        case Mapping():
            return _by_satellite(value, request, partial(spell, request=request))
        case _ if "__str__" in vars(type(value)):
            return str(value)
        case _ if is_dataclass(value) or hasattr(value, "_fields"):
            parts = (f"{key} {spell(part, request)}" for key, part in _changed_fields(value))
            return f"({', '.join(parts)})"
        case Collection():
            return _few([spell(item, request) for item in value], " and ") or "nothing"
    return str(value)


def _changed_fields(record: Any) -> Iterator[tuple[str, Any]]:
    """Yield the name and value of each field of a dataclass or named tuple not at its default."""
    for name, default in _defaults(record.__class__).items():
        value = getattr(record, name)
        if value is not default and (isinstance(value, np.ndarray) or value != default):
            yield name, value


@cache
def _defaults(cls: Any) -> dict[str, Any]:
    """Return the default of each field of a dataclass or named tuple, or MISSING."""
    if not is_dataclass(cls):
        return {name: cls._field_defaults.get(name, MISSING) for name in cls._fields}
    return {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(cls)
    }


def _by_satellite(values: Mapping[int, Any], request: Request, say: Wording) -> str:
    """Return values by satellite in words, as in "20 for ISS / 5 for 7 satellites"."""
    sharers: dict[str, list[str]] = defaultdict(list)
    for index, value in values.items():
        sharers[say(value)].append(request.satellites[index].name)
    parts = [f"{value} for {_names(names)}" for value, names in sharers.items()]
    return _few(parts, " / ") or "for no satellite"


def _names(satellites: Sequence[str]) -> str:
    """Return the names of one or two satellites, or else their number."""
    return (
        " and ".join(satellites) if len(satellites) <= 2 else counted(len(satellites), "satellite")
    )


def _few(parts: list[str], separator: str) -> str:
    """Join the first few parts, and say how many more there are."""
    more = len(parts) - _MOST_LISTED
    return separator.join([*parts[:_MOST_LISTED], f"{more:,} more"] if more > 0 else parts)


def _orbit_data(satellite: Satellite) -> Iterator[str]:
    """Yield a phrase for each kind of orbit data that a satellite has."""
    epochs_s = [record.epoch_s for record in satellite.records if isinstance(record, ElementSet)]
    if len(epochs_s) == 1:
        yield f"epoch {moment(epochs_s[0])}"
    elif epochs_s:
        first, last = moment(min(epochs_s)), moment(max(epochs_s))
        yield f"{len(epochs_s):,} element sets, epochs {first} to {last}"
    if tables := [record for record in satellite.records if isinstance(record, StateTable)]:
        yield _ephemeris(tables)
    for record in satellite.records:
        if isinstance(record, KeplerianElements):
            yield f"{record.model} orbit about {record.center}, epoch {moment(record.epoch_s)}"
            equator = (
                f"{record.center}'s equator" if record.frame == "equator" else "the ICRF's equator"
            )
            yield f"inclined {record.i_deg:.4g}° to {equator}"
        elif isinstance(record, SingleState):
            yield f"one state in {record.table.frame}, epoch {moment(record.epoch_s)}"
        elif isinstance(record, NaturalBody):
            yield "from DE421"


def _ephemeris(tables: Sequence[StateTable]) -> str:
    frames = " and ".join(dict.fromkeys(f"{table.frame} about {table.center}" for table in tables))
    start_s = min(table.usable_start_s for table in tables)
    end_s = max(table.usable_end_s for table in tables)
    segments = counted(len(tables), "segment")
    return f"ephemeris covering {moment(start_s)} to {moment(end_s)} in {segments}, {frames}"


def _geometry(described: Target, request: Request) -> Iterator[str]:
    """Yield phrases for a target's place and shape. mypy fails here until a new class has some."""
    match target := concrete(described):
        case Site():
            yield describe_field(target) if isinstance(target, Pointing) else describe_site(target)
            yield from _view(target, request)
        case Eclipse():
            yield describe_eclipse(target)
        case Group():
            yield describe_group(target, request)
        case Circle():
            if target.frame == "earth":
                yield f"{_lat(target.lat_deg)} {_lon(target.lon_deg)}"
            else:
                yield f"RA {target.lon_deg:g} dec {target.lat_deg:+g}"
            in_km = target.radius_km is not None
            yield (
                f"radius {target.radius_km:g} km" if in_km else f"radius {target.radius_deg:g} deg"
            )
        case Polygon():
            yield from _outline(target.outline, on_earth=target.frame == "earth")
        case Volume():
            yield f"{target.shape} from {target.floor_km:g} to {target.ceiling_km:g} km"
            yield from _outline(target.outline, on_earth=target.frame == "earth")
        case Link():
            yield f"from {counted(len(target.sources), 'satellite')}"
        case _:
            assert_never(target)
    if isinstance(target, Area) and target.frame != "earth":
        yield f"{target.frame}, geocentric"


def _view(station: Site, request: Request) -> Iterator[str]:
    """Yield phrases for a site's horizon, terrain and refraction."""
    if station.min_elevation_deg is not None or "min_elevation_deg" in station.by_satellite:
        heights = spell_setting(station, "min_elevation_deg", request, "{:.12g} deg".format)
        yield f"horizon {heights}"
    if station.mask:
        heights_deg = station.mask.elevation_deg
        points = counted(len(heights_deg), "point")
        span = f"{heights_deg.min():g} to {heights_deg.max():g} deg"
        yield f"{station.mask.interpolation} mask of {points} from {span}"
    if air := station.weather:
        weather = f"{air.pressure_hpa:.0f} hPa, {air.temperature_c:.0f} C"
        yield f"{air.band} refraction ({weather}, {air.humidity_percent:.0f}% humidity)"


def _outline(outline: Outline, *, on_earth: bool) -> Iterator[str]:
    """Yield phrases for an outline's vertices, parts and holes, and for its extent."""
    rings = [ring for part in outline.parts for ring in part]
    closed = sum(bool((ring[0] == ring[-1]).all()) for ring in rings)
    lat_deg, lon_deg, _ = np.concatenate(rings).T
    yield f"{len(lat_deg) - closed:,} vertices"
    if len(outline.parts) > 1:
        yield counted(len(outline.parts), "part")
    if holes := len(rings) - len(outline.parts):
        yield counted(holes, "hole")
    south_deg, north_deg = lat_deg.min(), lat_deg.max()
    span_deg = _longitude_span_deg(lon_deg)
    if on_earth:
        yield f"{_lat(south_deg, 1)} to {_lat(north_deg, 1)}"
        yield " to ".join(_lon(end_deg, 1) for end_deg in span_deg) or "over 180 deg wide"
    else:
        yield "RA " + (" to ".join(f"{end_deg:.1f}" for end_deg in span_deg) or "over 180 deg wide")
        yield f"dec {south_deg:+.1f} to {north_deg:+.1f}"


def _longitude_span_deg(lon_deg: Floats) -> tuple[float, ...]:
    """Return the west and east ends of some longitudes, or () if they span 180 degrees or more."""
    eastward_deg = np.sort(lon_deg % 360)
    gaps_deg = np.diff(eastward_deg, prepend=eastward_deg[-1] - 360)
    widest = int(gaps_deg.argmax())
    return (eastward_deg[widest], eastward_deg[widest - 1]) if gaps_deg[widest] > 180 else ()


def _lat(lat_deg: float, decimals: int = 4) -> str:
    return f"{abs(lat_deg):.{decimals}f} {'S' if lat_deg < 0 else 'N'}"


def _lon(lon_deg: float, decimals: int = 4) -> str:
    east_deg = 180 - (180 - lon_deg) % 360
    return f"{abs(east_deg):.{decimals}f} {'W' if east_deg < 0 else 'E'}"
