"""The page of `aosl coverage`: a map of the cells, and a curve of area covered against time."""

from collections.abc import Callable, Iterable, Iterator
from html import escape
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from aosl.arrays import Columns, Floats
from aosl.fields.field import Field
from aosl.fields.tallies import AREA_FIELDS
from aosl.geometry.cells import longitude_range_deg
from aosl.reports import captions
from aosl.reports.cells import cell_reader
from aosl.reports.clock import Clock
from aosl.reports.html.coast import shores_lat_lon_deg
from aosl.reports.html.document import document, warnings_note
from aosl.reports.html.drawing import line
from aosl.reports.html.seams import without_seams
from aosl.reports.report import Report
from aosl.statistics.coverage import Coverage
from aosl.wording import duration_text

_SHADES = 7  # As many as coverage.css has colours.
_CURVE_STEPS = 240
_MOST_TICKS = 6
_ROUND_COUNTS = np.outer(10.0 ** np.arange(7), range(1, 10)).ravel()
_ROUND_S = np.concatenate(
    [
        np.outer([1, 60], [1, 2, 5, 10, 15, 20, 30]).ravel(),
        3600 * np.array([1, 2, 3, 4, 6, 8, 12, 18, 24, 36]),
        86400 * _ROUND_COUNTS[1:],
    ]
)
_ROUND_FRACTIONS = np.outer(10.0 ** np.arange(-6, 0), [1, 2, 5]).ravel().round(6)
_ROUND_MEANS = np.concatenate([_ROUND_FRACTIONS, np.arange(1, 10, 0.5), _ROUND_COUNTS[9:]])
_ROUND_PERCENT = np.array([*_ROUND_FRACTIONS, 1, 2, 5, *range(10, 100, 10), 95, 98, 99])
_SHORTEST_GAP_S = 0.001
_TICKS_S = _ROUND_S[(86400 % _ROUND_S == 0) | (_ROUND_S % 86400 == 0)]


def coverage_page_text(report: Report, coverage: Coverage) -> Iterator[bytes]:
    request, clock = report.request, Clock(report.request.timezone)
    areas, cells = coverage.area_rows(), coverage.cell_rows()
    data = {
        "areas": [
            _area(name, shape)
            for name, shape in zip(
                cell_reader(AREA_FIELDS["target"], request)(areas),
                coverage.footprints,
                strict=True,
            )
        ],
        "columns": [_column(report, field, areas, clock) for field in report.fields],
        "coasts": [line(*coast.T) for coast in without_seams(shores_lat_lon_deg() or [])],
        "runs": _runs(cells),
        "measures": _measures(cells, request.start_s, clock),
        "opening": "Longest gap" if coverage.at_least > 1 else "Passes",
        "curve": _curve(coverage, clock),
    }
    reasons = [] if report.stats.windows else captions.reasons_for_none(report)
    yield document(
        "coverage.html",
        styles=["coverage.css"],
        scripts=["tip.js", "coverage.js"],
        data=data,
        title="Coverage",
        span=escape(captions.span_text(request, clock)),
        summary=escape(" ".join([*report.remarks, *reasons, *captions.setting_sentences(request)])),
        notes=warnings_note(report.notices),
    )


def _area(name: str, shape: shapely.MultiPolygon) -> dict[str, Any]:
    (west_deg, east_deg), (_, south_deg, _, north_deg) = longitude_range_deg(shape), shape.bounds
    rings = shapely.get_rings([orient(p) for p in shapely.get_parts(shapely.segmentize(shape, 90))])
    borders = without_seams(shapely.get_coordinates(ring)[:, ::-1] for ring in rings)
    tolerance_deg = (north_deg - south_deg) / 1000
    lines = [shapely.LineString(border[:, ::-1]).simplify(tolerance_deg) for border in borders]
    return {
        "name": name,
        "box": [west_deg, south_deg, east_deg, north_deg],
        "lines": [shapely.get_coordinates(one).round(6).tolist() for one in lines],
    }


def _column(report: Report, field: Field, areas: Columns, clock: Clock) -> dict[str, Any]:
    if field.kind == "time":
        texts = _to_the_minute(areas[field.name], clock)
    else:
        texts = cell_reader(field, report.request)(areas)
    return {"name": field.name, "label": field.label, "kind": field.kind, "cells": texts}


