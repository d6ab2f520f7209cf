"""A merge tree from basins and the links between them: by the native library, or by NumPy."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...core.grids.domain import Domain, Grid, Mesh
from ...core.grids.seams import EDGE_STEPS
from ...core.support.arrays import Array, follow
from ...core.support.graphs import connected, spanning
from ...native import available
from ...native import topology as kernels
from .ordered_field import OrderedField, mirrored

_NO_VERTICES = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Those of a triangulated grid, if there is a ``shape`` (z, y, x), and those along edges."""

    shape: tuple[int, ...] | None
    edges: Array = field(default_factory=lambda: np.zeros((0, 2), np.int64))

    @classmethod
    def of(cls, domain: Domain) -> Neighbours:
        if isinstance(domain, Mesh):
            return cls(None, domain.edges)
        assert isinstance(domain, Grid)
        return cls(domain.solid_shape)

    def in_grid(self, values: Array) -> Iterator[tuple[Array, Array]]:
        """Views of the values at the two ends of the grid's edges, a direction at a time."""
        ends = {1: slice(None, -1), 0: slice(None), -1: slice(1, None)}
        for step in EDGE_STEPS if self.shape else ():
            block = values.reshape(self.shape or ())
            one, other = (block[tuple(ends[way * s] for s in step[::-1])] for way in (1, -1))
            yield one, other

    def at_ends(self, values: Array) -> Iterator[tuple[Array, Array]]:
        yield from self.in_grid(values)
        yield values[self.edges[:, 0]], values[self.edges[:, 1]]

    def highest_around(self, values: Array) -> Array:
        highest = values.copy()
        for targets, sources in zip(self.in_grid(highest), self.in_grid(values)):
            for target, source in zip(targets, sources[::-1]):
                np.maximum(target, source, out=target)
        np.maximum.at(highest, self.edges.ravel(), values[self.edges[:, ::-1].ravel()])
        return highest


class Ascent(NamedTuple):
    basin: Array
    """For each vertex, which of the ends steepest ascent reaches, or -1."""
    ends: Array
    """The maxima and the rim's vertices, from the highest down."""
    beyond: Array
    """For each vertex of the rim, the highest of itself and its neighbours."""


@dataclass(frozen=True)
class Sweep:
    """Basins and their pairs. Maxima are numbered from the highest down."""

    basin: Array
    """For each vertex, the maximum that steepest ascent reaches, or -1."""
    maximum: Array
    saddle: Array
    """For the highest maximum of a connected part, the part's lowest vertex."""
    parent: Array
    across: Array
    """The basin on the saddle's other side. Like ``parent``, a root points to itself."""


def sweep(whole: OrderedField) -> Sweep:
    grid, heights, tie = whole.domain, whole.heights, whole.tie
    neighbours, twin = Neighbours.of(grid), None
    if grid.seams:
        neighbours = replace(neighbours, edges=grid.seams.edges(whole.flips, heights, tie))
    if isinstance(grid, Grid) and any(whole.flips):
        twin = mirrored(grid, whole.flips)
        heights, tie = heights[twin], whole.ties(twin)
        neighbours = replace(neighbours, edges=twin[neighbours.edges])
    basin, maximum, _ = ascend(heights, tie, neighbours)
    links = link(heights, tie, neighbours, basin, len(maximum))
    saddle, parent, across = pairs_of(len(maximum), *links.T)
    if twin is not None:
        basin, (maximum, saddle) = basin[twin], twin[[maximum, saddle]].astype(np.int64)
    return Sweep(basin, maximum, saddle, parent, across)


def _ranked(heights: Array, tie: Array | None) -> tuple[Array, Array]:
    """The vertices from the lowest up, and the place of each among them."""
    keys = (heights,) if tie is None else (tie, heights)
    order = np.lexsort(keys)[: np.count_nonzero(~np.isnan(heights))]
    rank = np.full(len(heights), -1, np.int32)
    rank[order] = np.arange(len(order))
    return order, rank


