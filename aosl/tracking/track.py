"""Pointing tables: windows in, samples out, in time order and in bounded memory."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from aosl.arrays import Bools, Columns, Floats, Ints, ragged_range
from aosl.astro.timescales import to_ms
from aosl.errors import InputError
from aosl.fields.instants import INSTANT_FIELDS, look_at_rows, peak_or_middle_s
from aosl.fields.observers import NO_TARGET, Observers
from aosl.model.targets import Link, Site, Station
from aosl.scene import Scene
from aosl.tracking.rotator import RotatorPath, StationPass
from aosl.tracking.unwrap import unwrapped_deg

_SLAB_ROWS = 32768
NEVER_MS = 2**62
ROTATOR_COLUMNS = ("rotator_azimuth_deg", "rotator_elevation_deg")


class Samples(NamedTuple):
    """Rows, one pass after another. `owner` is each one's place in the queue."""

    owner: Ints
    satellite: Ints
    target: Ints
    time_ms: Ints


class PassQueue:
    """A queue of passes that hands out their sample times, a slab of time at once.

    Times are whole milliseconds of `time_s`, which keeps a grid exact over any span.
    `memory` (3, passes) is for the caller to keep something of each pass between slabs.
    """

    def __init__(self, step_ms: int) -> None:
        self._step_ms = step_ms
        self._table: Ints = np.empty((4, 0), np.int64)
        self.memory: Floats = np.empty((3, 0))

    def add(self, satellite: Ints, target: Ints, first_ms: Ints, last_ms: Ints) -> None:
        self._table = np.hstack([self._table, np.array([satellite, target, first_ms, last_ms])])
        self.memory = np.hstack([self.memory, np.full((3, len(satellite)), np.nan)])

    def slab_end_ms(self, before_ms: int, most_rows: int) -> int | None:
        """Return the end of a slab of at most so many rows or one step; None if no row is due."""
        first_ms = int(self._table[2].min(initial=NEVER_MS, where=self._table[2] <= self._table[3]))
        if first_ms >= before_ms:
            return None
        width_ms = min(before_ms, int(self._table[3].max()) + 1) - first_ms
        while width_ms > self._step_ms:
            if (rows := self._counts(first_ms + width_ms).sum()) <= most_rows:
                break
            width_ms = max(int(width_ms * 0.9 * most_rows / rows), self._step_ms)
        return first_ms + width_ms

    def take(self, before_ms: int) -> Samples:
        """Return the rows due before a time, which leave the queue."""
        unfinished = self._table[2] <= self._table[3]
        self._table, self.memory = self._table[:, unfinished], self.memory[:, unfinished]
        counts = self._counts(before_ms)
        owner, steps = ragged_range(counts)
        satellite, target, next_ms = self._table[:3].take(owner, axis=1)
        self._table[2] += counts * self._step_ms
        return Samples(owner, satellite, target, next_ms + steps * self._step_ms)

    def _counts(self, before_ms: int) -> Ints:
        _, _, next_ms, last_ms = self._table
        counts: Ints = (np.minimum(last_ms, before_ms - 1) - next_ms) // self._step_ms + 1
        return np.maximum(counts, 0)


