"""Where the vertices of different pieces touch: at a common point, across a seam, or at a pole."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...parallel.communicator import Communicator
from ...parallel.directory import Post
from ...support.arrays import Array, at_least, best_of_each, ranges, run_starts
from ...support.graphs import sharing
from ..runs import Runs


class Junctions(NamedTuple):
    """Rows of a vertex of this rank and a key. The vertices of all ranks with one key touch."""

    vertex: Array
    key: Array

    @classmethod
    def joined(cls, each: Iterable[tuple[Array, Array]]) -> Junctions:
        return cls(*map(np.concatenate, zip(NO_JUNCTIONS, *each)))

    def least(self, values: Array, comm: Communicator) -> Array:
        """For each row, the least value of all rows with its key."""
        post = Post.by_number(self.key, comm)
        key, values = post.send(self.key, values)
        group = np.unique(key, return_inverse=True)[1]
        return post.answer(values[best_of_each(group, -values)][group])[0]

    def pairs(self, numbers: Array, comm: Communicator) -> Array:
        """Some rank's share of the vertices that touch. ``numbers`` names each row's vertex."""
        key, number = Post.by_number(self.key, comm).send(self.key, numbers)
        names, member = np.unique(number, return_inverse=True)
        return names[sharing(np.unique(key, return_inverse=True)[1], member)].reshape(-1, 2)


NO_JUNCTIONS = Junctions(*np.zeros((2, 0), np.int64))


class Meetings:
    """Junctions by vertex, so that each is looked up once a step, however many it lies at."""

    def __init__(self, junctions: Junctions, comm: Communicator) -> None:
        order = np.argsort(junctions.vertex, kind="stable")
        vertex, self._keys, self._comm = junctions.vertex[order], junctions.key[order], comm
        self._first = run_starts(vertex)
        self._vertices, self._counts = vertex[self._first], np.diff(self._first, append=len(order))

    def __len__(self) -> int:
        return len(self._keys)

    def of(self, block: Array, level: float, runs: Runs) -> Array:
        """Some rank's share of the pairs of parts that touch. Only what is inside them travels."""
        inside = np.flatnonzero(at_least(block.take(self._vertices, axis=1), level))
        step, row = np.divmod(inside, max(len(self._vertices), 1))
        part, counts = runs.at(step * block.shape[1] + self._vertices[row]), self._counts[row]
        columns = [self._keys[ranges(self._first[row], counts)]]
        columns += [np.repeat(of, counts) for of in (part, step)[: 1 + (len(block) > 1)]]
        if self._comm.size > 1:
            columns = Post.by_number(columns[0], self._comm).send(*columns)
        key, part, *steps = columns
        order = np.lexsort((key, *steps))
        part, same = part[order], np.all([np.diff(of[order]) == 0 for of in (key, *steps)], axis=0)
        pairs = (part[:-1] << 32 | part[1:])[same & (part[:-1] != part[1:])]
        return np.column_stack(np.divmod(np.unique(pairs[run_starts(pairs)]), 2**32))
