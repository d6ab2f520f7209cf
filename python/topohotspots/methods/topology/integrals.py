"""Integrals of fields over superlevel components: equation 4.1 of Zhang (2022)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.support import TopoHotspotsError, check_fits, warn
from ...core.support.arrays import Array, follow, ranges, value_range
from ...native import available
from ...native import topology as kernels
from .ordered_field import OrderedField
from .passes import find_rows, sum_by_row
from .tree import Simplified

REFUSE, ABSOLUTE, CLIP, SHIFT = NEGATIVES = ("Error", "Absolute Value", "Clip", "Shift")
_EVERYWHERE, _LEAST_EXCESS = 0.95, 0.01


@dataclass(frozen=True, eq=False)
class Samples:
    """Levels along every kept branch, from its maximum down. Each is a row.

    A row stands for the component of {height ≥ level} that holds the branch's maximum. A branch's
    last level is the next number above its saddle, where the component is still its own.
    """

    simple: Simplified
    branch: Array
    level: Array

    @classmethod
    def along(cls, simple: Simplified, count: int) -> Samples:
        tree, ids = simple.tree, simple.ids
        top, base = map(tree.field.heights_at, (tree.maximum, tree.saddle))
        above = np.nextafter(base, np.array(np.inf, base.dtype))
        end = np.where(tree.is_root, base, above)
        forks = ids[~tree.is_root[ids]]
        even = np.linspace(top[ids].astype(float), end[ids], count).astype(base.dtype)
        branch = np.r_[np.tile(ids, count), np.tile(tree.parent[forks], 2)]
        level = np.clip(np.r_[even.ravel(), above[forks], base[forks]], end[branch], top[branch])
        order = np.lexsort((-level, branch))
        branch, level = branch[order], level[order]
        new = np.r_[True, (np.diff(branch) != 0) | (np.diff(level) != 0)][: len(branch)]
        return cls(simple, branch[new], level[new])

    @cached_property
    def starts(self) -> Array:
        """Branch b has the rows from ``starts[b]`` up to ``starts[b + 1]``."""
        return np.searchsorted(self.branch, np.arange(len(self.simple.tree) + 1))

    def rows(self, branch: int) -> slice:
        return slice(int(self.starts[branch]), int(self.starts[branch + 1]))

    @cached_property
    def outlet(self) -> Array:
        """For each branch, kept or not, the row that it flows into at its end; or -1."""
        simple, tree = self.simple, self.simple.tree
        height = np.where(simple.kept, tree.base, tree.field.heights_at(simple.attachment))
        host = np.where(simple.kept, tree.parent, simple.owner)
        # A host that ends at the very same value passes it on.
        passes = (tree.base[tree.parent] == tree.base) & ~tree.is_root
        last = follow(np.where(passes, tree.parent, np.arange(len(tree))))
        host = np.where((host >= 0) & (height == tree.base[host]), tree.parent[last[host]], host)
        nowhere = np.full(len(tree), -1)
        rows = find_rows(height.astype(self.level.dtype), host, self.starts, self.level, nowhere)
        return np.where(simple.kept & tree.is_root, -1, rows)

    def edge_ends(self, branches: Array) -> Array:
        """For each row, the last one of its edge: that before the next of these branches joins."""
        joins = self.outlet[branches]
        firsts = np.unique(np.r_[self.starts, joins[joins >= 0]])
        return firsts[np.searchsorted(firsts, np.arange(len(self.level)), "right")] - 1

    @cached_property
    def row_of_vertex(self) -> Array:
        """The first row whose component holds each vertex, or -1."""
        tree = self.simple.tree
        return find_rows(tree.field.heights, tree.branch, self.starts, self.level, self.outlet)

    def integrate(self, fields: Sequence[Array], weights: Array) -> tuple[Array, Array]:
        """Rows × fields, and the lowest value of each field, which is NaN if it has any."""
        check_fits(
            24.0 * len(self.level) * len(fields),
            f"A table of {len(self.level):,} levels and {len(fields):,} fields",
            "Raise the persistence threshold, or lower the samples.",
        )
        sums, lowest = sum_by_row(self.row_of_vertex, len(self.level), weights, fields)
        comm, ids = self.simple.tree.field.domain.comm, self.simple.ids[::-1]
        sums, lowest = comm.sum(np.ascontiguousarray(sums, float)), np.min(comm.all(lowest), axis=0)
        if available():
            into = np.arange(1, len(sums) + 1)
            into[self.starts[ids + 1] - 1] = self.outlet[ids]
            kernels.flow(sums, ranges(self.starts[ids], np.diff(self.starts)[ids]), into)
            return sums, lowest
        for branch in ids.tolist():
            block = sums[self.rows(branch)]
            np.cumsum(block, axis=0, out=block)
            if self.outlet[branch] >= 0:
                sums[self.outlet[branch]] += block[-1]
        return sums, lowest


def attributes(
    samples: Samples, fields: Mapping[str, Array], weights: Array, negative: str
) -> Array:
    """The integrals. Only fields with negative or missing values take a second pass."""
    with np.errstate(invalid="ignore", over="ignore"):
        sums, lowest = samples.integrate(list(fields.values()), weights)
    names = list(fields)
    again = np.flatnonzero(~(lowest >= 0) | ~np.isfinite(sums).all(axis=0))
    if len(again):
        field = samples.simple.tree.field
        mended = [_mended(names[index], fields[names[index]], field, negative) for index in again]
        sums[:, again] = samples.integrate(mended, weights)[0]
    return sums


def _mended(name: str, values: Array, field: OrderedField, negative: str) -> Array:
    inside = ~np.isnan(field.heights)
    values = np.where(inside, values, np.nan).astype(float)
    if np.isinf(values).any():
        raise TopoHotspotsError(f"The field {name!r} has infinite values. Replace them first.")
    if gaps := field.domain.count(np.isnan(values) & inside):
        warn(f"The field {name!r} has no value at {gaps:,} places. They add nothing to it.")
    lowest = float(np.fmin.reduce(field.domain.comm.all(value_range(values)[0])))
    if lowest < 0 and negative == REFUSE:
        raise TopoHotspotsError(
            f"The field {name!r} has negative values, down to {lowest:.6g}, and a share cannot be "
            f"negative. Set negative values to {ABSOLUTE}, {CLIP} or {SHIFT}."
        )
    if lowest < 0:
        values = {ABSOLUTE: np.abs(values), CLIP: values, SHIFT: values - lowest}[negative]
    return np.fmax(values, 0)


@dataclass(frozen=True, eq=False)
class Integrals:
    samples: Samples
    names: tuple[str, ...]
    values: Array
    """Rows × fields."""
    passed: Array
    """For each branch, whether it is kept and meets the ratio's bound."""

    @cached_property
    def ranking(self) -> Array:
        """The fields by their largest integral, which is the stacking order."""
        return np.argsort(-self.values.max(axis=0, initial=0), kind="stable")

    @cached_property
    def leads_everywhere(self) -> int | None:
        """The one of several fields that is the largest in nearly every component, if any is."""
        leaders = self.values[self.values.any(axis=1)].argmax(axis=1)
        if len(self.names) < 2 or not len(leaders):
            return None
        counts = np.bincount(leaders)
        return int(counts.argmax()) if counts.max() >= _EVERYWHERE * len(leaders) else None

    def most_above_their_share(self) -> Array:
        """For each row, the field whose share most exceeds that in the whole; or -1."""
        simple, totals = self.samples.simple, self.values.sum(axis=1, keepdims=True)
        roots = simple.ids[simple.tree.is_root[simple.ids]]
        whole = self.values[self.samples.starts[roots + 1] - 1].sum(axis=0)
        excess = self.values / np.where(totals > 0, totals, np.inf) - whole / whole.sum()
        return np.where(excess.max(axis=1) >= _LEAST_EXCESS, excess.argmax(axis=1), -1)

    def table(self) -> dict[str, Array]:
        samples = self.samples
        rows = self.passed[samples.branch]
        level = samples.simple.tree.field.values(samples.level[rows].astype(float))
        columns = {"hotspot_id": samples.branch[rows], "level": level}
        for name, values in zip(self.names, self.values[rows].T):
            columns[f"{name}_integral" if name in columns else name] = values
        return columns


def by_ratio(
    samples: Samples, values: Array, pair: Sequence[int], bound: float, above: bool
) -> Array:
    """The kept branches whose whole component has at least, or less than, this ratio."""
    passed, ids = np.zeros(len(samples.simple.tree), bool), samples.simple.ids
    numerator, denominator = values[samples.starts[ids + 1] - 1][:, list(pair)].T
    reaches = (numerator >= bound * denominator) & ((numerator > 0) | (bound == 0))
    passed[ids] = reaches == above
    return passed
