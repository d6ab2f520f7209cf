"""Dynamic time warping."""

from __future__ import annotations

import numpy as np

from .library import Array, call, typed
from .threads import thread_count


def warping_distances(series: Array) -> Array:
    count, steps = series.shape
    distances = np.empty(count * (count - 1) // 2)
    call("warping_distances", typed(series, np.float64), count, steps, distances, thread_count())
    return distances
