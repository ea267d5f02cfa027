"""What a radio is tuned to in one pass: the carriers, and the operator's place in the passband."""

from typing import NamedTuple

from aosl.model.targets import Station


class Frequencies(NamedTuple):
    """The frequencies to receive and to transmit on. None is for a link that is not used."""

    downlink_hz: float | None
    uplink_hz: float | None


class Channel:
    """The radio link of one pass. `dial_hz` is how far the operator has moved the downlink."""

    def __init__(self, station: Station, satellite: int) -> None:
        self.radio = station.radio
        self.transmitter = station.transmitter_of(satellite)
        self.carriers = Frequencies(
            station.downlink_hz.get(satellite), station.uplink_hz.get(satellite)
        )
        self.dial_hz = 0.0

    def on_air(self, tuned: Frequencies) -> Frequencies:
        """Return the carriers that are `tuned` for Doppler, moved to the operator's place."""
        moves = zip(tuned, self.carriers, (self.dial_hz, self._uplink_move_hz()), strict=True)
        return Frequencies(
            *(
                hz * (1 + move_hz / carrier_hz) if hz and carrier_hz else None
                for hz, carrier_hz, move_hz in moves
            )
        )

    def on_radio(self, tuned: Frequencies) -> Frequencies:
        """Return what to set the radio to, in whole hertz: `on_air`, less the oscillators."""
        oscillators_hz = self.radio.downlink_lo_hz, self.radio.uplink_lo_hz
        links = zip(self.on_air(tuned), oscillators_hz, strict=True)
        return Frequencies(
            *(round(hz - lo_hz) if hz and hz > lo_hz else None for hz, lo_hz in links)
        )

    def _uplink_move_hz(self) -> float:
        """Return how far the uplink follows the dial. It never leaves its passband."""
        band, uplink_hz = self.transmitter.uplink, self.carriers.uplink_hz
        if not (self.transmitter.is_linear and band and uplink_hz and band.holds(uplink_hz)):
            return 0.0
        move_hz = -self.dial_hz if self.transmitter.inverts else self.dial_hz
        return min(max(move_hz, band.low_hz - uplink_hz), band.high_hz - uplink_hz)


class Tuning(NamedTuple):
    """An order for the radio: a pass's channel, and its carriers with the Doppler of the moment."""

    channel: Channel
    tuned: Frequencies
