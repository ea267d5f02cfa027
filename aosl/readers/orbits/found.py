"""What a reader finds in a file."""

from typing import NamedTuple

from aosl.model.satellites import Satellite


class OrbitFile(NamedTuple):
    """A source's name, its format, and the satellites in it."""

    name: str
    format: str
    satellites: list[Satellite]
    ignored_columns: tuple[str, ...] = ()
