"""Weighted sums of round kernels on a grid of the whole Earth, by great-circle distance."""

from __future__ import annotations

import numpy as np

from ...core.geo.projection import MEAN_RADIUS
from ...core.support.arrays import Array, ranges
from .spatial import SpatialSum

_BATCH_VALUES = 1 << 20
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


class GreatCircleSum(SpatialSum):
    """``x`` and ``y`` are even degrees, and ``x`` goes all the way round."""

    def _integrals(self, width: Array) -> Array:
        """Of the kernel over the sphere, in squared bandwidths. ``width`` is in radians."""
        widths, which = np.unique(width, return_inverse=True)
        reach = np.minimum(self._kernel.reach * widths, np.pi)[:, None]
        angle = reach * (_NODES + 1) / 2
        ring = self._kernel.profile(np.square(angle / widths[:, None])) * np.sin(angle)
        return (np.pi * (ring * reach) @ _WEIGHTS / widths**2)[which]

    def __call__(self, places: Array, weights: Array, marks: Array | None = None) -> Array:
        fields = np.zeros((len(weights) + (marks is not None), self.size))
        (x, y), (east, north) = map(np.radians, self._axes), np.radians(places[:, :2].T)
        width = places[:, 2] / MEAN_RADIUS
        reach = np.minimum(self._kernel.reach * width, np.pi)
        weights = weights / self._integrals(width)
        first = np.searchsorted(y, north - reach)
        rows = np.searchsorted(y, north + reach, "right") - first
        cost = np.cumsum(rows * np.minimum(4 * reach / (x[1] - x[0]) + 2, len(x))) // _BATCH_VALUES
        for batch in np.split(np.arange(len(places)), np.flatnonzero(np.diff(cost)) + 1):
            event, row = np.repeat(batch, rows[batch]), ranges(first[batch], rows[batch])
            # By the haversine formula, the square of half the chord is along + across × sin².
            along = np.square(np.sin((y[row] - north[event]) / 2))
            across = np.cos(y[row]) * np.cos(north[event])
            spare = (np.square(np.sin(reach[event] / 2)) - along) / np.maximum(across, 1e-300)
            half, middle = 2 * np.arcsin(np.sqrt(spare.clip(0, 1))), east[event] - x[0]
            west = np.ceil((middle - half) / (x[1] - x[0])).astype(np.int64)
            counts = np.floor((middle + half) / (x[1] - x[0])).astype(np.int64) + 1 - west
            counts = np.where(spare >= 1, len(x), counts.clip(0, len(x)))
            column = ranges(west, counts) % len(x)
            event, row, along, across = (
                np.repeat(of, counts) for of in (event, row, along, across)
            )
            haversine = along + across * np.square(np.sin((x[column] - east[event]) / 2))
            square = np.square(2 * np.arcsin(np.sqrt(np.minimum(haversine, 1))) / width[event])
            reached, vertex = square < self._kernel.reach**2, row * len(x) + column
            values = self._kernel.profile(square) * reached
            for field, weight in zip(fields, weights):
                field += np.bincount(vertex, values * weight[event], self.size)
            if marks is not None:
                fields[-1] += np.bincount(vertex, reached * marks[event], self.size)
        return fields
