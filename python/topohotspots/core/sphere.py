"""Grids and meshes in longitude and latitude: their true areas, their seam and their poles."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Array
from .domain import Domain, Grid, Mesh
from .errors import TopoHotspotsError
from .lazy import spatial
from .projection import EARTH_RADIUS
from .seams import Seams
from .space import Sphere, in_degrees, on_sphere

_POLAR_GAP = 0.8
"""In rows. A last row that is no further from a pole reaches it; a Gaussian grid's lies at 0.77."""
_MOST_PIXELS = 1440


def _ranges(longitude: Array, latitude: Array) -> list[float]:
    return [end(values) for values in (longitude, latitude) for end in (np.nanmin, np.nanmax)]


def _no_degrees(longitude: Array, latitude: Array) -> TopoHotspotsError:
    return TopoHotspotsError(
        "The field spans x {:g} to {:g} and y {:g} to {:g}, which are no degrees of longitude and "
        "latitude. Turn Geographic off, or set its origin and spacing.".format(
            *_ranges(longitude, latitude)
        )
    )


def check_degrees(longitude: Array, latitude: Array) -> None:
    west, east, south, north = _ranges(longitude, latitude)
    if not (max(-south, north) <= 90.001 and max(-west, east) <= 720 and south < north):
        raise _no_degrees(longitude, latitude)


def edges_of(centres: Array, ends_at_rim: bool = False) -> Array:
    """Cells reach halfway to their neighbours, and as far again beyond the rim."""
    middles = (centres[1:] + centres[:-1]) / 2
    ends = centres[[0, -1]] if ends_at_rim else 2 * centres[[0, -1]] - middles[[0, -1]]
    return np.r_[ends[0], middles, ends[1]]


def band_areas(west_east: Array, south_north: Array) -> Array:
    """Rows × columns, in m², from the two ends of each column and of each row."""
    heights = np.abs(np.diff(np.sin(np.radians(np.clip(south_north, -90, 90))), axis=1))
    return heights * np.radians(np.abs(np.diff(west_east, axis=1))).T * EARTH_RADIUS**2


def polygon_areas(*corners: Array) -> Array:
    """In m², from the unit vectors of the corners in their order."""

    def dot(one: Array, other: Array) -> Array:
        return (one * other).sum(axis=-1)

    a = corners[0]
    excess = sum(
        2 * np.arctan2(dot(a, np.cross(b - a, c - a)), 1 + dot(a, b) + dot(b, c) + dot(c, a))
        for b, c in itertools.pairwise(corners[1:])
    )
    return np.abs(excess) * EARTH_RADIUS**2


def _pairs(edges: Array) -> Array:
    return np.column_stack([edges[:-1], edges[1:]])


def _corners(lattice: Array) -> list[Array]:
    return [lattice[:-1, :-1], lattice[:-1, 1:], lattice[1:, 1:], lattice[1:, :-1]]


def _middles(vectors: Array) -> Array:
    sums: Any = sum(_corners(vectors))
    return sums / np.maximum(np.linalg.norm(sums, axis=-1, keepdims=True), 1e-300)


class _OnSphere(Domain):
    """Vertices that know how far their cells reach, as chords of the unit sphere."""

    _vectors: Array
    _reach: Array

    @cached_property
    def _tree(self) -> Any:
        return spatial.cKDTree(self._vectors, balanced_tree=False)

    def _column_at(self, longitude: Array, latitude: Array) -> Array:
        places, furthest = on_sphere(longitude, latitude), float(self._reach.max())
        distance, vertex = self._tree.query(places, distance_upper_bound=furthest * 1.001)
        return np.where(distance <= np.r_[self._reach, 0][vertex], vertex, -1)

    def _resampled(self) -> tuple[Array, Array, Array]:
        """On even degrees, about as fine as the vertices lie."""
        longitude, latitude = in_degrees(self._vectors[self._vectors.any(axis=1)])
        cell, east = float(np.degrees(np.median(self._reach))), np.sort(longitude)
        gaps = np.diff(east, append=east[0] + 360)
        west, span = east[(gaps.argmax() + 1) % len(east)], 360 - gaps.max()
        south, north = np.clip([latitude.min() - cell, latitude.max() + cell], -90, 90)
        if gaps.max() < max(4 * cell, 30):
            west, span = -180, 360
        west -= 360 * (west + span / 2 > 180)
        cell = max(cell / 2, span / _MOST_PIXELS, (north - south) / _MOST_PIXELS)
        x, y = (
            np.linspace(a, a + n, int(n / cell) + 2)
            for a, n in ((west, span), (south, north - south))
        )
        return x, y, self._column_at(x, y[:, None])


