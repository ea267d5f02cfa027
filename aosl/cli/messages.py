"""Warnings and errors on stderr, one to a line."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeAlias

import click

from aosl.errors import AoslError, Notice
from aosl.wording import printable

Wording: TypeAlias = Callable[[Sequence[Notice]], Iterable[str]]
"""A function that gives the lines to show for some warnings."""

MOST_UNFOLDED = 3
"""More warnings than this with one code are folded into one line."""


def say(text: str, *, label: str = "", colour: str | None = None) -> None:
    """Print a line on stderr. `colour` is that of the label, such as "warning", before it."""
    if sys.stderr is not None:
        with suppress(OSError):  # If stderr fails, there is nowhere to report it.
            heading = click.style(f"{label}: ", colour, bold=True) if label else ""
            click.echo(heading + printable(text), err=True, color=_wants_colour())


def show_error(error: AoslError) -> None:
    say(
        f"{error.place}: {error.cause}" if error.place else error.cause, label="error", colour="red"
    )
    say(error.fix, label="  fix")


def show_usage_error(error: click.UsageError) -> None:
    """Show an error of click's in the form of aosl's own, or the help if no command was given."""
    if isinstance(error, click.exceptions.NoArgsIsHelpError):
        error.show()
    else:
        command = error.ctx.command_path if error.ctx else "aosl"
        show_error(AoslError(error.format_message(), f"see {command} --help"))


@contextmanager
def collect_notices(*, quiet: bool, verbose: bool) -> Iterator[list[Notice]]:
    """Yield a list for a run to add its warnings to, and show them when the run ends.

    At the end they are seen, even below a long table. If the run fails they come before its
    error, which they often explain. They are not shown if the run is interrupted.
    """
    notices: list[Notice] = []
    try:
        yield notices
    except (SystemExit, KeyboardInterrupt):
        quiet = True
        raise
    finally:
        if not quiet:
            for line in warning_lines(notices, fold=not verbose):
                say(line, label="warning", colour="yellow")


def warning_lines(notices: Iterable[Notice], *, fold: bool) -> Iterator[str]:
    """Yield a line for each warning, by code. With `fold`, many of one code make one line."""
    by_code = defaultdict(list)
    for notice in notices:
        by_code[notice.code].append(_sentence(notice))
    for code, sentences in by_code.items():
        if fold and len(sentences) > MOST_UNFOLDED:
            yield f"{len(sentences)} times [{code}], -v lists all; the first: {sentences[0]}"
        else:
            yield from (f"{sentence} [{code}]" for sentence in sentences)


def _sentence(notice: Notice) -> str:
    """Return the message, after its satellite and target if it does not name them itself."""
    unnamed = [n for n in (notice.satellite, notice.target) if n and n not in notice.message]
    return ": ".join([*unnamed, notice.message])


def _wants_colour() -> bool:
    return sys.stderr.isatty() and not os.getenv("NO_COLOR") and os.getenv("TERM") != "dumb"
