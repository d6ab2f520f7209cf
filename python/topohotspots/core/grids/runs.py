"""Labelled vertices as runs, which take room and time by a hotspot's surface, not its volume."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...native import available
from ...native import tracking as kernels
from ..support.arrays import Array, ranges


class Runs(NamedTuple):
    """Consecutive vertices of one part, in rising order. None leaves a row of a grid, or a piece.

    In a block of steps, the vertices and the parts are numbered on from step to step.
    """

    start: Array
    length: Array
    part: Array
    """From 0."""

    @classmethod
    def of(cls, parts: Array, row: int) -> Runs:
        """From each vertex's part, which is negative outside. Rows are ``row`` vertices long."""
        begins = np.ones(len(parts) + 1, bool)
        np.not_equal(parts[1:], parts[:-1], out=begins[1:-1])
        begins[:: max(row, 1)] = True
        cuts = np.flatnonzero(begins).astype(np.int64)
        inside = np.flatnonzero(parts[cuts[:-1]] >= 0)
        return cls(cuts[inside], np.diff(cuts)[inside], parts[cuts[inside]].astype(np.int64))

    @classmethod
    def joined(cls, each: Sequence[Runs]) -> Runs:
        return each[0] if len(each) == 1 else cls(*map(np.concatenate, zip(NO_RUNS, *each)))

    def moved(self, vertices: int, parts: int = 0) -> Runs:
        return Runs(self.start + vertices, self.length, self.part + parts)

    def take(self, rows: Array | slice) -> Runs:
        return Runs(*(column[rows] for column in self))

    def between(self, first: int, end: int) -> Runs:
        """Those that start at these vertices, which then count from 0."""
        return self.take(slice(*np.searchsorted(self.start, [first, end]))).moved(-first)

    def renumbered(self, numbers: Array) -> Runs:
        """Without the parts whose number is negative."""
        part = numbers[self.part].astype(np.int64)
        return Runs(self.start, self.length, part).take(part >= 0)

    def vertices(self) -> Array:
        return ranges(self.start, self.length)

    def at(self, vertices: Array) -> Array:
        """The part of each, or -1."""
        run = np.searchsorted(self.start, vertices, "right") - 1
        inside = vertices < np.r_[self.start + self.length, 0][run]
        return np.where(inside, np.r_[self.part, -1][run], -1)

    def painted(self, count: int) -> Array:
        """The part of each of ``count`` vertices, or -1."""
        if available():
            return kernels.paint_runs(*self, count)
        parts = np.full(count, -1, np.int32)
        parts[self.vertices()] = np.repeat(self.part, self.length)
        return parts


NO_RUNS = Runs(*np.zeros((3, 0), np.int64))


def reduce_runs(values: Array, start: Array, length: Array) -> Array:
    """Four rows: each run's count, sum, lowest and highest of the values that are not NaN."""
    if available():
        return kernels.reduce_runs(values, start, length)
    if not len(start):
        return np.zeros((4, 0))
    own, cuts = values[ranges(start, length)].astype(float), np.cumsum(length) - length
    with np.errstate(invalid="ignore"):
        sums = np.add.reduceat([own == own, np.where(own == own, own, 0)], cuts, axis=1)
    return np.vstack([sums, np.fmin.reduceat(own, cuts), np.fmax.reduceat(own, cuts)])
