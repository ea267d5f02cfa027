"""Selects the targets of a run, and builds them with the stations and members that they need."""

from collections import defaultdict
from collections.abc import Sequence

from aosl.config.overrides import Overrides
from aosl.config.patterns import Catalogue, no_match
from aosl.config.syntax.node import Node
from aosl.config.targets.builder import TargetBuilder
from aosl.config.targets.groups import find_members
from aosl.config.targets.links import Ends, build_links
from aosl.config.targets.naming import Named, name_targets
from aosl.config.targets.raw_targets import RawTarget
from aosl.config.targets.selection import Choice, TargetIndex
from aosl.config.targets.target_keys import FLAT_AREAS
from aosl.errors import InputError, Notice, Place
from aosl.model.targets import Link, Station, Target
from aosl.wording import quote

Targets = tuple[Target, ...]


class TargetList:
    """All the targets that the user wrote, and the selection of those to report.

    `patterns` are the config's `targets`, or --target. Only the selected targets and those that
    they need are built, so a mistake in any other is not reported.
    """

    def __init__(
        self,
        raw_targets: Sequence[RawTarget],
        links: Sequence[Ends],
        patterns: Sequence[Node] | None,
        overrides: Overrides,
        catalogue: Catalogue,
    ) -> None:
        raws = [raw for raw in raw_targets if raw.section != "links"]
        pointed_by_flag = bool(overrides.pointing or overrides.pointings)
        if pointed_by_flag:  # Then stations are only places to look from, and are not reported.
            raws, patterns = _with_stations(raws, patterns or ())
            patterns = patterns if overrides.target and patterns else None
        self._index = TargetIndex(name_targets(raws), links, catalogue)
        self._stations = [i for i, raw in enumerate(raws) if raw.kind == "station"]
        self._chosen = self._index.select(patterns)
        if pointed_by_flag:
            self._chosen = Choice(self._chosen.named.difference(self._stations))
        self._built: dict[int, Target] = {}

    def knows(self, name: str) -> bool:
        """Say whether any target has this name or id, selected or not."""
        return self._index.knows(name)

    def names_of(self, text: str) -> set[str]:
        """Return the names of the targets that have this name or id."""
        return {self._index.named[position].name for position in self._index.names.exact(text)}

    def knows_as(self, key: str, name: str) -> bool:
        """Say whether a name or id is that of a "station" or, for any other key, of any target."""
        if key != "station":
            return self.knows(name)
        return not set(self._index.names.exact(name)).isdisjoint(self._stations)

    def build(self, builder: TargetBuilder, notices: list[Notice]) -> tuple[Targets, Targets]:
        """Return the targets to report, and those that only groups and relays need."""
        named, chosen = self._index.named, self._chosen
        groups = find_members(chosen.named, self._index)
        needed = Choice.union([chosen, *(group.members for group in groups.values())])
        notices += _renamings([named[position] for position in sorted(needed.named)])
        relays = sorted(i for i in needed.named if named[i].raw.kind == "relay")
        for position in sorted(needed.named.difference(groups, relays)):
            self._target(position, builder)
        links = self._links(needed, builder, notices)

        # Links have no position among the named targets, so here each stands for itself.
        reported: list[int | Link] = [
            *sorted(chosen.named),
            *(link for link in links if link.to in chosen.far_ends),
        ]
        unreported: list[int | Link] = [
            *sorted(needed.named - chosen.named),
            *(link for link in links if link.to not in chosen.far_ends),
        ]
        searched = {target: position for position, target in enumerate(reported + unreported)}
        links_to = defaultdict(list)
        for link in links:
            links_to[link.to].append(link)
        for position, (members, at_least) in groups.items():
            inside: list[int | Link] = [
                *members.named,
                *(link for end in members.far_ends for link in links_to[end]),
            ]
            indices = tuple(sorted(searched[member] for member in inside))
            if not indices:
                raise _no_link_left(named[position].raw.place)
            self._built[position] = builder.group(named[position], indices, at_least)
        legs: list[Target] = []
        for position in relays:
            stations = [self._station(i, builder) for i in self._stations_to(named[position])]
            first_leg = len(searched) + len(legs)
            self._built[position], own = builder.relay(named[position], stations, first_leg)
            legs += own
        if self._index.links and not reported:
            raise _no_link_left(self._index.links[0].raw.place)
        targets = tuple(each if isinstance(each, Link) else self._built[each] for each in searched)
        return targets[: len(reported)], (*targets[len(reported) :], *legs)

    def build_areas(self, builder: TargetBuilder, notices: list[Notice]) -> Targets:
        """Return the selected Earth circles and polygons. If none is written, the whole Earth."""
        named = self._index.named
        areas = [i for i, each in enumerate(named) if each.raw.kind in FLAT_AREAS]
        chosen = [named[position] for position in areas if position in self._chosen.named]
        if areas and not chosen:
            raise InputError(
                "none of the selected targets is a circle or a polygon on the Earth",
                f"select one, as with --target {quote(named[areas[0]].name)}",
                named[areas[0]].raw.place,
            )
        notices += _renamings(chosen)
        return tuple(map(builder.area_with_cell, chosen or [_whole_earth()]))

    def _target(self, position: int, builder: TargetBuilder) -> Target:
        """Return a target that is not a group, relay or link, building it only the first time."""
        if position not in self._built:
            named = self._index.named[position]
            if named.raw.kind == "pointing":
                station = self._station(self._station_of(named), builder)
                self._built[position] = builder.pointing(named, station)
            else:
                self._built[position] = builder.build(named)
        return self._built[position]

    def _station(self, position: int, builder: TargetBuilder) -> Station:
        station = self._target(position, builder)
        assert isinstance(station, Station)
        return station

    def _stations_to(self, relay: Named) -> list[int]:
        """Return the positions of the stations that a relay's `to` names, or else of all."""
        named, subject = self._index.named, f"relay {quote(relay.name)}"
        patterns = relay.raw.nodes["to"].items() if "to" in relay.raw.nodes else None
        if not self._stations or patterns == []:
            fix = "list one under `stations`, and name it in `to` or leave `to` out"
            raise InputError(f"{subject}: there is no station to relay to", fix, relay.raw.place)
        found = set[int]()
        for pattern in patterns or ():
            if not (matches := self._index.search(pattern.text()).named & {*self._stations}):
                error = no_match(pattern, "station", [named[i].name for i in self._stations])
                raise pattern.error(f"{subject}: {error.cause}", error.fix)
            found |= matches
        return sorted(found) or self._stations

    def _station_of(self, pointing: Named) -> int:
        """Return the position of the station that a pointing names, or else of the only one."""
        named, subject = self._index.named, f"pointing {quote(pointing.name)}"
        found, node = self._stations, pointing.raw.nodes.get("station")
        if not found:
            fix = "give --station LAT,LON, or a config that has `stations`"
            raise InputError(
                f"{subject}: there is no station to look from", fix, pointing.raw.place
            )
        if node:
            matches = self._index.search(node.text()).named
            found = [i for i in sorted(matches) if named[i].raw.kind == "station"]
            found = [i for i in found if named[i].name == node.text()] or found
            if not found:
                error = no_match(node, "station", [named[i].name for i in self._stations])
                raise node.error(f"{subject}: {error.cause}", error.fix)
        if len(found) > 1:
            raise InputError(
                f"{subject}: it could be from any of {len(found):,} stations",
                f"name one, as in station: {quote(named[found[0]].name)}",
                pointing.raw.place,
            )
        return found[0]

    def _links(self, needed: Choice, builder: TargetBuilder, notices: list[Notice]) -> list[Link]:
        """Return the links to the far ends that are needed."""
        narrowed = [e._replace(far_ends=e.far_ends & needed.far_ends) for e in self._index.links]
        return list(build_links([ends for ends in narrowed if ends.far_ends], builder, notices))


