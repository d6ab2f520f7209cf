"""Pieces of a grid that touches itself: a box that repeats, or a grid on the sphere."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from ...parallel.communicator import Communicator
from ...support import Array
from ..domain import Domain
from ..periodic import periodic_masses, repeating
from ..runs import Runs
from ..seams import Seams
from ..sphere.domains import SphereGrid
from .junctions import Junctions
from .patchwork import end_to_end
from .pieces import GridPieces
from .tiling import Tiling


class _Wrapped(GridPieces):
    """Parts are numbered by their first vertex in the whole. Places are never indices."""

    def _order_keys(self, runs: Runs, first: Array) -> Array:
        return self.tiling.numbers(first)[:, None]

    @cached_property
    def weights(self) -> Array:
        ends = zip(self.starts, self.starts[1:])
        return end_to_end([self.masses(np.arange(*piece))[1] for piece in ends], float)


class PeriodicPieces(_Wrapped):
    """What a `PeriodicGrid` is to a grid."""

    def __init__(self, grid: GridPieces, axes: Collection[str]) -> None:
        shape = grid.tiling.shape.tolist()
        self.space, wraps = repeating(shape, grid.points_numbered, axes)
        super().__init__(grid.domains, grid.comm, grid.tiling, None, grid.flips, wraps)
        self.unwrapped, self.seams = grid, Seams(tuple(shape), wraps)
        self._bounds, self._halved = grid.bounds, () if grid.tiling.on_cells else tuple(wraps)

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        index, shape = self.tiling.index(vertices), self.tiling.shape.tolist()
        return periodic_masses(self.unwrapped, vertices, index, shape, self._halved)

    def points(self, vertices: Array) -> Array:
        return self.unwrapped.points(vertices)

    def nearest(self, places: Array) -> Array:
        return self.unwrapped.nearest(self.space.within(places))


class SpherePieces(_Wrapped):
    """Every rank knows the ``whole`` grid's rows, columns and layers."""

    def __init__(
        self, domains: Sequence[Domain], comm: Communicator, tiling: Tiling, whole: SphereGrid
    ) -> None:
        super().__init__(domains, comm, tiling, None, whole.flips)
        self.space, self.radius, self.seams = whole.space, whole.radius, whole.seams
        self._whole, self._bounds, self.dimension = whole, whole.bounds, whole.dimension
        if whole.seams:
            groups = [whole.seams.touching.ravel(), *whole.seams.poles]
            sizes = [2] * len(whole.seams.touching) + [len(pole) for pole in groups[1:]]
            vertices, rows = tiling.copies(np.concatenate(groups))
            keys = tiling.shape.prod() + np.repeat(np.arange(len(sizes)), sizes)[rows]
            self.touching = Junctions.joined([self.touching, (vertices, keys)])

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        shares = self.tiling.shares(vertices, self.tiling.index(vertices))
        places, weights = self._whole.masses(self.tiling.numbers(vertices))
        return places, weights * shares

    def points(self, vertices: Array) -> Array:
        return self._whole.points(self.tiling.numbers(vertices))

    def nearest(self, places: Array) -> Array:
        return self._first_copies(self._whole.nearest(places))

    def in_degrees(self) -> tuple[Array, Array, Array] | None:
        return self._whole.in_degrees()

    def shown_at(self, stacks: Array) -> Array:
        return self.tiling.find(stacks.ravel()).reshape(stacks.shape)
