"""The condition of being in a field of view, and the closest approach to its centre."""

from typing import NamedTuple

import numpy as np

from aosl.arrays import Bools, Floats, Ints, angle_between_rad, dot, highest, join_rows
from aosl.conditions.angles import within_angle
from aosl.conditions.base import Candidates, Trajectories, fitted_met
from aosl.observer.fields_of_view import FieldsOfView
from aosl.search.crossings import PolynomialMargin, crossings, where_met
from aosl.search.fitting import fit, relative_to_size
from aosl.search.intervals import Intervals
from aosl.search.margins import ConeMargin, pack_cones

_TOLERANCE_RAD = 1e-9


class InField(NamedTuple):
    """The condition that a satellite is in a pointing's field of view."""

    fields: FieldsOfView
    applies: Bools

    def met(self, trajectories: Trajectories, candidates: Candidates, doubt: Ints) -> Intervals:
        piece, field, sight = candidates.piece, candidates.target, trajectories.sight
        site_km = trajectories.site_km

        # A cone that stands still rules out nearly all the time, at a fraction of a fit's cost.
        axis, half_angle_rad = self.fields.enclosing_cones(
            field, candidates.start_s, candidates.end_s
        )
        cones = pack_cones(axis, np.cos(half_angle_rad), site_km.take(field, axis=1), 0.0)
        near = where_met(ConeMargin(sight, piece, cones), candidates.intervals)

        def margins(row: Ints, time_s: Floats) -> Floats:
            return self._margins(field[row], sight.at(piece[row], time_s), time_s)

        return fitted_met(margins, near, doubt, _TOLERANCE_RAD)

    def _margins(self, field: Ints, position_km: Floats, time_s: Floats) -> Floats:
        """Return the margins (k, n) of the circles and of the four sides of the rectangles.

        Where only some fields have an edge, the others get a margin of 1, which needs no search.
        """
        fields, margins = self.fields, []
        seen = fields.seen(field, position_km)
        if fields.is_round.any():
            in_circle = within_angle(seen, *fields.centres(field, time_s))[None]
            margins.append(np.where(fields.is_round[field], in_circle, 1.0))
        if fields.is_rectangle.any():
            in_sides = fields.within_sides(field, time_s, seen)
            margins.append(np.where(fields.is_rectangle[field], in_sides, 1.0))
        return np.concatenate(margins)


def least_separation(
    fields: FieldsOfView, trajectories: Trajectories, parts: Candidates
) -> tuple[Floats, Floats]:
    """Return the least angle in degrees from the centre of the field in each part, and its time."""

    def seen_and_centre(row: Ints, time_s: Floats) -> tuple[Floats, Floats]:
        field, position_km = parts.target[row], trajectories.sight.at(parts.piece[row], time_s)
        return fields.seen(field, position_km), fields.centres(field, time_s)[0]

    def closeness(row: Ints, time_s: Floats) -> Floats:
        chord = np.subtract(*seen_and_centre(row, time_s))
        return -dot(chord, chord)[None]

    whole = parts.intervals
    curves = fit(closeness, whole, relative_to_size(1e-6)).curves()
    pieces = Intervals.each(curves.pieces.start_s, curves.pieces.end_s)
    peaks = crossings(PolynomialMargin(curves.derivative()), pieces, falling_only=True)
    row, time_s = join_rows(
        [whole.starts, whole.ends, peaks._replace(row=curves.pieces.row[peaks.row])]
    )
    angle_rad = angle_between_rad(*seen_and_centre(row, time_s))
    best = highest(-angle_rad, row, len(whole.row))
    return np.degrees(angle_rad[best]), time_s[best]
