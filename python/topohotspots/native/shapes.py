"""The shapes of parts that are given as runs on a grid of boxes. Axes are in the order x, y, z."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .library import Array, call, pointers, typed


def _runs(start: Array, length: Array, part: Array, count: int) -> tuple[Any, ...]:
    return *(typed(own, np.int64, len(start)) for own in (start, length, part)), len(start), count


def box_rooms(
    start: Array, length: Array, part: Array, count: int, edges: Sequence[Array], direction: Array
) -> Array:
    """For each part: its volume, centre, covariance, and lowest and highest corner."""
    axes, rows = [typed(own, np.float64) for own in edges], np.empty((count, 19))
    shape, turn = typed([own.size - 1 for own in axes], np.int64, 3), typed(direction, float, 9)
    call("box_rooms", *_runs(start, length, part, count), shape, pointers(axes), turn, rows)
    return rows


def box_sites(
    start: Array, length: Array, part: Array, count: int, reach: Sequence[Array]
) -> tuple[Array, Array]:
    """Each part's three sums over inner sites; and the outer sites' parts, numbers and masks.

    ``reach`` is 2 × sites for each axis.
    """
    axes, sums = [typed(own, np.float64) for own in reach], np.empty((count, 3))
    shape = typed([own.size // 2 - 1 for own in axes], np.int64, 3)
    runs, found = _runs(start, length, part, count), np.array([4 * len(start) + 4096], np.int64)
    while True:
        outer = np.empty((found[0], 3), np.int64)
        call("box_sites", *runs, shape, pointers(axes), sums, outer, found)
        if found[0] <= len(outer):
            return sums, outer[: found[0]].T
