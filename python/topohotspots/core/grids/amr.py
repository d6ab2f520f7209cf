"""Adaptive mesh refinement: the finest cells at each place, as one mesh.

Places are indices (x, y, z) on the lattice of the finest level. Two cells touch just if they would
on that lattice, so the hotspots are those of the field resampled to it, at a fraction of its size.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..parallel.directory import find_sorted
from ..support import TopoHotspotsError
from ..support.arrays import Array, run_starts
from .domain import Mesh
from .seams import UPRIGHT, edge_steps

_CURE = "Apply Resample To Image."


class Boxes:
    """``boxes`` is n × 3 × 3: each block's lowest and highest corner, and its cells' size."""

    def __init__(self, boxes: Array) -> None:
        self.boxes, self.origin = boxes, boxes[:, 0].min(axis=0)
        self.solid = boxes[:, 1].max(axis=0) > self.origin
        self.spacing = np.where(self.solid, boxes[:, 2].min(axis=0), 1.0)
        low, high, size = self.on_lattice(boxes)
        self.shape = high.max(axis=0)
        self.sizes, self.box_level = np.unique(-size, axis=0, return_inverse=True)
        self.sizes, self.box_level = -self.sizes, self.box_level.ravel()
        nested = not ((self.sizes[:-1] % self.sizes[1:]).any() or (low % size).any())
        if not nested or (high <= low).any() or np.prod(self.shape + 1.0) >= 2**62:
            raise TopoHotspotsError(f"The levels of the AMR input do not nest. {_CURE}")
        # Cells that fill only a part of a coarser one are ghosts, as in VTK.
        grain = self.sizes[np.maximum(self.box_level - 1, 0)]
        self.low, self.high = -(-low // grain) * grain, high // grain * grain
        self.trimmed = bool((self.low != low).any() or (self.high != high).any())

    def on_lattice(self, boxes: Array) -> tuple[Array, Array, Array]:
        """Their two corners and their cells' size, in cells of the finest level."""
        low, high = (self._whole(boxes[:, end] - self.origin) for end in (0, 1))
        return low, high + ~self.solid, np.where(self.solid, self._whole(boxes[:, 2]), 1)

    def _whole(self, lengths: Array) -> Array:
        cells = lengths / self.spacing * self.solid
        if np.abs(cells - np.rint(cells)).max(initial=0) > 0.01:
            raise TopoHotspotsError(f"The blocks of the AMR input lie on no common grid. {_CURE}")
        return np.rint(cells).astype(np.int64)

    def key(self, index: Array) -> Array:
        nx, ny, _ = self.shape + 1
        return (index[..., 2] * ny + index[..., 1]) * nx + index[..., 0]

    def at(self, index: Array) -> Array:
        """The coordinates of places."""
        return self.origin + index * self.spacing * self.solid

    def index_of(self, places: Array) -> Array:
        return (places - self.origin) / self.spacing * self.solid

    @cached_property
    def offsets(self) -> Array:
        """A cell's corners, in the order of VTK's pixels and voxels."""
        return lattice_points(np.zeros(3, np.int64), self.solid + 1, np.ones(3, np.int64))

    def steps(self, triangles: bool) -> Array:
        """To a neighbour, as (x, y, z), without their opposites."""
        if triangles:
            return edge_steps((self.solid + 1)[::-1].tolist(), UPRIGHT)[:, ::-1]
        steps = itertools.product(*((-1, 0, 1) if solid else (0,) for solid in self.solid))
        return np.array([step for step in steps if step > (0, 0, 0)], np.int64)


