"""Targets as the user wrote them, in the config itself or in the files that it names.

At this stage a target can be named and selected. Its values are parsed later, and only if it is.
"""

import os
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from aosl.config.files import Files
from aosl.config.syntax import parsers
from aosl.config.syntax.keys import Key, Nodes, known_keys, overlay, refuse_together
from aosl.config.syntax.node import Node
from aosl.config.targets.target_keys import POINTINGS, SECTIONS, TARGET_KEYS, TargetEntry, keys_of
from aosl.errors import Notice, Place
from aosl.model.targets import Outline, TargetKind
from aosl.readers.sources.source import is_remote
from aosl.wording import clean_name

RADII = ("radius_km", "radius_deg")
FILE_KEYS: dict[str, Key[object]] = {
    "file": Key(parsers.deferred, "A file or URL of targets.", spellings="path url"),
    "name_field": Key(parsers.text, "The file's column or property that names the targets."),
}
_POSITION = Key(
    parsers.deferred_as(parsers.list_of(parsers.SCALAR)),
    "Instead of lat_deg and lon_deg: the whole site in one piece, as in 40.4,-3.7,650.",
    spellings="coordinates coords",
)

_EARTH_AND_SKY_KINDS: dict[str, tuple[TargetKind, TargetKind]] = {
    "circles": ("earth_circle", "celestial_circle"),
    "polygons": ("earth_polygon", "celestial_polygon"),
    "volumes": ("earth_volume", "celestial_volume"),
}
AREAS = tuple(_EARTH_AND_SKY_KINDS)
"""The sections whose targets may be on the Earth or on the sky."""

_CELESTIAL_KEYS = ("ra_deg", "dec_deg", "ra_dec_deg")
_EXAMPLES = {
    "stations": "{name: Home, lat_deg: 48.1, lon_deg: 11.6}",
    "circles": "{name: Paris, lat_deg: 48.86, lon_deg: 2.35, radius_km: 300}",
    "polygons": "{name: Gulf, lat_lon_deg: [[30, -97], [18, -94], [23, -81]]}",
    "volumes": "{lat_lon_deg: [[25, -85], [25, -75], [33, -80]], floor_km: 200, ceiling_km: 600}",
    "links": '{from: ISS, to: "TDRS *"}',
    "points": "{name: Etna, lat_deg: 37.75, lon_deg: 14.99}",
    "pointings": "{name: M31, ra_deg: 10.68, dec_deg: 41.27, radius_deg: 1.5}",
    "eclipses": "{name: Dark, shadow: umbra}",
    "relays": '{name: Relayed, via: "TDRS *", to: [White Sands, Guam]}',
    "groups": "{name: Both, of: [Home, Club]}",
}


class RawTarget(NamedTuple):
    """One target, with its keys as they were written and without the config's `defaults`.

    Attributes:
        section: The list that it is in, such as "circles".
        kind: Its kind, such as "celestial_circle".
        nodes: Its keys. Those of a target from a file include any beside the file's name.
        place: Where it was written.
        label: What to call it if it has no name. Without a label, its coordinates are used.
        outline: Builds the outline of a polygon or a volume that comes from a file.
    """

    section: str
    kind: TargetKind
    nodes: Nodes
    place: Place
    label: str | None = None
    outline: Callable[[], Outline] | None = None

    @property
    def example(self) -> str:
        """An entry of the same section, for an error message to show."""
        return _EXAMPLES[self.section]


def read_raw_targets(
    section: str, node: Node, timezone: str, files: Files, shared_keys: Collection[str]
) -> Iterator[RawTarget]:
    """Yield the targets in one of the config's lists, and in the files that it names.

    `shared_keys` are those that `defaults` and flags give.
    """
    for position, item in enumerate(node.items(), 1):
        if isinstance(item.value, str) and may_name_files(section):
            item = site_entry(item) if _is_site(item) else item._replace(value={"file": item})
        elif isinstance(item.value, str) and section == "eclipses":
            item = item._replace(value={"shadow": item._replace(label="shadow")})
        nodes = _known_keys(item.entries(_EXAMPLES[section]), section)
        nodes = _split_position(nodes, files.notices)
        if "file" in nodes and section == "pointings":
            yield from _file_pointings(nodes, timezone, files, shared_keys)
        elif "file" in nodes:
            yield from _file_places(section, nodes, files)
        elif "name_field" in nodes:
            raise nodes["name_field"].error("name_field goes with a file", "use name instead")
        else:
            is_celestial = not nodes.keys().isdisjoint(_CELESTIAL_KEYS)
            label = None if "name" in nodes else _label(section, nodes, position)
            yield RawTarget(section, _kind(section, is_celestial), nodes, item.place, label)


def may_name_files(section: str) -> bool:
    """Say whether a section's targets can be read from files."""
    return section not in ("links", "eclipses", "relays", "groups")


def section_keys(section: str) -> dict[str, Key[object]]:
    """Return the keys that an entry of a section may have."""
    keys = keys_of(SECTIONS[section]) | (FILE_KEYS if may_name_files(section) else {})
    if "lat_deg" in keys:
        keys["position"] = _POSITION
    return keys


