"""The quantities that are measured over intervals of contact, such as the highest elevation.

An extreme is located, not sampled: it lies at an end of the interval, or where a rate is zero.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np

from aosl.arrays import Floats, Ints, highest, join_rows, norm, take_rows
from aosl.conditions.base import Candidates, Trajectories
from aosl.model.targets import DataRate, Link
from aosl.observer.look import look_angles, to_local, wrap_azimuth_deg
from aosl.observer.sites import Sites
from aosl.search.crossings import crossings, where_met
from aosl.search.intervals import Intervals
from aosl.search.margins import ClosingRate, ConeMargin, ElevationRate, LineOfSight, pack_cones

if TYPE_CHECKING:
    from aosl.observer.fields_of_view import FieldsOfView

# A maximum this close to a minimum is a ripple far below the reported digits.
_RESOLUTION_S = 0.5
GB_PER_MEGABIT = 1 / 8000

Moment: TypeAlias = Literal["start", "peak", "end"]


class MeasuredTargets(Protocol):
    """What measuring needs to know of a set of targets of one kind."""

    @property
    def sites(self) -> Sites | None: ...
    @property
    def fields_of_view(self) -> FieldsOfView | None: ...
    @property
    def links(self) -> Sequence[Link]: ...
    @property
    def data_rates(self) -> Sequence[DataRate | None]: ...


class _Looks(NamedTuple):
    """Geometric look angles at some times, and which of them is each part's start, peak and end."""

    time_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats
    at: dict[Moment, slice | Ints]


