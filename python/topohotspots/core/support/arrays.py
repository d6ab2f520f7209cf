"""Array types and small grouped operations that several methods share."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def run_starts(keys: Array) -> Array:
    """Where each run of equal keys begins."""
    return (
        np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]]) if len(keys) else np.zeros(0, np.int64)
    )


def stable_order(keys: Array) -> Array:
    """A stable argsort, through NumPy's quick one. That pays if few keys are equal."""
    order = np.argsort(keys)
    equal = np.diff(keys[order]) == 0
    tied = np.flatnonzero(np.r_[equal, False] | np.r_[False, equal]) if len(keys) else order
    order[tied] = order[tied][np.lexsort((order[tied], keys[order[tied]]))]
    return order


def best_of_each(groups: Array, *scores: Array) -> Array:
    """Index of the highest-scoring row of each group, by group.

    Later scores break ties, and then the earlier row wins.
    """
    order = np.lexsort((*(-score for score in reversed(scores)), groups))
    return order[run_starts(groups[order])]


def ranges(starts: Array, counts: Array) -> Array:
    """``arange(start, start + count)`` for every pair, end to end."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def follow(pointers: Array) -> Array:
    """Where each chain of pointers ends; an end points to itself."""
    while True:
        further = pointers[pointers]
        if np.array_equal(further, pointers):
            return further
        pointers = further


def at_least(values: Array, level: float) -> Array:
    """``values >= level``, without rounding the level to the array's type."""
    if values.dtype != np.float32:
        return values >= np.float64(level)
    with np.errstate(over="ignore"):
        bound = np.float32(level)
    return values >= bound if float(bound) >= level else values > bound


def value_range(values: Array) -> tuple[float, float]:
    """The lowest and the highest value, passing over NaN. With no value, both are NaN."""
    if not len(values):
        return math.nan, math.nan
    low, high = float(values.min()), float(values.max())
    if math.isnan(low):  # These are slower.
        low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    return low, high


def round_step(span: float) -> float:
    """The smallest 1, 2 or 5 times a power of ten that covers ``span``."""
    power = 10.0 ** math.floor(math.log10(span))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= span * (1 - 1e-9))


def subtree_sums(parent: Array, values: Array) -> Array:
    """Each node's value plus those of all its descendants; a root is its own parent."""
    count = len(parent)
    jump = np.r_[np.where(parent == np.arange(count), count, parent), count]
    sums = np.r_[values, 0.0]
    while (jump < count).any():
        sums = sums + np.bincount(jump[:-1], sums[:-1], count + 1)
        jump = jump[jump]
    return sums[:-1]
