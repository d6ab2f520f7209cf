"""A domain in pieces whose parts are those of all ranks, as tracking needs."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from ...parallel.communicator import Communicator
from ...parallel.directory import Post, places_in_order
from ...support.arrays import Array, best_of_each, run_starts
from ...support.graphs import connected
from ...support.lazy import spatial
from ..domain import Domain, Image
from ..runs import Runs
from ..seams import UPRIGHT, Flips
from .junctions import NO_JUNCTIONS, Junctions, Meetings
from .numbering import Numbering
from .numbers import ListedNumbers
from .patchwork import Patchwork
from .tiling import Tiling


class Pieces(Patchwork):
    """Each piece finds its own parts, which join at the ``junctions``. All ranks call together.

    Parts are numbered by their lowest z, then y, then x, however the domain is cut.
    """

    def __init__(
        self,
        domains: Sequence[Domain],
        comm: Communicator,
        junctions: Junctions = NO_JUNCTIONS,
        on_cells: bool = False,
        ids: Array | None = None,
    ) -> None:
        """Cells touch at a junction, while points there are copies of one, with one row each.

        ``ids`` order the vertices as in the whole. Without them, the ranks' follow in turn.
        """
        super().__init__(domains, [np.zeros(3, np.int64)] * len(domains), comm, None)
        self.shared, self.touching = (NO_JUNCTIONS, junctions)[:: 1 if on_cells else -1]
        self._ids, self._before = ids, sum(comm.all(len(self))[: comm.rank])

    @cached_property
    def _meetings(self) -> Meetings:
        return Meetings(Junctions.joined([self.shared, self.touching]), self.comm)

    @property
    def is_whole(self) -> bool:
        return self.comm.size == len(self.domains) == 1 and not len(self._meetings)

    def parts(self, block: Array, level: float) -> tuple[Runs, Array]:
        runs, steps, keys = self._own_parts(block, level)
        shares = self.comm.all((steps, keys))
        before = sum(len(share[0]) for share in shares[: self.comm.rank])
        runs, (steps, keys) = runs.moved(0, before), map(np.concatenate, zip(*shares))
        pairs = self.comm.joined(self._meetings.of(block, level, runs))
        order = np.lexsort((*keys.T, steps))
        place = np.empty(len(order), np.int64)
        place[order] = np.arange(len(order))
        whole = connected(len(place), *place[pairs].T) if len(pairs) else np.arange(len(place))
        counts = np.bincount(steps[order[_firsts(whole)]], minlength=len(block))
        return runs._replace(part=whole[place].astype(np.int64)[runs.part]), counts

    def _own_parts(self, block: Array, level: float) -> tuple[Runs, Array, Array]:
        """Those of each piece on its own, with the step of each and the keys that order them."""
        each, firsts, count = [], [np.zeros(0, np.int64)], 0
        for own, start in zip(self.domains, self.starts):
            runs, counts = own.parts(block[:, start : start + len(own)], level)
            step = runs.start // len(own) if len(block) > 1 else 0
            each.append(runs.moved(start + step * (len(self) - len(own)), count))
            firsts.append(each[-1].start[_firsts(runs.part)])
            count += int(counts.sum())
        runs = Runs.joined(each)
        if len(block) > 1 and len(each) > 1:
            runs = runs.take(np.argsort(runs.start, kind="stable"))
        steps, first = np.divmod(np.concatenate(firsts), max(len(self), 1))
        return runs, steps, self._order_keys(runs, first)

    def _order_keys(self, runs: Runs, first: Array) -> Array:
        """A row for each part, of which the last column counts most. ``first`` are its vertices."""
        places = self.points(runs.vertices() % max(len(self), 1))
        return places[best_of_each(np.repeat(runs.part, runs.length), *-places.T[::-1])]

    def precedence(self, vertices: Array) -> Array:
        return vertices + self._before if self._ids is None else self._ids[vertices]

    @cached_property
    def numbering(self) -> Numbering:
        firsts = np.delete(np.arange(len(self)), self.repeats)
        numbers = np.full(len(self), np.iinfo(np.int64).max)
        if self._ids is None:
            numbers[firsts] = self.comm.numbered(len(firsts))
        else:
            numbers[firsts] = places_in_order(self._ids[firsts], self.comm)
        numbers[self.shared.vertex] = self.shared.least(numbers[self.shared.vertex], self.comm)
        return self._listed(self.domains, numbers)

    def _listed(self, domains: Sequence[Domain], numbers: Array) -> Numbering:
        on_rim = np.zeros(len(self), bool)
        on_rim[self.shared.vertex] = on_rim[self.touching.vertex] = True
        rims = map(np.flatnonzero, self.split(on_rim))
        listed = [ListedNumbers(own, rim) for own, rim in zip(self.split(numbers), rims)]
        bridges = self.touching.pairs(numbers[self.touching.vertex], self.comm)
        return Numbering(domains, listed, bridges, self.comm)

    def components(self, inside: Array) -> tuple[Array, int]:
        runs, (count,) = self.parts(inside.astype(np.float32)[None], 0.5)
        return runs.painted(len(self)) + 1, int(count)

    @cached_property
    def repeats(self) -> Array:
        """The copies of points, but for the first of each on any rank."""
        post = Post.by_number(self.shared.key, self.comm)
        (arrived,) = post.send(self.shared.key)
        again = np.ones(len(arrived), bool)
        again[np.unique(arrived, return_index=True)[1]] = False
        return np.sort(self.shared.vertex[post.answer(again)[0]])

    def count(self, chosen: Array) -> int:
        return int(self.comm.total(np.count_nonzero(chosen) - chosen[self.repeats].sum()))

    @cached_property
    def _whole_weights(self) -> Array:
        post, weights = Post.by_number(self.shared.key, self.comm), self.weights.copy()
        keys, shares = post.send(self.shared.key, weights[self.shared.vertex])
        point = np.unique(keys, return_inverse=True)[1]
        (weights[self.shared.vertex],) = post.answer(np.bincount(point, shares)[point] * 1.0)
        return weights

    def whole_weights(self, vertices: Array) -> Array:
        """With that of the whole point at each of its copies."""
        return self._whole_weights[vertices]

    def nearest(self, places: Array) -> Array:
        """All ranks ask for the same places. One of them finds each, and the others get -1."""
        weights, spanned = self._whole_weights, self.bounds[1] > self.bounds[0]
        distance, vertex = np.full(len(places), np.inf), np.full(len(places), -1)
        if len(self):
            points = self.points(np.arange(len(self)))[:, spanned]
            distance, vertex = spatial.cKDTree(points, balanced_tree=False).query(
                places[:, spanned]
            )
            vertex[distance > 2 * weights[vertex] ** (1 / self.dimension)] = -1
        return self._closest(distance, vertex)

    def _closest(self, distance: Array, vertex: Array) -> Array:
        """Each rank's vertex where it is nearer than all others, or as near and the first."""
        comm = self.comm
        rank = np.where(distance == comm.least(distance.copy()), comm.rank, comm.size)
        return np.where(comm.least(rank) == comm.rank, vertex, -1)


