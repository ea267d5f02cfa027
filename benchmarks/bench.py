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
_ROW = "| {:64} | {:>7} | {:>7} | {:>4} | {:>9} | {:>8} |"
HEADER = _ROW.format("Run", "Seconds", "CPU", "MB", "Windows", "A second")

REST_S = 0.5
"""Before each run: a virtual machine may be throttled for what the last run used."""
LONG_ENOUGH_S = 15.0
"""Runs that have taken this long together are not repeated: noise matters most to short ones."""


class Job(NamedTuple):
    """Satellites against stations, or against the polygons of a file."""

    satellites: int
    stations: int = 10
    days: float = 1
    polygons: Path | None = None
    low_only: bool = False
    fleet: catalogue.Fleet | None = None
    """To draw the satellites from, in place of the benchmark's element sets."""

    def __str__(self) -> str:
        return self.against(self.polygons.stem if self.polygons else f"{self.stations} stations")

    def against(self, targets: str) -> str:
        span = f"{self.days:g} d" if self.days >= 1 else f"{self.days * 24:g} h"
        return f"{self.who} x {targets} x {span}"

    @property
    def who(self) -> str:
        fleet = f" {self.fleet.name}" if self.fleet else ""
        return f"{self.satellites}{' low' * self.low_only}{fleet}"

    @property
    def duration(self) -> str:
        return f"{round(self.days * 86400)}s"


class Command(NamedTuple):
    label: str
    arguments: list[object]


class Run(NamedTuple):
    """The best of the repeats. Memory is the peak of the largest process."""

    seconds: float
    cpu_s: float
    first_row_s: float
    peak_mb: float
    rows: int
    report: Path

    @property
    def s_per_row(self) -> float:
        return self.seconds / max(self.rows, 1)


class Bench:
    """The data that scenarios share, and the folder in which they run."""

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

    def job(self, satellites: int | None, **settings: float | Path | catalogue.Fleet) -> Job:
        """Return a job with that many satellites (None: all), times the scale."""
        job = Job(0, **settings)
        most = len(self._pool(job))
        count = round((satellites or most) * self._scale)
        return job._replace(satellites=min(max(count, 2), most))

    def satellites(self, job: Job) -> dict[str, catalogue.Lines]:
        drawn = catalogue.draw_evenly(self._pool(job), job.satellites)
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
        orbits, stations = self.inputs(job)
        if job.polygons:
            targets = ["--polygons", job.polygons]
        elif "--mask" in flags:
            targets = ["--stations", stations]
        else:
            targets = ["--stations", stations, "--min-elevation", MIN_ELEVATION_DEG]
        span = ["--start", self.start.isoformat(), "--duration", job.duration]
        settings = [*flags, "--jobs", jobs, "--format", "csv", "--quiet"]
        switches = [flag for flag in map(str, flags) if flag.startswith("--")]
        return Command(
            " ".join([f"{job}, aosl {command} -j{jobs}", *switches]),
            ["-m", "aosl", command, "--orbits", orbits, *targets, *span, *settings],
        )

    def ask(self, job: Job, what: str, *, jobs: int = 1, **keys: object) -> Command:
        """Return a run of a config: the job's satellites and span, with these keys on top."""
        orbits, _ = self.inputs(job)
        config = {"orbits": [orbits], "start": self.start, "duration": job.duration} | keys
        label = job.against(what)
        path = self.file(f"{label}.yaml", json.dumps(config, default=str))
        settings = ["--jobs", jobs, "--format", "csv", "--quiet"]
        return Command(
            f"{label}, aosl predict -j{jobs}", ["-m", "aosl", "predict", path, *settings]
        )

    def peer(self, job: Job, name: str, *flags: str) -> Command:
        script = HERE / "peers" / f"with_{name.lower().replace('-', '_')}.py"
        arguments = [*self.inputs(job), self.start.isoformat(), job.days, MIN_ELEVATION_DEG]
        return Command(" ".join([f"{job}, {name}", *flags]), [script, *arguments, *flags])

    def measure(self, *commands: Command, repeats: int | None = None) -> list[Run]:
        """Run the commands in turn, again and again, so that a slow spell hits them all alike."""
        reports = [self._folder / f"report-{index}.csv" for index in range(len(commands))]
        rounds, enough_s = [], time.perf_counter() + LONG_ENOUGH_S
        while len(rounds) < (repeats or self._repeats) and time.perf_counter() < enough_s:
            rounds.append(list(map(_time, commands, reports)))
        runs = [
            Run(*map(min, zip(*costs, strict=True)), report)
            for report, *costs in zip(reports, *rounds, strict=True)
        ]
        for (label, _), run in zip(commands, runs, strict=True):
            cost = f"{run.seconds:.2f}", f"{run.cpu_s:.2f}", f"{run.peak_mb:.0f}"
            click.echo(_ROW.format(label, *cost, f"{run.rows:,}", f"{run.rows / run.seconds:,.0f}"))
        return runs

    def _pool(self, job: Job) -> list[catalogue.Lines]:
        pool = catalogue.generate(job.fleet, self.start) if job.fleet else self._elements
        return list(filter(catalogue.is_low, pool)) if job.low_only else pool

    def inputs(self, job: Job) -> tuple[Path, Path]:
        """Write a job's orbits and its stations, and return the two files."""
        records = [f"{name}\n{a}\n{b}\n" for name, (a, b) in self.satellites(job).items()]
        return (
            self.file(f"{job.who}.3le", "".join(records)),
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
