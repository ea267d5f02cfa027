"""The windows of groups, relays among them, made from their members' as those stream by."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import TypeAlias

import numpy as np

from aosl.arrays import Columns, Ints, ragged_range
from aosl.astro.timescales import to_ms
from aosl.chunks import concatenate, row_count, take
from aosl.engine.arcs import SEAM_S
from aosl.engine.contacts import JOINS, MEASURES, joined, pair_key
from aosl.engine.target_set import opening_times
from aosl.model.conditions import CAUSES
from aosl.model.targets import Group, Link, Target
from aosl.search.intervals import IntervalIndex, Intervals

Slabs: TypeAlias = Iterator[tuple[list[Columns], float]]
"""Windows in any order, and a time before which no later ones open."""


def generations(targets: Sequence[Target]) -> Iterator[dict[int, Group]]:
    """Yield the groups by their positions, each after any groups that are among its members."""
    groups = {i: target for i, target in enumerate(targets) if isinstance(target, Group)}
    sorter = TopologicalSorter({i: groups.keys() & set(one.members) for i, one in groups.items()})
    sorter.prepare()
    while ready := sorted(sorter.get_ready()):
        yield {i: groups[i] for i in ready}
        sorter.done(*ready)


def with_groups(
    slabs: Slabs,
    groups: Mapping[int, Group],
    targets: Sequence[Target],
    end_s: float,
    finish: Callable[[Columns], Columns],
) -> Slabs:
    """Add the groups' windows, once `finish` has been through them.

    A group's window is known only when it has closed, and all that open after it wait until then.
    """
    quorum = _Quorum(groups, targets)
    active, unfinished, waiting = list[Columns](), list[Columns](), list[Columns]()
    known_s = released_s = -np.inf
    lasting = np.empty(0, np.int64)  # The pairs whose window runs to the span's end, and is out.
    for slab, now_known_s in slabs:
        members = concatenate([*active, *map(quorum.as_members, slab)])
        parts = quorum.windows(members)
        fresh = (parts["los"] > known_s) & (parts["aos"] < now_known_s)
        parts = take(
            parts, fresh & ~np.isin(pair_key(parts["satellite"], parts["target"]), lasting)
        )
        parts["aos"] = np.maximum(parts["aos"], known_s)
        windows = joined(concatenate([*unfinished, parts]))

        known_s, lasts = now_known_s, windows["los"] >= end_s - SEAM_S
        is_open = (windows["los"] >= known_s - SEAM_S) & ~lasts
        lasting = np.append(lasting, pair_key(windows["satellite"], windows["target"])[lasts])
        active, unfinished = [take(members, members["los"] > known_s)], [take(windows, is_open)]
        unfinished[0]["los"] = np.minimum(unfinished[0]["los"], known_s)

        waiting += [*slab, finish(take(windows, ~is_open))]
        if (until_s := float(unfinished[0]["aos"].min(initial=known_s))) > released_s:
            held, released_s = concatenate(waiting), until_s
            waiting = [take(held, held["aos"] >= until_s)]
            yield [take(held, held["aos"] < until_s)], until_s


class _Quorum:
    """Some groups as arrays, which count the members that each satellite is in contact with."""

    def __init__(self, groups: Mapping[int, Group], targets: Sequence[Target]) -> None:
        self._groups, self._number = list(groups.values()), np.array(list(groups))
        pairs = sorted((member, i) for i, one in groups.items() for member in set(one.members))
        self._member, self._group = np.array(pairs).T
        self._at_least = np.array([group.at_least for group in self._groups])
        self._openings = IntervalIndex(opening_times(self._groups))
        self._is_leg = np.array([target.is_leg for target in targets])
        self._far_end = np.array([t.to if isinstance(t, Link) else -1 for t in targets])

    def as_members(self, windows: Columns) -> Columns:
        """Return each window once for each group that its target is in, as that group's.

        The column `member` keeps its own target.
        """
        first, stop = (self._member.searchsorted(windows["target"], s) for s in ("left", "right"))
        row, k = ragged_range(stop - first)
        contacts = {name: column for name, column in windows.items() if name in JOINS}
        own = {"target": self._group[first[row] + k], "member": windows["target"][row]}
        return take(contacts, row) | own

    def windows(self, members: Columns) -> Columns:
        """Return the windows of the groups, from those of their members."""
        member = members["member"]
        members = {name: column for name, column in members.items() if name != "member"}
        if (is_leg := self._is_leg[member]).any():
            relayed = self._relayed(take(members, is_leg), self._far_end[member[is_leg]])
            members = concatenate([take(members, ~is_leg), relayed])
        windows = self._enough(members)
        return self._within_hours(take(windows, self._serves(windows)))

    def _relayed(self, legs: Columns, far_end: Ints) -> Columns:
        """Return the parts of the links in which some station of their relay sees their far end."""
        is_link = far_end >= 0
        links, seen = take(legs, is_link), self._enough(take(legs, ~is_link))
        keys = (
            pair_key(far_end[is_link], links["target"]),
            pair_key(seen["satellite"], seen["target"]),
        )
        link_row, seen_row = np.split(
            np.unique(np.concatenate(keys), return_inverse=True)[1], [len(keys[0])]
        )
        index = IntervalIndex(Intervals(seen_row, seen["aos"], seen["los"]))
        which, parts = index.overlaps(Intervals(link_row, links["aos"], links["los"]))
        links, seen = take(links, parts.row), take(seen, which)
        for edge, is_stations in (
            ("aos", seen["aos"] > links["aos"]),
            ("los", seen["los"] < links["los"]),
        ):
            for name in edge, f"{edge}_clipped", f"{edge}_cause":
                links[name] = np.where(is_stations, seen[name], links[name])
        return take(links, links["aos"] < links["los"])

    def _enough(self, members: Columns) -> Columns:
        """Return when enough members are in contact. Each edge is one of a member's."""
        count = row_count(members)
        key = np.tile(pair_key(members["satellite"], members["target"]), 2)
        # At one instant, windows close before others open.
        order = np.lexsort((to_ms(np.concatenate([members["los"], members["aos"]])), key))
        opens, row = order >= count, order % max(count, 1)
        group = self._number.searchsorted(members["target"][row])
        spare = np.cumsum(np.where(opens, 1, -1)) - self._at_least[group]
        first, last = row[opens & (spare == 0)], row[~opens & (spare == -1)]
        return {
            name: np.full(len(first), np.nan)
            if name in MEASURES
            else column[last if JOINS[name] == "last" else first]
            for name, column in members.items()
        }

    def _serves(self, windows: Columns) -> Ints:
        served = np.ones(row_count(windows), bool)
        for number, group in zip(self._number, self._groups, strict=True):
            if group.serves is not None:
                served &= (windows["target"] != number) | np.isin(
                    windows["satellite"], [*group.serves]
                )
        return np.flatnonzero(served)

    def _within_hours(self, windows: Columns) -> Columns:
        group = self._number.searchsorted(windows["target"])
        _, parts = self._openings.overlaps(Intervals(group, windows["aos"], windows["los"]))
        windows = take(windows, parts.row)
        for edge, time_s in ("aos", parts.start_s.round(3)), ("los", parts.end_s.round(3)):
            cut, windows[edge] = time_s != windows[edge], time_s
            windows[f"{edge}_clipped"][cut], windows[f"{edge}_cause"][cut] = (
                False,
                CAUSES.index("time"),
            )
        return windows
