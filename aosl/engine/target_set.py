"""Targets of one kind and view, as the arrays that every task of a fleet is given."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from aosl.arrays import Bools, Floats, Ints, join_rows, take_rows
from aosl.astro.almanac import origin_of
from aosl.conditions.base import Candidates
from aosl.engine.targets import Context, Handler, View, handler_of
from aosl.model.conditions import CAUSES, Cause
from aosl.model.targets import Target, TargetKind
from aosl.prefilter.approaches import ConeIndex
from aosl.search.intervals import IntervalIndex, Intervals

_ALWAYS = np.array([-np.inf]), np.array([np.inf])
_USUAL_PASS_S = 600.0


class TargetSet:
    """Targets of one kind and view, ready to be searched, with the values of one fleet.

    Within a set, targets are counted from zero. Attributes that `Prepared` has are as there.

    Attributes:
        number: Each target's position in the request's `searched_targets`.
        site_km: Each target's place, (3, n), or zero if it is not a site.
        data_rates: Each target's, or None.
        conditions: Only the tests that some target has.
        cones: The index of the bounding cones, or None if the prefilter cannot be used.
        cone_count: How many bounding cones there are. Pointings with equal ones, such as the
            exposures of one telescope, share one.
        open_at_once: About how many of the targets are open during any one pass.
    """

    def __init__(
        self, targets: Mapping[int, Target], view: View, handler: Handler[Any], context: Context
    ) -> None:
        self.almanac = almanac = context.scene.almanac
        self.number, self.view = np.array(list(targets)), view
        prepared = handler.prepare(list(targets.values()), context)
        self.sites, self.links = prepared.sites, prepared.links
        self.fields_of_view = prepared.fields_of_view
        self.data_rates = [target.limit("data_rate_mbps") for target in targets.values()]
        self.site_km = self.sites.position_km if self.sites else np.zeros((3, len(targets)))
        self.conditions = [(cause, one) for cause, one in prepared.conditions if one.applies.any()]
        # No condition sets an edge at which an orbit jumps to its next element set. Such an edge
        # gets the cause of the first condition.
        self._usual_cause: Cause = self.conditions[0][0]

        cones, cone_of = prepared.cones, np.arange(len(targets))
        always = np.array([target.hours is None for target in targets.values()])
        if cones and self.fields_of_view:
            columns = np.nan_to_num(np.vstack([*cones, always]), nan=-1.0)
            _, first, cone_of = np.unique(columns, return_index=True, return_inverse=True, axis=1)
            cones, cone_of = take_rows(cones, first), cone_of.ravel()
        self.cone_count = int(cone_of.max()) + 1
        self.cones: ConeIndex | None = None
        if cones and origin_of(view.frame) == "earth":  # The prefilter knows no other gravity.
            self.cones = ConeIndex(cones, almanac.spin_rad_s("earth") * (view.frame == "earth"))

        self.open_at_once = float(len(targets))
        self._openings: IntervalIndex | None = None
        self._any_open: IntervalIndex | None = None
        if self.fields_of_view or not always.all():
            self._target, start_s, end_s = opening_times(list(targets.values()))
            self._openings = IntervalIndex(Intervals(cone_of[self._target], start_s, end_s))
            self._any_open = IntervalIndex(Intervals(0 * self._target, start_s, end_s).united())
            open_fraction = (end_s - start_s + _USUAL_PASS_S) / (almanac.end_s - almanac.start_s)
            self.open_at_once = float(np.minimum(open_fraction, 1).sum())

    def is_open(self, start_s: Floats, end_s: Floats) -> Bools:
        """Return for each interval whether any of the targets is open in some part of it."""
        if self._any_open is None:
            return np.ones(len(start_s), bool)
        _, parts = self._any_open.overlaps(Intervals(np.zeros(len(start_s), int), start_s, end_s))
        return np.bincount(parts.row, minlength=len(start_s)) > 0

    def candidates(self, piece: Ints, cone: Ints, start_s: Floats, end_s: Floats) -> Candidates:
        """Turn intervals near bounding cones into candidates for the targets of those cones.

        Each is cut to its target's hours, and an edge that the hours set has the cause "time".
        """
        near = Candidates.of(piece, cone, start_s, end_s, self._usual_cause)
        if self._openings is None:
            return near
        opening, parts = self._openings.overlaps(Intervals(cone, start_s, end_s))
        near = near.narrowed(parts)._replace(target=self._target[opening])
        _, opens_s, closes_s = take_rows(self._openings.intervals, opening)
        set_by_hours = np.array([near.start_s == opens_s, near.end_s == closes_s])
        near.cause[set_by_hours] = CAUSES.index("time")
        return near


def opening_times(targets: Sequence[Target]) -> Intervals:
    """Return when targets are open, with their positions as the rows."""
    hours = (_ALWAYS if target.hours is None else target.hours[:2] for target in targets)
    return join_rows([Intervals(np.full(len(a), i), a, b) for i, (a, b) in enumerate(hours)])


def target_sets(context: Context, satellite: int, *, shares_fit: bool) -> tuple[TargetSet, ...]:
    """Return the sets of targets that serve a satellite, and therefore its whole fleet.

    `shares_fit` says that the fleet's orbits are so smooth and near that all sites on the Earth
    can read one fit, each a light time earlier or later, instead of having their own.
    """
    members: dict[tuple[TargetKind, View], dict[int, Target]] = {}
    request = context.scene.request
    only_relays = (
        satellite in request.relay_satellites and not request.satellites[satellite].selected
    )
    for i, target in enumerate(request.searched_targets):
        kind = target.kind
        if only_relays and not (target.is_leg or kind == "satellite"):
            continue
        if (handler := handler_of(kind)) and target.serves_satellite(satellite):
            view = handler.view(target)
            if view.light_time_at and shares_fit and view.frame == "earth":
                view = view._replace(light_time_at=None)
            members.setdefault((kind, view), {})[i] = target.for_satellite(satellite)
    return tuple(
        TargetSet(targets, view, handler, context)
        for (kind, view), targets in members.items()
        if (handler := handler_of(kind))
    )
