"""The exact sum of kernels on a 3D grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.grids.domain import Image
from ....core.support import Array
from ....native import available
from ....native.density import add_volume
from ..kernels import SPATIAL

_VALUES_AT_ONCE = 2**21


class SolidKernel(NamedTuple):
    """What differs from the plane's kernel of the same profile, at bandwidth 1."""

    height: float
    """At which it integrates to 1."""
    deviation: float


SOLID = {
    "Epanechnikov": SolidKernel(27 / 64, 5**-0.5),
    "Radial Epanechnikov": SolidKernel(15 / 8 / math.pi, 7**-0.5),
    "Linear": SolidKernel(3 / math.pi, (2 / 15) ** 0.5),
    "Quartic": SolidKernel(105 / 32 / math.pi, 1 / 3),
    "Uniform": SolidKernel(3 / 4 / math.pi, 5**-0.5),
    "Gaussian": SolidKernel((2 * math.pi) ** -1.5, 1.0),
}


class VolumeSum(NamedTuple):
    """Along a periodic axis, the bandwidth is at most half of the period."""

    grid: Image
    periodic: Sequence[bool]
    kernel: str
    bandwidth: float

    @property
    def height(self) -> float:
        """What a particle of weight 1 gives at its own place."""
        return SOLID[self.kernel].height / self.bandwidth**3

    def add(
        self,
        places: Sequence[Array],
        weight: Array | None,
        scale: float,
        out: Array,
        first: int = 0,
    ) -> None:
        """Add ``scale`` times the particles' weight per volume to ``out``, z × y × x.

        It holds the layers from ``first`` on.
        """
        if available():
            grid = self.grid.origin, self.grid.spacing, self.periodic
            kernel = self.kernel, self.bandwidth, SPATIAL[self.kernel].reach
            add_volume(
                places, weight, grid, kernel, scale * self.height, out, (first, self.grid.shape[0])
            )
        else:
            sums = self._sums(places, weight, first, len(out))
            out += (sums * (scale * self.height)).reshape(out.shape)

    def _sums(
        self, places: Sequence[Array], weight: Array | None, first: int, layers: int
    ) -> Array:
        """In the order of z, so that each batch touches only a few layers."""
        (_, rows, columns), order = self.grid.shape, np.argsort(places[2])
        sums = np.zeros(layers * rows * columns)
        at_once = max(_VALUES_AT_ONCE // math.prod(map(self._span, range(3))), 1)
        for start in range(0, len(order), at_once):
            some = order[start : start + at_once]
            (i, x), (j, y), (k, z) = (self._line(a, places[a][some]) for a in range(3))
            x, y, z = x[:, None, None, :], y[:, None, :, None], z[:, :, None, None]
            each = 1.0 if weight is None else weight[some, None, None, None]
            if SPATIAL[self.kernel].separable:
                values = each * z * y * x
            else:
                values = each * self._profile(z + y + x)
            if layers < self.grid.shape[0]:
                values = values * ((k >= first) & (k < first + layers))[:, :, None, None]
                k = (k - first).clip(0, layers - 1)
            points = (k[:, :, None, None] * rows + j[:, None, :, None]) * columns
            lowest = points.min()
            part = np.bincount((points - lowest + i[:, None, None, :]).ravel(), values.ravel())
            sums[lowest : lowest + len(part)] += part
        return sums

    def reach(self, axis: int) -> float:
        """In steps of the grid."""
        return float(self.bandwidth * SPATIAL[self.kernel].reach / self.grid.spacing[axis])

    def _span(self, axis: int) -> int:
        return min(math.ceil(2 * self.reach(axis)), self.grid.shape[2 - axis])

    def _line(self, axis: int, coordinates: Array) -> tuple[Array, Array]:
        """The points that each particle reaches, and its factors or squared distances there."""
        count, step = self.grid.shape[2 - axis], self.grid.spacing[axis]
        at = (coordinates.astype(float)[:, None] - self.grid.origin[axis]) / step
        reach, span, periodic = self.reach(axis), self._span(axis), self.periodic[axis]
        at = at % count if periodic else at
        first = np.floor(at - reach) + 1
        points = (first if periodic else first.clip(0, count - span)) + np.arange(span)
        offsets, inverse = points - at, step / self.bandwidth
        if SPATIAL[self.kernel].separable:
            # A Gaussian may go round a periodic axis more than once.
            turns = range(math.ceil(2 * reach / count) if periodic else 1)
            values = sum(self._profile(((offsets + n * count) * inverse) ** 2) for n in turns)
        else:
            values = (offsets * inverse) ** 2
        return points.astype(np.int64) % count, np.asarray(values)

    def _profile(self, square: Array) -> Array:
        kernel = SPATIAL[self.kernel]
        heights = kernel.profile(square) / kernel.profile(np.zeros(1))
        return np.where(square < kernel.reach**2, heights, 0.0)
