"""Element sets to measure with: the user's, or a made-up catalogue shaped like the real one."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sgp4.api import Satrec
from sgp4.conveniences import sat_epoch_datetime
from sgp4.io import fix_checksum

GENERATED_EPOCH = datetime(2026, 3, 1, tzinfo=UTC)

Lines = tuple[str, str]


class Family(NamedTuple):
    """A share of the catalogue, and the range of each element within it."""

    share: float
    revolutions_a_day: tuple[float, float]
    inclination_deg: tuple[float, float]
    eccentricity: tuple[float, float]


FAMILIES = (
    Family(0.60, (15.0, 15.4), (43.0, 70.0), (0.0, 0.0003)),  # Broadband constellations
    Family(0.22, (14.2, 15.2), (97.0, 99.0), (0.0, 0.003)),  # Sun-synchronous
    Family(0.11, (12.4, 14.2), (50.0, 88.0), (0.0, 0.02)),  # Higher low orbits
    Family(0.02, (1.7, 2.1), (54.0, 65.0), (0.0, 0.02)),  # Navigation
    Family(0.04, (1.002, 1.003), (0.0, 8.0), (0.0, 0.001)),  # Geostationary
    Family(0.01, (2.0, 2.2), (20.0, 64.0), (0.6, 0.7)),  # Molniya and transfer
)


def generate(count: int = 16_000) -> list[Lines]:
    rng = np.random.default_rng(seed=1)
    kinds = rng.choice(len(FAMILIES), count, p=[family.share for family in FAMILIES])
    catalogue = []
    for number, kind in enumerate(kinds, start=1):
        motion, inclination, eccentricity = (rng.uniform(*span) for span in FAMILIES[kind][1:])
        node, perigee, anomaly = rng.uniform(0, 359.999, 3)
        first = f"1 {number:05}U 26001A   {GENERATED_EPOCH:%y%j}.00000000  .00000000  00000-0"
        second = f"2 {number:05} {inclination:8.4f} {node:8.4f} {round(eccentricity * 1e7):07}"
        catalogue.append(
            (
                fix_checksum(f"{first}  10000-3 0  999"),
                fix_checksum(f"{second} {perigee:8.4f} {anomaly:8.4f} {motion:11.8f}    1"),
            )
        )
    return catalogue


def read(path: Path) -> list[Lines]:
    """Return one element set for each object of a TLE or 3LE file, the form that all peers take."""
    lines = path.read_text(errors="replace").splitlines()
    by_number = {
        first[2:7]: (first.rstrip(), second.rstrip())
        for first, second in pairwise(lines)
        if first.startswith("1 ") and second.startswith("2 ")
    }
    return list(by_number.values())


def fresh_day(catalogue: list[Lines]) -> datetime:
    """Return the midnight that begins the day of the newest elements, strays aside."""
    epochs = sorted(sat_epoch_datetime(Satrec.twoline2rv(*lines)) for lines in catalogue)
    newest = epochs[len(epochs) * 99 // 100] + timedelta(milliseconds=1)
    return datetime(newest.year, newest.month, newest.day, tzinfo=UTC)


def draw_evenly(items: list, count: int) -> list:
    return items[:: max(len(items) // count, 1)][:count]


def is_low(lines: Lines) -> bool:
    revolutions_a_day = float(lines[1][52:63])
    return revolutions_a_day > 11.25
