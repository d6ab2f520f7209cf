"""The standing hotspots of one bandwidth, numbered from the largest down."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...core.geo.polygons import Polygon
from ...core.grids.footprint import Footprint, margins
from ...core.support import Array
from ...core.support.lazy import special
from .peaks import Peaks, noise_threshold
from .surfaces import Risk, Study

_LEAST_POINTS_ALONG = 200


class Standing:
    def __init__(self, study: Study, bandwidth: float, alpha: float, seed: int) -> None:
        cell, count = min(bandwidth / 3, study.extent / _LEAST_POINTS_ALONG), len(study.x)
        self.surface = surface = study.surface(bandwidth, cell)
        self.lattice = lattice = surface.lattice
        self._smooth = surface.smoothed(study.x, study.y)
        # A wide kernel gets a fine grid for the sake of its outlines. The noise does not need it.
        rough = study.surface(bandwidth, bandwidth / 4) if cell < bandwidth / 4 else surface
        self.threshold = noise_threshold(rough, count, alpha, seed)
        peaks = Peaks(surface, self._smooth, count)
        cut, vertex = peaks.above(self.threshold), lattice.nearest(study.x, study.y)
        sizes = np.bincount(cut.ids[vertex] + 1, minlength=len(peaks.tree) + 1)[1:]
        branches = cut.present[np.argsort(-sizes[cut.present], kind="stable")]
        number = np.full(len(sizes) + 1, -1, np.int32)
        number[branches] = np.arange(len(branches))
        self.ids = number[cut.ids].reshape(lattice.shape)
        self.of_event, self.counts = self.ids.ravel()[vertex], sizes[branches]
        self.peaks = lattice.domain.points(peaks.tree.maximum[branches])[:, :2]
        self._heights = peaks.tree.field.heights.reshape(lattice.shape)
        self._rim = cut.rim[branches]
        self._base = peaks.base[branches]

    def __len__(self) -> int:
        return len(self.counts)

    def _sums(self, raster: Array) -> Array:
        return np.bincount(self.ids.ravel() + 1, raster.ravel(), len(self) + 1)[1:]

    @cached_property
    def areas(self) -> Array:
        return self._sums(
            self.surface.area if self.surface.study.region else self.lattice.cell_areas
        )

    @cached_property
    def even_shares(self) -> Array:
        """The share of all events that each would hold if there were no hotspots."""
        surface = self.surface
        held = self._sums(surface.baseline) if isinstance(surface, Risk) else self.areas
        return held / surface.baseline.sum()

    @property
    def background_shares(self) -> Array:
        """The share of all events that each would hold at the level that it rises from."""
        if isinstance(self.surface, Risk):
            return self.even_shares
        return self.surface.density_at(self._base) * self.areas / len(self.of_event)

    @cached_property
    def density(self) -> Array:
        return self.surface.density(self._smooth)

    def density_of(self, rows: Array) -> Array:
        study = self.surface.study
        return self.surface.density(self.surface.smoothed(study.x[rows], study.y[rows]))

    @cached_property
    def risk(self) -> tuple[Array, Array] | None:
        """The relative risk, and at each point the p-value of a risk that high."""
        if not isinstance(surface := self.surface, Risk):
            return None
        risk = surface.relative_risk(self._smooth, len(self.of_event))
        p_value = special.ndtr(-surface.score(self._smooth, len(self.of_event)))
        return risk, np.where(surface.inside, p_value, np.nan)

    @cached_property
    def polygons(self) -> dict[int, list[Polygon]]:
        footprint = Footprint(self.lattice.domain)
        heights, ids = footprint.rasters(self._heights.ravel(), self.ids.ravel())
        return dict(footprint.regions(ids, margins(heights, ids, self._rim)))