def site_entry(node: Node) -> Node:
    """Turn the text [NAME=]SITE, as --station takes it, into an entry with a `position`."""
    name, _, position = node.text().rpartition("=")
    cells = {"position": position} | ({"name": name} if name else {})
    return node._replace(value={key: Node(cell, key, node.place) for key, cell in cells.items()})


def _is_site(node: Node) -> bool:
    """Say whether an entry that is only text gives coordinates, and not the name of a file."""
    from aosl.readers.targets.sites import is_coordinates

    # `Path.exists` would raise an error for a name that is too long.
    is_file = os.path.exists(node.folder / node.text())  # noqa: PTH110
    return (
        not is_file
        and not is_remote(node.text())
        and is_coordinates(node.text().rpartition("=")[2])
    )


def _split_position(nodes: Nodes, notices: list[Notice]) -> Nodes:
    """Replace an entry's `position` with the keys that it stands for, such as `lat_deg`."""
    if "position" not in nodes:
        return nodes
    from aosl.readers.targets.sites import split_site

    node = nodes["position"]
    # Without quotes, YAML takes [40.4, -3.7] as a list.
    text = ";".join(item.text() for item in node.items())
    cells = split_site(text, node.place, notices)
    for key in "lat_deg", "lon_deg", "locator", "xyz_km", *cells:
        refuse_together(nodes, "position", key)
    others = {key: other for key, other in nodes.items() if key != "position"}
    return others | {key: Node(cell, key, node.place) for key, cell in cells.items()}


def _known_keys(nodes: Nodes, section: str) -> Nodes:
    """Refuse any unknown key in an entry, and return the keys that have a value."""
    # A key of another kind of target passes here, to be refused later with a better reason than
    # "unknown". A key that only pointings take, such as `elevation_deg`, is more likely a slip for
    # one of this section's, so it is unknown. The exception is `station` on an area, which shows
    # that a pointing was meant.
    foreign = {
        key: TARGET_KEYS[key]
        for key in nodes.keys() & TARGET_KEYS.keys()
        if TARGET_KEYS[key].kinds != POINTINGS or (key == "station" and section in AREAS)
    }
    return known_keys(nodes, section_keys(section) | foreign, section)


def _kind(section: str, is_celestial: bool) -> TargetKind:
    if section in _EARTH_AND_SKY_KINDS:
        on_earth, on_sky = _EARTH_AND_SKY_KINDS[section]
        return on_sky if is_celestial else on_earth
    (kind,) = SECTIONS[section]
    return kind


def _label(section: str, nodes: Nodes, position: int) -> str | None:
    """Return a name for a target that has neither name nor place: its number, shadow or aim."""
    if section in ("groups", "relays"):
        return f"{section.removesuffix('s')} {position}"
    if section == "eclipses":
        return (
            TargetEntry.shadow.parse(nodes["shadow"], "shadow") if "shadow" in nodes else "center"
        )
    if section != "pointings":
        return None
    titles = {"ra_deg": "RA ", "dec_deg": "Dec ", "azimuth_deg": "Az ", "elevation_deg": "El "}
    aim = [title + nodes[key].text() for key, title in titles.items() if key in nodes]
    body = nodes["body"].text().capitalize() if "body" in nodes else ""
    return clean_name(" ".join(aim) or body) or f"pointing {position}"


def _file_pointings(
    beside: Nodes, timezone: str, files: Files, shared_keys: Collection[str]
) -> Iterator[RawTarget]:
    """Yield the pointings in a file. The keys `beside` its name are defaults for every row."""
    from aosl.config.targets.pointing_files import read_pointings

    file, name_field = beside.pop("file"), beside.pop("name_field", None)
    for row in read_pointings(file, name_field, beside, shared_keys, timezone, files):
        yield RawTarget("pointings", "pointing", *row)


def _file_places(section: str, beside: Nodes, files: Files) -> Iterator[RawTarget]:
    """Yield the sites or areas in a file. The keys `beside` its name are defaults for each."""
    from aosl.config.targets.target_files import PlacesFile

    file = PlacesFile(section, beside.pop("file"), beside.pop("name_field", None), files)
    # `frame` moves a map's shapes onto the sky. But if the file has shapes there already, it is
    # only for those, and the others stay on the Earth.
    frame_is_for_all = not any(record.is_on_sky for record in file.records)
    on_earth = {key: node for key, node in beside.items() if key != "frame" or frame_is_for_all}
    for record in file.records:
        is_on_sky = record.is_on_sky
        nodes = overlay(beside if is_on_sky else on_earth, file.nodes(record), [RADII])
        kind = _kind(section, is_on_sky or "frame" in nodes)
        if kind == "celestial_circle" and not is_on_sky:
            renamed = {"lat_deg": "dec_deg", "lon_deg": "ra_deg"}
            nodes = {renamed.get(key, key): node for key, node in nodes.items() if key != "alt_m"}
        yield RawTarget(section, kind, nodes, record.place, file.label(record), record.outline)
