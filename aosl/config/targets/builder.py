"""Builds the model's targets from what the user wrote.

A target takes each key from the first of these that gives it: a flag, its own entry, the
satellite's sensor, and `defaults`. Each value is then passed to its field by name, so that mypy
checks the type of the one against that of the other.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeVar, assert_never, get_args

from aosl.config.bodies import Bodies
from aosl.config.files import Files
from aosl.config.syntax.keys import Entry, Nodes, or_default, overlay, refuse_together
from aosl.config.syntax.node import Node
from aosl.config.targets.by_satellite import Layer, SatelliteValues, Served
from aosl.config.targets.contradictions import refuse_contradictions
from aosl.config.targets.hours import Timetable
from aosl.config.targets.naming import UNNAMED, Named
from aosl.config.targets.raw_targets import AREAS, RADII, RawTarget
from aosl.config.targets.sensors import Sensors
from aosl.config.targets.stations import SiteReader, lat_lon_deg
from aosl.config.targets.target_keys import (
    CIRCLES,
    IMAGED,
    POINTS,
    POINTS_FIX,
    POLYGONS,
    SHARED_KEYS,
    TARGET_KEYS,
    VARYING_KEYS,
    TargetEntry,
    describe,
    keys_of,
)
from aosl.config.targets.transmitters import Transmitters
from aosl.errors import InputError, Notice, Place
from aosl.model.conditions import Cause
from aosl.model.targets import (
    EMPTY_MAP,
    FILTER_KEYS,
    LIMITS,
    Area,
    Circle,
    Eclipse,
    FrozenMap,
    Group,
    Hours,
    Link,
    Outline,
    PerSatellite,
    Point,
    Pointing,
    PointRules,
    Polygon,
    Relay,
    Rules,
    Shadow,
    SiteRules,
    Station,
    Target,
    TargetKind,
    Volume,
    facts_of,
)
from aosl.wording import quote

_Rules = TypeVar("_Rules", bound=Rules)

_CELL_KEYS = (keys_of(POINTS).keys() & SHARED_KEYS.keys()) - {"alt_m"} | {"id"}
"""The keys of an area that also apply to its cells in `aosl coverage`."""

_LINE_OF_SIGHT: frozenset[Cause] = frozenset({"horizon", "range", "obstruction"})
"""The causes of the conditions that mean nothing for a target with no line of sight."""


class Resolved(NamedTuple):
    """All the keys that apply to one target, from every source.

    `entry` has the values that hold for satellites in general. The other attributes are the
    fields of `Rules` that are each worked out from several keys.
    """

    entry: TargetEntry
    by_satellite: FrozenMap[str, PerSatellite]
    serves: Served
    hours: Hours | None


class TargetBuilder:
    """Builds targets, given the defaults, flags, sensors and span that all of them share.

    Satellites are identified by their position among all that were read.
    """

    def __init__(
        self,
        defaults: Nodes,
        flags: Nodes,
        *,
        satellites: SatelliteValues,
        sensors: Sensors | None,
        transmitters: Transmitters,
        timetable: Timetable,
        bodies: Bodies,
        files: Files,
    ) -> None:
        self._defaults, self._flags = defaults, flags
        self._satellites, self._sensors, self._timetable = satellites, sensors, timetable
        self._transmitters = transmitters
        self._bodies, self._sites = bodies, SiteReader(bodies, files)
        self._applicable: dict[tuple[TargetKind, tuple[str, ...]], tuple[Nodes, Nodes]] = {}
        self._last: TargetEntry | None = None
        for shared in defaults, flags:  # A mistake in these is reported even if no target uses it.
            refuse_together(shared, *RADII)
            nodes = dict(shared)
            self._take_maps(nodes, shared, {}, {}, {})
            Entry(nodes, SHARED_KEYS, Place("defaults"))

    def build(self, named: Named) -> Target:
        """Return a station, a point, an area or an eclipse."""
        with _naming_errors(named):
            match kind := named.raw.kind:
                case "station":
                    return self._station(named)
                case "earth_point":
                    return self._point(named)
                case "earth_circle" | "earth_polygon" | "earth_volume":
                    return self._area(named)
                case "celestial_circle" | "celestial_polygon" | "celestial_volume":
                    return self._area(named)
                case "eclipse":
                    return self._eclipse(named)
                case "pointing" | "group" | "satellite" | "relay":
                    raise AssertionError(f"a {kind} needs other targets, and has its own method")
                case _:
                    assert_never(kind)

    def _station(self, named: Named) -> Station:
        raw, name, sites = named.raw, named.name, self._sites
        resolved = self._resolve_named(named)
        entry = resolved.entry
        downlink_hz, uplink_hz = self._carriers(entry.downlink_hz), self._carriers(entry.uplink_hz)
        location = sites.location(entry, raw, name)
        station = Station(
            name=name,
            place=raw.place,
            lat_deg=location.lat_deg,
            lon_deg=location.lon_deg,
            alt_m=location.alt_m,
            body=location.body,
            obstructed_by=sites.obstacles(entry),
            mask=sites.mask(entry),
            weather=sites.weather(entry, raw, name, location),
            light_time=entry.light_time or Station.light_time,
            downlink_hz=downlink_hz,
            uplink_hz=uplink_hz,
            antennas=or_default(entry.antennas, Station.antennas),
            turnaround_s=or_default(entry.turnaround_s, Station.turnaround_s),
            cost_per_pass=or_default(entry.cost_per_pass, Station.cost_per_pass),
            cost_per_minute=or_default(entry.cost_per_minute, Station.cost_per_minute),
            billing_step_s=or_default(entry.billing_step_s, Station.billing_step_s),
            data_rate_mbps=entry.data_rate_mbps,
            max_contact_s_per_day=entry.max_contact_s_per_day,
        )
        station.rotator = or_default(entry.rotator, station.rotator)
        station.radio = or_default(entry.radio, station.radio)
        self._transmitters.equip(station, entry)
        if station.mask:
            station.min_elevation_deg = None  # The mask replaces the default horizon.
        _set_site_rules(station, resolved)
        return self._checked(station)

    def _point(self, named: Named) -> Point:
        resolved = self._resolve_named(named)
        location = self._sites.location(resolved.entry, named.raw, named.name)
        point = Point(
            name=named.name,
            place=named.raw.place,
            lat_deg=location.lat_deg,
            lon_deg=location.lon_deg,
            alt_m=location.alt_m,
        )
        _set_point_rules(point, resolved)
        return self._checked(point)

    def _area(self, named: Named) -> Area:
        resolved = self._resolve_named(named)
        entry, kind = resolved.entry, named.raw.kind
        area: Area
        if kind in CIRCLES:
            area = _circle(entry, named)
        elif kind in POLYGONS:
            area = Polygon(name=named.name, place=entry.place, outline=_outline(entry, named.raw))
        else:
            area = _volume(entry, named)
        if facts_of(kind).on_sky:
            area.frame = entry.frame or "ICRF"
        if not isinstance(area, Volume) or area.shape == "shell":
            area.subpoint = entry.subpoint or area.subpoint
        area.swath_km = or_default(entry.swath_km, area.swath_km)
        area.min_off_nadir_deg, area.look = entry.min_off_nadir_deg, entry.look
        area.min_covered_percent = entry.min_covered_percent
        _set_rules(area, resolved)
        return self._checked(area)

    def _eclipse(self, named: Named) -> Eclipse:
        resolved = self._resolve_named(named)
        # One that is named for a shadow would mislead if it had another.
        by_name = (shadow for shadow in get_args(Shadow) if shadow == named.given.lower())
        eclipse = Eclipse(
            name=named.name,
            place=named.raw.place,
            shadow=resolved.entry.shadow or next(by_name, Eclipse.shadow),
            obstructed_by=self._sites.obstacles(resolved.entry),
        )
        _set_rules(eclipse, resolved)
        return eclipse

    def area_with_cell(self, named: Named) -> Area:
        """Return an area for `aosl coverage`, with the limits for each of its cells in `cell`.

        A cell is judged as a point, so it takes the defaults, flags and sensors that points take,
        and those keys of the area that a point could have.
        """
        raw = named.raw
        own = {key: node for key, node in raw.nodes.items() if key in _CELL_KEYS}
        with _naming_errors(named):
            area = self._area(named)
            resolved = self._resolve_named(
                named._replace(raw=raw._replace(kind="earth_point", nodes=own))
            )
            alt_m = or_default(resolved.entry.alt_m, PointRules.alt_m)
            cell = PointRules(name=named.name, place=raw.place, alt_m=alt_m)
            _set_point_rules(cell, resolved)
            area.cell = self._checked(cell)
        return area

    def pointing(self, named: Named, station: Station) -> Pointing:
        """Return a pointing, with the location, conditions, hours and satellites of its station."""
        from aosl.config.targets.field_sizes import read_rectangle
        from aosl.config.targets.pointings import add_station_conditions, read_centre

        satellites, timetable = self._satellites, self._timetable
        with _naming_errors(named):
            resolved = self._resolve_named(named)
            entry = resolved.entry
            pointing = Pointing(
                name=named.name,
                place=entry.place,
                station=station.name,
                centre=read_centre(entry, station, self._bodies),
                radius_deg=entry.radius_deg,
                rectangle=read_rectangle(entry),
                lat_deg=station.lat_deg,
                lon_deg=station.lon_deg,
                alt_m=station.alt_m,
                body=station.body,
                weather=station.weather,
                light_time=station.light_time,
                min_elevation_deg=None,  # By default it adds no horizon to the station's.
            )
            exposure = timetable.period(entry)
            _set_site_rules(pointing, resolved)
            add_station_conditions(pointing, entry, station, satellites)
            pointing.serves = satellites.served_by_both(resolved.serves, station.serves)
            pointing.hours = timetable.both(exposure, timetable.both(resolved.hours, station.hours))
            return self._checked(pointing)

    def group(self, named: Named, members: tuple[int, ...], at_least: int) -> Group:
        """Return a group. `members` are positions among the targets to be searched."""
        group = Group(name=named.name, place=named.raw.place, members=members, at_least=at_least)
        with _naming_errors(named):
            _set_rules(group, self._resolve_named(named))
        return group

    def relay(
        self, named: Named, stations: Sequence[Station], first_leg: int
    ) -> tuple[Relay, list[Target]]:
        """Return a relay and its legs, whose positions among the targets start at `first_leg`."""
        from aosl.config.targets.relays import as_leg, check_relay, find_relay_ends, without

        satellites = self._satellites
        with _naming_errors(named):
            resolved = self._resolve_named(named)
            entry = resolved.entry
            via, sources = find_relay_ends(entry, named.raw, resolved.serves, satellites)
            check_relay(named, via, sources, stations, resolved.by_satellite, satellites)
            links = [self._link(named.raw, resolved, to, sources) for to in sorted(via) if sources]
            legs: list[Target] = [as_leg(link, None, None, satellites) for link in links]
            for station in stations:
                serves = satellites.served_by_both(via, station.serves)
                legs.append(as_leg(station, serves, station.hours, satellites))
            relay = Relay(
                name=named.name,
                place=named.raw.place,
                members=tuple(range(first_leg, first_leg + len(legs))),
                downlink_hz=self._carriers(entry.downlink_hz),
                uplink_hz=self._carriers(entry.uplink_hz),
            )
            _set_rules(relay, resolved._replace(serves=satellites.shared.served(sources)))
        return without(relay, LIMITS.keys() - FILTER_KEYS, satellites), legs

    def link(self, raw: RawTarget, to: int, sources: tuple[int, ...]) -> Link:
        """Return the link of an entry of `links` that has the satellite `to` at its far end."""
        name = self._satellites.catalogue.satellites[to].name
        return self._link(raw, self._resolve(raw, [name]), to, sources)

    def _link(self, raw: RawTarget, resolved: Resolved, to: int, sources: tuple[int, ...]) -> Link:
        entry = resolved.entry
        link = Link(
            name=self._satellites.catalogue.satellites[to].name,
            place=raw.place,
            to=to,
            sources=sources,
            grazing_altitude_km=or_default(entry.grazing_altitude_km, Link.grazing_altitude_km),
            min_range_km=entry.min_range_km,
            max_range_km=entry.max_range_km,
            downlink_hz=self._carriers(entry.downlink_hz),
            uplink_hz=self._carriers(entry.uplink_hz),
        )
        _set_rules(link, resolved)
        return self._checked(link)

    def check_link(self, raw: RawTarget) -> None:
        """Report any mistake in the keys of an entry of `links`, without building a link."""
        entry = self._resolve(raw, ()).entry
        self._carriers(entry.downlink_hz)
        self._carriers(entry.uplink_hz)

    def unused_flags(self, *, is_complete: bool) -> list[Notice]:
        """Warn of each flag that none of the targets built so far accepts.

        For a filter or a condition such as --sunlit this is an error, because the report would
        list windows that the user asked to have left out. A limit on the line of sight, such as
        --min-elevation, gets only the warning.

        With no targets, every flag gets a warning. But a request that need not be complete, as in
        `aosl check`, may simply not have its targets yet.
        """
        notices = []
        if not (kinds := {kind for kind, _ in self._applicable}):
            unused = [node.place.source for node in self._flags.values()] if is_complete else []
            return [
                Notice("unused_flag", f"{flag} has no effect here, as there are no targets")
                for flag in dict.fromkeys(unused)
            ]
        for key, node in self._flags.items():
            takers = TARGET_KEYS[key].kinds
            if takers & kinds:
                continue
            if key in LIMITS and LIMITS[key].cause not in _LINE_OF_SIGHT:
                fix = f"remove {node.place.source}, or add such a target"
                raise node.error(
                    f"{key} is for {describe(takers)}, and there are none among the targets",
                    f"{fix}; {POINTS_FIX}" if key == "swath_km" else fix,
                )
            message = f"{node.place.source} has no effect here, as it is for {describe(takers)}"
            notices.append(Notice("unused_flag", message))
        return notices

    def _resolve_named(self, named: Named) -> Resolved:
        raw = named.raw
        code = raw.nodes["id"].text() if "id" in raw.nodes else named.name
        return self._resolve(raw, (named.name, named.given, code))

    def _resolve(self, raw: RawTarget, names: Collection[str]) -> Resolved:
        """Merge a target's own keys with the defaults, sensors and flags, and parse them.

        `names` are those by which a row in a table of hours may refer to the target.
        """
        defaults, flags = self._defaults_and_flags(raw)
        nodes = overlay(defaults, raw.nodes, [RADII]) | flags
        sensors = self._sensors_over(raw.kind, nodes)
        maps = self._take_maps(nodes, defaults, sensors.values if sensors else {}, raw.nodes, flags)
        entry = self._last = TargetEntry(nodes, raw.place, like=self._last)
        satellites = self._satellites
        serves = satellites.served(entry.satellites, entry.exclude or ())
        if sensors:
            serves = satellites.served_by_both(serves, sensors.equipped)
        hours = self._timetable.hours(entry.during, entry.not_during, names)
        return Resolved(entry, satellites.shared.by_satellite(maps), serves, hours)

    def _defaults_and_flags(self, raw: RawTarget) -> tuple[Nodes, Nodes]:
        """Return the defaults and the flags that apply to a target, after checking its own keys.

        The answer is kept, since thousands of rows of a file have the same kind and keys.
        """
        kind_and_keys = raw.kind, tuple(raw.nodes)
        if kind_and_keys not in self._applicable:
            _refuse_foreign_keys(raw)
            refuse_together(raw.nodes, *RADII)
            defaults, flags = (
                {key: node for key, node in shared.items() if raw.kind in TARGET_KEYS[key].kinds}
                for shared in (self._defaults, self._flags)
            )
            if raw.kind == "pointing":
                from aosl.config.targets.pointings import pointing_defaults

                defaults = pointing_defaults(defaults, raw.nodes | flags)
            elif raw.kind == "eclipse":  # Such a default is meant for passes.
                defaults = {key: node for key, node in defaults.items() if key not in FILTER_KEYS}
            elif raw.kind == "relay":
                defaults.pop("during", None)
            if raw.kind in ("pointing", "group", "relay"):
                # --during reaches these through their stations or members. Applied here too, a
                # table of hours whose rows name only those would leave this target never open.
                flags.pop("during", None)
            self._applicable[kind_and_keys] = {} if raw.kind == "group" else defaults, flags
        return self._applicable[kind_and_keys]

    def _sensors_over(self, kind: TargetKind, nodes: Nodes) -> Sensors | None:
        """Return the sensors, if there are any and they apply to the target with these keys."""
        key = TargetEntry.use_sensors
        is_exempt = key.name in nodes and not key.parse(nodes[key.name], key.name)
        return self._sensors if kind in IMAGED and not is_exempt else None

    def _take_maps(
        self,
        nodes: Nodes,
        defaults: Nodes,
        sensor_values: Mapping[str, PerSatellite],
        own: Nodes,
        flags: Nodes,
    ) -> dict[str, PerSatellite]:
        """Take the maps from satellite patterns out of `nodes`, and return them resolved.

        Each such key is left in `nodes` with the value for all other satellites, if there is one.
        The other arguments are the sources that `nodes` was merged from, the weakest first.
        """
        mapped = [
            key
            for written in (defaults, own)
            for key, node in written.items()
            if isinstance(node.value, dict) and key in VARYING_KEYS
        ]
        maps = {}
        for key in dict.fromkeys([*mapped, *sensor_values]):
            lowest, *upper = (
                self._satellites.layer(key, n.get(key)) for n in (defaults, own, flags)
            )
            layers = [lowest, Layer(None, sensor_values.get(key, EMPTY_MAP)), *upper]
            general, maps[key] = self._satellites.stack(key, layers)
            nodes.pop(key, None)
            if general:
                nodes[key] = general
        return maps

    def _carriers(self, pairs: list[tuple[Node, float]] | None) -> FrozenMap[int, float]:
        """Return each satellite's frequency, from the value of `downlink_hz` or `uplink_hz`."""
        return EMPTY_MAP if pairs is None else self._satellites.carriers(pairs)

    def _checked(self, rules: _Rules) -> _Rules:
        refuse_contradictions(rules, self._satellites)
        return rules


