"""Satellites' paths across the fields of pointings, as an observer sees them."""

import numpy as np

from aosl.arrays import Floats, Ints, angle_between_rad
from aosl.fields.observers import Observers
from aosl.model.targets import Pointing
from aosl.observer.fields_of_view import FieldsOfView, clockwise_turn_deg
from aosl.observer.sites import Sites
from aosl.scene import Scene


def across_fields(scene: Scene, satellite: Ints, target: Ints, time_s: Floats) -> Floats:
    """Return (4, n): x and y in radii of the field, that radius, and the way to the zenith.

    Up is north on the stars, or the zenith in a beam that is fixed on the horizon. Nothing is
    mirrored, and distances from the centre are true. Angles are in degrees, the last clockwise
    from up. A rectangle's radius is that of the circle around it. Rows of other targets are NaN.
    """
    targets = scene.request.targets
    places = np.full((4, len(time_s)), np.nan)
    pointed = np.flatnonzero(np.array([isinstance(one, Pointing) for one in targets])[target])
    for sighting in Observers(scene).sightings(
        satellite[pointed], target[pointed], time_s[pointed]
    ):
        if not len(rows := pointed[sighting.rows]):
            continue
        used, field = np.unique(target[rows], return_inverse=True)
        pointings = [one for index in used if isinstance(one := targets[index], Pointing)]
        fields = FieldsOfView(pointings, Sites(pointings, scene.almanac), scene.almanac)
        centre, radius_rad = fields.centres(field, time_s[rows])
        zenith = np.repeat([[0.0], [0.0], [1.0]], len(rows), axis=1)
        zenith_rad = np.arctan2(*fields.in_picture(field, time_s[rows], zenith)[:2])

        seen = fields.seen(field, sighting.sight.observer_km + sighting.sight.line_km)
        bearing_rad = np.arctan2(*fields.in_picture(field, time_s[rows], seen)[:2])
        radii = angle_between_rad(seen, centre) / radius_rad
        places[:2, rows] = radii * np.sin(bearing_rad), radii * np.cos(bearing_rad)
        places[2:, rows] = np.degrees([radius_rad, zenith_rad])
    return places


def rectangle_drawing(pointing: Pointing) -> dict[str, float | None]:
    """Return in degrees a rectangle's size and clockwise turn, and any radius that also holds."""
    assert pointing.rectangle
    width_deg, height_deg, position_angle_deg = pointing.rectangle
    return {
        "width": width_deg,
        "height": height_deg,
        "positionAngle": position_angle_deg,
        "turn": clockwise_turn_deg(pointing),
        "radius": pointing.radius_deg,
    }
