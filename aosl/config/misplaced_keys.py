"""Where a key belongs, for the error about one that was written in the wrong part of a config.

This needs every key table, so it is imported only once such an error has been raised.
"""

from aosl.config.bodies import BodyEntry, EllipsoidEntry
from aosl.config.orbits import orbit_keys
from aosl.config.schedule import NEED_KEYS, SCHEDULE_KEYS
from aosl.config.settings import TOP_KEYS, OutputEntry
from aosl.config.syntax.keys import KeyTable, UnknownKeyError, without_unit
from aosl.config.targets.equipment_keys import RadioEntry, RotatorEntry
from aosl.config.targets.hours import HOURS_KEYS
from aosl.config.targets.target_keys import TARGET_KEYS, describe
from aosl.errors import InputError
from aosl.wording import either

_MOST_PLACES = 2


def with_rightful_place(error: UnknownKeyError) -> InputError:
    """Return the error, with a fix that says where its key belongs if another table has it."""
    found = [
        (key, where or f"in the entries of {describe(declared.kinds)}")
        for where, keys in _tables()
        for key, declared in keys.items()
        if error.key in (key, without_unit(key))
    ]
    if not found:
        return InputError(error.cause, error.fix, error.place)
    key = found[0][0]
    places = [where for other, where in found if other == key][:_MOST_PLACES]
    fix = f"{key} belongs {either(places)}"
    return InputError(error.cause, f"{error.fix} {fix}" if error.has_match else fix, error.place)


def _tables() -> list[tuple[str, KeyTable]]:
    """Return each key table with its place in words, the likeliest to be meant first.

    The keys of targets have no one place: each goes with the kinds of target that take it.
    """
    return [
        ("at the top level", TOP_KEYS),
        ("", TARGET_KEYS),
        ("under `schedule`", SCHEDULE_KEYS),
        ("under a satellite pattern in `schedule.needs`", NEED_KEYS),
        ("under `output`", OutputEntry.KEYS),
        ("in an entry of `orbits`", orbit_keys()),
        ("under a station's `rotator`", RotatorEntry.KEYS),
        ("under a station's `radio`", RadioEntry.KEYS),
        ("in an entry of `during` or `not_during`", HOURS_KEYS),
        ("in an entry of `bodies`", BodyEntry.KEYS),
        ("under `ellipsoid`", EllipsoidEntry.KEYS),
    ]
