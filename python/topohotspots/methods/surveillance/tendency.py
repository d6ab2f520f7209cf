"""Which temporal tendencies are more than chance."""

from __future__ import annotations

import math
from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from ...core.support import Array

_ALPHA, _LEAST_EVENTS = 0.05, 3


def clear_tendencies(count: Array, mean: Array, time: Array) -> Array:
    """1 where a neighbourhood is later than shuffled dates would make it, -1 if earlier, else 0.

    The level is shared out among the neighbourhoods (Bonferroni). Those that overlap are much
    alike, so no more count than twenty for each that would fit without overlap.
    """
    error = time.std() * np.sqrt((1 - count / len(time)) / count)
    bound = NormalDist().inv_cdf(1 - _ALPHA / 2 / min(len(time), 20 * (1 / count).sum()))
    lead = np.nan_to_num(mean - time.mean())
    return np.sign(lead) * ((np.abs(lead) > bound * error) & (error > 0))


def breaks_around(
    middle: float, values: Array, classes: int, breaks_of: Callable[[Array, int], Array]
) -> Array:
    """As many on either side. ``breaks_of`` sorts the distances into so many classes."""
    side = breaks_of(np.abs(values - middle), (classes + 1) // 2)
    return middle + np.r_[-side[::-1], [0.0] * (1 - classes % 2), side]


def least_count(count: Array, time: Array, breaks: Array) -> int:
    """With fewer events, one standard error would carry a mean into the outermost class.

    It is never so high that over a quarter of all events fall short of it by that rule.
    """
    reach = np.ptp(breaks) / 2 if len(breaks) else 0
    needed = min((time.std() / reach) ** 2, np.percentile(count, 25)) if reach else 0
    return max(math.ceil(needed), _LEAST_EVENTS)
