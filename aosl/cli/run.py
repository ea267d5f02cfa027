"""`aosl run`: the reading of its own flags, and the JSON lines that report what it does."""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr
from functools import partial
from pathlib import Path

from aosl.astro.timescales import to_iso
from aosl.cli.flags import Values, to_overrides
from aosl.cli.messages import Wording, say, warning_lines
from aosl.cli.output import open_output
from aosl.cli.spool import MOST_HELD, Spool, as_text, copy_into, piped_to
from aosl.config.syntax import parsers
from aosl.config.syntax.node import flag_node
from aosl.errors import InputError, Notice, Place
from aosl.station.clock import RehearsalClock, SystemClock
from aosl.station.hamlib import Address, parse_address
from aosl.station.loop import Duties, Journal, StationLoop, Status
from aosl.station.rigctld import RigctldClient
from aosl.station.rotctld import RotctldClient
from aosl.station.sources import Sources

_SPEED = parsers.positive(1e12, "give how many times as fast, such as 60")


class EventLines:
    """The `Journal` for when stdout is not a terminal: one line of JSON for each event.

    A warning is an event too, and also goes to stderr as the lines that `wording` makes of it.
    """

    def __init__(
        self, events: Spool, messages: Spool, wording: Wording, command_output: int
    ) -> None:
        self._events, self._wording, self.command_output = events, wording, command_output
        self._spools = {"stdout": events, "stderr": messages}
        self._dropping: set[str] = set()

    def event(self, event: str, time_s: float, fields: Mapping[str, object]) -> None:
        line = json.dumps({"event": event, "time": to_iso(time_s), **fields})
        self._events.write(f"{line}\n".encode())

    def warnings(self, time_s: float, notices: Sequence[Notice]) -> None:
        for line in self._wording(notices):
            say(line, label="warning", colour="yellow")
        for notice in notices:
            self.event("warning", time_s, {k: v for k, v in notice._asdict().items() if v})

    def show(self, status: Status) -> None:
        """Show nothing, but see that the output is being read. Only a rehearsal waits for that."""
        if status.is_rehearsal:
            self._events.drain(leaving=MOST_HELD // 2, patient=True)
        self._events.raise_failure()
        for name, spool in self._spools.items():
            if spool.dropped and name not in self._dropping:
                self._dropping.add(name)
                message = f"nothing reads {name}, so its lines are dropped until something does"
            elif name in self._dropping and not spool.held:
                self._dropping.remove(name)
                spool.dropped, message = 0, f"{name} is read again, but some of its lines were lost"
            else:
                continue
            self.warnings(status.now_s, [Notice("output_dropped", message)])


def follow_schedule(values: Values, notices: list[Notice]) -> bool:
    """Carry out `aosl run`. Return whether there were warnings, which it has already shown."""
    duties = _duties(values)
    speed = (
        None
        if values["rehearse"] is None
        else _SPEED(flag_node(values["rehearse"], "--rehearse"), "speed")
    )
    system = SystemClock()
    sources = Sources(values["config"], to_overrides(values), None if speed else system, notices)
    # Had the reading failed, its warnings would be shown with the error. The first plan reads the
    # sources again, and gives the same ones.
    notices.clear()
    clock = RehearsalClock(sources.span.start_s, speed) if speed else system
    with _open_journal(values, sources.latest.timezone) as journal:
        loop = StationLoop(sources, duties, clock, journal)
        loop.run()
    return loop.has_warned


@contextmanager
def _open_journal(values: Values, timezone: str) -> Iterator[Journal]:
    """Give the live view if stdout is a terminal, and else JSON lines.

    All output goes through spools, that of the user's commands too, so no reader can hold it up.
    """

    def wording(notices: Sequence[Notice]) -> Iterable[str]:
        return () if values["quiet"] else warning_lines(notices, fold=not values["verbose"])

    with ExitStack() as stack:
        stderr = sys.stderr or stack.enter_context(Path(os.devnull).open("w"))
        messages = stack.enter_context(Spool(stderr))
        stack.enter_context(redirect_stderr(as_text(messages, stderr)))
        stdout = stack.enter_context(open_output(None))
        events = stack.enter_context(Spool(stdout))
        command_output = stack.enter_context(piped_to(partial(copy_into, messages)))
        if events.isatty():
            from aosl.cli.live import live_view

            yield stack.enter_context(
                live_view(events, timezone, wording, None if messages.isatty() else command_output)
            )
        else:
            yield EventLines(events, messages, wording, command_output)
        events.drain(patient=True)  # The run is over, so now the reader can be waited for.
        events.raise_failure()


def _duties(values: Values) -> Duties:
    """Read and check the flags for devices and commands."""

    def address(name: str, usual_port: int) -> Address | None:
        text = values[name]
        return None if text is None else parse_address(text, usual_port, Place(f"--{name}"))

    rotator = address("rotator", RotctldClient.usual_port)
    radio = address("radio", RigctldClient.usual_port)
    if rotator and rotator == radio:
        raise InputError(
            f"--rotator and --radio are both {radio}",
            "give each daemon its own port: usually 4533 for rotctld, and 4532 for rigctld",
        )
    if (values["exec"] or values["after"]) and os.name != "posix":
        raise InputError(
            "--exec and --after need process groups, which this system lacks",
            "act on the JSON lines instead, or run aosl under WSL",
        )
    lead_s = parsers.seconds(flag_node(values["lead"], "--lead"), "lead_s")
    return Duties(rotator, radio, values["exec"], values["after"], lead_s)
