"""The ways to tell one step's hotspots: a threshold, another field, a segmentation, or labels."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.grids.runs import Runs
from ...core.grids.series import Series
from ...core.support import Array, TopoHotspotsError
from ..topology.segments import segment
from ..topology.shared import tree_on
from ..topology.tree import Simplified
from .percentile import percentile_of, percentiles_of


@dataclass(frozen=True)
class Threshold:
    value: float
    relative: bool
    each_step: bool = False
    """Relative to each step's own values."""
    sign: int = 1
    """-1 for minima, which lie at or below their level."""
    is_percentile: bool = False

    def __post_init__(self) -> None:
        if self.relative and not 0 <= self.value <= 1:
            raise TopoHotspotsError(
                f"The threshold is a fraction of the {self.extreme}, so it must lie between 0 and "
                f"1, not {self.value:g}. For a value of the field itself, make the threshold "
                "absolute."
            )

    @property
    def extreme(self) -> str:
        return "maximum" if self.sign > 0 else "minimum"

    def of_step(self, peak: float) -> float:
        """A step without a positive value has no hotspots; for minima, without a negative one."""
        return self.value * peak if 0 < self.sign * peak < math.inf else self.sign * math.inf

    def levels(self, series: Series) -> Array:
        count = len(series.times)
        if self.is_percentile and self.each_step:
            return np.nan_to_num(percentiles_of(series, self.value), nan=self.sign * np.inf)
        if self.is_percentile:
            return np.full(
                count, np.nan_to_num(percentile_of(series, self.value), nan=self.sign * np.inf)
            )
        if not self.relative:
            return np.full(count, self.value)
        peaks = series.extremes(self.sign)
        if self.each_step:
            return np.array(list(map(self.of_step, peaks)))
        peak = self.sign * float(np.fmax.reduce(self.sign * peaks))
        if not 0 < self.sign * peak < np.inf:
            raise TopoHotspotsError(
                f"The {'highest' if self.sign > 0 else 'lowest'} value of {series.name} is "
                f"{peak:g}, so a fraction of it marks no hotspots. Choose another array, or make "
                "the threshold absolute."
            )
        return np.full(count, self.value * peak)


@dataclass(frozen=True, eq=False)
class Finder:
    series: Series
    sign: int

    tiles = False
    """Whether its parts can lie side by side, so that any drift makes neighbours overlap."""

    @property
    def words(self) -> str:
        raise NotImplementedError

    @property
    def levels(self) -> Array:
        """NaN where no one level bounds the parts."""
        return np.broadcast_to(np.nan, len(self.series.times))

    def parts(self, first: int, block: Array) -> tuple[Runs, Array]:
        """For steps × vertices: their parts, and each step's count."""
        domain, found = self.series.domain_at(first), []
        for step, values in enumerate(block, first):
            runs = domain.runs_of(self.ids(step, values))
            names = np.unique(domain.comm.joined(np.unique(runs.part)))
            found.append((runs._replace(part=np.searchsorted(names, runs.part)), [len(names)]))
        return _in_turn(found, len(domain))

    def ids(self, step: int, values: Array) -> Array:
        """Any number for each part, and a negative one outside."""
        raise NotImplementedError

    def margin(self, step: int, values: Array) -> Array | None:
        """How far inside each vertex lies, if a level bounds the parts."""
        return None


@dataclass(frozen=True, eq=False)
class AtLevels(Finder):
    at: Array

    @property
    def levels(self) -> Array:
        return self.at

    def parts(self, first: int, block: Array) -> tuple[Runs, Array]:
        runs = level_runs(self.at, first, signed(block, self.sign))
        domain = self.series.domain_at(first)
        found = [domain.parts(run, self.sign * self.at[step]) for step, run in runs]
        return _in_turn(found, len(domain))

    def margin(self, step: int, values: Array) -> Array:
        return self.sign * (values - self.levels[step])


