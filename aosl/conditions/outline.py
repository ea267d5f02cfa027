"""Being over a polygon, within its swath, or between a prism's walls."""

from collections.abc import Mapping

import numpy as np

from aosl.arrays import Bools, Floats, Ints, cross, join_rows, norm, take_rows, unit
from aosl.conditions.base import Stretches, Tracks
from aosl.conditions.cone import ConeMargin, cones
from aosl.conditions.near_edges import encounters
from aosl.geometry.atlas import Atlas
from aosl.geometry.figures import Footprint, Prism
from aosl.geometry.region import Region
from aosl.search.crossings import PolynomialMargin, crossings, where_met
from aosl.search.curves import Curves
from aosl.search.intervals import Instants, Intervals


class _Outlines:
    """The regions of some of the targets."""

    def __init__(self, regions: Mapping[int, Region], target_count: int) -> None:
        self.atlas = Atlas(list(regions.values()))
        self.region_of = np.full(target_count, -1)
        self.region_of[list(regions)] = np.arange(len(regions))
        self.applies: Bools = self.region_of >= 0

    def inside(self, curves: Curves, piece: Ints, stretches: Stretches) -> Intervals:
        """Find where each row's curve crosses an edge, and test one point between crossings."""
        atlas, region = self.atlas, self.region_of[stretches.target]
        near = encounters(atlas.tree, region, curves, piece, stretches.intervals)
        heights = curves.mapped(piece[near.row], atlas.pole[None, :, near.edge])
        met, time_s = crossings(PolynomialMargin(heights), near.intervals)

        row, edge = near.row[met], near.edge[met]
        crossing = unit(curves.at(piece[row], time_s))
        # Only a crossing of the edge itself counts, not one of the rest of its great circle.
        on_edge = norm(crossing - atlas.tree.centre[:, edge]) <= atlas.tree.radius[edge] + 1e-7
        return stretches.intervals.where(
            lambda row, time_s: atlas.contains(region[row], unit(curves.at(piece[row], time_s))),
            take_rows(Instants(row, time_s), on_edge),
        )


class OverFootprint(_Outlines):
    def __init__(self, footprints: Mapping[int, Footprint], target_count: int) -> None:
        super().__init__({i: figure.region for i, figure in footprints.items()}, target_count)
        self._swath_rad = np.array([figure.swath_rad for figure in footprints.values()])

    def met(self, tracks: Tracks, stretches: Stretches) -> Intervals:
        inside = self.inside(tracks.subpoint, stretches.piece, stretches)
        swath_rad = np.minimum(self._swath_rad[self.region_of[stretches.target]], np.pi)
        if not swath_rad.any():
            return inside
        outside = stretches.intervals.without(inside)
        outside = take_rows(outside, swath_rad[outside.row] > 0)
        return join_rows([inside, *self._beside(tracks, stretches, outside, swath_rad)]).united()

    def _beside(
        self, tracks: Tracks, stretches: Stretches, intervals: Intervals, swath_rad: Floats
    ) -> list[Intervals]:
        """Return when the subpoint is in the disc round a vertex, and in the band along an edge."""
        atlas, region = self.atlas, self.region_of[stretches.target]
        near = encounters(
            atlas.tree, region, tracks.subpoint, stretches.piece, intervals, reach=swath_rad
        )
        tail, head, pole = (axis[:, near.edge] for axis in (atlas.tail, atlas.head, atlas.pole))
        angle_rad = swath_rad[near.row]
        sine = np.sin(np.minimum(angle_rad, np.pi / 2))

        def within(intervals: Intervals, *bounds: tuple[Floats, Floats | float]) -> Intervals:
            for axis, cosine in bounds:
                packed = cones(axis, cosine, 0.0, 0.0)
                margin = ConeMargin(tracks.subpoint, stretches.piece[near.row], packed)
                intervals = where_met(margin, intervals)
            return intervals.relabelled(near.row)

        has_length = norm(head - tail) > 1e-12
        abeam = (cross(pole, tail), 0.0), (cross(head, pole), 0.0)
        return [
            within(near.intervals, (tail, np.cos(angle_rad))),
            within(take_rows(near.intervals, has_length), *abeam, (pole, -sine), (-pole, -sine)),
        ]


class BetweenWalls(_Outlines):
    def __init__(self, prisms: Mapping[int, Prism], target_count: int) -> None:
        super().__init__({i: prism.section for i, prism in prisms.items()}, target_count)
        self._across = np.stack([prism.axes for prism in prisms.values()], axis=2)
        self._across[2] = 0
        self._depth_km = np.array([[0, 0, prism.depth_km] for prism in prisms.values()]).T

    def met(self, tracks: Tracks, stretches: Stretches) -> Intervals:
        region = self.region_of[stretches.target]
        along_axis = tracks.position.mapped(
            stretches.piece, self._across[..., region], self._depth_km[:, region]
        )
        return self.inside(along_axis, np.arange(len(region)), stretches)
