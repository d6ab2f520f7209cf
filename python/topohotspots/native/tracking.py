"""Hotspots of successive images. ``block`` is steps × vertices, and ``shape`` is (z, y, x)."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .library import Array, call, floats, need, typed
from .threads import thread_count


def _field(block: Array, shape: Sequence[int]) -> tuple[Array, int, int, Array]:
    values = floats(block, len(block) * math.prod(shape))
    return values, values.itemsize, len(block), typed(shape[::-1], np.int64, 3)


def label_steps(
    block: Array, shape: Sequence[int], halved: Array, spacing: Array, level: float, labels: Array
) -> tuple[Array, Array, Array]:
    """Each step's counts of nodes and links; the nodes' measures; the links, by part.

    ``labels`` holds the parts of the step before, and gets those of the last step.
    """
    need(labels.dtype == np.int32 and labels.size == math.prod(shape))
    counts, handle = np.zeros((len(block), 2), np.int64), ctypes.c_void_p()
    axes = typed(halved, np.int64, 3), typed(spacing, np.float64, 3)
    results = labels, counts, ctypes.byref(handle)
    call("label_steps", *_field(block, shape), *axes, float(level), *results, thread_count())
    nodes = links = None
    try:
        nodes = np.empty((counts[:, 0].sum(), 9))
        links = np.empty((counts[:, 1].sum(), 2), np.int64)
    finally:
        call("take_steps", handle, nodes, links)
    return counts, nodes, links


def find_runs(
    block: Array, shape: Sequence[int], level: float, pairs: Array, poles: Sequence[Array]
) -> tuple[Array, Array]:
    """The runs' three columns, and each step's count of parts.

    Pairs touch, and so do all vertices of a pole.
    """
    counts, handle = np.zeros((len(block), 2), np.int64), ctypes.c_void_p()
    ends = np.cumsum([0, *map(len, poles)], dtype=np.int64)
    joins = typed(pairs, np.int64), len(pairs), typed(np.concatenate([[], *poles]), np.int64)
    results = counts, ctypes.byref(handle), thread_count()
    call("find_runs", *_field(block, shape), float(level), *joins, ends, len(poles), *results)
    columns: Any = [None] * 3
    try:
        columns = np.empty((3, counts[:, 1].sum()), np.int64)
    finally:
        call("take_runs", handle, *columns)
    return columns, counts[:, 0].copy()


def paint_runs(start: Array, length: Array, part: Array, count: int) -> Array:
    parts, columns = np.empty(count, np.int32), (start, length, part)
    call("paint_runs", *(typed(c, np.int64, len(start)) for c in columns), len(start), parts, count)
    return parts


def reduce_runs(values: Array, start: Array, length: Array) -> Array:
    values, out = floats(values), np.empty((4, len(start)))
    runs = typed(start, np.int64), typed(length, np.int64, len(start)), len(start)
    call("reduce_runs", values, values.itemsize, values.size, *runs, out)
    return out


def inherit(starts: Array, links: Array, size: Array, hotspot: Array, next_id: int) -> int:
    need(hotspot.dtype == np.int32)
    counter, pairs = np.array([next_id], np.int64), typed(links, np.int64)
    steps = typed(starts, np.int64), len(starts) - 1
    nodes = typed(size, np.float64, len(hotspot)), hotspot, len(hotspot)
    call("inherit", *steps, pairs, pairs.size // 2, *nodes, counter)
    return int(counter[0])


def row_peaks(block: Array) -> tuple[Array, Array]:
    """Each row's highest value, and a checksum, which costs nothing more in the same pass."""
    values, peaks, checksums = floats(block), np.empty(len(block)), np.empty(len(block), np.uint64)
    rows, width = values.shape
    call("row_peaks", values, values.itemsize, rows, width, peaks, checksums, thread_count())
    return peaks, checksums
