"""Ways to run the program: quickly within the test's process, or as users do."""

import csv
import io
import signal
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from aosl.cli.main import run
from benchmarks import catalogue

ROOT = Path(__file__).parents[2]
FLEET = ROOT / "sample_data" / "fleet.tle"
NETWORK = ROOT / "sample_data" / "network.csv"
TRANSMITTERS = str(ROOT / "sample_data" / "transmitters.json")
START = "2026-03-01T00:00:00Z"
MADRID = "Madrid=40.43,-4.25,830"
QUESTION = ("--orbits", FLEET, "--sat", "DEMO-LAB", "--station", MADRID, "--start", START)
PROGRAM = (sys.executable, "-m", "aosl")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.code == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


def aosl(*arguments):
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        code = run([str(argument) for argument in arguments])
    out.flush()
    return Outcome(code, out.buffer.getvalue().decode(), err.getvalue())


def start(*arguments, **settings):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A test run in the background has SIGINT ignored, which its children would inherit.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([*PROGRAM, *map(str, arguments)], **pipes | settings)
    finally:
        signal.signal(signal.SIGINT, handler)


def finish(process, stdin=None):
    try:
        out, err = process.communicate(stdin, timeout=90)
    finally:
        process.kill()
    return Outcome(process.returncode, (out or b"").decode(), (err or b"").decode())


def made_up_elements(count):
    fleet = catalogue.ACTIVE._replace(size=2 * count)
    low = list(filter(catalogue.is_low, catalogue.generate(fleet)))[:count]
    return "".join(f"{first}\n{second}\n" for first, second in low)


def long_question(folder, duration="60d"):
    """Return the flags of a run that lasts until a test ends it."""
    orbits = folder / "many.tle"
    orbits.write_text(made_up_elements(300))
    return ("--orbits", orbits, "--stations", NETWORK, "--start", START, "--duration", duration)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return outcome
