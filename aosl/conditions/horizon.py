"""A station's lowest elevation, and its range limits, which a link can have too."""

from collections.abc import Sequence

import numpy as np

from aosl.conditions.base import Condition, settings
from aosl.conditions.cone import InCone, cones
from aosl.conditions.sites import Sites
from aosl.model.targets import Link, Station, Target


def horizon_conditions(targets: Sequence[Target], sites: Sites) -> list[Condition]:
    limited = [target if isinstance(target, Station | Link) else None for target in targets]
    least_km = settings(target.min_range_km if target else None for target in limited)
    most_km = settings(target.max_range_km if target else None for target in limited)
    return [
        InCone.of(
            "sight", cones(sites.up, np.sin(sites.lowest_ray_rad), sites.lowest_apex_km, 0.0)
        ),
        InCone.of("sight", cones(0.0, 1.0, sites.position_km, -most_km)),
        InCone.of("sight", cones(0.0, -1.0, sites.position_km, least_km)),
    ]
