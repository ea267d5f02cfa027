"""What a reader finds in a file of targets.

Values stay text and outlines stay unbuilt until a target is selected, so that a fault in one
that is not wanted does no harm.
"""

from collections.abc import Callable
from typing import NamedTuple

from aosl.errors import Place
from aosl.inputs.headers import Spellings
from aosl.model.targets import Outline

NAME_FIELD = "name_field"
"""The key under which a reader looks for a column that the user chose for names."""


class Wanted(NamedTuple):
    """What the caller is looking for: sites or outlines, and the columns that it knows."""

    outlines: bool
    columns: Spellings


class Record(NamedTuple):
    """One target: its cells by key, and its position among the file's targets, from 1."""

    cells: dict[str, str]
    place: Place
    position: int
    outline: Callable[[], Outline] | None = None
    is_celestial: bool = False


class TargetFile(NamedTuple):
    format: str
    records: list[Record]
    ignored_columns: tuple[str, ...] = ()
