"""Positions along Hilbert's and Morton's curves.

Cut as finely as this, a curve visits places as it does the leaves of their adaptive quadtree.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ...core.events.locations import Locations
from ...core.support.arrays import Array, run_starts

_BITS, _AT_ONCE = 28, 4


@cache
def _table(hilbert: bool) -> tuple[Array, Array]:
    """For each way that a square is turned, and four more bits of x and y: digits, and the turn."""
    flip, swap, x, y = np.indices((2, 2, 2**_AT_ONCE, 2**_AT_ONCE)).reshape(4, -1)
    digits = np.zeros_like(x)
    for bit in reversed(range(_AT_ONCE)):
        east, north = (x >> bit & 1) ^ flip, (y >> bit & 1) ^ flip
        east, north = np.where(swap, north, east), np.where(swap, east, north)
        digits = 4 * digits + (3 * east ^ north if hilbert else 2 * north + east)
        if hilbert:
            flip, swap = flip ^ (east & ~north), swap ^ (north == 0)
    return digits, 2 * flip + swap


def curve_keys(locations: Locations, group: Array, hilbert: bool) -> Array:
    """Each group has a curve of its own, over its bounding box. Unplaced places come last."""
    order = np.argsort(group, kind="stable")
    starts = run_starts(group[order])
    dense = np.empty(len(group), np.int64)
    dense[order] = np.repeat(np.arange(len(starts)), np.diff(np.r_[starts, len(group)]))
    axes = np.array(locations.flat(dense, len(starts)))
    low, high = (end.reduceat(axes[:, order], starts, axis=1) for end in (np.fmin, np.fmax))
    # A box is stretched to a square, but at most twofold, or near and far would get mixed up.
    side = np.fmax(np.fmax(high - low, (high - low).max(axis=0) / 2), 1e-300)
    x, y = np.nan_to_num((axes - low[:, dense]) / side[:, dense] * (2**_BITS - 1)).astype(np.int64)
    (digits, turns), mask = _table(hilbert), 2**_AT_ONCE - 1
    key, turn = np.zeros((2, len(group)), np.int64)
    for shift in range(_BITS - _AT_ONCE, -1, -_AT_ONCE):
        index = (turn << _AT_ONCE | x >> shift & mask) << _AT_ONCE | y >> shift & mask
        key, turn = key << 2 * _AT_ONCE | digits[index], turns[index]
    return np.where(locations.known, key, 4**_BITS)
