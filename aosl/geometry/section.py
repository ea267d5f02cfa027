"""How far round an ellipsoid a satellite sees, in one direction from its nadir."""

import numpy as np

from aosl.arrays import Bools, Floats, dot, norm, unit


class CrossSection:
    """The ellipses in which planes through the centre and a satellite cut an ellipsoid.

    Each is a x² + 2 b x y + c y² = 1, with x toward the satellite and y along `outward`, a unit
    vector at right angles to that. The three arguments are (3, ...), and broadcast.
    """

    def __init__(self, radii_km: Floats, position_km: Floats, outward: Floats) -> None:
        x_axis, y_axis = unit(position_km) / radii_km, outward / radii_km
        self._a, self._b, self._c = dot(x_axis, x_axis), dot(x_axis, y_axis), dot(y_axis, y_axis)
        self._distance_km = np.maximum(norm(position_km), 1 / np.sqrt(self._a))

    def seen_rad(self, off_nadir_rad: Floats) -> tuple[Floats, Bools]:
        """Return the central angle to the ground that is seen so far off nadir, and if any is.

        If there is none, or the angle off nadir is NaN, it is the angle to the horizon.
        """
        a, b, c, distance_km = self._a, self._b, self._c, self._distance_km
        down, out = np.cos(off_nadir_rad), np.sin(off_nadir_rad)
        # The range along the ray is the lesser root of: square r² - 2 half r + height = 0.
        square = a * down**2 - 2 * b * down * out + c * out**2
        half, height = distance_km * (a * down - b * out), np.maximum(a * distance_km**2 - 1, 0)
        discriminant = half**2 - square * height
        hits = (discriminant >= 0) & (half > 0)
        range_km = (half - np.sqrt(np.maximum(discriminant, 0))) / square
        # The horizon is on the satellite's polar line, a x + b y = 1 / distance.
        horizon_y_km = np.sqrt(height / (a * c - b**2)) / distance_km
        x_km = np.where(
            hits, distance_km - range_km * down, (1 / distance_km - b * horizon_y_km) / a
        )
        return np.arctan2(np.where(hits, range_km * out, horizon_y_km), x_km), hits

    def arc_rad(self, length_km: Floats) -> Floats:
        """Return a length as a central angle, at the radius that the ground has at its far end."""
        rough_rad = length_km * np.sqrt(self._a)
        x, y = np.cos(rough_rad), np.sin(rough_rad)
        angle_rad: Floats = length_km * np.sqrt(
            self._a * x**2 + 2 * self._b * x * y + self._c * y**2
        )
        return angle_rad
