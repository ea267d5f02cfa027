"""`--at-least`, which `summary` and `coverage` share."""

from aosl.config.syntax.node import Node
from aosl.config.syntax.parsers import count
from aosl.model.request import Request
from aosl.model.targets import Link
from aosl.wording import counted


def read_at_least(node: Node | None, request: Request) -> int:
    """Return how many satellites must be in view at once. If none is given, that is 1.

    Raises InputError if the run does not have so many.
    """
    if node is None or node.value is None:
        return 1
    at_least = count(node, "at_least")
    satellites = {index for index, each in enumerate(request.satellites) if each.selected}
    satellites.update(*(each.sources for each in request.targets if isinstance(each, Link)))
    if at_least > len(satellites):
        raise node.error(
            f"{at_least:,} satellites cannot be in view at once, "
            f"as the run has only {counted(len(satellites), 'satellite')}",
            f"give {len(satellites)} or fewer, or select more satellites",
        )
    return at_least
