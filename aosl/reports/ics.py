"""Calendars, as RFC 5545 defines them.

A UID tells a client which event this is, and SEQUENCE and DTSTAMP which revision of it (sections
3.8.7.4 and 3.8.7.2). In a calendar without a METHOD, DTSTAMP also stands for LAST-MODIFIED.
None of them reads the clock, so the same inputs give the same file.

An event that drops out of a file may come back, and must then supersede its last revision. So the
file keeps a line for it, in a property that clients ignore (section 3.8.8.2).
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

import numpy as np

from aosl.arrays import Columns, Floats
from aosl.astro.timescales import DAY_S, to_unix_ms
from aosl.chunks import blocks
from aosl.fields.field import Field
from aosl.fields.windows import WINDOW_FIELDS
from aosl.model.request import Request
from aosl.reports.captions import CLIPPED
from aosl.reports.cells import cell_reader, mark_clipped
from aosl.reports.clock import Clock
from aosl.reports.report import Report

_LINE_OCTETS = 75
_BLOCK_ROWS = 4096
_BLOCK_BYTES = 1 << 20
_WITHDRAWN = "X-AOSL-WITHDRAWN"
_REMEMBERED_S = 7 * DAY_S
_STAMP_FORMAT = "%Y%m%dT%H%M%SZ"
_STAMP_SPREAD_S = 599  # A prime, and much less than the time between two element sets.
_HEAD = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//aosl//Contact windows//EN"]
# A calendar must hold some component, even when there is no event.
_UTC_ZONE = [
    "BEGIN:VTIMEZONE", "TZID:UTC", "BEGIN:STANDARD", "DTSTART:19700101T000000",
    "TZOFFSETFROM:+0000", "TZOFFSETTO:+0000", "END:STANDARD", "END:VTIMEZONE",
]  # fmt: skip


class _Revision(NamedTuple):
    """One version of an event.

    Attributes:
        digest: The hash of its lines, from DTSTART on. It is None for an event that was withdrawn.
        day: The date on which it starts, as in 20260822.
    """

    digest: int | None
    day: str
    stamp: datetime
    sequence: int = 0

    def after(self, earlier: "_Revision | None") -> "_Revision":
        """Return the earlier revision if nothing has changed, or else one that supersedes it."""
        if earlier is None:
            return self
        if earlier.digest == self.digest:
            return earlier
        stamp = max(self.stamp, earlier.stamp + timedelta(seconds=1))
        return self._replace(stamp=stamp, sequence=earlier.sequence + 1)


def calendar_text(report: Report) -> Iterator[bytes]:
    yield _encode(_HEAD)
    events = _Events(report)
    if not events.revises:
        yield from events.components()
        return
    # Properties must stand before the events, but which were withdrawn is known only after them.
    with TemporaryFile() as held:
        held.writelines(events.components())
        yield _encode(events.withdrawals())
        held.seek(0)
        yield from iter(partial(held.read, _BLOCK_BYTES), b"")


class _Events:
    """The events of a report, as revisions of those in the file that it replaces."""

    def __init__(self, report: Report) -> None:
        self._chunks = report.chunks
        self._request = request = report.request
        self._clock = Clock(request.timezone)
        self._details = {field: self._reader(field) for field in report.fields}
        titled = ("satellite", "target", "max_elevation_deg")
        self._title = [cell_reader(WINDOW_FIELDS[name], request) for name in titled]
        self._issued_s = np.array([satellite.issued_s for satellite in request.satellites])
        self._earlier = _read_revisions(request.output.file)
        self.revises = bool(self._earlier)

    def components(self) -> Iterator[bytes]:
        """Yield all the events, and the end of the calendar."""
        empty = True
        for chunk in self._chunks:
            for block in blocks(chunk, _BLOCK_ROWS):
                yield b"".join(self._encoded(block))
                empty = False
        yield _encode([*_UTC_ZONE * empty, "END:VCALENDAR"])

    def withdrawals(self) -> Iterator[str]:
        """Yield a line for each earlier event that is not among the `components`.

        The line lasts for one rewrite at least, and until the event is a week before the span.
        """
        oldest = _utc(np.array([self._request.start_s - _REMEMBERED_S]), np.floor)[0][:8]
        for key, (digest, day, stamp, sequence) in self._earlier.items():
            if digest is not None or day >= oldest:
                yield f"{_WITHDRAWN}:{key} {day} {stamp:{_STAMP_FORMAT}} {sequence}"

    def _encoded(self, windows: Columns) -> Iterator[bytes]:
        """Yield events that cover their windows, since a calendar knows only whole seconds."""
        starts = _utc(windows["aos"], np.floor)
        ends = _utc(np.maximum(windows["los"], windows["aos"] + 0.001), np.ceil)
        titles = zip(*(read(windows) for read in self._title), strict=True)
        for uid, stamp, start, end, (satellite, target, peak), description in zip(
            windows["id"],
            self._stamps(windows),
            starts,
            ends,
            titles,
            self._descriptions(windows),
            strict=True,
        ):
            summary = _escape(f"{satellite} - {target}" + (peak and f" ({peak}°)"))
            lines = [f"DTSTART:{start}", f"DTEND:{end}", f"SUMMARY:{summary}"]
            lines += [f"LOCATION:{_escape(target)}", f"DESCRIPTION:{_escape(description)}"]
            body = _encode([*lines, "TRANSP:TRANSPARENT", *_alarm(self._request, summary)])
            earlier = self._earlier.pop(_key(uid), None)
            revision = _Revision(hash(body), start[:8], stamp).after(earlier)
            head = [f"UID:{uid}", f"DTSTAMP:{revision.stamp:{_STAMP_FORMAT}}"]
            yield _encode(["BEGIN:VEVENT", *head, f"SEQUENCE:{revision.sequence}"])
            yield body + _encode(["END:VEVENT"])

    def _stamps(self, windows: Columns) -> list[datetime]:
        """Date events by their orbit data, so that newer data give a later stamp.

        A new horizon or site moves an event without newer data. So some minutes are taken off,
        by a checksum of its AOS and LOS.
        """
        aos_s, los_s = np.floor(windows["aos"]), np.ceil(windows["los"])
        stamp_s = self._issued_s[windows["satellite"]] - (aos_s + 30 * los_s) % _STAMP_SPREAD_S
        return list(to_unix_ms(stamp_s)[0].astype("datetime64[ms]").tolist())

    def _reader(self, field: Field) -> Callable[[Columns], list[str]]:
        if field.kind != "time":
            return cell_reader(field, self._request)
        return lambda chunk: mark_clipped(
            field, chunk, self._clock.stamps(chunk[field.name], field.shown_decimals)
        )

    def _descriptions(self, windows: Columns) -> Iterator[str]:
        rows = zip(*(read(windows) for read in self._details.values()), strict=True)
        clipped = windows["aos_clipped"] | windows["los_clipped"]
        for cells, is_clipped in zip(rows, clipped.tolist(), strict=True):
            named = zip(self._details, cells, strict=True)
            lines = [f"{field.label}: {cell}{field.sign}" for field, cell in named if cell]
            yield "\n".join([*lines, *[CLIPPED] * is_clipped])


def _key(uid: str) -> str:
    """Return enough of a UID to tell events apart, and little enough to fit a withdrawal's line."""
    return uid.replace("-", "")[-16:]


