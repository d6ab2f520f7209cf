"""What all domains in pieces share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...parallel.communicator import Communicator
from ...support import Array
from ..domain import Domain, Image
from ..runs import Runs
from .numbering import Numbering


class Patchwork(Domain):
    """The vertices are this rank's, piece after piece. The bounds are those of all ranks.

    ``corners`` are the indices (x, y, z) of the pieces' first vertices, if there is a lattice.
    """

    def __init__(
        self,
        domains: Sequence[Domain],
        corners: Sequence[Array],
        comm: Communicator,
        lattice: Image | None,
    ) -> None:
        self.domains, self.corners, self.comm, self.lattice = domains, corners, comm, lattice
        self.starts = np.cumsum([0, *map(len, domains)], dtype=np.int64)
        self.dimension = max(comm.all(max((own.dimension for own in domains), default=0)))
        ends = comm.joined(np.reshape([own.bounds for own in domains], (-1, 3)))
        self._bounds = np.array([ends.min(axis=0), ends.max(axis=0)])

    def __len__(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def weights(self) -> Array:
        """Each piece weighs a common point by its own cells, so that they add up to the whole."""
        return end_to_end(
            [
                own.weights if own.dimension == self.dimension else np.zeros(len(own))
                for own in self.domains
            ],
            float,
        )

    @property
    def bounds(self) -> Array:
        return self._bounds if self.lattice is None else self.lattice.bounds

    def split(self, values: Array) -> list[Array]:
        return np.split(values, self.starts[1:-1])[: len(self.domains)]

    def runs_of(self, parts: Array) -> Runs:
        each = zip(self.domains, self.split(parts), self.starts)
        return Runs.joined([own.runs_of(part).moved(start) for own, part, start in each])

    def by_piece(self, vertices: Array) -> Iterator[tuple[int, Array, Array]]:
        """Each piece, the rows of ``vertices`` that are in it, and their places there."""
        order = np.argsort(vertices, kind="stable")
        cuts = np.searchsorted(vertices[order], self.starts)
        for piece, start in enumerate(self.starts[:-1]):
            rows = order[cuts[piece] : cuts[piece + 1]]
            yield piece, rows, vertices[rows] - start

    def points(self, vertices: Array) -> Array:
        places = np.empty((len(vertices), 3))
        for piece, rows, local in self.by_piece(vertices):
            places[rows] = self.domains[piece].points(local)
        return places

    def precedence(self, vertices: Array) -> Array:
        """Of equally high vertices, a map shows the one for which this is least."""
        return np.zeros(len(vertices), np.int64)

    def shown_at(self, stacks: Array) -> Array:
        """This rank's vertices, or -1, for those of the whole that `in_degrees` gives."""
        raise NotImplementedError

    @cached_property
    def numbering(self) -> Numbering:
        raise NotImplementedError

    def places_of(self, numbers: Array) -> Array:
        """Of the vertices with these numbers. All ranks ask for the same."""
        if self.lattice:
            return self.lattice.points(numbers)
        vertices, places = self.numbering.find(numbers), np.zeros((len(numbers), 3))
        places[vertices >= 0] = self.points(vertices[vertices >= 0])
        return self.comm.sum(places)


def end_to_end(parts: Sequence[Array], kind: type = np.int64) -> Array:
    """With no parts, an empty array of that kind. A single part is not copied."""
    return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, kind), *parts])
