"""What --stats prints."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from aosl.arrays import Columns
from aosl.engine.stats import Stats


class Timings:
    """Elapsed time by stage, for stages that take turns."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._last_s = time.perf_counter()

    def lap(self, stage: str) -> None:
        """Charge the time since the last lap to `stage`."""
        now_s = time.perf_counter()
        self.seconds[stage] += now_s - self._last_s
        self._last_s = now_s

    def each(self, chunks: Iterable[Columns], *, making: str, using: str) -> Iterator[Columns]:
        for chunk in chunks:
            self.lap(making)
            yield chunk
            self.lap(using)


def stats_lines(stats: Stats, timings: Timings) -> list[str]:
    filtered = f", and {stats.filtered:,} more that filters dropped" if stats.filtered else ""
    return [
        f"prefilter: removed {stats.removed_share:.1%} of the span",
        f"windows: {stats.windows:,}{filtered}",
        f"evaluations: {stats.evaluations:,} of conditions, {stats.propagations:,} of orbits",
        f"time: {sum(timings.seconds.values()):.2f} s ({_listed(timings.seconds)})",
        *([f"search time, over all processes: {_listed(stats.seconds)}"] if stats.seconds else []),
    ]


def _listed(seconds: Mapping[str, float]) -> str:
    return ", ".join(f"{stage} {spent_s:.2f} s" for stage, spent_s in seconds.items())
