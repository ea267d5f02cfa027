"""The path of a rotator through a pass, chosen whole before the pass begins.

A rotator can face one direction in several ways: with whole turns added to its azimuth and, if
its elevation goes past 90 degrees, flipped (azimuth + 180, 180 - elevation). Each such way is a
branch. Following a branch costs the time for which a stop holds the antenna off target, changing
branch costs the time of the slew, and the cheapest path is found by Viterbi's algorithm.

If the rotator's speed is known, and the pass is too fast for it, `mount.py` finds a path that
leaves the branches for a while. Of the two, the one with the smaller errors at that speed is taken.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aosl.arrays import Bools, Columns, Floats, Ints
from aosl.fields.instants import look_at_rows
from aosl.fields.observers import Observers
from aosl.model.rotator import Position, Travel
from aosl.model.targets import Station
from aosl.tracking.mount import best_azimuths_deg, lag_cost, nearest_elevation_deg, separation_deg

USUAL_SPEED_DEG_S = 6.0
"""A turn in a minute. It weighs a slew against a wait at the stop, if no speed is given."""

_OFF_TARGET_DEG = 1.0  # Time at a lesser error counts in proportion.
_SHORT_TILT_DEG = 10.0  # That limit for the error of a flip that cannot tilt low enough.
_STEP_S = 1.0
_MOST_STEPS = 4000
_TIE_S = 1e-6
_ON_BRANCH_DEG = 1.0  # A path in whole degrees that is this near to a branch follows it.


class RotatorPath(NamedTuple):
    """A rotator's way through a pass: its branch at each of some rising times.

    `azimuth_deg` is on that branch, even beyond a stop. Where the path `is_aside`, it is on no
    branch: the rotator is at `azimuth_deg`, and tilts as near to the satellite as it can.
    """

    travel: Travel
    time_s: Floats
    azimuth_deg: Floats
    flipped: Bools
    is_aside: Bools | None = None

    def position_deg(self, time_s: Floats, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the rotator's azimuth and elevation (2, n) for the true angles at any times."""
        sample = np.searchsorted((self.time_s[:-1] + self.time_s[1:]) / 2, time_s)
        flipped = self.flipped[sample]
        branch_deg = azimuth_deg + 180 * flipped
        branch_deg += 360 * np.rint((self.azimuth_deg[sample] - branch_deg) / 360)
        position_deg = _within_stops(self.travel, branch_deg, elevation_deg, flipped)
        if self.is_aside is None:
            return position_deg
        aside_deg = np.interp(time_s, self.time_s, self.azimuth_deg).clip(*self.travel[:2])
        tilt_deg = nearest_elevation_deg(
            self.travel, aside_deg, np.array([azimuth_deg, elevation_deg])
        )
        return np.where(self.is_aside[sample], [aside_deg, tilt_deg], position_deg)


class StationPass:
    """One window of a satellite over a station, to look along."""

    def __init__(self, observers: Observers, windows: Columns, row: int) -> None:
        self._observers = observers
        self.satellite, self.target = int(windows["satellite"][row]), int(windows["target"][row])
        self.aos_s, self.los_s = float(windows["aos"][row]), float(windows["los"][row])
        station = observers.targets[self.target]
        assert isinstance(station, Station)
        self.station = station

    def look(self, time_s: Floats, *fields: str) -> Columns:
        """Return the azimuth and elevation at some times, and any other fields of a track."""
        satellite, target = (np.full(len(time_s), i) for i in (self.satellite, self.target))
        wanted = "azimuth_deg", "elevation_deg", *fields
        return look_at_rows(self._observers, satellite, target, time_s, wanted)[0]

    def path(self, travel: Travel, leaving: tuple[float, Position] | None = None) -> RotatorPath:
        """Return the rotator's path from AOS, or else from a time and the position at that time."""

        def angles_deg(time_s: Floats) -> tuple[Floats, Floats]:
            seen = self.look(time_s)
            return seen["azimuth_deg"], seen["elevation_deg"]

        start_s, position = leaving or (self.aos_s, None)
        speed_deg_s = self.station.rotator.speed_deg_s
        return choose_path(angles_deg, start_s, self.los_s, travel, speed_deg_s, position)


