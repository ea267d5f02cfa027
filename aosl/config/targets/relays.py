"""The parts of a relay: the satellites at the two ends of its links, and its legs."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import TypeVar

from aosl.config.targets.by_satellite import SatelliteValues, Served
from aosl.config.targets.naming import Named
from aosl.config.targets.raw_targets import RawTarget
from aosl.config.targets.target_keys import TargetEntry
from aosl.errors import InputError, Notice
from aosl.model.targets import FILTER_KEYS, Hours, PerSatellite, Station, Target
from aosl.readers.limits import MAX_LINK_PAIRS
from aosl.wording import either, quote

_Target = TypeVar("_Target", bound=Target)


def find_relay_ends(
    entry: TargetEntry, raw: RawTarget, serves: Served, satellites: SatelliteValues
) -> tuple[frozenset[int], tuple[int, ...]]:
    """Return the satellites of `via`, and the selected ones that they relay for."""
    catalogue = satellites.catalogue
    if not entry.via or not entry.via.items():
        raise InputError("it has no `via`", f"name the relays, as in {raw.example}", raw.place)
    if not catalogue.satellites:  # `aosl check` may be given targets and no orbits.
        return frozenset(), ()
    via = catalogue.find_all(entry.via.items())
    sources = set(satellites.selected) - via
    if entry.from_:
        sources &= catalogue.find_all(entry.from_.items())
    if serves is not None:
        sources &= serves
    if (pairs := len(sources) * len(via)) > MAX_LINK_PAIRS:
        cause = f"its links are {pairs:,} pairs, more than the limit of {MAX_LINK_PAIRS:,}"
        raise InputError(cause, "narrow `via`, or select fewer satellites", raw.place)
    return satellites.shared.served(via), tuple(sorted(sources))


def check_relay(
    named: Named,
    via: frozenset[int],
    sources: Collection[int],
    stations: Sequence[Station],
    by_satellite: Mapping[str, PerSatellite],
    satellites: SatelliteValues,
) -> None:
    """Refuse a relay that its stations shut out, and warn of any part that can have no effect."""
    names, doubts = [each.name for each in satellites.catalogue.satellites], []
    unseen = [i for i in sorted(via) if not any(s.serves_satellite(i) for s in stations)]
    if via and len(unseen) == len(via):
        raise InputError(
            "none of its stations serves any satellite of `via`",
            "see that no `satellites` or `exclude` of theirs, or in `defaults`, leaves those out",
            named.raw.place,
        )
    if unseen:
        doubts.append(f"none of its stations serves {either(names[i] for i in unseen)}")
    if via and not sources:
        doubts.append("no selected satellite is left for it to serve")
    for key, values in by_satellite.items():
        if key in named.raw.nodes and values.keys() <= via:
            doubts.append(f"{key} goes by the satellite that is relayed for, but names only relays")
    satellites.notices += (
        Notice(
            "unused_key",
            f"{named.raw.place}: relay {quote(named.name)}: {doubt}",
            target=named.name,
        )
        for doubt in doubts
    )


def as_leg(
    target: _Target, serves: Served, hours: Hours | None, satellites: SatelliteValues
) -> _Target:
    """Return a link or a station as a leg. Filters are for whole contacts, so it has none."""
    leg = dataclasses.replace(target, serves=serves, hours=hours, is_leg=True)
    return without(leg, FILTER_KEYS, satellites)


def without(target: _Target, keys: Collection[str], satellites: SatelliteValues) -> _Target:
    """Take some of a target's limits away, for all satellites, and return it."""
    for key in vars(target).keys() & keys:
        setattr(target, key, None)
    kept = {key: values for key, values in target.by_satellite.items() if key not in keys}
    target.by_satellite = satellites.shared.by_satellite(kept)
    return target