class RotatorColumns:
    """A track's rotator columns: each sample's place on the rotator's path through its pass.

    It holds the passes that the track has not finished, and their paths once it has begun them.
    """

    def __init__(self, observers: Observers) -> None:
        self._observers = observers
        self._paths: dict[StationPass, RotatorPath | None] = {}

    def add(self, windows: Columns) -> None:
        for row, target in enumerate(windows["target"].tolist()):
            if isinstance(self._observers.targets[target], Station):
                self._paths[StationPass(self._observers, windows, row)] = None

    def take(self, samples: Columns, before_ms: int) -> Columns:
        """Return the columns for all the samples due before a time. Outside a pass they are NaN."""
        time_ms = to_ms(samples["time"])
        position_deg = np.full((2, len(time_ms)), np.nan)
        for each, path in list(self._paths.items()):
            aos_ms, los_ms = round(each.aos_s * 1000), round(each.los_s * 1000)
            if aos_ms >= before_ms:
                break
            own = (samples["satellite"] == each.satellite) & (samples["target"] == each.target)
            if len(rows := np.flatnonzero(own & (time_ms >= aos_ms) & (time_ms <= los_ms))):
                path = self._paths[each] = path or each.path(each.station.rotator.travel())
                position_deg[:, rows] = path.position_deg(
                    *(samples[name][rows] for name in ("time", "azimuth_deg", "elevation_deg"))
                )
            if los_ms < before_ms:
                del self._paths[each]
        return dict(zip(ROTATOR_COLUMNS, position_deg, strict=True))


def track_samples(
    scene: Scene,
    windows: Iterable[Columns],
    *,
    step_s: float,
    whole_span: bool,
    fields: Collection[str],
    max_rows: int | None = None,
) -> Iterator[Columns]:
    """Yield at least one chunk of samples, from chunks of windows in AOS order.

    Samples fall on the span's start plus whole steps. A pass that holds no such instant gets one
    sample, at its peak. Instants without orbit data get none. If no target is a site or a link,
    the whole span has samples of each satellite alone.
    """
    tracker = _Tracker(scene, step_s, whole_span, fields, max_rows)
    if not whole_span or {"has_access", *ROTATOR_COLUMNS} & set(fields):
        for chunk in windows:
            if len(chunk["aos"]):
                tracker.add_windows(chunk)
                yield from tracker.slabs(before_ms=int(to_ms(chunk["aos"]).max()))
    yield from tracker.slabs(NEVER_MS)
    yield tracker.empty_slab()


def check_row_count(rows: int, max_rows: int | None) -> None:
    """Refuse a track that has more rows than the limit, if there is one."""
    if max_rows is not None and rows > max_rows:
        raise InputError(
            f"the track would have at least {rows:,} rows, and the limit is {max_rows:,}",
            "use a longer --step, a shorter span, or fewer satellites and stations",
        )