def _read_revisions(file: Path | None) -> dict[str, _Revision]:
    """Return by key the events that aosl wrote to a file. Anything else in it is passed over."""
    event = (
        rb"UID:([-\w]+)\r\nDTSTAMP:([12]\w+)\r\n(?:SEQUENCE:(\d{1,9})\r\n)?"
        rb"(DTSTART:(\d{8})(?:(?!BEGIN:VEVENT).*\n)*?)END:VEVENT"
    )
    withdrawal = _WITHDRAWN.encode() + rb":(\w+) (\d{8}) ([12]\w+) (\d{1,9})\r\n"

    def revision(digest: int | None, day: bytes, stamp: bytes, sequence: bytes) -> _Revision:
        revised = datetime.strptime(stamp.decode(), _STAMP_FORMAT)
        return _Revision(digest, day.decode(), revised, int(sequence or 0))

    revisions = {}
    with suppress(OSError, ValueError):
        text = file.read_bytes() if file and file.is_file() else b""  # A pipe would block.
        for uid, stamp, sequence, body, day in map(re.Match.groups, re.finditer(event, text)):
            revisions[_key(uid.decode())] = revision(hash(body), day, stamp, sequence)
        for key, *rest in re.findall(withdrawal, text):
            revisions[key.decode()] = revision(None, *rest)
    return revisions


def _alarm(request: Request, summary: str) -> list[str]:
    if request.output.reminder_s is None:
        return []
    minutes, seconds = divmod(round(request.output.reminder_s), 60)
    trigger = f"TRIGGER:-PT{minutes}M" + (f"{seconds}S" if seconds else "")
    return ["BEGIN:VALARM", "ACTION:DISPLAY", f"DESCRIPTION:{summary}", trigger, "END:VALARM"]


def _utc(time_s: Floats, to_whole: Callable[[Floats], Floats]) -> list[str]:
    unix_s = to_whole(to_unix_ms(time_s)[0] / 1000).astype("datetime64[s]")
    return [f"{text.replace('-', '').replace(':', '')}Z" for text in unix_s.astype(str).tolist()]


def _escape(text: str) -> str:
    return text.replace("\\", "\\\\").replace(";", "\\;").replace(",", "\\,").replace("\n", "\\n")


def _encode(lines: Iterable[str]) -> bytes:
    return b"".join(_fold(line.encode()) for line in lines)


def _fold(line: bytes) -> bytes:
    folded = b""
    while len(line) > _LINE_OCTETS:
        cut = _LINE_OCTETS
        while line[cut] & 0xC0 == 0x80:  # Not inside a character.
            cut -= 1
        folded, line = folded + line[:cut] + b"\r\n", b" " + line[cut:]
    return folded + line + b"\r\n"
