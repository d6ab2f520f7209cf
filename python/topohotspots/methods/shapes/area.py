"""The area of a surface of which only the cells on either side are known.

Each face between inside and outside gives its area, as a vector, to its corners in equal shares.
The length of the sum at such a *site* cuts across the steps of the staircase. As the vectors add
up, a face between two pieces cancels, and the area does not depend on how a field is cut.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.parallel.communicator import Communicator
from ...core.parallel.directory import Post
from ...core.support.arrays import Array, run_starts

_SMOOTH = 0.97
"""Among hexahedra, the lengths are exact along axes and diagonals, and 6% too long on average."""
_CREASE = 2 * (np.sqrt(2) - 1)
"""What a right angle loses by being cut across, for each unit of its bend."""
_MIX = np.uint64(0x9E3779B97F4A7C15)
SUMS = 4


class Sites(NamedTuple):
    part: Array
    place: Array
    vector: Array
    """n × 6: the sum of the faces' vectors, and the same as if all faces had an area of 1."""
    filled: Array
    """The share of the eight cells around it that are inside; NaN if there are no such cells."""

    @classmethod
    def joined(cls, each: Sequence[Sites]) -> Sites:
        return each[0] if len(each) == 1 else cls(*map(np.concatenate, zip(_NO_SITES, *each)))

    def take(self, rows: Array) -> Sites:
        return Sites(*(column[rows] for column in self))

    def sums(self, count: int) -> Array:
        """For each part: the length among hexahedra, its net and its gross bend, and all other."""
        area, way, plain = self.vector[:, :3], self.vector[:, 3:], np.isnan(self.filled)
        # Along the faces' mean direction, or the tall steps of stretched cells would count in full.
        along = np.abs(_dot(area, way)) / np.maximum(np.sqrt(_dot(way, way)), 0.1)
        length = np.where(plain, np.sqrt(_dot(area, area)), along)
        bend = np.where(plain, 0, length * (1 - 2 * self.filled))
        columns = length * ~plain, bend, np.abs(bend), length * plain
        return np.column_stack([np.bincount(self.part, own, count) for own in columns]) + 0.0

    def met(self, scale: float, comm: Communicator) -> Sites:
        """Added up, on one rank, where they have the same part and place. ``scale`` is the
        largest coordinate."""
        # No round coordinate lies where rounding could tip it to another step.
        steps = np.floor(self.place.T * (np.pi * 1e9 / scale) + 0.37).astype(np.int64)
        columns = [tags(self.part, *steps), self.part, self.vector, self.filled]
        if comm.size > 1:
            columns = Post.by_number(columns[0], comm).send(*columns)
        key, part, vector, filled = columns
        first, filled, *sums = sums_by_key(key, filled, *vector.T)
        return Sites(part[first], np.zeros((len(first), 0)), np.array(sums).T, filled)


_NO_SITES = Sites(np.zeros(0, np.int64), np.zeros((0, 3)), np.zeros((0, 6)), np.zeros(0))


def _dot(one: Array, other: Array) -> Array:
    return np.einsum("ij,ij->i", one, other)


def tags(*columns: Array) -> Array:
    """As good as random 64 bits for each row of whole numbers. Sums of them can name sets."""
    bits = np.zeros(len(columns[0]), np.uint64)
    for column in (*columns, np.zeros(1)):
        bits += column.astype(np.uint64) + _MIX
        bits *= _MIX
        bits ^= bits >> np.uint64(31)
    return bits


def sums_by_key(keys: Array, *columns: Array) -> list[Array]:
    """A row that has each key, and then each column's sums."""
    order = np.argsort(keys)
    starts = run_starts(keys[order])
    return [order[starts], *(np.add.reduceat(column[order], starts) for column in columns)]


def area_of(sums: Array) -> Array:
    """A staircase bends in and out by turns. Where all bends go one way, they are true edges."""
    length, net, gross, plain = sums.T
    flat = 1e-4 * length + np.finfo(float).tiny
    true = ((np.abs(net) + flat) / (gross + flat)) ** 3
    return plain + (1 - true) * _SMOOTH * length + true * (length + _CREASE * gross)
