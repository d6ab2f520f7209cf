"""The merge tree, and its simplification."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.support.arrays import Array, follow, stable_order, subtree_sums
from .ordered_field import OrderedField
from .passes import descend, look_up
from .sweep import Sweep, sweep

BUILT_IN, TTK = "TopoHotspots", "TTK"


@dataclass(frozen=True, eq=False)
class MergeTree:
    """A branch runs from a maximum down to the saddle where it joins a higher one.

    Branches are numbered by falling persistence, so a parent comes before its children, and a
    branch's number is its hotspot's id. A root is its own parent, and ends at its lowest vertex.
    """

    field: OrderedField
    maximum: Array
    saddle: Array
    parent: Array
    find_basins: Callable[[], tuple[Array, Array]]
    find_branches: Callable[[], Array] | None = None
    engine: str = BUILT_IN
    basin_engine: str = BUILT_IN

    def __len__(self) -> int:
        return len(self.maximum)

    def __getstate__(self) -> dict[str, Any]:
        """Functions do not pickle, so what they would find goes in their place."""
        lazy = {"basins": self.basins, "branch": self.branch}
        return vars(self) | lazy | {"find_basins": None, "find_branches": None}

    @cached_property
    def top(self) -> Array:
        return self.field.heights_at(self.maximum).astype(float)

    @cached_property
    def base(self) -> Array:
        return self.field.heights_at(self.saddle).astype(float)

    @cached_property
    def persistence(self) -> Array:
        return self.top - self.base

    @cached_property
    def is_island(self) -> Array:
        """Branches that meet their parent only through the background."""
        return (self.base == self.field.low) & self.field.has_floor

    @cached_property
    def is_root(self) -> Array:
        return self.parent == np.arange(len(self))

    @cached_property
    def basins(self) -> tuple[Array, Array]:
        """The basin of each vertex, and for each branch the basin across its saddle."""
        return self.find_basins()

    @cached_property
    def branch(self) -> Array:
        """The branch of each vertex, or -1."""
        if self.find_branches:
            return self.find_branches()
        field, ends = self.field, (self.base, self.field.ties(self.saddle), self.parent)
        return descend(field.heights, field.tie, self.basins[0], *ends)

    @cached_property
    def area(self) -> Array:
        """The size of each branch's superlevel component, just before it ends."""
        return subtree_sums(self.parent, self.field.domain.sizes(self.branch, len(self)))


def by_persistence(field: OrderedField, maximum: Array, saddle: Array) -> tuple[Array, Array]:
    """For maxima given from the highest down: their order by persistence, and each one's place.

    The places end with -1, so that -1 stays -1.
    """
    persistence = field.heights_at(maximum).astype(float) - field.heights_at(saddle)
    order = stable_order(-persistence)
    place = np.full(len(order) + 1, -1, np.int32)
    place[order] = np.arange(len(order))
    return order, place


def build_tree(field: OrderedField) -> MergeTree:
    return tree_of(field, sweep(field))


def tree_of(field: OrderedField, swept: Sweep) -> MergeTree:
    order, place = by_persistence(field, swept.maximum, swept.saddle)
    basins = look_up(place, swept.basin), place[swept.across[order]]
    ends = swept.maximum[order], swept.saddle[order]
    return MergeTree(field, *ends, place[swept.parent[order]], lambda: basins)


@dataclass(frozen=True, eq=False)
class Simplified:
    """A tree whose small branches count as part of the branches that they join."""

    tree: MergeTree
    threshold: float
    minimum_area: float = 0.0
    least: Array | None = None
    """A further threshold for each branch. One that carries a kept branch stays."""

    @cached_property
    def kept(self) -> Array:
        """A root has nothing to join, so only being flat removes it."""
        tree = self.tree
        large = tree.persistence >= self.threshold
        if self.minimum_area:
            large &= tree.area >= self.minimum_area
        if self.least is not None:
            large = subtree_sums(tree.parent, large & (tree.persistence >= self.least)) > 0
        return (large | tree.is_root) & (tree.persistence > 0)

    @cached_property
    def ids(self) -> Array:
        return np.flatnonzero(self.kept)

    @cached_property
    def _outermost(self) -> Array:
        """For a removed branch, the last removed one on its way down. A kept one is its own."""
        parent = self.tree.parent
        return follow(np.where(self.kept[parent], np.arange(len(parent)), parent))

    @cached_property
    def owner(self) -> Array:
        """The kept branch that each branch is part of, or -1."""
        owner = np.where(self.kept, self._outermost, self.tree.parent[self._outermost])
        return np.where(self.kept[owner], owner, -1)

    @cached_property
    def attachment(self) -> Array:
        """For a removed branch, the saddle at which it meets its owner."""
        return self.tree.saddle[self._outermost]

    @cached_property
    def sunk(self) -> Array:
        """Removed islands, and what they carry. Flattened, they are background."""
        return (self.owner < 0) | ~self.kept & self.tree.is_island[self._outermost]

    @cached_property
    def basin_owner(self) -> Array:
        across = self.tree.basins[1]
        owner = follow(np.where(self.kept | self.sunk, np.arange(len(across)), across))
        return np.where(self.kept[owner], owner, -1)

    def pairs_table(self) -> dict[str, Array]:
        tree, ids = self.tree, self.ids
        return {
            "hotspot_id": ids,
            "maximum_vertex": tree.maximum[ids].astype(np.int64),
            "saddle_vertex": tree.saddle[ids].astype(np.int64),
            "birth": tree.field.values(tree.top[ids]),
            "death": tree.field.values(tree.base[ids]),
            "persistence": tree.persistence[ids],
            "relative_persistence": tree.persistence[ids] / (tree.field.span or 1.0),
            "parent": np.where(tree.is_root, -1, tree.parent)[ids],
        }


def suggest_threshold(tree: MergeTree) -> float:
    """The knee of the persistence curve, or the first long plateau past it if there is one."""
    rising = tree.persistence[tree.persistence > 0][::-1]
    if len(rising) < 3:
        return 0.0
    # The highest peak always spans the whole range, and a second as high would dwarf all others.
    scale = min(rising[-2], tree.field.span / 4)
    knee = int(np.argmin(rising[:-1] / scale + np.linspace(1, 0, len(rising) - 1)))
    gaps = rising[knee + 1 : -1] / rising[knee:-2]
    if gaps.max(initial=0) >= 2:
        knee += int(np.argmax(gaps >= 2))
    # A peak of a quarter of the range is no noise, however few peaks there are.
    knee = min(knee, int(np.searchsorted(rising, tree.field.span / 4)) - 1)
    return 0.0 if knee < 0 else float(np.sqrt(rising[knee] * rising[knee + 1]))
