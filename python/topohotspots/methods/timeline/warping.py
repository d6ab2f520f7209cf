"""Dynamic time warping between all pairs of series."""

from __future__ import annotations

import numpy as np

from ...core.support import Array
from ...core.support.progress import batches
from ...native import available
from ...native import warping as kernels

_VALUES_AT_ONCE = 2**16


def warping_distances(series: Array) -> Array:
    """The root of the least sum of squares along a warping path, for pairs as SciPy lists them."""
    if available():
        return kernels.warping_distances(series)
    (first, second), steps = np.triu_indices(len(series), 1), series.shape[1]
    squares = np.empty(len(first))
    for part in batches("Warping series", len(first), _VALUES_AT_ONCE // steps):
        one, other = series[first[part]].T, series[second[part]].T[::-1]
        # Along a diagonal, no cell depends on another.
        older, old, new = np.full((3, steps + 1, one.shape[1]), np.inf)
        older[0] = 0
        for diagonal in range(2 * steps - 1):
            low, high = max(diagonal - steps + 1, 0), min(diagonal, steps - 1) + 1
            facing = other[steps - 1 - diagonal + low :][: high - low]
            least = np.minimum(np.minimum(older[low:high], old[low:high]), old[low + 1 : high + 1])
            new[low + 1 : high + 1] = least + np.square(one[low:high] - facing)
            older[0] = np.inf
            older, old, new = old, new, older
        squares[part] = old[steps]
    return np.sqrt(squares)
