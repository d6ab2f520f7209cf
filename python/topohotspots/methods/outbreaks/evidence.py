"""Outbreaks on a grid: their outlines, and one field over time that can be tracked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.geo.polygons import Polygon
from ...core.geo.projection import DEGREES, Chart
from ...core.grids.domain import Image
from ...core.grids.footprint import filled
from ...core.grids.series import Series
from ...core.grids.sphere.regular import World
from ...core.support import Array, collected_warnings
from ...core.support.lazy import ndimage
from ...core.time.steps import Steps
from ..tracking.finders import Threshold
from ..tracking.following import track
from ..tracking.tracking import Tracking
from .outbreaks import Outbreak
from .regions import Region

EVIDENCE = "Evidence"
_MOST_POINTS_ALONG, _LEAST_POINTS_ALONG, _WORLD_ROWS = 320, 128, 180


Sampling = tuple[Any, list[Array]]
"""Which points of a grid a region covers, and where they lie among its own cells."""


def _sampling(region: Region, x: Array, y: Array, chart: Chart | None) -> Sampling:
    """``chart`` is that of the grid."""
    block, counts = region.block, region.block.shape[1:]
    if own := region.chart and region.chart != chart:
        assert region.chart is not None and chart is not None  # noqa: PT018
        x, y = region.chart.forward(*chart.inverse(*np.meshgrid(x, y)))
    along = [
        (axis - low) / size - 0.5
        for axis, low, size in zip((y, x), block.corner[1:], block.size[1:])
    ]
    if own:
        part = np.nonzero(np.logical_and(*((a >= -1) & (a < n) for a, n in zip(along, counts))))
        return part, [axis[part] for axis in along]
    rows, columns = (slice(*np.searchsorted(a, [-1, n])) for a, n in zip(along, counts))
    return (rows, columns), list(np.meshgrid(along[0][rows], along[1][columns], indexing="ij"))


def _resampled(raster: Array, sampling: Sampling) -> tuple[Any, Array]:
    return sampling[0], ndimage.map_coordinates(raster, sampling[1], order=1, mode="grid-constant")


def outline_of(outbreak: Outbreak) -> list[Polygon]:
    """All the ground that it covers at any time, on its first region's map."""
    regions, chart = outbreak.regions, outbreak.regions[0].chart
    corners = np.concatenate([r.box_on(chart) + np.outer([-3, 3], r.block.size) for r in regions])[
        :, 1:
    ]
    low, high = corners.min(axis=0), corners.max(axis=0)
    cell = max(min(r.block.size[1] for r in regions) / 3, (high - low).max() / _MOST_POINTS_ALONG)
    y, x = (np.arange(start, end + cell, cell) for start, end in zip(low, high))
    raster = np.zeros((len(y), len(x)))
    for region in regions:
        ever = region.evidence[region.evidence.max(axis=(1, 2)) >= 1].max(axis=0)
        part, values = _resampled(1.0 * (ever >= 1), _sampling(region, x, y, chart))
        mask = np.zeros_like(raster)
        mask[part] = values
        # Half of a mask runs along its cells' sides. A third of its blur fills their steps.
        blurred = ndimage.gaussian_filter(mask, region.block.size[1] / cell, mode="constant")
        raster = np.maximum.reduce([raster, 2 * mask, 3 * blurred])
    return filled(x, y, raster * chart.reaches(*np.meshgrid(x, y), 0.97) if chart else raster, 1.0)


class EvidenceField:
    """At least 1 inside an outbreak: observed over expected, smoothed, over that at its rim."""

    def __init__(self, outbreaks: list[Outbreak], box: Array | None, steps: Steps) -> None:
        """``box`` holds the events. It is None on the sphere."""
        self._regions = [
            (id_, r) for id_, outbreak in enumerate(outbreaks) for r in outbreak.regions
        ]
        domain = World(_WORLD_ROWS, 2 * _WORLD_ROWS) if box is None else self._grid(box)
        axes = zip(domain.origin, domain.spacing, domain.shape[:0:-1])
        self._x, self._y = (start + cell * np.arange(count) for start, cell, count in axes)
        self._samplings = [_sampling(r, self._x, self._y, DEGREES) for _, r in self._regions]
        self.series = Series(steps.times, domain, self._values, steps.frame, EVIDENCE)

    def _grid(self, box: Array) -> Image:
        corners = np.concatenate([box, *(region.box[:, :0:-1] for _, region in self._regions)])
        low, size = corners.min(axis=0), np.ptp(corners, axis=0)
        finest = min((region.block.size[1] for _, region in self._regions), default=np.inf)
        cell = np.clip(finest, size.max() / _MOST_POINTS_ALONG, size.max() / _LEAST_POINTS_ALONG)
        columns, rows = (len(np.arange(-2, length / cell + 3)) for length in size)
        return Image((1, rows, columns), np.r_[low - 2 * cell, 0], np.array([cell, cell, 1]))

    def _painted(self, step: int) -> Iterator[tuple[int, Any, Array]]:
        for (id_, region), sampling in zip(self._regions, self._samplings):
            if region.first <= step <= region.last:
                layer = region.slice_at(step)
                yield id_, *_resampled(layer, sampling)
                # An outbreak at one address is smaller than a cell, and must still show.
                top = region.block.centres(np.r_[0, np.unravel_index(layer.argmax(), layer.shape)])
                top = region.seen_from(None, top[None])[0]
                row, column = (
                    np.abs(axis - at).argmin() for axis, at in zip((self._y, self._x), top[1:])
                )
                yield id_, (slice(row, row + 1), slice(column, column + 1)), layer.max()

    def _values(self, step: int) -> Array:
        raster = np.zeros((len(self._y), len(self._x)), np.float32)
        for _, part, values in self._painted(step):
            raster[part] = np.maximum(raster[part], values)
        return raster.ravel()

    def tracking(self) -> Tracking:
        """The Reeb graph, in which each node has its outbreak's id."""
        with collected_warnings():  # To have no outbreak is no mistake.
            tracking = track(self.series, Threshold(1.0, relative=False))
        graph, shape = tracking.graph, (len(self._y), len(self._x))
        ids, anchors = graph.hotspot.copy(), self.series.domain.nearest(graph.anchor)
        for step in np.unique(graph.step).tolist():
            owner, nodes = np.zeros(shape, np.int32), graph.step == step
            for id_, part, values in self._painted(step):
                owner[part] = np.where(values >= 1, id_, owner[part])
            ids[nodes] = owner.ravel()[anchors[nodes]]
        return replace(tracking, graph=replace(graph, hotspot=ids))