def _set_rules(rules: Rules, resolved: Resolved) -> None:
    """Set the conditions and filters that are common to the kinds of target."""
    entry, rules.by_satellite, rules.serves, rules.hours = resolved
    rules.sunlit = entry.sunlit
    rules.min_sun_elevation_deg = entry.min_sun_elevation_deg
    rules.max_sun_elevation_deg = entry.max_sun_elevation_deg
    rules.min_sun_separation_deg = entry.min_sun_separation_deg
    rules.min_duration_s = entry.min_duration_s
    rules.direction = entry.direction


def _set_site_rules(rules: SiteRules, resolved: Resolved) -> None:
    """Set the conditions and filters of a station, a point or a pointing."""
    _set_rules(rules, resolved)
    entry = resolved.entry
    rules.min_elevation_deg = or_default(entry.min_elevation_deg, rules.min_elevation_deg)
    rules.max_elevation_deg = entry.max_elevation_deg
    rules.min_azimuth_deg = entry.min_azimuth_deg
    rules.max_azimuth_deg = entry.max_azimuth_deg
    rules.min_range_km = entry.min_range_km
    rules.max_range_km = entry.max_range_km
    rules.max_off_nadir_deg = entry.max_off_nadir_deg
    rules.min_peak_elevation_deg = entry.min_peak_elevation_deg
    rules.max_magnitude = entry.max_magnitude


