"""The loop of a run: prepare for each scheduled pass, follow it, and park."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import Literal, NamedTuple, Protocol, TypeAlias

from aosl.astro.timescales import to_iso
from aosl.errors import Notice
from aosl.model.request import Request
from aosl.station.clock import TICK_S, StationClock
from aosl.station.equipment import Equipment
from aosl.station.hamlib import Address
from aosl.station.hooks import Hooks
from aosl.station.planner import Planner
from aosl.station.plans import ScheduledPass, Slot, StationPlan
from aosl.station.sources import Sources

Event: TypeAlias = Literal["plan", "prepare", "aos", "los", "skip"]

LOS_FIELDS = ("los", "los_unix", "los_clipped", "los_cause", "los_azimuth_deg", "los_elevation_deg")
"""The fields that describe the end of a pass, and so change when a new plan makes it longer."""

_WORTH_PARKING_S = 120.0  # The rotator is only parked if it will be idle for longer than this.


class Duties(NamedTuple):
    """The devices and commands of a run. They come from flags only, never from a config.

    `during` and `after` are the commands of --exec and --after. `lead_s` is how long before AOS
    the equipment should be ready.
    """

    rotator: Address | None = None
    radio: Address | None = None
    during: str | None = None
    after: str | None = None
    lead_s: float = 60.0


class Status(NamedTuple):
    """A run's state, for display. A pass is `current` from its preparation until its LOS."""

    now_s: float
    request: Request
    current: ScheduledPass | None
    coming: Sequence[ScheduledPass]
    equipment: Equipment
    is_rehearsal: bool


class Journal(Protocol):
    """Where a run reports: each event, each warning, and at every turn its `Status`.

    `command_output` is the file descriptor to which the user's commands write.
    """

    command_output: int

    def event(self, event: Event, time_s: float, fields: Mapping[str, object]) -> None: ...

    def warnings(self, time_s: float, notices: Sequence[Notice]) -> None: ...

    def show(self, status: Status) -> None: ...


