"""Why a run found no window, as far as that can be told."""

from collections.abc import Container
from itertools import chain

import numpy as np

from aosl.arrays import Floats, angle_between_rad, cross, norm, ragged_range, unit
from aosl.astro.almanac import Almanac
from aosl.astro.bodies import EARTH_GM_KM3_S2
from aosl.engine.partition import Partition
from aosl.engine.stats import Stats
from aosl.engine.target_set import opening_times
from aosl.model.conditions import LIGHTING_CAUSES
from aosl.model.request import Request
from aosl.model.targets import Group, Link, Pointing, Relay, Station, Target
from aosl.observer.sites import Sites, lowest_elevation_deg
from aosl.orbits.lookup import states_km
from aosl.wording import either

_MOST_SEGMENTS = 2000
_MOST_NAMED = 5
_STEP_S = 120.0
_SPARE_RAD = 0.01  # For the drift of inclination and height over a span.


def why_empty(partition: Partition, stats: Stats) -> list[str]:
    """Return sentences that say why a search that has ended gave no window."""
    scene = partition.scene
    return why_no_contact(scene.request, scene.almanac, stats, _out_of_reach(partition))


def why_no_contact(
    request: Request, almanac: Almanac, stats: Stats, beyond: Container[int] = ()
) -> list[str]:
    """Return sentences that say why a request's targets had no contact.

    `stats` are those of the search. `beyond` are the targets that no orbit reaches.
    """
    if total := stats.filtered.total():
        passes = "The only pass was" if total == 1 else f"All {total} passes were"
        return [f"{passes} filtered out by {either(sorted(stats.filtered))}."]
    targets = request.targets
    alone = sum(satellite.selected for satellite in request.satellites) == 1
    subject = "The satellite never" if alone else "None of the satellites ever"
    reasons, unexplained = [], set[str]()
    for number, target in enumerate(targets):
        if reason := _never(target, request, almanac):
            reasons.append(f"{target.name} {reason}.")
        elif number in beyond:
            reasons.append(f"{subject} {_reaches(target)} the latitude of {target.name}.")
        else:
            unexplained.add(target.kind)
    if (more := len(reasons) - _MOST_NAMED) > 0:
        reasons[_MOST_NAMED:] = [f"The like holds for {more} more targets."]
    if unexplained:
        reasons.append(_in_general(unexplained, stats))
    if unexplained and request.whole_passes:
        reasons.append("That is apart from any pass under way, which is left to the run before.")
    return reasons


def _in_general(kinds: set[str], stats: Stats) -> str:
    """Say what holds for targets of these kinds that have no reason of their own."""
    if kinds == {"group"}:
        apart = "No satellite is in contact with enough of a group's members at once"
        if keys := sorted(stats.members_filtered_by):
            return f"{apart}; some of their passes were filtered out by {either(keys)}."
        return f"{apart}."
    if kinds == {"eclipse"}:
        return "No satellite is in shadow in this span; try a longer one, or another season."
    if kinds == {"relay"}:
        return (
            "No satellite has a link to a relay satellite while a station sees that one. "
            "The stations' limits apply to it, even those from `defaults` and flags."
        )
    if stats.causes_tried & LIGHTING_CAUSES:
        return "No pass in this span meets the lighting conditions; try a longer span."
    if kinds == {"pointing"}:
        return "No satellite crosses a field within its limits; try a longer span or a wider field."
    return "No satellite meets a target's limits in this span; try a longer one."


def _reaches(target: Target) -> str:
    if not isinstance(target, Station):
        return "reaches"
    if target.max_range_km or target.max_off_nadir_deg or target.by_satellite:
        return "comes close enough to"
    return "rises above the horizon limit at"


