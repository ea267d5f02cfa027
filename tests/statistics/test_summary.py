"""Coverage, against a second-by-second count."""

import json
import pickle
from itertools import groupby, pairwise

import numpy as np
import pytest

from aosl.astro.timescales import to_iso
from aosl.chunks import blocks, take
from aosl.commands.summary import SummaryCommand
from aosl.model.satellites import Satellite
from aosl.model.targets import Link
from aosl.statistics.summary import summarize
from aosl.statistics.tally import FleetTally
from tests.reports.synthetic import HERE, START_S, request_of, station, windows_of, written

SPAN_S = 200
VISITS = "+first_aos,mean_revisit_s,max_revisit_s,min_in_view,mean_in_view"


def rows_of(request, chunks, **options):
    rows = summarize(request, chunks, **options)
    text = written(request, rows, "json", command=SummaryCommand(), columns=[VISITS])
    return {(row.pop("satellite"), row.pop("target")): row for row in json.loads(text)["coverage"]}


def runs_of(seconds, value):
    """Return the start and end of each run of seconds that have the value."""
    runs = [list(run) for key, run in groupby(range(SPAN_S), seconds.__getitem__) if key == value]
    return [(run[0], run[-1] + 1) for run in runs]


def counted(contact, at_least=1):
    """Return the figures for rows of seconds, one row for each satellite."""
    in_view = contact.sum(axis=0)
    covered = in_view >= at_least
    passing = contact if at_least == 1 else [covered]
    passes = [end - start for seconds in passing for start, end in runs_of(seconds, True)]
    gaps = [end - start for start, end in runs_of(covered, False)] or [0]
    contacts = runs_of(covered, True)
    revisits = [start - end for (_, end), (start, _) in pairwise(contacts)]
    return {
        "first_aos": to_iso(START_S + contacts[0][0]) if contacts else None,
        "mean_revisit_s": np.mean(revisits) if revisits else None,
        "max_revisit_s": max(revisits, default=None),
        "passes": len(passes),
        "total_contact_s": covered.sum(),
        "mean_contact_s": np.mean(passes) if passes else None,
        "coverage_percent": 100 * covered.mean(),
        "max_gap_s": max(gaps),
        "mean_gap_s": np.mean(gaps),
        "min_in_view": in_view.min(),
        "mean_in_view": in_view.mean(),
    }


@pytest.mark.parametrize("at_least", [1, 2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_coverage_matches_a_count_of_seconds(seed, at_least):
    rng = np.random.default_rng(seed)
    request = request_of("ABC", "WXYZ", end_s=START_S + SPAN_S)
    contact = (rng.random((3, 4, SPAN_S // 5)) < (0.3, 0.85)[seed % 2]).repeat(5, axis=2)
    contact[0, 0], contact[1, 1], contact[:, 2] = True, False, False
    found = [(*run, *pair) for pair in np.ndindex(3, 4) for run in runs_of(contact[pair], True)]
    aos, los, satellite, target = np.array(sorted(found)).T
    windows = windows_of(START_S + aos, START_S + los, satellite=satellite, target=target)

    rows = rows_of(request, [windows_of([], []), *blocks(windows, 1 + 3 * seed)], at_least=at_least)

    assert len(rows) == 16
    for (name, target_name), row in rows.items():
        seen = contact[:, "WXYZ".index(target_name)]
        expected = counted(seen[["ABC".index(name)]]) if name else counted(seen, at_least)
        assert {key: row[key] for key in expected} == pytest.approx(expected, abs=0.00051)


@pytest.mark.parametrize("at_least", [2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_a_satellite_counts_once_however_its_windows_overlap(monkeypatch, seed, at_least):
    """Some also reach out of the span, as whole passes do, or belong to the run before."""
    monkeypatch.setattr("aosl.statistics.in_view._LEAST_BLOCK", 3)
    rng = np.random.default_rng(seed)
    request = request_of("ABC", "YZ", end_s=START_S + SPAN_S)
    aos = np.sort(rng.integers(-40, SPAN_S, 50))
    los, satellite, target = aos + rng.integers(0, 70, 50), *rng.integers([[3], [2]], size=(2, 50))
    contact = np.zeros((2, 3, SPAN_S), bool)
    for k in range(50):
        contact[target[k], satellite[k], max(aos[k], 0) : max(los[k], 0)] = True
    windows = windows_of(START_S + aos, START_S + los, satellite=satellite, target=target)
    earlier, own = (blocks(take(windows, rows), 1 + seed) for rows in (aos < 0, aos >= 0))

    rows = rows_of(request, own, earlier=earlier, at_least=at_least)

    for name, seen in zip("YZ", contact, strict=True):
        expected = counted(seen, at_least)
        row = rows[None, name]
        assert {key: row[key] for key in expected} == pytest.approx(expected, abs=0.00051)


def test_windows_are_not_kept_once_they_are_counted():
    request = request_of("AB", "Z", end_s=START_S + 1e6)
    sizes = []
    for chunks in 2, 200:
        tally = FleetTally(1, request, at_least=2)
        for aos in np.arange(0, 1000 * chunks, 10).reshape(chunks, -1):
            windows = windows_of(START_S + aos, START_S + aos + 15, satellite=aos // 10 % 2)
            tally.add(windows["target"], windows)
        sizes.append(len(pickle.dumps(tally)))
    assert sizes[0] == sizes[1]


def test_only_the_pairs_that_were_searched_appear():
    satellites = ["B", "A", Satellite("Relay", None, None, (), selected=False)]
    request = request_of(satellites, ["Madrid", Link(name="Relay", place=HERE, to=2, sources=(0,))])
    assert list(rows_of(request, [windows_of([], [])])) == [
        ("A", "Madrid"),
        ("B", "Madrid"),
        (None, "Madrid"),
        ("B", "Relay"),
        (None, "Relay"),
    ]


def test_a_target_has_rows_only_for_the_satellites_that_it_serves():
    request = request_of("AB", [station("Madrid", serves=frozenset({1}))])
    assert list(rows_of(request, [windows_of([], [])])) == [("B", "Madrid"), (None, "Madrid")]
