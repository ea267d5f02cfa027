"""The fields of a sample: one instant of a track."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from aosl.arrays import Floats
from aosl.fields.field import AtInstant, Field, angle, azimuth, by_name, flag, label, number, time
from aosl.fields.windows import (
    BETA,
    MAGNITUDE,
    NORAD_ID,
    SATELLITE,
    SUNLIT,
    TARGET,
    TARGET_KIND,
    TIMING_MARGIN,
)

if TYPE_CHECKING:
    from aosl.fields.readings import Readings


def _angle(name: str, heading: str, read: Callable[[Readings], Floats], shown: int = 2) -> Field:
    return angle(name, heading, AtInstant(read), decimals=6, shown=shown)


def _hertz(name: str, heading: str, read: Callable[[Readings], Floats]) -> Field:
    return number(name, f"{heading}\nHz", AtInstant(read), decimals=3, shown=0)


def _vector(
    name: str,
    heading: str,
    axes: str,
    read: Callable[[Readings], Floats],
    *,
    decimals: int,
    shown: int,
) -> Iterator[Field]:
    """Declare the components of a vector. In the patterns, `{axis}` and `{Axis}` name each."""

    def component(index: int) -> AtInstant:
        return AtInstant(lambda readings: read(readings)[index])

    for index, axis in enumerate(axes.split()):
        own_name, own_heading = (t.format(axis=axis, Axis=axis.title()) for t in (name, heading))
        yield number(own_name, own_heading, component(index), decimals=decimals, shown=shown)


DEFAULT_SAMPLE_FIELDS = by_name(
    time("time", "Time", "track", shown=3),
    SATELLITE,
    NORAD_ID,
    TARGET,
    azimuth("azimuth_deg", "Az", AtInstant(lambda r: r.sight.azimuth_deg), decimals=6, shown=2),
    _angle("elevation_deg", "El", lambda r: r.elevation_deg),
    number("range_km", "Range\nkm", AtInstant(lambda r: r.sight.range_km), decimals=6, shown=1),
    number(
        "range_rate_km_s",
        "Rate\nkm/s",
        AtInstant(lambda r: r.sight.range_rate_km_s),
        decimals=9,
        shown=3,
    ),
)

STATE_FIELDS = by_name(
    *_vector("{axis}_km", "{Axis}\nkm", "x y z", lambda r: r.state_icrf[0], decimals=6, shown=3),
    *_vector(
        "v{axis}_km_s", "V{axis}\nkm/s", "x y z", lambda r: r.state_icrf[1], decimals=9, shown=6
    ),
    label("center", "Centre", AtInstant(lambda r: r.center)),
)
"""The satellite's position and velocity on ICRF axes, and the body from which they count."""

SATELLITE_FIELDS = by_name(
    SUNLIT,
    TIMING_MARGIN,
    _angle("subpoint_lat_deg", "Lat", lambda r: r.subpoint[0]),
    _angle("subpoint_lon_deg", "Lon", lambda r: r.subpoint[1]),
    number("altitude_km", "Alt\nkm", AtInstant(lambda r: r.subpoint[2]), decimals=6, shown=1),
    BETA,
    *STATE_FIELDS.values(),
)
"""The fields that need no target. In a row of the satellite alone, any other reading is null."""

SAMPLE_FIELDS = DEFAULT_SAMPLE_FIELDS | by_name(
    TARGET_KIND,
    _hertz("downlink_doppler_hz", "Down", lambda r: -r.doppler_hz(r.downlink_hz)),
    _hertz("uplink_correction_hz", "Up", lambda r: r.doppler_hz(r.uplink_hz)),
    _hertz(
        "downlink_tuned_hz", "Down tuned", lambda r: r.downlink_hz - r.doppler_hz(r.downlink_hz)
    ),
    _hertz("uplink_tuned_hz", "Up tuned", lambda r: r.uplink_hz + r.doppler_hz(r.uplink_hz)),
    azimuth("ra_deg", "RA", AtInstant(lambda r: r.ra_dec_deg[0]), decimals=6, shown=3),
    _angle("dec_deg", "Dec", lambda r: r.ra_dec_deg[1], shown=3),
    MAGNITUDE,
    *SATELLITE_FIELDS.values(),
    angle("azimuth_unwrapped_deg", "Unwrapped\naz", "track", decimals=6, shown=2),
    angle("rotator_azimuth_deg", "Rotator\naz", "track", decimals=6, shown=2),
    angle("rotator_elevation_deg", "Rotator\nel", "track", decimals=6, shown=2),
    number(
        "azimuth_rate_deg_s",
        "Az rate\n°/s",
        AtInstant(lambda r: r.sight.azimuth_rate_deg_s),
        decimals=8,
        shown=4,
    ),
    number(
        "elevation_rate_deg_s",
        "El rate\n°/s",
        AtInstant(lambda r: r.elevation_rate_deg_s),
        decimals=8,
        shown=4,
    ),
    *_vector(
        "{axis}_km", "{Axis}\nkm", "south east zenith", lambda r: r.sez_km, decimals=6, shown=3
    ),
    *_vector(
        "{axis}_rate_km_s",
        "{Axis}\nkm/s",
        "south east zenith",
        lambda r: r.sez_km_s,
        decimals=9,
        shown=4,
    ),
    number(
        "light_time_s", "Light\ntime s", AtInstant(lambda r: r.light_time_s), decimals=12, shown=6
    ),
    _angle("mask_deg", "Mask ", lambda r: r.mask_deg),
    _angle("elevation_above_mask_deg", "Above\nmask ", lambda r: r.elevation_deg - r.mask_deg),
    label("obstructed_by", "Obstructed\nby", AtInstant(lambda r: r.obstructed_by), is_name=True),
    flag("has_access", "Access", "track"),
    *_vector("unit_{axis}", "Unit\n{axis}", "x y z", lambda r: r.unit_fixed, decimals=10, shown=5),
    *_vector(
        "unit_{axis}", "Unit\n{axis}", "north east down", lambda r: r.unit_ned, decimals=10, shown=5
    ),
    *_vector(
        "station_fixed_{axis}_km",
        "Site fixed\n{axis} km",
        "x y z",
        lambda r: r.station_fixed_km,
        decimals=6,
        shown=3,
    ),
    *_vector(
        "station_icrf_{axis}_km",
        "Site ICRF\n{axis} km",
        "x y z",
        lambda r: r.station_icrf_km,
        decimals=6,
        shown=3,
    ),
)
"""All that `track` offers. Those beyond the defaults are computed only when asked for."""
