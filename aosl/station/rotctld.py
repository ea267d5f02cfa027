"""The commands for a rotator, through Hamlib's `rotctld`."""

import math
import re
import time
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from aosl.errors import Notice
from aosl.model.rotator import Position, Rotator, Travel
from aosl.station.hamlib import (
    INVALID,
    NOT_AVAILABLE,
    NOT_IMPLEMENTED,
    Address,
    HamlibClient,
    to_numbers,
)
from aosl.station.stops import DaemonReport, Stops, likeliest
from aosl.tracking.mount import separation_deg
from aosl.tracking.rotator import USUAL_SPEED_DEG_S

_DUMP_STATE = "\\dump_state"
_STATE_NUMBERS = 6  # The protocol's version, the model, and the four limits.
_NO_FAULT = (0, NOT_IMPLEMENTED, NOT_AVAILABLE)  # The last two mean that it has no feedback.
_QUICK_POLL_S = 0.5  # A reading that takes longer is not made before every move.
_SLOW_POLL_SHARE = 0.1  # The most of the time that such readings may take.
# A move is sent once an axis is as far behind as it turns in this time, or twice the tolerance if
# that is more.
_LONGEST_STEP_S = 2.0


class Move(NamedTuple):
    """An order to go to a position, unless the last one is within `tolerance_deg` of it."""

    position: Position
    tolerance_deg: float = 0.0


RotatorOrder: TypeAlias = Move | Literal["stop", "park"]


class RotctldClient(HamlibClient[RotatorOrder]):
    """A connection to a rotator.

    Attributes:
        mount: The config's `rotator`, which the caller keeps up to date.
        position: Where the rotator last said that it was, if it did.
    """

    program, usual_port = "rotctld", 4533

    def __init__(self, address: Address, warn: Callable[[Notice], None]) -> None:
        super().__init__(address, warn)
        self.mount = Rotator()
        self.position: Position | None = None
        self._report: DaemonReport | None = None
        self._refused_at: list[Position] = []
        self._sent: Position | None = None
        self._poll_due_s = -math.inf
        self._has_asked_again = False

    @property
    def stops(self) -> Stops:
        """The likeliest end stops, given the config, the daemon's report and its refusals."""
        mount, report = self.mount, self._report
        if report is None:
            return Stops(mount.travel(), mount.travel())
        guesses = report.guesses(mount)
        return likeliest(guesses, self._refused_at) or guesses[0]

    def obey(self, order: RotatorOrder) -> bool:
        if isinstance(order, Move):
            # Poll first: Hamlib's dummy rotator only moves by the time from an order to a poll.
            if time.monotonic() >= self._poll_due_s:
                self.poll()
            return self._move(order)
        self._sent = None
        if order == "stop":
            self._set("S")
        else:
            self._try("K")  # Many controllers have no park position, and may stay where they are.
        return True

    def poll(self) -> None:
        had_trouble, asked_s = self.trouble, time.monotonic()
        lines, code, _ = self._ask("p", 2, optional=True)
        if code not in _NO_FAULT and not had_trouble:  # A serial line loses a reply now and then.
            lines, code, _ = self._ask("p", 2)
        reading = [] if code else to_numbers(lines, "p")
        self.position = (reading[0], reading[1]) if len(reading) == 2 else None
        if code < 0 and code not in _NO_FAULT:
            self.trouble = f"the controller does not answer (RPRT {code}), and may be switched off"
        elif "p" in self._ignored and not self._took_s:  # Nor has it answered any other command.
            self.trouble = "it does not answer"
        else:
            self.trouble = None
        took_s = time.monotonic() - asked_s
        self._poll_due_s = asked_s + (took_s / _SLOW_POLL_SHARE if took_s > _QUICK_POLL_S else 0.0)
        if had_trouble and not self.trouble:
            self._sent = None  # A controller that was off has not heard it.

    def _move(self, order: Move) -> bool:
        """Send a position. Return false if it must be sent again, as the stops may differ."""
        stops, report = self.stops, self._report
        position = stops.travel.facing(order.position)  # The stops may have changed since.
        if self._is_near_enough(position, order.tolerance_deg):
            return True
        command = "P {:.6f} {:.6f}".format(
            *report.to_order(position, stops) if report else position
        )
        code = self._try(command, optional=False)
        self._sent = None if code else position
        if "p" in self._ignored:
            self.trouble = None
            if not self._has_asked_again:  # It may be a daemon that was stuck until now.
                self._has_asked_again = True
                self.open()
                return False
        if code == INVALID and report:
            refused_at = [*self._refused_at, position]
            if likeliest(report.guesses(self.mount), refused_at):
                self._refused_at = refused_at
                return False
        advice = "; give its true stops under `rotator`" * (code == INVALID)
        self._note_refusal(command, f"with RPRT {code}{advice}" if code else None)
        if _DUMP_STATE in self._ignored:
            message = f"{self} does not report its end stops; keeping to {stops.travel}"
            self._warn_once("rotator_limits", message)
        return True

    def _is_near_enough(self, position: Position, tolerance_deg: float) -> bool:
        """Say whether the antenna points well enough at the position that was last sent.

        Near the zenith a wide turn hardly changes the direction. Left until it does, that turn
        would take so long that the antenna fell behind.
        """
        if self._sent is None or not tolerance_deg or self.trouble:
            return False
        sent_deg, wanted_deg = np.array(self._sent), np.array(position)
        step_deg = _LONGEST_STEP_S * max(self.mount.speed_deg_s or USUAL_SPEED_DEG_S, tolerance_deg)
        is_short = np.abs(wanted_deg - sent_deg).max() <= step_deg
        return bool(is_short and separation_deg(sent_deg, wanted_deg) <= tolerance_deg)

    def _greet(self) -> None:
        """Read the limits. If they are new, forget the refusals that were held against the old."""
        self._sent, self._poll_due_s, report = None, -math.inf, None
        lines, _, extra = self._ask_first(_DUMP_STATE, _is_whole_state)
        if len(lines) >= _STATE_NUMBERS:
            _, model, *limits_deg = to_numbers(lines[:_STATE_NUMBERS], _DUMP_STATE)
            # The line after the limits is south_zero. Older versions give only its value.
            following = [*lines[_STATE_NUMBERS:], *extra]
            south_zero = bool(following) and following[0] in ("1", "south_zero=1")
            if limits_deg[0] < limits_deg[1]:
                stock = self._stock_limits()
                report = DaemonReport(int(model), Travel(*limits_deg), south_zero, stock)
        if report != self._report:
            self._report, self._refused_at = report, []

    def _stock_limits(self) -> Travel | None:
        """Return the limits that the back end has without options, from its capabilities."""
        lines = self._ask_first("\\dump_caps", lambda lines: False).lines
        found = re.findall(
            r"^M(?:in|ax) (?:Azimuth|Elevation):\s*(-?\d+\.?\d*)$", "\n".join(lines), re.M
        )
        return Travel(*map(float, found)) if len(found) == len(Travel._fields) else None


def _is_whole_state(lines: list[str]) -> bool:
    """Say whether a daemon's state is all there. Since version 1, it ends with "done"."""
    version, *_ = to_numbers(lines[:_STATE_NUMBERS], _DUMP_STATE)
    return lines[-1] == "done" if version >= 1 else len(lines) >= _STATE_NUMBERS
