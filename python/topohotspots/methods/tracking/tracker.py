"""Links a history's parts and gives them ids, in the same way for a stream and for files.

Some rules must look ahead, so a step is *settled* only a few steps later. Each stage appends to its
arrays and never goes back, and so a step costs the same however many came before it.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ...core.geo.space import Space
from ...core.support import Array
from .graph import ReebGraph
from .history import NO_NODES, Growing, History, Table
from .linking import Linking, inherit, overlapping, precedence, usable
from .motion import LOOK_AHEAD, Motion


class Tracker:
    """``tiles`` says that parts can lie side by side. The least size is not its concern."""

    def __init__(
        self, history: History, rules: Linking, space: Space, dimension: int, tiles: bool
    ) -> None:
        self.history, self.rules, self._where, self._tiles = (
            history,
            rules,
            (space, dimension),
            tiles,
        )
        self.longest, self.seen = rules.max_gap + 1, 0
        self._ahead = LOOK_AHEAD if rules.search_distance else 0
        # By then a hotspot has either shown that it lasts, or been missing for too long.
        self._wait = rules.minimum_lifetime + rules.max_gap - 1 if rules.minimum_lifetime > 1 else 0
        self._velocity, self._loose = Growing(np.zeros((0, 3))), Growing(np.zeros(0, bool))
        self._links = Growing(np.zeros((0, 2), np.int64))
        self._trial = Growing(np.zeros(0, np.int32))
        """Each part's id among all hotspots, the short-lived too."""
        self._linked = Growing(np.zeros((1, 2), np.int64))
        """Before each step: how many links there are, and how many such ids."""
        self._ids, self._nodes = Growing(np.zeros(0, np.int32)), Growing(np.zeros(0, np.int64))
        self._settled = Growing(np.zeros((1, 2), np.int64))
        """Before each step: how many nodes the graph has, and how many hotspots."""

    @property
    def delay(self) -> int:
        """How many further steps it takes to settle one."""
        return self._ahead + self._wait

    @property
    def settled(self) -> int:
        return self._settled.count - 1

    def advance(self, end: int) -> None:
        """Take the history's steps up to there."""
        for step in range(self.seen, end) if self._ahead else ():
            self._predict(step)
            if step >= self._ahead:
                self._link(step + 1 - self._ahead, step + 1)
        self.seen = end
        self._link(end - self._ahead, end)
        self._settle(end - self.delay)

    @contextmanager
    def as_if_ended(self, needed: int) -> Iterator[None]:
        """Meanwhile so many steps are settled: if need be, as they would be if no more came."""
        stages = self._links, self._trial, self._linked, self._ids, self._nodes, self._settled
        counts = [stage.count for stage in stages]
        try:
            if needed > self.settled:
                self._link(self.seen, self.seen)
                self._settle(self.seen)
            yield
        finally:
            for stage, count in zip(stages, counts):
                stage.count = count

    def nodes(self, first: int, end: int) -> Array:
        """For each part of these settled steps, its node of the graph, or -1."""
        return self._nodes.rows[self.history.starts[first] : self.history.starts[end]]

    def ids(self, first: int, end: int) -> Array:
        """For each part of these settled steps, its hotspot, or -1."""
        trial = self._trial.rows[self.history.starts[first] : self.history.starts[end]]
        return self._ids.rows[trial]

    def first_node(self, step: int) -> int:
        return int(self._settled.rows[step, 0])

    def graph(self, first: int, end: int) -> tuple[ReebGraph, Table]:
        """Of these settled steps, from which steps and nodes count; and the further measures."""
        history, ids = self.history, self.ids(first, end)
        kept, base = np.flatnonzero(ids >= 0), history.starts[first]
        columns = {name: of[kept] for name, of in history.nodes(first, end).items()}
        step = np.repeat(np.arange(end - first), np.diff(self._settled.rows[first : end + 1, 0]))
        links = self._links.rows[slice(*self._linked.rows[[first, end], 0])]
        if first or len(kept) < len(ids):
            links = self._nodes.rows[links[links[:, 0] >= base]]
            links = links[links.min(axis=1) >= 0]
        basic = {name: columns.pop(name) for name in NO_NODES}
        times, edges = history.times[first:end].copy(), links - self.first_node(first)
        return ReebGraph(times, step, ids[kept], edges=edges, sign=1, **basic), columns

    def _window(self, into: int, end: int) -> tuple[int, ReebGraph, Motion]:
        """The steps that links into those from ``into`` on can touch, and the first of them."""
        found, shared = self.history.window(first := max(into - self.longest, 0), end, into)
        edges, thin = usable(found, shared, self.rules.minimum_overlap, self._tiles)
        reach = self.rules.search_distance
        return first, replace(found, edges=edges), Motion(found, *self._where, reach, edges, thin)

    def _predict(self, step: int) -> None:
        first, _, motion = self._window(step, step + 1)
        base, start, end = self.history.starts[[first, step, step + 1]]
        self._velocity.extend(np.full((end - start, 3), np.nan))
        self._loose.extend(np.ones(end - start, bool))
        motion.forward(self.longest, self._velocity.rows[base:], self._loose.rows[base:])

    def _link(self, upto: int, end: int) -> None:
        """Fix the links into the steps before ``upto``, in the light of all before ``end``."""
        if upto <= (into := self._linked.count - 1):
            return
        first, found, motion = self._window(into, end)
        starts = self.history.starts[first : upto + 1] - (base := self.history.starts[first])
        ended, earlier = (
            np.ones(len(found.step), bool),
            self._links.rows[self._linked.rows[first, 0] :, 0],
        )
        ended[earlier[earlier >= base] - base] = False
        if self._ahead:
            velocity = self._velocity.rows[base:][: len(ended)].copy()
            links = motion.backward(self.longest, velocity, ended, into - first)
            links = links[links[:, 1] < starts[-1]]
            links = links[np.lexsort((*links.T[::-1], found.step[links[:, 1]]))]
        else:
            links = overlapping(found.edges, found.step, self.longest, motion.thin, ended)
        starts, next_id = starts[into - first :], int(self._linked.rows[-1, 1])
        ids = np.r_[self._trial.rows[base:], np.zeros(starts[-1] - starts[0], np.int32)]
        inherit(starts, links, precedence(found, self._where[0])[: len(ids)], ids, next_id)
        ids = ids[starts[0] :]
        link_ends = np.searchsorted(found.step[links[:, 1]], np.arange(into, upto) - first, "right")
        id_ends = np.maximum.accumulate(np.r_[next_id, ids + 1])[starts[1:] - starts[0]]
        self._linked.extend(np.column_stack([self._links.count + link_ends, id_ends]))
        self._links.extend(links + base)
        self._trial.extend(ids)

    def _settle(self, upto: int) -> None:
        """Number the hotspots that last and were born before this step, and their nodes."""
        if upto <= (first := self.settled):
            return
        born, starts = self._linked.rows[first : upto + 1, 1], self.history.starts
        lasting = np.ones(born[-1] - born[0], bool)
        if self._wait:
            steps = np.arange(first, self._linked.count - 1)
            step = np.repeat(steps, np.diff(starts[first : self._linked.count]))
            own = self._trial.rows[starts[first] :] - born[0]
            step, own = (of[(own >= 0) & (own < len(lasting))] for of in (step, own))
            age = step - np.repeat(steps[: upto - first], np.diff(born))[own]
            lasting = np.bincount(own, age + 1 >= self.rules.minimum_lifetime, len(lasting)) > 0
        hotspots = self._settled.rows[-1, 1] + np.r_[0, np.cumsum(lasting)]
        self._ids.extend(np.where(lasting, hotspots[:-1], -1))
        nodes = self._settled.rows[-1, 0] + np.r_[0, np.cumsum(kept := self.ids(first, upto) >= 0)]
        self._nodes.extend(np.where(kept, nodes[:-1], -1))
        ends = nodes[starts[first + 1 : upto + 1] - starts[first]], hotspots[born[1:] - born[0]]
        self._settled.extend(np.column_stack(ends))
