"""Grids of parallels and meridians."""

from __future__ import annotations

import numpy as np

from ...geo.space import Sphere
from ...support import Array, TopoHotspotsError
from .cells import FLAT, band_areas, edges_of, ends_of, no_degrees
from .domains import SphereGrid

_POLAR_GAP = 0.8
"""In rows. A last row that is no further from a pole reaches it; a Gaussian grid's lies at 0.77."""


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
            raise no_degrees(longitude, latitude)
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
        areas = band_areas(ends_of(self._x), ends_of(self._y))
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
        column = cell(self._x, (longitude - west + 1e-9) % 360 + west - 1e-9)
        row = cell(self._y, latitude)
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