class BoxLevels(Boxes):
    """The cells that no finer one covers are the leaves, numbered from the coarsest level on."""

    def __init__(self, boxes: Array) -> None:
        super().__init__(boxes)
        self._keys: list[Array] = []
        for level, own in enumerate(self.sizes):
            present = self._cells_of(self.box_level == level, own)
            covered = self._cells_of(self.box_level > level, own)
            self._keys.append(present[find_sorted(covered, present) < 0])
        self._starts = np.cumsum([0, *map(len, self._keys)])
        self.level = np.repeat(np.arange(len(self.sizes)), np.diff(self._starts))
        self.corner = self._index(np.concatenate(self._keys))

    def _index(self, keys: Array) -> Array:
        rows, x = np.divmod(keys, self.shape[0] + 1)
        z, y = np.divmod(rows, self.shape[1] + 1)
        return np.column_stack([x, y, z])

    def _cells_of(self, chosen: Array, size: Array) -> Array:
        """The sorted keys of the cells of one size that these boxes touch."""
        keys = [np.zeros(0, np.int64)]
        for low, high in zip(self.low[chosen], self.high[chosen]):
            if (low < high).all():
                keys.append(self.key(lattice_points(low // size * size, high, size)))
        every = np.sort(np.concatenate(keys))
        return every[run_starts(every)]

    def leaf_at(self, index: Array, levels: int | None = None) -> Array:
        """The leaf that holds each finest cell, or -1. Only so many levels are searched."""
        leaves = np.full(len(index), -1, np.int64)
        rest = np.flatnonzero(((index >= 0) & (index < self.shape)).all(axis=1))
        for level in reversed(range(len(self.sizes))[:levels]):
            size = self.sizes[level]
            rows = find_sorted(self._keys[level], self.key(index[rest] // size * size))
            leaves[rest[rows >= 0]] = rows[rows >= 0] + self._starts[level]
            rest = rest[rows < 0]
        return leaves

    def leaf_near(self, places: Array) -> Array:
        """The leaf that holds each place, or has it on its border; else -1."""
        index, leaves = self.index_of(places), np.full(len(places), -1, np.int64)
        for offset in self.offsets:
            rest = np.flatnonzero(leaves < 0)
            leaves[rest] = self.leaf_at(
                np.floor(index[rest] + 1e-6 - 2e-6 * offset).astype(np.int64)
            )
        return leaves

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        corners = self.corner[:, None] + self.offsets * self.sizes[self.level][:, None]
        keys, corners = np.unique(self.key(corners).ravel(), return_inverse=True)
        return keys, corners.reshape(len(self.corner), -1)

    @property
    def corners(self) -> Array:
        """Leaves × corners: the points."""
        return self._points[1]

    @property
    def points(self) -> Array:
        return self.at(self._index(self._points[0]))

    def point_at(self, index: Array) -> Array:
        inside = ((index >= 0) & (index <= self.shape)).all(axis=1)
        return np.where(inside, find_sorted(self._points[0], self.key(index)), -1)

    def shares(self, places: Array, leaves: Array) -> Array:
        """Places × corners: the weights of linear interpolation within leaves."""
        along = (self.index_of(places) - self.corner[leaves]) / self.sizes[self.level[leaves]]
        along = np.where(np.abs(along - np.rint(along)) < 1e-9, np.rint(along), along)[:, None]
        return np.where(self.offsets, along, 1 - along).prod(axis=2)

    def cell_edges(self, steps: Array) -> Iterator[Array]:
        """Each leaf looks for neighbours that are as large as it is, or larger."""
        for level, size in enumerate(self.sizes):
            own = np.arange(self._starts[level], self._starts[level + 1])
            for way, step in itertools.product((1, -1), steps):
                other = self.leaf_at(self.corner[own] + way * step * size, level + 1)
                kept = (other >= 0) & ((way > 0) | (other < self._starts[level]))
                yield np.column_stack([own[kept], other[kept]])

    def point_edges(self, steps: Array) -> Iterator[Array]:
        """Those within each leaf, but none that would pass by a point of a finer one."""
        size = self.sizes[self.level]
        for (one, start), (other, end) in itertools.product(enumerate(self.offsets), repeat=2):
            if (steps == end - start).all(axis=1).any():
                kept = np.ones(len(size), bool)
                for level, fine in enumerate(self.sizes):
                    rows = np.flatnonzero(kept & (self.level < level))
                    on_the_way = self.corner[rows] + start * size[rows] + (end - start) * fine
                    kept[rows] = self.point_at(on_the_way) < 0
                yield self.corners[kept][:, [one, other]]


def lattice_points(low: Array, end: Array, step: Array) -> Array:
    """From ``low`` up to ``end``, with x running fastest."""
    axes = [np.arange(*ends, dtype=np.int64) for ends in zip(low, end, step)]
    return np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1).reshape(-1, 3)


class Leaves(Mesh):
    """A hierarchy's leaves, or their corners. With ``triangles``, they touch as in a merge tree."""

    def __init__(self, hierarchy: BoxLevels, on_cells: bool, triangles: bool) -> None:
        self.hierarchy, self.on_cells, self._triangles = hierarchy, on_cells, triangles
        size = hierarchy.sizes[hierarchy.level]
        self._weights = (size * hierarchy.spacing).prod(axis=1)
        self.dimension = int(hierarchy.solid.sum())
        self._coordinates = hierarchy.at(hierarchy.corner + size / 2)
        if not on_cells:
            corners, self._coordinates = hierarchy.corners, hierarchy.points
            shares = np.repeat(self._weights / corners.shape[1], corners.shape[1])
            self._weights = np.bincount(corners.ravel(), shares)

    @cached_property
    def edges(self) -> Array:  # type: ignore[override]
        hierarchy = self.hierarchy
        find = hierarchy.cell_edges if self.on_cells else hierarchy.point_edges
        pairs = find(hierarchy.steps(self._triangles))
        keys = np.sort(
            np.concatenate([own.min(axis=1) * len(self) + own.max(axis=1) for own in pairs])
        )
        return np.column_stack(np.divmod(keys[run_starts(keys)], len(self)))

    @cached_property
    def bounds(self) -> Array:
        """Those of the blocks, which stay as they are when the levels move."""
        return self.hierarchy.at(np.outer([0, 1], self.hierarchy.shape))

    def nearest(self, places: Array) -> Array:
        leaves = self.hierarchy.leaf_near(places)
        if self.on_cells:
            return leaves
        corner = self.hierarchy.shares(places, leaves).argmax(axis=1)
        own = self.hierarchy.point_at(np.rint(self.hierarchy.index_of(places)).astype(np.int64))
        return np.where(
            leaves < 0, -1, np.where(own < 0, self.hierarchy.corners[leaves, corner], own)
        )

    def sample(self, values: Array, finer: Leaves) -> Array:
        """At the vertices of a hierarchy that is nowhere coarser. Points are interpolated."""
        places, hierarchy = finer.points(np.arange(len(finer))), self.hierarchy
        vertices = self.nearest(places)
        found = np.where(vertices < 0, np.nan, values[vertices]).astype(values.dtype)
        if not self.on_cells:
            apart = np.abs(self.points(vertices) - places) > 1e-3 * finer.hierarchy.spacing
            rows = np.flatnonzero((vertices >= 0) & apart.any(axis=1))
            leaves = hierarchy.leaf_near(places[rows])
            shares = hierarchy.shares(places[rows], leaves)
            around = values[hierarchy.corners[leaves]]
            found[rows] = np.where(shares > 0, shares * around, 0).sum(axis=1)
        return found
