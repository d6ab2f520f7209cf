"""Edge correction: a density is divided by its kernel's share of where events could be."""

from __future__ import annotations

import itertools

import numpy as np

from ...core.geo.polygons import Polygons
from ...core.support import Array
from ...core.support.lazy import ndimage
from .kernels import SPATIAL, TEMPORAL
from .plan import Clock, DensityPlan

_SUBCELLS, _MOST_POINTS_ALONG = 4, 1200


def covered_share(shapes: Polygons, origin: Array, cell: float, shape: tuple[int, int]) -> Array:
    """For a grid of points: the share of each one's cell that lies in any of the polygons."""
    rows, columns = (count * _SUBCELLS for count in shape)
    pixels = ((shapes.points - origin) / cell + 0.5) * _SUBCELLS
    _, row, first, count = shapes.moved(*pixels.T).spans()
    seen = (row >= 0) & (row < rows)
    ends = np.zeros((rows, columns + 1), np.int16)
    for column, change in ((first, 1), (first + count, -1)):
        np.add.at(ends, (row[seen], np.clip(column[seen], 0, columns)), change)
    inside = np.cumsum(ends[:, :-1], axis=1, dtype=np.int16) > 0
    return inside.reshape(shape[0], _SUBCELLS, shape[1], _SUBCELLS).sum(axis=(1, 3)) / _SUBCELLS**2


def factors_in_space(plan: DensityPlan, region: Polygons) -> Array:
    """For each grid point; 0 outside the region."""
    kernel = SPATIAL[plan.settings.spatial_kernel]
    reach = kernel.margin * plan.bandwidth
    low = np.array([plan.x[0], plan.y[0]]) - reach
    size = np.array([np.ptp(plan.x), np.ptp(plan.y)]) + 2 * reach
    cell = max(plan.bandwidth * kernel.deviation / 8, size.max() / _MOST_POINTS_ALONG)
    columns, rows = np.ceil(size / cell).astype(np.int64) + 2
    # The kernel's centre is at index 0, and its other half wraps around, as the transform has it.
    up, across = ((np.fft.fftfreq(n) * n * cell / plan.bandwidth) ** 2 for n in (rows, columns))

    def profile(square: Array) -> Array:
        return np.where(square < kernel.reach**2, kernel.profile(square), 0)

    weights = (
        np.outer(profile(up), profile(across))
        if kernel.separable
        else profile(up[:, None] + across)
    )
    cover = covered_share(region, low, cell, (rows, columns))
    share = np.fft.irfft2(np.fft.rfft2(cover) * np.fft.rfft2(weights / weights.sum()), cover.shape)
    x, y = (axis.ravel() for axis in np.meshgrid(plan.x, plan.y))
    at_points = ndimage.map_coordinates(share, [(y - low[1]) / cell, (x - low[0]) / cell], order=1)
    return np.where(region.locate(x, y) >= 0, 1 / np.maximum(at_points, 0.01), 0).astype(np.float32)


def factors_in_time(clock: Clock, first: float, last: float) -> Array:
    """For each step, if events could only happen from ``first`` to ``last``."""
    kernel, share = TEMPORAL[clock.kernel], np.zeros(len(clock.times))
    for piece, ends in zip(kernel.pieces, itertools.pairwise(kernel.breaks)):
        low, high = (np.clip((end - clock.times) / clock.bandwidth, *ends) for end in (first, last))
        share += piece.integ()(high) - piece.integ()(low)
    # Beyond the period, a kernel's last sliver would be blown up into noise.
    return (1 / np.maximum(share, 0.25)).astype(np.float32)
