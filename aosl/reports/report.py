"""All that a writer needs to know: a report's rows, what they are about, and how they are set."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, get_args

from aosl.arrays import Columns
from aosl.engine.stats import Stats
from aosl.errors import Notice
from aosl.fields.field import Field
from aosl.model.request import Request
from aosl.scene import Scene

if TYPE_CHECKING:
    from aosl.scheduling.totals import Totals
    from aosl.statistics.coverage import Coverage
    from aosl.tracking.ephemeris import StateRun

Format: TypeAlias = Literal[
    "table", "csv", "json", "jsonl", "xlsx", "parquet", "ics", "html", "geojson", "oem"
]
FORMATS: tuple[Format, ...] = get_args(Format)
ROW_FORMATS: tuple[Format, ...] = ("table", "csv", "json", "jsonl", "xlsx", "parquet")
"""The formats that suit any rows."""
WINDOW_FORMATS: tuple[Format, ...] = (*ROW_FORMATS, "ics", "html", "geojson")
"""The formats that suit windows."""
RECORDS: tuple[Format, ...] = ("csv", "json", "jsonl")
"""The formats in which the text of a row depends on no other row."""
FOR_PEOPLE: tuple[Format, ...] = ("table", "ics", "html")
"""The formats that are read and not parsed, so that their default fields may suit the question."""


class Layout(NamedTuple):
    """What a command's reports hold, and how the writers set them out."""

    command: str  # As it is typed, with any flag that changes the rows.
    key: str  # The rows go under this in JSON. It also names a workbook's sheet.
    formats: tuple[Format, ...]
    fields: Mapping[str, Field]  # All that are on offer.
    spare: tuple[str, ...]  # The defaults that a table holds only if it has room, best first.
    row_noun: str | None  # What a table counts. None where each row adds up many windows.
    footnotes: tuple[str, ...] = ()
    sections: Literal["day", "day and pair", "target"] = "day"  # What a table's rows stand under.
    lists_dropped: bool = False  # The rows include the passes that a schedule has dropped.


class Report(NamedTuple):
    """The rows of a command, and what they are about. There is at least one chunk, drawn once.

    `notices`, `stats` and `coverage` may grow meanwhile: writers read them after the last chunk.
    """

    layout: Layout
    request: Request  # The rows name their satellites and targets by position in it.
    scene: Scene  # What was searched. For coverage, its targets are the cells.
    fields: tuple[Field, ...]
    chunks: Iterable[Columns]
    notices: list[Notice]
    stats: Stats
    why_empty: Callable[[], list[str]]  # Says in sentences why the search found no window.
    remarks: Sequence[str] = ()  # Sentences for the foot of a table or page.
    coverage: "Coverage | None" = None  # The cells behind the rows of `aosl coverage`.
    totals: "Totals | None" = None  # Of a report that lists a schedule.
    rows_text: Iterable[bytes] | None = None  # In place of `chunks`, the rows as they are written.
    ephemeris: "Sequence[StateRun]" = ()  # What an OEM holds in place of the rows.
