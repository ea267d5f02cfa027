"""The choice of the satellites and the targets that a run is about.

Files may hold many more. Those that are not chosen are dropped, along with any warnings about them.
"""

import dataclasses
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from aosl.config.patterns import Catalogue, Names, fold, no_match
from aosl.config.syntax.node import Node
from aosl.config.targets.by_satellite import Served, Sharing, find_excluded
from aosl.config.targets.links import Ends
from aosl.config.targets.naming import Named, index_names
from aosl.errors import Notice
from aosl.model.request import Request
from aosl.model.targets import Area, Link, PerSatellite, Relay, Rules, Station

_Rules = TypeVar("_Rules", bound=Rules)
_Value = TypeVar("_Value")


def select_satellites(
    patterns: Sequence[Node] | None,
    exclusions: Sequence[Node],
    catalogue: Catalogue,
    notices: list[Notice],
) -> tuple[set[int], set[int]]:
    """Return the satellites that are selected, and those that are excluded.

    With no `patterns`, all are selected but those that `exclusions` match.
    """
    named = set(range(len(catalogue.satellites)))
    if patterns is not None and named:
        if not any(catalogue.search(pattern.text()) for pattern in patterns):
            raise catalogue.no_match(patterns[0])
        named = catalogue.find_all(patterns)
    excluded = find_excluded(exclusions, catalogue, notices)
    if named and named <= excluded:
        raise exclusions[0].error("exclude leaves no satellite", "exclude fewer, or select more")
    return named - excluded, excluded


class Choice(NamedTuple):
    """A set of targets.

    Attributes:
        named: The targets other than links, as positions in `TargetIndex.named`.
        far_ends: The links. A link has the name of the satellite at its far end, so each is
            given by that satellite's position in the catalogue.
    """

    named: frozenset[int] = frozenset()
    far_ends: frozenset[int] = frozenset()

    @classmethod
    def union(cls, choices: Iterable["Choice"]) -> "Choice":
        return cls(*(frozenset[int]().union(*sets) for sets in zip(*choices, strict=True)))

    @property
    def size(self) -> int:
        return len(self.named) + len(self.far_ends)


class TargetIndex:
    """All the targets that were written, to be found by name, id or glob."""

    def __init__(self, named: Sequence[Named], links: Sequence[Ends], catalogue: Catalogue) -> None:
        self.named, self.links, self._catalogue = named, links, catalogue
        self._far_ends = sorted({position for ends in links for position in ends.far_ends})
        self._far_catalogue = Catalogue([catalogue.satellites[end] for end in self._far_ends])

    @cached_property
    def names(self) -> Names:
        return index_names(self.named)

    def knows(self, name: str) -> bool:
        """Say whether any target has exactly this name or id, in any letter case."""
        return bool(self.names.exact(name)) or fold(name) in self._far_names

    @cached_property
    def _far_names(self) -> set[str]:
        return {fold(satellite.name) for satellite in self._far_catalogue.satellites}

    def select(self, patterns: Sequence[Node] | None) -> Choice:
        """Return the targets that any of the patterns names or, with None, all of them."""
        if patterns is None:
            return Choice(frozenset(range(len(self.named))), frozenset(self._far_ends))
        return Choice.union(map(self.find, patterns))

    def find(self, pattern: Node) -> Choice:
        """Return the targets that a pattern names, or raise InputError if there are none.

        It is no error to name the far end of a link, if that satellite was skipped as missing.
        """
        text = pattern.text()
        if (found := self.search(text)).size or (self.links and self._catalogue.was_missed(text)):
            return found
        known = [t.name for t in self.named] + [s.name for s in self._far_catalogue.satellites]
        raise no_match(pattern, "target", known)

    def search(self, text: str) -> Choice:
        """Return the targets that a pattern names, if any. An exact name is not read as a glob."""
        return Choice(
            frozenset(self.names.exact(text) or self.names.glob(text)),
            frozenset(self._far_ends[position] for position in self._far_catalogue.search(text)),
        )


def keep_needed(request: Request, selected: Collection[int], notices: list[Notice]) -> Request:
    """Return the request without the satellites that are neither selected nor an end of a link.

    Warnings about any satellite that no target uses are removed from `notices`.
    """
    names = {each.name for each in request.satellites}
    if len(selected) < len(request.satellites):
        request = _without_rest(request, selected)
    unused = names - {request.satellites[i].name for i in request.used_satellites()}
    notices[:] = [notice for notice in notices if notice.satellite not in unused]
    return request


def _without_rest(request: Request, selected: Collection[int]) -> Request:
    links = [target for target in request.searched_targets if isinstance(target, Link)]
    needed = set(selected).union(*((link.to, *link.sources) for link in links))
    new_position = {old: new for new, old in enumerate(sorted(needed))}
    satellites = [request.satellites[i]._replace(selected=i in selected) for i in new_position]
    renumber = _Renumbering(new_position)
    return request._replace(
        satellites=tuple(satellites),
        targets=tuple(map(renumber.target, request.targets)),
        unreported_targets=tuple(map(renumber.target, request.unreported_targets)),
        standard_magnitudes=renumber.values(request.standard_magnitudes),
        schedule=request.schedule.renumbered(new_position),
    )


class _Renumbering:
    """Rewrites whatever names satellites by position, once some have left the list.

    Targets share their maps and sets of satellites, so each distinct one is rewritten only once.
    """

    def __init__(self, new_position: Mapping[int, int]) -> None:
        self._new, self._shared = new_position, Sharing()

    def values(self, values: Mapping[int, _Value]) -> dict[int, _Value]:
        """Return the values of the satellites that are left, under their new positions."""
        return {self._new[old]: value for old, value in values.items() if old in self._new}

    def _shared_map(self, key: str, values: PerSatellite) -> PerSatellite:
        return self._shared.once(
            ("renumbered", key, values), lambda: self._shared.particular(key, self.values(values))
        )

    def _served(self, served: frozenset[int]) -> Served:
        kept = self._shared.once(
            ("renumbered", served),
            lambda: self._shared.served(self._new[s] for s in served if s in self._new),
        )
        return kept if len(kept) < len(self._new) else None

    def target(self, target: _Rules) -> _Rules:
        """Return a target, or the rules of an area's cells, with the new positions."""
        changes: dict[str, Any] = {}
        if target.serves is not None:
            changes["serves"] = self._served(target.serves)
        if target.by_satellite:
            maps = {key: self._shared_map(key, own) for key, own in target.by_satellite.items()}
            changes["by_satellite"] = self._shared.by_satellite(maps)
        if isinstance(target, Station | Link | Relay) and (target.downlink_hz or target.uplink_hz):
            changes["downlink_hz"] = self._shared_map("carriers", target.downlink_hz)
            changes["uplink_hz"] = self._shared_map("carriers", target.uplink_hz)
        if isinstance(target, Station) and target.transmitter:
            changes["transmitter"] = self._shared_map("transmitter", target.transmitter)
        if isinstance(target, Link):
            changes["to"] = self._new[target.to]
            changes["sources"] = tuple(self._new[source] for source in target.sources)
        if isinstance(target, Area) and target.cell:
            changes["cell"] = self.target(target.cell)
        return dataclasses.replace(target, **changes) if changes else target
