"""The parts of a schedule in which antennas or stations are coupled, and in conflict."""

import numpy as np

from aosl.arrays import Ints
from aosl.planning.bookings import Bookings


def coupled_groups(bookings: Bookings) -> list[Bookings]:
    """Return, smallest first, the independent groups that one antenna's method cannot settle."""
    # A run is a longest series of clashes in which each shares a booking with the next.
    ends_run = bookings._replace(stop=bookings.stop - 1).load() == 0
    run_of_clash: Ints = np.cumsum(ends_run) - ends_run
    run = run_of_clash[bookings.first]
    by_row = np.argsort(bookings.row, kind="stable")
    twice = np.flatnonzero(np.diff(bookings.row[by_row]) == 0)
    group = _components(len(run_of_clash), run[by_row[twice]], run[by_row[twice + 1]])[run]

    coupled = np.append(group[by_row[twice]], group[bookings.capacity[bookings.first] > 1])
    members = np.flatnonzero(np.isin(group, coupled))
    members = members[np.argsort(group[members], kind="stable")]
    groups = np.split(members, np.flatnonzero(np.diff(group[members])) + 1)
    return [bookings.select(group).compact() for group in sorted(groups, key=len) if len(group)]


def _components(count: int, a: Ints, b: Ints) -> Ints:
    """Return, for each node of a graph with edges from `a` to `b`, the lowest node it reaches."""
    root = np.arange(count)
    while (root[a] != root[b]).any():
        np.minimum.at(root, np.maximum(root[a], root[b]), np.minimum(root[a], root[b]))
        while (root != root[root]).any():
            root = root[root]
    return root
