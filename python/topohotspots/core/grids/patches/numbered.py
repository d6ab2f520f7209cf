"""A domain in pieces whose vertices know their numbers in the whole, as a merge tree needs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...parallel.communicator import Communicator
from ...support import Array
from ...support.lazy import spatial
from ..domain import Domain, Image
from .numbering import Numbering
from .numbers import BoxNumbers, Numbers
from .patchwork import Patchwork

_LAST = np.iinfo(np.int64).max


class Numbered(Patchwork):
    """Of the copies of a point, the first has all of its weight, and is the one that is found."""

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
        self.numbers, self.numbering = numbers, Numbering(domains, numbers, bridges, comm)
        rim = self.numbering.rim
        self.weights[rim] = self.numbering.pooled(self.weights[rim])

    def count(self, chosen: Array) -> int:
        again = chosen[self.numbering.repeats].sum()
        return int(self.comm.total(np.count_nonzero(chosen) - again))

    def precedence(self, vertices: Array) -> Array:
        numbers = np.empty(len(vertices), np.int64)
        for piece, rows, local in self.by_piece(vertices):
            numbers[rows] = self.numbers[piece].of(local)
        return numbers

    def nearest(self, places: Array) -> Array:
        """All ranks ask for the same places, and one of them finds each."""
        if self.lattice:
            return self.numbering.find(self.lattice.nearest(places))
        distance, number = np.full(len(places), np.inf), np.full(len(places), _LAST)
        if len(self):
            spanned = self.bounds[1] > self.bounds[0]
            tree = spatial.cKDTree(self.points(np.arange(len(self)))[:, spanned])
            distance, vertex = tree.query(places[:, spanned])
            number = self.precedence(vertex)
        least = self.comm.least(distance.copy())
        vertex = self.numbering.find(self.comm.least(np.where(distance == least, number, _LAST)))
        rows = np.flatnonzero(vertex >= 0)
        vertex[rows[least[rows] > 2 * self.weights[vertex[rows]] ** (1 / self.dimension)]] = -1
        return vertex

    def components(self, inside: Array) -> tuple[Array, int]:
        raise TypeError("Tracking works on Pieces.")
