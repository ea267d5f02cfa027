"""The benchmark's verdicts can be trusted: its reference agrees with aosl, and notices faults."""

import pytest

pytest.importorskip("erfa")

from benchmarks import catalogue, places
from benchmarks.bench import MIN_ELEVATION_DEG, Bench, Job
from benchmarks.reference import Reference
from tests.cli.running import FLEET, NETWORK


def test_missed_and_false_windows_are_counted(tmp_path):
    orbits, job = catalogue.read(FLEET), Job(satellites=3)
    start = catalogue.fresh_day(orbits)
    bench = Bench(orbits, places.read_sites(NETWORK), start, tmp_path, scale=1, repeats=1)
    (run,) = bench.measure(bench.aosl(job))
    truth = Reference(bench.satellites(job), bench.sites(job), start, 1, MIN_ELEVATION_DEG)
    assert run.rows > 100
    assert truth.score(run.report) == (0, 0)

    header, *rows = run.report.read_text().splitlines(keepends=True)
    assert truth.score(bench.file("faulty.csv", "".join([header, *rows[2:], rows[-1]]))) == (2, 1)
