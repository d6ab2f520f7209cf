"""Pieces of a mesh on the sphere."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...geo.space import Sphere, in_degrees, on_sphere
from ...parallel.communicator import Communicator
from ...parallel.directory import Directory
from ...support.arrays import Array, best_of_each
from ...support.lazy import spatial
from ..runs import Runs
from ..sphere.domains import NUDGE, REACH, SphereMesh, even_degrees
from .junctions import Junctions
from .patchwork import end_to_end
from .pieces import Pieces

_SAMPLE = 2**14


class SphereMeshPieces(Pieces):
    """Parts are numbered by their lowest id."""

    space = Sphere()

    def __init__(
        self,
        meshes: Sequence[SphereMesh],
        comm: Communicator,
        junctions: Junctions,
        on_cells: bool,
        ids: Array | None,
    ) -> None:
        super().__init__(meshes, comm, junctions, on_cells, ids)
        self._meshes = meshes

    def _order_keys(self, runs: Runs, first: Array) -> Array:
        ids = self.precedence(runs.vertices() % max(len(self), 1))
        return ids[best_of_each(np.repeat(runs.part, runs.length), -ids)][:, None]

    @cached_property
    def _vectors(self) -> Array:
        return on_sphere(*self.points(np.arange(len(self))).T[:2])

    @cached_property
    def _reach(self) -> Array:
        """A vertex at a border has neighbours in other pieces too."""
        reach, comm = end_to_end([mesh.reach for mesh in self._meshes], float).copy(), self.comm
        rim = self.touching.vertex
        pairs = self.touching.pairs(rim + self._before, comm)
        ends = Directory.of(comm, rim + self._before, self._vectors[rim]).ask(pairs.ravel())
        lengths = np.repeat(REACH * np.linalg.norm(ends[::2] - ends[1::2], axis=1), 2)
        both = Junctions(np.r_[0 * pairs.ravel(), rim], np.r_[pairs.ravel(), rim + self._before])
        reach[rim] = -both.least(-np.r_[lengths, reach[rim]], comm)[len(lengths) :]
        reach[self.shared.vertex] = -self.shared.least(-reach[self.shared.vertex], comm)
        return reach

    def nearest(self, places: Array) -> Array:
        return self._at(on_sphere(*places.T[:2]))

    def _at(self, vectors: Array) -> Array:
        reach = np.r_[self._reach, 0]
        furthest = 1.001 * max(self.comm.all(reach.max()))
        distance, vertex = np.full(len(vectors), np.inf), np.full(len(vectors), -1)
        if len(self):
            tree = spatial.cKDTree(self._vectors, balanced_tree=False)
            distance, vertex = tree.query(vectors + NUDGE, distance_upper_bound=furthest)
        return self._closest(distance, np.where(distance <= reach[vertex], vertex, -1))

    def in_degrees(self) -> tuple[Array, Array, Array]:
        """All ranks take part the first time. The vertices of all ranks are numbered in turn."""
        return self._raster

    @cached_property
    def _raster(self) -> tuple[Array, Array, Array]:
        reach = self.comm.sample(np.delete(self._reach, self.repeats), _SAMPLE)
        places = np.column_stack(in_degrees(self._vectors))
        # The outermost vertices within each degree of longitude tell the extent and the gaps.
        degree = np.floor(places[:, 0])
        rows = [best_of_each(degree, way * along) for along in places.T for way in (1, -1)]
        longitude, latitude = self.comm.joined(places[np.concatenate(rows)]).T
        x, y = even_degrees(longitude, latitude, reach)
        vertices = self._at(on_sphere(x, y[:, None]).reshape(-1, 3))
        numbers = -self.comm.least(np.where(vertices < 0, 1, -vertices - self._before))
        return x, y, numbers.reshape(1, len(y), len(x))

    def shown_at(self, stacks: Array) -> Array:
        vertices = stacks - self._before
        return np.where((vertices >= 0) & (vertices < len(self)), vertices, -1)