class GridPieces(Pieces):
    """Boxes of one grid. On a lattice nothing is kept for each vertex, unless it is asked for."""

    def __init__(
        self,
        domains: Sequence[Domain],
        comm: Communicator,
        tiling: Tiling,
        lattice: Image | None,
        flips: Flips | None = UPRIGHT,
        wraps: Collection[int] = (),
    ) -> None:
        super().__init__(domains, comm, tiling.shared_points())
        self.touching, self.flips = tiling.gaps(wraps), flips
        self.tiling, self.lattice, self.corners = tiling, lattice, list(tiling.corners[:, ::-1])

    def parts(self, block: Array, level: float) -> tuple[Runs, Array]:
        if self.lattice and self.is_whole:
            return self.domains[0].parts(block, level)
        return super().parts(block, level)

    def _order_keys(self, runs: Runs, first: Array) -> Array:
        if self.lattice is None:
            return super()._order_keys(runs, first)
        return self.tiling.numbers(first)[:, None]

    def precedence(self, vertices: Array) -> Array:
        return self.tiling.numbers(vertices)

    def masses(self, vertices: Array) -> tuple[Array, Array]:
        if self.lattice is None:
            return super().masses(vertices)
        index = self.tiling.index(vertices)
        return np.array(index[::-1], float).T, self.tiling.shares(vertices, index, outer=True)

    @cached_property
    def numbering(self) -> Numbering:
        return self.tiling.numbering(self.domains, self.comm, self.flips or UPRIGHT, self.seams)

    def whole_weights(self, vertices: Array) -> Array:
        if self.lattice is None:
            return super().whole_weights(vertices)
        return self.lattice.masses(self.tiling.numbers(vertices))[1] * self.lattice.cell_size

    def points_numbered(self, numbers: Array) -> Array:
        """Of vertices of the whole grid, as it is stored. All ranks ask for the same few."""
        if self.lattice:
            return self.lattice.points(numbers)
        vertices, places = self.tiling.find(numbers), np.full((len(numbers), 3), np.inf)
        places[vertices >= 0] = self.points(vertices[vertices >= 0])
        return self.comm.least(places)

    def points(self, vertices: Array) -> Array:
        if self.lattice is None:
            return super().points(vertices)
        return self.lattice.at_index(np.array(self.tiling.index(vertices)[::-1]).T)

    def nearest(self, places: Array) -> Array:
        if self.lattice is None:
            return super().nearest(places)
        return self._first_copies(self.lattice.nearest(places))

    def _first_copies(self, numbers: Array) -> Array:
        vertices = self.tiling.find(numbers)
        return np.where(np.isin(vertices, self.repeats), -1, vertices)


def _firsts(parts: Array) -> Array:
    """Where each part first occurs, if they are numbered in that order."""
    return run_starts(np.maximum.accumulate(parts))
