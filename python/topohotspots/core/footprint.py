"""Any domain seen from above, as a raster, and the outlines of regions in it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .arrays import Array, best_of_each
from .domain import Domain, Image
from .lazy import contourpy, ndimage, require

Polygon = list[Array]
"""An outer ring, then its holes."""

_PIXELS, _MOST_PIXELS = 400, 2048


class Footprint:
    """Looks along the domain's flat axis, or else down z. The highest value in line shows."""

    def __init__(self, domain: Domain) -> None:
        self._stacks: Array | None = None
        self._comm, self.space = domain.comm, domain.space
        if not (raster := domain.in_degrees()):
            self._lay_over(getattr(domain, "unwrapped", domain))
            return
        self.x, self.y, self._stacks = raster
        self.axes, self.projected, self.depth = (
            [0, 1],
            len(raster[2]) > 1,
            float(domain.bounds[0, 2]),
        )
        self.bounds = np.column_stack([self.x[[0, -1]], self.y[[0, -1]]])

    def covered(self) -> Array:
        """On the sphere, the places that show any vertex."""
        assert self._stacks is not None
        rows, columns = np.nonzero(self._stacks[0] >= 0)
        return np.column_stack([self.x[columns], self.y[rows]])

    def _lay_over(self, domain: Domain) -> None:
        extent = domain.bounds[1] - domain.bounds[0]
        flat = np.flatnonzero(extent <= 1e-9 * extent.max())
        depth = int(flat[-1]) if len(flat) else 2
        self.axes = [axis for axis in range(3) if axis != depth]
        self.projected, self.depth = not len(flat), float(domain.bounds[0, depth])
        self.bounds = domain.bounds[:, self.axes]
        lattice, counts = domain.lattice, [1]
        if lattice and _upright(lattice):
            counts = [lattice.shape[2 - axis] for axis in self.axes]
        if min(counts) > 1 and isinstance(domain, Image):
            self._stacks = np.moveaxis(np.arange(len(domain)).reshape(domain.shape), 2 - depth, 0)
        elif min(counts) > 1:
            counts, self._reach = [min(n, _MOST_PIXELS) for n in counts], np.zeros(len(domain))
        else:
            pixel = (extent[self.axes].max() or 1.0) / _PIXELS
            self.bounds = self.bounds + np.outer([-1, 1], extent[self.axes] < pixel) * 4 * pixel
            counts = [int(size / pixel) + 2 for size in self.bounds[1] - self.bounds[0]]
            self._reach = domain.weights ** (1 / max(domain.dimension, 1)) / pixel + 1
        if self._stacks is None:
            place = domain.points(np.arange(len(domain)))[:, self.axes] - self.bounds[0]
            index = np.rint(place / (self.bounds[1] - self.bounds[0]) * np.subtract(counts, 1))
            self._pixel = (index[:, 1] * counts[0] + index[:, 0]).astype(np.int64)
        self.x, self.y = (np.linspace(a, b, n) for a, b, n in zip(*self.bounds, counts))

    def vertices(self, values: Array) -> Array:
        """The vertex that shows at each pixel, or -1."""
        if self._stacks is None:
            return self._filled(self._pixel, self._reach, values)
        if len(self._stacks) == 1:
            return self._stacks[0]
        highest = _heights(values)[self._stacks].argmax(0)
        return np.take_along_axis(self._stacks, highest[None], 0)[0]

    def rasters(self, values: Array, ids: Array) -> tuple[Array, Array]:
        """A field and its hotspot ids as they are seen. Ranks send only what shows of theirs."""
        if self._comm.size == 1:
            vertices = self.vertices(values)
        else:
            top = best_of_each(self._pixel, _heights(values))
            columns = self._pixel, self._reach, values, ids
            pixel, reach, values, ids = (self._comm.joined(column[top]) for column in columns)
            vertices = self._filled(pixel, reach, values)
        empty = vertices < 0
        return np.where(empty, np.nan, values[vertices]), np.where(empty, -1, ids[vertices])

    def _filled(self, pixel: Array, reach: Array, values: Array) -> Array:
        top = best_of_each(pixel, _heights(values))
        vertices = np.full((len(self.y), len(self.x)), -1)
        vertices.flat[pixel[top]] = top
        gap, nearest = ndimage.distance_transform_edt(vertices < 0, return_indices=True)
        vertices = vertices[tuple(nearest)]
        return np.where(gap <= reach[vertices], vertices, -1)

    def regions(
        self, ids: Array, margin: Array | None = None
    ) -> Iterator[tuple[int, list[Polygon]]]:
        """The outline of each id of a raster.

        A border runs between two pixels in the ratio of their ``margin``. With each value's
        distance from a level as the margin, it is the contour at that level.
        """
        weight = np.ones(ids.shape) if margin is None else np.nan_to_num(np.abs(margin), posinf=0)
        weight = np.maximum(weight, 1e-6 * (weight.max() or 1.0))
        for index, box in enumerate(ndimage.find_objects(ids + 1)):
            if box is not None:
                rows, columns = (slice(max(side.start - 1, 0), side.stop + 1) for side in box)
                signed = np.where(ids[rows, columns] == index, 1, -1) * weight[rows, columns]
                yield index, filled(self.x[columns], self.y[rows], signed, 0)


def margins(raster: Array, ids: Array, rim: Array) -> Array:
    """Margins for ``Footprint.regions`` when each id ends at its own height, ``rim[id]``.

    Far from any such height the margin is 1, which puts a border half way between two pixels.
    """
    known = np.where(np.isnan(raster), np.nanmin(raster), raster)
    slope = ndimage.maximum_filter(known, 3) - ndimage.minimum_filter(known, 3)
    levels = np.pad(np.r_[rim, np.nan][ids], 1, mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(levels, raster.shape)
    shifts = windows.reshape(9, *raster.shape)
    with np.errstate(invalid="ignore", divide="ignore"):
        margin = np.fmin.reduce(np.abs(shifts - known)) / (slope / 2)
    # On the flat background a pixel lies at the rim, yet is well outside.
    return np.where((margin < 1) & (known > known.min()), np.maximum(margin, 1e-3), 1.0)


def _heights(values: Array) -> Array:
    return np.where(np.isnan(values), -np.inf, values)


def _upright(domain: Domain | None) -> bool:
    return isinstance(domain, Image) and bool(
        np.array_equal(domain.direction, np.eye(3)) and (domain.spacing > 0).all()
    )


def filled(x: Array, y: Array, raster: Array, level: float) -> list[Polygon]:
    """Where a raster exceeds a level."""
    tracer = contourpy.contour_generator(x, y, raster, fill_type="OuterOffset")
    points, offsets = tracer.filled(level, np.finfo(float).max)
    return [np.split(ring, cuts[1:-1]) for ring, cuts in zip(points, offsets)]


def contours(x: Array, y: Array, raster: Array, level: float) -> list[Array]:
    lines = contourpy.contour_generator(x, y, raster, line_type="Separate").lines(level)
    return [np.asarray(line) for line in lines]


def contains(polygon: Polygon, x: Array, y: Array) -> Array:
    (west, south), (east, north) = polygon[0].min(axis=0), polygon[0].max(axis=0)
    inside = (x >= west) & (x <= east) & (y >= south) & (y <= north)
    places = np.column_stack([x[inside], y[inside]])
    within = [require("matplotlib.path").Path(ring).contains_points(places) for ring in polygon]
    inside[inside] = np.logical_xor.reduce(within)
    return inside
