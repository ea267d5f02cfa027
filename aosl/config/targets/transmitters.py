"""The config's `transmitters`, and each station's choice of one for each satellite."""

import os
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from aosl.config.files import FileRead, Files, file_name
from aosl.config.patterns import Names
from aosl.config.syntax.node import Node
from aosl.config.targets.by_satellite import SatelliteValues, assign
from aosl.config.targets.target_keys import TargetEntry
from aosl.errors import InputError, Notice
from aosl.model.radio import Transmitter
from aosl.model.targets import FrozenMap, Station
from aosl.readers.sources.source import local_path
from aosl.wording import either, quote

if TYPE_CHECKING:
    from aosl.readers.transmitters import ListedTransmitter

_KEYS = ("transmitter", "downlink_hz", "uplink_hz", "mode", "uplink_mode", "tone_hz")

_Tunings = tuple[FrozenMap[int, Transmitter], FrozenMap[int, float], FrozenMap[int, float]]
"""A station's `transmitter`, `downlink_hz` and `uplink_hz`."""


class Transmitters:
    """The active transmitters of the satellites, from the files that `node` names, if any.

    With `skips_missing`, a `transmitter` that matches none gets a warning in place of an error.
    """

    def __init__(
        self, node: Node | None, satellites: SatelliteValues, files: Files, *, skips_missing: bool
    ) -> None:
        self._satellites, self._notices = satellites, files.notices
        self._has_files, self._skips_missing = node is not None, skips_missing
        listed = [each for item in (node.items() if node else ()) for each in _read(item, files)]
        self._active = self._by_satellite([each for each in listed if each.is_active])

    def _by_satellite(self, listed: "Sequence[ListedTransmitter]") -> dict[int, list[Transmitter]]:
        """Return each satellite's usable transmitters, and warn of its others."""
        own, followed = defaultdict(list), defaultdict(list)
        for each in listed:
            own[each.norad_id].append(each)
            followed[each.followed_id].append(each)
        self._notices += (_skipped(each.fault, None) for each in own[None] if each.fault)
        active = {}
        for position, satellite in enumerate(
            self._satellites.catalogue.satellites if listed else ()
        ):
            number = satellite.norad_id
            found = [] if number is None else own.get(number) or followed.get(number, [])
            self._notices += (_skipped(each.fault, satellite.name) for each in found if each.fault)
            if usable := dict.fromkeys(each.transmitter for each in found if not each.fault):
                active[position] = list(usable)
        return active

    def equip(self, station: Station, entry: TargetEntry) -> None:
        """Give a station each satellite's transmitter, and the carriers that its keys do not."""
        written = tuple(entry.nodes[key].written() if key in entry.nodes else None for key in _KEYS)
        station.transmitter, station.downlink_hz, station.uplink_hz = self._satellites.shared.once(
            ("transmitters", written), lambda: self._tunings(station, entry)
        )

    def _tunings(self, station: Station, entry: TargetEntry) -> _Tunings:
        catalogue = self._satellites.catalogue
        chosen = self._chosen(entry.transmitter or ())
        downlink_hz = {i: each.downlink.middle_hz for i, each in chosen.items() if each.downlink}
        uplink_hz = {i: each.uplink.middle_hz for i, each in chosen.items() if each.uplink}
        for i, mode in assign(catalogue, entry.mode or ()).items():
            chosen[i] = chosen.get(i, Transmitter())._replace(mode=mode)
        for i, mode in assign(catalogue, entry.uplink_mode or ()).items():
            chosen[i] = chosen.get(i, Transmitter())._replace(uplink_mode=mode)
        for i, tone_hz in assign(catalogue, entry.tone_hz or ()).items():
            chosen[i] = chosen.get(i, Transmitter())._replace(tone_hz=tone_hz or None)
        return (
            FrozenMap(chosen),
            FrozenMap(downlink_hz | station.downlink_hz),
            FrozenMap(uplink_hz | station.uplink_hz),
        )

    def _chosen(self, wishes: Sequence[tuple[Node, Node]]) -> dict[int, Transmitter]:
        """Return each satellite's transmitter, given the (satellites, description) patterns."""
        if wishes and not self._has_files:
            raise wishes[0][1].error(
                "transmitter chooses from a list, and there is none",
                "name a file under `transmitters`, or after --transmitters",
            )
        wishers = defaultdict(list)
        for position, wish in assign(self._satellites.catalogue, wishes).items():
            wishers[wish.text(), wish.place].append(position)
        offered = dict(self._active)
        for (text, place), positions in wishers.items():
            named = {i: found for i in positions if (found := self._matching(i, text))}
            offered |= named
            if not named:
                cause, fix = self._no_match(text, positions)
                if not self._skips_missing:
                    raise InputError(cause, fix, place)
                self._notices.append(Notice("missing_transmitter", f"{place}: {cause}; {fix}"))
        return {position: self._first(position, each) for position, each in offered.items()}

    def _matching(self, position: int, pattern: str) -> list[Transmitter]:
        active = self._active.get(position, [])
        names = Names((index, each.description) for index, each in enumerate(active))
        return [active[index] for index in names.exact(pattern) or names.glob(pattern)]

    def _no_match(self, pattern: str, positions: Sequence[int]) -> tuple[str, str]:
        """Return the cause and the fix for a pattern that names none of these satellites' own."""
        name = self._satellites.catalogue.satellites[positions[0]].name
        whose = quote(name) if len(positions) == 1 else f"these {len(positions):,} satellites"
        cause = f"no active transmitter of {whose} matches {quote(pattern)}"
        if active := [each for i in positions for each in self._active.get(i, ())]:
            return cause, f"choose {_listed(active)}; * stands for any text"
        return (
            cause,
            "the lists have no active one for that catalogue number: give downlink_hz instead",
        )

    def _first(self, position: int, offered: Sequence[Transmitter]) -> Transmitter:
        """Return the first transmitter with an uplink, or else the first. Warn of any others."""
        chosen = next((each for each in offered if each.uplink), offered[0])
        others = [each for each in offered if each is not chosen]
        if others and position in self._satellites.selected:
            name = self._satellites.catalogue.satellites[position].name
            message = (
                f"{name} is tuned to {quote(chosen.description or '')}; for "
                f"{_listed(others)}, name it in the station's `transmitter`"
            )
            notice = Notice("several_transmitters", message, name)
            self._satellites.shared.once(notice, lambda: self._notices.append(notice))
        return chosen


