"""The numbers that the vertices of all pieces have in the whole, as a merge tree needs them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...parallel.communicator import Communicator
from ...parallel.directory import Post
from ...support import Array
from ..domain import Domain
from .junctions import NO_JUNCTIONS, Junctions
from .numbers import Numbers


class Numbering:
    """Every edge lies in a piece, or is among some rank's ``bridges``, as a pair of numbers.

    The rows of ``poles`` hold numbers. A grid that is stored backwards is numbered the right way
    up: ``twin`` then has the vertex that each one trades places with, within its piece, and
    ``as_stored`` gives the numbers that the data set has.
    """

    def __init__(
        self,
        domains: Sequence[Domain],
        numbers: Sequence[Numbers],
        bridges: Array,
        comm: Communicator,
        poles: Junctions = NO_JUNCTIONS,
        twin: Array | None = None,
        as_stored: Callable[[Array], Array] = np.asarray,
    ) -> None:
        self.domains, self.numbers, self.bridges, self.comm = domains, numbers, bridges, comm
        self.poles, self.twin, self.as_stored = poles, twin, as_stored
        self.starts = np.cumsum([0, *map(len, domains)], dtype=np.int64)
        rims = ((own.rim + start, own.of(own.rim)) for own, start in zip(numbers, self.starts))
        self.rim, self.rim_numbers = Junctions.joined(rims)
        self._post = Post.by_number(self.rim_numbers, comm)
        (arrived,) = self._post.send(self.rim_numbers)
        _, first, point = np.unique(arrived, return_index=True, return_inverse=True)
        self._first = first[point]
        self.repeats = self.rim[self._post.answer(self._first != np.arange(len(arrived)))[0]]

    def split(self, values: Array) -> list[Array]:
        return np.split(values, self.starts[1:-1])[: len(self.domains)]

    def traded(self, values: Array) -> Array:
        """From the order of the domain to that of the numbers, or back."""
        return values if self.twin is None else values[self.twin]

    def pooled(self, shares: Array) -> Array:
        """For the rim: the sum over the copies at the first, and nothing at the others."""
        (arrived,) = self._post.send(shares)
        return self._post.answer(np.bincount(self._first, arrived, len(arrived)) * 1.0)[0]

    def agreed(self, values: Array) -> Array:
        """With the first copy's value at every copy. A filter without ghosts lets them differ."""
        (first,) = self._post.answer(self._post.send(own := values[self.rim])[0][self._first])
        if not np.array_equal(first, own, equal_nan=True):
            values = values.copy()
            values[self.rim] = first
        return values

    def find(self, numbers: Array) -> Array:
        """The domain's vertex with each number, or -1 if this rank does not have its first copy."""
        vertices = np.full(len(numbers), -1, np.int64)
        for own, start in reversed(list(zip(self.numbers, self.starts))):
            local = own.find(numbers)
            vertices = np.where(local < 0, vertices, local + start)
        vertices[np.isin(vertices, self.repeats)] = -1
        if self.twin is not None:
            vertices[vertices >= 0] = self.twin[vertices[vertices >= 0]]
        return vertices
