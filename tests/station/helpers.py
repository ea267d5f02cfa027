"""A station to run, by the command or on a clock that the test controls."""

import json
from datetime import datetime

from aosl.astro.timescales import from_datetime
from aosl.config.overrides import Overrides
from aosl.station.clock import SystemClock
from aosl.station.loop import Duties, StationLoop
from aosl.station.sources import Sources
from tests.cli.running import FLEET, START, aosl

HOUR_S = 3600.0


def seconds(iso):
    return from_datetime(datetime.fromisoformat(iso))


START_S = seconds(START)


def write_config(folder, station=None, **keys):
    home = {"name": "Home", "lat_deg": 48.1, "lon_deg": 11.6, **(station or {})}
    config = {"start": START, "duration": "6h", "orbits": [str(FLEET)], "stations": [home]}
    config["satellites"] = ["DEMO-LAB", "DEMO-HAM-*"]
    path = folder / "station.yaml"
    path.write_text(json.dumps(config | keys))
    return path


def lines(*arguments):
    outcome = aosl(*arguments)
    assert outcome.code == 0, outcome.err
    return [json.loads(line) for line in outcome.out.splitlines()]


def rehearse(config, *flags, speed=1e6):
    return lines("run", config, "--rehearse", speed, *flags)


def scheduled(config, *flags):
    return lines("schedule", config, "-f", "jsonl", *flags)


def only(events, *names):
    return [event for event in events if event["event"] in names]


def codes(events):
    return [event["code"] for event in only(events, "warning")]


class ScriptedClock(SystemClock):
    """The system's clock, but that sleeping takes no time. `script` maps times to what happens."""

    is_real = False

    def __init__(self, now_s, script=None):
        super().__init__()
        self.time_s, self._script = now_s, sorted((script or {}).items(), reverse=True)

    def now_s(self):
        return self.time_s

    def sleep(self, length_s):
        self.time_s += length_s
        if self._script and self._script[-1][0] <= self.time_s:
            self._script.pop()[1](self)


def jump_to(time_s):
    return lambda clock: setattr(clock, "time_s", time_s)


class Diary(list):
    """A journal that is the list of its events, whose times are `time_s`."""

    command_output = 2

    def event(self, event, time_s, fields):
        self.append({"event": event, "time": time_s, **fields})

    def warnings(self, time_s, notices):
        for notice in notices:
            self.event("warning", time_s, notice._asdict())

    def show(self, status):
        pass


def run_on(clock, config, duties=None, **flags):
    """Run as a real run does, and return its events."""
    diary = Diary()
    sources = Sources(config, Overrides(**flags), clock, [])
    StationLoop(sources, duties or Duties(), clock, diary).run()
    return diary


class SteppedClock:
    """A rehearsal's clock that takes steps of one length through each pass."""

    is_real = False

    def __init__(self, now_s, step_s):
        self._now_s, self._step_s = now_s, step_s

    def now_s(self):
        return self._now_s

    def tick(self, until_s, *, idle):
        self._now_s = until_s if idle else min(self._now_s + self._step_s, until_s)
        return 0.0


def follow(config, step_s, look=None, **devices):
    """Rehearse, and let the devices carry out every order. Return the events.

    `look` is then called with the status, at each step of each pass.
    """

    def show(status):
        status.equipment.settle()
        if look and status.current and status.now_s >= status.current.slot.aos_s:
            look(status)

    diary, sources = Diary(), Sources(config, Overrides(), None, [])
    diary.show = show
    clock = SteppedClock(sources.span.start_s, step_s)
    StationLoop(sources, Duties(**devices), clock, diary).run()
    return diary
