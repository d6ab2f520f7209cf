"""The cells of AMR blocks that stay on their ranks. Of all other blocks, only the box is known."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...parallel.boxes import box_slices, rows_by_holder, rows_within
from ...parallel.communicator import Communicator
from ...support import Array
from ..amr import Boxes, lattice_points
from ..domain import Domain, Mesh
from ..runs import Runs
from .junctions import Junctions
from .numbering import Numbering
from .patchwork import end_to_end
from .pieces import Pieces
from .tiling import Tiling, flat_box


class OwnBlocks:
    """``boxes`` are this rank's, as `Boxes` takes them. Places are (x, y, z), as they are there."""

    def __init__(self, boxes: Array, comm: Communicator) -> None:
        shares = comm.all(boxes)
        self.comm, self.hierarchy = comm, Boxes(np.concatenate(shares))
        self.holder = np.repeat(np.arange(comm.size), [len(share) for share in shares])
        self.own = np.flatnonzero(self.holder == comm.rank)
        self.level = self.hierarchy.box_level[self.own]
        self.size = self.hierarchy.sizes[self.level]
        self.low, self.high, _ = self.hierarchy.on_lattice(boxes)
        self.counts = (self.high - self.low) // self.size

    def _cells(self, piece: int, low: Array, high: Array) -> tuple[slice, ...]:
        """Those that reach into a box."""
        start, size = self.low[piece], self.size[piece]
        ends = (low - start) // size, -((start - high) // size)
        return box_slices(*(end.clip(0)[::-1] for end in ends))

    def _finer(self, piece: int, slack: int) -> Array:
        """The other blocks, as fine or finer, that overlap one, or with a slack of 1 touch it."""
        boxes = self.hierarchy
        meets = (boxes.low < self.high[piece] + slack) & (boxes.high + slack > self.low[piece])
        chosen = (meets & (boxes.low < boxes.high)).all(axis=1)
        chosen[self.own[piece]] = False
        return np.flatnonzero(chosen & (boxes.box_level >= self.level[piece]))

    @cached_property
    def leaves(self) -> list[Array]:
        """For each block, as [z, y, x]: which cells no finer block covers, and no later one."""
        boxes, masks = self.hierarchy, []
        for piece, box in enumerate(self.own):
            masks.append(mask := np.zeros(self.counts[piece, ::-1], bool))
            mask[self._cells(piece, boxes.low[box], boxes.high[box])] = True
            for other in self._finer(piece, 0):
                if other > box or boxes.box_level[other] > self.level[piece]:
                    mask[self._cells(piece, boxes.low[other], boxes.high[other])] = False
        return masks

    def at_skins(self, piece: int) -> tuple[Array, Array]:
        """A block's leaves at the points of its own skin and of finer ones, with the points' keys.

        Of two leaves that touch, the smaller has a corner on the larger.
        """
        boxes = self.hierarchy
        finer = [box for box in self._finer(piece, 1) if boxes.box_level[box] > self.level[piece]]
        others = np.union1d(finer, self._finer(piece, 0)).astype(np.int64)
        skins = (face for box in (self.own[piece], *others) for face in self._skin(box, piece))
        points = np.concatenate([np.zeros((0, 3), np.int64), *skins])
        cell, rest = np.divmod(points - self.low[piece], self.size[piece])
        is_leaf, keys, rows = np.pad(self.leaves[piece], 1), boxes.key(points), []
        for offset in boxes.offsets:
            chosen = np.flatnonzero(~rest[:, offset > 0].any(axis=1))
            x, y, z = (cell[chosen] - offset).T
            kept = is_leaf[z + 1, y + 1, x + 1]
            vertices = (z * self.counts[piece, 1] + y) * self.counts[piece, 0] + x
            rows.append((vertices[kept], keys[chosen[kept]]))
        return Junctions.joined(rows)

    def _skin(self, box: int, piece: int) -> Iterator[Array]:
        """The points on the faces of any block, as far as they lie on one of this rank."""
        boxes = self.hierarchy
        ends = boxes.low[box], boxes.high[box]
        first, last = np.maximum(ends[0], self.low[piece]), np.minimum(ends[1], self.high[piece])
        for axis, end in itertools.product(np.flatnonzero(boxes.solid), ends):
            if first[axis] <= end[axis] <= last[axis] and 0 < end[axis] < boxes.shape[axis]:
                low, high = first.copy(), last * boxes.solid
                low[axis] = high[axis] = end[axis]
                yield lattice_points(low, high + 1, boxes.sizes[boxes.box_level[box]])

    def spread(self, columns: Sequence[Array], boxes: Array) -> list[Array]:
        """From the leaves to all cells of ``boxes``. Each takes the leaf at its centre.

        Rows of -1, which lie outside all hotspots, do not travel.
        """
        hierarchy, shares = self.hierarchy, self.comm.all(boxes)
        low, high, size = hierarchy.on_lattice(np.concatenate(shares))
        counts = (high - low) // size
        holder = np.repeat(np.arange(len(shares)), [len(share) for share in shares])
        starts = np.cumsum([0, *counts.prod(axis=1)])
        starts = starts[:-1] - starts[np.searchsorted(holder, holder)]
        sent = ~np.all([column == -1 for column in columns], axis=0)
        parcels: dict[int, list[list[Array]]] = {}
        for piece, first in enumerate(np.cumsum([0, *self.counts.prod(axis=1)])[:-1]):
            chosen = self.leaves[piece].ravel() & sent[first : first + self.leaves[piece].size]
            meets = ((low < self.high[piece]) & (high > self.low[piece])).all(axis=1)
            for box in np.flatnonzero(meets & chosen.any()):
                theirs, ours = self._centres_in(piece, low[box], size[box], counts[box])
                theirs, ours = theirs[chosen[ours]] + starts[box], ours[chosen[ours]] + first
                rows = [theirs, *(column[ours] for column in columns)]
                parcels.setdefault(int(holder[box]), []).append(rows)
        total = counts[holder == self.comm.rank].prod(axis=1).sum()
        filled = [np.full(total, -1, np.int8).astype(column.dtype) for column in columns]
        for cells, *rows in itertools.chain(*self.comm.swap(parcels).values()):
            for out, values in zip(filled, rows):
                out[cells] = values
        return filled

    def _centres_in(self, piece: int, low: Array, size: Array, counts: Array) -> list[Array]:
        """The cells of a box whose centres lie in a block of this rank, and its cells there."""
        theirs, ours = [], []
        for axis in (2, 1, 0):
            centres = low[axis] + size[axis] * np.arange(counts[axis]) + size[axis] // 2
            centres = centres.clip(0, self.hierarchy.shape[axis] - 1)
            cells = (centres - self.low[piece, axis]) // self.size[piece, axis]
            theirs.append(np.flatnonzero((cells >= 0) & (cells < self.counts[piece, axis])))
            ours.append(cells[theirs[-1]])
        return [flat_box(theirs, counts[::-1]), flat_box(ours, self.counts[piece, ::-1])]


