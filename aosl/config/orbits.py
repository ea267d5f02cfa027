"""The config's `orbits`. An entry is a file, a TLE, a natural body or a design orbit."""

from collections.abc import Container

from aosl.config.bodies import Bodies
from aosl.config.files import FileRead, Files, file_name
from aosl.config.syntax import parsers
from aosl.config.syntax.keys import Key, Nodes, TypedEntry, known_keys, refuse_together
from aosl.config.syntax.node import Node
from aosl.config.syntax.parsers import deferred
from aosl.errors import GoneError, Notice, Place
from aosl.model.satellites import NaturalBody, Satellite
from aosl.readers.limits import MAX_DESIGN_SATELLITES
from aosl.readers.orbits.merge import merge_satellites
from aosl.readers.orbits.read import load_orbits
from aosl.readers.orbits.tle import read_tle_lines
from aosl.readers.sources.source import is_remote
from aosl.wording import quote


class SourceEntry(TypedEntry):
    """The keys of an entry of `orbits` that is not a design orbit."""

    name = Key(parsers.text, "The name of the satellite.", usual=True)
    file = Key(
        deferred,
        "A file of orbits, a URL, celestrak:GROUP, or - for stdin.",
        spellings="url path source",
        usual=True,
    )
    frame = Key(parsers.text, "The frame of a table of states that does not name its own.")
    center = Key(deferred, "The body that a table's states are measured from.")
    tle = Key(
        parsers.texts,
        "The two or three lines of a TLE, as a list or a block of text.",
        spellings="line1 line2",
        usual=True,
    )
    body = Key(deferred, "The Sun, the Moon or a planet, to be treated as a satellite.")


_SOURCES = {
    "file": {"file", "name", "frame", "center"},
    "tle": {"tle", "name"},
    "body": {"body", "name"},
}
"""The keys that say where an orbit comes from, each with all the keys that its entry may have."""


def orbit_keys() -> dict[str, Key[object]]:
    """Return all the keys of `orbits`. Few runs need those of design orbits, or their module."""
    from aosl.config.design_orbits import DesignEntry

    return SourceEntry.KEYS | DesignEntry.KEYS


def read_satellites(
    node: Node, timezone: str, bodies: Bodies, files: Files, *, skip_gone: bool = False
) -> list[Satellite]:
    """Return the satellites of all entries. Those that are the same object are merged.

    With `skip_gone`, a source that CelesTrak no longer has gets a warning, if another has orbits.
    """
    _check_walker_sizes(node)
    found: list[list[Satellite]] = [[] for _ in node.items()]
    named_here: set[str] = set()
    gone: list[GoneError] = []

    def named(described: list[Satellite], item: Node) -> list[Satellite]:
        for satellite in described:
            if satellite.name in named_here:
                raise item.error(f"the name {quote(satellite.name)} is repeated", "rename one")
            named_here.add(satellite.name)
        return described

    def read(item: Node, position: int) -> list[Satellite]:
        nodes = _checked_nodes(item)
        if nodes.keys().isdisjoint(_SOURCES):
            designed = _designed(nodes, item.place, position, timezone, bodies, files.notices)
            return named(designed, item)
        entry = SourceEntry(nodes, item.place)
        if entry.file:
            return _from_file(entry.file, entry, bodies, files)
        if entry.body:
            return named([_natural_body(entry.body, entry, bodies)], item)
        lines = list(entry.tle or ())
        return read_tle_lines(lines, name=entry.name, place=item.place, notices=files.notices)

    # A refusal stops all requests to CelesTrak, so a source that failed last time goes last.
    for index, item in sorted(enumerate(node.items()), key=lambda each: _has_failed(each[1])):
        try:
            found[index] = read(item, index + 1)
        except GoneError as error:
            gone.append(error)
    satellites = [satellite for own in found for satellite in own]
    if gone and not (skip_gone and satellites):
        raise gone[0]
    files.notices += (Notice("missing_satellite", f"{e.place}: {e.cause}") for e in gone)
    return merge_satellites(satellites) if len(found) > 1 else satellites


