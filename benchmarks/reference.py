"""True windows by dense sampling, from sgp4 and ERFA alone: no code of aosl's."""

import csv
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np
from astropy_iers_data import IERS_A_FILE
from sgp4.api import Satrec

from benchmarks.catalogue import Lines
from benchmarks.places import Site

STEP_S = 1.0
SAME_EDGE_S = 60.0
"""A reported window stands for a true one that it overlaps if both edges are this close."""
SAME_EDGE_SHARE = 0.05
"""Or within this share of its length: slow satellites cross the horizon at a very small angle."""

Window = tuple[float, float]
Pair = tuple[str, str]


class Score(NamedTuple):
    missed: int
    false: int


class Reference:
    """The windows of each pair, in seconds from the start.

    Satellites that SGP4 gives up on between their epoch and the span's end are left out, since
    tools may fairly differ on when those are gone.
    """

    def __init__(
        self,
        satellites: dict[str, Lines],
        sites: list[Site],
        start: datetime,
        days: float,
        min_elevation_deg: float,
    ) -> None:
        self._start, self._sites = start, {site.name: site for site in sites}
        self._start_jd = start.timestamp() / 86400 + 2440587.5
        self._sine = np.sin(np.radians(min_elevation_deg))
        self._orientation = _read_earth_orientation()
        orbits = {name: Satrec.twoline2rv(*lines) for name, lines in satellites.items()}
        self._orbits = {name: orbit for name, orbit in orbits.items() if self._lasts(orbit, days)}

        time_s = np.arange(0, days * 86400 + STEP_S / 2, STEP_S)
        rotation = self._teme_to_itrf(time_s)
        self.windows: dict[Pair, list[Window]] = {}
        for name, orbit in self._orbits.items():
            position_km = self._position_km(orbit, time_s, rotation)
            for site in sites:
                self.windows[name, site.name] = _runs(time_s, self._margin_km(position_km, site))

    def score(self, report: Path) -> Score:
        """Compare a CSV report with the truth, for the satellites that were sampled."""
        reported = self._read(report)
        missed = false = 0
        for pair, true_windows in self.windows.items():
            unmatched = reported[pair]
            for true in true_windows:
                match = next((window for window in unmatched if _same(window, true)), None)
                if match:
                    unmatched.remove(match)
                else:
                    missed += 1
            false += sum(not self._fell_between_samples(pair, window) for window in unmatched)
        return Score(missed, false)

    def _read(self, report: Path) -> dict[Pair, list[Window]]:
        reported = defaultdict(list)
        with report.open() as file:
            for row in csv.DictReader(file):
                edges = (datetime.fromisoformat(row[edge]) - self._start for edge in ("aos", "los"))
                window = tuple(edge.total_seconds() for edge in edges)
                reported[row["satellite"], row["target"]].append(window)
        return reported

    def _fell_between_samples(self, pair: Pair, window: Window) -> bool:
        middle_s = np.array([sum(window) / 2])
        position_km = self._position_km(
            self._orbits[pair[0]], middle_s, self._teme_to_itrf(middle_s)
        )
        margin_km = self._margin_km(position_km, self._sites[pair[1]])[0]
        return window[1] - window[0] < STEP_S and margin_km > 0

    def _lasts(self, orbit: Satrec, days: float) -> bool:
        epoch_days = orbit.jdsatepoch + orbit.jdsatepochF - self._start_jd
        day = np.linspace(min(epoch_days, 0), max(epoch_days, days), 10_000)
        errors, _, _ = orbit.sgp4_array(np.full(len(day), self._start_jd), day)
        return not errors.any()

    def _teme_to_itrf(self, time_s: np.ndarray) -> np.ndarray:
        mjd = self._start_jd - erfa.DJM0 + time_s / 86400
        table_mjd, *columns = self._orientation
        x_arcsec, y_arcsec, ut1_minus_utc_s = (np.interp(mjd, table_mjd, c) for c in columns)
        sidereal_rad = erfa.gmst82(self._start_jd, (time_s + ut1_minus_utc_s) / 86400)
        polar_motion = erfa.pom00(x_arcsec * erfa.DAS2R, y_arcsec * erfa.DAS2R, 0.0)
        return polar_motion @ erfa.rz(sidereal_rad, np.eye(3))

    def _position_km(self, orbit: Satrec, time_s: np.ndarray, rotation: np.ndarray) -> np.ndarray:
        _, teme_km, _ = orbit.sgp4_array(np.full(len(time_s), self._start_jd), time_s / 86400)
        return erfa.rxp(rotation, teme_km)

    def _margin_km(self, position_km: np.ndarray, site: Site) -> np.ndarray:
        lon_rad, lat_rad = np.radians([site.lon, site.lat])
        offset_km = position_km - erfa.gd2gc(erfa.WGS84, lon_rad, lat_rad, site.alt_m) / 1000
        return offset_km @ erfa.s2c(lon_rad, lat_rad) - self._sine * erfa.pm(offset_km)


def _read_earth_orientation() -> np.ndarray:
    """Return rows of MJD, the pole's x and y in arcseconds, and UT1 - UTC in seconds."""
    lines = [line for line in Path(IERS_A_FILE).read_text().splitlines() if line[58:68].strip()]
    return np.array(
        [(line[7:15], line[18:27], line[37:46], line[58:68]) for line in lines], float
    ).T


def _runs(time_s: np.ndarray, margin: np.ndarray) -> list[Window]:
    """Return the first and last sample of each run with a positive margin."""
    change = np.flatnonzero(np.diff(margin > 0, prepend=False, append=False))
    return list(zip(time_s[change[0::2]], time_s[change[1::2] - 1], strict=True))


def _same(reported: Window, true: Window) -> bool:
    allowed_s = max(SAME_EDGE_S, SAME_EDGE_SHARE * (true[1] - true[0]))
    overlaps = reported[0] <= true[1] + STEP_S and true[0] <= reported[1] + STEP_S
    return overlaps and max(abs(reported[0] - true[0]), abs(reported[1] - true[1])) <= allowed_s
