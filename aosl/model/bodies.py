"""The figures of the Earth, and bodies that a user defines."""

from typing import NamedTuple


class Ellipsoid(NamedTuple):
    """The Earth's figure."""

    radius_km: float
    flattening: float

    @property
    def radii_km(self) -> tuple[float, float, float]:
        return self.radius_km, self.radius_km, self.radius_km * (1 - self.flattening)


WGS84 = Ellipsoid(6378.137, 1 / 298.257223563)
FISCHER_1960 = Ellipsoid(6378.166, 1 / 298.3)

BUILT_IN_BODIES = (
    "sun", "mercury", "venus", "earth", "moon", "mars",
    "jupiter", "saturn", "uranus", "neptune", "pluto",
)  # fmt: skip


class CustomBody(NamedTuple):
    """A uniformly spinning ellipsoid, in the IAU's conventions at J2000. The name is lower case."""

    name: str
    radii_km: tuple[float, float, float]
    pole_ra_deg: float
    pole_dec_deg: float
    prime_meridian_deg: float
    spin_deg_day: float
    gm_km3_s2: float | None = None
    j2: float = 0.0