class StationLoop:
    """The main loop of `aosl run`, which takes a turn about once a second.

    Each turn compares the plan with the clock, and does what is due at that instant, however long
    ago the last turn was. So it takes no special code to join a pass that is under way, or to go
    on after the machine was suspended.

    A pass is first in `_coming`. It becomes `_current` when it is prepared for, `_has_begun` at its
    AOS, and goes to `_done` at its LOS.
    """

    def __init__(
        self, sources: Sources, duties: Duties, clock: StationClock, journal: Journal
    ) -> None:
        self._clock, self._journal, self._lead_s = clock, journal, duties.lead_s
        self._request, self._end_s = sources.latest, sources.span.end_s
        self._notices: SimpleQueue[Notice] = SimpleQueue()  # Other threads warn too.
        self._planner = Planner(sources, self._notices.put)
        self._equipment = Equipment(duties.rotator, duties.radio, self._notices.put)
        self._hooks = Hooks(duties.during, duties.after, journal.command_output, self._notices.put)
        self._coming: list[ScheduledPass] = []
        self._done: list[Slot] = []
        self._current: ScheduledPass | None = None
        self._has_begun = self._must_park = self.has_warned = False

    @property
    def _followed(self) -> list[Slot]:
        """The passes that are done, and the current one. A new plan cannot take those back."""
        return [*self._done, self._current.slot] if self._current else self._done

    def run(self) -> None:
        """Follow the schedule until the run's end, or until an exception such as Ctrl-C."""
        try:
            plan = self._planner.first(self._clock.now_s())
            self._equipment.connect()
            self._adopt(plan, self._clock.now_s())
            try:
                self._follow()
            except BaseException:
                self._interrupt()
                raise
        finally:
            self._equipment.close()
            self._hooks.finish()
            with suppress(OSError):
                self._pass_on_warnings()

    def _follow(self) -> None:
        """Take turns until the run's end, then end the last pass and park."""
        clock = self._clock
        while (now_s := clock.now_s()) < self._end_s:
            self._advance(now_s)
            if plan := self._planner.poll(now_s, self._followed, wait=not clock.is_real):
                self._adopt(plan, now_s)
            self._pass_on_warnings()
            status = Status(
                now_s,
                self._request,
                self._current,
                self._coming,
                self._equipment,
                not clock.is_real,
            )
            self._journal.show(status)
            if jump_s := clock.tick(self._next_change_s(now_s), idle=not self._current):
                self._recover(jump_s, clock.now_s())
        if self._current:
            self._end_pass(self._current, now_s)
        self._skip_missed(now_s)
        if self._must_park:
            self._equipment.park()
        self._hooks.finish()

    def _interrupt(self) -> None:
        """Stop the commands and the rotator after a signal or an error, and report the LOS."""
        self._hooks.abort()
        self._equipment.halt()
        if self._current and self._has_begun:
            with suppress(OSError):  # The error may itself be that stdout was closed.
                self._journal.event("los", self._clock.now_s(), self._current.fields)

    def _advance(self, now_s: float) -> None:
        """Do what is due: end a pass, prepare for the next, steer, begin it, or park."""
        if self._current and now_s >= self._current.slot.los_s:
            self._end_pass(self._current, now_s)
        self._skip_missed(now_s)
        if not self._current and now_s >= self._next_preparation_s():
            self._prepare(self._coming.pop(0), now_s)
        if window := self._current:
            self._equipment.steer(window, now_s)
            if not self._has_begun and now_s >= window.slot.aos_s:
                self._catch_up()
                self._has_begun = True
                self._hooks.begin_pass(window.fields)
                self._journal.event("aos", now_s, window.fields)
        elif self._must_park and self._next_preparation_s() > now_s + _WORTH_PARKING_S:
            self._must_park = False
            self._equipment.park()
            self._catch_up()

    def _prepare(self, window: ScheduledPass, now_s: float) -> None:
        """Make a pass the current one, and point and tune for its start."""
        self._current, self._has_begun, self._must_park = window, False, True
        self._equipment.take_up(window, now_s)
        self._equipment.steer(window, now_s)
        self._journal.event("prepare", now_s, window.fields)
        self._catch_up()

    def _end_pass(self, window: ScheduledPass, now_s: float) -> None:
        """Let go of the current pass, whether or not it has begun."""
        if self._has_begun:
            if abs(now_s - window.slot.los_s) < TICK_S:
                self._equipment.steer(window, now_s)
                self._catch_up()
            self._has_begun = False
            self._done.append(window.slot)
            self._hooks.end_pass()
            self._journal.event("los", now_s, window.fields)
        else:
            self._coming.insert(0, window)  # If it is over, `_skip_missed` will report it.
        self._current = None
        self._equipment.release()

    def _skip_missed(self, now_s: float) -> None:
        """Report and drop the passes that ended before they could be followed."""
        while self._coming and self._coming[0].slot.los_s <= now_s:
            self._journal.event("skip", now_s, self._coming.pop(0).fields)

    def _adopt(self, plan: StationPlan, now_s: float) -> None:
        """Replace the coming passes by a new plan's. The current one stays, but may grow longer."""
        self._request = request = plan.request
        self._equipment.configure(request)
        self._done = [slot for slot in self._done if slot.los_s > request.start_s]
        self._coming = []
        for window in plan.passes:
            if not any(map(window.slot.is_same_pass, self._followed)):
                self._coming.append(window)
            elif self._current and window.slot.is_same_pass(self._current.slot):
                self._extend(self._current, window, now_s)
        span = {"start": to_iso(request.start_s), "end": to_iso(request.end_s)}
        self._journal.event("plan", now_s, span | {"passes": len(self._coming)})

    def _extend(self, current: ScheduledPass, later: ScheduledPass, now_s: float) -> None:
        """If the old plan ended during the current pass, give that pass the new plan's LOS."""
        if not current.slot.los_clipped or later.slot.los_s <= now_s:
            return
        slot = later.slot._replace(aos_s=current.slot.aos_s)
        ending = {key: value for key, value in later.fields.items() if key in LOS_FIELDS}
        fields = {**current.fields, **ending, "duration_s": round(slot.los_s - slot.aos_s, 3)}
        self._current = ScheduledPass(slot, fields, later.geometry)
        self._equipment.take_up(self._current, now_s)

    def _recover(self, jump_s: float, now_s: float) -> None:
        """After a jump of the clock, warn, and ask for a new plan at once."""
        way = "ahead, or the machine was suspended" if jump_s > 0 else "back"
        message = f"the clock jumped {abs(jump_s):,.0f} s {way}; planning again"
        self._notices.put(Notice("clock_jump", message))
        self._planner.due_s = -math.inf
        if self._current and now_s < self._preparation_s(self._current):
            self._end_pass(self._current, now_s)
        # If the clock had been fast, the passes that are now in the future must be followed again.
        self._done = [slot for slot in self._done if slot.aos_s <= now_s]

    def _preparation_s(self, window: ScheduledPass) -> float:
        """Return when to prepare for a pass: before AOS by the lead time and the longest slew."""
        return window.slot.aos_s - self._lead_s - self._equipment.slew_s

    def _next_preparation_s(self) -> float:
        return self._preparation_s(self._coming[0]) if self._coming else math.inf

    def _next_change_s(self, now_s: float) -> float:
        """Return the next time at which something is due, which the clock must not skip."""
        if window := self._current:
            change_s = window.slot.los_s if self._has_begun else window.slot.aos_s
        else:
            change_s = self._next_preparation_s()
        # An overdue plan cannot start until the one in the making is done, so do not wake for it.
        plan_s = self._planner.due_s if self._planner.due_s > now_s else math.inf
        return max(min(change_s, plan_s, self._end_s), now_s)

    def _catch_up(self) -> None:
        """In a rehearsal, wait until the latest orders are sent, or the next would replace them."""
        if not self._clock.is_real:
            self._equipment.settle()

    def _pass_on_warnings(self) -> None:
        """Hand the journal the warnings that any thread has queued."""
        if notices := [self._notices.get() for _ in range(self._notices.qsize())]:
            self.has_warned = True
            self._journal.warnings(self._clock.now_s(), notices)
