"""What the command line or a Python call lays over the config."""

from collections.abc import Mapping
from typing import NamedTuple


class Overrides(NamedTuple):
    """The flags as typed. Each beats the config, and their paths start at the working directory.

    `keys` are target keys, such as `min_elevation_deg`, that rule every target that takes them.
    `schedule` holds keys of the config's `schedule`, and `settings` top-level keys from Python.
    """

    orbits: tuple[str, ...] = ()
    station: tuple[str, ...] = ()
    stations: tuple[str, ...] = ()
    circles: tuple[str, ...] = ()
    polygons: tuple[str, ...] = ()
    volumes: tuple[str, ...] = ()
    sat: tuple[str, ...] = ()
    target: tuple[str, ...] = ()
    downlink_hz: tuple[str, ...] = ()
    uplink_hz: tuple[str, ...] = ()
    start: str | None = None
    end: str | None = None
    duration: str | None = None
    tz: str | None = None
    iers_file: str | None = None
    offline: bool = False
    visible: bool = False
    keys: Mapping[str, str] = {}
    schedule: Mapping[str, str] = {}
    settings: Mapping[str, object] = {}
