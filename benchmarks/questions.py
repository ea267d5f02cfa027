"""Scenarios that ask for more than plain passes, each beside a simpler run on the same machine."""

import math
from datetime import timedelta

from benchmarks import catalogue, places
from benchmarks.bench import MIN_ELEVATION_DEG, Bench, Command, Job
from benchmarks.goals import Goal, Goals

NIGHT_DAYS = 8 / 24
OBSERVATORY = places.Site("Observatory", -30.0, -71.0, 2500.0)


def imaging(bench: Bench) -> Goals:
    """Three imagers over 10,000 sites for four days, within 10.3 degrees of nadir"""
    job = bench.job(None, fleet=catalogue.IMAGERS, stations=10_000, days=4)
    sites = station_file(bench, bench.sites(job), max_off_nadir_deg=10.3)
    yield _in_plain_windows(bench, bench.ask(job, "10000 sites", stations=sites), at_most=5)


def light_time(bench: Bench) -> Goals:
    """650 satellites with light time, and 4,000 on one core and on two"""

    def ask(job: Job, way: str, jobs: int = 1) -> Command:
        stations = station_file(bench, bench.sites(job), light_time=way)
        return bench.ask(job, f"light time {way}", jobs=jobs, stations=stations)

    job, large = bench.job(None, fleet=catalogue.BROADBAND), bench.job(4000)
    delayed, plain = bench.measure(ask(job, "receive"), ask(job, "none"))
    yield Goal("time, over that without light time", delayed.seconds / plain.seconds, at_most=2.6)
    one, two = bench.measure(ask(large, "receive"), ask(large, "receive", jobs=2))
    yield Goal("times as fast with -j2 as with -j1", one.seconds / two.seconds, at_least=1.3)


def links(bench: Bench) -> Goals:
    """Every pair of 80 satellites, clear of the atmosphere"""
    job = bench.job(None, fleet=catalogue.RELAYS)
    link = {"from": "S*", "to": "S*", "grazing_altitude_km": 100}
    command, pairs = bench.ask(job, "each other", links=[link]), math.comb(job.satellites, 2)
    yield _in_plain_windows(bench, command, ("a pair and day", pairs), at_most=48)


def near_links(bench: Bench) -> Goals:
    """One low satellite within 200 km of 870 others, chosen from the whole file"""
    job = bench.job(None)
    first, *others = (
        name for name, lines in bench.satellites(job).items() if catalogue.is_low(lines)
    )
    chosen = catalogue.draw_evenly(others, 870)
    link = {"from": first, "to": chosen, "max_range_km": 200}
    command = bench.ask(job, f"{len(chosen)} near links", links=[link])
    yield _in_plain_windows(bench, command, ("a pair and day", len(chosen)), at_most=125)


def countries(bench: Bench) -> Goals:
    """80 satellites with a swath of 290 km, over 177 outlines of 60 vertices"""
    job = bench.job(None, fleet=catalogue.RELAYS)
    command = bench.ask(job, "177 countries", polygons=_countries(bench, swath_km=290))
    yield _in_plain_windows(bench, command, at_most=16)


def lat_lon(bench: Bench) -> Goals:
    """The same outlines under low orbits, with lat_lon edges and with great circles"""
    job = bench.job(500, low_only=True)
    flat, great = bench.measure(
        *(
            bench.ask(job, f"{edges} edges", polygons=_countries(bench, edges=edges))
            for edges in ("lat_lon", "great_circle")
        )
    )
    yield Goal("time, lat_lon over great_circle", flat.seconds / great.seconds, at_most=1.5)


def narrow_cone(bench: Bench) -> Goals:
    """16,000 satellites within 1.5 degrees of a zenith, for 8 hours"""
    job = bench.job(16_000, stations=1, days=NIGHT_DAYS)
    zenith = station_file(bench, bench.sites(job), min_elevation_deg=88.5)
    command = bench.ask(job, "a zenith", stations=zenith)
    yield _in_plain_windows(bench, command, ("a satellite", job.satellites), at_most=9)


