"""The fields of a window, as `predict` and `schedule` report them."""

import numpy as np

from aosl.arrays import Bools, Columns
from aosl.astro.timescales import to_unix_ms
from aosl.fields.field import (
    AtInstant,
    Derived,
    Extreme,
    Measured,
    OfSatellite,
    OfTarget,
    Searched,
    angle,
    azimuth,
    by_name,
    duration,
    flag,
    label,
    number,
    time,
)

SATELLITE = label("satellite", "Satellite", OfSatellite(lambda one: one.name), is_name=True)
NORAD_ID = label("norad_id", "Number", OfSatellite(lambda one: one.norad_id), is_numeral=True)
TARGET = label("target", "Target", OfTarget(lambda one: one.name), is_name=True)
TARGET_KIND = label("target_kind", "Kind", OfTarget(lambda one: one.kind))
SUNLIT = flag("sunlit", "Sunlit", AtInstant(lambda r: r.sunlit))
MAGNITUDE = number("magnitude", "Mag", AtInstant(lambda r: r.magnitude), decimals=2, shown=1)
BETA = angle("beta_deg", "Beta", AtInstant(lambda r: r.beta_deg), decimals=4, shown=1)


def _margin_matters(rows: Columns) -> Bools:
    """Say which margins are over 5 s, or longer than their windows."""
    matters: Bools = rows["timing_margin_s"] > np.minimum(rows.get("duration_s", np.inf), 5.0)
    return matters


TIMING_MARGIN = duration(
    "timing_margin_s", "Timing\nmargin", AtInstant(lambda r: r.timing_margin_s)
)._replace(
    matters=_margin_matters,
    note="19 times in 20, the real satellite is early or late by less than the timing margin.",
)

_AT_PEAK = Extreme("greatest", of="max_elevation_deg")
_AT_CLOSEST = Extreme("least", of="min_separation_deg")

PASS_ANGLES = by_name(
    angle(
        "max_elevation_deg",
        "Peak\nel",
        Measured(lambda m: m.elevation_deg("peak"), _AT_PEAK),
        decimals=4,
        shown=1,
    ),
    time("max_elevation_time", "Peak\ntime", Measured(lambda m: m.peak_time_s, _AT_PEAK)),
    azimuth(
        "aos_azimuth_deg",
        "AOS\naz",
        Measured(lambda m: m.azimuth_deg("start"), "first"),
        decimals=4,
        shown=0,
    ),
    azimuth(
        "max_elevation_azimuth_deg",
        "Peak\naz",
        Measured(lambda m: m.azimuth_deg("peak"), _AT_PEAK),
        decimals=4,
        shown=0,
    ),
    azimuth(
        "los_azimuth_deg",
        "LOS\naz",
        Measured(lambda m: m.azimuth_deg("end"), "last"),
        decimals=4,
        shown=0,
    ),
)

DEFAULT_WINDOW_FIELDS = by_name(
    SATELLITE,
    NORAD_ID,
    TARGET,
    TARGET_KIND,
    time("aos", "AOS", Searched("float64", "first"), clipped_if="aos_clipped"),
    time("los", "LOS", Searched("float64", "last"), clipped_if="los_clipped"),
    duration("duration_s", "Duration", "engine"),
    flag("aos_clipped", "AOS\nclipped", Searched("bool", "first")),
    flag("los_clipped", "LOS\nclipped", Searched("bool", "last")),
    *PASS_ANGLES.values(),
)


def _unix_s(edge: str) -> Derived:
    return Derived(lambda windows: to_unix_ms(windows[edge])[0] / 1000)


WINDOW_FIELDS = DEFAULT_WINDOW_FIELDS | by_name(
    number("aos_unix", "AOS\nUnix s", _unix_s("aos"), decimals=3, shown=3),
    number("los_unix", "LOS\nUnix s", _unix_s("los"), decimals=3, shown=3),
    label(
        "direction",
        "Direction",
        AtInstant(lambda r: r.direction),
        either=("southbound", "northbound"),
    ),
    number(
        "min_range_km",
        "Least\nrange km",
        Measured(lambda m: m.least_range_km, Extreme("least", of="min_range_km")),
        decimals=3,
        shown=1,
    ),
    number(
        "element_age_days",
        "Element\nage days",
        AtInstant(lambda r: r.element_age_days),
        decimals=4,
        shown=1,
    ),
    angle(
        "sun_elevation_deg",
        "Sun\nel",
        AtInstant(lambda r: r.sun_elevation_deg),
        decimals=4,
        shown=1,
    ),
    SUNLIT,
    angle(
        "aos_elevation_deg",
        "AOS\nel",
        Measured(lambda m: m.elevation_deg("start"), "first"),
        decimals=4,
        shown=0,
    ),
    angle(
        "los_elevation_deg",
        "LOS\nel",
        Measured(lambda m: m.elevation_deg("end"), "last"),
        decimals=4,
        shown=0,
    ),
    # The search holds a cause as a number, and puts it in words once a window is whole.
    label("aos_cause", "AOS\ncause", Searched("int8", "first")),
    label("los_cause", "LOS\ncause", Searched("int8", "last")),
    MAGNITUDE,
    BETA,
    angle("off_nadir_deg", "Off\nnadir", AtInstant(lambda r: r.off_nadir_deg), decimals=4, shown=1),
    label("look", "Look", AtInstant(lambda r: r.look), either=("left", "right")),
    number("covered_percent", "Covered\n%", "engine", decimals=4, shown=1),
    label("station", "Station", AtInstant(lambda r: r.station)),
    angle(
        "min_separation_deg",
        "Least\nsep",
        Measured(lambda m: m.closest_approach[0], _AT_CLOSEST),
        decimals=6,
        shown=3,
    ),
    time(
        "min_separation_time",
        "Closest\ntime",
        Measured(lambda m: m.closest_approach[1], _AT_CLOSEST),
        shown=3,
    ),
    angle(
        "min_separation_elevation_deg",
        "Closest\nel",
        Measured(lambda m: m.closest_elevation_deg, _AT_CLOSEST),
        decimals=4,
        shown=1,
    ),
    TIMING_MARGIN,
    label("id", "Id", "report"),
    number("revolution", "Rev", AtInstant(lambda r: r.revolution), decimals=0, shown=0),
    time("element_epoch", "Element\nepoch", AtInstant(lambda r: r.element_epoch_s.round(3))),
    number("data_gb", "Data\nGB", Measured(lambda m: m.data_gb, "sum"), decimals=6, shown=3),
    number("downlink_hz", "Downlink\nHz", AtInstant(lambda r: r.downlink_hz), decimals=0, shown=0),
    number("uplink_hz", "Uplink\nHz", AtInstant(lambda r: r.uplink_hz), decimals=0, shown=0),
    label("mode", "Mode", AtInstant(lambda r: r.mode)),
)
"""All that `predict` offers. Those beyond the defaults are computed only when asked for."""

SCHEDULE_FIELDS = by_name(
    number("antenna", "Antenna", "schedule", decimals=0, shown=0),
    number("cost", "Cost", "schedule", decimals=4, shown=2),
    flag("booked", "Booked", "schedule"),
    flag("trimmed", "Trimmed", "schedule"),
    duration("contact_s", "Contact", "schedule"),
    number("aos_shift_s", "AOS\nshift s", "schedule", decimals=3, shown=1),
)
"""What a schedule adds to a window."""

VERDICT_FIELDS = by_name(
    flag("scheduled", "Scheduled", "schedule"), label("displaced_by", "Displaced by", "schedule")
)
"""What a schedule adds when it also lists the passes that it has dropped."""
