"""The parts that each step has, and how they overlap earlier ones, before any is given an id."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...core.support import Array
from .graph import ReebGraph

Table = dict[str, Array]
NO_NODES: Table = {"centre": np.zeros((0, 3)), "anchor": np.zeros((0, 3))}
NO_NODES |= dict.fromkeys(("size", "peak", "integral"), np.zeros(0))
"""What every part has. Peaks and integrals are of the field, or for minima of its negative."""


class Growing:
    """An array that takes more rows in a time that does not depend on how many it has."""

    def __init__(self, first: Array) -> None:
        self._room, self.count = first.copy(), len(first)

    @property
    def rows(self) -> Array:
        return self._room[: self.count]

    def extend(self, more: Array) -> None:
        end = self.count + len(more)
        if end > len(self._room):
            kept, room = self.rows, max(end, 2 * self.count)
            self._room = np.empty((room, *self._room.shape[1:]), self._room.dtype)
            self._room[: self.count] = kept
        self._room[self.count : end], self.count = more, end

    def add_up(self, counts: Array) -> None:
        """For an array of running totals."""
        self.extend(self.rows[-1] + np.cumsum(counts, axis=0))


class FoundSteps(NamedTuple):
    """Some steps in a row. Nothing in it depends on how many came before."""

    times: Array
    levels: Array
    counts: Array
    """Each step's parts, and its overlaps with earlier steps."""
    nodes: Mapping[str, Array]
    pairs: Array
    """Of each overlap, the earlier part and the later, counted within their steps."""
    lags: Array | int
    shared: Array


class History:
    """A node is one part at one step. Overlaps go by their later step, and then by their nodes."""

    def __init__(self) -> None:
        self._times, self._levels, self._shared = (Growing(np.zeros(0)) for _ in range(3))
        self._starts = Growing(np.zeros((1, 2), np.int64))
        self._edges = Growing(np.zeros((0, 2), np.int64))
        self._nodes = {name: Growing(empty) for name, empty in NO_NODES.items()}

    def __len__(self) -> int:
        return self._times.count

    @property
    def times(self) -> Array:
        return self._times.rows

    @property
    def levels(self) -> Array:
        return self._levels.rows

    @property
    def starts(self) -> Array:
        """Each step's first node, and then the count of all."""
        return self._starts.rows[:, 0]

    def nodes(self, first: int, end: int) -> Table:
        rows = slice(self.starts[first], self.starts[end])
        return {name: column.rows[rows] for name, column in self._nodes.items()}

    def add(self, steps: FoundSteps) -> None:
        starts = np.r_[self.starts[-1], self.starts[-1] + np.cumsum(steps.counts[:, 0])]
        later = np.repeat(np.arange(len(steps.times)), steps.counts[:, 1])
        back = int(min(np.max(steps.lags, initial=0), len(self)))
        earlier = np.r_[self.starts[len(self) - back : -1], starts][later + back - steps.lags]
        edges = steps.pairs + np.column_stack([earlier, starts[later]])
        by_step = {"times": steps.times, "levels": steps.levels, "counts": steps.counts}
        self.extend({**steps.nodes, **by_step, "edges": edges, "shared": steps.shared})

    def since(self, step: int) -> Table:
        """The rows from a step on, as `extend` takes them."""
        counts, overlaps = np.diff(self._starts.rows[step:], axis=0), self._starts.rows[step, 1]
        by_step = {"times": self.times[step:], "levels": self.levels[step:], "counts": counts}
        by_edge = {"edges": self._edges.rows[overlaps:], "shared": self._shared.rows[overlaps:]}
        return self.nodes(step, len(self)) | by_step | by_edge

    def extend(self, columns: Table) -> None:
        """A measure is NaN at the steps that lack it."""
        rest, known, count = dict(columns), self.starts[-1], len(columns["size"])
        for name in ("times", "levels", "edges", "shared"):
            getattr(self, f"_{name}").extend(rest.pop(name))
        self._starts.add_up(rest.pop("counts"))
        for name in rest:
            if name not in self._nodes:
                self._nodes[name] = Growing(np.full(known, np.nan))
        for name, column in self._nodes.items():
            column.extend(rest[name] if name in rest else np.full(count, np.nan))

    def keep(self, steps: int) -> None:
        self._times.count, self._levels.count, self._starts.count = steps, steps, steps + 1
        nodes, self._edges.count = self._starts.rows[-1].tolist()
        self._shared.count = self._edges.count
        for column in self._nodes.values():
            column.count = nodes

    def only(self, kept: Array) -> History:
        """Without the other nodes."""
        if kept.all():
            return self
        columns, result = self.since(0), History()
        whole = kept[columns["edges"]].all(axis=1)
        totals = [np.r_[0, np.cumsum(mask)] for mask in (kept, whole)]
        starts = np.column_stack([total[at] for total, at in zip(totals, self._starts.rows.T)])
        columns |= {name: columns[name][kept] for name in self._nodes}
        columns |= {"edges": totals[0][columns["edges"][whole]], "shared": columns["shared"][whole]}
        result.extend(columns | {"counts": np.diff(starts, axis=0)})
        return result

    def window(self, first: int, end: int, into: int) -> tuple[ReebGraph, Array]:
        """Steps and nodes count from ``first``. The edges are the overlaps of the steps from
        ``into`` on, and the second result is their size."""
        starts, nodes = self._starts.rows, self.nodes(first, end)
        step = np.repeat(np.arange(end - first), np.diff(starts[first : end + 1, 0]))
        rows = slice(starts[into, 1], starts[end, 1])
        edges, shared = self._edges.rows[rows] - starts[first, 0], self._shared.rows[rows]
        if edges.size and edges.min() < 0:  # They were found with a longer gap.
            edges, shared = edges[edges[:, 0] >= 0], shared[edges[:, 0] >= 0]
        measures = {name: nodes[name] for name in NO_NODES}
        ids = np.zeros(len(step), np.int32)
        return ReebGraph(self.times[first:end], step, ids, edges=edges, sign=1, **measures), shared
