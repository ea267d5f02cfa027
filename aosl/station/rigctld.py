"""The commands for a radio, through Hamlib's `rigctld`. None of them keys a transmitter.

The radio is borrowed for each pass: its settings are noted, it is set up, it is tuned at every
tick, and then the settings are put back. The downlink is on the VFO that receives, and the uplink
on the other VFO of a split.
"""

import re
import time
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from aosl.errors import Notice
from aosl.station.hamlib import (
    NOT_AVAILABLE,
    NOT_IMPLEMENTED,
    PATIENCE_S,
    Address,
    Answer,
    HamlibClient,
    ProtocolError,
    to_numbers,
)
from aosl.station.tuning import Channel, Frequencies, Tuning
from aosl.wording import quote

RadioOrder: TypeAlias = Tuning | Literal["put back"]

_STEP_HZ = 10  # Many radios tune no finer, so a smaller difference is only their rounding.
_FM_STEP_HZ = 200  # An FM repeater does not notice an error of this much.
_COARSEST_HZ = 12_500  # A radio that shows a frequency further off has not just rounded it.
_CHECK_S = 10.0  # Between checks that the radio is still in split.
_SATELLITE_MODE = ("u SATMODE", 1)  # The question, and the lines of its answer.
_WIDEST_TURN_HZ = 1e6  # A greater change is not the dial: another VFO or band has been selected.
_ONE_BAND = 0.1  # Two frequencies that differ by less than this share are in one band.
_LINE_FAULTS = (-5, -6, -8, -13, -14, -20)  # Hamlib's codes for a timeout, a bad line, no power.
_LACKING = (NOT_IMPLEMENTED, NOT_AVAILABLE)
_CACHE_S = 0.6  # Hamlib keeps a reading for half a second.
_PARTNERS = {"Sub": "Main", "Main": "Sub", "VFOB": "VFOA", "VFOA": "VFOB"}
_READ_BACK_AS = {"PKTFM": "FM-D", "PKTAM": "AM-D", "FMN": "FM", "AMN": "AM", "CWN": "CW"}


class _VfoPair(NamedTuple):
    """The VFOs of a pass. With no uplink, nothing is `sending`."""

    receiving: str = "VFOA"
    sending: str | None = None

    @property
    def is_full_duplex(self) -> bool:
        """Whether one link is on Main and the other on Sub, such as MainA and SubB."""
        vfos = self.receiving, self.sending or ""
        return all(any(vfo.startswith(side) for vfo in vfos) for side in ("Main", "Sub"))


