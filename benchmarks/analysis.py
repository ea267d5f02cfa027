"""Scenarios of mission analysis, each beside the plainer run that it builds on."""

from benchmarks import places
from benchmarks.bench import MIN_ELEVATION_DEG, Bench, Command
from benchmarks.goals import Goal, Goals
from benchmarks.questions import NIGHT_DAYS, OBSERVATORY, station_file


def eclipses(bench: Bench) -> Goals:
    """A day of umbras for 2,000 satellites"""
    job = bench.job(2000)
    dark, passes = bench.measure(bench.ask(job, "umbra", eclipses=["umbra"]), bench.aosl(job))
    yield Goal("time, over that of their passes", dark.seconds / passes.seconds, at_most=2)


def relay(bench: Bench) -> Goals:
    """300 low satellites through three geostationary ones, to ten stations"""
    job = bench.job(300, low_only=True)
    ring = {"name": "Relay", "epoch": bench.start, "a_km": 42_164, "i_deg": 0, "walker": "3/1/0"}
    orbits = [bench.inputs(job)[0], ring]
    stations = station_file(bench, bench.sites(job), min_elevation_deg=MIN_ELEVATION_DEG)
    relays = [{"name": "Relayed", "via": "Relay*"}]
    links, legs = [{"from": "S*", "to": "Relay*"}], [stations[0] | {"satellites": "Relay*"}]
    joined, apart = bench.measure(
        bench.ask(
            job, "a relay", orbits=orbits, stations=stations, relays=relays, targets="Relayed"
        ),
        bench.ask(job, "its links and stations", orbits=orbits, stations=legs, links=links),
    )
    yield Goal(
        "time, over that of its links and stations", joined.seconds / apart.seconds, at_most=1.3
    )


def rectangles(bench: Bench) -> Goals:
    """16,000 satellites against 1,000 exposures of 2.8 by 2.1 degrees, in a night of 8 hours"""
    job = bench.job(16_000, days=NIGHT_DAYS)
    station = station_file(bench, [OBSERVATORY], min_elevation_deg=MIN_ELEVATION_DEG)
    table = places.exposures_csv(OBSERVATORY, bench.start, 1000, job.days * 86400)

    def ask(what: str, **shape: float) -> Command:
        fields = [{"file": bench.file("exposures.csv", table), **shape}]
        return bench.ask(job, what, stations=station, pointings=fields, targets=["E*"])

    frames, circles = bench.measure(
        ask("1000 rectangles", width_deg=2.8, height_deg=2.1, position_angle_deg=30),
        ask("their enclosing circles", radius_deg=1.75),
    )
    yield Goal("time, over that of their circles", frames.seconds / circles.seconds, at_most=1.5)


def at_least(bench: Bench) -> Goals:
    """Four of 24 navigation satellites in view, over the whole Earth for a day"""
    start = bench.start.isoformat()
    orbit = f"{{name: N, epoch: {start}, altitude_km: 20182, i_deg: 55, walker: 24/6/1}}"
    config = bench.file("navigation.yaml", f"orbits: [{orbit}]\nstart: {start}\n")

    def survey(*more: object) -> Command:
        flags = ["--min-elevation", 5, "--cells", "--jobs", 1, "--format", "csv", "--quiet", *more]
        label = " ".join(map(str, ["24 x the Earth x 1 d, aosl coverage", *more]))
        return Command(label, ["-m", "aosl", "coverage", config, *flags])

    four, one = bench.measure(survey("--at-least", 4), survey())
    yield Goal("time, over that without --at-least", four.seconds / one.seconds, at_most=1.33)


SCENARIOS = (eclipses, relay, rectangles, at_least)
