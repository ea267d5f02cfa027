"""Many regions under one index, for point-in-region tests by the million."""

from collections.abc import Sequence

import numpy as np

from aosl.arrays import Bools, Floats, Ints, cross, dot, norm, unit
from aosl.geometry.ball_tree import Balls, BallTree
from aosl.geometry.region import Region, edges_of

_ROUNDING = 1e-9


class Atlas:
    """The edges of all regions, each (3, n), and a tree whose leaves they are."""

    def __init__(self, regions: Sequence[Region]) -> None:
        self.tail, self.head = edges_of([ring for region in regions for ring in region.rings])
        # The chord keeps the digits that the product of two close vertices would lose.
        self.pole = unit(cross(self.tail, self.head - self.tail))
        middle = unit(self.tail + self.head)
        self.tree = BallTree(
            Balls(middle, norm(self.tail - middle) + _ROUNDING),
            [sum(ring.shape[1] for ring in region.rings) for region in regions],
        )
        self._reference = np.column_stack([region.reference for region in regions])
        self._reference_winding = np.array([region.reference_winding for region in regions])

    def contains(self, region: Ints, point: Floats) -> Bools:
        """Test unit vectors (3, n) by counting the edges between each and its reference."""
        reference = self._reference[:, region]
        left = unit(cross(point, reference))
        # The way to the reference is the part of a great circle ahead of both these planes.
        onward, backward = cross(left, point), cross(reference, left)
        query, edge = self._edges_near(region, np.array([left, onward, backward]))

        tail, head = self.tail[:, edge], self.head[:, edge]
        tail_left, head_left = dot(left[:, query], tail), dot(left[:, query], head)
        meeting = tail * np.abs(head_left) + head * np.abs(tail_left)
        on_way = (dot(onward[:, query], meeting) > 0) & (dot(backward[:, query], meeting) > 0)
        # An edge that runs to the left of the way has its inside towards the point.
        step = ((head_left > 0).astype(int) - (tail_left > 0)) * on_way
        winding = self._reference_winding[region] + np.bincount(query, step, len(region))
        inside: Bools = winding > 0
        return inside

    def _edges_near(self, region: Ints, way: Floats) -> tuple[Ints, Ints]:
        """Return the pairs of query and edge whose ball meets the query's way."""
        tree = self.tree
        query, node = np.arange(len(region)), tree.root[region]
        # All leaves are equally deep, so they are reached together.
        while len(node) and node[0] >= tree.leaf_count:
            centre, radius = tree.centre.take(node, axis=1), tree.radius[node]
            left, onward, backward = (dot(plane, centre) for plane in way.take(query, axis=2))
            near = (np.abs(left) <= radius) & (np.minimum(onward, backward) >= -radius)
            parent, node = tree.children(node[near])
            query = query[near][parent]
        return query, node
