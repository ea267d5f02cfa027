"""The sentences above and below a table or a page."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from aosl.model.request import Request
from aosl.model.targets import (
    Area,
    Eclipse,
    Group,
    Point,
    Pointing,
    Rules,
    Site,
    SiteRules,
    Station,
    Target,
    facts_of,
)
from aosl.reports.cells import CLIPPED_MARK
from aosl.reports.clock import Clock
from aosl.reports.describe import (
    EQUIPMENT,
    alike,
    changed_keys,
    describe_eclipse,
    describe_field,
    describe_group,
    describe_site,
    spell_setting,
    targets_as_written,
    when_and_whom,
)
from aosl.reports.phrases import phrase
from aosl.reports.report import Report
from aosl.wording import counted, printable

Kind = TypeVar("Kind", bound=Target)

GEOCENTRIC = "Celestial areas are geocentric. For a station's field of view, use pointings."
CLIPPED = f"{CLIPPED_MARK} Clipped at the edge of the span or of the orbit data."
_MOST_LISTED = 4
_MOST_SITES = 3


def span_text(request: Request, clock: Clock) -> str:
    """Return the span on the report's clock, with the zone's name if that is a place's."""
    start, end = clock.stamps(np.array([request.start_s, request.end_s]))
    zone = end.split(" ", 2)[2]
    place = f" ({request.timezone})" if "/" in request.timezone else ""
    return f"{start.removesuffix(f' {zone}')} to {end}{place}."


def setting_sentences(request: Request) -> list[str]:
    """Return what the targets are, if they are few, and the limits that shape the windows."""
    targets = request.searched_targets
    sites = [target for target in _rules(request) if isinstance(target, SiteRules)]
    sentences = [*_target_sentences(request), *_horizon_sentences(sites, request)]
    if any(facts_of(kind).on_sky for kind in {target.kind for target in targets}):
        sentences.append(GEOCENTRIC)
    return list(map(printable, [*sentences, *_condition_sentences(request)]))


def _rules(request: Request) -> list[Rules]:
    """Return the rules that the search applied for each target.

    They are the target's own, except in a request for coverage, where they are its cells'.
    """
    return [t.cell if isinstance(t, Area) and t.cell else t for t in targets_as_written(request)]


def _target_sentences(request: Request) -> list[str]:
    """Return a sentence for each station, point, pointing, eclipse and group, if they are few."""
    targets = request.searched_targets
    pointings = [target for target in targets if isinstance(target, Pointing)]
    stations: dict[str, Site] = {pointing.station: pointing for pointing in pointings}
    stations |= {target.name: target for target in targets if isinstance(target, Station)}
    return [
        *_if_few(stations, describe_site),
        *_if_few({t.name: t for t in targets if isinstance(t, Point)}, describe_site),
        *_if_few({pointing.name: pointing for pointing in pointings}, describe_field),
        *_if_few({t.name: t for t in targets if isinstance(t, Eclipse)}, describe_eclipse),
        *_if_few(
            {t.name: t for t in targets if isinstance(t, Group)},
            lambda group: describe_group(group, request),
        ),
    ]


def _if_few(targets: Mapping[str, Kind], describe: Callable[[Kind], str]) -> list[str]:
    few = targets if len(targets) <= _MOST_SITES else {}
    return [f"{name}: {describe(target)}." for name, target in few.items()]


def _horizon_sentences(sites: Sequence[SiteRules], request: Request) -> list[str]:
    """Return a sentence that gives each distinct horizon, or none if there are no sites."""
    holders: dict[str, list[Rules]] = defaultdict(list)
    words: dict[object, str] = {}  # Sites can be many, and their distinct horizons are few.
    for site in sites:
        limits = site.min_elevation_deg, site.by_satellite, site.serves
        if (horizon := (*limits, site.mask is None, site.weather is None)) not in words:
            words[horizon] = _horizon(site, request)
        holders[words[horizon]].append(site)
    return [f"Horizon: {'; '.join(_with_holders(holders, len(sites)))}."] if sites else []


def _condition_sentences(request: Request) -> list[str]:
    """Return a sentence that lists the conditions and filters in force, if there are any."""
    holders: dict[str, dict[str, list[Rules]]] = defaultdict(lambda: defaultdict(list))
    rules = _rules(request)
    for targets in alike(rules):
        for key in changed_keys(targets[0]):
            if key not in EQUIPMENT:
                holders[key][_in_words(targets[0], key, request)] += targets
        for verb, words in when_and_whom(targets[0], request):
            holders[verb][f"{verb} {words}"] += targets
    if len(holders.get("open", ())) > _MOST_LISTED:  # Too many to list, as with exposures.
        timed = [target for targets in holders["open"].values() for target in targets]
        holders["open"] = {"set hours (see aosl check)": timed}
    parts = [part for values in holders.values() for part in _with_holders(values, len(rules))]
    return [f"Conditions: {'; '.join(parts)}."] if parts else []


def _in_words(target: Rules, key: str, request: Request) -> str:
    """Return a target's setting as a phrase, or as one for each value that its satellites have."""
    return spell_setting(target, key, request, lambda value: phrase(key, value, request))


def _with_holders(holders: Mapping[str, Sequence[Rules]], total: int) -> list[str]:
    """Return each value of one setting, as in "peak at least 25° at Home, Away".

    `holders` has the targets with each value. They are not named if all `total` have it.
    """
    parts = [
        value if len(targets) == total else f"{value} at {_listed(targets)}"
        for value, targets in holders.items()
    ]
    if len(parts) > _MOST_LISTED:
        parts[_MOST_LISTED:] = ["aosl check lists the others"]
    return parts


def _horizon(station: SiteRules, request: Request) -> str:
    """Return a site's horizon in words: its mask, its least elevation and its refraction."""
    limits = [] if station.mask is None else ["terrain mask"]
    if station.min_elevation_deg is not None or "min_elevation_deg" in station.by_satellite:
        limits.append(_in_words(station, "min_elevation_deg", request))
    return " and ".join(limits) + (" with refraction" if station.weather else "")


def count_text(count: int, noun: str) -> str:
    """Return a count in words, as in "3 windows" or "No windows"."""
    return counted(count, noun) if count else f"No {noun}s"


def reasons_for_none(report: Report) -> list[str]:
    """Return the sentences that say why a report has no windows."""
    return [printable(reason) for reason in report.why_empty()]


def _listed(targets: Sequence[Rules]) -> str:
    """Return the names of a few targets, or else their number."""
    if len(targets) <= _MOST_LISTED:
        return ", ".join(dict.fromkeys(target.name for target in targets))
    all_stations = all(isinstance(target, Station) for target in targets)
    return count_text(len(targets), "station" if all_stations else "target")
