"""The numbers that a piece's vertices have in the whole. They have 64 bits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...parallel.directory import find_sorted
from ...support import Array
from ..seams import UPRIGHT, edge_steps


@dataclass(frozen=True, eq=False)
class BoxNumbers:
    """A box of a grid. All three are (z, y, x)."""

    corner: Array
    shape: Array
    whole: Array
    at_seams: Array | None = None
    """The vertices at which the whole touches itself."""
    ranks = None
    """The vertices are in the order of their numbers."""

    def of(self, vertices: Array) -> Array:
        return _flat(_index(vertices, self.shape) + self.corner, self.whole)

    def find(self, numbers: Array) -> Array:
        """The vertex with each number, or -1."""
        index = _index(numbers, self.whole) - self.corner
        return np.where(_within(index, self.shape), _flat(index, self.shape), -1)

    def below(self, numbers: Array) -> Array:
        """How many vertices have a smaller number than each."""
        index = _index(numbers, self.whole) - self.corner
        within = (index >= 0) & (index < self.shape)
        index = index.clip(0, self.shape)
        index[:, 1:] *= np.logical_and.accumulate(within[:, :2], axis=1)
        return _flat(index, self.shape)

    @cached_property
    def rim(self) -> Array:
        """The vertices on the faces at which the grid goes on, and those at its seams."""
        faces = [np.zeros(0, np.int64) if self.at_seams is None else self.at_seams]
        for axis, count in enumerate(self.shape):
            inner = self.corner[axis] > 0, self.corner[axis] + count < self.whole[axis]
            lines = [np.arange(size, dtype=np.int64) for size in self.shape]
            lines[axis] = np.array([0, count - 1], np.int64)[list(inner)]
            z, y, x = np.ix_(*lines)
            faces.append(((z * self.shape[1] + y) * self.shape[2] + x).ravel())
        rim = np.sort(np.concatenate(faces))
        return rim[np.diff(rim, prepend=-1) > 0]

    def edges_out(self) -> Array:
        """As pairs of numbers. Of the two boxes that an edge joins, one gives it."""
        index, pairs = _index(self.rim, self.shape), [np.zeros((0, 2), np.int64)]
        for step in edge_steps(self.whole.tolist(), UPRIGHT):
            leaves = ~_within(index + step, self.shape)
            starts = index[leaves & _within(index + step + self.corner, self.whole)] + self.corner
            pairs.append(_flat(np.stack([starts, starts + step], axis=1), self.whole))
        return np.concatenate(pairs)


def _index(vertices: Array, shape: Array) -> Array:
    rows, x = np.divmod(vertices.astype(np.int64), shape[2])
    return np.column_stack([*np.divmod(rows, shape[1]), x])


def _flat(index: Array, shape: Array) -> Array:
    return (index[..., 0] * shape[1] + index[..., 1]) * shape[2] + index[..., 2]


def _within(index: Array, shape: Array) -> Array:
    return np.logical_and.reduce((index >= 0) & (index < shape), axis=1)


class ListedNumbers:
    """Those of a mesh's piece. ``rim`` has the vertices that another piece holds or touches."""

    def __init__(self, numbers: Array, rim: Array) -> None:
        self._numbers, self._order, self.rim = numbers, np.argsort(numbers, kind="stable"), rim
        self._rising, self.ranks = numbers[self._order], np.empty(len(numbers), np.int32)
        self.ranks[self._order] = np.arange(len(numbers))

    def of(self, vertices: Array) -> Array:
        return self._numbers[vertices]

    def find(self, numbers: Array) -> Array:
        rows = find_sorted(self._rising, numbers)
        return np.where(rows < 0, -1, self._order[rows])

    def below(self, numbers: Array) -> Array:
        return np.searchsorted(self._rising, numbers)


Numbers = BoxNumbers | ListedNumbers
