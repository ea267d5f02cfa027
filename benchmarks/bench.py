"""Write the input files of a job, run a tool on them as a whole process, and print its cost."""

import json
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks import catalogue, places

HERE = Path(__file__).parent
MIN_ELEVATION_DEG = 10
HEADER = f"{'':66}{'seconds':>8}{'MB':>6}{'windows':>11}{'a second':>9}"

REST_S = 2.0
"""Before each run: a virtual machine may be throttled for what the last run used."""


class Job(NamedTuple):
    """Satellites against stations, or against the polygons of a file."""

    satellites: int
    stations: int = 10
    days: int = 1
    polygons: Path | None = None
    low_only: bool = False

    def __str__(self) -> str:
        targets = self.polygons.stem if self.polygons else f"{self.stations} stations"
        return f"{self.satellites}{' low' * self.low_only} x {targets} x {self.days} d"


class Command(NamedTuple):
    label: str
    arguments: list[object]


class Run(NamedTuple):
    """The best of the repeats. Memory is the peak of the largest process."""

    seconds: float
    first_row_s: float
    peak_mb: float
    rows: int
    report: Path

    @property
    def s_per_row(self) -> float:
        return self.seconds / max(self.rows, 1)


class Bench:
    def __init__(
        self,
        elements: list[catalogue.Lines],
        sites: list[places.Site],
        start: datetime,
        folder: Path,
        *,
        scale: float,
        repeats: int,
    ) -> None:
        self.start = start
        self._elements, self._sites, self._folder = elements, sites, folder
        self._scale, self._repeats = scale, repeats

    def job(self, satellites: int | None, **settings: int | Path) -> Job:
        """Return a job with that many satellites (None: all), times the scale."""
        count = round((satellites or len(self._elements)) * self._scale)
        return Job(min(max(count, 1), len(self._elements)), **settings)

    def satellites(self, job: Job) -> dict[str, catalogue.Lines]:
        pool = list(filter(catalogue.is_low, self._elements)) if job.low_only else self._elements
        drawn = catalogue.draw_evenly(pool, job.satellites)
        return {f"S{index}": lines for index, lines in enumerate(drawn)}

    def sites(self, job: Job) -> list[places.Site]:
        if job.stations <= len(self._sites):
            # A lone station should be one that most orbits pass over.
            return sorted(self._sites, key=lambda site: abs(site.lat - 40))[: job.stations]
        return places.spread_sites(job.stations)

    def file(self, name: str, text: str) -> Path:
        path = self._folder / name
        path.write_text(text)
        return path

    def aosl(
        self, job: Job, *flags: str | Path, command: str = "predict", jobs: int = 1
    ) -> Command:
        orbits, stations = self._inputs(job)
        if job.polygons:
            targets = ["--polygons", job.polygons]
        elif "--mask" in flags:
            targets = ["--stations", stations]
        else:
            targets = ["--stations", stations, "--min-elevation", MIN_ELEVATION_DEG]
        span = ["--start", self.start.isoformat(), "--duration", f"{job.days}d"]
        settings = [*flags, "--jobs", jobs, "--format", "csv", "--quiet"]
        switches = [flag for flag in map(str, flags) if flag.startswith("--")]
        return Command(
            " ".join([f"{job}, aosl {command} -j{jobs}", *switches]),
            ["-m", "aosl", command, "--orbits", orbits, *targets, *span, *settings],
        )

    def peer(self, job: Job, name: str, *flags: str) -> Command:
        script = HERE / "peers" / f"with_{name.lower().replace('-', '_')}.py"
        arguments = [*self._inputs(job), self.start.isoformat(), job.days, MIN_ELEVATION_DEG]
        return Command(" ".join([f"{job}, {name}", *flags]), [script, *arguments, *flags])

    def measure(self, *commands: Command) -> list[Run]:
        """Run the commands in turn, again and again, so that a slow spell hits them all alike."""
        reports = [self._folder / f"report-{index}.csv" for index in range(len(commands))]
        rounds = [list(map(_time, commands, reports)) for _ in range(self._repeats)]
        runs = [
            Run(*map(min, zip(*costs, strict=True)), report)
            for report, *costs in zip(reports, *rounds, strict=True)
        ]
        for (label, _), run in zip(commands, runs, strict=True):
            cost = f"{run.seconds:8.2f}{run.peak_mb:6.0f}"
            click.echo(f"  {label:64}{cost}{run.rows:11,}{run.rows / run.seconds:9,.0f}")
        return runs

    def _inputs(self, job: Job) -> tuple[Path, Path]:
        records = [f"{name}\n{a}\n{b}\n" for name, (a, b) in self.satellites(job).items()]
        return (
            self.file(f"{job.satellites}{'-low' * job.low_only}.3le", "".join(records)),
            self.file(f"{job.stations}.csv", places.sites_csv(self.sites(job))),
        )


def _time(command: Command, report: Path) -> list[float]:
    words = [sys.executable, *map(str, command.arguments)]
    time.sleep(REST_S)
    stopwatch = [sys.executable, "-I", HERE / "stopwatch.py", report]
    done = subprocess.run([*stopwatch, *words], capture_output=True, text=True, check=False)
    if done.returncode:
        raise click.ClickException(f"{' '.join(words)} failed:\n{done.stderr}")
    return json.loads(done.stdout)
