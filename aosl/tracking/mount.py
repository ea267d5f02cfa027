"""What an azimuth-elevation mount of limited speed can do, above all near the zenith.

There a satellite's azimuth turns faster than the mount can. It does better to turn early, or to
hold its azimuth and go over the top in elevation, than to chase the satellite.

A position is (azimuth, elevation) in degrees along the first axis, and may pass 360 and 90.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from aosl.arrays import Floats, angle_between_rad, direction
from aosl.model.rotator import Position, Travel

_ERROR_POWER = 4  # The cost of an error is this power of it, so the worst moments count most.
_TIE = 1e-6


def separation_deg(first_deg: Floats, second_deg: Floats) -> Floats:
    """Return the angle between (azimuth, elevation) pairs, flipped or not."""
    first, second = (direction(*np.radians(each[::-1])) for each in (first_deg, second_deg))
    return np.degrees(angle_between_rad(first, second))


def nearest_elevation_deg(travel: Travel, azimuth_deg: Floats, target_deg: Floats) -> Floats:
    """Return the elevation at which a mount with a given azimuth points nearest to a target.

    That is the target's direction, projected on the vertical plane in which the mount tilts.
    """
    aside_rad, height_rad = np.radians(target_deg[0] - azimuth_deg), np.radians(target_deg[1])
    tilt_rad = np.arctan2(np.cos(height_rad) * np.cos(aside_rad), np.sin(height_rad))
    elevation_deg: Floats = 90 - np.degrees(tilt_rad)
    return elevation_deg.clip(travel.min_elevation_deg, travel.max_elevation_deg)


def lag_cost(time_s: Floats, orders_deg: Floats, target_deg: Floats, speed_deg_s: float) -> float:
    """Return the cost of the errors of a mount that follows some orders as fast as it can."""
    reached_deg = []
    for axis_deg in orders_deg.tolist():
        at_deg = axis_deg[:1]
        for order_deg, most_deg in zip(axis_deg[1:], np.diff(time_s) * speed_deg_s, strict=True):
            at_deg.append(min(max(order_deg, at_deg[-1] - most_deg), at_deg[-1] + most_deg))
        reached_deg.append(at_deg)
    return float((separation_deg(np.array(reached_deg), target_deg) ** _ERROR_POWER).sum())


def best_azimuths_deg(
    time_s: Floats, target_deg: Floats, travel: Travel, speed_deg_s: float, leaving: Position | None
) -> Floats:
    """Return the azimuths, at most `speed_deg_s` fast, from which a mount has the least errors.

    The times are evenly spaced. The method is dynamic programming over whole degrees of azimuth,
    each with its nearest elevation. `leaving` is where the mount must start, if anywhere.
    """
    low_deg, high_deg = math.ceil(travel.min_azimuth_deg), math.floor(travel.max_azimuth_deg)
    grid_deg = np.arange(low_deg, max(low_deg, high_deg) + 1.0)
    # A step lasts as long as the mount needs for `reach` whole degrees.
    reach = min(max(math.ceil(speed_deg_s * (time_s[1] - time_s[0])), 2), len(grid_deg))
    step_time_s = np.arange(time_s[0], time_s[-1] + reach / speed_deg_s, reach / speed_deg_s)
    seen_deg = np.array([np.interp(step_time_s, time_s, axis) for axis in target_deg])[..., None]
    elevation_deg = nearest_elevation_deg(travel, grid_deg, seen_deg)
    position_deg = np.array(np.broadcast_arrays(grid_deg, elevation_deg))
    total = separation_deg(position_deg, seen_deg) ** _ERROR_POWER
    if leaving:
        total[0, np.arange(len(grid_deg)) != np.abs(grid_deg - leaving[0]).argmin()] = np.inf
    else:  # Of equal paths, take the one that starts at the true azimuth, or else unflipped.
        total[0] += _TIE * (np.abs(grid_deg - target_deg[0, 0]) + 720 * (elevation_deg[0] > 90))

    padded = np.full(len(grid_deg) + 2 * reach, np.inf)
    within_reach = sliding_window_view(padded, 2 * reach + 1)
    for before, now in pairwise(total):
        padded[reach:-reach] = before
        now += within_reach.min(axis=1)
    path = [int(total[-1].argmin())]
    for before in total[-2::-1]:
        first = max(path[-1] - reach, 0)
        path.append(first + int(before[first : path[-1] + reach + 1].argmin()))
    azimuth_deg: Floats = np.interp(time_s, step_time_s, grid_deg[path[::-1]])
    return azimuth_deg
