"""The keywords that all the Python functions take, with the type of each.

They are the keys of a config, and `visible`. A test holds them in step with the tables of keys.
The values are checked when the call runs, by the same parsers that read a config.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date, timedelta, tzinfo
from os import PathLike
from typing import Any, Literal, Protocol, SupportsFloat, TypeAlias, TypedDict

import numpy as np


class DataFrame(Protocol):
    """A table from pandas, or one that behaves like it."""

    @property
    def columns(self) -> object: ...
    def notna(self) -> object: ...


class GeoShape(Protocol):
    """Anything that can give itself as GeoJSON, such as a shapely polygon or a GeoDataFrame."""

    @property
    def __geo_interface__(self) -> object: ...


Number: TypeAlias = SupportsFloat | str
"""A number in the unit that ends the keyword's name, or text with a unit, such as "437.8 MHz"."""
Length: TypeAlias = str | timedelta | np.timedelta64
"""A length of time. Text has a unit, as in "90m" or "7d"."""
Time: TypeAlias = str | date | np.datetime64
"""A time. One without a zone is in `timezone`, except that a datetime64 is always UTC."""
Flag: TypeAlias = bool | np.bool_
File: TypeAlias = str | PathLike[str]
Pattern: TypeAlias = str | SupportsFloat
"""A name, a glob such as "NOAA *", or a number."""
Patterns: TypeAlias = Pattern | Iterable[Pattern]
Mapped: TypeAlias = Mapping[Any, object]
"""A dict with the keys that the same entry would have in a config."""
Entries: TypeAlias = Mapped | Iterable[Mapped] | DataFrame
FilesOrEntries: TypeAlias = File | Entries | Iterable[File | Mapped]
"""A file or an entry, or a list of them."""
Places: TypeAlias = FilesOrEntries | GeoShape | Iterable[File | Mapped | DataFrame | GeoShape]
"""As `FilesOrEntries`, with shapes too. Text may also be a site, as in "Home=48.1,11.6"."""


class Keywords(TypedDict, total=False):
    """The keywords that stand for keys of a config. None is the same as leaving one out.

    Annotate a dict with this to pass it to several functions, as in `predict(**common)`. The names
    in their types mean:

        Number: a number in the unit that ends the keyword, or text such as "437.8 MHz".
        Length: a timedelta, or text such as "90m". Time: a datetime, or text.
        Flag: True or False. File: a path, or its text.
        Patterns: a name, a glob or a number, or a list of them.
        Mapped: a dict, as in a config. Entries: one or a list of those, or a DataFrame.
        FilesOrEntries: any of File and Entries. Places: those, or shapes.
    """

    # The top-level keys. Each replaces the same key in a config that is also given.
    start: Time | None
    end: Time | None
    duration: Length | None
    whole_passes: Flag | None
    timezone: str | tzinfo | None
    ellipsoid: str | Mapped | None
    iers_file: File | None
    orbits: FilesOrEntries | None
    satellites: Patterns | None
    exclude: Patterns | None
    skip_missing: Flag | None
    sensors: Mapped | None
    standard_magnitudes: File | Mapped | None
    transmitters: File | Iterable[File] | None
    targets: Patterns | None
    defaults: Mapped | None
    stations: Places | None
    circles: Places | None
    polygons: Places | None
    volumes: Places | None
    links: Entries | None
    points: Places | None
    pointings: Places | None
    eclipses: str | Entries | Iterable[str | Mapped] | None
    relays: Entries | None
    groups: Entries | None
    schedule: Mapped | None
    bodies: Entries | None
    output: Mapped | None

    # The keys of targets. Like a flag, each applies to every target that accepts it.
    visible: Flag | None
    alt_m: Number | None
    body: str | int | None
    min_elevation_deg: Number | None
    max_elevation_deg: Number | None
    min_azimuth_deg: Number | None
    max_azimuth_deg: Number | None
    mask: File | Iterable[Iterable[Number]] | None
    mask_interpolation: Literal["linear", "step"] | None
    min_range_km: Number | None
    max_range_km: Number | None
    refraction: Literal["none", "radio", "optical", False] | None
    pressure_hpa: Number | None
    temperature_c: Number | None
    humidity_percent: Number | None
    light_time: Literal["none", "receive", "transmit", False] | None
    obstructed_by: Patterns | None
    downlink_hz: Number | Mapping[Any, Number] | None
    uplink_hz: Number | Mapping[Any, Number] | None
    transmitter: str | Mapping[Any, str] | None
    mode: str | Mapping[Any, str] | None
    uplink_mode: str | Mapping[Any, str] | None
    tone_hz: Number | Mapping[Any, Number] | None
    radio: Mapped | None
    antennas: Number | None
    turnaround_s: Number | Length | None
    cost_per_pass: Number | None
    cost_per_minute: Number | None
    billing_step_s: Number | Length | None
    data_rate_mbps: Number | Iterable[Iterable[Number]] | Mapped | None
    max_contact_s_per_day: Number | Length | None
    rotator: Mapped | None
    radius_km: Number | None
    radius_deg: Number | None
    width_deg: Number | None
    height_deg: Number | None
    position_angle_deg: Number | None
    frame: Literal["ICRF", "M50", "J2000", "EME2000", "GCRF", "ICRS", "B1950"] | None
    edges: Literal["great_circle", "lat_lon", "great_circles"] | None
    subpoint: Literal["geocentric", "geodetic"] | None
    floor_km: Number | None
    ceiling_km: Number | None
    shape: Literal["prism", "shell"] | None
    grazing_altitude_km: Number | None
    use_sensors: Flag | None
    during: FilesOrEntries | None
    not_during: FilesOrEntries | None
    sunlit: Flag | None
    min_sun_elevation_deg: Number | None
    max_sun_elevation_deg: Number | None
    min_sun_separation_deg: Number | None
    max_off_nadir_deg: Number | None
    swath_km: Number | None
    min_duration_s: Number | Length | None
    min_peak_elevation_deg: Number | None
    max_magnitude: Number | None
    direction: Literal["northbound", "southbound", "ascending", "descending"] | None
    min_off_nadir_deg: Number | None
    look: Literal["left", "right"] | None
    min_covered_percent: Number | None
