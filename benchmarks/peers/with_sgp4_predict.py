"""The job, done with sgp4-predict. A last argument --peaks adds aosl's other default fields."""

import sys
from contextlib import suppress
from datetime import timedelta

import job
from sgp4_predict import GeodeticPoint, Interval, Predictor, Tle

PEAKS = sys.argv[-1] == "--peaks"
PEAK_FIELDS = ["peak_time", "peak_deg", "aos_azimuth_deg", "peak_azimuth_deg", "los_azimuth_deg"]
SPAN = Interval(start=job.START, end=job.END)
SITES = {
    name: GeodeticPoint(latitude_deg=lat, longitude_deg=lon, altitude=alt_m)
    for name, lat, lon, alt_m in job.STATIONS
}


def transits(predictor, site):
    # These settings keep passes that the span cuts, and those of satellites that never set.
    with suppress(RuntimeError):  # The satellite has decayed.
        yield from predictor.transits_iter(
            site,
            SPAN,
            job.MIN_ELEVATION_DEG,
            skip_leading_partial=False,
            clamp_to_interval=True,
            max_transit_duration=SPAN.end - SPAN.start + timedelta(days=1),
        )


def peak_fields(predictor, site, transit):
    ends = [(time, predictor.observe_at(time, site)) for time in (transit.start, transit.end)]
    try:
        time, peak = predictor.max_elevation(site, transit)
    except RuntimeError:  # The highest point is at an end.
        time, peak = max(ends, key=lambda end: end[1].elevation_deg)
    azimuths = [f"{look.azimuth_deg % 360:.3f}" for look in (ends[0][1], peak, ends[1][1])]
    return time, f"{peak.elevation_deg:.3f}", *azimuths


def windows():
    for name, *lines in job.SATELLITES:
        try:
            predictor = Predictor.from_tle(Tle(name, *lines))
        except (ValueError, RuntimeError):
            continue
        for station, site in SITES.items():
            for transit in transits(predictor, site):
                extras = peak_fields(predictor, site, transit) if PEAKS else ()
                yield name, station, transit.start, transit.end, *extras


job.write(windows(), PEAK_FIELDS if PEAKS else ())