@dataclass(frozen=True, eq=False)
class BeyondField(Finder):
    """Where the field reaches another one, such as its own climatology."""

    bound: Callable[[int], Array]
    name: str

    @property
    def words(self) -> str:
        return f"{self.series.name} {'≥' if self.sign > 0 else '≤'} {self.name}"

    def parts(self, first: int, block: Array) -> tuple[Runs, Array]:
        margins = [self.margin(step, values) for step, values in enumerate(block, first)]
        return self.series.domain_at(first).parts(np.stack(margins), 0.0)

    def margin(self, step: int, values: Array) -> Array:
        return signed(values - self.bound(step), self.sign)


@dataclass(frozen=True, eq=False)
class Labelled(Finder):
    labels: Callable[[int], Array]
    name: str
    background: int

    tiles = True

    @property
    def words(self) -> str:
        return f"{self.series.name}, by the labels of {self.name}"

    def ids(self, step: int, values: Array) -> Array:
        labels = np.nan_to_num(self.labels(step), nan=-1)
        if (labels % 1).any():
            raise TopoHotspotsError(
                f"{self.name} has fractions, so it holds no labels. Choose whole numbers."
            )
        return np.where((labels == self.background) | np.isnan(values), -1, labels)


@dataclass(frozen=True, eq=False)
class Segmented(Finder):
    method: str
    amounts: tuple[float, float, float]
    """The persistence threshold, the level and the crown height."""
    relative: bool
    limits: tuple[float, float] | None
    """The lowest and the highest value that fractions refer to; None for each step's own."""

    tiles = True

    @property
    def words(self) -> str:
        least, name = self.amounts[0], self.series.name
        amount = (
            f"{least * 100:.4g}%" if self.relative else self.series.frame.format_value(least, name)
        )
        return f"{name}, {'minima ' * (self.sign < 0)}by {self.method}; persistence ≥ {amount}"

    def ids(self, step: int, values: Array) -> Array:
        domain = self.series.domain_at(step)
        if not domain.comm.any(not np.isnan(values).all()):
            return np.full(len(values), -1)
        about: Any = {"name": self.series.name, "frame": self.series.frame}
        tree = tree_on(domain, values, self.sign < 0, **about)
        field = tree.field
        persistence, level, height = self.amounts
        if self.relative:
            low, high = self.limits or sorted(map(field.values, (field.low, field.high)))
            persistence, level, height = (share * (high - low) for share in self.amounts)
            level = min(low + level, high)
        simplified = Simplified(tree, persistence)
        ids = segment(simplified, self.method, field.values(level), height).ids
        # A merge tree keeps its highest peak however low it is, but a calm step has no hotspot.
        return np.where(simplified.tree.persistence[ids] >= persistence, ids, -1)


@dataclass(frozen=True, eq=False)
class Described(Finder):
    """Stands for one whose field is gone."""

    description: str

    @property
    def words(self) -> str:
        return self.description


def _in_turn(found: Sequence[tuple[Runs, Any]], vertices: int) -> tuple[Runs, Array]:
    """Blocks that follow each other, as one."""
    steps, parts = np.cumsum([(0, 0), *((len(c), sum(c)) for _, c in found)], axis=0).T
    moved = [
        runs.moved(at * vertices, n) if at else runs
        for (runs, _), at, n in zip(found, steps, parts)
    ]
    return Runs.joined(moved), np.concatenate([counts for _, counts in found]).astype(np.int64)


def signed(values: Array, sign: int) -> Array:
    return values if sign > 0 else -values


def level_runs(levels: Array, first: int, block: Array) -> list[tuple[int, Array]]:
    """A block's steps, in runs of one level."""
    level = levels[first : first + len(block)]
    cuts = np.flatnonzero(level[1:] != level[:-1]) + 1
    return list(zip(first + np.r_[0, cuts], np.split(block, cuts))) if len(block) else []
