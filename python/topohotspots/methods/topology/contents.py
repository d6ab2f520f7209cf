"""The events in each hotspot."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.parallel.communicator import SERIAL, Communicator
from ...core.support import Array, check_fits


@dataclass(frozen=True, eq=False)
class Placed:
    """Events, each at its nearest vertex of a field, or at -1 if the field does not cover it."""

    vertex: Array
    category: Array | None
    categories: tuple[str, ...]
    weight: Array | None
    comm: Communicator = SERIAL
    """All its ranks have all events, and at most one has an event's vertex."""

    def lookup(self, by_vertex: Array) -> Array:
        found, here = np.zeros(len(self.vertex), np.int32), self.vertex >= 0
        found[here] = by_vertex[self.vertex[here]] + 1
        return self.comm.sum(found) - 1

    @cached_property
    def ranking(self) -> Array:
        """The categories, most frequent first."""
        if self.category is None:
            return np.zeros(0, np.int64)
        return np.argsort(-np.bincount(self.category, None, len(self.categories)), kind="stable")


class HeldEvents:
    """Rows follow ``present``, the ids in use."""

    def __init__(self, placed: Placed, ids: Array, present: Array) -> None:
        self.placed, self.present = placed, present
        self.hotspot = placed.lookup(ids)
        inside = self.hotspot >= 0
        row, kinds = np.searchsorted(present, self.hotspot[inside]), len(placed.categories)
        self.total = np.bincount(row, minlength=len(present))
        self.weight = None
        if placed.weight is not None:
            self.weight = np.bincount(row, placed.weight[inside], len(present))
        self.counts = np.zeros((len(present), 0), np.int64)
        if placed.category is not None:
            what = f"Counting {kinds:,} categories in {len(present):,} hotspots"
            check_fits(16.0 * kinds * len(present), what, "Raise the persistence threshold.")
            flat = np.bincount(row * kinds + placed.category[inside], None, len(present) * kinds)
            self.counts = flat.reshape(len(present), kinds)

    def table(self, rank: int) -> dict[str, Array]:
        names = self.placed.categories
        columns = {"event_count": self.total}
        if self.weight is not None:
            columns["event_weight"] = self.weight
        if names:
            columns["category"] = np.array([*names, ""], object)[ranked(self.counts, rank)]
        return columns | {f"count_{name}": column for name, column in zip(names, self.counts.T)}


def ranked(amounts: Array, rank: int) -> Array:
    """The column with the ``rank``-th largest amount in each row, from 1; -1 if that is 0."""
    if rank > amounts.shape[1]:
        return np.full(len(amounts), -1, np.int32)
    column = np.argsort(-amounts, axis=1, kind="stable")[:, rank - 1]
    return np.where(amounts[np.arange(len(amounts)), column] > 0, column, -1).astype(np.int32)
