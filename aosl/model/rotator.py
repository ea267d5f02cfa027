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

    def travel(self, limits: Travel | None = None) -> Travel:
        """Return the end stops to work within.

        `limits` are those that the rotator's controller reports, if it was asked. A stop that the
        user did not give is the controller's, or else the default of `Travel`. One beyond the
        controller's is moved in to it, since the controller would refuse to go there.
        """
        given = {key: deg for key in Travel._fields if (deg := getattr(self, key)) is not None}
        wanted = (limits or Travel())._replace(**given)
        if limits is None:
            return wanted
        low = limits.nearest((wanted.min_azimuth_deg, wanted.min_elevation_deg))
        high = limits.nearest((wanted.max_azimuth_deg, wanted.max_elevation_deg))
        return Travel(low[0], high[0], low[1], high[1])
