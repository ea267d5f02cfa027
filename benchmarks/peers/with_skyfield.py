"""The job, done with Skyfield's find_events and its built-in time tables."""

import job
from skyfield.api import EarthSatellite, load, wgs84

RISE, SET = 0, 2
SCALE = load.timescale(builtin=True)
START, END = SCALE.from_datetime(job.START), SCALE.from_datetime(job.END)
SITES = {name: wgs84.latlon(lat, lon, alt_m) for name, lat, lon, alt_m in job.STATIONS}


def passes(satellite, site):
    times, events = satellite.find_events(site, START, END, job.MIN_ELEVATION_DEG)
    moments = times.utc_datetime() if len(events) else []
    edges = [pair for pair in zip(events, moments, strict=True) if pair[0] in (RISE, SET)]
    if edges:
        up_at_start = edges[0][0] == SET
    else:
        up_at_start = (satellite - site).at(START).altaz()[0].degrees >= job.MIN_ELEVATION_DEG
    aos = job.START if up_at_start else None
    for event, moment in edges:
        if event == RISE:
            aos = moment
        elif aos:
            yield aos, moment
            aos = None
    if aos:
        yield aos, job.END


def windows():
    for name, *lines in job.SATELLITES:
        satellite = EarthSatellite(*lines, name, SCALE)
        for station, site in SITES.items():
            for aos, los in passes(satellite, site):
                yield name, station, aos, los


job.write(windows())
