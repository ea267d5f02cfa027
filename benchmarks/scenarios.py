"""Each scenario runs its jobs, then yields what it measured, with the goal for it."""

import click

from benchmarks import analysis, catalogue, places, questions
from benchmarks.bench import MIN_ELEVATION_DEG, Bench, Job, Run
from benchmarks.cluster import cluster
from benchmarks.goals import Goal, Goals
from benchmarks.imaging import coverage
from benchmarks.network import Network
from benchmarks.reference import STEP_S, Reference

MOST_SAMPLED_SATELLITES = 200


def peers(bench: Bench) -> Goals:
    """Time, memory, and missed and false windows beside each peer"""
    job = bench.job(200)
    names = ("sgp4-predict", "brahe", "Skyfield")
    runs = bench.measure(bench.aosl(job), *(bench.peer(job, name) for name in names))
    yield _check_windows(bench, job, dict(zip(("aosl", *names), runs, strict=True)))


def speed(bench: Bench) -> Goals:
    """2,000 satellites beside the fastest peer"""
    job = bench.job(2000)
    one, two, peer, _ = bench.measure(
        bench.aosl(job),
        bench.aosl(job, jobs=2),
        bench.peer(job, "sgp4-predict"),
        bench.peer(job, "sgp4-predict", "--peaks"),
    )
    yield _check_windows(bench, job, {"aosl": two, "sgp4-predict": peer})
    yield Goal("times as fast as sgp4-predict, -j1", peer.seconds / one.seconds, at_least=3)
    yield Goal("times as fast as sgp4-predict, -j2", peer.seconds / two.seconds, at_least=5)


def tracked(bench: Bench) -> Goals:
    """All 24,000 tracked objects, debris included, beside the fastest peer"""
    job, part_job = (bench.job(count, fleet=catalogue.TRACKED) for count in (None, 2000))
    one, two, peer, part = bench.measure(
        bench.aosl(job),
        bench.aosl(job, jobs=2),
        bench.peer(job, "sgp4-predict"),
        bench.aosl(part_job),
    )
    yield _check_windows(bench, job, {"aosl": two, "sgp4-predict": peer})
    yield Goal("times as fast as sgp4-predict, -j1", peer.seconds / one.seconds, at_least=6)
    yield Goal("times as fast as sgp4-predict, -j2", peer.seconds / two.seconds, at_least=10)
    yield Goal(f"time a window, over that of {part_job}", one.s_per_row / part.s_per_row, at_most=1)


def small(bench: Bench) -> Goals:
    """One satellite, one station and a week, where start-up is most of the cost"""
    job = Job(satellites=1, stations=1, days=7, low_only=True)
    ours, theirs = bench.measure(bench.aosl(job), bench.peer(job, "Skyfield"))
    yield Goal("time, over Skyfield's", ours.seconds / theirs.seconds, at_most=1)


def memory(bench: Bench) -> Goals:
    """16,000 satellites over 100 stations"""
    job, plain_job = bench.job(16_000, stations=100), bench.job(2000)
    one, two, plain = bench.measure(bench.aosl(job), bench.aosl(job, jobs=2), bench.aosl(plain_job))
    yield Goal("MB in the largest process", max(one.peak_mb, two.peak_mb), at_most=500)
    yield Goal(
        f"time a window, over that of {plain_job}", one.s_per_row / plain.s_per_row, at_most=1
    )


def scaling(bench: Bench) -> Goals:
    """Ten times the span, and ten times the satellites"""
    jobs = bench.job(1000), bench.job(1000, days=10), bench.job(10_000)
    base, long, wide = bench.measure(*map(bench.aosl, jobs))
    yield Goal("time, for ten times the span", long.seconds / base.seconds, at_most=11)
    yield Goal("memory, for ten times the span", long.peak_mb / base.peak_mb, at_most=1.5)
    yield Goal("time, for ten times the satellites", wide.seconds / base.seconds, at_most=11)


def streaming(bench: Bench) -> Goals:
    """Time to the first rows, on low orbits"""
    jobs = (bench.job(1000, days=days, low_only=True) for days in (1, 10))
    short, long = bench.measure(*map(bench.aosl, jobs))
    click.echo(f"  first rows after {short.first_row_s:.2f} s and {long.first_row_s:.2f} s")
    # The goal is "as soon"; the rest allows for noise in so short a time.
    yield Goal("wait, ten days over one", long.first_row_s / short.first_row_s, at_most=1.2)


def stations(bench: Bench) -> Goals:
    """1,000 stations"""
    yield from _cost_of_a_window(bench, bench.job(100, stations=1000), at_most=1)


def polygons(bench: Bench) -> Goals:
    """200 polygons of 50 vertices"""
    islands = bench.file("200 polygons.geojson", places.islands_geojson(200, 50, radius_deg=5))
    yield from _cost_of_a_window(bench, bench.job(200, polygons=islands), at_most=5)


