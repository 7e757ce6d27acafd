"""The cores and memory that this process may use, which a container or `ulimit` may lower."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _group_folders(controller: str) -> Iterator[Path]:
    """Of this process's control groups, of either version, and of those above them."""
    with suppress(OSError, ValueError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(name.lstrip("/"))
                yield from (_GROUPS / controllers / group for group in (own, *own.parents))


def _numbers(folder: Path, *files: str) -> list[int]:
    """Nothing if there is no limit, which is spelled as `max` or -1."""
    try:
        words = [word for file in files for word in (folder / file).read_text().split()]
    except OSError:
        return []
    return list(map(int, words)) if all(map(str.isdecimal, words)) else []


@cache
def _cpu_quota() -> float:
    shares = [
        _numbers(folder, "cpu.max") or _numbers(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        for folder in _group_folders("cpu")
    ]
    return min(
        (math.ceil(time / period) for time, period in filter(None, shares)), default=math.inf
    )


@cache
def container_memory() -> float:
    """In bytes."""
    files = "memory.max", "memory.limit_in_bytes"
    caps = (cap for group in _group_folders("memory") for f in files for cap in _numbers(group, f))
    return min(caps, default=math.inf)


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(min(cores or 1, _cpu_quota()))


def total_memory() -> int:
    import psutil

    return int(min(psutil.virtual_memory().total, container_memory()))


def allocation_limit() -> float:
    """The bytes past which an allocation fails, as `ulimit -v` or `-d` sets them."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=math.inf)
