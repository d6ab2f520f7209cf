"""Hotspots of successive images. ``block`` is steps × vertices, and ``shape`` is (z, y, x)."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence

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


def find_parts(
    block: Array, shape: Sequence[int], level: float, pairs: Array, poles: Sequence[Array]
) -> tuple[Array, Array]:
    """Each step's parts from 1, and their counts. Pairs touch, and so do all vertices of a pole."""
    labels, counts = np.zeros(block.shape, np.int32), np.zeros(len(block), np.int64)
    ends = np.cumsum([0, *map(len, poles)], dtype=np.int64)
    joins = typed(pairs, np.int64), len(pairs), typed(np.concatenate([[], *poles]), np.int64)
    results = labels, counts, thread_count()
    call("find_parts", *_field(block, shape), float(level), *joins, ends, len(poles), *results)
    return labels, counts


def inherit(starts: Array, links: Array, size: Array, hotspot: Array, next_id: int) -> int:
    need(hotspot.dtype == np.int32)
    counter, pairs = np.array([next_id], np.int64), typed(links, np.int64)
    steps = typed(starts, np.int64), len(starts) - 1
    nodes = typed(size, np.float64, len(hotspot)), hotspot, len(hotspot)
    call("inherit", *steps, pairs, pairs.size // 2, *nodes, counter)
    return int(counter[0])


def paint_steps(
    block: Array, shape: Sequence[int], level: float, starts: Array, hotspot: Array
) -> Array:
    ids = np.empty(block.shape, np.int32)
    nodes = typed(starts, np.int64, len(block) + 1), typed(hotspot, np.int32), len(hotspot)
    call("paint_steps", *_field(block, shape), float(level), *nodes, ids, thread_count())
    return ids


def row_peaks(block: Array) -> tuple[Array, Array]:
    """Each row's highest value, and a checksum, which costs nothing more in the same pass."""
    values, peaks, checksums = floats(block), np.empty(len(block)), np.empty(len(block), np.uint64)
    rows, width = values.shape
    call("row_peaks", values, values.itemsize, rows, width, peaks, checksums, thread_count())
    return peaks, checksums