def steepest_ascent(heights: Array, tie: Array | None, around: Neighbours) -> tuple[Array, Array]:
    """The vertices from the lowest up, and the highest of each one's neighbours and itself."""
    order, rank = _ranked(heights, tie)
    up = np.arange(len(rank))
    up[order] = order[around.highest_around(rank)[order]]
    return order, up


def ascend(
    heights: Array, tie: Array | None, around: Neighbours, rim: Array = _NO_VERTICES
) -> Ascent:
    """Ascent stops at the ``rim``, where another piece may hold a higher neighbour."""
    if available():
        return Ascent(*kernels.ascend(heights, tie, around.shape, around.edges, rim))
    order, up = steepest_ascent(heights, tie, around)
    beyond, up[rim] = up[rim], rim
    ends = order[up[order] == order][::-1]
    number = np.full(len(up), -1, np.int32)
    number[ends] = np.arange(len(ends))
    return Ascent(number[follow(up)], ends, beyond)


def link(heights: Array, tie: Array | None, around: Neighbours, basin: Array, count: int) -> Array:
    """Rows of a vertex, its basin and the basin beyond.

    First come the links that join basins, from the highest down. Then comes the lowest vertex of
    each connected part, with its basin twice.
    """
    if available():
        return kernels.link(heights, tie, around.shape, around.edges, basin, count)
    order, rank = _ranked(heights, tie)
    # Two basins meet at the lower end of an edge between them.
    lower, other = [], []
    for (one, two), (rank1, rank2) in zip(around.at_ends(basin), around.at_ends(rank)):
        differ = (one != two) & (one >= 0) & (two >= 0)
        rank1, rank2 = rank1[differ], rank2[differ]
        lower.append(np.minimum(rank1, rank2))
        other.append(np.where(rank1 < rank2, two[differ], one[differ]))
    meeting, beyond = np.concatenate(lower), np.concatenate(other)
    by_height = np.lexsort((beyond, -meeting))
    vertex, beyond = order[meeting[by_height]], beyond[by_height]
    used = spanning(count, basin[vertex], beyond)
    vertex, beyond = vertex[used], beyond[used]
    part = connected(count, basin[vertex], beyond)
    lowest = order[np.unique(part[basin[order]], return_index=True)[1]]
    vertex = np.r_[vertex, lowest]
    return np.column_stack([vertex, basin[vertex], np.r_[beyond, basin[lowest]]])


def pairs_of(count: int, vertex: Array, own: Array, beyond: Array) -> tuple[Array, Array, Array]:
    """Saddle, parent and across, from rows of `link`. A part's last lowest vertex counts."""
    saddle, parent, across = pair_up(count, vertex, own, beyond)
    ends = np.flatnonzero(own == beyond)[::-1]
    roots, last = np.unique(follow(parent)[own[ends]], return_index=True)
    saddle[roots] = vertex[ends[last]]
    return saddle, parent, across


def pair_up(count: int, vertex: Array, one: Array, other: Array) -> tuple[Array, Array, Array]:
    """The elder rule: at each link, from the highest down, the lower of two maxima ends."""
    if available():
        saddles, parents, sides = kernels.pair_up(count, vertex, one, other)
        return saddles, parents, sides
    leader, across, saddle = list(range(count)), list(range(count)), [-1] * count
    parent = list(range(count))

    def find(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for where, first, second in zip(vertex.tolist(), one.tolist(), other.tolist()):
        (elder, side), (younger, _) = sorted([(find(first), first), (find(second), second)])
        if elder != younger:
            leader[younger] = parent[younger] = elder
            saddle[younger], across[younger] = where, side
    saddles, parents = np.array(saddle, np.int64), np.array(parent, np.int64)
    # Where three or more meet, all join the eldest.
    together = saddles[parents] == saddles
    return saddles, parents[follow(np.where(together, parents, np.arange(count)))], np.array(across)
