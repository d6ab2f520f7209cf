"""A domain in pieces whose vertices know their numbers in the whole, as a merge tree needs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...parallel.communicator import Communicator
from ...parallel.directory import Post
from ...support import Array
from ...support.lazy import spatial
from ..domain import Domain, Image
from .numbers import BoxNumbers, Numbers
from .patchwork import Patchwork, end_to_end

_LAST = np.iinfo(np.int64).max


class Numbered(Patchwork):
    """Every edge lies in a piece, or is among some rank's ``bridges``, as a pair of numbers.

    Of the copies of a point, the first has all of its weight, and is the one that is found.
    """

    def __init__(
        self,
        domains: Sequence[Domain],
        numbers: Sequence[Numbers],
        bridges: Array,
        comm: Communicator,
        lattice: Image | None = None,
    ) -> None:
        corners = [own.corner[::-1] for own in numbers if isinstance(own, BoxNumbers)]
        super().__init__(domains, corners, comm, lattice)
        self.numbers, self.bridges = numbers, bridges
        self.rim = end_to_end([own.rim + start for own, start in zip(numbers, self.starts)])
        self.rim_numbers = end_to_end([own.of(own.rim) for own in numbers])
        self._post = Post.by_number(self.rim_numbers, comm)
        arrived, shares = self._post.send(self.rim_numbers, self.weights[self.rim])
        _, first, point = np.unique(arrived, return_index=True, return_inverse=True)
        self._first = first[point]
        is_first = self._first == np.arange(len(arrived))
        weight, is_first = self._post.answer(np.bincount(point, shares)[point] * is_first, is_first)
        self.weights[self.rim], self.repeats = weight, self.rim[~is_first]

    def agreed(self, values: Array) -> Array:
        """With the first copy's value at every copy. A filter without ghosts lets them differ."""
        (first,) = self._post.answer(self._post.send(own := values[self.rim])[0][self._first])
        if not np.array_equal(first, own, equal_nan=True):
            values = values.copy()
            values[self.rim] = first
        return values

    def count(self, chosen: Array) -> int:
        return int(self.comm.total(np.count_nonzero(chosen) - chosen[self.repeats].sum()))

    def precedence(self, vertices: Array) -> Array:
        numbers = np.empty(len(vertices), np.int64)
        for piece, rows, local in self.by_piece(vertices):
            numbers[rows] = self.numbers[piece].of(local)
        return numbers

    def find(self, numbers: Array) -> Array:
        """The vertex with each number, or -1 if this rank does not have its first copy."""
        vertices = np.full(len(numbers), -1, np.int64)
        for own, start in reversed(list(zip(self.numbers, self.starts))):
            local = own.find(numbers)
            vertices = np.where(local < 0, vertices, local + start)
        return np.where(np.isin(vertices, self.repeats), -1, vertices)

    def places_of(self, numbers: Array) -> Array:
        """All ranks ask for the same numbers."""
        if self.lattice:
            return self.lattice.points(numbers)
        vertices, places = self.find(numbers), np.zeros((len(numbers), 3))
        places[vertices >= 0] = self.points(vertices[vertices >= 0])
        return self.comm.sum(places)

    def nearest(self, places: Array) -> Array:
        """All ranks ask for the same places, and one of them finds each."""
        if self.lattice:
            return self.find(self.lattice.nearest(places))
        distance, number = np.full(len(places), np.inf), np.full(len(places), _LAST)
        if len(self):
            spanned = self.bounds[1] > self.bounds[0]
            tree = spatial.cKDTree(self.points(np.arange(len(self)))[:, spanned])
            distance, vertex = tree.query(places[:, spanned])
            number = self.precedence(vertex)
        least = self.comm.least(distance.copy())
        vertex = self.find(self.comm.least(np.where(distance == least, number, _LAST)))
        rows = np.flatnonzero(vertex >= 0)
        vertex[rows[least[rows] > 2 * self.weights[vertex[rows]] ** (1 / self.dimension)]] = -1
        return vertex

    def components(self, inside: Array) -> tuple[Array, int]:
        raise TypeError("Tracking works on Pieces.")