def _set_point_rules(rules: PointRules, resolved: Resolved) -> None:
    """Set the conditions and filters of a point, or of the cells of an area."""
    _set_site_rules(rules, resolved)
    entry = resolved.entry
    rules.swath_km = entry.swath_km
    rules.min_off_nadir_deg = entry.min_off_nadir_deg
    rules.look = entry.look


def _circle(entry: TargetEntry, named: Named) -> Circle:
    if facts_of(named.raw.kind).on_sky:
        if entry.ra_deg is None or entry.dec_deg is None or entry.radius_deg is None:
            example = "a circle as in {ra_deg: 83.8, dec_deg: -5.4, radius_deg: 10}"
            raise entry.missing("ra_deg", "dec_deg", "radius_deg", example=example)
        lat_deg, lon_deg = entry.dec_deg, entry.ra_deg % 360
    else:
        lat_deg, lon_deg = lat_lon_deg(entry, named.raw)
        if entry.radius_km is None and entry.radius_deg is None:
            example = f"it in the entry, a column or `defaults`; {POINTS_FIX}"
            raise entry.missing("radius_km", example=example)
    return Circle(
        name=named.name,
        place=entry.place,
        lat_deg=lat_deg,
        lon_deg=lon_deg,
        alt_m=or_default(entry.alt_m, Circle.alt_m),
        radius_km=entry.radius_km,
        radius_deg=entry.radius_deg,
    )


