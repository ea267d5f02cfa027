"""Running a plan, and putting its windows in the order of the report."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from aosl.arrays import Columns, join_rows, take_rows
from aosl.engine.contacts import Contacts
from aosl.engine.plan import Plan
from aosl.engine.stats import Stats
from aosl.engine.task import run_task
from aosl.workers.runner import Runner, run_here

_EXTRAS = {"direction", "element_age_days", "sun_elevation_deg", "sunlit", "revolution"}


def find_windows(
    plan: Plan,
    *,
    fields: Collection[str] = (),
    prefilter: bool = True,
    runner: Runner = run_here,
    stats: Stats | None = None,
    on_task: Callable[[], None] | None = None,
) -> Iterator[Columns]:
    """Yield each slab's windows as it finishes, by AOS, then satellite, number and target.

    The default fields always come; `fields` may name further ones.
    """
    stats = Stats() if stats is None else stats
    satellite_rank, target_rank = plan.scene.request.ranks()
    job = plan.job._replace(prefilter=prefilter, with_range="min_range_km" in fields)

    slab: list[Contacts] = []
    for found, spent in runner(run_task, job, plan.tasks()):
        slab.append(found)
        stats.add(spent)
        if on_task:
            on_task()
        if len(slab) == len(plan.batches):
            with stats.timing("sorting"):
                windows, slab = join_rows(slab), []
                rank = (
                    satellite_rank[windows.satellite] * len(target_rank)
                    + target_rank[windows.target]
                )
                windows = take_rows(windows, np.lexsort((rank, windows.aos_s)))
            yield _columns(plan, windows, fields)


def _columns(plan: Plan, windows: Contacts, fields: Collection[str]) -> Columns:
    columns: Columns = windows._asdict()
    columns["duration_s"] = (windows.los_s - windows.aos_s).round(3)
    columns["aos"], columns["los"] = columns.pop("aos_s"), columns.pop("los_s")
    columns["max_elevation_time"] = columns.pop("max_elevation_s")
    if extras := _EXTRAS.intersection(fields):
        from aosl.pointing.extras import window_extras

        columns |= window_extras(plan.scene, columns, extras)
    return columns
