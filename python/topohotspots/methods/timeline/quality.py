"""How well an order keeps what the map shows."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ...core.events.locations import Locations
from ...core.support import Array
from ...core.support.lazy import spatial

SAMPLE = 400
SCORES = ("m1", "m2", "metric_stress", "non_metric_stress")
BEST_FIT, LARGEST = SCALES = "Best Fit", "Largest Distance"
_MOST_RANKS = 2**22


class OrderScorer:
    """Scores orders of one set of places, all of which have a position.

    Of two places that are equally far, the earlier ranks first: in the input on the map, and in
    the order along it.
    """

    def __init__(self, locations: Locations, k: int) -> None:
        count = len(locations)
        self._locations, self.k = locations, min(k, (count - 1) // 2)
        most = int(np.clip(_MOST_RANKS // max(count, 1), 50, SAMPLE))
        self.rows = np.sort(np.random.RandomState(0).permutation(count)[:most])

    @cached_property
    def _ranks(self) -> tuple[Array, Array]:
        """From each sampled place: the k nearest, and every place's rank."""
        points = self._locations.points
        gaps = spatial.distance.cdist(points[self.rows], points)
        gaps = np.round(gaps / (gaps.max() or 1), 11)  # On a grid, rounding must break no tie.
        sample = np.arange(len(self.rows))
        gaps[sample, self.rows] = -1
        nearest, rank = np.argsort(gaps, axis=1, kind="stable"), np.empty(gaps.shape, np.int32)
        rank[sample[:, None], nearest] = np.arange(len(points))
        return nearest[:, 1 : self.k + 1], rank

    def neighbourhoods(self, order: Array) -> tuple[float, float]:
        """Trustworthiness and continuity, of Venna and Kaski."""
        count, k = len(order), self.k
        if k < 1:
            return math.nan, math.nan
        (nearest, rank), position = self._ranks, np.argsort(order)
        slot = position[self.rows, None]
        window = np.clip(slot - (k + 1) // 2, 0, count - k - 1) + np.arange(k + 1)
        intruders = np.take_along_axis(rank, order[window], axis=1)
        apart = position[nearest] - slot
        gap = np.abs(apart)
        along = np.minimum(gap, slot) + np.minimum(gap - (apart < 0), count - 1 - slot)
        scale = 2 / (len(slot) * k * (2 * count - 3 * k - 1))
        m1, m2 = (1 - scale * np.maximum(r - k, 0).sum(dtype=float) for r in (intruders, along))
        return float(m1), float(m2)

    def scores(self, order: Array, scale: str = BEST_FIT) -> dict[str, float]:
        true = self._locations.take(self.rows).pairwise()
        along = spatial.distance.pdist(np.argsort(order)[self.rows, None])
        stress = [math.nan, math.nan]
        if true.any():
            fit = (true @ along) / (true @ true) if scale == BEST_FIT else along.max() / true.max()
            scaled = true * fit
            rising = along[np.lexsort((along, np.round(true / true.max(), 11)))]
            residuals = along - scaled, rising - _isotonic(rising)
            stress = [math.sqrt(error @ error / (along @ along)) for error in residuals]
        return dict(zip(SCORES, (*self.neighbourhoods(order), *stress)))


def _isotonic(values: Array) -> Array:
    """The nearest rising sequence: pool all runs that fall, until none does."""
    sums, sizes = values.astype(float), np.ones(len(values), np.int64)
    while len(starts := np.flatnonzero(np.diff(sums / sizes, prepend=-np.inf) > 0)) < len(sums):
        sums, sizes = np.add.reduceat(sums, starts), np.add.reduceat(sizes, starts)
    return np.repeat(sums / sizes, sizes)
