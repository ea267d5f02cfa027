"""A whole question, once config and flags are read and checked."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal, NamedTuple

from aosl.model.bodies import WGS84, CustomBody, Ellipsoid
from aosl.model.satellites import Satellite
from aosl.model.targets import Target


class ScheduleRules(NamedTuple):
    """Priorities are keyed by satellite index; a satellite without one has 1."""

    maximize: Literal["duration", "passes", "elevation"] = "duration"
    priorities: Mapping[int, float] = {}
    exclusive_satellites: bool = False
    time_limit_s: float = 60.0


class Output(NamedTuple):
    """Format and columns as the user spelt them; the reports check them."""

    format: str | None = None
    file: Path | None = None
    columns: tuple[str, ...] = ()
    reminder_s: float | None = None


class Request(NamedTuple):
    """Windows name their satellite and target by position in these tuples."""

    start_s: float
    end_s: float
    satellites: tuple[Satellite, ...]
    targets: tuple[Target, ...]
    timezone: str = "UTC"
    ellipsoid: Ellipsoid = WGS84
    bodies: tuple[CustomBody, ...] = ()
    iers_file: Path | None = None
    schedule: ScheduleRules = ScheduleRules()
    output: Output = Output()
