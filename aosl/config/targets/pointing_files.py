"""Reading a table of pointings, such as an observing log or a survey's list of visits."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from aosl.config.files import Files, row_nodes
from aosl.config.periods import PERIOD_ENDS, PERIOD_KEYS, parse_timezone
from aosl.config.syntax.keys import Nodes, overlay
from aosl.config.syntax.node import Node
from aosl.config.targets.field_sizes import (
    POSITION_ANGLE,
    RADIUS,
    SIDES,
    judge_rectangle_columns,
    without_other_shape,
)
from aosl.config.targets.ignored_columns import ignored_column_notices, pointing_advice
from aosl.config.targets.sky_titles import sky_pairs
from aosl.config.targets.target_files import check_name_field, with_chosen_name, with_name_field
from aosl.config.targets.target_keys import POINTINGS, TARGET_KEYS, keys_of
from aosl.errors import InputError, Notice, Place
from aosl.readers.sources.source import file_stem
from aosl.readers.tables.headers import Heading, Spellings, is_understood, title_words
from aosl.readers.tables.table import Column, ignored_column_notice, titles_of
from aosl.readers.tables.time_titles import TimesVocabulary
from aosl.readers.tables.values import all_between, counts_rows, sample_of
from aosl.readers.text.units import unit_name
from aosl.wording import either, quote

if TYPE_CHECKING:
    from aosl.readers.tables.times import TimedTable

_SPELLINGS: Spellings = {
    "name": ("field", "field_name", "pointing", "object", "target", "label", "title"),
    "id": (*TARGET_KEYS["id"].spellings.split(), "observation_id", "obs_id", "visit_id"),
    "station": ("site", "observatory", "station_name", "site_name"),
    "radius_deg": ("field_radius", "fov_radius"),
    "min_elevation_deg": (),  # Here "elevation" and "el" say where the telescope points.
}
"""The keys that a table of pointings spells differently from a table of sites."""

_SKY_KEYS = ("ra_deg", "dec_deg")
_RECTANGLE_KEYS = (*SIDES, POSITION_ANGLE)
_ANGLE_UNITS = ("deg", "rad", "h", "arcmin", "arcsec")
_FRAME_BY_YEAR = {"1950": "B1950", "1950.0": "B1950", "2000": "J2000", "2000.0": "J2000"}
_EQUINOX_FIX = "give J2000 in columns ra and dec, or B1950 in those with `frame: M50`"
_ZERO_LENGTH = r"[0:]*0([.,]0*)? ?[a-z]*"


class _PointingVocabulary(TimesVocabulary):
    """The titles of a table of pointings, in which RA and Dec may share some further word.

    `given` are the keys that its rows get from elsewhere, such as `defaults`.
    """

    def __init__(self, spellings: Spellings, given: Collection[str]) -> None:
        super().__init__(spellings)
        self._given = given

    def headings(self, cells: Sequence[str]) -> list[Heading | None]:
        headings = self._with_sky_pair(cells)
        if any(h and h.key not in _RECTANGLE_KEYS for h in headings):
            return headings
        # A line of a camera's settings, such as "width,4096", must not pass for the header.
        return [None if h and h.key in _RECTANGLE_KEYS and not h.unit else h for h in headings]

    def _with_sky_pair(self, cells: Sequence[str]) -> list[Heading | None]:
        headings = super().headings(cells)
        if any(heading and heading.key in _SKY_KEYS for heading in headings):
            return headings
        # Each program has its own word, as in fieldRA, OBJCTRA and ra_center.
        usable = [pair for pair in sky_pairs(cells) if not pair.has_other_equinox]
        if len(usable) == 1:
            for position, name in (usable[0].ra, "ra"), (usable[0].dec, "dec"):
                words, aside = title_words(cells[position])
                units = [word for word in words if unit_name(word) in _ANGLE_UNITS]
                headings[position] = self.heading_of([name], units + aside)
        return headings

    def judged(self, columns: Sequence[Column], header: Place) -> list[Column]:
        """Also leave unread a camera's counts of frames and pixels. Refuse remarks on RA or Dec."""
        judged = judge_rectangle_columns(super().judged(columns, header), self._given)
        for position, (title, heading, cells, _) in enumerate(judged):
            if heading and heading.key in _SKY_KEYS and not is_understood(heading):
                cause = f"the column {quote(title)} is marked {quote(heading.remark)}"
                raise InputError(f"{cause}, which is not understood", _EQUINOX_FIX, header)
            if heading and heading.key == "frame" and _counts_frames(cells):
                judged[position] = judged[position]._replace(heading=None)
        return judged


