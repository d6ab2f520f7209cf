"""How many hotspots each level gives at each step, and where that hardly hangs on the level."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.grids.domain import Domain
from ...core.grids.patches.pieces import Pieces
from ...core.grids.runs import Runs, reduce_runs
from ...core.grids.series import Series
from ...core.support import TopoHotspotsError, counted
from ...core.support.arrays import Array, round_step, value_range
from .finders import signed
from .tracking import check_finite

_LEVELS, _NEAR = 48, 2
_MOST_STEPS, _MOST_VALUES = 200, 2**25


@dataclass(frozen=True, eq=False)
class LevelCounts:
    """Levels run from the mildest to the most extreme."""

    series: Series
    sign: int
    steps: Array
    levels: Array
    counts: Array
    """Levels × steps."""
    covered: Array
    """At each level, the share of the vertices that lie in a hotspot."""

    @cached_property
    def steadiness(self) -> Array:
        """At each level, the fewest hotspots of the levels around it over the most."""
        fewest, most = self._around
        return fewest / np.maximum(most, 1e-9)

    @property
    def _around(self) -> tuple[Array, Array]:
        padded = np.pad(self.counts, ((_NEAR, _NEAR), (0, 0)))
        near = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEAR + 1, axis=0)
        return near.min(axis=2).mean(axis=1), near.max(axis=2).mean(axis=1)

    @cached_property
    def _best(self) -> int:
        """One hotspot is steady at almost any level, so more of them count for more."""
        score = (
            self.steadiness**2 * np.log1p(self._around[0]) * np.where(self.covered > 0.5, 1e-3, 1)
        )
        plateau = np.flatnonzero(score >= score.max() * (1 - 1e-9))
        return int(plateau[len(plateau) // 2])

    def _round(self, index: float) -> float:
        unit = round_step(abs(self.levels[1] - self.levels[0]) / 2)
        level = np.interp(index, np.arange(len(self.levels)), self.levels)
        steps, mildest = round(level / unit), 1.5 * self.levels[0] - 0.5 * self.levels[1]
        # At the field's own lowest value, everything would be one hotspot.
        steps += self.sign * (self.sign * (steps * unit - mildest) < unit / 100)
        return round(int(steps) * unit, 1 - math.floor(math.log10(unit))) + 0.0

    @property
    def suggested(self) -> float:
        return self._round(self._best)

    @property
    def suggested_levels(self) -> list[float]:
        """Three, of which each covers about a third of the one before, so that all can be seen."""
        first, mean = self._best, self.counts.mean(axis=1)
        if mean[first] < 1.5 and (wide := (self.covered <= 0.5) & (self.covered >= 0.05)).any():
            first = int(np.argmax(mean * wide))  # One steady hotspot would leave nothing to nest.
        shares = self.covered[first] / np.array([3, 9])
        later = np.interp(-shares, -self.covered, np.arange(_LEVELS)).tolist()
        return list(dict.fromkeys(map(self._round, [first, *later])))


def count_by_level(series: Series, sign: int, minimum_size: float = 0.0) -> LevelCounts:
    """At up to 200 even steps, and fewer of a large field."""
    domain, total, comm = series.domain, len(series.times), series.domain.comm
    most = int(np.clip(_MOST_VALUES // _vertex_count(domain), 8, _MOST_STEPS))
    steps = np.unique(np.linspace(0, total - 1, most).round().astype(np.int64))
    ends = comm.joined(np.array([value_range(series.values(step)) for step in steps.tolist()]))
    low, high = np.fmin.reduce(ends)[0], np.fmax.reduce(ends)[1]
    check_finite(np.array([low, high]), series.name)
    if not low < high:
        raise TopoHotspotsError(
            f"{series.name} is flat, so it has no levels. Choose another array."
        )
    levels = np.linspace(float(low), float(high), 2 * _LEVELS + 1)[1::2][::sign]
    counts, covered, known = np.zeros((_LEVELS, len(steps)), np.int64), np.zeros(_LEVELS), 0
    for column in counted("Counting the hotspots at each level", len(steps)):
        heights = signed(series.values(int(steps[column])), sign)[None]
        domain = series.domain_at(int(steps[column]))
        known += domain.count(~np.isnan(heights[0]))
        for row, level in enumerate(levels):
            runs, (count,) = domain.parts(heights, sign * level)
            if not count:
                break
            if minimum_size:
                count = (_sizes(domain, runs, count) >= minimum_size * (1 - 1e-9)).sum()
            counts[row, column] = count
            covered[row] += runs.length.sum()
            if isinstance(domain, Pieces):
                covered[row] -= np.count_nonzero(runs.at(domain.repeats) >= 0)
    return LevelCounts(series, sign, steps, levels, counts, comm.sum(covered) / known)


def _vertex_count(domain: Domain) -> int:
    """That of the whole, however it is cut."""
    if isinstance(domain, Pieces):
        return domain.count(np.ones(len(domain), bool))
    return int(domain.comm.total(len(domain)))


def _sizes(domain: Domain, runs: Runs, count: int) -> Array:
    if domain.lattice:
        # Within a run, only its two ends can weigh less than the others.
        inner = np.maximum(runs.length - 2, 0)
        ends = runs.start, runs.start + runs.length // 2, runs.start + runs.length - 1
        first, middle, last = (domain.masses(vertices)[1] for vertices in ends)
        sizes = (first + inner * middle + last * (runs.length > 1)) * domain.lattice.cell_size
    else:
        sizes = reduce_runs(domain.weights, runs.start, runs.length)[1]
    return domain.comm.sum(np.bincount(runs.part, sizes, count).astype(float))
