"""Where many legs are, in one frame: one call of each leg, then one rotation for all."""

from collections.abc import Sequence

import numpy as np

from aosl.arrays import Floats, Ints
from aosl.orbits.leg import Leg
from aosl.sky import planets
from aosl.sky.sky import Sky


def positions_km(
    sky: Sky, legs: Sequence[Leg], leg_index: Ints, time_s: Floats, frame: str, center: str
) -> Floats:
    """Return positions (3, n) from the body `center`. `leg_index` must not fall."""
    return _locate(sky, legs, leg_index, time_s, frame, center, orders=1)[:, 0]


def states_km(
    sky: Sky, legs: Sequence[Leg], leg_index: Ints, time_s: Floats, frame: str, center: str
) -> tuple[Floats, Floats]:
    """Return positions and inertial velocities (km/s), both on the axes that `frame` then has."""
    states = _locate(sky, legs, leg_index, time_s, frame, center, orders=2)
    return states[:, 0], states[:, 1]


def _locate(
    sky: Sky,
    legs: Sequence[Leg],
    leg_index: Ints,
    time_s: Floats,
    frame: str,
    center: str,
    orders: int,
) -> Floats:
    """Return (3, orders, n): the position, and the velocity if there are two orders."""
    states = np.empty((3, orders, len(time_s)))
    if not len(time_s):
        return states
    starts = [0, *(np.flatnonzero(leg_index[1:] != leg_index[:-1]) + 1).tolist()]
    ends = [*starts[1:], len(time_s)]
    origins: dict[tuple[str, str], list[slice]] = {}
    for index, start, end in zip(leg_index[starts].tolist(), starts, ends, strict=True):
        leg, rows = legs[index], slice(start, end)
        position_km, velocity_km_s = leg.states(time_s[rows])
        states[:, 0, rows] = position_km
        if orders == 2:
            states[:, 1, rows] = velocity_km_s
        origins.setdefault((leg.frame, leg.center), []).append(rows)
    if len(origins) == 1:
        return _moved(sky, states, time_s, next(iter(origins)), (frame, center))
    for origin, slices in origins.items():
        alike = np.zeros(len(time_s), bool)
        for rows in slices:
            alike[rows] = True
        states[..., alike] = _moved(sky, states[..., alike], time_s[alike], origin, (frame, center))
    return states


def _moved(
    sky: Sky, states: Floats, time_s: Floats, source: tuple[str, str], target: tuple[str, str]
) -> Floats:
    """Return states (3, orders, n) taken from one (frame, centre) to another."""
    (frame, center), (new_frame, new_center) = source, target
    if center != new_center:
        states = sky.rotate(states, time_s, frame, "GCRF")
        states += np.stack(planets.state_km(center, new_center, time_s)[: states.shape[1]], axis=1)
        frame = "GCRF"
    return sky.rotate(states, time_s, frame, new_frame)