class SphereMesh(Mesh, _OnSphere):
    space = Sphere()

    def __init__(self, mesh: Mesh, points: Array, weights: Array) -> None:
        super().__init__(mesh.edges, points, weights, mesh.dimension)
        self._vectors = on_sphere(*points.T[:2])
        lengths = np.linalg.norm(np.subtract(*self._vectors[mesh.edges.T]), axis=1)
        self._reach = np.full(len(points), 1e-12)
        np.maximum.at(self._reach, mesh.edges.ravel(), np.repeat(0.75 * lengths, 2))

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
        self.shape, self.dimension = (len(layers), *areas.shape), 2 + (len(layers) > 1)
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
        """Multiples of one small unit, so that their sums are exact in any order."""
        weights = np.multiply.outer(self._layers[:, 1], self.areas).ravel()
        unit = 2.0 ** (np.frexp(weights.sum())[1] - 52)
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


class RegularGrid(SphereGrid):
    """Its rows are parallels, and its columns meridians."""

    def __init__(
        self,
        longitude: Array,
        latitude: Array,
        layers: Array,
        edges: tuple[Array, Array] | None = None,
        ends_at_rim: bool = False,
    ) -> None:
        if min(len(longitude), len(latitude)) < 2:
            raise TopoHotspotsError(
                "A grid in degrees needs at least two rows and two columns. Give a wider part."
            )
        longitude = np.unwrap(longitude, period=360)
        gaps, way = np.abs(np.diff(longitude)), np.sign(longitude[-1] - longitude[0])
        beyond, gap = np.abs(longitude - longitude[0]) - 360, gaps[[0, -1]].mean()
        copies = int((beyond > -0.1 * gap).sum()) if beyond[-1] > -1.5 * gap else None
        if (copies or 0) > max(4, len(longitude) / 20):
            raise _no_degrees(longitude, latitude)
        self._x = edges[0] if edges else edges_of(longitude, ends_at_rim and copies is None)
        self._y = edges[1].copy() if edges else edges_of(latitude, ends_at_rim)
        self._x = np.unwrap(self._x, period=360)
        if np.ptp(gaps) < 0.01 * gap and not (ends_at_rim and copies is None):
            # Coordinates in single precision would make equal columns differ in their area.
            width = gaps.mean() if copies is None else 360 / (len(longitude) - copies)
            if abs(width - gap) < 0.01 * gap:
                self._x = longitude[0] + way * width * (np.arange(len(longitude) + 1) - 0.5)
        middle = self._x[[0, -1]].mean()
        self._x = np.clip(self._x, middle - 180, middle + 180)
        rows = np.abs(np.diff(latitude))[[0, -1]] * _POLAR_GAP
        poles = [
            end for end in (0, -1) if 90 - abs(latitude[end]) <= rows[end] and copies is not None
        ]
        # A band that lies on one side of the equator has no pole at its other end.
        poles = [end for end in poles if abs(latitude[end]) >= abs(latitude[1 + 3 * end])]
        self._y[poles] = 90 * np.sign(latitude[poles])
        areas = band_areas(_pairs(self._x), _pairs(self._y))
        super().__init__(longitude, latitude[:, None], areas, layers, copies)
        self.seams = self._seams(poles=poles)
        self.space = Sphere(starts=(min(self._x.min(), middle - 180), 0.0, 0.0))
        self.flips = (
            bool(layers[0, 0] > layers[-1, 0]),
            bool(latitude[0] > latitude[-1]),
            bool(way < 0),
        )

    def _column_at(self, longitude: Array, latitude: Array) -> Array:
        def cell(edges: Array, values: Array) -> Array:
            order = np.argsort(edges, kind="stable")
            inside = (values >= edges.min() - 1e-9) & (values <= edges.max() + 1e-9)
            index = np.clip(np.searchsorted(edges[order], values, "right"), 1, len(edges) - 1)
            return np.where(
                inside, index - 1 if edges[0] < edges[-1] else len(edges) - 1 - index, -1
            )

        west = self._x.min()
        column, row = (
            cell(self._x, (longitude - west + 1e-9) % 360 + west - 1e-9),
            cell(self._y, latitude),
        )
        return np.where((column < 0) | (row < 0), -1, row * self.shape[2] + column)

    def in_degrees(self) -> tuple[Array, Array, Array]:
        """The grid's own rows and columns. One that closes is cut at 180°."""
        x, y = np.sort(self.longitude[0]), np.clip(self.latitude[:, 0], -90, 90)
        y = np.unique(np.r_[y, self._y[np.abs(self._y) == 90]])
        looked_up = x = x - 360 * np.rint(x[[0, -1]].mean() / 360)
        if self._copies is not None:
            x = np.unique(np.r_[-180, np.round((x + 180) % 360 - 180, 4), 180])
            looked_up = np.clip(x, -179.9999, 179.9999)
        return x, y, self._stacked(self._column_at(looked_up, y[:, None]))


