"""All that is known of each satellite, joined into one orbit.

Of several sets of elements the nearest epoch serves each instant. An ephemeris serves before any
elements, and a later ephemeris before an earlier one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from aosl.model.satellites import ElementSet, KeplerianElements, NaturalBody, Satellite, StateTable
from aosl.orbits.decay import is_propagable, lifetimes_s
from aosl.orbits.kepler import KeplerLeg
from aosl.orbits.leg import Leg, overlay, within
from aosl.orbits.natural import NaturalLeg
from aosl.orbits.sgp4_leg import Sgp4Leg
from aosl.orbits.tables import table_legs
from aosl.sky.sky import Sky


class Failure(NamedTuple):
    """Elements that were to serve from `start_s` to `end_s`, and the times that SGP4 can reach."""

    elements: ElementSet
    start_s: float
    end_s: float
    life_s: tuple[float, float]


class Assembly(NamedTuple):
    legs: tuple[Leg, ...]
    failures: tuple[Failure, ...]


def assemble(
    sky: Sky, satellites: tuple[Satellite, ...], start_s: float, end_s: float
) -> list[Assembly]:
    """Return each satellite's legs between two times, and what SGP4 could not serve."""
    legs = [list(_legs(sky, satellite, start_s, end_s)) for satellite in satellites]
    sgp4_legs = [leg for own in legs for leg in own if isinstance(leg, Sgp4Leg)]
    lives_s = {sgp4_legs[index]: life_s for index, life_s in lifetimes_s(sgp4_legs).items()}
    return [
        _joined(satellite, own, lives_s, start_s, end_s)
        for satellite, own in zip(satellites, legs, strict=True)
    ]


def _joined(
    satellite: Satellite,
    legs: list[Leg],
    lives_s: dict[Sgp4Leg, tuple[float, float]],
    start_s: float,
    end_s: float,
) -> Assembly:
    if len(legs) == 1 and legs[0] not in lives_s:
        return Assembly((legs[0],), ())
    alive: list[Leg] = []
    failures = []
    for leg in legs:
        if isinstance(leg, Sgp4Leg) and leg in lives_s:
            alive += within([leg], *lives_s[leg])
            failures.append(Failure(leg.elements, leg.start_s, leg.end_s, lives_s[leg]))
        else:
            alive.append(leg)
    if not legs:
        failures = [
            Failure(record, start_s, end_s, (record.epoch_s, record.epoch_s))
            for record in satellite.records
            if isinstance(record, ElementSet)
        ]
    return Assembly(overlay(alive), tuple(failures))


def _legs(sky: Sky, satellite: Satellite, start_s: float, end_s: float) -> Iterator[Leg]:
    """Yield legs that may overlap, those that rule last."""
    records = satellite.records
    if len(records) == 1 and isinstance(records[0], ElementSet):
        if is_propagable(records[0]):
            yield Sgp4Leg(records[0], start_s, end_s)
        return
    for elements, from_s, to_s in _shares(satellite, start_s, end_s):
        if isinstance(elements, ElementSet):
            yield Sgp4Leg(elements, from_s, to_s)
        else:
            yield KeplerLeg(sky, elements, from_s, to_s)
    for record in records:
        if isinstance(record, StateTable):
            yield from table_legs(sky, record, start_s, end_s)
        elif isinstance(record, NaturalBody):
            yield NaturalLeg(record.body, start_s, end_s)


def _shares(
    satellite: Satellite, start_s: float, end_s: float
) -> Iterator[tuple[ElementSet | KeplerianElements, float, float]]:
    """Yield each set of elements with the times to which its epoch is the nearest."""
    by_epoch = {
        record.epoch_s: record
        for record in satellite.records
        if isinstance(record, KeplerianElements)
        or (isinstance(record, ElementSet) and is_propagable(record))
    }
    epochs_s = sorted(by_epoch)
    from_s = start_s
    for epoch_s, next_s in zip(epochs_s, [*epochs_s[1:], math.inf], strict=False):
        to_s = min((epoch_s + next_s) / 2, end_s)
        if from_s < to_s:
            yield by_epoch[epoch_s], from_s, to_s
            from_s = to_s