class Measurements:
    """The quantities of some parts of windows, with one value for each part.

    Each is computed when first asked for. One that does not apply to the kind of target is NaN.
    """

    def __init__(
        self, targets: MeasuredTargets, trajectories: Trajectories, parts: Candidates
    ) -> None:
        self._targets, self._trajectories, self._parts = targets, trajectories, parts

    def azimuth_deg(self, moment: Moment) -> Floats:
        looks = self._looks
        return looks.azimuth_deg[looks.at[moment]] if looks else self._nulls()

    def elevation_deg(self, moment: Moment) -> Floats:
        """Return the elevation, with refraction at the sites that ask for it."""
        looks, sites = self._looks, self._targets.sites
        if not (looks and sites):
            return self._nulls()
        at = looks.at[moment]
        return sites.apparent_deg(self._parts.target, looks.elevation_deg[at], looks.range_km[at])

    @property
    def peak_time_s(self) -> Floats:
        """When the elevation is highest."""
        looks = self._looks
        return looks.time_s[looks.at["peak"]] if looks else self._nulls()

    @property
    def least_range_km(self) -> Floats:
        """The least distance from a site, or between the ends of a link."""
        if not (self._targets.sites or self._targets.links):
            return self._nulls()
        line, piece, intervals = self._line, self._parts.piece, self._parts.intervals
        minima = crossings(ClosingRate(line), intervals, falling_only=True, within_s=_RESOLUTION_S)
        least_km = np.full(len(piece), np.inf)
        for row, time_s in (intervals.starts, minima, intervals.ends):
            range_km = norm(self._trajectories.sight.at(piece[row], time_s) - line.site_km[:, row])
            np.minimum.at(least_km, row, range_km)
        return least_km

    @property
    def data_gb(self) -> Floats:
        """The data rate summed over the time. It is NaN at a target without a rate."""
        has_rate = np.array([rate is not None for rate in self._targets.data_rates])
        data_gb = np.where(has_rate[self._parts.target], 0.0, np.nan)
        for (row, start_s, end_s), rise_mbps in self.rate_steps():
            np.add.at(data_gb, row, (end_s - start_s) * rise_mbps * GB_PER_MEGABIT)
        return data_gb

    def rate_steps(self) -> Iterator[tuple[Intervals, Floats]]:
        """Yield for each step of the rate tables when the parts are above it, and what it adds.

        The rate at any instant is the sum of what is added by the intervals that hold it.
        """
        rates, sites, parts = self._targets.data_rates, self._targets.sites, self._parts
        depth = max(len(rate.mbps) if rate else 0 for rate in rates)
        from_deg, rise_mbps = np.full((2, depth, len(rates)), np.nan)
        for target, rate in enumerate(rates):
            if rate:
                from_deg[: len(rate.mbps), target] = rate.elevation_deg
                rise_mbps[: len(rate.mbps), target] = np.diff(rate.mbps, prepend=0)
        for step in range(depth):
            assert sites, "only a station has a rate"
            apex_km, ray_rad = sites.elevation_cones(from_deg[step])
            cones = pack_cones(sites.up, np.sin(ray_rad), apex_km, 0.0, np.pi / 2 - ray_rad)
            margin = ConeMargin(self._trajectories.sight, parts.piece, cones[:, parts.target])
            own_deg = from_deg[step, parts.target]
            searched = where_met(margin, take_rows(parts.intervals, own_deg > -90))
            above = join_rows([searched, take_rows(parts.intervals, own_deg == -90)])
            yield above, rise_mbps[step, parts.target[above.row]]

    @cached_property
    def closest_approach(self) -> tuple[Floats, Floats]:
        """The least angle in degrees from a pointing's centre, and its time."""
        if not self._targets.fields_of_view:
            return self._nulls(), self._nulls()
        from aosl.conditions.pointing import least_separation

        return least_separation(self._targets.fields_of_view, self._trajectories, self._parts)

    @property
    def closest_elevation_deg(self) -> Floats:
        """The elevation at the closest approach to a pointing's centre, with any refraction."""
        if not (fields := self._targets.fields_of_view):
            return self._nulls()
        site, (_, time_s) = self._parts.target, self.closest_approach
        position_km = self._trajectories.sight.at(self._parts.piece, time_s)
        _, elevation_deg, range_km, _ = look_angles(fields.sites.local_km(site, position_km))
        return fields.sites.apparent_deg(site, elevation_deg, range_km)

    @cached_property
    def _looks(self) -> _Looks | None:
        """The look angles at both ends of each part, and at each maximum of elevation within it."""
        if not (sites := self._targets.sites):
            return None
        parts = self._parts
        count, intervals = len(parts.target), parts.intervals
        line, own = self._line, intervals.row
        rate = ElevationRate(line, sites.up.take(parts.target, axis=1))
        # The curve is evaluated once at each end, for the search of maxima and for the angles.
        first, last = line.motion(own, intervals.start_s), line.motion(own, intervals.end_s)
        ends = rate.of_motion(own, first), rate.of_motion(own, last)
        maxima = crossings(rate, intervals, falling_only=True, within_s=_RESOLUTION_S, ends=ends)
        row, time_s = join_rows([intervals.starts, intervals.ends, maxima])
        at_maxima_km = line.curves.at(line.piece.take(maxima.row), maxima.time_s)
        at_maxima_km -= line.site_km.take(maxima.row, axis=1)
        line_km = np.concatenate([first[0], last[0], at_maxima_km], axis=1)
        azimuth_deg, elevation_deg, range_km, _ = look_angles(
            to_local(sites.axes.take(parts.target.take(row), axis=2), line_km)
        )
        at: dict[Moment, slice | Ints] = {
            "start": slice(count),
            "end": slice(count, 2 * count),
            "peak": highest(elevation_deg, row, count),
        }
        return _Looks(time_s, wrap_azimuth_deg(azimuth_deg), elevation_deg, range_km, at)

    @property
    def _line(self) -> LineOfSight:
        site_km = self._trajectories.site_km.take(self._parts.target, axis=1)
        return LineOfSight(self._trajectories.sight, self._parts.piece, site_km)

    def _nulls(self) -> Floats:
        return np.full(len(self._parts.piece), np.nan)