def on_limit(bench: Bench) -> Goals:
    """A ring of 20 satellites exactly at its links' range, and exactly on a circle's rim"""
    job, radius_km = Job(satellites=20), 7000
    ring = {"name": "S", "epoch": bench.start, "a_km": radius_km, "i_deg": 0, "model": "two_body"}
    orbits = [ring | {"walker": f"{job.satellites}/1/0"}]
    range_km = 2 * radius_km * math.sin(math.pi / job.satellites)

    def ask(what: str, stretch: float) -> Command:
        link = {"from": "S*", "to": "S*", "max_range_km": range_km * stretch}
        north = {"name": "North", "ra_deg": 0, "dec_deg": 90, "radius_deg": 90 * stretch}
        return bench.ask(job, what, orbits=orbits, links=[link], circles=[north])

    on, within = bench.measure(ask("on the limits", 1), ask("within the limits", 1.01))
    yield Goal("time, over that with limits 1% wider", on.seconds / within.seconds, at_most=2)
    yield Goal("windows more or fewer than with those", abs(on.rows - within.rows), at_most=0)


def exposures(bench: Bench) -> Goals:
    """16,000 satellites against 1,000 exposures of 30 s and 1.75 degrees, in a night of 8 hours"""
    job = bench.job(16_000, days=NIGHT_DAYS)
    station = station_file(bench, [OBSERVATORY], min_elevation_deg=MIN_ELEVATION_DEG)
    table = places.exposures_csv(OBSERVATORY, bench.start, 1000, job.days * 86400)
    fields = [{"file": bench.file("exposures.csv", table), "radius_deg": 1.75}]
    survey, passes = bench.measure(
        bench.ask(job, "1000 exposures", stations=station, pointings=fields, targets=["E*"]),
        bench.ask(job, "their station", stations=station),
    )
    yield Goal(
        "time, over that of the station's passes", survey.seconds / passes.seconds, at_most=2
    )


def closed(bench: Bench) -> Goals:
    """16,000 satellites for a week, over ten stations that are open for one hour of it"""
    week, hour = (bench.job(16_000, days=days) for days in (7, 1 / 24))
    opening = bench.start + timedelta(days=3)
    during = [{"start": opening, "duration": hour.duration}]
    stations = station_file(bench, bench.sites(week), during=during)
    long, short = bench.measure(
        bench.ask(week, "one open hour", stations=stations),
        bench.ask(hour, "one open hour", stations=stations, start=opening),
    )
    yield Goal("time, over that of the hour alone", long.seconds / short.seconds, at_most=1.3)


def _in_plain_windows(
    bench: Bench, command: Command, each: tuple[str, int] | None = None, *, at_most: float
) -> Goal:
    """Measure what one unit costs, in windows of `speed`. `each` is its name and its count."""
    run, plain = bench.measure(command, bench.aosl(bench.job(2000)))
    unit, count = each or ("a window", max(run.rows, 1))
    cost = run.seconds / count / plain.s_per_row
    return Goal(f"cost of {unit}, in plain windows", cost, at_most=at_most)


def station_file(bench: Bench, sites: list[places.Site], **keys: object) -> list[dict]:
    """Return a config's `stations`: a file of these sites, with some keys for all of them."""
    return [{"file": bench.file(f"{len(sites)} sites.csv", places.sites_csv(sites)), **keys}]


def _countries(bench: Bench, **keys: object) -> list[dict]:
    """Return about as many outlines, vertices and square kilometres as a small map of the world."""
    outlines = places.islands_geojson(177, 60, radius_deg=5)
    return [{"file": bench.file("countries.geojson", outlines), **keys}]


SCENARIOS = (
    imaging, light_time, links, near_links, countries, lat_lon,
    narrow_cone, on_limit, exposures, closed,
)  # fmt: skip