class LeafPieces(Pieces):
    """What `Leaves` are to a whole hierarchy, for cell data.

    The vertices are all cells of the blocks. Those that are no leaves weigh nothing, and their
    values must be NaN.
    """

    def __init__(self, domains: Sequence[Domain], blocks: OwnBlocks) -> None:
        self.blocks, self.hierarchy = blocks, blocks.hierarchy
        corners, shape = (blocks.low // blocks.size)[:, ::-1], self.hierarchy.shape[::-1]
        self._cells = Tiling(list(corners), list(blocks.counts[:, ::-1]), shape, True)
        self.is_leaf = end_to_end([mask.ravel() for mask in blocks.leaves], bool)
        skins = zip(map(blocks.at_skins, range(len(domains))), self._cells.starts)
        junctions = Junctions.joined((cells + start, keys) for (cells, keys), start in skins)
        super().__init__(domains, blocks.comm, junctions, on_cells=True)
        self._bounds = self.hierarchy.at(np.outer([0, 1], self.hierarchy.shape))

    def _where(self, vertices: Array) -> tuple[Array, Array]:
        """Each cell's index on its own level, and that level."""
        piece = np.searchsorted(self.starts, vertices, "right") - 1
        return np.array(self._cells.index(vertices)[::-1]).T, self.blocks.level[piece]

    def precedence(self, vertices: Array) -> Array:
        """By level, then by z, y and x."""
        (index, level), shapes = self._where(vertices), self.hierarchy.shape // self.hierarchy.sizes
        (x, y, z), (columns, rows, _) = index.T, (shapes + 1)[level].T
        return np.cumsum([0, *(shapes + 1).prod(axis=1)])[level] + (z * rows + y) * columns + x

    def _order_keys(self, runs: Runs, first: Array) -> Array:
        return self.precedence(first)[:, None]

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        (index, level), boxes = self._where(vertices), self.hierarchy
        volumes, size = (boxes.sizes * boxes.spacing).prod(axis=1), boxes.sizes[level]
        return boxes.at(index * size + size / 2), volumes[level] * self.is_leaf[vertices]

    def points(self, vertices: Array) -> Array:
        return self.masses(vertices)[0]

    @cached_property
    def weights(self) -> Array:
        volumes = (self.blocks.size * self.hierarchy.spacing).prod(axis=1)
        return np.repeat(volumes, np.diff(self.starts)) * self.is_leaf

    def whole_weights(self, vertices: Array) -> Array:
        return self.masses(vertices)[1]

    def components(self, inside: Array) -> tuple[Array, int]:
        return super().components(inside & self.is_leaf)

    def count(self, chosen: Array) -> int:
        return super().count(chosen & self.is_leaf)

    def _finest_cells(self, places: Array) -> Array:
        """A place on the upper border of the hierarchy lies in its last cell."""
        index, shape = self.hierarchy.index_of(places), self.hierarchy.shape
        return np.floor(np.where(np.abs(index - shape) < 1e-6, shape - 1, index + 1e-6))

    def holders(self, places: Array) -> dict[int, Array]:
        """For each rank, the places that lie in one of its blocks."""
        low, high = self.hierarchy.low, self.hierarchy.high - 1
        return rows_by_holder(self._finest_cells(places), low, high, self.blocks.holder)

    def nearest(self, places: Array) -> Array:
        """The leaf here that holds each place. No other rank takes part."""
        index, blocks, vertices = self._finest_cells(places), self.blocks, np.full(len(places), -1)
        for piece, rows in enumerate(rows_within(index, blocks.low, blocks.high - 1)):
            x, y, z = ((index[rows].astype(np.int64) - blocks.low[piece]) // blocks.size[piece]).T
            columns, lines, _ = blocks.counts[piece]
            cells = self.starts[piece] + (z * lines + y) * columns + x
            vertices[rows[self.is_leaf[cells]]] = cells[self.is_leaf[cells]]
        return vertices

    @cached_property
    def numbering(self) -> Numbering:
        numbers = np.where(self.is_leaf, self.precedence(np.arange(len(self))), -1)
        meshes = [_as_mesh(mask, self.hierarchy.steps(False)) for mask in self.blocks.leaves]
        return self._listed(meshes, numbers)


def _as_mesh(is_leaf: Array, steps: Array) -> Mesh:
    """Only the edges, which join diagonal neighbours too."""
    ends = {1: slice(None, -1), 0: slice(None), -1: slice(1, None)}
    index, edges = np.where(is_leaf, np.arange(is_leaf.size).reshape(is_leaf.shape), -1), []
    for step in steps[:, ::-1]:
        pairs = np.column_stack([index[tuple(map(ends.get, w * step))].ravel() for w in (1, -1)])
        edges.append(pairs[(pairs >= 0).all(axis=1)])
    return Mesh(np.concatenate(edges), np.zeros((0, 3)), is_leaf.ravel(), 0)