class _Tracker:
    """The state of a track between chunks of windows."""

    def __init__(
        self,
        scene: Scene,
        step_s: float,
        whole_span: bool,
        fields: Collection[str],
        max_rows: int | None,
    ) -> None:
        request = scene.request
        self._pointable = np.array([isinstance(t, Site | Link) for t in request.targets], bool)
        self._is_alone = not self._pointable.any()
        self._observers, self._fields = Observers(scene), fields
        wants_path = not set(fields).isdisjoint(ROTATOR_COLUMNS)
        self._rotator = RotatorColumns(self._observers) if wants_path else None
        self._whole_span, self._max_rows, self._rows = whole_span, max_rows, 0
        self._start_ms, end_ms = to_ms(np.array([request.start_s, request.end_s])).tolist()
        self._step_ms = min(max(round(step_s * 1000), 1), end_ms - self._start_ms + 1)
        self._satellite_rank, target_rank = request.ranks()
        self._target_rank = np.append(target_rank, len(target_rank))  # The last is `NO_TARGET`'s.
        self._passes = self._windows = PassQueue(self._step_ms)
        if whole_span:
            self._windows = PassQueue(self._step_ms)
            satellites, targets = _pairs(scene)
            self._count_rows(
                sum(map(len, satellites)) * ((end_ms - self._start_ms) // self._step_ms)
            )
            satellite = np.concatenate(satellites)
            ends_ms = np.full((len(satellite), 2), [self._start_ms, end_ms]).T
            self._passes.add(satellite, np.repeat(targets, list(map(len, satellites))), *ends_ms)

    def add_windows(self, chunk: Columns) -> None:
        aos_ms, los_ms = to_ms(chunk["aos"]), to_ms(chunk["los"])
        first_ms = aos_ms + (self._start_ms - aos_ms) % self._step_ms
        keep = self._pointable[chunk["target"]]
        if not self._whole_span:
            first_ms = np.where(first_ms > los_ms, to_ms(peak_or_middle_s(chunk)), first_ms)
            self._count_rows(int(((los_ms - first_ms) // self._step_ms + 1)[keep].sum()))
        if self._rotator:
            self._rotator.add(chunk)
        self._windows.add(
            *(c[keep] for c in (chunk["satellite"], chunk["target"], first_ms, los_ms))
        )

    def slabs(self, before_ms: int) -> Iterator[Columns]:
        while (end_ms := self._passes.slab_end_ms(before_ms, _SLAB_ROWS)) is not None:
            yield self._columns(self._passes.take(end_ms), end_ms)

    def empty_slab(self) -> Columns:
        return self._columns(self._passes.take(-NEVER_MS), -NEVER_MS)

    def _count_rows(self, rows: int) -> None:
        self._rows += rows
        check_row_count(self._rows, self._max_rows)

    def _columns(self, samples: Samples, end_ms: int) -> Columns:
        angles = ["azimuth_deg", "elevation_deg"] if self._rotator else ["azimuth_deg"]
        columns, covered = look_at_rows(
            self._observers,
            samples.satellite,
            samples.target,
            samples.time_ms / 1000,
            INSTANT_FIELDS.keys() & {*self._fields, *angles},
        )
        if not covered.all():
            samples = Samples(*(column[covered] for column in samples))
            columns = {name: column[covered] for name, column in columns.items()}
        if "has_access" in self._fields:
            columns["has_access"] = self._has_access(samples, end_ms)
        if "azimuth_unwrapped_deg" in self._fields:
            columns["azimuth_unwrapped_deg"] = self._unwrapped_deg(samples, columns)
        if self._rotator:
            columns |= self._rotator.take(columns, end_ms)
        pair = self._satellite_rank[samples.satellite] * len(self._target_rank)
        order = np.lexsort((pair + self._target_rank[samples.target], samples.time_ms))
        return {name: column[order] for name, column in columns.items()}

    def _has_access(self, samples: Samples, end_ms: int) -> Bools | Floats:
        if self._is_alone:
            return np.full(len(samples.owner), np.nan)
        if not self._whole_span:
            return np.ones(len(samples.owner), bool)

        def keys(rows: Samples) -> Ints:
            steps = (rows.time_ms - self._start_ms) // self._step_ms
            pair = rows.satellite * len(self._target_rank) + rows.target
            key: Ints = steps * len(self._satellite_rank) * len(self._target_rank) + pair
            return key

        return np.isin(keys(samples), keys(self._windows.take(end_ms)))

    def _unwrapped_deg(self, samples: Samples, columns: Columns) -> Floats:
        def azimuth_at(rows: Ints, time_s: Floats) -> Floats:
            pairs = samples.satellite[rows], samples.target[rows]
            return look_at_rows(self._observers, *pairs, time_s, ["azimuth_deg"])[0]["azimuth_deg"]

        return unwrapped_deg(
            azimuth_at, samples.owner, columns["time"], columns["azimuth_deg"], self._passes.memory
        )


def _pairs(scene: Scene) -> tuple[list[Ints], list[int]]:
    """Return the satellites that each station or link looks at or from, and those targets.

    If there is no such target, each selected satellite is paired with `NO_TARGET`.
    """
    selected = np.flatnonzero([satellite.selected for satellite in scene.request.satellites])
    watched = {}
    for index, target in enumerate(scene.request.targets):
        if isinstance(target, Site | Link):
            own = np.array(target.sources, np.int64) if isinstance(target, Link) else selected
            watched[index] = own if target.serves is None else own[np.isin(own, [*target.serves])]
    watched = watched or {NO_TARGET: selected}
    return list(watched.values()), list(watched)
