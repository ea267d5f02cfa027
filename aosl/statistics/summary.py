"""The rows of `aosl summary`: contact, gaps and revisits for each satellite and target."""

from collections.abc import Iterable, Iterator

import numpy as np

from aosl.arrays import Columns, Ints
from aosl.model.request import Request
from aosl.model.targets import Link
from aosl.statistics.tally import FleetTally, Tally

ALL_SATELLITES = -1
"""The `satellite` of the row that counts a target's contact with any satellite."""


def summarize(
    request: Request, chunks: Iterable[Columns], earlier: Iterable[Columns] = (), at_least: int = 1
) -> Iterator[Columns]:
    """Yield a chunk of rows for each target, from windows that come in order of AOS.

    It has a row for each satellite that the target serves, by name, and then one for them all.
    That last row counts as contact only the time with `at_least` so many satellites in contact.
    The `earlier` windows belong to the run before, but shorten the gaps if they reach the span.
    """
    satellites = request.satellites
    pairs = Tally(len(request.targets) * len(satellites), request)
    targets = FleetTally(len(request.targets), request, at_least)
    for count, windows in (Tally.carry_over, earlier), (Tally.add, chunks):
        for chunk in windows:
            target = chunk["target"].astype(np.int64)
            count(pairs, target * len(satellites) + chunk["satellite"], chunk)
            count(targets, target, chunk)
    targets.finish()

    by_name = np.argsort(request.ranks()[0])
    selected = by_name[[satellites[index].selected for index in by_name]]
    for index, seen in enumerate(request.targets):
        seen_by = by_name[np.isin(by_name, seen.sources)] if isinstance(seen, Link) else selected
        if seen.serves is not None:
            seen_by = seen_by[np.isin(seen_by, list(seen.serves))]
        each = _figures(pairs, index * len(satellites) + seen_by)
        together = _figures(targets, np.array([index]))
        if not seen.limit("data_rate_mbps"):
            has_rate = np.isin(seen_by, list(seen.per_satellite("data_rate_mbps")))
            each["total_data_gb"][~has_rate] = np.nan
            together["total_data_gb"] += 0 if has_rate.any() else np.nan
        yield {
            "satellite": np.append(seen_by, ALL_SATELLITES),
            "target": np.full(len(seen_by) + 1, index),
            **{name: np.append(each[name], together[name]) for name in each},
        }


def _figures(tally: Tally, group: Ints) -> Columns:
    return tally.visits(group) | tally.contact(group) | tally.in_view(group)
