"""Stand-ins for radios, which speak their makers' serial protocols to Hamlib's real back ends."""

from dataclasses import astuple, dataclass

from tests.station.serial_line import SerialDevice


@dataclass
class Vfo:
    """The settings that a radio keeps for each VFO. Only Icom's have the last two."""

    hz: int
    mode: str = "FM"
    tone_hz: float = 88.5
    tone_on: bool = False
    is_data: bool = False
    filter: int = 1


class Radio(SerialDevice):
    """What a test can see of any radio.

    `bands` holds VFOs A and B of each receiver, Main first. `in_use` says which of the two each
    receiver is on, and `selected` which receiver takes commands. `changes` gains an entry for
    each command that changes anything, or that selects a VFO or a receiver.
    """

    program = "rigctld"
    ranges_mhz: tuple[tuple[float, float], ...]

    def __init__(self, *bands):
        super().__init__()
        self.bands, self.in_use, self.selected = list(bands), [0] * len(bands), 0
        self.is_split = self.is_satellite_mode = self.is_transmitting = self.was_keyed = False
        self.changes = []

    @property
    def receiving(self):
        """The VFO that the radio would now receive on."""
        return self._vfo(0)

    @property
    def sending(self):
        """The VFO that the radio would now transmit on."""
        return self._vfo(0, other=self.is_split)

    def snapshot(self):
        """Return all the settings, as a value to compare with a later one."""
        return {
            "bands": [[astuple(vfo) for vfo in band] for band in self.bands],
            "in_use": list(self.in_use),
            "selected": self.selected,
            "is_split": self.is_split,
            "is_satellite_mode": self.is_satellite_mode,
            "is_transmitting": self.is_transmitting,
        }

    def _vfo(self, band, other=False):
        return self.bands[band][self.in_use[band] ^ other]

    def _range_of(self, hz):
        return next((each for each in self.ranges_mhz if each[0] <= hz / 1e6 <= each[1]), None)

    def _set(self, owner, **values):
        """Change settings of the radio or of a VFO, and note those that were different."""
        for name, value in values.items():
            if getattr(owner, name) != value:
                setattr(owner, name, value)
                self.changes.append(f"{name} {value}")

    def _key(self, is_on):
        self.was_keyed |= is_on
        self._set(self, is_transmitting=is_on)


def _to_bcd(number, length):
    return bytes.fromhex(f"{number:0{2 * length}d}")


def _from_bcd(digits):
    return int(digits.hex())


_ACK, _NAK = b"\xfb", b"\xfa"
_ICOM_MODES = {"LSB": 0, "USB": 1, "AM": 2, "CW": 3, "RTTY": 4, "FM": 5, "CWR": 7, "RTTYR": 8}