def _runs(cells: Columns) -> list[list[float]]:
    """Return each run of cells that lie side by side: area, count, west, south, width, height."""
    area, west_deg, south_deg = cells["target"], cells["west_deg"], cells["south_deg"]
    width_deg, height_deg = cells["east_deg"] - west_deg, cells["north_deg"] - south_deg
    follows = np.abs(np.diff(west_deg) - width_deg[1:]) < width_deg[1:] / 2
    follows &= (np.diff(area) == 0) & (np.diff(south_deg) == 0)
    first = np.flatnonzero(np.append(True, ~follows))
    count = np.diff(first, append=len(area))
    area, *box = np.array([area, west_deg, south_deg, width_deg, height_deg])[:, first]
    runs: list[list[float]] = np.column_stack([area, count, *box]).round(9).tolist()
    return runs


def _measures(cells: Columns, start_s: float, clock: Clock) -> list[dict[str, Any]]:
    """Return what the map can be coloured by."""

    def counts(values: Floats) -> list[str]:
        return [f"{value:,.0f}" for value in values]

    def lengths(values_s: Floats) -> list[str]:
        return list(map(duration_text, values_s.tolist()))

    def moments(wait_s: Floats) -> list[str]:
        return _to_the_minute(start_s + wait_s, clock)

    def means(values: Floats) -> list[str]:
        return [f"{value:g}" for value in values]

    def percents(values: Floats) -> list[str]:
        return [f"{value:g}%" for value in values]

    def unless_zero(name: str) -> Floats:
        return np.where(cells[name], cells[name], np.nan)

    mean_revisit_s, max_revisit_s, max_gap_s = (
        _as_shown_s(cells[name]) for name in ("mean_revisit_s", "max_revisit_s", "max_gap_s")
    )
    wait_s = (cells["first_aos"] // 1 - start_s).clip(0)
    max_gap_s[cells["passes"] == 0] = np.nan
    percent, mean = (_cut_short(unless_zero(n)) for n in ("time_in_view_percent", "mean_in_view"))
    return [
        _measure("Passes", unless_zero("passes"), counts, _count_bands, "Not seen"),
        _measure("Mean revisit", mean_revisit_s, lengths, _time_bands, "No revisit"),
        _measure("Longest revisit", max_revisit_s, lengths, _time_bands, "No revisit"),
        _measure("First sight", wait_s, moments, _time_bands, "Not seen"),
        _measure("Share of time", percent, percents, _percent_bands, "Not seen"),
        _measure("Longest gap", max_gap_s, lengths, _gap_bands, "Not seen"),
        _measure("Fewest in view", unless_zero("min_in_view"), counts, _count_bands, "0"),
        _measure("Mean in view", mean, means, _mean_bands, "0"),
    ]


def _as_shown_s(length_s: Floats) -> Floats:
    """Drop the digits that `duration_text` does, so that many cells can share each text."""
    return np.where(length_s < 3600, length_s.round(3), 60 * (length_s / 60).round())


def _cut_short(values: Floats) -> Floats:
    """Return positive values cut to three digits. They are rounded down, so 99.99% is not 100%."""
    scale = 10.0 ** (2 - np.floor(np.log10(values)))
    return np.asarray(np.floor((values * scale).round(9)) / scale)


class _Bands(NamedTuple):
    """The ranges of values that share a shade, from low to high. A limit starts the next band."""

    limits: Floats
    names: list[str]
    more_is_better: bool = False


def _measure(
    label: str,
    values: Floats,
    spell: Callable[[Floats], list[str]],
    bands_of: Callable[[Floats], _Bands],
    none: str,
) -> dict[str, Any]:
    """Return the distinct values with their shades, and which each cell has. NaN comes last.

    The first shade is the best, such as the most passes or the shortest time.
    """
    known = values[~np.isnan(values)]
    distinct = np.unique(known)
    limits, names, more_is_better = bands_of(known)
    band = np.searchsorted(limits, distinct, side="right")
    shades = np.linspace(0, _SHADES - 1, len(limits) + 1).round().astype(int)
    shades = shades[::-1] if more_is_better else shades
    return {
        "label": label,
        "legend": [[int(shades[used]), names[used]] for used in np.unique(band)]
        + [[_SHADES, none]] * (len(known) < len(values)),
        "texts": [*spell(distinct), none],
        "shades": [*shades[band].tolist(), _SHADES],
        "cells": np.searchsorted(distinct, values).tolist(),
    }


def _limits(values: Floats, round_values: Floats, bands: int = _SHADES) -> Floats:
    """Return round values that part the cells into at most so many bands of like size.

    Bands of like width would all go to the poles, which have many times the passes of the rest.
    """
    if not len(values):
        return values
    within: Floats = round_values[(round_values > values.min()) & (round_values <= values.max())]
    if len(within) < bands:
        return within
    rank = np.arange(bands - 1)
    nearest = np.abs(within - np.quantile(values, (rank + 1) / bands)[:, None]).argmin(axis=1)
    # Where two quantiles share a round value, the second takes the next.
    skipped = np.maximum.accumulate(nearest - rank).clip(0, len(within) - len(rank))
    return np.asarray(within[rank + skipped])


def _count_bands(counts: Floats) -> _Bands:
    limits = _limits(counts, _ROUND_COUNTS)
    edges = [counts.min(), *limits, counts.max() + 1] if len(counts) else []
    names = [
        f"{low:,.0f}" if high == low + 1 else f"{low:,.0f}\u2013{high - 1:,.0f}"
        for low, high in pairwise(edges)
    ]
    return _Bands(limits, names, more_is_better=True)


def _time_bands(lengths_s: Floats) -> _Bands:
    limits_s = _limits(lengths_s, _ROUND_S)
    return _Bands(limits_s, _band_names(map(_round_length, limits_s.tolist()), "All alike"))


def _mean_bands(means: Floats) -> _Bands:
    limits = _limits(means, _ROUND_MEANS)
    names = _band_names((f"{limit:g}" for limit in limits), "All alike")
    return _Bands(limits, names, more_is_better=True)


def _gap_bands(gaps_s: Floats) -> _Bands:
    """Return bands in which cells with no gap stand apart from those with even the shortest."""
    limits_s = _limits(gaps_s[gaps_s > 0], _ROUND_S, _SHADES - 1)
    names = _band_names(map(_round_length, limits_s.tolist()), "Some gap")
    return _Bands(np.append(_SHORTEST_GAP_S, limits_s), ["No gap", *names])


def _percent_bands(percent: Floats) -> _Bands:
    """Return bands in which cells that are always in view stand apart from all others."""
    limits = _limits(percent[percent < 100], _ROUND_PERCENT, _SHADES - 1)
    names = _band_names((f"{limit:g}%" for limit in limits), "Not always")
    return _Bands(np.append(limits, 100), [*names, "Always"], more_is_better=True)


def _band_names(limits: Iterable[str], only: str) -> list[str]:
    """Return the names of the bands that some limits part. With no limit there is `only` one."""
    texts = list(limits)
    if not texts:
        return [only]
    between = [f"{low}\u2013{high}" for low, high in pairwise(texts)]
    return [f"Under {texts[0]}", *between, f"{texts[-1]} or more"]


def _round_length(length_s: float) -> str:
    units = ((86400, "d"), (3600, "h"), (60, "m"), (1, "s"))
    return next(f"{length_s // size:.0f}{unit}" for size, unit in units if length_s % size == 0)


def _curve(coverage: Coverage, clock: Clock) -> dict[str, Any]:
    """Return the percentage of each area that has been seen, at even steps through the span."""
    request = coverage.request
    span_s = request.end_s - request.start_s
    time_s = np.linspace(request.start_s, request.end_s, _CURVE_STEPS + 1)
    tick_s = int(_TICKS_S[np.searchsorted(_TICKS_S, span_s / _MOST_TICKS)])
    return {
        "times": _to_the_minute(time_s, clock),
        "ticks": [[s / span_s, _round_length(s)] for s in range(tick_s, round(span_s) + 1, tick_s)],
        "percent": [
            (100 * np.searchsorted(aos_s, time_s, side="right") / len(aos_s)).round(1).tolist()
            for aos_s in coverage.first_sights_s()
        ],
    }


def _to_the_minute(time_s: Floats, clock: Clock) -> list[str]:
    return [stamp[:16] + stamp[19:] for stamp in clock.stamps(time_s)]
