"""Gaussian smoothing over the whole Earth by great-circle distance, and where events could lie."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...core.geo.projection import MEAN_RADIUS
from ...core.geo.space import on_sphere
from ...core.grids.sphere.regular import World
from ...core.support import Array
from ...core.support.lazy import spatial
from .lattice import MOST_POINTS_ALONG, Lattice

AROUND = 2 * math.pi * MEAN_RADIUS
_LEAST_CAP, _MISSED = math.radians(20), 30
"""An empty cap is outside the study if it is this wide, and an even spread gives it this many."""


@dataclass(frozen=True, eq=False)
class GlobeLattice(Lattice):
    """x and y are degrees, and ``cell`` is the height of a row in metres."""

    _spectra: dict[float, list[Array]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def over(cls, box: Array, bandwidth: float, cell: float) -> Lattice:
        rows = int(np.clip(AROUND / 2 / cell, 8, MOST_POINTS_ALONG / 2))
        while 30**12 % rows:  # Fourier transforms are fastest with small prime factors.
            rows += 1
        return cls(
            np.array([-180, -90]) + 90 / rows, AROUND / 2 / rows, (rows, 2 * rows), bandwidth
        )

    @cached_property
    def domain(self) -> World:  # type: ignore[override]
        return World(*self.shape)

    @property
    def cell_areas(self) -> Array:
        return self.domain.areas

    def _corners(self, x: Array, y: Array) -> tuple[Array, Array]:
        (rows, columns), side = self.shape, 180 / self.shape[0]
        column, across = np.divmod((x - self.origin[0]) / side, 1)
        row, up = np.divmod(np.clip((y - self.origin[1]) / side, 0, rows - 1 - 1e-9), 1)
        index = [
            (row + above) * columns + (column + beside) % columns
            for above in (0, 1)
            for beside in (0, 1)
        ]
        left, down = 1 - across, 1 - up
        return np.array(index, np.int64), np.array(
            [left * down, across * down, left * up, across * up]
        )

    def covered_by(self, window: Array) -> Array:
        """The area of each cell that lies in a mask of even degrees."""

        def shares(own: int, other: int) -> Array:
            ends = [np.arange(count + 1) / count for count in (own, other)]
            common = np.minimum.outer(ends[0][1:], ends[1][1:]) - np.maximum.outer(
                ends[0][:-1], ends[1][:-1]
            )
            return common.clip(0) * own

        rows, columns = map(shares, self.shape, window.shape)
        return rows @ window @ columns.T * self.cell_areas

    def _kernel(self, width: float) -> list[Array]:
        """For each distance in rows: the kernel's spectrum between each row and that far north."""
        rows, step = self.shape[0], math.pi / self.shape[0]
        north, spectra = np.cos((np.arange(rows) + 0.5) * step - math.pi / 2), []
        around, reach = np.square(np.sin(np.arange(rows + 1) * step / 2)), self.reach * width * step
        for offset in range(min(int(self.reach * width) + 1, rows)):
            haversine = math.sin(offset * step / 2) ** 2 + np.outer(
                north[offset:] * north[: rows - offset], around
            )
            near = haversine <= math.sin(min(reach, math.pi) / 2) ** 2 + 1e-15
            values = np.zeros(haversine.shape)
            angle = 2 * np.arcsin(np.sqrt(np.minimum(haversine[near], 1)))
            values[near] = np.exp(-np.square(angle / (width * step)) / 2)
            # The kernel is the same to the east and the west, so its spectrum is real.
            spectra.append(np.fft.rfft(np.hstack([values, values[:, -2:0:-1]])).real.copy())
        return spectra

    def smooth(self, mass: Array, binned: bool = True, narrow: float = 1.0) -> Array:
        """Along a parallel the kernel stays the same, so each pair of rows is one product."""
        width, fft = self._width(binned, narrow), np.fft
        if width not in self._spectra:
            self._spectra.clear()
            self._spectra[width] = self._kernel(width)

        def spread(rows: Array) -> Array:
            spectra, bands = self._spectra[width], rows.shape[1]
            total = rows * spectra[0][:, :bands]
            for offset, spectrum in enumerate(spectra[1:], 1):
                total[offset:] += rows[:-offset] * spectrum[:, :bands]
                total[:-offset] += rows[offset:] * spectrum[:, :bands]
            return total

        density = fft.irfft(spread(fft.rfft(mass / spread(self.cell_areas[:, :1]))), self.shape[1])
        # Rounding leaves ripples on empty ground, each of which would be a peak.
        return np.where(density > 1e-12 * density.max(), density, 0)


def window_on_globe(longitude: Array, latitude: Array) -> Array:
    """Which cells of one degree lie in no large empty cap: what a convex hull is on a plane."""
    world, places = World(180, 360), on_sphere(longitude, latitude)
    # Shaken by a hair, so that events along one parallel have a hull too.
    places = np.vstack([places, on_sphere(longitude[:50] + 0.3, latitude[:50] * 0.995 + 0.2)])
    caps = spatial.ConvexHull(np.unique(places.round(3), axis=0), qhull_options="QJ").equations
    radius = np.arccos(np.clip(-caps[:, 3], -1, 1))
    centres = on_sphere(world.longitude, world.latitude)
    large = (radius >= _LEAST_CAP) & (len(longitude) * (1 + caps[:, 3]) / 2 >= _MISSED)
    inside = np.ones((180, 360), bool)
    for cap in np.unique(caps[large].round(3), axis=0):
        inside &= centres @ cap[:3] + cap[3] <= 0
    inside.flat[world.nearest(np.column_stack([longitude, latitude, 0 * latitude]))] = True
    return inside
