"""Builds the graph a step at a time, holding only the last step's labels."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.grids.domain import Domain
from ...core.support import Array, warn
from .graph import ReebGraph
from .labelling import NO_NODES, Nodes, inherit, label_steps

_BY_STEP = {"times": np.zeros(0), "levels": np.zeros(0), "counts": np.zeros((0, 2), np.int64)}
_BY_NODE = {"hotspot": np.zeros(0, np.int32), **NO_NODES._asdict()}
COLUMNS = {**_BY_STEP, **_BY_NODE, "edges": np.zeros((0, 2), np.int64)}


class _Growing:
    """An array that takes more rows in a time that does not depend on how many it has."""

    def __init__(self, empty: Array) -> None:
        self._room, self.count = empty, 0

    @property
    def rows(self) -> Array:
        return self._room[: self.count]

    def extend(self, more: Array) -> None:
        end = self.count + len(more)
        if end > len(self._room):
            kept, self._room = self.rows, np.empty((2 * end, *more.shape[1:]), self._room.dtype)
            self._room[: self.count] = kept
        self._room[self.count : end], self.count = more, end


class Tracker:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.labels: Array | None = np.zeros(len(domain), np.int32)
        """The parts of the last step, from 1. None once they are lost."""
        self._columns = {name: _Growing(empty) for name, empty in COLUMNS.items()}
        self._next_id = 0
        self._before: tuple[Domain, Array] | None = None
        self.unchanged = 0
        """Falls to the first step that is dropped. A checkpoint raises it to what it holds."""

    def __getitem__(self, name: str) -> Array:
        return self._columns[name].rows

    def __len__(self) -> int:
        return self._columns["times"].count

    def since(self, step: int) -> dict[str, Array]:
        """The columns' rows from a step on."""
        nodes, edges = self["counts"][step:].sum(axis=0)
        counts = dict.fromkeys(_BY_STEP, len(self) - step) | dict.fromkeys(_BY_NODE, nodes)
        return {n: self[n][len(self[n]) - counts.get(n, edges) :] for n in COLUMNS}

    def extend(self, columns: Mapping[str, Array]) -> None:
        for name, column in self._columns.items():
            column.extend(columns[name])
        self._next_id = max(self._next_id, int(columns["hotspot"].max(initial=-1)) + 1)

    def add(self, times: Array, block: Array, level: float) -> None:
        """``block`` is steps × vertices."""
        if self.labels is None:
            self.labels = self._labels_at_anchors()
        counts, nodes, links = label_steps(self.domain, block, level, self.labels)
        if self._before:
            links = _overlaps_across(*self._before, self.domain, self.labels)
            counts[0, 1], self._before = len(links), None
        self.record(times, level, counts, nodes, links)

    def refine(self, domain: Domain) -> None:
        """Go on with other cells, each of which holds some of the present ones or lies in one."""
        if self.labels is not None:
            self._before = self._before or (self.domain, self.labels)
            self.labels = np.zeros(len(domain), np.int32)
        self.domain = domain

    def record(self, times: Array, level: float, counts: Array, nodes: Nodes, links: Array) -> None:
        last = self.since(max(len(self) - 1, 0))
        # Nodes are numbered here from the first of the step before.
        known = len(last["size"])
        starts = np.cumsum([0, known, *counts[:, 0]])
        offsets = np.column_stack([starts[:-2], starts[1:-1]])
        links = links + np.repeat(offsets, counts[:, 1], axis=0)
        ids = np.r_[last["hotspot"], np.zeros(len(nodes.size), np.int32)]
        inherit(starts[1:], links, np.r_[last["size"], nodes.size], ids, self._next_id)
        steps = {"times": np.asarray(times), "levels": np.full(len(times), level), "counts": counts}
        edges = links + (len(self["size"]) - known)
        self.extend({**steps, **nodes._asdict(), "hotspot": ids[known:], "edges": edges})

    def take(self, time: float, values: Array, level: float) -> None:
        """Add a step of a stream. One that does not move on in time drops those after it."""
        times = self["times"]
        slack = 1e-6 * (times[-1] - times[-2]) if len(times) > 1 else 0.0
        step = int(np.searchsorted(times, time - slack))
        if step < len(times):
            self._before = None
            if times[step] <= time + slack and self._repeats(step, values, level):
                return
            self._keep(step)
            self.labels = None
        self.add(np.array([time]), values[None], level)

    def move_first(self, shift: float) -> None:
        """Correct the time of a lone step."""
        if shift and len(self) == 1:
            self["times"][0] += shift
            self.unchanged = 0

    def last_ids(self) -> Array:
        """The hotspot at each vertex of the last step, or -1."""
        return np.r_[np.int32(-1), self.since(len(self) - 1)["hotspot"]][self.labels]

    def graph(self) -> ReebGraph:
        step = np.repeat(np.arange(len(self)), self["counts"][:, 0])
        names = "times", *_BY_NODE, "edges"
        return ReebGraph(step=step, sign=1, **{name: self[name].copy() for name in names})

    def _keep(self, steps: int) -> None:
        for name, dropped in self.since(steps).items():
            self._columns[name].count -= len(dropped)
        self._next_id = int(self["hotspot"].max(initial=-1)) + 1
        self.unchanged = min(self.unchanged, steps)

    def _repeats(self, step: int, values: Array, level: float) -> bool:
        """If a step has the hotspots that it had before, its links hold too."""
        labels = np.zeros(len(self.domain), np.int32)
        nodes, known = label_steps(self.domain, values[None], level, labels)[1], self.since(step)
        count = known["counts"][0, 0]
        same = len(nodes.size) == count and all(
            np.allclose(getattr(nodes, name), known[name][:count], rtol=1e-9, atol=0)
            for name in ("size", "anchor")
        )
        if same:
            self._keep(step + 1)
            self.labels = labels
        return same

    def _labels_at_anchors(self) -> Array:
        labels = np.zeros(len(self.domain), np.int32)
        anchors = self.since(max(len(self) - 1, 0))["anchor"]
        if len(anchors):
            warn(
                f"The step after time {self['times'][-1]:g} has changed, or is cut into other "
                "pieces. Hotspots are linked across it by their anchors, which can miss a split."
            )
            vertices = self.domain.nearest(anchors)
            labels[vertices[vertices >= 0]] = 1 + np.flatnonzero(vertices >= 0)
        return labels


def _overlaps_across(old: Domain, before: Array, new: Domain, now: Array) -> Array:
    """Pairs of parts, from 0. Where two cells overlap, one holds the centre of the other."""

    def found(own: Domain, labels: Array, other: Domain, theirs: Array) -> Array:
        inside = np.flatnonzero(labels)
        there = other.nearest(own.points(inside))
        return np.column_stack([labels[inside], np.where(there < 0, 0, theirs[there])])

    pairs = np.vstack([found(old, before, new, now), found(new, now, old, before)[:, ::-1]])
    return np.unique(pairs[pairs.all(axis=1)], axis=0).astype(np.int64) - 1
