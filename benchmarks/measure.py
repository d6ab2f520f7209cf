"""Timing, peak memory, and the table of results."""

from __future__ import annotations

import gc
import multiprocessing
import os
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


class Seconds(float):
    """The best of several runs, which also knows their median."""

    median: float

    @classmethod
    def of(cls, runs: Sequence[float]) -> Seconds:
        best = cls(min(runs))
        best.median = statistics.median(runs)
        return best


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
        ours, other = (getattr(figure, "median", None) for figure in (self.ours, self.other))
        cells = (
            self.work,
            f"{_digits(self.ours)} {self.unit}" + (f" ({_digits(ours)})" if ours else ""),
            self.against,
            f"{_digits(self.other)} {self.unit}" + (f" ({_digits(other)})" if other else ""),
            _digits(self.ours / self.other, 2)
            + (f" ({_digits(ours / other, 2)})" if ours and other else ""),
            target,
        )
        return f"| {' | '.join(cells)} |"


HEADER = "| Work | Ours | Against | That | Ratio | At most |\n" + "| --- " * 6 + "|"


def _digits(number: float, count: int = 3) -> str:
    return f"{float(f'{number:.{count}g}'):,g}"


def seconds(work: Callable[[], Any], repeat: int = 5) -> Seconds:
    """Of several runs, or of fewer if they are long."""
    return in_turn([work], repeat)[0]


def in_turn(works: Sequence[Callable[[], Any]], repeat: int = 5) -> list[Seconds]:
    """Turn by turn, so that a machine whose speed drifts treats all alike."""
    runs: list[list[float]] = [[] for _ in works]
    while len(runs[0]) < repeat and sum(map(sum, runs)) < 15 * len(works):
        for work, own in zip(works, runs):
            gc.collect()
            start = time.perf_counter()
            result = work()
            own.append(time.perf_counter() - start)
            del result
    return list(map(Seconds.of, runs))


def on_numpy(work: Callable[[], Any]) -> float:
    with mock.patch.dict(os.environ, TOPOHOTSPOTS_NATIVE="0"):
        return seconds(work, 1)


def status(name: str) -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(name)) / 1024


def _measured(prepare: Callable[..., Callable[[], Any]], *arguments: Any) -> float:
    work = prepare(*arguments)
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")
    before = status("VmRSS")
    work()
    return status("VmHWM") - before


def in_new_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)


def megabytes(prepare: Callable[..., Callable[[], Any]], *arguments: Any) -> float:
    """The most memory that the prepared work adds, in a fresh process. Linux only."""
    return in_new_process(_measured, prepare, *arguments)
