"""Where a field's values lie, how much room each stands for, and which ones touch."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .arrays import Array
from .lazy import csgraph, ndimage, sparse


class Domain(ABC):
    """Sites numbered as VTK numbers them: points for point data, cells for cell data."""

    dimension: int

    @property
    @abstractmethod
    def weights(self) -> Array:
        """The length, area or volume that each site stands for."""

    @property
    @abstractmethod
    def bounds(self) -> Array:
        """Lowest and highest corner, 2 × 3."""

    @abstractmethod
    def points(self, sites: Array) -> Array:
        """Coordinates of the sites, n × 3."""

    @abstractmethod
    def components(self, inside: Array) -> tuple[Array, int]:
        """Label the connected parts of a mask from 1, with 0 outside, and count them.

        Parts are numbered by their first site. On a grid, diagonal neighbours touch.
        """

    def __len__(self) -> int:
        return len(self.weights)


class Grid(Domain):
    """Sites in rows and columns; ``shape`` is (z, y, x)."""

    shape: tuple[int, int, int]

    def __len__(self) -> int:
        return int(np.prod(self.shape))

    def components(self, inside: Array) -> tuple[Array, int]:
        mask = inside.reshape([count for count in self.shape if count > 1] or [1])
        labels, count = ndimage.label(mask, np.ones((3,) * mask.ndim))
        return labels.ravel(), int(count)


@dataclass(eq=False)
class Image(Grid):
    """A grid with even spacing."""

    shape: tuple[int, int, int]
    origin: Array
    spacing: Array
    direction: Array = field(default_factory=lambda: np.eye(3))
    cell_axes: tuple[bool, ...] = (False, False, False)
    """Axes (x, y, z) along which the sites are whole cells. Border points stand for half one."""

    def __post_init__(self) -> None:
        self._spanned = [n > 1 or cells for n, cells in zip(self.shape[::-1], self.cell_axes)]
        self.dimension = sum(self._spanned)

    @cached_property
    def weights(self) -> Array:
        widths = []
        for axis, count in enumerate(self.shape[::-1]):
            width = np.full(count, abs(self.spacing[axis]) if self._spanned[axis] else 1.0)
            if count > 1 and not self.cell_axes[axis]:
                width[[0, -1]] /= 2
            widths.append(width)
        return np.multiply.outer(np.outer(widths[2], widths[1]), widths[0]).ravel()

    @cached_property
    def bounds(self) -> Array:
        ends = np.ix_(*([0, count - 1] for count in self.shape))
        corners = self.points(np.ravel_multi_index(ends, self.shape).ravel())
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def points(self, sites: Array) -> Array:
        index = np.column_stack(np.unravel_index(sites, self.shape)[::-1])
        return self.origin + index @ (self.direction * self.spacing).T


class _Scattered(Domain):
    """A domain that lists its coordinates and weights."""

    def __init__(self, coordinates: Array, weights: Array, dimension: int) -> None:
        self._coordinates, self._weights, self.dimension = coordinates, weights, dimension

    @property
    def weights(self) -> Array:
        return self._weights

    @cached_property
    def bounds(self) -> Array:
        return np.array([self._coordinates.min(axis=0), self._coordinates.max(axis=0)])

    def points(self, sites: Array) -> Array:
        return self._coordinates[sites]


class CurvedGrid(_Scattered, Grid):
    """A rectilinear or structured grid."""

    def __init__(
        self, shape: tuple[int, int, int], coordinates: Array, weights: Array, dimension: int
    ) -> None:
        super().__init__(coordinates, weights, dimension)
        self.shape = shape


class Mesh(_Scattered):
    """Sites joined by ``edges`` (n × 2, each pair once)."""

    def __init__(self, edges: Array, coordinates: Array, weights: Array, dimension: int) -> None:
        super().__init__(coordinates, weights, dimension)
        self.edges = edges

    def components(self, inside: Array) -> tuple[Array, int]:
        first, second = self.edges[inside[self.edges].all(axis=1)].T
        part = connected(len(self), first, second)
        found, dense = np.unique(part[inside], return_inverse=True)
        labels = np.zeros(len(self), np.int32)
        labels[inside] = dense + 1
        return labels, len(found)


def connected(count: int, first: Array, second: Array) -> Array:
    """The connected component of each of ``count`` nodes, numbered by first node."""
    links = sparse.coo_matrix((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return csgraph.connected_components(links, directed=False)[1]