def _with_stations(
    raws: Sequence[RawTarget], patterns: Sequence[Node]
) -> tuple[list[RawTarget], list[Node]]:
    """Copy each pointing for every station that the patterns select, or for all if none is.

    Return all the targets with these copies, and the patterns that matched no station.
    """
    from aosl.config.targets.pointings import from_each_station

    stations = name_targets([raw for raw in raws if raw.kind == "station"])
    index = TargetIndex(stations, [], Catalogue([]))
    matches = [index.search(pattern.text()) for pattern in patterns]
    selected = [stations[position] for position in sorted(Choice.union(matches).named)]
    pointings = [raw for raw in raws if raw.kind == "pointing"]
    others = [raw for raw in raws if raw.kind != "pointing"]
    unmatched = [
        pattern for pattern, found in zip(patterns, matches, strict=True) if not found.size
    ]
    return [*others, *from_each_station(pointings, selected or stations)], unmatched


def _renamings(targets: Sequence[Named]) -> list[Notice]:
    """Warn of each target whose repeated name was numbered."""
    return [target.notice for target in targets if target.name != target.given]


def _no_link_left(place: Place) -> InputError:
    return InputError(
        "no link is left between the satellites and targets that are selected",
        "select a satellite that a link is `from`, and check that both its ends are in the orbits",
        place,
    )


def _whole_earth() -> Named:
    """Return the whole Earth, as a circle of 180 degrees about the north pole."""
    place = Place("the whole Earth")
    cells = {"lat_deg": "90", "lon_deg": "0", "radius_deg": "180"}
    nodes = {key: Node(cell, key, place) for key, cell in cells.items()}
    return Named(RawTarget("circles", "earth_circle", nodes, place), "Earth", "Earth")