def _counts_frames(cells: Collection[str]) -> bool:
    """Say whether a column "frame" has a camera's numbers, and not the years of equinoxes."""
    is_whole = all(map(str.isdigit, sample_of(cells)))
    return is_whole and (counts_rows(cells) or not all_between(cells, 1850, 2100))


def read_pointings(
    file: Node,
    name_field: Node | None,
    beside: Nodes,
    shared_keys: Collection[str],
    timezone: str,
    files: Files,
) -> Iterator[tuple[Nodes, Place, str]]:
    """Yield each row of a table of pointings: its keys, its place, and a fallback name.

    `beside` are the other keys of the entry that names the file, and are defaults for each row.
    `shared_keys` are those that the config's `defaults` and flags give.
    """
    usual = {
        name: key.spellings.split()
        for name, key in keys_of(POINTINGS).items()
        if key.column != "never" and name not in PERIOD_KEYS
    }
    given = {*beside, *shared_keys}
    vocabulary = _PointingVocabulary(with_name_field({**usual, **_SPELLINGS}, name_field), given)
    zone = parse_timezone(beside["timezone"], "timezone") if "timezone" in beside else timezone
    example = "name,ra_deg,dec_deg,start,duration_s"
    table = files.timed_table(file, vocabulary, "pointings", example, zone, given=beside)
    source = table.header.source
    if not table.rows:
        raise InputError("the file holds no pointings", "add some to it", table.header)
    check_name_field(name_field, source, table.keys, titles_of(table.unread))
    keys = {*given, *table.keys}
    lacks_angle = not keys.isdisjoint(SIDES) and POSITION_ANGLE not in table.keys
    advise = partial(pointing_advice, lacks_angle=lacks_angle)
    files.notices += ignored_column_notices(source, table.unread, advise)
    files.may_name(table, "station")
    if "ra_deg" not in table.keys:
        files.notices += _unread_pair_notices(table)
    instants, unused = [], set(beside)
    for position, row in enumerate(table.rows, 1):
        if re.fullmatch(_ZERO_LENGTH, row.cells.get("duration_s", "")):  # Such as a bias frame.
            instants.append(row.place)
            continue
        nodes = with_chosen_name(row_nodes(row))
        if "ra_deg" in nodes and "dec_deg" in nodes:  # A log also says where that was in the sky.
            nodes = {k: v for k, v in nodes.items() if k not in ("azimuth_deg", "elevation_deg")}
        if frame := _FRAME_BY_YEAR.get(row.cells.get("frame", "")):
            nodes["frame"] = nodes["frame"]._replace(value=frame)
        defaults = without_other_shape(beside, nodes)
        unused -= defaults.keys()
        yield overlay(defaults, nodes, [PERIOD_ENDS]), row.place, f"{file_stem(source)} {position}"
    if len(instants) == len(table.rows):
        raise InputError("every exposure has a length of 0", "give their lengths", instants[0])
    if instants:
        count = f"{len(instants):,} of {len(table.rows):,} rows"
        message = f"{instants[0]}: exposures with a length of 0 are left out ({count})"
        files.notices.append(Notice("skipped_record", message))
    if unused:
        files.notices.append(_unused_size_notice(beside, unused))


def _unused_size_notice(beside: Nodes, unused: Collection[str]) -> Notice:
    """Warn of a size beside the file that no row takes, as each has a field of the other shape."""
    keys = [key for key in beside if key in unused]
    shape = "rectangle" if RADIUS in keys else "circle"
    message = (
        f"{beside[keys[0]].place}: no row takes {either(keys)}, as each has its own {shape}; "
        "to have both hold, give both in columns"
    )
    return Notice("unused_key", message)


def _unread_pair_notices(table: "TimedTable") -> list[Notice]:
    """Refuse pairs of RA and Dec of which none could be chosen. Beside Alt/Az, only warn."""
    pairs = sky_pairs(titles_of(table.unread))
    columns = [table.unread[pair.ra] for pair in pairs]
    if all(pair.has_other_equinox for pair in pairs):
        cause, fix = "seems not to be in J2000", _EQUINOX_FIX
    else:
        cause, fix = "could be the field's centre", "call the pair that is meant ra and dec"
    if pairs and {"azimuth_deg", "body"}.isdisjoint(table.keys):
        titles = either(quote(column.title) for column in columns)
        raise InputError(f"the column {titles} {cause}", fix, table.header)
    advice = f"if it gives the field's centre, {_EQUINOX_FIX}"
    return [ignored_column_notice(table.header.source, column, advice) for column in columns]
