"""Being above a station's terrain mask."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from aosl.arrays import Bools, Floats, Ints, direction, join_rows, ragged_range
from aosl.conditions.base import Stretches, Tracks
from aosl.conditions.near_edges import encounters
from aosl.conditions.sites import Sites, azimuth_deg
from aosl.geometry.ball_tree import Balls, BallTree
from aosl.model.targets import Mask
from aosl.search.crossings import PolynomialMargin, crossings
from aosl.search.curves import fit
from aosl.search.intervals import Instants, Intervals
from aosl.sky.horizon import mask_elevation_deg
from aosl.sky.refraction import horizon_cone

_LONGEST_EDGE_DEG = 2.0
_LEAST_RANGE_KM = 100.0  # Of anything in orbit; it bounds the parallax of refraction.
_TOLERANCE_DEG = 1e-7


class _Edges(NamedTuple):
    """Straight pieces of skyline in azimuth and elevation: each one's middle, and its run."""

    azimuth_deg: Floats
    elevation_deg: Floats
    across_deg: Floats
    rise_deg: Floats


class AboveTerrain:
    """The skyline has corners, but each edge is smooth: find the crossings of those near the
    track, and test one point between each crossing and the next."""

    def __init__(self, masks: Mapping[int, Mask], sites: Sites) -> None:
        self._masks, self._sites = masks, sites
        self._shape_of = np.full(len(sites.is_station), -1)
        self._shape_of[list(masks)] = np.arange(len(masks))
        self.applies: Bools = self._shape_of >= 0
        skylines = [_skyline(mask) for mask in masks.values()]
        counts = [len(edges.rise_deg) for edges in skylines]
        self._edges = join_rows(skylines)
        self._tree = BallTree(self._balls(np.repeat(list(masks), counts)), counts)

    def _balls(self, target: Ints) -> Balls:
        """Enclose each edge, in the geometric directions (north, east, up) that appear on it."""
        edges = self._edges
        elevation_deg = edges.elevation_deg.copy()
        radius_rad = np.radians(np.hypot(edges.across_deg, edges.rise_deg) / 2) + 1e-9
        if (bent := self._sites.refracts[target]).any():
            ends_deg = elevation_deg[bent] + np.outer([-0.5, 0.5], np.abs(edges.rise_deg[bent]))
            star_deg, offset_km = horizon_cone(self._sites.air(target[bent]), ends_deg)
            elevation_deg[bent] = star_deg.mean(axis=0)
            half_deg = np.hypot(edges.across_deg[bent], star_deg[1] - star_deg[0]) / 2
            parallax_rad = np.abs(offset_km).max(axis=0) / _LEAST_RANGE_KM
            # Refraction also bows a sloping edge, by far less than a tenth of its length.
            radius_rad[bent] = 1.1 * (np.radians(half_deg) + parallax_rad)
        return Balls(direction(*np.radians([elevation_deg, edges.azimuth_deg])), radius_rad)

    def met(self, tracks: Tracks, stretches: Stretches) -> Intervals:
        target, sites = stretches.target, self._sites
        axes = sites.axes[[1, 0, 2]].take(target, axis=2)
        origin_km = np.einsum("oin,in->on", axes, sites.position_km.take(target, axis=1))
        local = tracks.position.mapped(stretches.piece, axes, -origin_km)

        def look_deg(row: Ints, time_s: Floats) -> tuple[Floats, Floats]:
            local_km = local.at(row, time_s)[[1, 0, 2]]
            return azimuth_deg(local_km), sites.elevation_deg(target[row], local_km)

        rows = np.arange(len(target))
        near = encounters(self._tree, self._shape_of[target], local, rows, stretches.intervals)

        def side_deg(encounter: Ints, time_s: Floats) -> Floats:
            azimuth, elevation = look_deg(near.row[encounter], time_s)
            edge = _Edges(*(column[near.edge[encounter]] for column in self._edges))
            right_deg = (azimuth - edge.azimuth_deg + 180) % 360 - 180
            side = edge.across_deg * (elevation - edge.elevation_deg) - edge.rise_deg * right_deg
            return (side / np.hypot(edge.across_deg, edge.rise_deg))[None]

        sides = fit(side_deg, near.intervals, absolute=_TOLERANCE_DEG, degree=8)
        pieces = Intervals.each(sides.pieces.start_s, sides.pieces.end_s)
        piece, time_s = crossings(PolynomialMargin(sides), pieces)
        return stretches.intervals.where(
            lambda row, time_s: self._clears(target[row], *look_deg(row, time_s)),
            Instants(near.row[sides.pieces.row[piece]], time_s),
        )

    def _clears(self, target: Ints, azimuth_deg: Floats, elevation_deg: Floats) -> Bools:
        order = np.argsort(target, kind="stable")
        terrain_deg = np.empty(len(target))
        for rows in np.split(order, np.flatnonzero(np.diff(target[order])) + 1):
            if len(rows):
                mask = self._masks[int(target[rows[0]])]
                terrain_deg[rows] = mask_elevation_deg(mask, azimuth_deg[rows])
        return elevation_deg >= terrain_deg


def _skyline(mask: Mask) -> _Edges:
    """Return a mask's slopes, treads and risers, cut short enough to be nearly flat on the sky."""
    azimuth_deg = np.append(mask.azimuth_deg, mask.azimuth_deg[0] + 360)
    elevation_deg = np.append(mask.elevation_deg, mask.elevation_deg[0])
    if mask.interpolation == "step":
        azimuth_deg, elevation_deg = azimuth_deg.repeat(2)[1:], elevation_deg.repeat(2)[:-1]
    across_deg, rise_deg = np.diff(azimuth_deg), np.diff(elevation_deg)
    count = np.ceil(np.hypot(across_deg, rise_deg) / _LONGEST_EDGE_DEG).astype(np.int64)
    edge, k = ragged_range(count)
    across_deg, rise_deg = across_deg[edge] / count[edge], rise_deg[edge] / count[edge]
    return _Edges(
        azimuth_deg[edge] + (k + 0.5) * across_deg,
        elevation_deg[edge] + (k + 0.5) * rise_deg,
        across_deg,
        rise_deg,
    )
