"""The strip of ground that a side-looking sensor, such as a radar, can image in each window.

A point is judged at the peak of its own window: it must then be on the sensor's side of the track,
and far enough off nadir. The points that peak at one moment lie on a line, the front, which runs
out sideways from the track. The strip is what the front sweeps.

Places are given from the subsatellite point: by a central angle, and by a bearing that runs from
straight ahead (0) through the sensor's side to straight behind (pi).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from aosl.arrays import (
    Bools,
    Columns,
    Floats,
    Ints,
    cos_sin,
    cross,
    dot,
    groups,
    nan_column,
    norm,
    take_rows,
    unit,
)
from aosl.astro.ellipsoid import Radii
from aosl.geometry.mesh import cell_senses, outline, rings_round
from aosl.geometry.section import CrossSection
from aosl.geometry.sweep import insides_on_map, refined
from aosl.model.targets import Target
from aosl.scene import Scene
from aosl.tracking.paths import LONGEST_STEP_RAD, earth_fixed_states, first_samples

_SIDES = {"right": [1.0], "left": [-1.0], None: [1.0, -1.0]}
_OUTWARD = np.linspace(0, 1, 9)  # The front's points, from the near edge to the far one.
_ALONG_RIM = np.linspace(0, 1, 13)[1:]  # Its further points, along the far edge.
_ALL_ROUND_RAD = np.linspace(0, np.pi, 7)
_ROUND_END = np.linspace(0, 1, 33)
_POINTS = len(_OUTWARD) + len(_ALONG_RIM)
_SLACK_PER_RAD = 4e-4  # Times the square of the reach: 20 m for 570 km, and 2.5 km for a radian.
# A strip is widened by so many tolerances, to make up for its errors: one for the steps in time,
# one for drawing it on the map, and a half for the outline of the area.
_WIDENING = 2.5


class _Sensors(NamedTuple):
    """One side of the sensor of each of some windows. A limit that it lacks is NaN."""

    window: Ints
    side: Floats  # 1 for the right, and -1 for the left.
    least_rad: Floats
    most_rad: Floats
    half_swath_km: Floats
    alt_km: Floats


def looks_aside(target: Target) -> bool:
    """Say whether a target, with the values of one satellite, is only seen from the side."""
    return bool(target.limit("look") or target.limit("min_off_nadir_deg"))


def strip_parts(
    scene: Scene,
    windows: Columns,
    targets: Sequence[Target],
    tolerance_rad: float,
    *,
    as_points: bool = False,
) -> list[list[BaseGeometry]]:
    """Return each window's strip as polygons on the map, which may overlap.

    `targets` has each window's target, with the values of its satellite. The strip is what the
    front sweeps from AOS to LOS.

    With `as_points` it holds every point that would have a window in that time, and errs only by
    holding more. It then has round ends too, since a point whose window is cut short, as by the
    span, is judged at the cut.
    """
    sensors, radii_km = _sensors(targets), scene.almanac.radii_km("earth")

    def view(row: Ints, time_s: Floats) -> _View:
        own = take_rows(sensors, row)
        states = earth_fixed_states(scene, windows["satellite"][own.window], time_s)
        return _View(*states, own, radii_km, tolerance_rad if as_points else None)

    def sample(row: Ints, time_s: Floats) -> Floats:
        """Return columns of: row, time, slack, which points of the front count, and the points."""
        seen = view(row, time_s)
        points, counts = seen.front()
        return np.vstack([row, time_s, seen.slack_rad, counts, points.reshape(3 * _POINTS, -1)])

    def front(samples: Floats) -> Floats:
        return samples[3 + _POINTS :].reshape(3, _POINTS, -1)

    def halve(tail: Floats, head: Floats) -> tuple[Floats, Floats]:
        middle = sample(tail[0].astype(np.int64), (tail[1] + head[1]) / 2)
        error_rad = norm(front(middle) - unit(front(tail) + front(head))).max(axis=0)
        error_rad -= middle[2]
        is_long = norm(front(head) - front(tail)).max(axis=0) > LONGEST_STEP_RAD
        return middle, np.where(is_long, np.inf, error_rad)

    aos_s, los_s = windows["aos"][sensors.window], windows["los"][sensors.window]
    samples = refined(sample(*first_samples(aos_s, los_s)), halve, tolerance_rad)
    samples = samples[:, ~np.isnan(samples[-1])]
    mesh, counts = front(samples).swapaxes(1, 2), samples[3 : 3 + _POINTS].T > 0
    # Mirrored, the mesh of a sensor that looks left runs the same way round as any other.
    mirror = np.ones((3, samples.shape[1], 1))
    mirror[0, :, 0] = sensors.side[samples[0].astype(np.int64)]
    forward, backward = cell_senses(mesh * mirror, tolerance_rad + samples[2, :-1, None])
    # Where the front moves backward, the points are at their lowest and not at their peak.
    wanted = counts[:-1, :-1] | counts[:-1, 1:] | counts[1:, :-1] | counts[1:, 1:]
    wanted &= forward | ~backward

    rings: list[tuple[int, Floats]] = []
    for row, own in groups(samples[0]):
        steps, moments = slice(own[0], own[-1]), slice(own[0], own[-1] + 1)
        found = rings_round(mesh[:, moments], wanted[steps], backward[steps])
        rings += [(row, ring) for ring in found]
    if as_points:
        every = np.arange(len(aos_s))
        rings += [*view(every, aos_s).ends(behind=True), *view(every, los_s).ends(behind=False)]
    anticlockwise = [ring[:, :: int(sensors.side[row])] for row, ring in rings]
    parts: list[list[BaseGeometry]] = [[] for _ in targets]
    shapes = insides_on_map(anticlockwise, radii_km, tolerance_rad)
    for (row, _), polygons in zip(rings, shapes, strict=True):
        parts[sensors.window[row]] += polygons
    return parts


def _sensors(targets: Sequence[Target]) -> _Sensors:
    sides = [_SIDES[target.limit("look")] for target in targets]
    window = np.arange(len(targets)).repeat([len(own) for own in sides])

    def column(key: str) -> Floats:
        return nan_column(target.limit(key) or None for target in targets)[window]

    return _Sensors(
        window,
        np.concatenate(sides),
        np.radians(column("min_off_nadir_deg")),
        np.radians(column("max_off_nadir_deg")),
        column("swath_km") / 2,
        np.nan_to_num(column("alt_m")) / 1000,
    )


def _beyond_chords_rad(radius_rad: Floats, step_rad: Floats) -> Floats:
    """Return the radius at which points, such a bearing apart, have a whole circle within them."""
    wider_rad: Floats = np.arctan2(np.sin(radius_rad), np.cos(radius_rad) * np.cos(step_rad / 2))
    return wider_rad


class _View:
    """What some sensors reach, each from one Earth-fixed state. The last axis is the sensors'.

    `widen_for_rad` is a tolerance. With it, the edges move outward by more than it could lose.

    Attributes:
        slack_rad: The error that is allowed beyond the tolerance, so that a wide reach is quick.
    """

    def __init__(
        self,
        position_km: Floats,
        velocity_km_s: Floats,
        sensors: _Sensors,
        radii_km: Radii,
        widen_for_rad: float | None,
    ) -> None:
        self._sensors, self._radii_km = sensors, np.array(radii_km)[:, None] + sensors.alt_km
        self._position_km, self._velocity_km_s = position_km, velocity_km_s
        self._up, distance_km = unit(position_km), norm(position_km)
        right_km_s = cross(velocity_km_s, self._up)
        self._aside = unit(right_km_s) * sensors.side
        self._ahead = unit(cross(self._up, right_km_s))
        self._speed_rad_s = np.maximum(norm(right_km_s) / distance_km, 1e-15)
        self._slope = dot(velocity_km_s, self._up) / distance_km / self._speed_rad_s
        self._ratio = np.minimum(1 / norm(position_km / self._radii_km), 1 - 1e-9)

        # The edges hardly depend on the bearing, so the first round only serves to find it.
        near_rad = far_rad = np.zeros((1, len(distance_km)))
        for _ in range(2):
            near_rad, hits_earth = self._near_rad(self._peak_rad(near_rad))
            far_rad = self._far_rad(self._peak_rad(far_rad))
        self._sees: Bools = ((near_rad <= far_rad) & hits_earth)[0]
        self.slack_rad = _SLACK_PER_RAD * far_rad[0] ** 2
        self._widening_rad = _WIDENING * widen_for_rad + self.slack_rad if widen_for_rad else 0.0
        self._angles_rad = self._outward_rad(near_rad, far_rad)

    def front(self) -> tuple[Floats, Bools]:
        """Return the front's points (3, points, n), and which of them truly peak now.

        On an eccentric orbit, a point may also peak just as it enters or leaves the reach. Those
        lie on the rim, up to where the rim touches its own envelope.
        """
        peak_rad = self._peak_rad(self._angles_rad)
        last_rad = peak_rad[-1:]
        # Near the horizon the reach grows fast, and on an ellipsoid not at all bearings at once.
        tried_rad = np.vstack([last_rad, _ALL_ROUND_RAD[:, None] + np.zeros_like(last_rad)])
        growth_rad_s = self._far_rad(tried_rad, 0.5) - self._far_rad(tried_rad, -0.5)
        arcs_rad = np.arccos(np.clip(-growth_rad_s / self._speed_rad_s, -1, 1)) - last_rad
        arc_rad = arcs_rad.max(axis=0, initial=0) + arcs_rad.min(axis=0, initial=0)
        rim_rad = last_rad + _ALONG_RIM[:, None] * arc_rad
        angles_rad = np.vstack([self._angles_rad, self._far_rad(rim_rad) + 2 * self._widening_rad])
        rim = slice(len(_OUTWARD) - 1, None)
        angles_rad[rim] = _beyond_chords_rad(angles_rad[rim], rim_rad[0] - last_rad)
        has_peak = (peak_rad > 0) & (peak_rad < np.pi)
        counts = np.vstack([has_peak, (rim_rad != last_rad) | has_peak[-1]])
        return self._at(angles_rad, np.vstack([peak_rad, rim_rad])), counts & self._sees

    def ends(self, *, behind: bool) -> Iterator[tuple[int, Floats]]:
        """Yield each sensor's row, and a ring round its reach behind or ahead of its front."""
        peak_rad = self._peak_rad(self._angles_rad)
        first_rad, last_rad = (np.pi, peak_rad) if behind else (peak_rad, 0.0)
        bearing_rad = first_rad + _ROUND_END[:, None, None] * (last_rad - first_rad)
        near_rad, far_rad = self._near_rad(bearing_rad[:, 0])[0], self._far_rad(bearing_rad[:, -1])
        far_rad = _beyond_chords_rad(far_rad, bearing_rad[1, -1] - bearing_rad[0, -1])
        mesh = self._at(self._outward_rad(near_rad[:, None], far_rad[:, None]), bearing_rad)
        for row in np.flatnonzero(self._sees).tolist():
            yield row, outline(mesh[..., row])

    def _outward_rad(self, near_rad: Floats, far_rad: Floats) -> Floats:
        """Return the central angles (..., points, n) between two edges (..., 1, n)."""
        near_rad = np.minimum(near_rad, far_rad)
        return near_rad + _OUTWARD[:, None] * (far_rad + 2 * self._widening_rad - near_rad)

    def _peak_rad(self, angle_rad: Floats) -> Floats:
        """Return the bearing at which a point so far away has stopped rising, or else 0 or pi.

        It is where the rate of tan(elevation) = (cos(angle) - ratio) / sin(angle) is zero, with
        `ratio` the radius of the ground over that of the satellite.
        """
        rise = self._slope * self._ratio * np.sin(angle_rad)
        cosine = -rise / (1 - self._ratio * np.cos(angle_rad))
        bearing_rad: Floats = np.arccos(cosine.clip(-1, 1))
        return bearing_rad

    def _near_rad(self, bearing_rad: Floats) -> tuple[Floats, Bools]:
        """Return the near edge at bearings (k, n), and whether it lies short of the horizon."""
        return self._section(bearing_rad, 0.0).seen_rad(np.nan_to_num(self._sensors.least_rad))

    def _far_rad(self, bearing_rad: Floats, later_s: float = 0.0) -> Floats:
        """Return the reach at bearings (k, n). It ends at the horizon if nothing ends it sooner."""
        section = self._section(bearing_rad, later_s)
        seen_rad, _ = section.seen_rad(self._sensors.most_rad)
        return np.fmin(seen_rad, section.arc_rad(self._sensors.half_swath_km))

    def _section(self, bearing_rad: Floats, later_s: float) -> CrossSection:
        position_km = self._position_km + later_s * self._velocity_km_s
        up = unit(position_km)
        ahead = unit(self._ahead - up * dot(self._ahead, up))
        outward = ahead[:, None] * np.cos(bearing_rad) + self._aside[:, None] * np.sin(bearing_rad)
        return CrossSection(self._radii_km[:, None], position_km[:, None], outward)

    def _at(self, angle_rad: Floats, bearing_rad: Floats) -> Floats:
        """Return the unit vectors (3, ..., n) at central angles and bearings (..., n)."""
        (up, sine), (cos_bearing, sin_bearing) = cos_sin(angle_rad), cos_sin(bearing_rad)
        # All is moved toward the other side by the widening, and the far edge out by twice as much.
        ahead, aside = sine * cos_bearing, sine * sin_bearing - self._widening_rad
        axes = zip(self._up, self._ahead, self._aside, strict=True)
        return unit(np.array([up * u + ahead * f + aside * s for u, f, s in axes]))
