"""Where a field's values lie, how much room each stands for, and which ones touch."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...native import available
from ...native import tracking as kernels
from ...native.library import MOST_VERTICES
from ..geo.space import Space
from ..parallel.communicator import SERIAL, Communicator
from ..support.arrays import Array, at_least
from ..support.graphs import connected
from ..support.lazy import ndimage, spatial
from .runs import Runs
from .seams import UPRIGHT, Flips, Seams

HEXAHEDRON = ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7))
VOXEL = tuple(tuple(corner ^ (corner >> 1 & 1) for corner in face) for face in HEXAHEDRON)


class CellGroup(NamedTuple):
    """Solid cells with the same number of corners."""

    cells: Array
    corners: Array
    """Cells × corners: their points."""
    faces: Array
    """Cells × faces × corners, filled up with -1. A single row serves all cells."""
    any_way: bool = False
    """Whether some faces of a cell may turn inwards and others outwards."""

    def take(self, rows: Array | slice) -> CellGroup:
        faces = self.faces if len(self.faces) == 1 else self.faces[rows]
        return CellGroup(self.cells[rows], self.corners[rows], faces, self.any_way)


@dataclass(eq=False)
class Cells:
    """The solid cells of a mesh, and whether they or their points are the vertices."""

    points: Array
    on_cells: bool
    groups: list[CellGroup]
    skin: list[Array] | None = None
    """For each group, cells × faces: whether the mesh ends there. It is found when needed."""

    @classmethod
    def of_grid(cls, points: Array, shape: tuple[int, ...], on_cells: bool) -> Cells:
        """``shape`` is that of the points."""
        index = np.arange(len(points), dtype=np.min_scalar_type(-len(points))).reshape(shape)
        corners = index[:-1, :-1, :-1].reshape(-1, 1) + index[:2, :2, :2].ravel()
        return cls(
            points, on_cells, [CellGroup(np.arange(len(corners)), corners, np.array([VOXEL]))]
        )


class Domain(ABC):
    """A vertex is a point for point data and a cell for cell data, numbered as VTK numbers them."""

    dimension: int
    comm: Communicator = SERIAL
    lattice: Image | None = None
    """The image that the vertices are points of, if there is one."""
    space: Space = Space()
    radius: float | None = None
    """That of the ball on which the data set draws a domain in degrees, if it does."""
    seams: Seams | None = None
    flips: Flips | None = UPRIGHT
    """None for an array without coordinates, which has no way up."""
    cells: Cells | None = None
    """Those of a mesh or a curved grid in three dimensions."""

    @property
    @abstractmethod
    def weights(self) -> Array:
        """The length, area or volume that each vertex stands for."""

    @property
    @abstractmethod
    def bounds(self) -> Array:
        """Lowest and highest corner, 2 × 3."""

    @abstractmethod
    def points(self, vertices: Array) -> Array:
        """Coordinates of the vertices, n × 3."""

    @abstractmethod
    def components(self, inside: Array) -> tuple[Array, int]:
        """Label the connected parts of a mask from 1, with 0 outside, and count them.

        Parts are numbered by their first vertex. On a grid, diagonal neighbours touch.
        """

    def parts(self, block: Array, level: float) -> tuple[Runs, Array]:
        """For steps × vertices: the `components` at or above a level, and each step's count."""
        each, counts = [], np.zeros(len(block), np.int64)
        for step, values in enumerate(block):
            labels, counts[step] = self.components(at_least(values, level))
            each.append(self.runs_of(labels - 1).moved(step * len(self), counts[:step].sum()))
        return Runs.joined(each), counts

    def runs_of(self, parts: Array) -> Runs:
        """From each vertex's part, which is negative outside."""
        return Runs.of(parts, len(self))

    @abstractmethod
    def nearest(self, places: Array) -> Array:
        """The vertex nearest to each place, or -1 beyond the domain."""

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        """Places and weights. On a lattice they are in cells, so that their sums are exact."""
        return self.points(vertices), self.weights[vertices]

    def count(self, chosen: Array) -> int:
        """How many vertices a mask holds, on all ranks."""
        return int(np.count_nonzero(chosen))

    def sizes(self, labels: Array, count: int) -> Array:
        """The room that each of ``count`` labels covers, on all ranks. Label -1 is none."""
        sums = np.zeros(count + 1)
        step = max(2**20, 8 * count)  # In parts, as bincount would copy all labels.
        for start in range(0, len(labels), step):
            rows = slice(start, start + step)
            sums += np.bincount(labels[rows] + 1, self.weights[rows], count + 1)
        return self.comm.sum(sums)[1:]

    def in_degrees(self) -> tuple[Array, Array, Array] | None:
        """On the sphere: a raster's longitudes and latitudes, and its vertices in layers, or -1."""
        return None

    def __len__(self) -> int:
        return len(self.weights)