def _outline(entry: TargetEntry, raw: RawTarget) -> Outline:
    """Return the outline of a polygon or a volume, from its file or else from its entry."""
    outline = raw.outline() if raw.outline else entry.ra_dec_deg or entry.lat_lon_deg
    if outline is None:
        key = "ra_dec_deg" if facts_of(raw.kind).on_sky else "lat_lon_deg"
        raise entry.missing(key, example=f"the vertices, as in {raw.example}")
    return Outline(outline.parts, entry.edges or outline.edges)


def _volume(entry: TargetEntry, named: Named) -> Volume:
    outline, own = _outline(entry, named.raw), named.raw.nodes
    if entry.floor_km is None or entry.ceiling_km is None:
        example = "both in the entry, columns or `defaults`"
        raise entry.missing("floor_km", "ceiling_km", example=example)
    if entry.shape != "shell" and "subpoint" in own:
        raise own["subpoint"].error("a prism has no subpoint", "remove it, or use a shell")
    return Volume(
        name=named.name,
        place=entry.place,
        outline=outline,
        floor_km=entry.floor_km,
        ceiling_km=entry.ceiling_km,
        shape=entry.shape or Volume.shape,
    )


@contextmanager
def _naming_errors(named: Named) -> Iterator[None]:
    """Put the target's kind and name, as in "station 'Home': ", before any error about it."""
    try:
        yield
    except InputError as error:
        if named.name == UNNAMED:
            raise
        subject = f"{facts_of(named.raw.kind).noun} {quote(named.name)}"
        raise InputError(f"{subject}: {error.cause}", error.fix, error.place) from None


def _refuse_foreign_keys(raw: RawTarget) -> None:
    """Refuse a key that only other kinds of target take."""
    for key, node in raw.nodes.items():
        takers = TARGET_KEYS[key].kinds
        if raw.kind not in takers:
            fix = f"remove it; it is for {describe(takers)}"
            if key == "frame" and raw.section in AREAS:
                fix = "remove it, or place the area by right ascension and declination"
            elif key == "station":
                fix = "areas are geocentric; put a station's field of view under `pointings`"
            elif key == "swath_km" and raw.kind == "station":
                fix += f"; {POINTS_FIX}"
            elif key == "max_off_nadir_deg" and raw.kind in IMAGED:
                fix = "give it to the satellites, under `sensors`"
            raise node.error(f"{describe(frozenset({raw.kind}))} do not take {key}", fix)