def _check_walker_sizes(node: Node) -> None:
    """Refuse Walker patterns that are too many satellites together, before any is built."""
    total = 0
    for item in node.items():
        if isinstance(item.value, dict) and (walker := item.value.get("walker")) and walker.value:
            from aosl.config.design_orbits import DesignEntry

            total += DesignEntry.walker.parse(walker, "walker").total
            if total > MAX_DESIGN_SATELLITES:
                cause = (
                    f"the patterns have more satellites than the limit of {MAX_DESIGN_SATELLITES:,}"
                )
                raise walker.error(cause, "split them among several runs")


def names_remote_source(node: Node) -> bool:
    """Say whether any entry of a list such as `orbits` is fetched from the network."""
    return any(map(_remote_file, node.items()))


def _remote_file(item: Node) -> Node | None:
    file = item.value.get("file") if isinstance(item.value, dict) else item
    return file if file and isinstance(file.value, str) and is_remote(file.text()) else None


def _has_failed(item: Node) -> bool:
    if not (file := _remote_file(item)):
        return False
    from aosl.readers.sources.remote import has_failed, locate

    return has_failed(locate(file.text(), file.place))


def _checked_nodes(item: Node) -> Nodes:
    """Return the keys of an entry. Bare text stands for a file, or with several lines a TLE."""
    if isinstance(item.value, str):
        if item.text().startswith("1 ") and len(item.text()) > 50 and "\n" not in item.text():
            raise item.error(
                "a line of a TLE stands where a file name is due",
                'write the entry as {tle: ["1 ...", "2 ..."]}',
            )
        item = item._replace(value={"tle" if "\n" in item.text() else "file": item})
    nodes = item.entries('{file: NAME} or {tle: ["1 ...", "2 ..."]}')
    keys = SourceEntry.KEYS if nodes.keys() <= SourceEntry.KEYS.keys() else orbit_keys()
    nodes = known_keys(nodes, keys, "orbits")
    refuse_together(nodes, *_SOURCES)
    for source in _SOURCES.keys() & nodes.keys():
        hint = "; the body that is orbited is the `center`" if source == "body" else ""
        _refuse_other_keys(nodes, _SOURCES[source], f"`{source}`", hint)
    return nodes


def _refuse_other_keys(nodes: Nodes, allowed: Container[str], subject: str, hint: str = "") -> None:
    for key, node in nodes.items():
        if key not in allowed:
            raise node.error(f"{key} does not go with {subject}", f"remove it{hint}")


def _designed(
    nodes: Nodes, place: Place, position: int, timezone: str, bodies: Bodies, notices: list[Notice]
) -> list[Satellite]:
    from aosl.config.design_orbits import DesignEntry, design_satellites

    _refuse_other_keys(nodes, DesignEntry.KEYS, "Keplerian elements")
    entry = DesignEntry(nodes, place)
    return design_satellites(entry, f"orbit {position}", timezone, bodies, notices)


def _from_file(node: Node, entry: SourceEntry, bodies: Bodies, files: Files) -> list[Satellite]:
    found = load_orbits(
        file_name(node),
        base=node.folder,
        place=node.place,
        offline=files.offline,
        name=entry.name,
        frame=entry.frame,
        center=bodies.center(entry.center) if entry.center else None,
        notices=files.notices,
    )
    count = len(found.satellites)
    files.read.append(FileRead(found.name, found.format, count, found.ignored_columns))
    return found.satellites


def _natural_body(node: Node, entry: SourceEntry, bodies: Bodies) -> Satellite:
    body = bodies.name(node, built_in=True)
    name = entry.name or body.capitalize()
    return Satellite(name, None, None, (NaturalBody(body, entry.place),))
