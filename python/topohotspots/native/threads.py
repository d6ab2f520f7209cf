"""How many threads the kernels use."""

from __future__ import annotations

import contextlib
import math
import os
import re
from functools import cache
from pathlib import Path

VARIABLE, MOST = "TOPOHOTSPOTS_THREADS", 1024
_RANKS_HERE = (
    "OMPI_COMM_WORLD_LOCAL_SIZE",
    "MPI_LOCALNRANKS",
    "MV2_COMM_WORLD_LOCAL_SIZE",
    "PALS_LOCAL_SIZE",
    "SLURM_STEP_TASKS_PER_NODE",
)
_chosen: int | None = None


def choose(count: int | None) -> None:
    global _chosen
    _chosen = count


def _setting(*names: str) -> int | None:
    matches = (re.match(r"\s*[1-9]\d*", os.environ.get(name, "")) for name in names)
    return next((int(number[0]) for number in matches if number), None)


@cache
def _cores() -> int:
    """Those of the machine, or the container's share of them."""
    cores = os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def thread_count() -> int:
    if stated := _chosen or _setting(VARIABLE, "OMP_NUM_THREADS"):
        return min(stated, MOST)
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else MOST
    return max(min(allowed, _cores() // (_setting(*_RANKS_HERE) or 1)), 1)
