"""A one-line progress bar on stderr, for a person who is watching a long run."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import Self, TypeVar

Item = TypeVar("Item")

FIRST_DRAW_S = 0.7
REDRAW_S = 0.1
_BAR_WIDTH = 24


class Progress:
    def __init__(self, task_count: int, *, quiet: bool) -> None:
        self._task_count, self._done = max(task_count, 1), 0
        self._wanted = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self._began_s = time.monotonic()
        self._next_draw_s = self._began_s + FIRST_DRAW_S
        self._drawn = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._draw("")

    def advance(self) -> None:
        self._done += 1
        now_s = time.monotonic()
        if self._wanted and now_s >= self._next_draw_s:
            self._next_draw_s = now_s + REDRAW_S
            share = min(self._done / self._task_count, 1.0)
            bar = "#" * round(share * _BAR_WIDTH)
            left_s = round((now_s - self._began_s) * (1 / share - 1))
            left = f"{left_s // 60}:{left_s % 60:02} left"
            self._draw(f"searching [{bar:.<{_BAR_WIDTH}}] {share:4.0%}  {left}")

    def stepping_aside(self, chunks: Iterable[Item]) -> Iterator[Item]:
        """Wipe the bar before each chunk is used, since its rows may go to the same terminal."""
        for chunk in chunks:
            self._draw("")
            yield chunk

    def _draw(self, line: str) -> None:
        if line != self._drawn:
            sys.stderr.write(f"\r{line:{len(self._drawn)}}\r")
            sys.stderr.flush()
            self._drawn = line
