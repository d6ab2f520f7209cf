"""A closed surface around each label of a grid."""

from __future__ import annotations

import numpy as np

from .library import Array, call, floats, need, typed
from .threads import thread_count


def find_shells(ids: Array, values: Array, sign: int, cases: Array) -> tuple[Array, ...]:
    """The labels, their counts of triangles, all points as indices (x, y, z), and all triangles.

    ``ids`` are indexed [z, y, x]. ``cases`` is the table of marching cubes, 256 × 16.
    """
    need(ids.ndim == 3)
    own, found = floats(values, ids.size), np.zeros(4, np.int64)
    grid = typed(ids, np.int32), own, own.itemsize, typed(ids.shape[::-1], np.int64)
    call("find_shells", *grid, sign, typed(cases, np.int8, 256 * 16), thread_count(), found)
    kept, labels, points, triangles = found.tolist()
    try:
        each = np.empty(labels, np.int32), np.empty(labels, np.int64)
        shells = *each, np.empty((points, 3)), np.empty((triangles, 3), np.int64)
    except MemoryError:
        call("take_shells", kept, None, None, None, None)
        raise
    call("take_shells", kept, *shells)
    return shells
