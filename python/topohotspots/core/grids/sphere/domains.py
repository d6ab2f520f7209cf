"""What all domains on the sphere share."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...geo.space import Sphere, in_degrees, on_sphere
from ...support import Array
from ...support.lazy import spatial
from ..domain import Domain, Grid, Mesh
from ..seams import Seams
from .cells import check_degrees

_MOST_PIXELS = 1440
NUDGE = 1e-10 * np.sqrt([1, 0.5, 0.2])
"""Added to a place, so that of equally near vertices the same one wins, however a mesh is cut."""
REACH = 0.75
"""How far a vertex of a mesh reaches along its longest edge."""


class _OnSphere(Domain):
    """Vertices that know how far their cells reach, as chords of the unit sphere."""

    _vectors: Array
    reach: Array
    _nudge = np.zeros(3)

    @cached_property
    def _tree(self) -> Any:
        return spatial.cKDTree(self._vectors, balanced_tree=False)

    def _column_at(self, longitude: Array, latitude: Array) -> Array:
        places, furthest = on_sphere(longitude, latitude) + self._nudge, float(self.reach.max())
        rows = places.reshape(-1, 3)  # The twin of SciPy's tree takes no other shape.
        distance, vertex = self._tree.query(rows, distance_upper_bound=furthest * 1.001)
        within = distance <= np.r_[self.reach, 0][vertex]
        return np.where(within, vertex, -1).reshape(places.shape[:-1])

    def _resampled(self) -> tuple[Array, Array, Array]:
        x, y = even_degrees(*in_degrees(self._vectors[self._vectors.any(axis=1)]), self.reach)
        return x, y, self._column_at(x, y[:, None])


def even_degrees(longitude: Array, latitude: Array, reach: Array) -> tuple[Array, Array]:
    """The axes of a raster that is about as fine as the vertices lie."""
    cell, east = float(np.degrees(np.median(reach))), np.sort(longitude)
    gaps = np.diff(east, append=east[0] + 360)
    west, span = east[(gaps.argmax() + 1) % len(east)], 360 - gaps.max()
    south, north = np.clip([latitude.min() - cell, latitude.max() + cell], -90, 90)
    if gaps.max() < max(4 * cell, 30):
        west, span = -180, 360
    west -= 360 * (west + span / 2 > 180)
    cell = max(cell / 2, span / _MOST_PIXELS, (north - south) / _MOST_PIXELS)
    x, y = (
        np.linspace(a, a + n, int(n / cell) + 2) for a, n in ((west, span), (south, north - south))
    )
    return x, y


class SphereMesh(Mesh, _OnSphere):
    space, _nudge = Sphere(), NUDGE

    def __init__(self, mesh: Mesh, points: Array, weights: Array) -> None:
        super().__init__(mesh.edges, points, weights, mesh.dimension)
        self._vectors = on_sphere(*points.T[:2])
        lengths = np.linalg.norm(np.subtract(*self._vectors[mesh.edges.T]), axis=1)
        self.reach = np.full(len(points), 1e-12)
        np.maximum.at(self.reach, mesh.edges.ravel(), np.repeat(REACH * lengths, 2))

    def nearest(self, places: Array) -> Array:
        return self._column_at(*places.T[:2])

    def in_degrees(self) -> tuple[Array, Array, Array]:
        x, y, vertices = self._resampled()
        return x, y, vertices[None]


class SphereGrid(Grid, _OnSphere):
    """Layers of rows and columns. ``areas`` is rows × columns, in m²."""

    def __init__(
        self, longitude: Array, latitude: Array, areas: Array, layers: Array, copies: int | None
    ) -> None:
        """``layers`` has z and the thickness of each. ``copies`` is None for a grid that does not
        close, and else how many columns repeat others."""
        check_degrees(longitude, latitude)
        self.shape = (len(layers), len(areas), areas.shape[1])
        self.dimension = 2 + (len(layers) > 1)
        self.longitude, self.latitude = np.broadcast_arrays(longitude, latitude)
        self.areas, self._layers, self._copies = areas, layers, copies
        self.space = Sphere()

    def _seams(self, pairs: Array | None = None, poles: Sequence[int] = ()) -> Seams | None:
        """``pairs`` are those of one layer, and ``poles`` are rows."""
        if self._copies is None:
            return None
        copies, index = self._copies, np.arange(len(self)).reshape(self.shape)
        first, count = copies // 2, self.shape[2] - copies
        joined = [np.column_stack([index[..., :copies].ravel(), index[..., count:].ravel()])]
        joined += [] if pairs is None else [pairs + layer[0, 0] for layer in index]
        rows = [layer[row].copy() for layer in index for row in poles]
        return Seams(self.shape, {2: (first, first + count - 1)}, np.concatenate(joined), rows)

    @cached_property
    def weights(self) -> Array:
        return self._in_units(np.multiply.outer(self._layers[:, 1], self.areas).ravel())

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        layer, column = np.divmod(vertices, self.areas.size)
        weights = self._layers[layer, 1] * self.areas.ravel()[column]
        return self.points(vertices), self._in_units(weights)

    def _in_units(self, weights: Array) -> Array:
        """Multiples of one small unit, so that their sums are exact in any order."""
        unit = 2.0 ** (np.frexp(self._layers[:, 1].sum() * self.areas.sum())[1] - 52)
        return np.rint(weights / unit) * unit

    @cached_property
    def bounds(self) -> Array:
        axes = self.longitude, self.latitude, self._layers[:, 0]
        return np.array([[end(values) for values in axes] for end in (np.nanmin, np.nanmax)])

    def points(self, vertices: Array) -> Array:
        layer, row, column = np.unravel_index(vertices, self.shape)
        places = self.longitude[row, column], self.latitude[row, column], self._layers[layer, 0]
        return np.column_stack(places)

    def nearest(self, places: Array) -> Array:
        column = self._column_at(*places.T[:2])
        layer = (
            np.abs(places[:, 2:] - self._layers[:, 0]).argmin(axis=1) if self.shape[0] > 1 else 0
        )
        return np.where(column < 0, -1, column + layer * self.areas.size)

    def _stacked(self, columns: Array) -> Array:
        below = self.areas.size * np.arange(self.shape[0])[:, None, None]
        return np.where(columns < 0, -1, columns + below)
