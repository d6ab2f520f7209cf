"""The merge tree of a field in pieces, on ranks that never hold more than their own.

Steepest ascent runs within each piece, and the paths that reach its rim are followed from rank to
rank. Each piece then cuts the links between its basins down to a forest, which is its local merge
tree as triplets (Nigmetov and Morozov, 2019). The union of those forests holds every link of the
whole tree, so all ranks can pair it up alike.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.grids.domain import Domain, Grid
from ...core.grids.patches.numbering import Numbering
from ...core.grids.patches.numbers import BoxNumbers, Numbers
from ...core.grids.patches.patchwork import Patchwork, end_to_end
from ...core.grids.patches.pieces import Pieces
from ...core.parallel.directory import Directory, Post, find_sorted
from ...core.support.arrays import Array, best_of_each
from .ordered_field import OrderedField, checked_range
from .passes import look_up
from .sweep import Ascent, Neighbours, Sweep, ascend, link, pair_up, pairs_of
from .tree import MergeTree, build_tree, tree_of


@dataclass(frozen=True, eq=False, kw_only=True)
class SharedField(OrderedField):
    """``heights`` are this rank's. A vertex is a number in the whole, and must be a critical one.

    The ties only tell how a vertex stands to those.
    """

    critical: Array
    """The numbers of the maxima and the saddles, rising."""
    critical_heights: Array
    critical_points: Array
    critical_places: Array
    """Where each stands among them, in a grid that is turned the right way up."""

    def ties(self, vertices: Array) -> Array:
        tie = 2 * self.critical_places[np.searchsorted(self.critical, vertices)] + 1
        return tie if self.sign > 0 else 2 * len(self.critical) - tie

    def heights_at(self, vertices: Array) -> Array:
        return self.critical_heights[np.searchsorted(self.critical, vertices)]

    def points(self, vertices: Array) -> Array:
        return self.critical_points[np.searchsorted(self.critical, vertices)]


class _Piece(NamedTuple):
    heights: Array
    tie: Array | None
    around: Neighbours
    numbers: Numbers


def shared_tree(domain: Patchwork, values: Array, minima: bool, **about: Any) -> MergeTree:
    """All ranks get the same tree, and the basins of their own vertices."""
    numbering, sign = domain.numbering, -1 if minima else 1
    values = numbering.agreed(numbering.traded(values))
    low, high = sorted(sign * end for end in checked_range(values, about["name"], domain.comm))
    heights = -values if minima else values
    each = zip(numbering.split(heights), numbering.domains, numbering.numbers)
    pieces = [
        _Piece(part, _own_ties(numbers, len(own), sign), _neighbours(own, numbers), numbers)
        for part, own, numbers in each
    ]
    join = _Join(numbering, pieces, heights, sign)
    maximum, top, basin = join.basins()
    vertex, height, own, beyond = join.links(basin, len(maximum))
    del pieces, join
    saddle, parent, across = pairs_of(len(maximum), vertex, own, beyond)
    known, first = np.unique(np.r_[maximum, vertex], return_index=True)
    critical = np.union1d(maximum, saddle)
    order = np.argsort(stored := numbering.as_stored(critical))
    field = SharedField(
        domain,
        numbering.traded(heights),
        numbering.traded(_ties_among(critical, numbering, sign)),
        sign,
        low,
        high,
        **about,
        critical=stored[order],
        critical_places=order,
        critical_heights=np.r_[top, height][first[np.searchsorted(known, critical[order])]],
        critical_points=domain.places_of(critical[order]),
    )
    maximum, saddle = numbering.as_stored(maximum), numbering.as_stored(saddle)
    return tree_of(field, Sweep(numbering.traded(basin), maximum, saddle, parent, across))


def _neighbours(piece: Domain, numbers: Numbers) -> Neighbours:
    """A box that is one cell thick is still triangulated as the whole is."""
    if not (isinstance(piece, Grid) and isinstance(numbers, BoxNumbers)):
        return Neighbours.of(piece)
    return Neighbours((1, 1, 1, *numbers.shape[numbers.whole > 1].tolist())[-3:])


def _own_ties(numbers: Numbers, count: int, sign: int) -> Array | None:
    if sign > 0:
        return numbers.ranks
    return (
        count - 1 - (np.arange(count, dtype=np.int32) if numbers.ranks is None else numbers.ranks)
    )


def _ties_among(critical: Array, domain: Numbering, sign: int) -> Array:
    """Odd for a critical vertex, and the even number between for all others."""
    ties, steps = [], np.arange(2 * len(critical) + 1, dtype=np.int32)[::sign]
    for own, numbers in zip(domain.domains, domain.numbers):
        below = numbers.below(critical)
        ends = np.column_stack([below, below + (numbers.find(critical) >= 0)]).ravel()
        rising = np.repeat(steps, np.diff(np.r_[0, ends, len(own)]))
        ties.append(rising if numbers.ranks is None else rising[numbers.ranks])
    return end_to_end(ties, np.int32)


class _Join:
    def __init__(self, domain: Numbering, pieces: list[_Piece], heights: Array, sign: int) -> None:
        self._domain, self._comm, self._pieces, self._sign = domain, domain.comm, pieces, sign
        self._bridges = np.concatenate([domain.bridges, self._to_poles(heights)])
        self._bridge_heights = self._at_bridges(heights, np.nan)
        inside = ~np.isnan(self._bridge_heights).any(axis=1)
        self._bridges, self._bridge_heights = self._bridges[inside], self._bridge_heights[inside]

    def _to_poles(self, heights: Array) -> Array:
        """Each vertex at a pole has an edge to the highest there."""
        domain, (own, pole) = self._domain, self._domain.poles
        if not self._comm.any(len(own)):
            return np.zeros((0, 2), np.int64)
        order = np.argsort(domain.rim_numbers)
        at_pole = heights[domain.rim[order[np.searchsorted(domain.rim_numbers[order], own)]]]
        own, pole, at_pole = (column[~np.isnan(at_pole)] for column in (own, pole, at_pole))
        best = best_of_each(pole, at_pole, self._sign * own)
        poles, tops, numbers = (self._comm.joined(of[best]) for of in (pole, at_pole, own))
        best = best_of_each(poles, tops, self._sign * numbers)
        highest = numbers[best][np.searchsorted(poles[best], pole)]
        return np.column_stack([own, highest])[own != highest]

    def _at_bridges(self, values: Array, unknown: float) -> Array:
        domain = self._domain
        if not self._comm.any(len(self._bridges)):
            return values[:0].reshape(0, 2)
        directory = Directory.of(self._comm, domain.rim_numbers, values[domain.rim])
        return directory.ask(self._bridges.ravel(), unknown).reshape(-1, 2)

    def _falling(self, numbers: Array, heights: Array, *later: Array) -> Array:
        return np.lexsort((*later, -self._sign * numbers, -heights))

    def basins(self) -> tuple[Array, Array, Array]:
        """The maxima from the highest down, their heights, and the basin of each vertex here."""
        ascents = [ascend(*piece[:3], piece.numbers.rim) for piece in self._pieces]
        summits, (numbers, heights) = self._summits(ascents)
        maxima, tops, ends = [numbers], [heights], []
        for piece, ascent in zip(self._pieces, ascents):
            ends.append(piece.numbers.of(ascent.ends))
            inner = find_sorted(piece.numbers.rim, ascent.ends) < 0
            maxima.append(ends[-1][inner])
            tops.append(piece.heights[ascent.ends[inner]])
        maximum, top = (self._comm.joined(np.concatenate(of)) for of in (maxima, tops))
        order = self._falling(maximum, top)
        maximum, top = maximum[order], top[order]
        summit = summits.ask(asked := end_to_end(ends))
        by_number = np.argsort(maximum)
        table = by_number[np.searchsorted(maximum[by_number], np.where(summit < 0, asked, summit))]
        tables = np.split(table, np.cumsum([len(own) for own in ends], dtype=np.int64)[:-1])
        basins = [look_up(own, ascents.pop(0).basin) for own in tables[: len(ends)]]
        return maximum, top, end_to_end(basins, np.int32)

    def _summits(self, ascents: list[Ascent]) -> tuple[Directory, tuple[Array, Array]]:
        """The maximum that each vertex of a rim climbs to; and those at home here that are one."""
        far = self._bridges[:, ::-1].ravel()
        # Each offer is a vertex, the height and the number of a neighbour, and where that leads.
        offers = [(self._bridges.ravel(), self._bridge_heights[:, ::-1].ravel(), far, far)]
        for (heights, _, _, numbers), (basin, ends, beyond) in zip(self._pieces, ascents):
            inside = basin[numbers.rim] >= 0
            rim, up = numbers.rim[inside], beyond[inside]
            offers.append(
                (numbers.of(rim), heights[up], numbers.of(up), numbers.of(ends[basin[up]]))
            )
        columns = [np.concatenate(column) for column in zip(*offers)]
        vertex, height, up, leads = Post.by_number(columns[0], self._comm).send(*columns)
        best = best_of_each(vertex, height, self._sign * up)
        vertex, height, leads = vertex[best], height[best], leads[best]
        directory = Directory(self._comm, vertex, leads)
        is_maximum = leads == vertex
        # Each round doubles the steps that a pointer takes.
        moving = np.flatnonzero(~is_maximum)
        while self._comm.any(len(moving)):
            further = directory.ask(leads[moving])
            moved = (further >= 0) & (further != leads[moving])
            moving = moving[moved]
            leads[moving] = further[moved]
        return directory, (vertex[is_maximum], height[is_maximum])

    def links(self, basin: Array, count: int) -> list[Array]:
        """The forests of all ranks, from the highest link down: vertex, height, own and beyond."""
        forests, every = [self._across_bridges(basin, count)], np.arange(count)
        for piece, part in zip(self._pieces, self._domain.split(basin)):
            names = every
            if len(part) < 8 * count:  # Or each of many small pieces would work on all basins.
                names, part = np.unique(np.r_[-1, part], return_inverse=True)
                names, part = names[1:], part[1:] - 1
            vertex, own, beyond = link(*piece[:3], part, len(names)).T
            forests.append(
                (piece.numbers.of(vertex), piece.heights[vertex], names[own], names[beyond])
            )
        vertex, height, own, beyond = map(np.concatenate, zip(*forests))
        columns = vertex, height, own.astype(np.int32), beyond.astype(np.int32)
        vertex, height, own, beyond = map(self._comm.joined, columns)
        order = self._falling(vertex, height, beyond)
        return [column[order] for column in (vertex, height, own, beyond)]

    def _across_bridges(self, basin: Array, count: int) -> tuple[Array, ...]:
        basins = self._at_bridges(basin, -1)
        apart = basins[:, 0] != basins[:, 1]
        columns = [of[apart] for of in (self._bridges, self._bridge_heights, basins)]
        (one, other), (first, second) = (self._sign * columns[0]).T, columns[1].T
        downwards = (first > second) | (first == second) & (one > other)
        numbers, heights, basins = (np.where(downwards[:, None], c[:, ::-1], c) for c in columns)
        order = self._falling(numbers[:, 0], heights[:, 0], basins[:, 1])
        used = pair_up(count, order, *basins[order].T)[0]
        used = used[used >= 0]
        return numbers[used, 0], heights[used, 0], *basins[used].T


def tree_on(domain: Domain, values: Array, minima: bool, **about: Any) -> MergeTree:
    """Of a domain on which hotspots are tracked. All ranks take part."""
    if isinstance(domain, Pieces):
        if not (domain.is_whole and type(domain) is Pieces):
            return shared_tree(domain, values, minima, **about)
        domain = domain.domains[0]
    return build_tree(OrderedField.of(domain, values, None, minima, **about))
