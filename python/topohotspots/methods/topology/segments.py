"""The seven ways to cut hotspots from a tree: section 3.3 of Zhang (2022).

Each comes down to two values a branch: the hotspot that it belongs to, and how far down.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.support.arrays import Array, follow, run_starts
from .passes import paint
from .tree import Simplified

SUPERLEVEL, MERGE_TREE, LEAVES, CROWNS = "Superlevel", "Merge Tree", "Leaves", "Crowns"
MORSE, SUPERLEVEL_MORSE, CROWNS_MORSE = "Morse", "Superlevel Morse", "Crowns Morse"
METHODS = SUPERLEVEL, MERGE_TREE, LEAVES, CROWNS, MORSE, SUPERLEVEL_MORSE, CROWNS_MORSE
BY_LEVEL, BY_CROWN = (SUPERLEVEL, SUPERLEVEL_MORSE), (CROWNS, CROWNS_MORSE)
BY_BASIN = (MORSE, SUPERLEVEL_MORSE, CROWNS_MORSE)
_LAST_TIE = np.iinfo(np.int32).max


@dataclass(frozen=True, eq=False)
class Segments:
    simple: Simplified
    method: str
    target: Array
    """The hotspot that each branch belongs to, or -1."""
    cut: Array
    """The height from which a branch's vertices count."""
    tie: Array
    """The least tie of a vertex that lies exactly at the cut and counts."""
    level: float | None = None
    crown_height: float | None = None

    @cached_property
    def ids(self) -> Array:
        """The hotspot at each vertex, or -1."""
        tree = self.simple.tree
        key = tree.basins[0] if self.method in BY_BASIN else tree.branch
        # Morse cells have one cut for all, which spares finding the branches.
        branch = key if self.method == MORSE else tree.branch
        return self._painted(tree.field.heights, tree.field.tie, key, branch)

    @cached_property
    def at_maxima(self) -> Array:
        """For each branch, the hotspot that holds its maximum, or -1."""
        tree = self.simple.tree
        own = np.arange(len(tree), dtype=np.int32)
        return self._painted(tree.top, tree.field.ties(tree.maximum), own, own)

    def _painted(self, heights: Array, ties: Array | None, key: Array, branch: Array) -> Array:
        field, cut, tie = self.simple.tree.field, self.cut, self.tie
        if field.has_floor:
            cut, tie = np.maximum(cut, field.low), np.where(cut <= field.low, _LAST_TIE, tie)
        return paint(heights, ties, key, self.target, branch, cut, tie)

    @cached_property
    def area(self) -> Array:
        """By id."""
        return self.simple.tree.field.domain.sizes(self.ids, len(self.cut))

    @cached_property
    def present(self) -> Array:
        """The ids in use. A hotspot always holds its own maximum."""
        return np.flatnonzero(self.at_maxima == np.arange(len(self.cut)))

    @cached_property
    def rim(self) -> Array:
        """By id, the height at which a hotspot ends, or NaN where a valley bounds it."""
        tree = self.simple.tree
        if self.method == MORSE:
            return np.full(len(tree), np.nan)
        return np.maximum(self.cut, tree.base)

    def table(self) -> dict[str, Array]:
        tree, ids = self.simple.tree, self.present
        field = tree.field
        places = field.points(tree.maximum[ids])
        return {
            "hotspot_id": ids,
            "area": self.area[ids],
            "peak": field.values(tree.top[ids]),
            "persistence": tree.persistence[ids],
            "parent": np.where(tree.is_root, -1, tree.parent)[ids],
            **dict(zip("xyz" if field.domain.bounds[:, 2].any() else "xy", places.T)),
            **field.frame.degrees(places),
        }


def segment(
    simple: Simplified,
    method: str,
    level: float = 0.0,
    crown_height: float = 0.0,
    heights_by_id: Mapping[int, float] | None = None,
) -> Segments:
    tree = simple.tree
    target, tie = np.arange(len(tree)), np.zeros(len(tree), np.int32)
    cut = np.full(len(tree), -np.inf)
    if method in BY_LEVEL:
        target = follow(np.where((tree.base >= level) & ~tree.is_island, tree.parent, target))
        cut[:] = level
    elif method in BY_CROWN:
        heights = np.full(len(tree), crown_height)
        for branch, height in (heights_by_id or {}).items():
            heights[branch] = height
        target, cut = _crowns(simple, tree.top - heights)
    elif method == LEAVES:
        forks = simple.ids[~tree.is_root[simple.ids]]
        forks = forks[tree.field.descending(tree.saddle[forks])]
        forks = forks[np.argsort(tree.parent[forks], kind="stable")]
        first = forks[run_starts(tree.parent[forks])]
        cut[tree.parent[first]] = tree.base[first]
        tie[tree.parent[first]] = tree.field.ties(tree.saddle[first]) + 1

    # A removed branch is flat at its attachment, so it is in or out as a whole.
    owner, vertex = simple.owner, simple.attachment
    flat = tree.field.heights_at(vertex)
    inside = (flat > cut[owner]) | (flat == cut[owner]) & (tree.field.ties(vertex) >= tie[owner])
    cut = np.where(simple.kept, cut, np.where(inside, -np.inf, np.inf))
    target = simple.basin_owner if method in BY_BASIN else np.where(simple.sunk, -1, target[owner])
    used = level if method in BY_LEVEL else None, crown_height if method in BY_CROWN else None
    return Segments(simple, method, target, cut, tie, *used)


def _crowns(simple: Simplified, bottom: Array) -> tuple[Array, Array]:
    """A branch that ends inside its parent's crown is in it, with all that it carries."""
    tree = simple.tree
    covered = ~tree.is_root & ~tree.is_island & (tree.base >= bottom[tree.parent])
    crown, jump = np.where(covered, tree.parent, -1), tree.parent
    while True:
        crown = np.where(crown[jump] >= 0, crown[jump], crown)
        if tree.is_root[jump].all():
            break
        jump = jump[jump]
    return np.where(crown < 0, np.arange(len(tree)), crown), np.where(crown < 0, bottom, -np.inf)
