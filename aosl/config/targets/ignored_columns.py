"""Warnings about the columns of a file of targets that were not read, but look as if they matter.

Most unread columns, such as an owner or a comment, get no warning. `aosl check` lists them all.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache

from aosl.config.syntax.keys import spelt_keys
from aosl.config.targets.target_keys import SECTIONS, SHARED_KEYS
from aosl.errors import Notice
from aosl.readers.tables.headers import header_words
from aosl.readers.tables.table import Column, ignored_column_notice
from aosl.readers.targets.records import NAME_FIELD
from aosl.readers.text.units import unit_of
from aosl.wording import misspelt

_HEIGHTS = frozenset(("alt", "altitude", "height", "elev", "elevation"))
_QUANTITIES = _HEIGHTS | {"el", "horizon", "az", "azimuth", "range", "distance", "duration"}
_LIMITS = frozenset(("min", "max", "cutoff", "mask"))
_SIZES_AND_LIMITS = frozenset(
    ("radius", "fov", "diameter", "width", "height", "size", "epoch", "equinox", "min", "max")
)
_ROTATION = (
    r"(^| )(pa|(sky|field|cam|fov|inst|tel|obj)pa|pa(deg|sky)|roll|theta|angle)( |$)"
    r"|(^| )(c|de|field|sky|cam)?rot|pos ?ang|position ?ang|orient|sky ?ang"
)
"""What marks the words of a title as a camera's rotation, as in PA, rotSkyPos and CROTA2."""
_OTHER_ANGLE = r"hour|zenith|phase|sun|moon|solar|lunar|paral|pressure"

_NEVER_SUGGESTED = frozenset({"antennas"})
"""Keys that are one letter away from a common column with another meaning, such as "antenna"."""

_GEOMETRIC_UNITS = frozenset({"deg", "km"})
"""A key in one of these units shapes the windows, so it is recognised in any section's file."""


def ignored_column_notices(
    source: str, ignored: Iterable[Column], advise: Callable[[Column], str | None]
) -> Iterator[Notice]:
    """Warn of each ignored column for which `advise` has advice."""
    for column in ignored:
        if advice := advise(column):
            yield ignored_column_notice(source, column, advice)


def pointing_advice(column: Column, *, lacks_angle: bool) -> str | None:
    """Advise on a column of a table of pointings, if it looks like a size, a limit or a rotation.

    A rotation matters only if the table `lacks_angle`: it has rectangles, and no column turns them.
    """
    words = header_words(column.title)
    title = " ".join(words)
    if lacks_angle and re.search(_ROTATION, title) and not re.search(_OTHER_ANGLE, title):
        return "if it turns the field's height from north toward east, call it position_angle_deg"
    if _SIZES_AND_LIMITS.isdisjoint(words):
        return None
    return "if it matters, give it a key's name, such as radius_deg, width_deg or height_deg"


def place_advice(section: str, filled: Collection[str], column: Column) -> str | None:
    """Advise on a column of sites or areas, if it looks like a key, a limit, a height or a track.

    `filled` are the keys for which some target in the file has a value.
    """
    if advice := _misspelt_key_advice(section, column.title):
        return advice
    words = set(header_words(column.title))
    if words & _QUANTITIES and words & _LIMITS:
        return f"it looks like a limit, but not one that is known for {section}"
    if words & _HEIGHTS and section == "stations" and not {"alt_m", "z_km"}.intersection(filled):
        return "if it is meant as alt_m, call it that"
    is_nameless = not {"name", NAME_FIELD}.intersection(filled)
    is_of_sites = section in ("stations", "points", "circles") and len(column.cells) > 1
    if is_nameless and is_of_sites and _could_time_a_track(column, has_ids="id" in filled):
        return (
            "each row is taken as a fixed site that is there at all times, but with times and "
            "no names, this looks like the track of a vehicle; if it is not, name the sites"
        )
    return None


def _could_time_a_track(column: Column, *, has_ids: bool) -> bool:
    """Say whether a column could hold the times at which a vehicle was at each row's place."""
    from aosl.readers.tables.time_titles import speaks_of_the_clock
    from aosl.readers.tables.values import TIMES, holding_of, sample_of, unix_time_s

    holding = holding_of(column.cells, column.title)
    if holding == "unix" and not speaks_of_the_clock(column.title):
        # A frequency in hertz may be as large as a Unix time, but is a round number.
        numbers = [float(cell) for cell in sample_of(column.cells) if cell.isdecimal()]
        return not numbers or any(unix_time_s(number) % 10_000 for number in numbers)
    # Sites that have ids often have the date on which each was built.
    return holding in (TIMES - {"date"} if has_ids else TIMES)


def _misspelt_key_advice(section: str, title: str) -> str | None:
    """Advise on a title that is nearly the spelling of a key, or is a key of another section."""
    meanings = _meanings(section)
    for spelling in misspelt(title, meanings)[:1]:
        key = meanings[spelling]
        if SHARED_KEYS[key].kinds & SECTIONS[section]:
            return f"if it is meant as {key}, call it that"
        if spelling == key:
            return f"it is not for {section}"
    return None


@cache
def _meanings(section: str) -> dict[str, str]:
    """Return the spellings with which an ignored title is compared, and the key of each."""
    kinds = SECTIONS[section]
    return spelt_keys(
        {
            key: declared
            for key, declared in SHARED_KEYS.items()
            if key not in _NEVER_SUGGESTED
            and declared.column != "never"
            and (declared.kinds & kinds or unit_of(key) in _GEOMETRIC_UNITS)
        }
    )
