"""How many events lie around each event, and when they happened."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.events import Events
from ...core.geo.projection import MEAN_RADIUS
from ...core.geo.space import chord, on_sphere
from ...core.support import Array
from ...core.support.lazy import pd, spatial
from ...core.support.progress import batches
from ...native import available
from ...native import neighbours as kernels

_PAIRS_AT_ONCE = 2**21
_NO_SPREAD = 1e-10
"""Of the square of half the time range. Below it a variance is rounding."""


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    count: Array
    mean: Array | None = None
    variance: Array | None = None
    skew: Array | None = None


def point_density(events: Events, radius: float, grid: float | None, least: int) -> Neighbourhoods:
    """``grid`` first moves events to the nearest node. Fewer than ``least`` give no tendency."""
    x, y, projection = events.x, events.y, events.frame.projection
    if projection:
        x, y = projection.inverse(x, y)
    if grid:
        step = math.degrees(grid / MEAN_RADIUS) if projection else grid
        x, y = np.rint(x / step) * step, np.rint(y / step) * step
        y, radius = y.clip(-90, 90) if projection else y, radius * (1 + 1e-9)
    place, distinct = pd.factorize(x + 1j * y)
    places = np.column_stack([distinct.real, distinct.imag, np.zeros(len(distinct))])
    if projection:
        places, radius = on_sphere(distinct.real, distinct.imag), chord(radius)
    time = np.zeros(len(x)) if events.time is None else events.time
    middle, half = (time.max() + time.min()) / 2, np.ptp(time) / 2 or 1.0
    scaled = (time - middle) / half
    powers = np.ones(len(x)), scaled, scaled * scaled, scaled * scaled * scaled
    moments = np.column_stack([np.bincount(place, power) for power in powers])
    sums = (kernels.sums_within if available() else _sums_within)(places, moments, radius)
    count = np.rint(sums[:, 0]).astype(np.int64)
    if events.time is None:
        return Neighbourhoods(count[place])
    mean, square, cube = np.where(count >= least, sums[:, 1:].T / count, np.nan)
    variance = square - mean * mean
    spread = np.where(variance > _NO_SPREAD, variance, np.nan)
    skew = (cube - 3 * mean * variance - mean**3) / spread**1.5
    variance = np.where(variance <= _NO_SPREAD * 1e-3, 0, variance) * half**2
    return Neighbourhoods(*(a[place] for a in (count, middle + half * mean, variance, skew)))


def _sums_within(places: Array, values: Array, radius: float) -> Array:
    tree, sums = spatial.cKDTree(places), np.empty_like(values)
    some = tree.query_ball_point(places[:: max(len(places) // 500, 1)], radius, return_length=True)
    for part in batches("Counting neighbours", len(places), _PAIRS_AT_ONCE // int(some.max())):
        rows = tree.indices[part]
        batch = spatial.cKDTree(places[rows])
        pairs = batch.sparse_distance_matrix(tree, radius, output_type="ndarray")
        for column, out in zip(values.T, sums.T):
            out[rows] = np.bincount(pairs["i"], column[pairs["j"]], len(rows))
    return sums
