"""Which parcels are eligible: by place, by attribute, and by their median rank."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ...core.support import Array
from ...native import thread_count
from .limits import Limit
from .parcels import Parcels

_BLOCK = 2**14


@dataclass(frozen=True, eq=False)
class Screened:
    searched: Array
    ranges: Sequence[Limit]
    rank: Array
    """NaN for a parcel that was not ranked."""
    eligible: Array
    lacking: Array
    """In the search area, but without a value that is needed."""


def _ranks(values: Array, out: Array) -> None:
    """Equal values share the best of their ranks."""
    order = np.argsort(values)
    rising, rank = values[order], np.arange(1, len(values) + 1, dtype=np.int32)
    if (tied := rising[1:] == rising[:-1]).any():
        rank[1:] *= ~tied
        np.maximum.accumulate(rank, out=rank)
    out[order] = rank


def median_ranks(columns: Sequence[Array]) -> Array:
    """Low values rank first."""
    count = len(columns[0])
    ranks, median = np.empty((len(columns), count), np.int32), np.empty(count)

    def middle(start: int) -> None:
        block = np.sort(ranks[:, start : start + _BLOCK].T.copy(), axis=1)
        lower, upper = block[:, (len(columns) - 1) // 2], block[:, len(columns) // 2]
        median[start : start + _BLOCK] = lower / 2 + upper / 2

    with ThreadPoolExecutor(thread_count()) as pool:
        list(pool.map(_ranks, columns, ranks))
        list(pool.map(middle, range(0, count, _BLOCK)))
    return median


def screen(
    parcels: Parcels,
    searched: Array,
    ranges: Sequence[Limit],
    directions: Mapping[str, int],
    rank_range: tuple[float, float],
) -> Screened:
    """``directions`` is 1 where low values are better, and -1 where high ones are."""
    values, lacking = parcels.attributes, np.zeros(len(parcels), bool)
    for name in {*directions, *(limit.name for limit in ranges)}:
        lacking |= np.isnan(values[name])
    passed = searched & ~lacking
    for limit in ranges:
        passed &= limit.holds(values[limit.name])
    rank = np.full(len(parcels), np.nan)
    if directions:
        rows = slice(None) if passed.all() else np.flatnonzero(passed)
        rank[rows] = median_ranks(
            [values[n][rows] if way > 0 else -values[n][rows] for n, way in directions.items()]
        )
        passed = (rank >= rank_range[0]) & (rank <= rank_range[1])
    return Screened(searched, ranges, rank, passed, lacking & searched)
