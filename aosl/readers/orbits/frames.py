"""The usual spellings of the frames that an ephemeris may be in."""

import re

from aosl.errors import InputError, Place
from aosl.inputs.text import quote
from aosl.model.satellites import TableFrame

_SPELLINGS: dict[TableFrame, str] = {
    "GCRF": r"GCR[FS]\d?|ICR[FS]\d?|EARTHICRF",
    "EME2000": r"(EARTH)?(EME|M?J|EMEJ)(2000|2K)0?(EQ)?",
    "M50": r"M50|M1950|B19500?|EME(19)?50",
    "ECLIPTIC_J2000": r"ECLIP(TIC)?(OF)?J20000?|(EARTH)?M?J2000EC(LIPTIC)?",
    "TEME": r"TEME(OFDATE)?",
    "TOD": r"TOD(EARTH)?|TRUEOFDATE",
    "MOD": r"MOD(EARTH)?|MEANOFDATE",
    "ITRF": r"ITR[FS](\d\d|\d{4})?|IG[SB]\d\d|ECEF|ECF|(EARTH)?FIXED|WGS84",
}
_OF_THE_EARTH = ("TEME", "TOD", "MOD", "ITRF")


def table_frame(name: str, center: str, place: Place | None) -> TableFrame:
    """Return the frame that `name` means for states about the body `center`."""
    letters = re.sub(r"[\W_]", "", name).upper()
    frame = next((f for f, pattern in _SPELLINGS.items() if re.fullmatch(pattern, letters)), None)
    if frame is None:
        raise InputError(
            f"the frame {quote(name)} is not supported",
            "give the states in ICRF, GCRF, EME2000, M50, ECLIPTIC_J2000, TEME, TOD, MOD or ITRF",
            place,
        )
    if frame in _OF_THE_EARTH and center != "earth":
        raise InputError(
            f"the frame {quote(name)} is not supported about the centre {quote(center)}",
            "give the states on inertial axes, such as ICRF or EME2000",
            place,
        )
    return frame
