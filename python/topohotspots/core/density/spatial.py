"""Weighted sums of spatial kernels on a grid."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from .kernels import SpatialKernel

_BATCH_VALUES = 1 << 19


class SpatialSum:
    """Adds up kernels at events' exact positions, leaving out the 1 / bandwidth² factor."""

    def __init__(self, x: Array, y: Array, bandwidth: float, kernel: SpatialKernel) -> None:
        self._axes, self._bandwidth, self._kernel = (x, y), bandwidth, kernel
        self.size = len(x) * len(y)

    def __call__(self, x: Array, y: Array, weights: Array, marks: Array | None = None) -> Array:
        """One field for each row of ``weights``.

        With ``marks``, a last field sums those over the events that reach each grid point.
        """
        fields = np.zeros((len(weights) + (marks is not None), self.size))
        if self._kernel.separable:
            add, cost = self._add_products, max(map(len, self._axes))
        else:
            add, cost = self._add_stamps, self._width(0) * self._width(1)
        batch = max(_BATCH_VALUES // cost, self.size // cost, 1)
        for start in range(0, len(x), batch):
            part = slice(start, start + batch)
            add(fields, x[part], y[part], weights[:, part], None if marks is None else marks[part])
        return fields

    def _add_products(
        self, fields: Array, x: Array, y: Array, weights: Array, marks: Array | None
    ) -> None:
        factors, reached = [], []
        for axis, place in zip(self._axes, (x, y)):
            square = np.square((axis - place[:, None]) / self._bandwidth)
            reached.append(square < self._kernel.reach**2)
            factors.append(self._kernel.profile(square) * reached[-1])
        for field, weight in zip(fields, weights):
            field += ((factors[1].T * weight) @ factors[0]).ravel()
        if marks is not None:
            fields[-1] += ((reached[1].T * marks) @ reached[0].astype(float)).ravel()

    def _width(self, index: int) -> int:
        axis = self._axes[index]
        return int(min(2 * self._bandwidth / (axis[1] - axis[0]) + 2, len(axis)))

    def _window(self, index: int, place: Array) -> tuple[Array, Array]:
        """The grid lines around each event, and its squared distance from them."""
        axis, width = self._axes[index], self._width(index)
        first = np.clip(np.searchsorted(axis, place - self._bandwidth), 0, len(axis) - width)
        lines = first[:, None] + np.arange(width)
        return lines, np.square((axis[lines] - place[:, None]) / self._bandwidth)

    def _add_stamps(
        self, fields: Array, x: Array, y: Array, weights: Array, marks: Array | None
    ) -> None:
        (columns, across), (rows, along) = self._window(0, x), self._window(1, y)
        square = along[:, :, None] + across[:, None, :]
        reached = square < 1
        values = self._kernel.profile(square) * reached
        sites = (rows[:, :, None] * len(self._axes[0]) + columns[:, None, :]).ravel()
        for field, weight in zip(fields, weights):
            field += np.bincount(sites, (values * weight[:, None, None]).ravel(), self.size)
        if marks is not None:
            fields[-1] += np.bincount(sites, (reached * marks[:, None, None]).ravel(), self.size)
