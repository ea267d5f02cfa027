"""The fields that add up many windows: those of `summary`, and of `coverage`'s areas and cells."""

from aosl.arrays import Bools, Columns
from aosl.fields.field import angle, by_name, duration, number, time
from aosl.fields.windows import NORAD_ID, SATELLITE, TARGET, TARGET_KIND

_PASSES = number("passes", "Passes", "tally", decimals=0, shown=0)
_FIRST_AOS = time("first_aos", "First\nAOS", "tally")
_AREA = TARGET._replace(heading="Area")
_SIZE = number("area_km2", "Size\nkm2", "tally", decimals=6, shown=0)
_MAX_GAP = duration("max_gap_s", "Longest\ngap", "tally")


def _is_often_in_view(rows: Columns) -> Bools:
    """Tell which rows have a mean number in view that shows above 0.00. An imager's seldom does."""
    often: Bools = rows["mean_in_view"] >= 0.005
    return often


IN_VIEW_FIELDS = by_name(
    number("min_in_view", "Fewest\nin view", "tally", decimals=0, shown=0)._replace(
        matters=_is_often_in_view
    ),
    number("mean_in_view", "Mean\nin view", "tally", decimals=6, shown=2)._replace(
        matters=_is_often_in_view
    ),
)
OUTAGE_FIELDS = by_name(
    number("time_in_view_percent", "Share of\ntime %", "tally", decimals=6, shown=2),
    _MAX_GAP,
    *IN_VIEW_FIELDS.values(),
)
"""The fields of areas and cells that tables and pages show unasked, and data formats on request."""

GAP_NOTE = "Gaps also include the time before the first pass and after the last."
REVISIT_NOTE = "A revisit is the wait from one contact to the next."
REVISIT_FIELDS = by_name(
    duration("mean_revisit_s", "Mean\nrevisit", "tally"),
    duration("max_revisit_s", "Longest\nrevisit", "tally"),
)

DEFAULT_SUMMARY_FIELDS = by_name(
    SATELLITE,
    NORAD_ID,
    TARGET,
    _PASSES,
    duration("total_contact_s", "Total\ncontact", "tally"),
    duration("mean_contact_s", "Mean\ncontact", "tally"),
    number("coverage_percent", "Share of\ntime %", "tally", decimals=6, shown=1),
    _MAX_GAP,
    duration("mean_gap_s", "Mean\ngap", "tally"),
)
TOTAL_DATA = number("total_data_gb", "Data\nGB", "tally", decimals=6, shown=3)
SUMMARY_FIELDS = DEFAULT_SUMMARY_FIELDS | by_name(
    _FIRST_AOS, *REVISIT_FIELDS.values(), TARGET_KIND, TOTAL_DATA, *IN_VIEW_FIELDS.values()
)

DEFAULT_AREA_FIELDS = by_name(
    _AREA,
    _SIZE,
    number("cells", "Cells", "tally", decimals=0, shown=0),
    number("covered_percent", "Covered\n%", "tally", decimals=6, shown=1),
    time("half_covered_time", "Half\ncovered", "tally"),
    time("all_covered_time", "All\ncovered", "tally"),
    *REVISIT_FIELDS.values(),
)
AREA_FIELDS = DEFAULT_AREA_FIELDS | OUTAGE_FIELDS | by_name(TARGET_KIND)

DEFAULT_CELL_FIELDS = by_name(
    _AREA,
    angle("lat_deg", "Lat", "tally", decimals=6, shown=3),
    angle("lon_deg", "Lon", "tally", decimals=6, shown=3),
    _SIZE._replace(shown_decimals=1),
    _PASSES,
    _FIRST_AOS,
    *REVISIT_FIELDS.values(),
)
CELL_FIELDS = DEFAULT_CELL_FIELDS | OUTAGE_FIELDS | by_name(TARGET_KIND)
