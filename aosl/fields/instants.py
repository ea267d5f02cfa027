"""The reading of fields at an instant, for the samples of a track and for windows alike."""

from collections.abc import Collection

import numpy as np

from aosl.arrays import Bools, Columns, Floats, Ints
from aosl.fields.field import AtInstant
from aosl.fields.observers import NO_TARGET, Observers
from aosl.fields.readings import Readings
from aosl.fields.samples import SAMPLE_FIELDS, SATELLITE_FIELDS
from aosl.fields.windows import WINDOW_FIELDS
from aosl.scene import Scene

_INSIDE_S = 0.001  # A time this far within a window is truly in it, despite the edges' rounding.

INSTANT_FIELDS = {
    field.name: (field.origin.read, None if field.is_text and not field.either else np.nan)
    for field in (*WINDOW_FIELDS.values(), *SAMPLE_FIELDS.values())
    if isinstance(field.origin, AtInstant)
}
"""The fields that are read at an instant, each with its reader and the null of its column."""


def look_at_rows(
    observers: Observers, satellite: Ints, target: Ints, time_s: Floats, names: Collection[str]
) -> tuple[Columns, Bools]:
    """Return the named fields for rows of satellite, target and time, and which have orbit data.

    The result also has those three columns. A row without orbit data is null. Rows with
    `NO_TARGET`, which cannot be mixed with others, have only the `SATELLITE_FIELDS`.
    """
    columns = {name: np.full(len(time_s), INSTANT_FIELDS[name][1]) for name in names}
    covered = np.zeros(len(time_s), bool)
    is_alone = bool((target == NO_TARGET).any())
    readable = [name for name in columns if name in SATELLITE_FIELDS or not is_alone]
    for sighting in observers.sightings(satellite, target, time_s):
        rows = sighting.rows
        covered[rows] = True
        readings = Readings(observers, sighting, satellite[rows], target[rows])
        for name in readable:
            read, _ = INSTANT_FIELDS[name]
            columns[name][rows] = read(readings)
    return {"time": time_s, "satellite": satellite, "target": target} | columns, covered


def window_columns(scene: Scene, windows: Columns, names: Collection[str]) -> Columns:
    """Return the named fields at the peak of each window or, if it has none, at its middle."""
    pairs = windows["satellite"], windows["target"]
    columns, _ = look_at_rows(Observers(scene), *pairs, peak_or_middle_s(windows), names)
    return {name: columns[name] for name in names}


def peak_or_middle_s(windows: Columns) -> Floats:
    """Return the instant that stands for each window.

    A peak on an edge is moved just inside, where every condition of the window holds.
    """
    aos_s, los_s = windows["aos"], windows["los"]
    middle_s: Floats = (aos_s + los_s) / 2
    peak_s = windows.get("max_elevation_time", middle_s).clip(aos_s + _INSIDE_S, los_s - _INSIDE_S)
    return np.where(np.isnan(peak_s) | (los_s - aos_s < 2 * _INSIDE_S), middle_s, peak_s)
