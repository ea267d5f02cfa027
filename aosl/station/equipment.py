"""The station's rotator and radio: where to point, and what to tune to, during each pass."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from aosl.errors import Notice
from aosl.model.request import Request
from aosl.model.rotator import Position, Rotator, Travel
from aosl.model.targets import Station
from aosl.station.device import Device
from aosl.station.hamlib import Address
from aosl.station.plans import ScheduledPass
from aosl.station.rigctld import RigctldClient
from aosl.station.rotctld import Move, RotctldClient
from aosl.station.sources import the_station
from aosl.station.tuning import Channel, Frequencies, Tuning
from aosl.tracking.rotator import RotatorPath

_TUNED = "downlink_tuned_hz", "uplink_tuned_hz"


class Aim(NamedTuple):
    """A satellite's direction at an instant, the rotator's position, and the frequencies."""

    azimuth_deg: float
    elevation_deg: float
    position: Position
    on_air: Frequencies


class Equipment:
    """A station's rotator and radio. Either is left out if it has no address.

    For each pass the loop calls `take_up` once, `steer` at every tick, and then `release`. `aim`
    is the result of the last `steer`, even without devices, and is None between passes.
    """

    def __init__(
        self, rotator: Address | None, radio: Address | None, warn: Callable[[Notice], None]
    ) -> None:
        self._warn = warn
        self._rotctld = RotctldClient(rotator, warn) if rotator else None
        self._rotator = Device(self._rotctld, warn) if self._rotctld else None
        self._rigctld = RigctldClient(radio, warn) if radio else None
        self._radio = Device(self._rigctld, warn) if self._rigctld else None
        named = {"rotator": self._rotator, "radio": self._radio}
        self.devices: dict[str, Device[Any]] = {key: d for key, d in named.items() if d}
        self._mount = Rotator()
        self._untunable: set[Notice] = set()
        self._narrowed: Travel | None = None  # Set while the daemon allows less than the config.
        self._path: RotatorPath | None = None
        self._channel: Channel | None = None
        self.aim: Aim | None = None

    @property
    def reported_position(self) -> Position | None:
        """Where the rotator last said that it was, or None if that is not known."""
        return self._rotctld.position if self._rotctld and self._rotctld.is_open else None

    @property
    def slew_s(self) -> float:
        """The rotator's time from one end stop to the other, or 0 if its speed is unknown."""
        return max(self._travel().widths_deg) / (self._mount.speed_deg_s or math.inf)

    def connect(self) -> None:
        for device in self.devices.values():
            device.start()

    def configure(self, request: Request) -> None:
        """Apply the station's settings, which may change with each plan.

        Warn if the rotator's travel exceeds what its daemon allows, or if the radio has no
        frequency for some satellite. A warning is not repeated while its cause stays the same.
        """
        self._mount = the_station(request).rotator
        if self._rotctld:
            self._rotctld.mount = self._mount
        self._warn_if_narrowed()
        untunable = _untunable(request) if self._radio else []
        for notice in untunable:
            if notice not in self._untunable:
                self._warn(notice)
        self._untunable = set(untunable)

    def take_up(self, window: ScheduledPass, now_s: float) -> None:
        """Choose the rotator's path through a pass, within its end stops.

        If the pass is already being followed, and is now longer or has other stops, the path goes
        on from the rotator's present position.
        """
        geometry = window.geometry
        leaving = (now_s, self.aim.position) if self.aim and now_s > window.slot.aos_s else None
        self._path = geometry.path(self._travel(), leaving)
        self._channel = self._channel or Channel(geometry.station, geometry.satellite)
        self._warn_if_narrowed()

    def steer(self, window: ScheduledPass, now_s: float) -> None:
        """Point and tune for `now_s`. Before the pass, do so for its AOS, and after it its LOS."""
        if self._path and self._path.travel != self._travel() and now_s < window.geometry.los_s:
            self.take_up(window, now_s)
        assert self._path
        assert self._channel
        time_s = np.clip([now_s], window.geometry.aos_s, window.geometry.los_s)
        seen = window.geometry.look(time_s, *_TUNED)
        azimuth_deg, elevation_deg = seen["azimuth_deg"], seen["elevation_deg"]
        if np.isnan(azimuth_deg[0]):
            return
        position = self._path.position_deg(time_s, azimuth_deg, elevation_deg)[:, 0].tolist()
        tuned = Frequencies(
            *(None if np.isnan(hz := seen[name][0]) else float(hz) for name in _TUNED)
        )
        self.aim = Aim(
            azimuth_deg[0], elevation_deg[0], tuple(position), self._channel.on_air(tuned)
        )
        if self._rotator:
            self._rotator.give(Move(self.aim.position, self._mount.tolerance_deg or 0.0))
        if self._radio and any(self._channel.on_radio(tuned)):
            self._radio.give(Tuning(self._channel, tuned))

    def release(self) -> None:
        """Stop following the pass. The rotator stays, and the radio gets its own settings back."""
        self.aim = self._path = self._channel = None
        if self._radio:
            self._radio.give("put back")

    def park(self) -> None:
        """Send the rotator to `park_deg`, or else to its controller's own park position."""
        if self._rotator:
            park_deg = self._mount.park_deg
            self._rotator.give(Move(park_deg) if park_deg else "park")

    def halt(self) -> None:
        """End an interrupted run: stop the rotator, or park it if the user has set `park_deg`."""
        self.release()
        if self._mount.park_deg:
            self.park()
        elif self._rotator:
            self._rotator.give("stop")

    def settle(self) -> None:
        """Wait until each device has been sent its latest order."""
        for device in self.devices.values():
            device.settle()

    def close(self) -> None:
        for device in self.devices.values():
            device.close()
        if self._rigctld and self._rigctld.is_borrowed:
            message = f"{self._rigctld} is lost or transmitting, and keeps the last pass's settings"
            self._warn(Notice("radio_not_restored", message))

    def _travel(self) -> Travel:
        """Return the end stops to keep to: the config's, within the daemon's."""
        return self._rotctld.stops.travel if self._rotctld else self._mount.travel()

    def _warn_if_narrowed(self) -> None:
        if not self._rotctld:
            return
        travel, allowed, _ = self._rotctld.stops
        # With south_zero, the same stops may be counted a whole turn on.
        is_kept = any(self._mount.keeps_stops(travel.shifted(turn_deg, 0)) for turn_deg in (0, 360))
        if not is_kept and travel != self._narrowed:
            message = f"`rotator` goes beyond what {self._rotctld} allows, which is {allowed}"
            self._warn(Notice("rotator_limits", f"{message}; keeping to {travel}"))
        self._narrowed = None if is_kept else travel


def _untunable(request: Request) -> list[Notice]:
    """Warn of the satellites for which the radio has no frequency, or one below its converter's."""
    station = the_station(request)
    if not (station.downlink_hz or station.uplink_hz):
        message = "--radio has nothing to tune; give `transmitters`, or downlink_hz and uplink_hz"
        return [Notice("unused_flag", message)]
    return [
        Notice("no_carrier", f"{satellite.name} {lack}", satellite.name)
        for index, satellite in enumerate(request.satellites)
        if satellite.selected and station.serves_satellite(index)
        if (lack := _lack(station, index))
    ]


def _lack(station: Station, satellite: int) -> str | None:
    """Return what keeps the radio from being tuned to a satellite, if anything does."""
    channel = Channel(station, satellite)
    if not any(channel.carriers):
        return "has no carrier, so the radio is not tuned for its passes; give it a downlink_hz"
    links = zip(
        ("downlink", "uplink"), channel.carriers, channel.on_radio(channel.carriers), strict=True
    )
    for link, carrier_hz, radio_hz in links:
        if carrier_hz and not radio_hz:
            return f"has its {link} below {link}_lo_hz, so the radio is not tuned to that"
    return None