class CurvilinearGrid(SphereGrid):
    """Such as an ocean model's, whose last row may fold back on itself."""

    def __init__(
        self, vectors: Array, layers: Array, at_corners: bool, ends_at_rim: bool = False
    ) -> None:
        corners, centres = (vectors, _middles(vectors)) if at_corners else (None, vectors)
        copies = self._repeated_columns(centres)
        if corners is None:
            how: Any = (
                {"mode": "edge"} if ends_at_rim else {"mode": "reflect", "reflect_type": "odd"}
            )
            sides = {"mode": "wrap"} if copies == 0 else how
            wider = np.pad(centres, ((0, 0), (1, 1), (0, 0)), **sides)
            corners = _middles(np.pad(wider, ((1, 1), (0, 0), (0, 0)), **how))
        areas = polygon_areas(*_corners(corners)) * centres.any(axis=-1)
        areas[:, : (copies or 0) // 2] = areas[:, areas.shape[1] - ((copies or 0) + 1) // 2 :] = 0
        super().__init__(*in_degrees(centres), areas, layers, copies)
        self._vectors = centres.reshape(-1, 3)
        reach = np.max([np.linalg.norm(c - centres, axis=-1) for c in _corners(corners)], axis=0)
        self._reach = np.minimum(reach.ravel() * 1.05, 8 * np.median(reach))
        self.seams = self._seams(None if copies is None else self._folds(centres))
        along, up = (
            np.diff(centres, axis=axis)[: len(centres) - 1, : centres.shape[1] - 1]
            for axis in (1, 0)
        )
        mirrored = np.median((np.cross(along, up) * centres[:-1, :-1]).sum(axis=-1)) < 0
        self.flips = bool(layers[0, 0] > layers[-1, 0]), bool(mirrored), False

    @staticmethod
    def _repeated_columns(centres: Array) -> int | None:
        def apart(one: int, other: int) -> float:
            return float(np.median(np.linalg.norm(centres[:, one] - centres[:, other], axis=1)))

        if centres.shape[1] < 6:
            return None
        gap = apart(0, 1)
        copies = next((count for count in (1, 2) if apart(0, -count) < 0.1 * gap), None)
        return copies or (0 if apart(0, -1) < 1.5 * gap else None)

    def _folds(self, centres: Array) -> Array:
        """The vertices that lie where the row beyond the first or the last would."""
        (rows, columns, _), pairs = centres.shape, []
        for rim, inner in ((0, 1), (rows - 1, rows - 2)):
            step = centres[rim] - centres[inner]
            distance, vertex = self._tree.query(centres[rim] + step)
            found = np.flatnonzero(distance < 0.5 * np.linalg.norm(step, axis=1))
            row, column = np.divmod(vertex[found], columns)
            for side in (-1, 0, 1):
                beyond = row * columns + (column + side) % columns
                pairs.append(np.column_stack([rim * columns + found, beyond]))
        return np.concatenate(pairs)

    def in_degrees(self) -> tuple[Array, Array, Array]:
        x, y, columns = self._resampled()
        return x, y, self._stacked(columns)


FLAT = np.array([[0.0, 1.0]])
"""The ``layers`` of a surface."""


def layers_of(heights: Array, at_corners: bool) -> Array:
    if len(heights) == 1:
        return np.array([[heights[0], 1.0]])
    edges = heights if at_corners else edges_of(heights, ends_at_rim=True)
    return np.column_stack(
        [_pairs(edges).mean(axis=1) if at_corners else heights, np.abs(np.diff(edges))]
    )


def sphere_grid(
    longitude: Array, latitude: Array, layers: Array, at_corners: bool, ends_at_rim: bool
) -> SphereGrid:
    """From the two axes, or from rows × columns of each: of the vertices, or of the cells' corners."""
    if longitude.ndim == 2:
        slack = 1e-3 * np.nanmedian(np.abs(np.diff(latitude, axis=0)))
        turn = (longitude - longitude[0] + 180) % 360 - 180
        if not (np.abs(turn).max() <= slack and np.ptp(latitude, axis=1).max() <= slack):
            check_degrees(longitude, latitude)
            vectors = np.nan_to_num(on_sphere(longitude, latitude))
            return CurvilinearGrid(
                vectors * np.isfinite(longitude)[..., None], layers, at_corners, ends_at_rim
            )
        longitude, latitude = longitude[0], latitude[:, 0]
    if not at_corners:
        check_degrees(longitude, latitude)
        return RegularGrid(longitude, latitude, layers, None, ends_at_rim)
    edges = np.unwrap(longitude, period=360), latitude
    return RegularGrid(_pairs(edges[0]).mean(axis=1), _pairs(edges[1]).mean(axis=1), layers, edges)


def grid_of_directions(vectors: Array, layers: Array, at_corners: bool) -> SphereGrid:
    """From rows × columns of unit vectors. Corners of polar cells may lie beyond their pole."""
    row = np.abs(vectors[:, 0, 2]).argmin()
    longitude = np.unwrap(in_degrees(vectors[row])[0], period=360)
    towards = on_sphere(longitude[0], np.zeros(()))
    latitude = np.degrees(np.arctan2(vectors[:, 0, 2], vectors[:, 0] @ towards))
    if np.abs(on_sphere(longitude, latitude[:, None]) - vectors).max() < 1e-6:
        return sphere_grid(longitude.round(9), latitude.round(9), layers, at_corners, False)
    return CurvilinearGrid(vectors, layers, at_corners)


class World(RegularGrid):
    """Even cells from pole to pole, and from 180°W eastwards."""

    def __init__(self, rows: int, columns: int) -> None:
        self.spacing = np.array([360 / columns, 180 / rows, 1])
        self.origin = (self.spacing / 2 - (180, 90, 0)) * (1, 1, 0)
        x, y = (
            self.origin[axis] + self.spacing[axis] * np.arange(n)
            for axis, n in enumerate((columns, rows))
        )
        super().__init__(x, y, FLAT)
