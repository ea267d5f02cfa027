"""How many cores this process may really use. In a container that is often far below the host's."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def usable_cpu_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min([len(os.sched_getaffinity(0)), *cgroup_quotas(Path("/"))])
    return os.cpu_count() or 1


def cgroup_quotas(root: Path) -> Iterator[int]:
    """Yield the CPU quota, in whole cores, of each control group that limits this process."""
    for folder in _cgroup_folders(root):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # Versions 2 and 1.
            with suppress(OSError, ValueError):  # No such file, or the quota is "max".
                text = " ".join((folder / name).read_text() for name in names)
                quota_us, period_us = map(int, text.split())
                if quota_us > 0:
                    yield math.ceil(quota_us / period_us)


def _cgroup_folders(root: Path) -> Iterator[Path]:
    """Yield this process's groups and their ancestors, whose limits bind it too."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            group = PurePosixPath(path.lstrip("/"))
            for ancestor in (group, *group.parents):
                yield root / "sys/fs/cgroup" / controllers / ancestor
