"""The size of a pointing's field: the keys that give it, and the columns that are those keys."""

from collections.abc import Collection, Sequence

from aosl.config.syntax.keys import Nodes, or_default
from aosl.config.targets.target_keys import TargetEntry
from aosl.model.targets import Rectangle
from aosl.readers.tables.headers import header_words
from aosl.readers.tables.table import Column

RADIUS, POSITION_ANGLE = "radius_deg", "position_angle_deg"
SIDES = ("width_deg", "height_deg")
SIZES = (RADIUS, *SIDES)


def without_other_shape(defaults: Nodes, own: Collection[str]) -> Nodes:
    """Return the defaults, less the size of the shape that a field with the keys `own` lacks.

    A field with both a radius and sides is cut by both. So a rectangle takes no default radius, and
    a circle no default sides.
    """
    if any(side in own for side in SIDES):
        other: Collection[str] = [RADIUS]
    else:
        other = SIDES if RADIUS in own else []
    return {key: node for key, node in defaults.items() if key not in other}


def read_rectangle(entry: TargetEntry) -> Rectangle | None:
    """Return a pointing's rectangle, or None if its field is round."""
    if entry.width_deg is not None and entry.height_deg is not None:
        return Rectangle(entry.width_deg, entry.height_deg, or_default(entry.position_angle_deg, 0))
    for given, absent in SIDES, SIDES[::-1]:
        if given in entry.nodes:
            raise entry.nodes[given].error(
                f"{given} is given without {absent}",
                "give both sides of a rectangle, or only radius_deg for a circle",
            )
    return None


def judge_rectangle_columns(columns: Sequence[Column], given: Collection[str]) -> list[Column]:
    """Leave unread each column that is titled like a key of a rectangle, but may be something else.

    A "width" may count pixels, and a "Width (arcmin)" may be a galaxy's. So a side needs its key
    as its title. Two sides in any unit of angle will do if one has such a title, or if nothing else
    gives a size. A position angle is read only if there are sides to turn. To replace one that is
    given elsewhere, it needs its key as its title.

    `given` are the keys that the rows get from elsewhere, such as `defaults`.
    """
    headings = [column.heading for column in columns if column.heading]
    with_unit = {heading.key for heading in headings if heading.unit and not heading.remark}
    has_size = any(key in given for key in SIZES) or any(each.key == RADIUS for each in headings)
    has_named_side = any(_is_named(column, side) for column in columns for side in SIDES)
    is_only_size = with_unit.issuperset(SIDES) and (has_named_side or not has_size)

    def is_side(column: Column) -> bool:
        heading = column.heading
        if not heading or heading.key not in SIDES:
            return False
        return _is_named(column, heading.key) or (
            is_only_size and bool(heading.unit) and not heading.remark
        )

    has_sides = any(side in given for side in SIDES) or any(map(is_side, columns))

    def is_doubtful(column: Column) -> bool:
        if not (heading := column.heading):
            return False
        if heading.key == POSITION_ANGLE:
            is_rival = POSITION_ANGLE in given and not _is_named(column, POSITION_ANGLE)
            return not has_sides or bool(heading.remark) or is_rival
        return heading.key in SIDES and not is_side(column)

    return [column._replace(heading=None) if is_doubtful(column) else column for column in columns]


def _is_named(column: Column, key: str) -> bool:
    """Say whether a title is a key, however it is spelt. A unit in brackets is no part of one."""
    return not set("([") & set(column.title) and header_words(column.title) == header_words(key)
