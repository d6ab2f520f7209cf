"""A planar grid that repeats along some of its axes, as the box of a simulation does."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from ..geo.space import Space
from ..support import Array, TopoHotspotsError
from .domain import Domain, Grid
from .seams import Seams


class PeriodicGrid(Grid):
    """The first vertex of a row follows the last, one spacing further on."""

    def __init__(self, grid: Domain, axes: Collection[str], on_cells: bool) -> None:
        if not isinstance(grid, Grid):
            raise TopoHotspotsError(
                "Only an image or a grid can be periodic. Apply Resample To Image first."
            )
        self.unwrapped, self.shape, self.dimension = grid, grid.shape, grid.dimension
        self.flips, weights = grid.flips, grid.weights.reshape(grid.shape).copy()
        periods, starts, wraps = np.zeros(3), np.zeros(3), {}
        for axis in sorted(map("xyz".index, axes)):
            count, stride = grid.shape[2 - axis], math.prod(grid.shape[3 - axis :])
            line = grid.points(np.arange(count) * stride)
            if count < 2 or not np.ptp(line[:, axis]) > 0.999 * np.ptp(line, axis=0).sum():
                raise TopoHotspotsError(
                    f"The field has no straight rows along {'xyz'[axis]}, so it cannot be periodic "
                    "there. Name other axes."
                )
            gap = np.abs(np.diff(line[:, axis]))[[0, -1]].mean()
            periods[axis], starts[axis] = np.ptp(line[:, axis]) + gap, line[:, axis].min() - gap / 2
            wraps[2 - axis] = 0, count - 1
            np.moveaxis(weights, 2 - axis, 0)[[0, -1]] *= 1 if on_cells else 2
        self._weights, self.seams = weights.ravel(), Seams(grid.shape, wraps)
        self.space = Space(tuple(periods.tolist()), tuple(starts.tolist()))

    @property
    def weights(self) -> Array:
        return self._weights

    @property
    def bounds(self) -> Array:
        return self.unwrapped.bounds

    def points(self, vertices: Array) -> Array:
        return self.unwrapped.points(vertices)

    def nearest(self, places: Array) -> Array:
        return self.unwrapped.nearest(self.space.within(places))