class RigctldClient(HamlibClient[RadioOrder]):
    """A connection to a radio."""

    program, usual_port = "rigctld", 4532

    def __init__(self, address: Address, warn: Callable[[Notice], None]) -> None:
        super().__init__(address, warn)
        self._has_two_receivers = self._may_be_off = False
        self._channel: Channel | None = None  # The one for which the radio is set up.
        self._layout = _VfoPair()
        self._undo: list[list[str]] = []  # The commands that reverse each step of the set-up.
        self._split_check: tuple[str, int] | None = None  # A question whose answer is 1 in split.
        self._check_due_s = 0.0
        self._uncovered_mhz: set[int] = set()
        self._set_hz = Frequencies(None, None)
        self._shown_hz: float | None = None  # The downlink that the radio gave when it was set.

    @property
    def is_borrowed(self) -> bool:
        """Whether the radio has settings of aosl's that are still to be put back."""
        return bool(self._undo)

    def obey(self, order: RadioOrder) -> bool:
        channel = order.channel if isinstance(order, Tuning) else None
        if channel is self._channel and self._has_left_split():
            message = f"{self} has left split or satellite mode, so it is set up again"
            self._warn(Notice("radio_changed", message))
            self._channel = None
        if channel is not self._channel or (self._undo and not channel):
            self.poll()
            if self._is_keyed():
                return False
            self._put_back()
            if isinstance(order, Tuning):
                self._set_up(order)
        elif isinstance(order, Tuning) and self._may_tune():
            self._tune(order)
        return True

    def poll(self) -> None:
        self._dial_hz()

    def _greet(self) -> None:
        """Learn the radio's VFOs. A daemon that has restarted must be told of the pass again."""
        self._channel = None
        if self._known:  # This is not the first connection.
            # Once it takes a radio for off, a newer Hamlib refuses all else until it is asked this.
            self._ask_first("\\get_powerstat", bool, PATIENCE_S)
        line = "".join(self._ask_first("\\get_vfo_list", bool).lines)
        names = line.replace("\0", " ").split()  # Hamlib ends this line with a null.
        if not all(map(str.isalnum, names)):
            raise ProtocolError(f"it answered {quote(line)} when asked for its VFOs")
        self._has_two_receivers = {"Main", "Sub"} <= set(names)
        if self._may_be_off:
            self._require_on()

    def _ask(self, command: str, count: int = 1, *, optional: bool = False) -> Answer:
        """Ask, and raise OSError if the radio is off, so that no pass is left half set up."""
        answer = super()._ask(command, count, optional=optional)
        if answer.code in _LINE_FAULTS:
            self._require_on()
        return answer

    def _require_on(self) -> None:
        """Raise OSError unless the radio gives its frequency twice. Once may be Hamlib's cache."""
        self._may_be_off = True
        for wait_s in 0, _CACHE_S:
            time.sleep(wait_s)
            if (code := super()._ask("f").code) in _LINE_FAULTS:
                raise OSError(f"the radio does not answer (RPRT {code}), and may be switched off")
        self._may_be_off = False

    def _value(self, command: str, count: int = 1) -> str | None:
        """Return the first of the `count` lines of an answer, or None if the radio cannot say."""
        lines, code, _ = self._ask(command, count, optional=True)
        return lines[0] if lines and not code and re.fullmatch(r"[\w.-]+", lines[0]) else None

    def _is_keyed(self) -> bool:
        return self._value("t") not in (None, "0")

    def _has_left_split(self) -> bool:
        """Say whether the split has been undone, so that PTT would go to the downlink.

        Out of satellite mode, each new uplink would exchange Main and Sub. So that mode is checked
        every time, and a plain split only now and then.
        """
        if self._split_check == _SATELLITE_MODE:
            return self._value(*_SATELLITE_MODE) == "0"
        if not self._split_check or time.monotonic() < self._check_due_s:
            return False
        self._check_due_s = time.monotonic() + _CHECK_S
        return not self._is_keyed() and self._value(*self._split_check) == "0"

    # Borrowing

    def _set_up(self, order: Tuning) -> None:
        """Give the radio all the settings of a pass, and note how to put back those that it had."""
        channel, wanted = order.channel, order.channel.on_radio(order.tuned)
        downlink_mode, _ = channel.transmitter.radio_modes
        # Hamlib's cache would hide a keyed transmitter, and mix up the modes of the two VFOs.
        if (cache_ms := self._value("\\get_cache")) not in (None, "0"):
            self._undo.append([f"\\set_cache {cache_ms}"])
            self._try("\\set_cache 0")
        self._layout = layout = self._lay_out(channel, wanted)
        self._set_hz, self._shown_hz = Frequencies(None, None), None
        self._undo.append(self._settings(has_tone=False))
        if wanted.downlink_hz:
            self._set_downlink(wanted.downlink_hz, check=True)
            if downlink_mode:
                self._set_mode(downlink_mode)
        if layout.sending and wanted.uplink_hz:
            self._split(layout)
            self._set_up_uplink(layout.receiving, layout.sending, wanted.uplink_hz, channel)
        self._channel = channel

    def _set_up_uplink(self, receiving: str, sending: str, hertz: float, channel: Channel) -> None:
        """Set the uplink's frequency, mode and tone, with its VFO selected if the radio can."""
        _, mode = channel.transmitter.radio_modes
        is_selected = not self._try(f"V {sending}")
        if is_selected:
            self._undo.append([f"V {sending}", *self._settings(has_tone=True), f"V {receiving}"])
            self._try(f"V {receiving}")
        else:
            self._undo.append([f"U TONE {self._value('u TONE') or 0}"])
        self._set_uplink(hertz)
        if is_selected:
            self._try(f"V {sending}")
        if mode and is_selected:  # X is meant for this, but on some Icoms it sets the other VFO.
            self._set_mode(mode)
        if tone_hz := channel.transmitter.tone_hz:
            self._set(f"C {round(10 * tone_hz)}")
            self._set("U TONE 1")
        else:
            self._try("U TONE 0")
        if is_selected:
            self._try(f"V {receiving}")
        if mode and (not is_selected or self._value("x", 2) not in (None, mode)):
            self._set(f"X {mode} -1")

    def _lay_out(self, channel: Channel, wanted: Frequencies) -> _VfoPair:
        """Choose the VFOs of a pass, and make the radio ready for them."""
        satellite_mode = self._value("u SATMODE") if self._has_two_receivers else None
        sending = self._uplink_vfo(channel, wanted, has_satellite_mode=satellite_mode is not None)
        has_main = "Sub" in sending if sending else satellite_mode == "1"
        layout = _VfoPair(_PARTNERS.get(sending or "", "Main" if has_main else "VFOA"), sending)
        was_split = self._ask("s", 2, optional=True).lines
        if was_split[:1] == ["1"] and satellite_mode != "1":
            self._undo.append(["S 1 Sub" if was_split[-1] == "Sub" else "S 1 VFOB"])
            self._try("S 0 VFOA")
        if satellite_mode and sending and satellite_mode != str(int(layout.is_full_duplex)):
            self._undo.append([f"U SATMODE {satellite_mode}"])
            self._set(f"U SATMODE {layout.is_full_duplex:d}")
        if sending or has_main:
            if was_selected := self._value("v"):
                self._undo.append([f"V {was_selected}"])
            self._try(f"V {layout.receiving}")
        if satellite_mode and wanted.downlink_hz:
            self._bring_to_main(wanted.downlink_hz)
        return layout

    def _uplink_vfo(
        self, channel: Channel, wanted: Frequencies, *, has_satellite_mode: bool
    ) -> str | None:
        """Return the VFO to transmit on. In satellite mode, Main and Sub cannot share a band."""
        if not wanted.uplink_hz:
            return None
        shares_band = has_satellite_mode and _is_one_band(wanted.uplink_hz, wanted.downlink_hz)
        usual = "Sub" if self._has_two_receivers and not shares_band else "VFOB"
        return channel.radio.uplink_vfo or usual

    def _bring_to_main(self, downlink_hz: float) -> None:
        """Exchange Main and Sub if Sub is on the downlink's band, as they cannot share one."""
        if _is_one_band(downlink_hz, self._dial_hz()) or self._try("G XCHG"):
            return
        self._undo.append(["G XCHG"])
        if not _is_one_band(downlink_hz, self._dial_hz()):
            self._try(self._undo.pop()[0])

    def _split(self, layout: _VfoPair) -> None:
        self._undo.append([f"S 0 {layout.receiving}"])
        command = f"S 1 {layout.sending}"
        code = self._try(command)
        # In satellite mode an Icom refuses the split, as it already transmits on Sub.
        is_refused = code and not (layout.is_full_duplex and self._value("u SATMODE") == "1")
        self._note_refusal(command, f"with RPRT {code}" if is_refused else None)
        checks = [_SATELLITE_MODE] * layout.is_full_duplex + [("s", 2)]
        self._split_check = next((each for each in checks if self._value(*each) == "1"), None)
        self._check_due_s = time.monotonic() + _CHECK_S

    def _settings(self, *, has_tone: bool) -> list[str]:
        """Return the commands that would give the selected VFO the settings that it has now."""
        commands = [f"F {hertz}"] if (hertz := self._value("f")) else []
        if mode := self._value("m", 2):
            commands.append(f"M {mode} -1")
        if has_tone:
            if (tone := self._value("c")) not in (None, "0"):
                commands.append(f"C {tone}")
            commands.append(f"U TONE {self._value('u TONE') or 0}")
        return commands

    def _put_back(self) -> None:
        """Undo the set-up, the last step first."""
        if self._split_check == _SATELLITE_MODE and self._has_left_split():
            self._try("U SATMODE 1")  # In the other mode, the same steps would reach other VFOs.
        self._channel = self._split_check = None
        while self._undo:
            for command in self._undo[-1]:
                # Hamlib reports failures of the other commands even where they have worked.
                if (code := self._try(command)) < 0 and command[0] in "FM" and code not in _LACKING:
                    message = f"{self} refused '{command}' with RPRT {code}"
                    self._warn_once(
                        "radio_not_restored", f"{message}, and keeps a setting of the pass"
                    )
            self._undo.pop()

    def _set_mode(self, mode: str) -> None:
        """Set the selected VFO's mode, and check it: Hamlib reports some failures as success."""
        command = f"M {mode} -1"  # -1 keeps the operator's filter.
        if code := self._try(command):
            self._note_refusal(command, f"with RPRT {code}")
        else:
            shown = self._value("m", 2)
            is_set = shown in (None, mode, _READ_BACK_AS.get(mode))
            self._note_refusal(command, None if is_set else f"and stays in {shown}")

    # Tuning

    def _tune(self, order: Tuning) -> None:
        """Follow the dial, and set each frequency that has changed by enough."""
        channel = order.channel
        downlink_step_hz, uplink_step_hz = self._steps_hz(channel)
        downlink_hz = channel.on_radio(order.tuned).downlink_hz
        is_due = _has_moved(downlink_hz, self._set_hz.downlink_hz, downlink_step_hz)
        if is_due and self._layout.receiving == "Main":
            self._try("V Main")  # Hamlib cannot tell if the operator has selected Sub.
        if channel.radio.follow_dial and self._follow_dial(channel):
            self._set_hz = self._set_hz._replace(downlink_hz=None)  # Do not fight the hand on it.
        elif is_due and downlink_hz:
            self._set_downlink(downlink_hz, check=channel.radio.follow_dial)
        uplink_hz = channel.on_radio(order.tuned).uplink_hz  # The dial may just have moved it.
        if (
            uplink_hz
            and _has_moved(uplink_hz, self._set_hz.uplink_hz, uplink_step_hz)
            and self._may_tune()
        ):
            self._set_uplink(uplink_hz)

    def _may_tune(self) -> bool:
        return self._layout.is_full_duplex or not self._is_keyed()

    def _steps_hz(self, channel: Channel) -> tuple[int, int]:
        """Return the least change that is worth sending, for the downlink and for the uplink.

        To set the uplink, Hamlib selects its VFO for a moment. That takes the dial away and, on a
        half-duplex radio, interrupts reception and makes PTT go astray. So it should be seldom.
        """
        step_hz = _STEP_HZ if channel.radio.follow_dial else 1
        if self._layout.is_full_duplex:
            return step_hz, step_hz
        is_fm = "FM" in (channel.transmitter.radio_modes[1] or "")
        return step_hz, _FM_STEP_HZ if is_fm else _STEP_HZ

    def _follow_dial(self, channel: Channel) -> bool:
        """Move the channel by as much as the dial has been turned, and say whether it was."""
        dial_hz, shown_hz = self._dial_hz(), self._shown_hz
        if dial_hz is None or shown_hz is None:
            return False
        is_uplink = abs(dial_hz - (self._set_hz.uplink_hz or 0)) < _STEP_HZ  # It was just keyed.
        if is_uplink or not _STEP_HZ <= abs(dial_hz - shown_hz) <= _WIDEST_TURN_HZ:
            return False
        channel.dial_hz += dial_hz - shown_hz
        self._shown_hz = dial_hz
        return True

    def _dial_hz(self) -> float | None:
        lines, code, _ = self._ask("f")
        return None if code or not lines else to_numbers(lines, "f")[0]

    def _set_downlink(self, hertz: float, *, check: bool) -> None:
        """Set the downlink. With `check`, read back how the radio has rounded it."""
        is_first = self._shown_hz is None
        if self._set(command := f"F {hertz}", optional=False):
            return
        self._set_hz, self._shown_hz = self._set_hz._replace(downlink_hz=hertz), hertz
        if not check or (shown_hz := self._dial_hz()) is None:
            return
        if abs(shown_hz - hertz) <= _COARSEST_HZ:
            self._shown_hz = shown_hz
        elif is_first and (band_mhz := round(hertz / 1e6)) not in self._uncovered_mhz:
            self._uncovered_mhz.add(band_mhz)  # Some radios just ignore what they do not cover.
            self._warn(
                Notice(
                    "device_refused", f"{self} refused '{command}' and stays on {shown_hz:.0f} Hz"
                )
            )

    def _set_uplink(self, hertz: float) -> None:
        if not self._set(f"I {hertz}"):
            self._set_hz = self._set_hz._replace(uplink_hz=hertz)


def _has_moved(hertz: float | None, set_hz: float | None, step_hz: int) -> bool:
    return hertz is not None and (set_hz is None or abs(hertz - set_hz) >= step_hz)


def _is_one_band(hertz: float, other_hz: float | None) -> bool:
    return other_hz is not None and abs(hertz - other_hz) < _ONE_BAND * hertz
