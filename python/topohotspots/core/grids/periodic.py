"""A planar grid that repeats along some of its axes, as the box of a simulation does."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from functools import cached_property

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
        self.space, wraps = repeating(grid.shape, grid.points, axes)
        self.flips, self.seams = grid.flips, Seams(grid.shape, wraps)
        self._halved = () if on_cells else tuple(wraps)

    @cached_property
    def weights(self) -> Array:
        weights = self.unwrapped.weights.reshape(self.shape).copy()
        for axis in self._halved:
            np.moveaxis(weights, axis, 0)[[0, -1]] *= 2
        return weights.ravel()

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        index = np.unravel_index(vertices, self.shape)
        return periodic_masses(self.unwrapped, vertices, index, self.shape, self._halved)

    @property
    def bounds(self) -> Array:
        return self.unwrapped.bounds

    def points(self, vertices: Array) -> Array:
        return self.unwrapped.points(vertices)

    def nearest(self, places: Array) -> Array:
        return self.unwrapped.nearest(self.space.within(places))


def repeating(
    shape: Sequence[int], points: Callable[[Array], Array], axes: Collection[str]
) -> tuple[Space, dict[int, tuple[int, int]]]:
    """The space of a grid whose vertices lie at ``points``, and the wraps of its `Seams`."""
    periods, starts, wraps = np.zeros(3), np.zeros(3), {}
    for axis in sorted(map("xyz".index, axes)):
        count, stride = shape[2 - axis], math.prod(shape[3 - axis :])
        line = points(np.arange(count) * stride)
        if count < 2 or not np.ptp(line[:, axis]) > 0.999 * np.ptp(line, axis=0).sum():
            raise TopoHotspotsError(
                f"The field has no straight rows along {'xyz'[axis]}, so it cannot be periodic "
                "there. Name other axes."
            )
        gap = np.abs(np.diff(line[:, axis]))[[0, -1]].mean()
        periods[axis], starts[axis] = np.ptp(line[:, axis]) + gap, line[:, axis].min() - gap / 2
        wraps[2 - axis] = 0, count - 1
    return Space(tuple(periods.tolist()), tuple(starts.tolist())), wraps


def periodic_masses(
    grid: Domain,
    vertices: Array,
    index: Sequence[Array],
    shape: Sequence[int],
    halved: Sequence[int],
) -> tuple[Array, Array]:
    """At the ends of the ``halved`` axes, a vertex gets back the half that lies across the seam."""
    places, weights = grid.masses(vertices)
    if grid.lattice:
        places, weights = grid.lattice.at_index(places), weights * grid.lattice.cell_size
    for axis in halved:
        weights = weights * (1 + ((index[axis] == 0) | (index[axis] == shape[axis] - 1)))
    return places, weights
