"""The ways to tell one step's hotspots: a threshold, another field, a segmentation, or labels."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.grids.domain import Domain
from ...core.grids.patches.patchwork import Patchwork
from ...core.grids.series import Series
from ...core.support import Array, TopoHotspotsError
from ..topology.ordered_field import OrderedField
from ..topology.segments import segment
from ..topology.tree import Simplified, build_tree
from .labelling import parts_at
from .percentile import percentile_of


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
            rows = (series.domain.comm.joined(series.values(step)) for step in range(count))
            known = (row[~np.isnan(row)].astype(float) for row in rows)
            return np.array(
                [
                    np.percentile(row, self.value) if len(row) else self.sign * np.inf
                    for row in known
                ]
            )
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

    def parts(self, first: int, block: Array) -> tuple[Array, Array]:
        """For steps × vertices: each step's parts from 1, with 0 outside, and their counts."""
        labels = np.zeros(block.shape, np.int32)
        for step, (out, values) in enumerate(zip(labels, block), first):
            ids = self.ids(step, values)
            inside = np.flatnonzero(ids >= 0)
            out[inside] = np.unique(ids[inside], return_inverse=True)[1] + 1
        return labels, labels.max(axis=1, initial=0).astype(np.int64)

    def ids(self, step: int, values: Array) -> Array:
        """Any number for each part, and a negative one outside."""
        raise NotImplementedError

    def margin(self, step: int, values: Array) -> Array | None:
        """How far inside each vertex lies, if a level bounds the parts."""
        return None


@dataclass(frozen=True, eq=False)
class AtLevels(Finder):
    levels: Array

    def parts(self, first: int, block: Array) -> tuple[Array, Array]:
        runs = level_runs(self.levels, first, signed(block, self.sign))
        domain = self.series.domain_at(first)
        found = [parts_at(domain, run, self.sign * self.levels[at]) for at, run in runs]
        return found[0] if len(found) == 1 else tuple(map(np.concatenate, zip(*found)))  # type: ignore[return-value]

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

    def parts(self, first: int, block: Array) -> tuple[Array, Array]:
        margins = [self.margin(step, values) for step, values in enumerate(block, first)]
        return parts_at(self.series.domain_at(first), np.stack(margins), 0.0)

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
        if np.isnan(values).all():
            return np.full(len(values), -1)
        about: Any = {"name": self.series.name, "frame": self.series.frame}
        field = OrderedField.of(
            _in_one_piece(self.series.domain_at(step)), values, None, self.sign < 0, **about
        )
        persistence, level, height = self.amounts
        if self.relative:
            low, high = self.limits or sorted(map(field.values, (field.low, field.high)))
            persistence, level, height = (share * (high - low) for share in self.amounts)
            level = min(low + level, high)
        simplified = Simplified(build_tree(field), persistence)
        ids = segment(simplified, self.method, field.values(level), height).ids
        # A merge tree keeps its highest peak however low it is, but a calm step has no hotspot.
        return np.where(simplified.tree.persistence[ids] >= persistence, ids, -1)


def _in_one_piece(domain: Domain) -> Domain:
    if not isinstance(domain, Patchwork):
        return domain
    if len(domain.domains) > 1:
        raise TopoHotspotsError(
            "A method segments each step as a whole, but the field is in blocks. Combine the "
            "blocks of each step into one mesh."
        )
    return domain.domains[0]


def signed(values: Array, sign: int) -> Array:
    return values if sign > 0 else -values


def level_runs(levels: Array, first: int, block: Array) -> list[tuple[int, Array]]:
    """A block's steps, in runs of one level."""
    level = levels[first : first + len(block)]
    cuts = np.flatnonzero(level[1:] != level[:-1]) + 1
    return list(zip(first + np.r_[0, cuts], np.split(block, cuts))) if len(block) else []
