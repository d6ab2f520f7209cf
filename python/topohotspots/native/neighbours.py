"""Sums over the neighbours of each place."""

from __future__ import annotations

import numpy as np

from .library import Array, call, typed
from .threads import thread_count


def sums_within(places: Array, values: Array, radius: float) -> Array:
    """``places`` is n × 3 and ``values`` n × 4. A place is its own neighbour."""
    count, sums = len(places), np.empty((len(places), 4))
    given = typed(places, np.float64, 3 * count), typed(values, np.float64, 4 * count)
    call("sums_within", *given, count, float(radius), sums, thread_count())
    return sums
