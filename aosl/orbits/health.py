"""What a user should be told about an orbit before trusting its windows."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from aosl.arrays import Bools
from aosl.errors import Notice
from aosl.model.satellites import Satellite, StateTable
from aosl.orbits.assemble import Failure
from aosl.orbits.kepler import KeplerLeg
from aosl.orbits.leg import Leg
from aosl.orbits.sgp4_leg import Sgp4Leg
from aosl.orbits.table_leg import TableLeg
from aosl.orbits.tables import SPARSE_SHARE
from aosl.sky.sky import Sky
from aosl.timescales import DAY_S, to_iso

_STALE_DAYS = 14
_UNDERGROUND_KM = 15.0  # Landers and launch pads may lie this far under a mean surface.


def orbit_notices(
    sky: Sky, satellite: Satellite, legs: tuple[Leg, ...], failures: tuple[Failure, ...]
) -> list[Notice]:
    """Return the warnings on legs that are cut to the span; the first says why there are none."""
    findings = [*_stale(sky, legs)]
    if failures or not (len(legs) == 1 and isinstance(legs[0], Sgp4Leg)):
        holes_s = _holes_s(sky, legs)
        findings[:0] = [*_decayed(failures, holes_s)] or _uncovered(satellite, legs, holes_s)
        findings += [*_sparse(legs), *_underground(sky, legs)]
    return [Notice(code, f"{satellite.name}: {text}", satellite.name) for code, text in findings]


_Findings = Iterator[tuple[str, str]]


def _when(time_s: float) -> str:
    return to_iso(time_s, milliseconds=False)


@cache
def _date(day: int) -> str:
    """Cached, as a whole catalogue can be stale at once."""
    return _when((day + 0.5) * DAY_S)[:10]


def _holes_s(sky: Sky, legs: tuple[Leg, ...]) -> list[tuple[float, float]]:
    ends_s = [sky.start_s, *(leg.end_s for leg in legs)]
    starts_s = [*(leg.start_s for leg in legs), sky.end_s]
    return [(a, b) for a, b in zip(ends_s, starts_s, strict=True) if b - a > 1e-3]


def _decayed(failures: tuple[Failure, ...], holes_s: list[tuple[float, float]]) -> _Findings:
    for elements, start_s, end_s, (born_s, gone_s) in failures:
        if not any(a < end_s and start_s < b for a, b in holes_s):
            continue
        these = f"its elements of {_when(elements.epoch_s)} ({elements.place})"
        if elements.epoch_s in (born_s, gone_s):
            yield "decayed", f"{these} are broken or already decayed: SGP4 fails at their epoch"
        elif gone_s < end_s:
            yield "decayed", f"it decayed at {_when(gone_s)} by {these}; it has no windows after"
        else:
            yield (
                "decayed",
                f"run back in time, {these} decay at {_when(born_s)}; it has no windows before",
            )
        return


def _uncovered(
    satellite: Satellite, legs: tuple[Leg, ...], holes_s: list[tuple[float, float]]
) -> _Findings:
    tables = [record for record in satellite.records if isinstance(record, StateTable)]
    if legs and holes_s:
        start_s, end_s = holes_s[0]
        more = f", and {len(holes_s) - 1} more such" if len(holes_s) > 1 else ""
        text = f"the ephemeris does not cover {_when(start_s)} to {_when(end_s)}{more}"
        yield "ephemeris_coverage", f"{text}; no windows are sought there"
    elif tables and holes_s:
        first_s = min(table.usable_start_s for table in tables)
        last_s = max(table.usable_end_s for table in tables)
        inside = first_s < holes_s[0][1] and holes_s[0][0] < last_s
        why = "but has a gap or too few records in" if inside else "which is outside"
        text = f"the ephemeris runs from {_when(first_s)} to {_when(last_s)}, {why} the span"
        yield "ephemeris_coverage", text
    elif holes_s:
        yield "ephemeris_coverage", "it has no orbit data"


def _stale(sky: Sky, legs: tuple[Leg, ...]) -> _Findings:
    worst_s = epoch_s = 0.0
    for leg in legs:
        if isinstance(leg, Sgp4Leg):
            age_s = max(sky.start_s - leg.epoch_s, leg.epoch_s - sky.end_s)
            if age_s > worst_s:
                worst_s, epoch_s = age_s, leg.epoch_s
    if worst_s > _STALE_DAYS * DAY_S:
        date = _date(math.floor(epoch_s / DAY_S))
        text = f"its elements of {date} are {worst_s / DAY_S:.0f} days"
        yield "stale_elements", f"{text} from the span; get some nearer to it"


def _used_intervals(leg: TableLeg) -> Bools:
    return (leg.knots_s[1:] > leg.start_s) & (leg.knots_s[:-1] < leg.end_s)


def _sparse(legs: tuple[Leg, ...]) -> _Findings:
    worst_km = time_s = 0.0
    for leg in legs:
        if isinstance(leg, TableLeg):
            used = _used_intervals(leg)
            from_s, error_km = leg.knots_s[:-1][used], leg.error_km[used]
            error_km = error_km * (error_km > SPARSE_SHARE * leg.knot_radii_km[used])
            if error_km.max(initial=0.0) > worst_km:
                worst_km, time_s = error_km.max(), from_s[error_km.argmax()]
    if worst_km:
        text = f"the ephemeris is too sparse or noisy near {_when(time_s)}"
        text += f", where positions may be {worst_km:.2g} km off or more"
        yield "sparse_ephemeris", f"{text}; export it with a shorter step"


def _underground(sky: Sky, legs: tuple[Leg, ...]) -> _Findings:
    for leg in legs:
        if isinstance(leg, KeplerLeg):
            depth_km = max(sky.radii_km(leg.center)) - leg.periapsis_km
        elif isinstance(leg, TableLeg):
            lowest_km = leg.knot_radii_km[_used_intervals(leg)].min(initial=np.inf)
            depth_km = min(sky.radii_km(leg.center)) - _UNDERGROUND_KM - lowest_km
        else:
            continue
        if depth_km > 0:
            text = f"its orbit dips under the surface of {leg.center}"
            yield "below_surface", f"{text}; check its size, unit and centre"
            return
