"""A domain in pieces, on one rank or many, which touch where they have points in common."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .arrays import Array, best_of_each
from .communicator import Communicator
from .domain import Domain, Image
from .graphs import connected
from .lazy import spatial

SAME_PLACE = 1e-10
"""Of the largest coordinate. Only rounding may set two copies of a point apart."""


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


class Pieces(Domain):
    """The vertices are this rank's, piece after piece. Components and bounds are those of all.

    Each piece weighs a common point by its own cells, so that weights add up to the whole.
    """

    def __init__(self, pieces: Sequence[Piece], comm: Communicator, lattice: Image | None) -> None:
        self.pieces, self.comm, self.lattice = pieces, comm, lattice
        self._starts = np.cumsum([0, *(len(piece.domain) for piece in pieces)])
        self.dimension = max(comm.all(max((p.domain.dimension for p in pieces), default=0)))
        corners = comm.joined(np.reshape([piece.domain.bounds for piece in pieces], (-1, 3)))
        self._bounds = np.array([corners.min(axis=0), corners.max(axis=0)])
        self._find_contacts()

    def __len__(self) -> int:
        return int(self._starts[-1])

    @cached_property
    def weights(self) -> Array:
        parts = [p.domain.weights * (p.domain.dimension == self.dimension) for p in self.pieces]
        return np.concatenate([np.zeros(0), *parts])

    @property
    def bounds(self) -> Array:
        return self._bounds if self.lattice is None else self.lattice.bounds

    def split(self, values: Array) -> list[Array]:
        return np.split(values, self._starts[1:-1])[: len(self.pieces)]

    def _by_piece(self, vertices: Array) -> Iterator[tuple[Piece, Array, Array]]:
        for piece, start, end in zip(self.pieces, self._starts, self._starts[1:]):
            rows = np.flatnonzero((vertices >= start) & (vertices < end))
            yield piece, rows, vertices[rows] - start

    def points(self, vertices: Array) -> Array:
        places = np.empty((len(vertices), 3))
        for piece, rows, local in self._by_piece(vertices):
            places[rows] = piece.domain.points(local)
        return places

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        if self.lattice is None:
            return super().masses(vertices)
        index, share = np.empty((len(vertices), 3)), np.empty(len(vertices))
        for piece, rows, local in self._by_piece(vertices):
            index[rows], share[rows] = piece.domain.masses(local)
            index[rows] += piece.corner
        return index, share

    def nearest(self, places: Array) -> Array:
        """Only a place that is a vertex of this rank is found."""
        vertices = np.full(len(places), -1)
        for piece, start in zip(self.pieces, self._starts):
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
        rim = np.concatenate([labels[:0], *rims])
        twins = rim[self._twins]
        # Another rank meets just one copy of a point, which must speak for all of them.
        np.maximum.at(rim, self._twins.ravel(), twins[:, ::-1].ravel())
        theirs = self.comm.swap({rank: rim[rows] for rank, rows in self._sends.items()})
        across = [np.column_stack([rim[self._gets[rank]], got]) for rank, got in theirs.items()]
        pairs = np.concatenate([twins, *across])
        return np.unique(pairs[pairs.all(axis=1)], axis=0)

    @cached_property
    def _tolerance(self) -> float:
        return SAME_PLACE * float(np.abs(self._bounds).max())

    def _find_contacts(self) -> None:
        comm, slack = self.comm, self._tolerance
        rims = [piece.rim for piece in self.pieces]
        rim = np.concatenate([np.zeros((0, 3)), *rims])
        tree = spatial.cKDTree(rim, balanced_tree=False)
        twins = tree.query_pairs(slack, output_type="ndarray")
        owner = np.repeat(np.arange(len(rims)), [len(points) for points in rims])
        self._twins = twins[owner[twins[:, 0]] != owner[twins[:, 1]]]
        box = (tree.mins - slack, tree.maxes + slack) if len(rim) else None
        offers = {
            rank: np.flatnonzero(((rim >= other[0]) & (rim <= other[1])).all(axis=1))
            for rank, other in enumerate(comm.all(box))
            if rank > comm.rank and box and other
            if (other[0] <= box[1]).all() and (other[1] >= box[0]).all()
        }
        matches = {
            rank: tree.query(points, distance_upper_bound=slack)[1]
            for rank, points in comm.swap({r: rim[rows] for r, rows in offers.items()}).items()
        }
        self._gets = {rank: rows[rows < len(rim)] for rank, rows in matches.items()}
        taken = comm.swap({rank: rows < len(rim) for rank, rows in matches.items()})
        self._sends = {rank: offers[rank][mask] for rank, mask in taken.items() if mask.any()}

    def along_edges(self, values: Array) -> Iterator[tuple[Array, Array]]:
        raise TypeError("A merge tree needs the domain in one piece.")

    def highest_around(self, values: Array) -> Array:
        raise TypeError("A merge tree needs the domain in one piece.")