def vertices(bench: Bench) -> Goals:
    """An outline of 10,000 vertices beside one of 100"""
    coasts = [
        bench.file(f"{count} vertices.geojson", places.islands_geojson(1, count, radius_deg=15))
        for count in (100, 10_000)
    ]
    coarse, fine = bench.measure(*(bench.aosl(bench.job(2000, polygons=coast)) for coast in coasts))
    yield Goal("time, fine over coarse", fine.seconds / coarse.seconds, at_most=10)


def terrain(bench: Bench) -> Goals:
    """Masks and refraction together"""
    job, mask = bench.job(2000), bench.file("hills.csv", places.hills_csv())
    plain, full = bench.measure(
        bench.aosl(job), bench.aosl(job, "--mask", mask, "--refraction", "radio")
    )
    yield Goal("time, over a plain run's", full.seconds / plain.seconds, at_most=4)


def schedule(bench: Bench) -> Goals:
    """Scheduling about 100,000 passes on stations with one antenna"""
    job = bench.job(2500)
    # With --explain every pass is written, so that the difference is the scheduling alone.
    predicted, scheduled = bench.measure(
        bench.aosl(job), bench.aosl(job, "--explain", command="schedule")
    )
    extra_s = scheduled.seconds - predicted.seconds
    yield Goal("time to schedule, over time to predict", extra_s / predicted.seconds, at_most=1)


def needs(bench: Bench) -> Goals:
    """The least cost for a week of 20 satellites' needs, at 12 stations"""
    job = bench.job(20, stations=12, days=7, low_only=True)
    outcome = Network(bench, job, max_contact_s_per_day="4h").book()
    click.echo(f"  cost {outcome.cost:,.2f}, with {outcome.unmet_needs} needs unmet")
    yield Goal("percent above the least cost, at most", outcome.gap_percent, at_most=1)


def hurried(bench: Bench) -> Goals:
    """Weeks of needs for 9 and 48 satellites at 30 stations, with a time limit of 3 s"""
    for count in 9, 48:
        network = Network(bench, bench.job(count, stations=30, days=7, low_only=True))
        (windows, predict_s), outcomes, ratios = network.predict(), [], []
        for trim in False, True:
            bound = network.lower_bound(windows, trim=trim)
            for exclusive in False, True:
                flags = ["--trim"] * trim + ["--exclusive-satellites"] * exclusive
                outcomes.append(outcome := network.book("--time-limit", "3s", *flags))
                ratios.append(outcome.cost / bound)
                click.echo(f"  cost {outcome.cost:,.2f}, which is {ratios[-1]:.3f} of the bound")
        unmet, longest_s = sum(o.unmet_needs for o in outcomes), max(o.seconds for o in outcomes)
        yield Goal(f"{count} satellites: unmet needs", unmet, at_most=0)
        yield Goal(f"{count} satellites: highest cost, over the bound", max(ratios), at_most=1.15)
        yield Goal(
            f"{count} satellites: most seconds beyond predict", longest_s - predict_s, at_most=10
        )


def _cost_of_a_window(bench: Bench, job: Job, *, at_most: float) -> Goals:
    """Compare with ten stations: for the same satellites, and for so many that start-up fades."""
    plain_jobs = Job(job.satellites), bench.job(2000)
    run, *baselines = bench.measure(*map(bench.aosl, (job, *plain_jobs)))
    for plain, baseline in zip(plain_jobs, baselines, strict=True):
        ratio = run.s_per_row / baseline.s_per_row
        yield Goal(f"time a window, over that of {plain}", ratio, at_most=at_most)


def _check_windows(bench: Bench, job: Job, runs: dict[str, Run]) -> Goal:
    sampled = catalogue.draw_evenly(list(bench.satellites(job).items()), MOST_SAMPLED_SATELLITES)
    truth = Reference(dict(sampled), bench.sites(job), bench.start, job.days, MIN_ELEVATION_DEG)
    count = sum(map(len, truth.windows.values()))
    click.echo(f"  {count:,} true windows of {len(sampled)} satellites, sampled every {STEP_S:g} s")
    scores = {name: truth.score(run.report) for name, run in runs.items()}
    for name, score in scores.items():
        click.echo(f"    {name:14}{score.missed:5} missed{score.false:5} false")
    return Goal("aosl's missed and false windows", sum(scores["aosl"]), at_most=0)


SCENARIOS = {
    scenario.__name__: scenario
    for scenario in (
        peers, speed, tracked, small, memory, scaling, streaming, cluster,
        stations, polygons, vertices, terrain, coverage, schedule, needs, hurried,
        *questions.SCENARIOS, *analysis.SCENARIOS,
    )
}  # fmt: skip