def _skipped(fault: str, satellite: str | None) -> Notice:
    return Notice("skipped_record", f"{fault}; it is left out", satellite)


def _listed(transmitters: Sequence[Transmitter]) -> str:
    """Return the descriptions of some transmitters, as alternatives."""
    return either(dict.fromkeys(quote(each.description or "") for each in transmitters))


def _read(item: Node, files: Files) -> "list[ListedTransmitter]":
    """Return the transmitters in a file, at an address, or in a folder's `.trsp` files."""
    from aosl.readers.transmitters import read_transmitters

    folder = local_path(file_name(item), item.folder)
    if not os.path.isdir(folder):  # noqa: PTH112  Path's version raises on a name too long.
        source, found = files.open(item, read_transmitters)
        files.read.append(FileRead(source.name, found.format, len(found.listed)))
        return found.listed
    paths = sorted(folder.glob("*.[tT][rR][sS][pP]"))
    if not paths:
        cause = f"the folder {folder} has no .trsp file"
        raise item.error(cause, "name gpredict's folder `trsp`, or a file of transmitters")
    nodes = (item._replace(value=path.name, folder=folder) for path in paths)
    listed = [each for node in nodes for each in files.open(node, read_transmitters)[1].listed]
    files.read.append(FileRead(str(folder), "folder of gpredict transmitters", len(listed)))
    return listed
