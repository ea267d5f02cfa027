"""A rotator's true end stops, from what its daemon reports and what the config gives.

The report cannot be taken as it stands, for three reasons:

- Hamlib's `rot_set_position` adds the daemon's offset (`rotctld -o`) to an order before it checks
  the limits. So the orders that it accepts are the limits minus the offset. But `\\dump_state`
  reports the limits plus the offset, and does not give the offset itself.
- With `south_zero`, an order is also turned by 180 degrees before that check.
- The GS-232 back ends allow azimuths down to -180, but add 360 to any below 0.
"""

import math
from collections.abc import Sequence
from operator import le
from typing import NamedTuple

from aosl.model.rotator import Position, Rotator, Travel

_GS232_MODELS = range(601, 700)


class Stops(NamedTuple):
    """One guess at how a daemon counts.

    Attributes:
        travel: The stops to plan within, in true azimuth and elevation.
        allowed: The daemon's own stops, counted in the same way.
        offset_deg: What the daemon adds to the two angles of an order.
    """

    travel: Travel
    allowed: Travel
    offset_deg: Position = (0.0, 0.0)


class DaemonReport(NamedTuple):
    """What `rotctld` says of its rotator. `stock` are the back end's limits, before any options."""

    model: int
    limits: Travel
    south_zero: bool = False
    stock: Travel | None = None

    def guesses(self, mount: Rotator) -> list[Stops]:
        """Return the stops that the rotator may have, the likeliest first.

        There are up to three guesses, and a refused order rules out each that would allow it:

        - The report is true.
        - The daemon has an offset, if both limits lie equally far from the stock ones. But they may
          also have been set so, as -180 to 180 often is.
        - The config's stops are true, if they lie beyond the report. But a GS-232 with an offset
          is held to the offset.
        """
        reported, shift_deg = self._stops(mount, (0.0, 0.0)), self._shift_deg()
        guesses = [reported]
        if any(shift_deg):
            offset = self._stops(mount, shift_deg)
            if self.model in _GS232_MODELS:  # It refuses no negative azimuth, so take no chance.
                return [offset, reported]
            is_round = not any(deg % 90 for deg in shift_deg)
            guesses = [reported, offset] if is_round else [offset, reported]
            if is_round or mount.keeps_stops(reported.travel):
                # Prefer the guess that leaves the most of the config's travel.
                guesses.sort(key=lambda guess: -round(sum(guess.travel.widths_deg), 3))
        travel = guesses[0].travel._replace(**mount.stops)
        if self.south_zero or self.limits.includes(travel):
            return guesses
        # An offset that cannot be seen would explain stops that are no wider than the limits.
        could_fit = not any(shift_deg) and all(map(le, travel.widths_deg, self.limits.widths_deg))
        given = Stops(travel, travel)
        return [given, *guesses] if could_fit else [*guesses, given]

    def to_order(self, position: Position, stops: Stops) -> Position:
        """Return the angles to send, so that the controller goes to a position within the stops."""
        azimuth_deg, elevation_deg = position
        # With south_zero, Hamlib adds 180 to an azimuth below 180, and takes 180 off any other.
        # Only the second reaches all of the controller's azimuths from 0 up, so add a turn.
        if self.south_zero and azimuth_deg + stops.offset_deg[0] >= -180:
            azimuth_deg += 360
        return azimuth_deg, elevation_deg

    def _shift_deg(self) -> Position:
        """Return how far each axis's limits lie from the stock ones, if both ends agree.

        An offset moves both ends alike. A GS-232 is often run with `max_az=360`, so there the upper
        end may have moved from 360. That is believed only for a shift under 90 degrees, as a
        larger one is more likely a lower limit that the user has set.
        """
        if self.stock is None:
            return 0.0, 0.0
        shifts_deg = [deg - usual for deg, usual in zip(self.limits, self.stock, strict=True)]
        is_near_stock = self.model in _GS232_MODELS and abs(shifts_deg[0]) < 90
        if is_near_stock and abs(self.limits.max_azimuth_deg - 360 - shifts_deg[0]) <= 0.02:
            shifts_deg[1] = shifts_deg[0]
        azimuth_deg, elevation_deg = (
            round(low, 2) if math.isclose(low, high, abs_tol=0.02) else 0.0
            for low, high in (shifts_deg[:2], shifts_deg[2:])
        )
        return azimuth_deg, elevation_deg

    def _stops(self, mount: Rotator, offset_deg: Position) -> Stops:
        """Return the stops of a daemon that has this offset, and those of the mount within them."""
        azimuth_deg, elevation_deg = offset_deg
        own = self.limits.shifted(-azimuth_deg, -elevation_deg)  # As the controller counts.
        if self.model in _GS232_MODELS and not self._is_south_centred(mount, offset_deg):
            own = own._replace(min_azimuth_deg=max(own.min_azimuth_deg, 0.0))
        allowed = own.shifted(-azimuth_deg - 180 * self.south_zero, -elevation_deg)
        if self.south_zero and mount.min_azimuth_deg is not None:
            # The config may count a turn on, as 180 to 540, or as the controller does, from 0.
            ways = (mount.travel().shifted(-turn_deg, 0) for turn_deg in (0, 360, 180))
            low_deg, high_deg, *_ = max(ways, key=lambda way: way.within(allowed).widths_deg)
            mount = mount._replace(min_azimuth_deg=low_deg, max_azimuth_deg=high_deg)
        return Stops(mount.travel(allowed), allowed, offset_deg)

    def _is_south_centred(self, mount: Rotator, offset_deg: Position) -> bool:
        """Say whether the config puts a GS-232's stops in the south, so that 350 does follow 0."""
        return not (self.south_zero or offset_deg[0]) and mount.travel()[:2] == (-180, 180)


def likeliest(guesses: Sequence[Stops], refused: Sequence[Position]) -> Stops | None:
    """Return the first guess that allows none of the positions which were refused, if any."""
    for guess in guesses:
        if all(guess.allowed.nearest(position) != position for position in refused):
            return guess
    return None