class Grid(Domain):
    """Vertices in rows and columns; ``shape`` is (z, y, x)."""

    shape: tuple[int, int, int]

    def __len__(self) -> int:
        return math.prod(map(int, self.shape))

    def components(self, inside: Array) -> tuple[Array, int]:
        mask = inside.reshape([count for count in self.shape if count > 1] or [1])
        labels, count = ndimage.label(mask, np.ones((3,) * mask.ndim))
        labels = labels.ravel()
        if self.seams and count:
            whole = connected(count + 1, *labels[self.seams.joins(inside)].T)
            labels, count = whole[labels], whole.max()
        return labels, int(count)

    def parts(self, block: Array, level: float) -> tuple[Runs, Array]:
        if len(self) > MOST_VERTICES or not available():
            return super().parts(block, level)
        joins = (self.seams.touching, self.seams.poles) if self.seams else (np.zeros(0), ())
        columns, counts = kernels.find_runs(block, self.shape, level, *joins)
        return Runs(*columns), counts

    def runs_of(self, parts: Array) -> Runs:
        return Runs.of(parts, self.shape[2])

    @property
    def solid_shape(self) -> tuple[int, ...]:
        """The shape with its flat axes first, so that any plane is triangulated as x and y are."""
        counts = [count for count in self.shape if count > 1]
        return (1,) * (3 - len(counts)) + tuple(counts)


@dataclass(eq=False)
class Image(Grid):
    """A grid with even spacing."""

    shape: tuple[int, int, int]
    origin: Array
    spacing: Array
    direction: Array = field(default_factory=lambda: np.eye(3))
    cell_axes: tuple[bool, ...] = (False, False, False)
    """Axes (x, y, z) along which the vertices are whole cells. Border points stand for half one."""

    def __post_init__(self) -> None:
        self._spanned = [n > 1 or cells for n, cells in zip(self.shape[::-1], self.cell_axes)]
        self.dimension = sum(self._spanned)

    @property
    def lattice(self) -> Image:  # type: ignore[override]
        return self

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        index = self.index(vertices).astype(float)
        border = self.halved & ((index == 0) | (index == np.subtract(self.shape[::-1], 1)))
        return index, 0.5 ** border.sum(axis=1)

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

    @cached_property
    def halved(self) -> Array:
        """Axes (x, y, z) at whose ends a vertex stands for half a cell."""
        return (np.array(self.shape[::-1]) > 1) & ~np.array(self.cell_axes)

    @cached_property
    def cell_size(self) -> float:
        return float(np.prod(np.abs(self.spacing), where=self._spanned))

    def index(self, vertices: Array) -> Array:
        return np.column_stack(np.unravel_index(vertices, self.shape)[::-1])

    def at_index(self, index: Array) -> Array:
        # Not a matrix product, whose rounding depends on how many rows there are.
        x, y, z = (self.direction * self.spacing).T
        return self.origin + index[:, :1] * x + index[:, 1:2] * y + index[:, 2:] * z

    def points(self, vertices: Array) -> Array:
        return self.at_index(self.index(vertices))

    def nearest(self, places: Array) -> Array:
        along = (places - self.origin) @ self.direction / np.where(self.spacing, self.spacing, 1)
        index = np.rint(along) * self._spanned
        inside = ((index >= 0) & (index < self.shape[::-1])).all(axis=1)
        x, y, z = np.where(inside[:, None], index, 0).astype(np.int64).T
        return np.where(inside, (z * self.shape[1] + y) * self.shape[2] + x, -1)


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

    def points(self, vertices: Array) -> Array:
        return self._coordinates[vertices]

    def nearest(self, places: Array) -> Array:
        spanned = self.bounds[1] > self.bounds[0]
        distance, vertex = spatial.cKDTree(self._coordinates[:, spanned]).query(places[:, spanned])
        return np.where(distance <= 2 * self.weights[vertex] ** (1 / self.dimension), vertex, -1)


class CurvedGrid(_Scattered, Grid):
    """A rectilinear or structured grid."""

    axes: list[Array] | None = None
    """If it is rectilinear: the coordinates of its cells' corners along x, y and z."""

    def __init__(
        self, shape: tuple[int, int, int], coordinates: Array, weights: Array, dimension: int
    ) -> None:
        super().__init__(coordinates, weights, dimension)
        self.shape = shape


class Mesh(_Scattered):
    """Vertices joined by ``edges`` (n × 2, each pair once)."""

    def __init__(self, edges: Array, coordinates: Array, weights: Array, dimension: int) -> None:
        super().__init__(coordinates, weights, dimension)
        self.edges = edges

    def components(self, inside: Array) -> tuple[Array, int]:
        first, second = self.edges[inside[self.edges].all(axis=1)].T
        part = connected(len(self), first, second)
        parts, dense = np.unique(part[inside], return_inverse=True)
        labels = np.zeros(len(self), np.int32)
        labels[inside] = dense + 1
        return labels, len(parts)
