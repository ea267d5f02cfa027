"""An antenna rotator on an azimuth-elevation mount."""

from typing import NamedTuple, TypeAlias

Position: TypeAlias = tuple[float, float]
"""Azimuth and elevation in degrees, as a rotator counts them: they may pass 360 and 90."""


class Travel(NamedTuple):
    """The least and the greatest angle that each axis of a rotator can reach: its end stops."""

    min_azimuth_deg: float = 0.0
    max_azimuth_deg: float = 360.0
    min_elevation_deg: float = 0.0
    max_elevation_deg: float = 90.0

    def __str__(self) -> str:
        return "azimuth {:g} to {:g} and elevation {:g} to {:g}".format(*self)

    @property
    def widths_deg(self) -> tuple[float, float]:
        """The travel of the azimuth and of the elevation, from stop to stop."""
        return (
            self.max_azimuth_deg - self.min_azimuth_deg,
            self.max_elevation_deg - self.min_elevation_deg,
        )

    def shifted(self, azimuth_deg: float, elevation_deg: float) -> "Travel":
        return Travel(
            *(deg + azimuth_deg for deg in self[:2]), *(deg + elevation_deg for deg in self[2:])
        )

    def within(self, limits: "Travel") -> "Travel":
        """Return these stops, with any that lies beyond the limits moved in to them."""
        low = limits.nearest((self.min_azimuth_deg, self.min_elevation_deg))
        high = limits.nearest((self.max_azimuth_deg, self.max_elevation_deg))
        return Travel(low[0], high[0], low[1], high[1])

    def includes(self, other: "Travel") -> bool:
        return other.within(self) == other

    def facing(self, position: Position) -> Position:
        """Return the position within the stops that is nearest, if need be a whole turn away."""
        azimuth_deg, elevation_deg = position
        ways = [(azimuth_deg + turn_deg, elevation_deg) for turn_deg in (0, -360, 360)]
        return self.nearest(min(ways, key=lambda way: abs(self.nearest(way)[0] - way[0])))

    def nearest(self, position: Position) -> Position:
        """Return the position, with each axis held at its stop if it lies beyond."""
        azimuth_deg, elevation_deg = position
        return (
            min(max(azimuth_deg, self.min_azimuth_deg), self.max_azimuth_deg),
            min(max(elevation_deg, self.min_elevation_deg), self.max_elevation_deg),
        )


class Rotator(NamedTuple):
    """A station's `rotator`, as the user gave it. What was not given is None.

    Attributes:
        min_azimuth_deg, max_azimuth_deg, min_elevation_deg, max_elevation_deg: Its end stops.
        speed_deg_s: How fast its slower axis turns.
        park_deg: Where to leave it between passes.
        tolerance_deg: How far off the antenna may be before it is moved again.
    """

    min_azimuth_deg: float | None = None
    max_azimuth_deg: float | None = None
    min_elevation_deg: float | None = None
    max_elevation_deg: float | None = None
    speed_deg_s: float | None = None
    park_deg: Position | None = None
    tolerance_deg: float | None = None

    @property
    def stops(self) -> dict[str, float]:
        """The end stops that the user gave, by their names in `Travel`."""
        return {key: deg for key in Travel._fields if (deg := getattr(self, key)) is not None}

    def keeps_stops(self, travel: Travel) -> bool:
        """Say whether a travel has each end stop that the user gave."""
        return travel._replace(**self.stops) == travel

    def travel(self, limits: Travel | None = None) -> Travel:
        """Return the end stops to work within.

        `limits` are those that the rotator's controller reports, if it was asked. A stop that the
        user did not give is the controller's, or else the default of `Travel`. One beyond the
        controller's is moved in to it, since the controller would refuse to go there.
        """
        wanted = (limits or Travel())._replace(**self.stops)
        return wanted.within(limits) if limits else wanted
