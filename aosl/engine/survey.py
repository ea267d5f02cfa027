"""The search of one batch: prefilter its arcs, fit those that remain, and apply the conditions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aosl.arrays import Bools, Floats, Ints, join_rows, ragged_range, take_rows
from aosl.conditions.base import Stretches, Tracks, narrow
from aosl.engine.arcs import Arcs, Timeline
from aosl.engine.contacts import Contacts, joined, look_angles
from aosl.engine.extremes import least_range_km
from aosl.engine.job import Job
from aosl.engine.stats import Stats
from aosl.orbits.leg import Leg, Orbit
from aosl.search.curves import Curves, Function, fit
from aosl.search.intervals import Intervals

FIT_TOLERANCE = 3e-10
"""Of the distance from the frame's origin. It limits the last terms; the error is far smaller."""

# Blocks this small keep the arrays in the processor's cache, and memory flat.
_BLOCK_ARCS = 8192
_BLOCK_PAIRS = 200_000


class Mover(NamedTuple):
    """A satellite as a task carries it."""

    satellite: int
    orbit: Orbit


def names_of(legs: Sequence[Leg]) -> NDArray[np.str_]:
    """Return (2, legs): the body that each orbits, and the body that it is, or ""."""
    return np.array([[leg.primary or "" for leg in legs], [leg.body or "" for leg in legs]], str)


class Survey(ABC):
    """Movers against targets. Subclasses say how the movers' tracks are drawn."""

    timeline: Timeline
    satellites: Ints  # Of each mover.
    targets_per_mover: int

    def __init__(self, job: Job, stats: Stats) -> None:
        self.job, self.stats = job, stats

    @abstractmethod
    def candidates(self, arcs: Arcs, wanted: Bools | None) -> tuple[Tracks, Stretches]:
        """Return tracks whose rows are legs, and the stretches of them that need searching."""

    @abstractmethod
    def locate(self, contacts: Contacts) -> tuple[Ints, Ints]:
        """Return each contact's mover, and which of that mover's targets it is with."""

    def contacts(self, arcs: Arcs, wanted: Bools | None = None) -> Contacts:
        """Return the contacts within arcs. `wanted` (movers, targets) may pick the pairs."""
        size = min(_BLOCK_ARCS, max(_BLOCK_PAIRS // self.targets_per_mover, 16))
        if not self.job.prefilter:
            size = max(size // 8, 2)
        blocks = (take_rows(arcs, slice(i, i + size)) for i in range(0, len(arcs.leg), size))
        return joined(join_rows([Contacts.none(), *(self._search(b, wanted) for b in blocks)]))

    def _search(self, arcs: Arcs, wanted: Bools | None) -> Contacts:
        job, stats = self.job, self.stats
        tracks, stretches = self.candidates(arcs, wanted)
        if wanted is None:
            stats.pair_time_s += float((arcs.end_s - arcs.start_s).sum()) * self.targets_per_mover
            stats.searched_time_s += float((stretches.end_s - stretches.start_s).sum())
        with stats.timing("search"):
            stretches = narrow(job.conditions, tracks, stretches)
        with stats.timing("peaks"):
            angles = look_angles(tracks.sight, job.sites, stretches)
            range_km = np.full(len(stretches.piece), np.nan)
            if job.with_range:
                # A link's sight is a curve of its own; an area has no range.
                ranged = job.sites.is_station[stretches.target] | (
                    tracks.sight is not tracks.position
                )
                range_km[ranged] = least_range_km(
                    tracks.sight, job.sites, take_rows(stretches, ranged)
                )
        stats.evaluations += sum(
            curves.evaluations for curves in {tracks.position, tracks.subpoint, tracks.sight}
        )
        piece, target, start_s, end_s = stretches
        leg = tracks.position.pieces.row[piece]
        satellite = self.satellites[self.timeline.mover[leg]]
        clipped = self.timeline.clipped(leg, start_s, end_s)
        return Contacts(satellite, target, start_s, end_s, *clipped, range_km, *angles)

    def fit(
        self, positions_km: Function, arcs: Arcs, known_km: Floats | None = None
    ) -> tuple[Curves, Ints]:
        """Fit a function of leg and time. Return curves whose rows are legs, and each one's arc."""

        def counted(arc: Ints, time_s: Floats) -> Floats:
            self.stats.propagations += len(arc)
            with self.stats.timing("propagation"):
                return positions_km(arcs.leg[arc], time_s)

        with self.stats.timing("fit"):
            whole = Intervals.each(arcs.start_s, arcs.end_s)
            curves = fit(counted, whole, relative=FIT_TOLERANCE, known=known_km)
        return Curves(curves.pieces.relabelled(arcs.leg), curves.coefficients), curves.pieces.row


def onto_pieces(
    by_arc: Stretches, pieces: Intervals, arc_of_piece: Ints, arc_count: int
) -> Stretches:
    """Share stretches of whole arcs among the pieces that the fit has cut them into."""
    counts = np.bincount(arc_of_piece, minlength=arc_count)
    row, k = ragged_range(counts[by_arc.piece])
    first = (np.cumsum(counts) - counts)[by_arc.piece]
    piece = np.argsort(arc_of_piece, kind="stable")[first[row] + k]
    start_s = np.maximum(by_arc.start_s[row], pieces.start_s[piece])
    end_s = np.minimum(by_arc.end_s[row], pieces.end_s[piece])
    return take_rows(Stretches(piece, by_arc.target[row], start_s, end_s), start_s < end_s)
