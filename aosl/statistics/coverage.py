"""How much of each area is seen, how soon, how often and by how many satellites at once.

Each area is divided into cells of equal size. The centre of each cell becomes a point in an
ordinary request, which the caller searches. Its windows are then added up here, cell by cell.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from aosl.arrays import Columns, Floats, join_rows
from aosl.errors import InputError, Notice, Place
from aosl.geometry.cells import EqualAreaMap, cells_in
from aosl.geometry.footprint import footprint
from aosl.model.request import Request
from aosl.model.targets import Area, Point
from aosl.statistics.tally import FleetTally
from aosl.wording import counted, quote

USUAL_CELLS = 10_000  # With no spacing given, one is chosen that gives about so many.
MAX_CELLS = 250_000  # So many take over a gigabyte of memory.
LEAST_SPACING_KM = 0.01
_LEAST_AREA_KM2 = 1e-6


class Coverage:
    """The cells over a request's areas, and a tally of the windows over their centres.

    Cells are numbered through all the areas in turn. Each stands for an equal share of its area.

    Attributes:
        footprints, area_km2, counts: Each area's shape, its size and its number of cells.
        cells: The centres of all the cells.
        area_of_cell: The position of each cell's area among the request's targets.
        spacing_km: The distance between neighbouring cells.
        at_least: How many satellites must be in view at once for a cell to count as seen.
    """

    def __init__(
        self,
        request: Request,
        spacing_km: float | None,
        place: Place,
        notices: list[Notice],
        at_least: int = 1,
    ) -> None:
        """Lay out the cells, at a spacing that suits the areas if none is given.

        `place` is the flag or the argument that sets the spacing, for the error if it is too fine.
        """
        self.request, self.at_least = request, at_least
        self._areas = [target for target in request.targets if isinstance(target, Area)]
        chart = EqualAreaMap(request.ellipsoid)
        self.footprints = [footprint(area, request.ellipsoid, notices) for area in self._areas]
        self.area_km2 = np.array([chart.area_km2(shape) for shape in self.footprints])
        if self.area_km2.min() < _LEAST_AREA_KM2:
            speck = self._areas[self.area_km2.argmin()]
            raise InputError(
                f"{quote(speck.name)} is under a square metre, too small to divide into cells",
                "make it larger, or make it a point and use aosl summary",
                speck.place,
            )
        self.spacing_km = spacing_km or _usual_spacing_km(self.area_km2.sum())

        # Check an estimate of the count first, as too many cells might not even fit in memory.
        self._refuse_too_many(self.area_km2.sum() / self.spacing_km**2, place)
        cells = [cells_in(shape, self.spacing_km, chart) for shape in self.footprints]
        self.cells, self.counts = join_rows(cells), np.array([len(c.lat_deg) for c in cells])
        self._refuse_too_many(self.counts.sum(), place)
        self.area_of_cell = np.arange(len(cells)).repeat(self.counts)
        self._tally = FleetTally(self.counts.sum(), request, at_least)

    def __str__(self) -> str:
        return f"{counted(len(self.area_of_cell), 'cell')} at a spacing of {self.spacing_km:g} km"

    def request_of_points(self) -> Request:
        """Return the request to search: its targets are the centres of the cells, in order."""
        centres = (self.area_of_cell, self.cells.lat_deg, self.cells.lon_deg)
        points = tuple(
            _point(self._areas[area], lat_deg, lon_deg)
            for area, lat_deg, lon_deg in zip(*(c.tolist() for c in centres), strict=True)
        )
        return self.request._replace(targets=points)

    def add(self, chunks: Iterable[Columns]) -> None:
        """Count all the windows of `request_of_points`, which must come in order of AOS."""
        for windows in chunks:
            self._tally.add(windows["target"], windows)
        self._tally.finish()

    def cell_rows(self) -> Columns:
        """Return a row for each cell: its area and place, and when and by how many it is seen."""
        every = np.arange(len(self.area_of_cell))
        contact = self._tally.contact(every)
        return {
            "target": self.area_of_cell,
            "area_km2": (self.area_km2 / self.counts)[self.area_of_cell],
            **self.cells._asdict(),
            **self._tally.visits(every),
            **self._tally.in_view(every),
            "time_in_view_percent": contact["coverage_percent"],
            "max_gap_s": contact["max_gap_s"],
        }

    def area_rows(self) -> Columns:
        """Return a row for each area. Its revisit times are over the cells that have a revisit."""
        cells = self.cell_rows()
        first_cell = np.cumsum(self.counts) - self.counts
        first_aos_s = self.first_sights_s()

        def mean(values: Floats) -> Floats:
            """Return the mean over each area's cells, leaving out those that are NaN."""
            total, count = np.add.reduceat([np.nan_to_num(values), values >= 0], first_cell, axis=1)
            return np.asarray(total / np.where(count, count, np.nan))

        return {
            "target": np.arange(len(self.counts)),
            "area_km2": self.area_km2,
            "cells": self.counts,
            "covered_percent": mean(100 * np.sign(cells["passes"])),
            "half_covered_time": np.array([aos_s[(len(aos_s) - 1) // 2] for aos_s in first_aos_s]),
            "all_covered_time": np.array([aos_s[-1] for aos_s in first_aos_s]),
            "mean_revisit_s": mean(cells["mean_revisit_s"]),
            "max_revisit_s": np.fmax.reduceat(cells["max_revisit_s"], first_cell),
            "time_in_view_percent": mean(cells["time_in_view_percent"]),
            "max_gap_s": np.maximum.reduceat(cells["max_gap_s"], first_cell),
            "min_in_view": np.minimum.reduceat(cells["min_in_view"], first_cell),
            "mean_in_view": mean(cells["mean_in_view"]),
        }

    def first_sights_s(self) -> list[Floats]:
        """Return for each area the times at which its cells are first seen, in order.

        A cell that is never seen has NaN, which sorts last.
        """
        by_area = np.split(self.cell_rows()["first_aos"], np.cumsum(self.counts)[:-1])
        return [np.sort(aos_s) for aos_s in by_area]

    def _refuse_too_many(self, cells: float, place: Place) -> None:
        if cells > MAX_CELLS:
            # The count falls with the square of the spacing, give or take the cells at the edges.
            fitting_km = 1.02 * self.spacing_km * math.sqrt(cells / MAX_CELLS)
            raise InputError(
                f"a spacing of {self.spacing_km:g} km gives about {_two_digits(cells, round):,.0f} "
                f"cells, and the limit is {MAX_CELLS:,}",
                f"give {place} {_two_digits(fitting_km, math.ceil):g} or more, or cover less",
                place,
            )


def _usual_spacing_km(area_km2: float) -> float:
    """Return a round spacing that gives about `USUAL_CELLS` cells."""
    return max(_two_digits(math.sqrt(area_km2 / USUAL_CELLS), round), LEAST_SPACING_KM)


def _point(area: Area, lat_deg: float, lon_deg: float) -> Point:
    assert area.cell is not None
    return area.cell.at(lat_deg, lon_deg)


def _two_digits(value: float, rounding: Callable[[float], int]) -> float:
    """Return a positive value rounded to two significant digits, by `round` or `math.ceil`."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{rounding(value / unit) * unit:.2g}")