def _never(target: Target, request: Request, almanac: Almanac) -> str | None:
    """Say why no satellite at all could have a window with a target, if that is so."""
    start_s, end_s = request.span_s
    _, opens_s, closes_s = opening_times([target])
    opens_s, closes_s = opens_s.clip(start_s, end_s), closes_s.clip(start_s, end_s)
    if not (opens_s < closes_s).any():
        return "is never open in this span"
    if target.serves is not None and not any(
        request.satellites[number].selected for number in target.serves
    ):
        return "serves none of the selected satellites"
    if isinstance(target, Relay):
        has_link = any(isinstance(request.searched_targets[i], Link) for i in target.members)
        return None if has_link else "has no relay satellite"
    if isinstance(target, Group) and (reason := _too_few_members(target, request, almanac)):
        return reason
    if isinstance(target, Pointing) and not _rises(target, almanac, opens_s, closes_s):
        when = "in this span" if target.hours is None else "while it is open"
        return f"never rises above the horizon of {target.station} {when}"
    return None


def _too_few_members(group: Group, request: Request, almanac: Almanac) -> str | None:
    members = [request.searched_targets[number] for number in group.members]
    idle = [
        f"{member.name} {reason}"
        for member in members
        if (reason := _never(member, request, almanac))
    ]
    return (
        f"has too few members, as {idle[0]}" if len(members) - len(idle) < group.at_least else None
    )


def _rises(pointing: Pointing, almanac: Almanac, start_s: Floats, end_s: Floats) -> bool:
    """Return False only if all of a field stays below its station's lowest horizon."""
    from aosl.observer.fields_of_view import FieldsOfView

    sites = Sites([pointing], almanac)
    counts = np.ceil((end_s - start_s) / _STEP_S).astype(int)
    period, step = ragged_range(counts)
    from_s = start_s[period] + step * _STEP_S
    times_s = from_s, np.minimum(from_s + _STEP_S, end_s[period])
    fields = FieldsOfView([pointing], sites, almanac)
    axis, radius_rad = fields.enclosing_cones(0 * period, *times_s)
    top_deg = 90 - np.degrees(angle_between_rad(axis, sites.up) - radius_rad)
    own_deg = pointing.by_satellite.get("min_elevation_deg", {}).values()
    return bool((top_deg >= min([lowest_elevation_deg(pointing), *own_deg])).any())


def _out_of_reach(partition: Partition) -> set[int]:
    """Return the Earth targets that lie beyond every orbit's inclination (eq. 3-18)."""
    segments = [
        segment
        for batch in partition.batches
        for orbit in batch.orbits
        for segment in orbit.segments
    ]
    if not 0 < len(segments) <= _MOST_SEGMENTS or any(
        segment.center != "earth" for segment in segments
    ):
        return set()
    segment = np.arange(len(segments)).repeat(2)
    time_s = np.array([(segment.start_s, segment.end_s) for segment in segments]).ravel()
    position_km, velocity_km_s = states_km(
        partition.scene.almanac, segments, segment, time_s, "earth", "earth"
    )
    momentum = cross(position_km, velocity_km_s)
    e = norm(cross(velocity_km_s, momentum) / EARTH_GM_KM3_S2 - unit(position_km))
    if (e >= 1).any():
        return set()
    latus_km = norm(momentum) ** 2 / EARTH_GM_KM3_S2
    highest_lat_rad = np.arccos(np.minimum(np.abs(unit(momentum)[2]), 1))[:, None]

    beyond, within = set[int](), set[int]()
    radii_km = (latus_km / (1 + e))[:, None], (latus_km / (1 - e))[:, None]
    for targets in chain.from_iterable(partition.targets):
        if targets.view.frame == "earth" and targets.cones and not targets.fields_of_view:
            cones = targets.cones.cones
            reach_rad = (highest_lat_rad + cones.widening_rad(*radii_km)).max(axis=0)
            lat_rad = np.arcsin(np.minimum(np.abs(cones.axis[2]), 1))
            is_beyond = lat_rad > cones.fixed_rad + reach_rad + _SPARE_RAD
            beyond.update(targets.number[is_beyond].tolist())
            within.update(targets.number[~is_beyond].tolist())
    return beyond - within
