"""Where a table is shown: its width, its colours and its encoding."""

import io
import sys
from typing import BinaryIO

from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style
from rich.text import Text

_ASCII = str.maketrans("─°", "- ")


class Screen:
    """Text never passes through rich's markup, so a name cannot style or hide anything."""

    def __init__(self, stream: BinaryIO) -> None:
        self._console = Console(file=io.StringIO(), force_terminal=stream.isatty())
        self.width = self._console.width
        plain = self._console.no_color or self._console.legacy_windows
        self._colors = ColorSystem.STANDARD if self._console.color_system and not plain else None
        is_stdout = stream is getattr(sys.stdout, "buffer", None)
        self._encoding = sys.stdout.encoding if is_stdout else "utf-8"

    def paint(self, text: str, style: str) -> str:
        return Style.parse(style).render(text, color_system=self._colors) if self._colors else text

    def wrap(self, text: str, width: int) -> list[str]:
        """Return lines at most `width` cells wide, broken at spaces where that can be done."""
        lines = Text(text).wrap(self._console, max(width, 2), overflow="fold")
        return [line.plain.rstrip() for line in lines]

    def paragraph(self, sentences: list[str], style: str) -> list[str]:
        """Return lines that break between sentences rather than within one."""
        runs = sentences[:1]
        for sentence in sentences[1:]:
            joined = f"{runs[-1]} {sentence}"
            runs[-1:] = [joined] if len(joined) <= self.width else [runs[-1], sentence]
        return [self.paint(line, style) for run in runs for line in self.wrap(run, self.width)]

    def encode(self, lines: list[str]) -> bytes:
        text = "".join(f"{line}\n" for line in lines)
        if not self._encoding.lower().startswith("utf"):
            text = text.translate(_ASCII)
        return text.encode(self._encoding, errors="replace")
