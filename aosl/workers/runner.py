"""The one way the engine runs its tasks, and the choice of where."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Protocol, TypeVar

from aosl.workers.cpus import usable_cpu_count

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

WORTHWHILE_SHARE_S = 0.4
"""The least work that repays a process for starting and importing NumPy."""


class Runner(Protocol):
    def __call__(
        self, function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task], /
    ) -> Iterator[Result]:
        """Yield `function(shared, task)` for each task, in order.

        Tasks are drawn only a bounded way ahead of the results taken. Everything must pickle.
        A runner serves one call.
        """


def run_here(
    function: Callable[[Shared, Task], Result], shared: Shared, tasks: Iterable[Task], /
) -> Iterator[Result]:
    return (function(shared, task) for task in tasks)


def process_count(jobs: int | None, cost_s: float) -> int:
    """Return how many processes, this one included, should share `cost_s` of one-core work."""
    worthwhile = int(cost_s / WORTHWHILE_SHARE_S)
    if worthwhile < 2:
        return 1
    return min(worthwhile, usable_cpu_count(), jobs or worthwhile)


def open_runner(
    jobs: int | None, scheduler: str | None, cost_s: float, preload: str
) -> AbstractContextManager[Runner]:
    """Return a runner whose workers are gone when its `with` block ends, however it ends.

    Local workers import the module `preload` while they wait for their tasks.
    """
    if scheduler is not None:
        from aosl.workers.cluster import open_cluster

        return open_cluster(scheduler)
    count = process_count(jobs, cost_s)
    if count == 1:
        return nullcontext(run_here)
    from aosl.workers.pool import Pool

    return Pool(worker_count=count - 1, preload=preload)
