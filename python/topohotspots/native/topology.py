"""Merge trees, and the passes over all vertices that follow. See the twins in ``core.topology``."""

from __future__ import annotations

import ctypes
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


def sweep(
    heights: Array, tie: Array | None, shape: Sequence[int] | None, edges: Array | None
) -> tuple[Array, ...]:
    """Basin, maximum, saddle, parent and across, on a grid (z, y, x) and along edges."""
    basin = np.empty(heights.size, np.int32)
    count = np.zeros(1, np.int64)
    handle = ctypes.c_void_p()
    grid = None if shape is None else typed(shape[::-1], np.int64, 3)
    pairs = typed(() if edges is None else edges, np.int32)
    results = basin, count, ctypes.byref(handle)
    domain = grid, pairs, pairs.size // 2
    call("sweep", *_field_arguments(heights, tie), *domain, *results, thread_count())
    columns = None
    try:
        columns = np.empty((4, count[0]), np.int64)
    finally:
        call("take_pairs", handle, columns)
    return basin, *columns


def look_up(table: Array, keys: Array) -> Array:
    values = np.empty(keys.size, np.int32)
    entries = typed(table, np.int32), table.size
    call("look_up", typed(keys, np.int32), keys.size, *entries, values, thread_count())
    return values


def descend(heights: Array, tie: Array | None, start: Array, saddle: Array, parent: Array) -> Array:
    branch = np.empty(heights.size, np.int32)
    tree = *_indices(heights.size, start), *_indices(len(parent), saddle, parent), len(parent)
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
