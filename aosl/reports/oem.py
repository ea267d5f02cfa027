"""A CCSDS Orbit Ephemeris Message in its keyword notation, KVN (CCSDS 502.0-B, section 5).

It is marked as version 2.0, which more tools read than 3.0. The keywords are in the order that
the standard requires, and all the text is printable ASCII.
"""

import unicodedata
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from aosl.arrays import Floats
from aosl.astro.frames import EME2000_TO_GCRF, transform
from aosl.astro.timescales import to_iso
from aosl.model.satellites import Satellite
from aosl.orbits.sgp4_segment import Sgp4Segment
from aosl.reports import digits
from aosl.reports.report import Report
from aosl.tracking.ephemeris import StateRun

_DEGREE = 7
_LONGEST_NAME = 200  # A line may have 254 characters.


def oem_text(report: Report) -> Iterator[bytes]:
    """Yield the message, with one segment for each run of the report's `ephemeris`."""
    # The rows are for the other files of this run, which get them only once they have been drawn.
    deque(report.chunks, maxlen=0)
    satellites = {r.satellite: report.request.satellites[r.satellite] for r in report.ephemeris}
    issued_s = max((satellite.issued_s for satellite in satellites.values()), default=0.0)
    yield _lines(
        "CCSDS_OEM_VERS = 2.0",
        "COMMENT CREATION_DATE is the date of the newest orbit data.",
        f"CREATION_DATE = {_epoch(issued_s or report.request.start_s)}",
        "ORIGINATOR = AOSL",
    )
    identities = dict(_identities(satellites))
    for run in report.ephemeris:
        yield _lines("", *_metadata(run, satellites[run.satellite], *identities[run.satellite]), "")
        for block in run.states(report.scene.almanac):
            yield _state_lines(*block)


def _identities(satellites: Mapping[int, Satellite]) -> Iterator[tuple[int, tuple[str, str]]]:
    """Yield each satellite with its OBJECT_NAME and OBJECT_ID. No two have the same pair."""
    uses = Counter[tuple[str, str]]()
    for index, satellite in satellites.items():
        name = _ascii(satellite.name)
        object_id = _ascii(satellite.designator or str(satellite.norad_id or ""))
        key = name.lower(), object_id
        uses[key] += 1
        yield index, (f"{name} #{uses[key]}" if uses[key] > 1 else name, object_id)


def _metadata(run: StateRun, satellite: Satellite, name: str, object_id: str) -> Iterable[str]:
    yield "META_START"
    if satellite.norad_id:
        yield f"COMMENT Catalogue number {satellite.norad_id}"
    if isinstance(run.segment, Sgp4Segment):
        yield f"COMMENT Propagated by SGP4 from the epoch {_epoch(run.segment.epoch_s)}"
    # Lagrange's method needs a state for each coefficient. Hermite's uses the velocities as well.
    method = "LAGRANGE" if run.size > _DEGREE else "HERMITE"
    yield from (
        f"OBJECT_NAME = {name}",
        f"OBJECT_ID = {object_id}",
        f"CENTER_NAME = {_ascii(run.segment.center.upper())}",
        "REF_FRAME = EME2000",
        "TIME_SYSTEM = UTC",
        f"START_TIME = {_epoch(run.start_ms / 1000)}",
        f"STOP_TIME = {_epoch(run.end_ms / 1000)}",
        f"INTERPOLATION = {method}",
        f"INTERPOLATION_DEGREE = {min(_DEGREE, 2 * run.size - 1)}",
        "META_STOP",
    )


def _state_lines(time_s: Floats, position_km: Floats, velocity_km_s: Floats) -> bytes:
    """Return a line for each state, turned from ICRF axes to those of EME2000."""
    *pieces, _zone = digits.time_pieces(time_s, b"", b"")
    for vector, decimals in (position_km, 6), (velocity_km_s, 9):
        for component in np.round(transform(EME2000_TO_GCRF.T, vector), decimals):
            pieces += [b" ", *digits.number_pieces(component, decimals, b"NaN")]
    return digits.join([*pieces, b"\n"], len(time_s))


def _epoch(time_s: float) -> str:
    """Return UTC without the final Z, which the standard allows but some readers do not."""
    return to_iso(time_s).removesuffix("Z")


def _ascii(text: str) -> str:
    """Return text as a value. Accents are left off, and other characters become escapes."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    escaped = (c if " " <= c <= "~" else c.encode("unicode_escape").decode() for c in letters)
    # Readers may take any "=" for the one after the keyword.
    return "".join(escaped).replace("=", r"\x3d")[:_LONGEST_NAME].strip() or "UNKNOWN"


def _lines(*lines: str) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode("ascii")
