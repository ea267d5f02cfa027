"""Where satellites are over the Earth, and the times at which to start sampling their windows."""

import numpy as np

from aosl.arrays import Floats, Ints, ragged_range
from aosl.astro.planets import has_ephemeris
from aosl.orbits.lookup import look_up_segments
from aosl.scene import Scene

LONGEST_STEP_RAD = 0.06
"""The farthest that a point may move over the ground from one sample to the next."""

_FIRST_STEP_S = 1200.0  # Under a quarter of any orbit, so that no whole turn can hide in a step.


def first_samples(aos_s: Floats, los_s: Floats) -> tuple[Ints, Floats]:
    """Return the window and the time of a few samples of each window, its two ends among them."""
    steps = ((los_s - aos_s) // _FIRST_STEP_S).astype(np.int64) + 1
    window, k = ragged_range(steps + 1)
    return window, aos_s[window] + (los_s - aos_s)[window] * k / steps[window]


def earth_fixed_states(scene: Scene, satellite: Ints, time_s: Floats) -> tuple[Floats, Floats]:
    """Return positions (km) and velocities (km/s) as the turning Earth sees them, each (3, n).

    They are NaN where none is known.
    """
    rows = look_up_segments(lambda index: scene.orbits[index].segments, satellite, time_s)
    position_km, velocity_km_s = states = np.full((2, 3, len(time_s)), np.nan)
    for center, part in rows.grouped(lambda segment: segment.center):
        if has_ephemeris(center):
            states[..., part] = rows.take(part).states(scene.almanac, "earth", "earth")
    spin_km_s = scene.almanac.spin_velocity_km_s("earth", position_km, time_s)
    return position_km, velocity_km_s - spin_km_s
