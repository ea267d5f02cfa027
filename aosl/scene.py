"""A request made ready to compute with: its almanac, and an orbit for each satellite."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, assert_never

from aosl.astro import planets
from aosl.astro.almanac import Almanac
from aosl.astro.timescales import DAY_S
from aosl.errors import InputError, Notice
from aosl.model.request import Request
from aosl.model.satellites import ElementSet, KeplerianElements
from aosl.model.targets import (
    Area,
    Eclipse,
    Group,
    Link,
    Point,
    Pointing,
    Site,
    Station,
    Target,
    concrete,
)
from aosl.observer.occultation import Orbiter, obstructing_bodies
from aosl.orbits.assemble import assemble
from aosl.orbits.health import orbit_notices
from aosl.orbits.segment import Orbit, OrbitSegment, within

_EARTH_ORBIT_LIGHT_TIME_S = 60.0
_DEEP_SPACE_LIGHT_TIME_S = 2 * DAY_S


class Scene(NamedTuple):
    """A request with its almanac and orbits, which cover its `searched_span_s`.

    An orbit with no segments cannot be searched.
    """

    request: Request
    almanac: Almanac
    orbits: tuple[Orbit, ...]


def build_scene(request: Request, notices: list[Notice]) -> Scene:
    """Build each satellite's orbit, and warn of doubtful ones. Refuse if none is usable."""
    if request.whole_passes:
        # Warnings are about the span itself. Data that end beyond it only clip a window.
        in_parts = request._replace(whole_passes=False)
        build_scene(in_parts, notices)
        start_s, end_s = request.searched_span_s
        wider = build_scene(in_parts._replace(start_s=start_s, end_s=end_s), [])
        return wider._replace(request=request)
    almanac = Almanac(request, notices)
    reach_s = _light_time_reach_s(request)
    assemblies = assemble(
        almanac, request.satellites, request.start_s - reach_s, request.end_s + reach_s
    )
    orbits, reasons, used = list[Orbit](), list[Notice](), request.used_satellites()
    for satellite, (wide_segments, failures) in zip(request.satellites, assemblies, strict=True):
        segments = (
            within(wide_segments, request.start_s, request.end_s) if reach_s else wide_segments
        )
        orbits.append(Orbit(segments, wide_segments, len(orbits)))
        own = orbit_notices(almanac, satellite, segments, failures)
        if any(
            s.is_translunar and not s.orbiter.translunar and s.orbiter.primary for s in segments
        ):
            unknown = "it may pass behind the Moon, whose place is not known at these dates"
            own.append(Notice("approximate", f"{satellite.name}: {unknown}", satellite.name))
        notices += own if len(orbits) - 1 in used else ()
        if satellite.selected and not segments:
            reasons += own[:1]
    if reasons and len(reasons) == sum(satellite.selected for satellite in request.satellites):
        raise _nothing_usable(reasons)
    scene = Scene(request, almanac, tuple(orbits))
    _check_bodies(scene)
    return scene


def _light_time_reach_s(request: Request) -> float:
    """Return how far beyond each end of the span orbits may be needed, for light time."""
    hosts = {
        target.body
        for target in request.searched_targets
        if isinstance(target, Site) and target.light_time != "none"
    }
    if not hosts:
        return 0.0
    near_earth = hosts == {"earth"} and all(
        isinstance(record, ElementSet) or _is_near_earth_design(record)
        for satellite in request.satellites
        for record in satellite.records
    )
    return _EARTH_ORBIT_LIGHT_TIME_S if near_earth else _DEEP_SPACE_LIGHT_TIME_S


def _is_near_earth_design(record: object) -> bool:
    return (
        isinstance(record, KeplerianElements) and record.center == "earth" and 0 < record.a_km < 1e6
    )


def _nothing_usable(reasons: list[Notice]) -> InputError:
    others = f" (and {len(reasons) - 1} more satellites)" if len(reasons) > 1 else ""
    return InputError(
        f"no satellite is usable in the span. {reasons[0].message}{others}",
        "use orbit data for these dates, or move the span: `--start epoch` starts at the data",
    )


def _check_bodies(scene: Scene) -> None:
    """Refuse a satellite and a target that need a position that the planetary ephemeris lacks.

    The search would fail on it later, but could not say which pair was to blame.
    """
    request = scene.request
    examples = {
        segment.orbiter: (index, segment)
        for index, orbit in enumerate(scene.orbits)
        for segment in orbit.segments
    }
    for target in _unlike(request.searched_targets):
        for index, segment in _segments_facing(scene, target, examples):
            bodies = {
                segment.center,
                segment.orbiter.body or segment.center,
                *_bodies_needed(scene, target, segment),
            }
            if len(bodies) == 1:
                continue
            if stranger := min((b for b in bodies if not planets.has_ephemeris(b)), default=None):
                raise InputError(
                    f"{request.satellites[index].name} and {target.name} need to know where "
                    f"{stranger} is relative to {min(bodies - {stranger})}, and a body defined "
                    "under `bodies` has no ephemeris",
                    f"use {stranger} only with stations on it and orbits about it, in a run of "
                    "their own, and without conditions on the Sun",
                    target.place,
                )
            planets.check_dates(request.start_s, request.end_s)


def _unlike(targets: Iterable[Target]) -> Iterable[Target]:
    """Return the targets whose bodies must be checked.

    Stations and points can be very many, so one stands for all that need the same bodies. Groups
    need none.
    """
    kinds: dict[object, Target] = {}
    for one in targets:
        if isinstance(one, Station | Point):
            kinds.setdefault((one.body, one.obstructed_by, one.bodies_needed), one)
        elif not isinstance(one, Group):
            kinds[one] = one
    return kinds.values()


def _segments_facing(
    scene: Scene, target: Target, examples: dict[Orbiter, tuple[int, OrbitSegment]]
) -> Iterator[tuple[int, OrbitSegment]]:
    """Yield (satellite, segment) for each kind of segment that a target is searched against.

    `examples` has one for each kind of orbit in the scene.
    """
    if not isinstance(target, Link):
        yield from examples.values()
    elif len(examples) > 1 or target.bodies_needed:
        yield from (
            (index, segment) for index in target.sources for segment in scene.orbits[index].segments
        )


def _bodies_needed(scene: Scene, target: Target, segment: OrbitSegment) -> Iterator[str]:
    """Yield the bodies whose positions a target needs, to be searched against a segment."""
    match known := concrete(target):
        case Site():
            yield known.body
            yield from obstructing_bodies(known, segment.orbiter)
            if isinstance(known, Pointing) and isinstance(known.centre, str):
                yield known.centre
        case Link():
            far_end = scene.orbits[known.to]
            yield from (other.orbiter.body or other.center for other in far_end.segments)
        case Area():
            yield "earth"
        case Group() | Eclipse():
            pass
        case _:
            assert_never(known)
    yield from target.bodies_needed
