"""Any domain seen from above, as a raster, and the outlines of regions in it."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..geo.polygons import Polygon
from ..parallel.directory import Post
from ..support.arrays import Array, best_of_each
from ..support.lazy import contourpy, ndimage
from .amr import Leaves
from .domain import Domain, Image
from .meshes import SweptDomain
from .patches.leaves import LeafPieces
from .patches.patchwork import Patchwork, end_to_end
from .patches.pieces import Pieces

_PIXELS, _MOST_PIXELS = 400, 2048


class Footprint:
    """Looks along the domain's flat axis, or else ``along``. The highest value in line shows."""

    def __init__(self, domain: Domain, along: int = 2) -> None:
        self._stacks: Array | None = None
        self._domain, self.space = getattr(domain, "unwrapped", domain), domain.space
        if not (raster := domain.in_degrees()):
            self._lay_over(self._domain, along)
            return
        self.x, self.y, self._stacks = raster
        self.axes = [0, 1]
        self.projected = len(raster[2]) > 1
        self.depth = float(domain.bounds[0, 2])
        self.bounds = np.column_stack([self.x[[0, -1]], self.y[[0, -1]]])

    @property
    def along(self) -> int:
        """The axis that the map leaves out."""
        return 3 - sum(self.axes)

    def showing(self, domain: Domain) -> Footprint:
        """If this is the room of a changing mesh: the same raster, laid over one step's mesh."""
        if not isinstance(self._domain, SweptDomain):
            return self
        twin = copy.copy(self)
        twin._domain = domain
        return twin

    def covered(self) -> Array:
        """On the sphere, the places that show any vertex."""
        assert self._stacks is not None
        rows, columns = np.nonzero(self._stacks[0] >= 0)
        return np.column_stack([self.x[columns], self.y[rows]])

    def _lay_over(self, domain: Domain, along: int) -> None:
        extent = domain.bounds[1] - domain.bounds[0]
        flat = np.flatnonzero(extent <= 1e-9 * extent.max())
        depth = int(flat[-1]) if len(flat) else along
        self.axes = [axis for axis in range(3) if axis != depth]
        self.projected, self.depth = not len(flat), float(domain.bounds[0, depth])
        self.bounds = domain.bounds[:, self.axes]
        lattice, counts = domain.lattice, [1]
        if lattice and _upright(lattice):
            counts = [lattice.shape[2 - axis] for axis in self.axes]
        self._pixel_size = None
        if min(counts) <= 1:
            self._pixel_size = pixel = (extent[self.axes].max() or 1.0) / _PIXELS
            self.bounds = self.bounds + np.outer([-1, 1], extent[self.axes] < pixel) * 4 * pixel
            counts = [int(size / pixel + 1e-6) + 2 for size in self.bounds[1] - self.bounds[0]]
        elif not isinstance(domain, Image):
            counts = [min(n, _MOST_PIXELS) for n in counts]
        self.x, self.y = (np.linspace(a, b, n) for a, b, n in zip(*self.bounds, counts))

    def _pixels(self, vertices: Array) -> tuple[Array, Array]:
        """Where vertices fall, and how many pixels further they show."""
        domain, counts = self._domain, np.array([len(self.x), len(self.y)])
        place = domain.points(vertices)[:, self.axes] - self.bounds[0]
        index = np.rint(place / (self.bounds[1] - self.bounds[0]) * (counts - 1))
        reach = np.zeros(len(vertices))
        if self._pixel_size:
            whole = domain.whole_weights if isinstance(domain, Pieces) else domain.weights.take
            reach = whole(vertices) ** (1 / max(domain.dimension, 1)) / self._pixel_size + 1
        return (index[:, 1] * counts[0] + index[:, 0]).astype(np.int64), reach

    @cached_property
    def _every_pixel(self) -> tuple[Array, Array]:
        return self._pixels(np.arange(len(self._domain)))

    def _highest_in_line(self, grid: Domain, values: Array) -> Array:
        assert isinstance(grid, Image)
        depth = sum(self.axes) - 1  # As an axis of (z, y, x).
        index = list(np.indices(np.delete(grid.shape, depth).tolist(), sparse=True))
        highest = 0 if grid.shape[depth] == 1 else _arg_highest(values.reshape(grid.shape), depth)
        index.insert(depth, highest)
        return np.ravel_multi_index(tuple(index), grid.shape)

    def vertices(self, values: Array) -> Array:
        """The vertex that shows at each pixel, or -1. The domain must be on one rank."""
        if self._stacks is None:
            if self._pixel_size is None and isinstance(self._domain, Image):
                return self._highest_in_line(self._domain, values)
            if isinstance(self._domain, Leaves) and self._domain.dimension == 2:
                return self._leaves_shown
            return self._filled(*self._every_pixel, values)
        if len(self._stacks) == 1:
            return self._stacks[0]
        highest = _heights(values)[self._stacks].argmax(0)
        return np.take_along_axis(self._stacks, highest[None], 0)[0]

    @cached_property
    def _leaves_shown(self) -> Array:
        places = np.full((len(self.y), len(self.x), 3), self.depth)
        places[..., self.axes] = np.stack(np.meshgrid(self.x, self.y), axis=-1)
        return self._domain.nearest(places.reshape(-1, 3)).reshape(places.shape[:2])

    @cached_property
    def _is_the_raster(self) -> bool:
        plain = self._stacks is None and self._pixel_size is None
        return plain and isinstance(self._domain, Image) and not self.projected

    def shown(self, priority: Array, values: Array, *labels: Array) -> list[Array]:
        """Rasters of values and labels at the vertices of the highest priority, else NaN and -1."""
        columns = [values, *labels]
        if isinstance(self._domain, Patchwork) and (
            (own := self._own_stacks(self._domain)) is not None
        ):
            vertices, columns = self._from_stacks(self._domain, own, priority, columns)
        elif isinstance(self._domain, Patchwork):
            pixel, reach, priority, *columns = self._from_pieces(self._domain, priority, columns)
            vertices = self._filled(pixel, reach, priority)
        elif self._is_the_raster:
            return [column.reshape(len(self.y), len(self.x)).copy() for column in columns]
        else:
            vertices = self.vertices(priority)
        blanks = np.nan, *[-1] * len(labels)
        return [np.where(vertices < 0, blank, of[vertices]) for blank, of in zip(blanks, columns)]

    def rasters(self, values: Array, ids: Array) -> tuple[Array, Array]:
        """A field and its hotspot ids as they are seen."""
        heights, shown = self.shown(values, values, ids)
        return heights, shown

    def _own_stacks(self, domain: Patchwork) -> Array | None:
        """This rank's vertices in line at each pixel, if each pixel has a place to look at."""
        if self._stacks is not None:
            return domain.shown_at(self._stacks)
        flat_leaves = isinstance(domain, LeafPieces) and domain.dimension == 2
        return self._leaves_shown[None] if flat_leaves else None

    def _from_stacks(
        self, domain: Patchwork, stacks: Array, priority: Array, columns: list[Array]
    ) -> tuple[Array, list[Array]]:
        """Each pixel's row in the columns that are returned, or -1."""
        pixel = np.nonzero(stacks.reshape(len(stacks), -1) >= 0)[1]
        vertices, shown = stacks[stacks >= 0], np.full(stacks.shape[1:], -1)
        pixel, _, _, *columns = self._best(domain, vertices, pixel, 0 * pixel, priority, columns)
        shown.flat[pixel] = np.arange(len(pixel))
        return shown, columns

    def _from_pieces(self, domain: Patchwork, priority: Array, columns: list[Array]) -> list[Array]:
        """One row for each pixel. Ranks send only what shows of theirs."""
        if self._pixel_size is None:
            parts = zip(domain.domains, domain.split(priority), domain.starts)
            vertices = end_to_end([self._highest_in_line(d, v).ravel() + at for d, v, at in parts])
            pixel, reach = self._pixels(vertices)
        else:
            vertices, (pixel, reach) = np.arange(len(domain)), self._every_pixel
            if isinstance(domain, LeafPieces):
                vertices, pixel, reach = (of[domain.is_leaf] for of in (vertices, pixel, reach))
        return self._best(domain, vertices, pixel, reach, priority, columns)

    @staticmethod
    def _best(
        domain: Patchwork,
        vertices: Array,
        pixel: Array,
        reach: Array,
        priority: Array,
        columns: list[Array],
    ) -> list[Array]:
        rows = [pixel, reach, priority[vertices], domain.precedence(vertices)]
        rows += [column[vertices] for column in columns]

        def best(rows: list[Array]) -> list[Array]:
            top = best_of_each(rows[0], _heights(rows[2]), -rows[3])
            return [column[top] for column in rows]

        rows = best(rows)
        rows = best(Post.by_number(rows[0], domain.comm).send(*rows))
        return [domain.comm.joined(column) for column in rows[:3] + rows[4:]]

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


def _arg_highest(block: Array, axis: int) -> Array:
    """Layer by layer, as argmax would copy the volume."""
    layers = np.moveaxis(block, axis, 0)
    best, highest = _heights(layers[0]), np.zeros(layers.shape[1:], np.int32)
    for index, layer in enumerate(layers):
        np.copyto(highest, index, where=layer > best)
        np.fmax(best, layer, out=best)
    return highest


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
