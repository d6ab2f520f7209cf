"""The overlaps of two steps' parts, when each step has a mesh of its own."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.grids.domain import Domain, Image
from ...core.support import Array
from ...core.support.lazy import spatial


class StepParts(NamedTuple):
    domain: Domain
    labels: Array
    """The part at each vertex, from 1, with 0 outside."""
    first: int
    """The node of part 1."""


def overlaps_by_id(old: StepParts, new: StepParts) -> tuple[Array, Array]:
    """The sorted pairs of nodes, and the room that they share, where it is the smaller."""
    both = np.flatnonzero((old.labels > 0) & (new.labels > 0))
    weights = np.minimum(old.domain.weights[both], new.domain.weights[both])
    return _summed(old, new, old.labels[both], new.labels[both], weights[:, None])


def overlaps_by_position(old: StepParts, new: StepParts) -> tuple[Array, Array]:
    """Each mesh looks up its vertices in the other, so a part finer than one's cells is found."""
    before, ahead, old_weights = _looked_up(old, new)
    now, behind, new_weights = _looked_up(new, old)
    weights = np.zeros((len(before) + len(now), 2))
    weights[: len(before), 0], weights[len(before) :, 1] = old_weights, new_weights
    return _summed(old, new, np.r_[before, behind], np.r_[ahead, now], weights)


def _looked_up(own: StepParts, other: StepParts) -> tuple[Array, Array, Array]:
    """For the vertices that lie in a part of each step: both parts, and their weights."""
    inside, domain = np.flatnonzero(own.labels), other.domain
    places, weights = own.domain.points(inside), own.domain.weights[inside]
    if isinstance(domain, Image) and domain.dimension == 3:
        theirs = np.r_[other.labels, 0][domain.nearest(places)]
    else:
        columns = domain.points(np.arange(len(domain))), domain.weights, other.labels
        points, sizes, labels = map(domain.comm.joined, columns)
        theirs = np.zeros(len(inside), labels.dtype)
        if len(inside) and labels.any():
            distance, vertex = spatial.cKDTree(points, balanced_tree=False).query(places)
            # Any further, and the place lies beyond the other mesh.
            reach = 2 * np.maximum(sizes[vertex], weights) ** (1 / domain.dimension)
            theirs = np.where(distance <= reach, labels[vertex], 0)
    found = theirs > 0
    return own.labels[inside[found]], theirs[found], weights[found]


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