class IcomRadio(Radio):
    """A radio on Icom's CI-V bus. It echoes each frame, and refuses what it does not know."""

    civ_address: int
    modes = _ICOM_MODES
    is_modern = True  # It has data modes, a choice of filters, and the commands 25 and 26.

    def split(self, received):
        frame, end, rest = received.partition(b"\xfd")
        return (frame + end, rest) if end else (None, received)

    def answer(self, command):
        frame = command.lstrip(b"\xfe")[:-1]
        if len(frame) < 3 or frame[0] != self.civ_address:
            return command
        reply = self._obey(frame[2:])
        if reply not in (_ACK, _NAK):
            reply = frame[2:] + reply
        return command + bytes([0xFE, 0xFE, frame[1], self.civ_address]) + reply + b"\xfd"

    def _obey(self, body):
        """Return the value that a command asks for, or whether it was accepted."""
        vfo = self._addressed()
        has_pairs = self.is_modern and not self.is_satellite_mode
        match list(body):
            case [0x03]:
                return _to_bcd(vfo.hz, 5)[::-1]
            case [0x04]:
                return bytes([self.modes[vfo.mode], vfo.filter])
            case [0x05, _, _, _, _, _]:
                return self._tune(self.selected, vfo, body[1:])
            case [0x06, mode, *width]:
                return self._set_mode(vfo, mode, False, *width[:1])
            case [0x07]:
                return _ACK
            case [0x07, 0 | 1 as which] if not self.is_satellite_mode:
                self.in_use[self.selected] = which
                self.changes.append(f"select VFO {'AB'[which]}")
            case [0x07, 0xB0]:
                self._exchange()
                self.changes.append("exchange")
            case [0x0F]:
                return bytes([self.is_split and not self.is_satellite_mode])
            case [0x0F, 0 | 1 as is_on] if not self.is_satellite_mode:
                self._set(self, is_split=bool(is_on))
            case [0x16, 0x42, *value]:
                return self._switch(vfo, "tone_on", value)
            case [0x19, 0x00]:
                return bytes([self.civ_address])
            case [0x1A, 0x03] if self.is_modern and vfo.mode != "FM":
                return _to_bcd((34, 28, 22)[vfo.filter - 1], 1)
            case [0x1A, 0x03, width] if self.is_modern and vfo.mode != "FM":
                self.changes.append(f"filter width {width:02x}")
            case [0x1A, 0x06] if self.is_modern:
                return bytes([vfo.is_data, vfo.filter if vfo.is_data else 0])
            case [0x1A, 0x06, is_on, *width] if self.is_modern:
                self._set(vfo, is_data=bool(is_on), filter=(is_on and sum(width)) or vfo.filter)
            case [0x1B, 0x00]:
                return _to_bcd(round(vfo.tone_hz * 10), 3)
            case [0x1B, 0x00, _, _, *_]:
                self._set(vfo, tone_hz=_from_bcd(body[2:]) / 10)
            case [0x1C, 0x00]:
                return bytes([self.is_transmitting])
            case [0x1C, 0x00, is_on]:
                self._key(bool(is_on))
            case [0x25 | 0x26, 0 | 1 as other, *_] if has_pairs:
                return self._obey_for(self._vfo(0, other), body[0], body[2:])
            case _:
                return _NAK
        return _ACK

    def _obey_for(self, vfo, code, value):
        """Carry out command 25 or 26, which reach either VFO of Main without selecting it."""
        if code == 0x25:
            return self._tune(0, vfo, value) if value else _to_bcd(vfo.hz, 5)[::-1]
        if value:
            return self._set_mode(vfo, *value[:3])
        return bytes([self.modes[vfo.mode], vfo.is_data, vfo.filter])

    def _addressed(self):
        """Return the VFO on the display, which is the transmit VFO while keyed in split."""
        return self.sending if self.is_transmitting else self.receiving

    def _exchange(self):
        self.bands[0].reverse()

    def _can_tune(self, band, hz):
        return bool(self._range_of(hz))

    def _tune(self, band, vfo, digits):
        if not self._can_tune(band, hz := _from_bcd(digits[::-1])):
            return _NAK
        self._set(vfo, hz=hz)
        return _ACK

    def _set_mode(self, vfo, code, is_data=False, width=1):
        names = [name for name, each in self.modes.items() if each == code]
        if not names or width not in (1, 2, 3):
            return _NAK
        self._set(vfo, mode=names[0], is_data=bool(is_data), filter=width)
        return _ACK

    def _switch(self, owner, name, value):
        if not value:
            return bytes([getattr(owner, name)])
        self._set(owner, **{name: bool(value[0])})
        return _ACK


class Ic705(IcomRadio):
    """An Icom IC-705: half duplex, with VFOs A and B."""

    model, civ_address = 3085, 0xA4
    ranges_mhz = ((0.03, 199.999999), (400, 470))

    def __init__(self):
        super().__init__([Vfo(14_200_000, "USB"), Vfo(7_100_000, "LSB")])


