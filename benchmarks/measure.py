"""Timing, peak memory, and the table of results."""

from __future__ import annotations

import gc
import multiprocessing
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Row:
    """``ours`` over ``other`` should be at most ``target``."""

    work: str
    ours: float
    against: str
    other: float
    target: float | None = None
    unit: str = "s"

    @property
    def met(self) -> bool:
        return self.target is None or self.ours <= self.target * self.other

    def __str__(self) -> str:
        target = "" if self.target is None else f"{self.target:.3g}{'' if self.met else ', missed'}"
        cells = (
            self.work,
            f"{self.ours:.3g} {self.unit}",
            self.against,
            f"{self.other:.3g} {self.unit}",
            f"{self.ours / self.other:.2g}",
            target,
        )
        return f"| {' | '.join(cells)} |"


HEADER = "| Work | Ours | Against | That | Ratio | At most |\n" + "| --- " * 6 + "|"


def seconds(work: Callable[[], Any], repeat: int = 5) -> float:
    """The best of several runs, or of fewer if they are long."""
    best, spent = float("inf"), 0.0
    for _ in range(repeat):
        gc.collect()
        start = time.perf_counter()
        result = work()
        taken = time.perf_counter() - start
        del result
        best, spent = min(best, taken), spent + taken
        if spent > 15:
            break
    return best


def on_numpy(work: Callable[[], Any]) -> float:
    with mock.patch.dict(os.environ, TOPOHOTSPOTS_NATIVE="0"):
        return seconds(work, 1)


def _status(name: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(name)) / 1024


def _measured(prepare: Callable[..., Callable[[], Any]], *arguments: Any) -> float:
    work = prepare(*arguments)
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")
    before = _status("VmRSS")
    work()
    return _status("VmHWM") - before


def megabytes(prepare: Callable[..., Callable[[], Any]], *arguments: Any) -> float:
    """The most memory that the prepared work adds, in a fresh process. Linux only."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measured, (prepare, *arguments))
