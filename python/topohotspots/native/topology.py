"""Merge trees, and the passes over all vertices that follow. See the twins in ``core.topology``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .library import Array, call, floats, need, pointers, typed
from .threads import thread_count


def _field_arguments(heights: Array, tie: Array | None) -> tuple[Any, ...]:
    values = floats(heights)
    ties = None if tie is None else typed(tie, np.int32, values.size)
    return values, values.itemsize, ties, values.size


def _indices(length: int, *arrays: Array) -> list[Array]:
    return [typed(array, np.int32, length) for array in arrays]


def _neighbours(shape: Sequence[int] | None, edges: Array) -> tuple[Any, ...]:
    pairs = typed(edges, np.int32)
    return None if shape is None else typed(shape[::-1], np.int64, 3), pairs, pairs.size // 2


def ascend(
    heights: Array, tie: Array | None, shape: Sequence[int] | None, edges: Array, rim: Array
) -> tuple[Array, Array, Array]:
    """On a grid (z, y, x) and along edges: the basins, their ends, and the ways up from the rim."""
    basin, ends, beyond = (np.empty(of.size, np.int32) for of in (heights, heights, rim))
    count, stops = np.zeros(1, np.int64), (typed(rim, np.int32), rim.size, beyond)
    field = *_field_arguments(heights, tie), *_neighbours(shape, edges)
    call("ascend", *field, *stops, basin, ends, count, thread_count())
    return basin, ends[: count[0]].astype(np.int64), beyond


def link(
    heights: Array,
    tie: Array | None,
    shape: Sequence[int] | None,
    edges: Array,
    basin: Array,
    count: int,
) -> Array:
    rows, used = np.empty((count, 3), np.int32), np.zeros(1, np.int64)
    field = *_field_arguments(heights, tie), *_neighbours(shape, edges)
    call("link", *field, *_indices(heights.size, basin), count, rows, used, thread_count())
    return rows[: used[0]]


def pair_up(count: int, vertex: Array, one: Array, other: Array) -> Array:
    out, links = np.empty((3, count), np.int64), len(vertex)
    call("pair_up", count, typed(vertex, np.int64), *_indices(links, one, other), links, out)
    return out


def look_up(table: Array, keys: Array) -> Array:
    values = np.empty(keys.size, np.int32)
    entries = typed(table, np.int32), table.size
    call("look_up", typed(keys, np.int32), keys.size, *entries, values, thread_count())
    return values


def descend(
    heights: Array, tie: Array | None, start: Array, base: Array, base_tie: Array, parent: Array
) -> Array:
    branch, count = np.empty(heights.size, np.int32), len(parent)
    ends = typed(base, np.float64, count), *_indices(count, base_tie, parent)
    tree = *_indices(heights.size, start), *ends, count
    call("descend", *_field_arguments(heights, tie), *tree, branch, thread_count())
    return branch


def paint(
    heights: Array,
    tie: Array | None,
    key: Array,
    ids: Array,
    branch: Array,
    cut: Array,
    least: Array,
) -> Array:
    painted, count = np.empty(heights.size, np.int32), len(ids)
    by_branch = *_indices(count, ids), typed(cut, np.float64, count), *_indices(count, least), count
    by_vertex = _indices(heights.size, key, branch)
    call("paint", *_field_arguments(heights, tie), *by_vertex, *by_branch, painted, thread_count())
    return painted


def find_rows(heights: Array, branch: Array, starts: Array, levels: Array, beyond: Array) -> Array:
    values, rows, count = floats(heights), np.empty(heights.size, np.int32), len(beyond)
    vertices = values, values.itemsize, values.size, *_indices(values.size, branch)
    branches = *_indices(count + 1, starts), *_indices(count, beyond), count
    samples = typed(levels, values.dtype), len(levels)
    call("find_rows", *vertices, *branches, *samples, rows, thread_count())
    return rows


def sum_by_row(
    rows: Array, count: int, weights: Array, fields: Sequence[Array]
) -> tuple[Array, Array]:
    single = np.array([field.dtype == np.float32 for field in fields])
    sums, lowest = np.empty((count, len(fields))), np.empty(len(fields))
    if single.any() and not single.all():
        for alike in map(np.flatnonzero, (single, ~single)):
            chosen = [fields[i] for i in alike.tolist()]
            sums[:, alike], lowest[alike] = sum_by_row(rows, count, weights, chosen)
        return sums, lowest
    values = [floats(field, rows.size) for field in fields]
    vertices = typed(rows, np.int32), typed(weights, np.float64, rows.size), rows.size
    columns = pointers(values), 4 if single.any() else 8, len(values)
    call("sum_by_row", *vertices, *columns, count, sums, lowest, thread_count())
    return sums, lowest


def flow(sums: Array, order: Array, into: Array) -> None:
    need(sums.dtype == np.float64)
    call("flow", sums, *sums.shape, *_indices(len(sums), order, into))
