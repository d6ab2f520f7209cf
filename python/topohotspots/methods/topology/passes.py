"""The passes over all vertices once their tree is known: by the native library, or by NumPy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.support import Array
from ...native import available
from ...native import topology as kernels


def descend(
    heights: Array, ties: Array | None, start: Array, base: Array, base_tie: Array, parent: Array
) -> Array:
    """Each vertex's branch: the first on the way down from ``start`` that ends below the vertex."""
    if available():
        return kernels.descend(heights, ties, start, base, base_tie, parent)
    branch = start.copy()
    is_root = parent == np.arange(len(parent))

    def ended(branches: Array, vertices: Array) -> Array:
        height, end = heights[vertices], base[branches]
        tie = vertices if ties is None else ties[vertices]
        below = (height < end) | (height == end) & (tie <= base_tie[branches])
        return ~is_root[branches] & below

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
    heights: Array,
    ties: Array | None,
    key: Array,
    ids: Array,
    branch: Array,
    cut: Array,
    tie: Array,
) -> Array:
    """``ids[key]`` at each vertex that is no lower than its branch's cut and tie, else -1."""
    if available():
        return kernels.paint(heights, ties, key, ids, branch, cut, tie)
    bound = cut[branch]
    inside = heights > bound
    level = np.flatnonzero(heights == bound)
    inside[level] = (level if ties is None else ties[level]) >= tie[branch[level]]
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
    return sums, np.array([field.min(initial=np.inf) for field in fields], float)
