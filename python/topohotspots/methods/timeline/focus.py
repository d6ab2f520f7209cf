"""The places and the steps of a timeline that are looked at in detail."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.support import Array
from .arrangement import Arrangement

MOST_IN_DETAIL = 24


@dataclass(frozen=True, eq=False)
class Focus:
    """Places are given by their position from the left."""

    nexus: int
    chosen: Array
    """Those within the radius, or those of the range."""
    detail: Array
    radius: float | None
    """None for a range."""
    steps: slice | None


def peak_of(arranged: Arrangement, among: Array | None, steps: slice | None) -> tuple[int, int]:
    """The position and the step of the highest value."""
    rows = np.arange(len(arranged.rows)) if among is None else among
    entries = arranged.values[rows][:, steps or slice(None)].tocoo()
    first = steps.start if steps else 0
    if not entries.nnz:
        return int(rows[0]), first
    at = entries.data.argmax()
    return int(rows[entries.row[at]]), first + int(entries.col[at])


def around(arranged: Arrangement, nexus: int, radius: float | None, steps: slice | None) -> Focus:
    """In the detail, those before the nexus come by falling distance, and the rest by rising."""
    rows = arranged.rows
    apart = np.nan_to_num(arranged.level.locations.between(rows[nexus], rows), nan=np.inf)
    apart[nexus] = -1
    nearest = np.argsort(apart, kind="stable")[:MOST_IN_DETAIL]
    if radius is None:
        radius = max(float(apart[nearest[:11]][apart[nearest[:11]] < np.inf].max()), 0)
    near = nearest[apart[nearest] <= radius]
    detail = np.r_[near[near < nexus][::-1], near[near >= nexus]]
    return Focus(nexus, np.flatnonzero(apart <= radius), detail, radius, steps)


def on_range(arranged: Arrangement, chosen: Array, steps: slice | None) -> Focus:
    """The detail has those with the highest peaks in these steps."""
    peaks = arranged.values[chosen][:, steps or slice(None)].max(axis=1).toarray().ravel()
    highest = chosen[np.argsort(-peaks, kind="stable")[:MOST_IN_DETAIL]]
    return Focus(int(highest[0]), chosen, np.sort(highest), None, steps)
