"""A station's radio, and the satellites' transmitters that it is tuned to."""

import re
from typing import NamedTuple

RADIO_MODES = (
    "FM", "USB", "LSB", "CW", "AM", "WFM", "FMN", "PKTFM", "PKTFMN", "PKTUSB", "PKTLSB", "PKTAM",
    "CWR", "CWN", "RTTY", "RTTYR", "AMN", "AMS", "SAM", "SAL", "SAH", "DSB", "ECSSUSB", "ECSSLSB",
    "FAX", "D-STAR", "C4FM", "P25", "IQ",
)  # fmt: skip
"""The modes that a radio can be set to, by their names in rigctld(1). The usual ones are first."""

VFOS = (
    "Sub", "VFOB", "Main", "VFOA", "VFOC", "MainA", "MainB", "MainC", "SubA", "SubB", "SubC",
    "TX", "RX", "VFO", "MEM", "currVFO", "otherVFO",
)  # fmt: skip
"""The names that Hamlib has for a radio's VFOs."""

_CARRIED_BY = {
    **dict.fromkeys(["AFSK", "FSK", "FFSK", "GFSK", "MSK", "GMSK", "DUV", "SSTV", "APT"], "FM"),
    **dict.fromkeys(["BPSK", "DBPSK", "PSK31", "QPSK31", "FT4", "FT8", "WSJT", "SSB"], "USB"),
    "DSTAR": "D-STAR",
}
_OTHER_SIDEBAND = {"USB": "LSB", "LSB": "USB", "PKTUSB": "PKTLSB", "PKTLSB": "PKTUSB"}


def radio_mode(mode: str | None) -> str | None:
    """Return the radio's mode that carries a signal, such as FM for "AFSK 1200 bps".

    That is None if no such mode is known, as for LoRa.
    """
    words = re.findall(r"D-STAR|\w+", (mode or "").upper())
    known = (word if word in RADIO_MODES else _CARRIED_BY.get(word) for word in words)
    return next(filter(None, known), None)


class Passband(NamedTuple):
    """The frequencies of a downlink or an uplink. For a single carrier, the two are equal."""

    low_hz: float
    high_hz: float

    @property
    def middle_hz(self) -> float:
        return (self.low_hz + self.high_hz) / 2

    def holds(self, frequency_hz: float) -> bool:
        return self.low_hz <= frequency_hz <= self.high_hz


class Transmitter(NamedTuple):
    """A satellite's beacon, repeater or linear transponder. What is not known is None.

    Attributes:
        description: Its name in the file that lists it, or None if only the config tells of it.
        inverts: Whether a higher frequency on the uplink comes down as a lower one.
        mode, uplink_mode: The kind of signal, such as FM or BPSK. `radio_modes` has the radio's.
        tone_hz: The CTCSS tone that opens a repeater.
    """

    description: str | None = None
    downlink: Passband | None = None
    uplink: Passband | None = None
    inverts: bool = False
    mode: str | None = None
    uplink_mode: str | None = None
    tone_hz: float | None = None

    @property
    def is_linear(self) -> bool:
        """Whether it relays a whole passband, in which the operator chooses a place."""
        return all(band and band.low_hz < band.high_hz for band in (self.downlink, self.uplink))

    @property
    def radio_modes(self) -> tuple[str | None, str | None]:
        """The radio's modes for the downlink and the uplink. None leaves a mode as it is.

        An uplink with no mode of its own has the downlink's, in the other sideband if it inverts.
        """
        downlink = radio_mode(self.mode)
        if self.uplink_mode:
            return downlink, radio_mode(self.uplink_mode)
        return downlink, _OTHER_SIDEBAND.get(downlink or "", downlink) if self.inverts else downlink


class Radio(NamedTuple):
    """A station's `radio`.

    Attributes:
        uplink_vfo: The VFO that transmits. None is Sub if the radio has one, and else VFOB.
        downlink_lo_hz, uplink_lo_hz: A converter's oscillator. The radio is set lower by this.
        follow_dial: Whether a turn of the dial moves the operator's place in the passband.
    """

    uplink_vfo: str | None = None
    downlink_lo_hz: float = 0.0
    uplink_lo_hz: float = 0.0
    follow_dial: bool = False
