"""The overlaps of two steps' parts, when each step has a mesh of its own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...core.grids.amr import Leaves
from ...core.grids.domain import Domain
from ...core.grids.patches.leaves import LeafPieces
from ...core.grids.patches.pieces import Pieces
from ...core.parallel.boxes import rows_by_holder
from ...core.parallel.communicator import Communicator
from ...core.support import Array
from ...core.support.lazy import spatial

_Search = tuple[dict[int, Array], Callable[[Array], tuple[Array, Array]]]
"""The rows to ask each rank about; and how a rank finds the distance and the vertex, or -1."""


class StepParts(NamedTuple):
    domain: Domain
    labels: Array
    """The part at each vertex, from 1, with 0 outside."""
    first: int
    """The node of part 1."""


def overlaps_by_id(old: StepParts, new: StepParts) -> tuple[Array, Array]:
    """The sorted pairs of nodes, and the room that they share, where it is the smaller."""
    both = _once(new.domain, np.flatnonzero((old.labels > 0) & (new.labels > 0)))
    weights = np.minimum(_room(old.domain, both), _room(new.domain, both))
    return _summed(old, new, old.labels[both], new.labels[both], weights[:, None])


def overlaps_by_position(old: StepParts, new: StepParts) -> tuple[Array, Array]:
    """Each mesh looks up its vertices in the other, so a part finer than one's cells is found.

    Only the vertices of parts travel, and only to the ranks that may hold their place.
    """
    before, ahead, old_weights, old_found = _looked_up(old, new)
    now, behind, new_weights, new_found = _looked_up(new, old)
    if _has_nested_cells(old.domain) and _has_nested_cells(new.domain):
        # Of two such cells that overlap, the smaller lies within the other. Equals meet twice.
        own, other = np.r_[old_weights, new_weights], np.r_[old_found, new_found]
        weights = (own * np.where(np.isclose(own, other, 1e-6, 0), 0.5, own < other))[:, None]
    else:
        weights = np.zeros((len(before) + len(now), 2))
        weights[: len(before), 0], weights[len(before) :, 1] = old_weights, new_weights
    return _summed(old, new, np.r_[before, behind], np.r_[ahead, now], weights)


def _has_nested_cells(domain: Domain) -> bool:
    return isinstance(domain, LeafPieces) or (isinstance(domain, Leaves) and domain.on_cells)


def _once(domain: Domain, vertices: Array) -> Array:
    """Without the further copies of a point that pieces share."""
    return vertices[~np.isin(vertices, domain.repeats)] if isinstance(domain, Pieces) else vertices


def _room(domain: Domain, vertices: Array) -> Array:
    if isinstance(domain, Pieces):
        return domain.whole_weights(vertices)
    return domain.masses(vertices)[1] * (domain.lattice.cell_size if domain.lattice else 1)


def _looked_up(own: StepParts, other: StepParts) -> tuple[Array, Array, Array, Array]:
    """For the vertices that lie in a part of each step: both parts, and both weights."""
    inside, domain = _once(own.domain, np.flatnonzero(own.labels)), other.domain
    places, weights = own.domain.points(inside), _room(own.domain, inside)
    by_cell = _has_nested_cells(domain) or (domain.lattice and domain.dimension == 3)
    asked, find = _by_cell(domain, places) if by_cell else _by_distance(domain, places, weights)
    questions = domain.comm.swap({rank: places[rows] for rank, rows in asked.items()})
    distance, vertex = find(np.concatenate([places[:0], *questions.values()]))
    found, known = np.column_stack([distance, np.zeros((len(vertex), 2))]), vertex[vertex >= 0]
    found[vertex >= 0, 1:] = np.column_stack([other.labels[known], _room(domain, known)])
    cuts = np.cumsum([len(rows) for rows in questions.values()], dtype=np.int64)[:-1]
    best = np.tile([np.inf, 0, 0], (len(inside), 1))
    for rank, answer in domain.comm.swap(dict(zip(questions, np.split(found, cuts)))).items():
        nearer = answer[:, 0] < best[asked[rank], 0]
        best[asked[rank][nearer]] = answer[nearer]
    distance, theirs, sizes = best.T
    met = (theirs > 0) & (distance <= _reach(np.maximum(sizes, weights), domain))
    return own.labels[inside[met]], theirs[met].astype(np.int64), weights[met], sizes[met]


def _reach(weights: Any, domain: Domain) -> Any:
    """Any further from a vertex, and a place lies beyond its mesh."""
    return 2 * weights ** (1 / domain.dimension)


def _by_cell(domain: Domain, places: Array) -> _Search:
    def find(places: Array) -> tuple[Array, Array]:
        vertex = domain.nearest(places)
        return np.where(vertex < 0, np.inf, 0), vertex

    if isinstance(domain, LeafPieces):
        return domain.holders(places), find
    margin = np.linalg.norm(domain.lattice.spacing) if domain.lattice else 0
    pieces = domain.domains if isinstance(domain, Pieces) else [domain]
    return _holders(places, [own.bounds for own in pieces], float(margin), domain.comm), find


def _by_distance(domain: Domain, places: Array, weights: Array) -> _Search:
    vertices = np.arange(len(domain))
    points, largest = domain.points(vertices), _room(domain, vertices).max(initial=0)
    # Of vertices that are equally near, the same one must win however the mesh is cut.
    nudge = 1e-9 * np.ptp(domain.bounds, axis=0).max() * np.array([1, 0.5**0.5, 0.2**0.5])

    def find(places: Array) -> tuple[Array, Array]:
        if not len(places):
            return np.zeros(0), vertices[:0]
        distance, vertex = spatial.cKDTree(points, balanced_tree=False).query(places + nudge)
        return distance, vertex

    pieces = domain.split(points) if isinstance(domain, Pieces) else [points]
    bounds = [np.array([own.min(axis=0), own.max(axis=0)]) for own in pieces]
    margin = _reach(max(domain.comm.all(weights.max(initial=largest))), domain)
    return _holders(places, bounds, margin, domain.comm), find


def _holders(
    places: Array, bounds: list[Array], margin: float, comm: Communicator
) -> dict[int, Array]:
    """For each rank, the places that lie near the ``bounds`` of one of its pieces."""
    if comm.size == 1:
        return {0: np.arange(len(places))}
    shares = comm.all(np.reshape(bounds, (-1, 2, 3)))
    holders = np.repeat(np.arange(comm.size), [len(share) for share in shares])
    low, high = np.moveaxis(np.concatenate(shares), 1, 0)
    return rows_by_holder(places, low - margin, high + margin, holders)


def _summed(
    old: StepParts, new: StepParts, before: Array, now: Array, weights: Array
) -> tuple[Array, Array]:
    """Over all ranks. Each column of ``weights`` measures the overlaps, and the larger counts."""

    def by_key(keys: Array, rows: Array) -> tuple[Array, Array]:
        keys, pair = np.unique(keys, return_inverse=True)
        return keys, np.column_stack([np.bincount(pair, of, len(keys)) for of in rows.T])

    keys = (before.astype(np.int64) + old.first - 1) << 32 | now.astype(np.int64) + new.first - 1
    keys, sums = by_key(*map(new.domain.comm.joined, by_key(keys, weights)))
    return np.column_stack(np.divmod(keys, 2**32)), sums.max(axis=1).astype(float)
