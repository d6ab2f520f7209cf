"""Gaussian smoothing on a square grid, at a cost that hardly depends on the number of events."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.geo.polygons import Polygons
from ...core.grids.domain import Image
from ...core.support import Array
from ...core.support.lazy import ndimage
from ..density.edges import covered_share

MOST_POINTS_ALONG = 1536
_MARGIN = 3.5


@dataclass(frozen=True, eq=False)
class Lattice:
    """Rasters are rows × columns, and a mass is an amount at each grid point."""

    origin: Array
    cell: float
    shape: tuple[int, int]
    bandwidth: float
    reach: float = 4.5
    """Where the kernel is cut off, in bandwidths."""

    @classmethod
    def over(cls, box: Array, bandwidth: float, cell: float) -> Lattice:
        """``box`` is the lowest and the highest corner of what must be covered."""
        low, size = box[0] - _MARGIN * bandwidth, box[1] - box[0] + 2 * _MARGIN * bandwidth
        cell = max(cell, size.max() / MOST_POINTS_ALONG)
        columns, rows = np.ceil(size / cell).astype(np.int64) + 1
        return cls(low, cell, (int(rows), int(columns)), bandwidth)

    @cached_property
    def domain(self) -> Image:
        return Image((1, *self.shape), np.r_[self.origin, 0], np.array([self.cell, self.cell, 1]))

    def _corners(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The four grid points around each place, and their shares of it."""
        column, across = np.divmod((x - self.origin[0]) / self.cell, 1)
        row, up = np.divmod((y - self.origin[1]) / self.cell, 1)
        first = (row * self.shape[1] + column).astype(np.int64)
        index = first + np.array([[0], [1], [self.shape[1]], [self.shape[1] + 1]])
        left, down = 1 - across, 1 - up
        return index, np.array([left * down, across * down, left * up, across * up])

    def binned(self, x: Array, y: Array, weight: Array | float = 1.0) -> Array:
        index, share = self._corners(x, y)
        mass = np.bincount(index.ravel(), (share * weight).ravel(), len(self.domain))
        return mass.reshape(self.shape)

    def at(self, raster: Array, x: Array, y: Array) -> Array:
        index, share = self._corners(x, y)
        return (raster.ravel()[index] * share).sum(axis=0)

    def nearest(self, x: Array, y: Array) -> Array:
        return self.domain.nearest(np.column_stack([x, y, 0 * x]))

    @property
    def cell_areas(self) -> Array:
        return np.full(self.shape, self.cell**2)

    def _width(self, binned: bool, narrow: float) -> float:
        """In cells. Sharing a place among grid points has spread it a little."""
        return math.sqrt(max((self.bandwidth / self.cell / narrow) ** 2 - binned / 6, 0.04))

    def smooth(self, mass: Array, binned: bool = True, narrow: float = 1.0) -> Array:
        """The mass per unit area."""
        width = self._width(binned, narrow)
        spread = ndimage.gaussian_filter(
            mass, width, output=float, mode="constant", truncate=self.reach
        )
        return spread / self.cell**2

    def covered(self, shapes: Polygons) -> Array:
        """The area of each grid point's cell that lies in the polygons."""
        return covered_share(shapes, self.origin, self.cell, self.shape) * self.cell**2