def choose_path(
    angles_deg: Callable[[Floats], tuple[Floats, Floats]],
    aos_s: float,
    los_s: float,
    travel: Travel,
    speed_deg_s: float | None,
    leaving: Position | None = None,
) -> RotatorPath:
    """Return the path with the least time off target, given the azimuth and elevation at any time.

    Of equal paths, it is the unflipped one with the fewest turns added. `leaving` is where the
    antenna is at `aos_s`, if it has no time to go elsewhere first.
    """
    steps = min(max(math.ceil((los_s - aos_s) / _STEP_S), 1), _MOST_STEPS)
    time_s = np.linspace(aos_s, los_s, steps + 1)
    azimuth_deg, elevation_deg = angles_deg(time_s)
    known = ~np.isnan(azimuth_deg)  # Orbit data may end at the very edge of a window.
    if not known.any():
        return RotatorPath(travel, time_s[:1], np.zeros(1), np.zeros(1, bool))
    time_s, azimuth_deg = time_s[known], np.unwrap(azimuth_deg[known], period=360)
    # An elevation that no branch reaches must not hide the differences between them.
    elevation_deg = np.clip(
        elevation_deg[known], travel.min_elevation_deg, min(travel.max_elevation_deg, 90)
    )

    half_turns = _branches(azimuth_deg, travel)
    flipped = half_turns % 2 == 1
    wanted_deg = azimuth_deg + 180 * half_turns[:, None]
    reached_deg = _within_stops(travel, wanted_deg, elevation_deg, flipped[:, None])
    error_deg = separation_deg(reached_deg, np.array([azimuth_deg, elevation_deg])[:, None])
    # A few degrees at the two ends of a pass must not outweigh a whole turn at its peak.
    short_deg = flipped[:, None] * np.maximum(180 - elevation_deg - travel.max_elevation_deg, 0)
    share = np.maximum(error_deg - short_deg, 0) / _OFF_TARGET_DEG + short_deg / _SHORT_TILT_DEG
    off_target_s = np.minimum(share, 1) * (los_s - aos_s) / steps

    slew_deg_s = speed_deg_s or USUAL_SPEED_DEG_S
    off_target_s[:, 0] += _TIE_S * np.arange(len(half_turns))
    if leaving:
        slew_deg = np.abs(reached_deg[:, :, 0].T - leaving).max(axis=1)
        off_target_s[:, 0] += slew_deg / slew_deg_s
    branch = _cheapest_branches(off_target_s, reached_deg / slew_deg_s)
    path = RotatorPath(travel, time_s, azimuth_deg + 180 * half_turns[branch], flipped[branch])
    if speed_deg_s and (np.abs(np.diff(azimuth_deg)) > speed_deg_s * np.diff(time_s)).any():
        return _at_speed(path, np.array([azimuth_deg, elevation_deg]), speed_deg_s, leaving)
    return path


def _at_speed(
    path: RotatorPath, target_deg: Floats, speed_deg_s: float, leaving: Position | None
) -> RotatorPath:
    """Return a path that the rotator is fast enough for, unless it does better to chase `path`."""
    travel, time_s = path.travel, path.time_s
    azimuth_deg = best_azimuths_deg(time_s, target_deg, travel, speed_deg_s, leaving)
    half_turns = np.rint((azimuth_deg - target_deg[0]) / 180)
    flipped = half_turns % 2 == 1
    is_aside = np.abs(azimuth_deg - target_deg[0] - 180 * half_turns) > _ON_BRANCH_DEG
    is_aside |= np.abs(np.gradient(target_deg[0], time_s)) > speed_deg_s
    is_aside |= flipped & (travel.max_elevation_deg <= 90)

    def cost(each: RotatorPath) -> float:
        return lag_cost(time_s, each.position_deg(time_s, *target_deg), target_deg, speed_deg_s)

    return min(path, RotatorPath(travel, time_s, azimuth_deg, flipped, is_aside), key=cost)


def _branches(azimuth_deg: Floats, travel: Travel) -> Ints:
    """Return the half turns, best first, that bring some of a pass near the travel. Odd flips."""
    half_turns = np.arange(
        math.floor((travel.min_azimuth_deg - azimuth_deg.max()) / 180) - 1,
        math.ceil((travel.max_azimuth_deg - azimuth_deg.min()) / 180) + 2,
    )
    if travel.max_elevation_deg <= 90:
        half_turns = half_turns[half_turns % 2 == 0]
    return half_turns[np.lexsort((np.abs(half_turns), half_turns % 2))]


def _within_stops(
    travel: Travel, azimuth_deg: Floats, elevation_deg: Floats, flipped: Bools
) -> Floats:
    elevation_deg = np.where(flipped, 180 - elevation_deg, elevation_deg)
    return np.array(
        [
            np.clip(azimuth_deg, travel.min_azimuth_deg, travel.max_azimuth_deg),
            np.clip(elevation_deg, travel.min_elevation_deg, travel.max_elevation_deg),
        ]
    )


def _cheapest_branches(cost_s: Floats, axis_s: Floats) -> Ints:
    """Return the branch to take at each sample.

    `cost_s` is (branches, samples). `axis_s` (2, branches, samples) holds the positions over the
    speed, so that a slew takes the greater of their two differences.
    """
    branches, samples = cost_s.shape
    whole_s = cost_s.sum(axis=1)
    if whole_s.min() <= cost_s.min(axis=0).sum() + branches * _TIE_S:
        return np.full(samples, whole_s.argmin())  # No change of branch could gain anything.

    # Each step's cost, (steps, to, from).
    by_sample_s = axis_s.transpose(0, 2, 1)
    slew_s = np.abs(by_sample_s[:, 1:, :, None] - by_sample_s[:, :-1, None, :]).max(axis=0)
    step_s = (slew_s + _TIE_S) * (1 - np.eye(branches)) + cost_s.T[1:, :, None]
    total_s = cost_s[:, 0]
    for arriving_s in step_s:
        arriving_s += total_s
        total_s = np.minimum.reduce(arriving_s, axis=1)
    path = [int(total_s.argmin())]
    for came_from in step_s.argmin(axis=2)[::-1].tolist():
        path.append(came_from[path[-1]])
    return np.array(path[::-1])
