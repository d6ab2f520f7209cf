"""Outbreaks on a grid: their outlines, and one field over time that can be tracked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..domain import Image
from ..errors import collected_warnings
from ..footprint import Polygon, filled
from ..lazy import ndimage
from ..series import Series
from ..time_steps import Steps
from ..tracking.tracking import Threshold, Tracking, track
from .outbreaks import Outbreak
from .regions import Region

EVIDENCE = "Evidence"
_MOST_POINTS_ALONG, _LEAST_POINTS_ALONG = 320, 128


def _resampled(
    region: Region, raster: Array, x: Array, y: Array
) -> tuple[tuple[slice, slice], Array]:
    """One of a region's layers at the points of a grid: which it covers, and its values."""
    block = region.block
    along = [
        (axis - low) / size - 0.5
        for axis, low, size in zip((y, x), block.corner[1:], block.size[1:])
    ]
    rows, columns = (slice(*np.searchsorted(a, [-1, n])) for a, n in zip(along, raster.shape))
    points = np.meshgrid(along[0][rows], along[1][columns], indexing="ij")
    return (rows, columns), ndimage.map_coordinates(raster, points, order=1, mode="grid-constant")


def outline_of(outbreak: Outbreak) -> list[Polygon]:
    """All the ground that it covers at any time."""
    regions = outbreak.regions
    corners = np.concatenate([r.box + np.outer([-3, 3], r.block.size) for r in regions])[:, 1:]
    low, high = corners.min(axis=0), corners.max(axis=0)
    cell = max(min(r.block.size[1] for r in regions) / 3, (high - low).max() / _MOST_POINTS_ALONG)
    y, x = (np.arange(start, end + cell, cell) for start, end in zip(low, high))
    raster = np.zeros((len(y), len(x)))
    for region in regions:
        ever = region.evidence[region.evidence.max(axis=(1, 2)) >= 1].max(axis=0)
        part, values = _resampled(region, 1.0 * (ever >= 1), x, y)
        mask = np.zeros_like(raster)
        mask[part] = values
        # Half of a mask runs along its cells' sides. A third of its blur fills their steps.
        blurred = ndimage.gaussian_filter(mask, region.block.size[1] / cell, mode="constant")
        raster = np.maximum.reduce([raster, 2 * mask, 3 * blurred])
    return filled(x, y, raster, 1.0)


class EvidenceField:
    """At least 1 inside an outbreak: observed over expected, smoothed, over that at its rim."""

    def __init__(self, outbreaks: list[Outbreak], box: Array, steps: Steps) -> None:
        self._regions = [
            (id_, r) for id_, outbreak in enumerate(outbreaks) for r in outbreak.regions
        ]
        corners = np.concatenate([box, *(region.box[:, :0:-1] for _, region in self._regions)])
        low, size = corners.min(axis=0), np.ptp(corners, axis=0)
        finest = min((region.block.size[1] for _, region in self._regions), default=np.inf)
        cell = np.clip(finest, size.max() / _MOST_POINTS_ALONG, size.max() / _LEAST_POINTS_ALONG)
        self._x, self._y = (
            start + cell * np.arange(-2, length / cell + 3) for start, length in zip(low, size)
        )
        origin = np.array([self._x[0], self._y[0], 0])
        domain = Image((1, len(self._y), len(self._x)), origin, np.array([cell, cell, 1]))
        self.series = Series(steps.times, domain, self._values, steps.frame, EVIDENCE)

    def _painted(self, step: int) -> Iterator[tuple[int, Any, Array]]:
        for id_, region in self._regions:
            if region.first <= step <= region.last:
                layer = region.slice_at(step)
                yield id_, *_resampled(region, layer, self._x, self._y)
                # An outbreak at one address is smaller than a cell, and must still show.
                top = region.block.centres(np.r_[0, np.unravel_index(layer.argmax(), layer.shape)])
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
