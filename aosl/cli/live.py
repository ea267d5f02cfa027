"""`aosl run` on a terminal: a scrolling log, above a live view of the current and next passes."""

import math
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial

import numpy as np
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from aosl.cli.messages import Wording
from aosl.cli.spool import Spool, as_text, piped_to
from aosl.errors import Notice
from aosl.reports.clock import Clock
from aosl.station.loop import Event, Status
from aosl.station.plans import ScheduledPass
from aosl.station.sources import the_station
from aosl.wording import printable

_REDRAW_S = 0.1  # The least real time between redraws, unless there is an event.
_MOST_BEHIND = 4096  # While a stopped terminal has this many bytes to take, nothing is redrawn.
_MOST_COMING = 8  # Rows in the table of the next passes.
_OTHER_LINES = 14  # Lines of the terminal that this table leaves for everything else.
_LONGEST_OUTPUT_LINE = 4096
_VERBS = {"prepare": "preparing for", "aos": "AOS of", "los": "LOS of", "skip": "missed"}


class LiveView:
    """The `Journal` for a terminal, drawn with rich.

    Names are always passed as `Text`, or rich would read square brackets in them as markup.
    """

    def __init__(
        self, live: Live, terminal: Spool, timezone: str, wording: Wording, command_output: int
    ) -> None:
        self._terminal = terminal
        self._live, self._timezone, self.command_output = live, timezone, command_output
        self._wording, self._next_draw_s = wording, 0.0

    def event(self, event: Event, time_s: float, fields: Mapping[str, object]) -> None:
        if event == "plan":
            text = f"passes planned: {fields['passes']}"
        else:
            text = f"{_VERBS[event]} {fields['satellite']}"
        self._log(time_s, Text(printable(text), "yellow" if event == "skip" else ""))
        self._next_draw_s = 0.0

    def warnings(self, time_s: float, notices: Sequence[Notice]) -> None:
        for line in self._wording(notices):
            self._log(time_s, Text.assemble(("warning: ", "bold yellow"), printable(line)))

    def show(self, status: Status) -> None:
        self._terminal.raise_failure()
        if time.monotonic() >= self._next_draw_s and self._terminal.held < _MOST_BEHIND:
            self._next_draw_s = time.monotonic() + _REDRAW_S
            self._timezone = status.request.timezone
            self._live.update(Group(*self._panels(status)), refresh=True)

    def _log(self, time_s: float, text: Text) -> None:
        self._live.console.print(Text.assemble((self._stamp(time_s), "dim"), "  ", text))

    def _stamp(self, time_s: float) -> str:
        # Use a new Clock each time: one caches every minute that it formats, and runs last months.
        return Clock(self._timezone).stamps(np.array([time_s]))[0]

    def _panels(self, status: Status) -> Iterator[RenderableType]:
        """Yield the view from top to bottom: station and devices, current pass, next passes."""
        heading = Text.assemble("\n", (printable(the_station(status.request).name), "bold"))
        heading.append(f"  {self._stamp(status.now_s)}")
        for name, device in status.equipment.devices.items():
            heading.append(f"  {name} ")
            heading.append(*(("lost", "bold red") if device.fault else ("ok", "green")))
        yield heading
        if status.current:
            yield from _current_lines(status.current, status)
        yield Text()
        room = min(max(self._live.console.height - _OTHER_LINES, 1), _MOST_COMING)
        if coming := status.coming[:room]:
            yield self._coming(coming, status.now_s)
        else:
            yield Text(f"No further pass before {self._stamp(status.request.end_s)}.", "dim")

    def _coming(self, passes: Sequence[ScheduledPass], now_s: float) -> Table:
        table = Table("Next", box=None, pad_edge=False)
        for heading in "In", "AOS", "Duration", "Peak el":
            table.add_column(heading, justify="left" if heading == "AOS" else "right", no_wrap=True)
        clock, aos_s = Clock(self._timezone), np.array([each.slot.aos_s for each in passes])
        times = clock.times(aos_s, clock.days(np.full(len(passes), now_s)))
        for each, aos in zip(passes, times, strict=True):
            peak_deg = each.fields["max_elevation_deg"]
            table.add_row(
                Text(printable(each.fields["satellite"]), no_wrap=True),
                _countdown(each.slot.aos_s - now_s),
                aos,
                _countdown(each.fields["duration_s"]),
                "" if peak_deg is None else f"{peak_deg:.0f}",
            )
        return table


def _current_lines(window: ScheduledPass, status: Status) -> Iterator[Text]:
    """Yield the lines on the current pass: its countdown, directions and frequencies."""
    slot, equipment = window.slot, status.equipment
    edge, edge_s = ("AOS", slot.aos_s) if status.now_s < slot.aos_s else ("LOS", slot.los_s)
    name = printable(window.fields["satellite"]), "bold green" if edge == "LOS" else "bold"
    yield Text.assemble("\n", name, f"  {edge} in {_countdown(edge_s - status.now_s)}")
    if not (aim := equipment.aim):
        return
    directions = {
        "Satellite": (aim.azimuth_deg, aim.elevation_deg),
        "Rotator": equipment.reported_position,
    }
    for label, angles_deg in directions.items():
        if angles_deg:
            yield Text("  {:<10} azimuth {:6.1f}   elevation {:z5.1f}".format(label, *angles_deg))
    for label, tuned_hz, carrier_hz in (
        ("Downlink", aim.on_air.downlink_hz, window.fields["downlink_hz"]),
        ("Uplink", aim.on_air.uplink_hz, window.fields["uplink_hz"]),
    ):
        if tuned_hz:
            shift_hz = round(tuned_hz) - carrier_hz
            yield Text(f"  {label:<10} {tuned_hz / 1e6:.6f} MHz   {shift_hz:+,} Hz")


def _countdown(length_s: float) -> str:
    """Format a length of time as 5:02 or 1:05:02, rounded up to the second."""
    minutes, seconds = divmod(max(math.ceil(length_s), 0), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


@contextmanager
def live_view(
    terminal: Spool, timezone: str, wording: Wording, command_output: int | None
) -> Iterator[LiveView]:
    """Show the view for the length of a `with` block. Afterwards only the log remains.

    The output of the user's commands goes to the descriptor `command_output`. With None it is
    printed above the view, which it would garble if it went straight to the terminal.
    """
    console = Console(file=as_text(terminal, sys.stdout), highlight=False)
    above = partial(_print_above, console)
    with (
        Live(console=console, auto_refresh=False, transient=True, redirect_stderr=False) as live,
        piped_to(above) if command_output is None else nullcontext(command_output) as output,
    ):
        yield LiveView(live, terminal, timezone, wording, output)


def _print_above(console: Console, descriptor: int) -> None:
    # A carriage return ends a line too, as recorders use it to show their progress.
    with open(descriptor, errors="replace") as lines:
        while line := lines.readline(_LONGEST_OUTPUT_LINE):
            console.print(Text.from_ansi(line.rstrip("\n")))
