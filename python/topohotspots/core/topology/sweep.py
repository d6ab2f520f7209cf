"""The passes over all vertices that a merge tree needs: each by the native library, or by NumPy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ...native import available
from ...native import topology as kernels
from ..arrays import Array, follow
from ..domain import Grid, Mesh
from ..graphs import spanning
from .ordered_field import OrderedField, mirrored

_NO_EDGES = np.zeros((0, 2), np.int64)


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


def steepest_ascent(field: OrderedField, seam: Array = _NO_EDGES) -> tuple[Array, Array, Array]:
    """The vertices from the lowest up, the place of each among them, and its highest neighbour."""
    heights = field.heights
    keys = (heights,) if field.tie is None else (field.tie, heights)
    order = np.lexsort(keys)[: np.count_nonzero(~np.isnan(heights))]
    rank = np.full(len(heights), -1, np.int32)
    rank[order] = np.arange(len(order))
    highest = field.domain.highest_around(rank)
    np.maximum.at(highest, seam.ravel(), rank[seam[:, ::-1].ravel()])
    up = np.where(rank < 0, np.arange(len(rank)), order[highest])
    return order, rank, up


def sweep(field: OrderedField) -> Sweep:
    grid = field.domain
    seam = grid.seams.edges(field.flips, field.heights, field.tie) if grid.seams else _NO_EDGES
    if not (isinstance(grid, Grid) and any(field.flips)):
        return _sweep(field, seam)
    twin = mirrored(grid, field.flips)
    swept = _sweep(replace(field, heights=field.heights[twin], tie=field.ties(twin)), twin[seam])
    ends = {name: twin[getattr(swept, name)].astype(np.int64) for name in ("maximum", "saddle")}
    return replace(swept, basin=swept.basin[twin], **ends)


def _sweep(field: OrderedField, seam: Array) -> Sweep:
    """``seam`` has the edges that a grid has besides those between its rows and columns."""
    if available():
        shape = field.domain.solid_shape if isinstance(field.domain, Grid) else None
        edges = field.domain.edges if isinstance(field.domain, Mesh) else seam
        return Sweep(*kernels.sweep(field.heights, field.tie, shape, edges))
    order, rank, up = steepest_ascent(field, seam)
    maximum = order[up[order] == order][::-1]
    number = np.full(len(rank), -1, np.int32)
    number[maximum] = np.arange(len(maximum))
    basin = number[follow(up)]

    # Two basins meet at the lower end of an edge between them.
    lower, other = [], []
    ends = (chain(field.domain.along_edges(of), [of[seam.T]]) for of in (basin, rank))
    for (one, two), (rank1, rank2) in zip(*ends):
        differ = (one != two) & (one >= 0) & (two >= 0)
        rank1, rank2 = rank1[differ], rank2[differ]
        lower.append(np.minimum(rank1, rank2))
        other.append(np.where(rank1 < rank2, two[differ], one[differ]))
    meeting, beyond = np.concatenate(lower), np.concatenate(other)
    by_height = np.lexsort((beyond, -meeting))
    vertex, beyond = order[meeting[by_height]], beyond[by_height]
    used = spanning(len(maximum), basin[vertex], beyond)
    saddle, parent, across = pair_up(len(maximum), vertex[used], basin[vertex[used]], beyond[used])

    roots, first = np.unique(follow(parent)[basin[order]], return_index=True)
    saddle[roots] = order[first]
    return Sweep(basin, maximum, saddle, parent, across)


def pair_up(count: int, vertex: Array, one: Array, other: Array) -> tuple[Array, Array, Array]:
    """The elder rule: at each link, from the highest down, the lower of two maxima ends."""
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
    saddles, parents = np.array(saddle), np.array(parent)
    # Where three or more meet, all join the eldest.
    together = saddles[parents] == saddles
    return saddles, parents[follow(np.where(together, parents, np.arange(count)))], np.array(across)


def descend(field: OrderedField, start: Array, saddle: Array, parent: Array) -> Array:
    """Each vertex's branch: the first on the way down from ``start`` that ends below the vertex."""
    if available():
        return kernels.descend(field.heights, field.tie, start, saddle, parent)
    branch = start.copy()
    is_root = parent == np.arange(len(parent))

    def ended(branches: Array, vertices: Array) -> Array:
        return ~is_root[branches] & ~field.above(vertices, saddle[branches])

    vertices = np.flatnonzero(start >= 0)
    vertices = vertices[ended(start[vertices], vertices)]
    jumps, last = [parent], start[vertices]
    while not is_root[jumps[-1]].all():
        jumps.append(jumps[-1][jumps[-1]])
    for jump in reversed(jumps):
        last = np.where(ended(jump[last], vertices), jump[last], last)
    branch[vertices] = parent[last]
    return branch


def look_up(table: Array, keys: Array) -> Array:
    """``table[keys]``, and -1 for -1."""
    if available():
        return kernels.look_up(table, keys)
    return np.r_[table, -1].astype(np.int32)[keys]


def paint(
    field: OrderedField, key: Array, ids: Array, branch: Array, cut: Array, tie: Array
) -> Array:
    """``ids[key]`` at each vertex that is no lower than its branch's cut and tie, else -1."""
    if available():
        return kernels.paint(field.heights, field.tie, key, ids, branch, cut, tie)
    bound = cut[branch]
    inside = field.heights > bound
    level = np.flatnonzero(field.heights == bound)
    inside[level] = field.ties(level) >= tie[branch[level]]
    return np.where(inside, ids.astype(np.int32)[key], np.int32(-1))


def find_rows(heights: Array, branch: Array, starts: Array, levels: Array, beyond: Array) -> Array:
    """For each height, the first level of its branch that it reaches, else ``beyond``."""
    if available():
        return kernels.find_rows(heights, branch, starts, levels, beyond)
    distinct, place = np.unique(levels, return_inverse=True)
    size = len(distinct) + 1
    keys = np.repeat(np.arange(len(starts) - 1), np.diff(starts)) * size - place
    reached = np.searchsorted(distinct, heights, "right") - 1
    rows = np.searchsorted(keys, branch.astype(np.int64) * size - reached)
    rows = np.where(rows < starts[branch + 1], rows, beyond[branch])
    return np.where(branch < 0, -1, rows).astype(np.int32)


def sum_by_row(
    rows: Array, count: int, weights: Array, fields: Sequence[Array]
) -> tuple[Array, Array]:
    """Weighted sums, rows × fields, and each field's lowest value. Row -1 adds to no sum."""
    if available():
        return kernels.sum_by_row(rows, count, weights, fields)
    bins = rows.astype(np.intp) + 1
    sums = np.column_stack([np.bincount(bins, field * weights, count + 1)[1:] for field in fields])
    return sums, np.array([field.min() for field in fields], float)
