"""Weighted sums of spatial kernels on a grid."""

from __future__ import annotations

import numpy as np

from ...core.support import Array
from .kernels import SpatialKernel

_BATCH_VALUES = 1 << 19


class SpatialSum:
    """Adds up kernels at events' exact positions, leaving out the 1 / bandwidth² factor."""

    def __init__(self, x: Array, y: Array, kernel: SpatialKernel) -> None:
        self._axes, self._kernel, self.size = (x, y), kernel, len(x) * len(y)

    def __call__(self, places: Array, weights: Array, marks: Array | None = None) -> Array:
        """One field for each row of ``weights``. ``places`` holds x, y and the bandwidth.

        With ``marks``, a last field sums those over the events that reach each grid point.
        """
        fields = np.zeros((len(weights) + (marks is not None), self.size))
        order, start = np.argsort(-places[:, 2], kind="stable"), 0
        while start < len(order):
            if self._kernel.separable:
                add, cost = self._add_products, max(map(len, self._axes))
            else:
                widest = places[order[start], 2]
                add, cost = self._add_stamps, self._width(0, widest) * self._width(1, widest)
            part = order[start : start + max(_BATCH_VALUES // cost, self.size // cost, 1)]
            add(fields, places[part], weights[:, part], None if marks is None else marks[part])
            start += len(part)
        return fields

    def _add_products(
        self, fields: Array, places: Array, weights: Array, marks: Array | None
    ) -> None:
        factors, reached = [], []
        for axis, place in zip(self._axes, places.T):
            square = np.square((axis - place[:, None]) / places[:, 2:])
            reached.append(square < self._kernel.reach**2)
            factors.append(self._kernel.profile(square) * reached[-1])
        for field, weight in zip(fields, weights):
            field += ((factors[1].T * weight) @ factors[0]).ravel()
        if marks is not None:
            fields[-1] += ((reached[1].T * marks) @ reached[0].astype(float)).ravel()

    def _width(self, index: int, bandwidth: float) -> int:
        axis = self._axes[index]
        return int(min(2 * bandwidth / (axis[1] - axis[0]) + 2, len(axis)))

    def _window(self, index: int, places: Array) -> tuple[Array, Array]:
        """The grid lines around each event, and its squared distance from them."""
        axis, place, bandwidth = self._axes[index], places[:, index], places[:, 2]
        width = self._width(index, bandwidth[0])
        first = np.clip(np.searchsorted(axis, place - bandwidth), 0, len(axis) - width)
        lines = first[:, None] + np.arange(width)
        return lines, np.square((axis[lines] - place[:, None]) / bandwidth[:, None])

    def _add_stamps(
        self, fields: Array, places: Array, weights: Array, marks: Array | None
    ) -> None:
        (columns, across), (rows, along) = self._window(0, places), self._window(1, places)
        square = along[:, :, None] + across[:, None, :]
        reached = square < 1
        values = self._kernel.profile(square) * reached
        vertices = (rows[:, :, None] * len(self._axes[0]) + columns[:, None, :]).ravel()
        for field, weight in zip(fields, weights):
            field += np.bincount(vertices, (values * weight[:, None, None]).ravel(), self.size)
        if marks is not None:
            fields[-1] += np.bincount(vertices, (reached * marks[:, None, None]).ravel(), self.size)
