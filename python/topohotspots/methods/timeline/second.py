"""A second variable, at the places and steps of the first."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.events.places import Places
from ...core.support import TopoHotspotsError, listing, warn
from ...core.support.lazy import sparse
from .arrangement import Arrangement
from .hierarchy import Hierarchy


class Second(NamedTuple):
    name: str
    values: Any
    """Sparse, places on show × steps."""


def _paths(places: Places) -> list[tuple[str, ...]]:
    return list(zip(*(np.array(level.texts, object)[level.codes] for level in places.labels)))


def aligned(tree: Hierarchy, other: Places) -> Any:
    """Sparse, the lowest level's places × steps. Places are matched by their names."""
    own, paths = {path: row for row, path in enumerate(_paths(tree.places))}, _paths(other)
    is_alike = paths == _paths(tree.places)  # Then names need not even tell places apart.
    rows = np.arange(len(paths)) if is_alike else np.array([own.get(p, -1) for p in paths])
    width, first = np.diff(tree.times[-2:]).sum() or 1.0, tree.times[0]
    step = np.searchsorted(tree.times, other.time + 1e-6 * width, "right") - 1
    during = (step >= 0) & (other.time < max(tree.times[-1] + width, tree.places.clock[1] + 1e-6))
    kept, span = during & (rows[other.place] >= 0), tree.places.frame.format_time(first)
    if len(kept) and not kept.any():
        raise TopoHotspotsError(
            "The second variable has none of the first one's places and times. Give values for "
            f"places such as {listing(tree.levels[-1].names, 3)}, from {span} on."
        )
    if not kept.all():
        warn(
            f"Skipped {(~kept).sum():,} values of the second variable, which lie at places or "
            "times that the first does not have."
        )
    cells = rows[other.place[kept]], step[kept]
    return sparse.csr_matrix((other.value[kept], cells), tree.levels[-1].sums.shape)


def on_show(arranged: Arrangement, sums: Any) -> Any:
    tree, leaves = arranged.tree, np.arange(sums.shape[0])
    owner = tree.ancestors(leaves, len(tree.levels) - 1, arranged.depth)
    members = sparse.csr_matrix((np.ones(len(leaves)), (owner, leaves)))
    return replace(arranged.level, sums=members @ sums).values(arranged.per).tocsr()[arranged.rows]
