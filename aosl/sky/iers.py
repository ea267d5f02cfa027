"""Earth orientation from tables in the IERS `finals2000A` format."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from astropy_iers_data import IERS_A_FILE

from aosl.arrays import Floats
from aosl.errors import InputError, Notice, Place
from aosl.timescales import DAY_S, ORIGIN_MJD, from_clock, to_iso

_GRACE_DAYS = 30  # UT1 drifts by some 20 ms in this time, which is 10 m on the ground.
_BLANK_ROWS = 100  # The table ends in about 50 rows that hold only a date.
_MAX_FILE_BYTES = 50_000_000
_FIX = "name a finals2000A file from the IERS, or leave `iers_file` out to use the packaged one"


class Orientation(NamedTuple):
    """Daily values, in time order."""

    time_s: Floats
    pole_x_arcsec: Floats
    pole_y_arcsec: Floats
    ut1_minus_tai_s: Floats


def read_orientation(
    first_day: int, last_day: int, file: Path | None, notices: list[Notice]
) -> Orientation:
    """Return a row for each day from the first to the last, preferring `file` to our own table.

    After the tables their last row holds. Before them UT1 is taken to be UTC.
    """
    rows = _packaged_rows(first_day, last_day)
    own_rows = _user_rows(file) if file else rows
    rows = rows | own_rows
    _check_coverage(first_day, last_day, own_rows, file, notices)
    known_days = sorted(rows)
    days = np.arange(first_day, last_day + 1)
    time_s = from_clock(days, np.zeros(len(days)), "UTC")
    pole_x, pole_y, ut1_minus_utc_s = (
        np.interp(days, known_days, column, left=0.0)
        for column in zip(*(rows[day] for day in known_days), strict=True)
    )
    return Orientation(time_s, pole_x, pole_y, ut1_minus_utc_s - (time_s - days * DAY_S))


_Rows = dict[int, tuple[float, float, float]]


def _packaged_rows(first_day: int, last_day: int) -> _Rows:
    """Return some rows that cover the days, or come nearest. All lines have one length."""
    path = Path(IERS_A_FILE)
    with path.open("rb") as table:
        line = table.readline()
        last_row = path.stat().st_size // len(line) - _BLANK_ROWS
        table.seek(min(max(first_day - _day(line), 0), last_row) * len(line))
        lines = table.read((last_day - first_day + _BLANK_ROWS) * len(line)).splitlines()
    return _parse(lines, path)


def _user_rows(file: Path) -> _Rows:
    try:
        with file.open("rb") as table:
            data = table.read(_MAX_FILE_BYTES + 1)
    except OSError as error:
        cause = f"cannot read the IERS table: {error.strerror}"
        raise InputError(cause, _FIX, Place(str(file))) from error
    if len(data) > _MAX_FILE_BYTES:
        cause = f"at over {_MAX_FILE_BYTES // 10**6} MB this is too large for an IERS table"
        raise InputError(cause, _FIX, Place(str(file)))
    rows = _parse(data.removeprefix(b"\xef\xbb\xbf").splitlines(), file)
    if not rows:
        raise InputError("the IERS table has no values", _FIX, Place(str(file)))
    return rows


def _day(line: bytes) -> int:
    return int(float(line[7:15])) - ORIGIN_MJD


def _parse(lines: list[bytes], file: Path) -> _Rows:
    rows = {}
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            day = _day(line)
            if line[15:].strip():
                rows[day] = _values(line)
        except (ValueError, OverflowError):
            cause = "this is not a row of an IERS table in the finals2000A format"
            raise InputError(cause, _FIX, Place(str(file), number)) from None
    return rows


def _values(line: bytes) -> tuple[float, float, float]:
    values = float(line[18:27]), float(line[37:46]), float(line[58:68])
    if len(line) < 68 or not all(abs(value) < 100 for value in values):
        raise ValueError(line)
    return values


def _check_coverage(
    first_day: int, last_day: int, rows: _Rows, file: Path | None, notices: list[Notice]
) -> None:
    if last_day > max(rows) + _GRACE_DAYS:
        verb, day = "ends", max(rows)
    elif first_day < min(rows) - _GRACE_DAYS:
        verb, day = "begins", min(rows)
    else:
        return
    when = f"{verb} on {to_iso((day + 0.5) * DAY_S)[:10]}"
    if file:
        message = f"{file} {when}, so the packaged IERS table serves the rest of the span"
    else:
        message = (
            f"the IERS table {when}, so the Earth's rotation may be off by a second (400 m) or more"
        )
        if verb == "ends":
            message += "; upgrade astropy-iers-data, or name a newer table as `iers_file`"
    notices.append(Notice("earth_orientation", message))