class IcomSatelliteRadio(IcomRadio):
    """A full-duplex radio with Main and Sub receivers, which are never on the same band.

    In satellite mode it receives on Main and transmits on Sub, and has neither split nor a choice
    of VFO A or B. Otherwise it transmits on Main. The two modes share their VFOs here, whereas a
    real radio may come back to other frequencies when the mode is switched.
    """

    ranges_mhz = ((144, 148), (430, 450), (1240, 1300))
    satellite_command: bytes

    def __init__(self, is_satellite_mode=True):
        main = [Vfo(435_100_000, "USB"), Vfo(433_500_000)]
        super().__init__(main, [Vfo(144_300_000, "CW"), Vfo(145_500_000)])
        self.is_satellite_mode = is_satellite_mode

    @property
    def sending(self):
        return self._vfo(1) if self.is_satellite_mode else super().sending

    def _obey(self, body):
        if body.startswith(self.satellite_command):
            return self._switch(self, "is_satellite_mode", body[2:])
        if body in (b"\x07\xd0", b"\x07\xd1"):
            self.selected = body[1] - 0xD0
            self.changes.append(f"select {('Main', 'Sub')[self.selected]}")
            return _ACK
        if body == b"\x07\xd2" and self.is_modern:
            return bytes([self.selected])
        return super()._obey(body)

    def _addressed(self):
        if self.selected or self.is_satellite_mode:
            return self._vfo(self.selected)
        return super()._addressed()

    def _exchange(self):
        self.bands.reverse()
        self.in_use.reverse()

    def _can_tune(self, band, hz):
        return self._range_of(hz) not in (None, self._range_of(self._vfo(1 - band).hz))


class Ic9700(IcomSatelliteRadio):
    """An Icom IC-9700."""

    model, civ_address, satellite_command = 3081, 0xA2, b"\x16\x5a"


class Ic910(IcomSatelliteRadio):
    """An Icom IC-910 with the 23 cm unit."""

    model, civ_address, satellite_command = 3044, 0x60, b"\x1a\x07"
    modes = {name: _ICOM_MODES[name] for name in ("LSB", "USB", "CW", "FM")}  # noqa: RUF012
    is_modern = False


_YAESU_MODES = {0: "LSB", 1: "USB", 2: "CW", 3: "CWR", 4: "AM", 8: "FM", 10: "DIG", 12: "PKTFM"}


class Ft817(Radio):
    """A Yaesu FT-817: half duplex, in steps of 10 Hz, with commands of five bytes.

    Commands act on the VFO in use, and the only way to the other is to toggle. It has no way to
    refuse, so it ignores a frequency out of range, and any tuning while it transmits.
    """

    model = 1020
    ranges_mhz = ((0.1, 56), (76, 154), (420, 470))

    def __init__(self):
        super().__init__([Vfo(14_200_000, "USB"), Vfo(7_100_000, "LSB")])

    def split(self, received):
        return (received[:5], received[5:]) if len(received) >= 5 else (None, received)

    def answer(self, command):
        vfo, code = self.sending if self.is_transmitting else self.receiving, command[4]
        match code:
            case 0x03:
                mode = next(each for each, name in _YAESU_MODES.items() if name == vfo.mode)
                return _to_bcd(vfo.hz // 10, 4) + bytes([mode])
            case 0xBB:
                # Of the radio's memory, Hamlib reads the VFO in use and the split switch.
                memory = {0x55: 0x80 | self.in_use[0], 0x7A: self.is_split << 7}
                address = int.from_bytes(command[:2], "big")
                return bytes(memory.get(address + step, 0) for step in (0, 1))
            case 0xF7:
                return bytes([self.is_split << 5 if self.is_transmitting else 0xFF])
            case 0x08 | 0x88:
                self._key(code == 0x08)
            case 0x02 | 0x82:
                self._set(self, is_split=code == 0x02)
            case 0x01 | 0x07 | 0x81 if self.is_transmitting:
                pass
            case 0x01 if self._range_of(hz := 10 * _from_bcd(command[:4])):
                self._set(vfo, hz=hz)
            case 0x07:
                self._set(vfo, mode=_YAESU_MODES.get(command[0], vfo.mode))
            case 0x81:
                self.in_use[0] ^= 1
                self.changes.append("toggle VFO")
            case 0x0A:
                self._set(vfo, tone_on=command[0] in (0x2A, 0x4A))
            case 0x0B:
                self._set(vfo, tone_hz=_from_bcd(command[:2]) / 10)
        return b"\x00"
