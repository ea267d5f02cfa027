"""Ephemerides for other tools: each satellite's states, in runs that are safe to interpolate."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aosl.arrays import Floats, norm
from aosl.astro.almanac import Almanac
from aosl.astro.timescales import to_ms
from aosl.errors import Notice
from aosl.orbits.lookup import states_km
from aosl.orbits.segment import OrbitSegment
from aosl.scene import Scene

_BLOCK_STATES = 16_384
# Two states closer than this share of a step would magnify their rounding in an interpolation.
_CLOSEST_STEPS = 0.01
# With this turn in a step, a polynomial of degree 7 misses a low circular orbit by up to 25 m.
_WIDEST_TURN_RAD = 0.35


class StateRun(NamedTuple):
    """The times at which an ephemeris gives the states of one orbit segment.

    They are whole milliseconds of `time_s`: the segment's two ends, and the `steps_ms` between.
    """

    satellite: int
    segment: OrbitSegment
    start_ms: int
    steps_ms: range
    end_ms: int

    @property
    def size(self) -> int:
        return len(self.steps_ms) + 2

    def states(self, almanac: Almanac) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Yield blocks of times, positions (km) and velocities (km/s).

        The vectors are (3, n), on ICRF axes and from the segment's centre.
        """
        segment, steps_ms = self.segment, self.steps_ms
        for first in range(0, self.size, _BLOCK_STATES):
            row = np.arange(first, min(first + _BLOCK_STATES, self.size))
            time_ms = steps_ms.start + (row - 1) * steps_ms.step
            time_ms[row == 0], time_ms[row == self.size - 1] = self.start_ms, self.end_ms
            time_s, only = time_ms / 1000, np.zeros_like(row)
            yield time_s, *states_km(almanac, [segment], only, time_s, "GCRF", segment.center)


def state_runs(scene: Scene, step_s: float) -> list[StateRun]:
    """Return a run for each orbit segment in the span, one selected satellite after another.

    The steps are those of a track: the span's start plus whole steps.
    """
    request, runs = scene.request, []
    origin_ms, stop_ms = to_ms(np.array(request.span_s)).tolist()
    step_ms = min(round(step_s * 1000), stop_ms - origin_ms + 1)
    closest_ms = max(round(_CLOSEST_STEPS * step_ms), 1)
    for satellite in np.argsort(request.ranks()[0]).tolist():
        selected = request.satellites[satellite].selected
        for segment in scene.orbits[satellite].segments if selected else ():
            ends_ms = to_ms(np.array([segment.start_s, segment.end_s]))
            start_ms, end_ms = ends_ms.clip(origin_ms, stop_ms).tolist()
            first_ms = start_ms + closest_ms + (origin_ms - start_ms - closest_ms) % step_ms
            steps_ms = range(first_ms, end_ms - closest_ms + 1, step_ms)
            if start_ms < end_ms:
                runs.append(StateRun(satellite, segment, start_ms, steps_ms, end_ms))
    return runs


def sparse_notices(scene: Scene, runs: list[StateRun]) -> list[Notice]:
    """Warn if the states are too far apart for the reader of an ephemeris to interpolate them."""
    longest_s: dict[int, float] = {}
    for run in runs:
        step_s = min(run.steps_ms.step, run.end_ms - run.start_ms) / 1000
        # Arcs are short where an orbit is fast, so their edges find its periapsis at any step.
        edges_s = run.segment.arc_edges_s(run.start_ms / 1000, run.end_ms / 1000)
        position_km, velocity_km_s = run.segment.states(edges_s)
        rate_rad_s = float(np.fmax.reduce(norm(velocity_km_s) / norm(position_km).clip(1.0)))
        if rate_rad_s * step_s > _WIDEST_TURN_RAD:
            own_s = _WIDEST_TURN_RAD / rate_rad_s
            longest_s[run.satellite] = min(own_s, longest_s.get(run.satellite, own_s))
    if not longest_s:
        return []
    fastest = min(longest_s, key=longest_s.__getitem__)
    name = scene.request.satellites[fastest].name
    message = (
        f"the OEM's states of {name} are too far apart to interpolate well; "
        f"give --step {max(int(longest_s[fastest]), 1)}s or less"
    )
    return [Notice("sparse_ephemeris", message, name if len(longest_s) == 1 else None)]
