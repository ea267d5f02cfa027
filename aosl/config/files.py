"""Opening the files that a config names, and keeping the list of them for `aosl check`."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from aosl.config.syntax.keys import Nodes
from aosl.config.syntax.node import Node
from aosl.errors import InputError, Notice, Place
from aosl.readers.sources.source import Source, read_source

if TYPE_CHECKING:
    from aosl.readers.tables.headers import Vocabulary
    from aosl.readers.tables.table import Row, Table
    from aosl.readers.tables.time_titles import TimesVocabulary
    from aosl.readers.tables.times import TimedTable

T = TypeVar("T")


class FileRead(NamedTuple):
    """What `aosl check` says of one file. `count` is its number of satellites, targets or rows."""

    name: str
    format: str
    count: int  # type: ignore[assignment]
    ignored_columns: tuple[str, ...] = ()


class Files:
    """Opens the files of one config. `read` lists them, and `notices` collects their warnings."""

    def __init__(self, notices: list[Notice], *, offline: bool) -> None:
        self.notices, self.offline = notices, offline
        self.read: list[FileRead] = []
        self._nameless: list[tuple[TimedTable, str]] = []

    def open(self, node: Node, reader: Callable[[Source, list[Notice]], T]) -> tuple[Source, T]:
        """Return the file or URL that `node` names, and what `reader` finds in it."""
        if node.content is not None:
            source = Source(node.text(), node.content)
            return source, reader(source, self.notices)
        # A download is read before it may enter the cache. Keep the result, to read it only once.
        verified: list[tuple[Source, T, list[Notice]]] = []

        def verify(download: Source) -> None:
            notices: list[Notice] = []
            verified.append((download, reader(download, notices), notices))

        source = read_source(
            file_name(node),
            base=node.folder,
            place=node.place,
            offline=self.offline,
            notices=self.notices,
            verify=verify,
        )
        for download, found, notices in verified:
            if download == source:
                self.notices += notices
                return source, found
        return source, reader(source, self.notices)

    def table(self, node: Node, vocabulary: "Vocabulary", subject: str, example: str) -> "Table":
        """Read the table that `node` names, and add it to the list.

        Messages call it a table of `subject`, and show `example` as a header that would do.
        """
        source, table = self.open(node, partial(require_table, vocabulary, subject, example))
        self.list_table(source, table, subject)
        return table

    def list_table(self, source: Source, table: "Table", subject: str) -> None:
        """Add a table to the list of the files that were read."""
        from aosl.readers.tables.table import titles_of

        count, ignored = len(table.filled_rows), titles_of(table.ignored)
        self.read.append(FileRead(source.name, f"table of {subject}", count, ignored))

    def timed_table(
        self,
        node: Node,
        vocabulary: "TimesVocabulary",
        subject: str,
        example: str,
        timezone: str,
        given: Collection[str] = (),
    ) -> "TimedTable":
        """Read a table of times, as `table` reads any. `read_timed_table` explains the rest."""
        from aosl.readers.tables.times import read_timed_table

        table = self.table(node, vocabulary, subject, example)
        timed = read_timed_table(table, timezone, self.notices, given=given)
        unread = tuple(column.title for column in timed.unread if column.title)
        self.read[-1] = self.read[-1]._replace(count=len(timed.rows), ignored_columns=unread)
        return timed

    def may_name(self, table: "TimedTable", key: str) -> None:
        """Note a table that has no column for `key`, which is "target" or "station".

        Once the targets are known, `name_notices` looks for their names in its unread columns.
        """
        if key not in table.keys:
            self._nameless.append((table, key))

    def name_notices(self, knows: Callable[[str, str], bool]) -> Iterator[Notice]:
        """Warn of each unread column that names targets. `knows(key, name)` says if one does."""
        for table, key in self._nameless:
            from aosl.config.unread_names import unread_name_notices

            yield from unread_name_notices(table, key, partial(knows, key))


def row_nodes(row: "Row") -> Nodes:
    """Return a table's row as the keys of an entry, to be parsed as if it were in the config."""
    return {key: Node(cell, key, row.place) for key, cell in row.cells.items()}


def file_name(node: Node) -> str:
    """Return the path or URL in a node, or refuse a node that is not such text."""
    if not isinstance(node.value, str) or not node.text():
        raise node.wrong_form("the name of a file", "name one, in quotes if it has brackets")
    return node.text()


def require_table(
    vocabulary: "Vocabulary", subject: str, example: str, source: Source, notices: list[Notice]
) -> "Table":
    """Return the table in a source. Raises InputError if no header names its columns."""
    from aosl.readers.tables.read import read_table

    if table := read_table(source, vocabulary, notices):
        return table
    cause = f"this is not a table of {subject}: no header names its columns"
    raise InputError(cause, f"start it with a row such as {example}", Place(source.name))
