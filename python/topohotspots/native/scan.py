"""The space-time permutation scan."""

from __future__ import annotations

from typing import Any

import numpy as np

from .library import Array, call, need, typed
from .threads import thread_count


def _problem(
    starts: Array,
    members: Array,
    step: Array,
    before: Array,
    longest: int,
    prospective: bool,
    ladder: Array,
) -> list[Any]:
    need(before.ndim == 2 and len(starts) >= 1)
    discs = typed(starts, np.int64), len(starts) - 1, typed(members, np.int32), len(members)
    times = typed(step, np.int32), len(step), typed(before, np.float64), len(before) - 1
    rule = before.shape[1], int(longest), int(prospective), typed(ladder, np.int64), len(ladder)
    return [*discs, *times, *rule]


def permuted_maxima(*arguments: Any) -> Array:
    """After the problem come the seed, the first replicate, and the end of the replicates."""
    *problem, seed, first, end = arguments
    maxima = np.empty(end - first)
    call("permuted_maxima", *_problem(*problem), seed, first, end, maxima, thread_count())
    return maxima


def best_windows(*arguments: Any) -> tuple[Array, Array, Array]:
    """After the problem comes the score that a window must pass."""
    *problem, floor = arguments
    count = len(problem[1])
    score, first, last = np.zeros(count), np.zeros(count, np.int32), np.zeros(count, np.int32)
    call("best_windows", *_problem(*problem), float(floor), score, first, last, thread_count())
    return score, first, last
