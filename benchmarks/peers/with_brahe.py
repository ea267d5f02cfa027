"""The job, done with brahe's default search, which uses threads."""

from contextlib import suppress

import brahe
import job
from astropy_iers_data import IERS_A_FILE

# Without a local table, brahe would download one.
brahe.set_global_eop_provider(brahe.FileEOPProvider.from_standard_file(IERS_A_FILE, True, "Hold"))

START, END = (brahe.Epoch(moment) for moment in (job.START, job.END))
HORIZON = brahe.ElevationConstraint(min_elevation_deg=job.MIN_ELEVATION_DEG)
SITES = [
    brahe.PointLocation(lon, lat, alt_m).with_name(name) for name, lat, lon, alt_m in job.STATIONS
]


def propagators():
    for name, *lines in job.SATELLITES:
        with suppress(brahe.BraheError, RuntimeError, ValueError):
            # brahe refuses the catalogue numbers that Space-Track pads with spaces.
            padded = (line[:2] + line[2:7].replace(" ", "0") + line[7:] for line in lines)
            yield brahe.SGPPropagator.from_3le(name, *padded, 60.0)


def accesses(fleet):
    """One decayed satellite fails a whole call, so halve the fleet until it stands alone."""
    try:
        return brahe.location_accesses(SITES, fleet, START, END, HORIZON)
    except (brahe.BraheError, RuntimeError):
        half = len(fleet) // 2
        return accesses(fleet[:half]) + accesses(fleet[half:]) if half else []


def iso(epoch):
    return epoch.isostring_with_decimals(3)


job.write(
    (window.satellite_name, window.location_name, iso(window.start), iso(window.end))
    for window in accesses(list(propagators()))
)
