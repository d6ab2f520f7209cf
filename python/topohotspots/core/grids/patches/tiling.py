"""This rank's pieces as boxes of one grid, whose indices tell where they touch."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...parallel.communicator import Communicator
from ...support import Array
from ..domain import Domain
from ..seams import Flips, Seams
from .junctions import NO_JUNCTIONS, Junctions
from .numbering import Numbering
from .numbers import BoxNumbers
from .patchwork import end_to_end


class Tiling:
    """Indices and shapes are (z, y, x). Boxes of points share their faces, and boxes of cells abut.

    ``corners``, ``cells`` and ``whole`` count cells, which are 0 along a flat axis.
    """

    def __init__(
        self, corners: Sequence[Array], cells: Sequence[Array], whole: Array, on_cells: bool
    ) -> None:
        self.on_cells, self.shape = on_cells, np.maximum(whole + (not on_cells), 1)
        self.corners = np.array(corners, np.int64).reshape(-1, 3)
        self.shapes = np.maximum(np.array(cells, np.int64).reshape(-1, 3) + (not on_cells), 1)
        self.boxes = [BoxNumbers(*box, self.shape) for box in zip(self.corners, self.shapes)]
        self.starts = np.cumsum([0, *self.shapes.prod(axis=1)], dtype=np.int64)

    def _piece(self, vertices: Array) -> Array | int:
        return 0 if len(self.boxes) == 1 else np.searchsorted(self.starts, vertices, "right") - 1

    def index(self, vertices: Array) -> list[Array]:
        """In the whole: z, y and x."""
        piece = self._piece(vertices)
        rows, x = np.divmod(vertices - self.starts[piece], self.shapes[piece, 2])
        local = *np.divmod(rows, self.shapes[piece, 1]), x
        return [along + self.corners[piece, axis] for axis, along in enumerate(local)]

    def numbers(self, vertices: Array) -> Array:
        z, y, x = self.index(vertices)
        return (z * self.shape[1] + y) * self.shape[2] + x

    def shares(self, vertices: Array, index: list[Array], outer: bool = False) -> Array:
        """Half for each face of its box that a point lies on. The grid's own count if ``outer``."""
        share, piece = np.ones(len(vertices)), self._piece(vertices)
        for axis in () if self.on_cells else np.flatnonzero(self.shape > 1):
            low, along = self.corners[piece, axis], index[axis]
            on_face = (along == low) | (along == low + self.shapes[piece, axis] - 1)
            share[on_face & (outer | (along > 0) & (along < self.shape[axis] - 1))] /= 2
        return share

    def copies(self, numbers: Array) -> tuple[Array, Array]:
        """All vertices here that have one of these numbers, and the row of each one's number."""
        index, found = np.unravel_index(numbers, tuple(self.shape)), [NO_JUNCTIONS[:]]
        for box, start in zip(self.boxes, self.starts):
            rows = np.arange(len(numbers))
            for along, low, count in zip(index, box.corner, box.shape):
                rows = rows[(along[rows] >= low) & (along[rows] < low + count)]
            found.append((box.find(numbers[rows]) + start, rows))
        return Junctions.joined(found)

    def find(self, numbers: Array) -> Array:
        """A vertex here with each number, or -1, which is also the number of none."""
        vertices, asked = np.full(len(numbers), -1, np.int64), np.flatnonzero(numbers >= 0)
        found, rows = self.copies(numbers[asked])
        vertices[asked[rows[::-1]]] = found[::-1]
        return vertices

    def shared_points(self) -> Junctions:
        """The keys are the points' numbers."""
        each = () if self.on_cells else zip(self.boxes, self.starts)
        return Junctions.joined((box.rim + start, box.of(box.rim)) for box, start in each)

    def gaps(self, wraps: Collection[int] = ()) -> Junctions:
        """Between boxes of cells, and across the faces that repeat. The keys are negative."""
        return Junctions.joined(
            (vertices + start, -1 - keys)
            for box, start in zip(self.boxes, self.starts)
            for vertices, keys in self._gaps_around(box, wraps)
        )

    def _gaps_around(
        self, box: BoxNumbers, wraps: Collection[int]
    ) -> Iterator[tuple[Array, Array]]:
        """Gap i lies before vertex i, so diagonal neighbours have one in common too."""
        counts = self.shape + [axis not in wraps for axis in range(3)]
        for axis, side in itertools.product(np.flatnonzero(self.shape > 1), (0, 1)):
            at_end = box.corner[axis] + side * box.shape[axis] in (0, self.shape[axis])
            if not (axis in wraps if at_end else self.on_cells):
                continue
            lines = [np.arange(count) for count in box.shape]
            lines[axis] = lines[axis][[-side]]
            sides = [(0, 1)[: 1 + (count > 1)] for count in self.shape.tolist()]
            sides[axis] = (side,)
            vertices = flat_box(lines, box.shape)
            for step in itertools.product(*sides):
                moved = zip(lines, box.corner + step, counts)
                yield vertices, flat_box([(line + by) % n for line, by, n in moved], counts)

    def numbering(
        self, domains: Sequence[Domain], comm: Communicator, flips: Flips, seams: Seams | None
    ) -> Numbering:
        """Of the grid turned the right way up, where the ``flips`` say that it is not."""
        axes = tuple(np.flatnonzero(flips).tolist())
        corners = np.where(flips, self.shape - self.corners - self.shapes, self.corners)
        cells, whole = (counts - (not self.on_cells) for counts in (self.shapes, self.shape))
        upright = Tiling(list(corners), list(cells), whole, self.on_cells)
        # Pieces have points in common, but no cells.
        bridges = [box.edges_out() for box in upright.boxes if self.on_cells]
        boxes, poles = upright.boxes, NO_JUNCTIONS
        if seams:
            pairs = self.mirrored(seams.fixed_edges(flips), flips)
            bridges.append(pairs[upright.find(pairs[:, 0]) >= 0])
            numbers = self.mirrored(np.concatenate([NO_JUNCTIONS.key, *seams.poles]), flips)
            pole = np.repeat(np.arange(len(seams.poles)), [len(row) for row in seams.poles])
            held = upright.find(numbers) >= 0
            poles = Junctions(numbers[held], pole[held])
            ends = np.sort(upright.copies(np.union1d(pairs, numbers))[0])
            each = zip(boxes, np.split(ends, ends.searchsorted(self.starts[1:-1])), self.starts)
            boxes = [replace(box, at_seams=own - start) for box, own, start in each]
        twin = None
        if axes:
            index = zip(self.starts, self.starts[1:], self.shapes)
            twins = (np.flip(np.arange(a, b).reshape(shape), axes) for a, b, shape in index)
            twin = end_to_end([own.ravel() for own in twins])
        edges = np.concatenate([np.zeros((0, 2), np.int64), *bridges])
        return Numbering(
            domains, boxes, edges, comm, poles, twin, partial(self.mirrored, flips=flips)
        )

    def mirrored(self, numbers: Array, flips: Flips) -> Array:
        """What they are in the grid turned the right way up, or the other way round."""
        index = zip(np.unravel_index(numbers, tuple(self.shape)), self.shape, flips)
        z, y, x = (count - 1 - along if flip else along for along, count, flip in index)
        return (z * self.shape[1] + y) * self.shape[2] + x


def flat_box(lines: Sequence[Array], shape: Array) -> Array:
    """The numbers, in a grid of that shape, of all combinations of these z, y and x."""
    z, y, x = np.ix_(*lines)
    return ((z * shape[1] + y) * shape[2] + x).ravel()
