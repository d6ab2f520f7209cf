"""A domain in pieces that touch where they have points in common, as tracking needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...parallel.communicator import Communicator
from ...support.arrays import Array, best_of_each
from ...support.graphs import connected
from ..domain import Domain, Image
from .contacts import SAME_PLACE, Contacts
from .patchwork import Patchwork


@dataclass(frozen=True, eq=False)
class Piece:
    domain: Domain
    corner: Array
    """The index (x, y, z) of its first vertex in the lattice, if there is one."""
    rim: Array
    """The points that another piece may have too, n × 3."""
    rim_vertices: Array
    """The vertices at each of those: the point itself, or the cells that use it."""
    rim_starts: Array


class Pieces(Patchwork):
    """Components are those of all ranks."""

    def __init__(self, pieces: Sequence[Piece], comm: Communicator, lattice: Image | None) -> None:
        super().__init__([p.domain for p in pieces], [p.corner for p in pieces], comm, lattice)
        self.pieces, self._tolerance = pieces, SAME_PLACE * float(np.abs(self._bounds).max())
        self._contacts = Contacts([piece.rim for piece in pieces], comm, self._tolerance)

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        if self.lattice is None:
            return super().masses(vertices)
        index, share = np.empty((len(vertices), 3)), np.empty(len(vertices))
        for piece, rows, local in self.by_piece(vertices):
            index[rows], share[rows] = self.domains[piece].masses(local)
            index[rows] += self.corners[piece]
        return index, share

    def nearest(self, places: Array) -> Array:
        """Only a place that is a vertex of this rank is found."""
        vertices = np.full(len(places), -1)
        for piece, start in zip(self.pieces, self.starts):
            vertex = piece.domain.nearest(places)
            gap = np.abs(piece.domain.points(np.maximum(vertex, 0)) - places).max(axis=1)
            vertices = np.where((vertex >= 0) & (gap <= self._tolerance), vertex + start, vertices)
        return vertices

    def components(self, inside: Array) -> tuple[Array, int]:
        """Parts are numbered by their lowest z, then y, then x, however the domain is cut."""
        labels, count = np.zeros(len(self), np.int32), 0
        for piece, mask, out in zip(self.pieces, self.split(inside), self.split(labels)):
            local, added = piece.domain.components(mask)
            np.add(local, count, out=out, where=mask)
            count += added
        vertices = np.flatnonzero(inside)
        part = labels[vertices] - 1
        places = self.masses(vertices)[0]
        lowest = self.comm.all(places[best_of_each(part, *-places.T[::-1])])
        before, places = sum(map(len, lowest[: self.comm.rank])), np.concatenate(lowest)
        labels[vertices] += before
        whole = connected(len(places), *(self.comm.joined(self._touching(labels)) - 1).T)
        first = places[best_of_each(whole, *-places.T[::-1])]
        labels[vertices] = 1 + np.argsort(np.lexsort(first.T))[whole[part + before]]
        return labels, len(first)

    def _touching(self, labels: Array) -> Array:
        """Pairs of labels that meet at a common point."""
        rims = [
            np.maximum.reduceat(local[piece.rim_vertices], piece.rim_starts)
            for piece, local in zip(self.pieces, self.split(labels))
            if len(piece.rim)
        ]
        return self._contacts.touching(np.concatenate([labels[:0], *rims]))
