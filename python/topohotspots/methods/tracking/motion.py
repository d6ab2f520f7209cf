"""Links for hotspots that move: each is looked for where its motion should have taken it.

The prediction and the assignment follow Crocker and Grier (1996), with a cost for unlike sizes and
peaks. What moves little for its size is linked by overlap, so that it still merges and splits.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.geo.space import Space
from ...core.support import Array
from ...core.support.lazy import spatial
from .assignment import cheapest
from .graph import ReebGraph
from .linking import Thin

LOOK_AHEAD = 3
"""A link is fixed by a pass backward from this many steps later."""
_NO_PAIRS = np.zeros((0, 2), np.int64)
_ALONE = 4.0
"""The cost of an end. It is above that of any link that is in reach."""
_VOTERS, _WITNESSES = 60, 3


class _Step(NamedTuple):
    """The nodes that can be linked, in the order of a sweep."""

    old: Array
    new: Array
    way: Array
    """How far each old node should go."""
    fresh: Array
    """The old nodes for which that is a guess."""
    come: Array
    """How far each new node should have come, or NaN."""
    reach: float


@dataclass
class Motion:
    graph: ReebGraph
    space: Space
    dimension: int
    reach: float
    """The search distance for one step."""
    overlaps: Array
    """Pairs of nodes, the earlier first."""
    thin: Thin

    @cached_property
    def _radius(self) -> Array:
        ball = (2, np.pi, 4 / 3 * np.pi)[self.dimension - 1]
        return (self.graph.size / ball) ** (1 / self.dimension)

    @cached_property
    def _places(self) -> Array:
        return self.space.embedded(self.graph.centre)

    def forward(self, longest: int, velocity: Array, ended: Array) -> None:
        """Set the velocities of the last step, and strike the nodes that it links to off ``ended``.

        A hotspot's first link has no motion to go by, so these links are only a guess.
        """
        last, free = len(self.graph.times) - 1, (ended, np.ones(len(ended), bool))
        spans = [(last - lag, last) for lag in range(1, min(longest, last) + 1)]
        self._sweep(spans, self.overlaps, velocity, *free)

    def backward(self, longest: int, velocity: Array, ended: Array, into: int) -> Array:
        """The links into the steps from ``into`` on, given the velocities of the forward pass."""
        count, free = len(self.graph.times), (np.ones(len(ended), bool), ended)
        spans = [
            (later, step)
            for step in reversed(range(count))
            for later in range(max(step + 1, into), min(step + longest + 1, count))
        ]
        return self._sweep(spans, self.overlaps[:, ::-1], velocity, *free)[:, ::-1]

    def _sweep(
        self,
        spans: list[tuple[int, int]],
        overlaps: Array,
        velocity: Array,
        ended: Array,
        begun: Array,
    ) -> Array:
        """Pairs of nodes for these pairs of steps, both in the order of the sweep."""
        graph, links = self.graph, [_NO_PAIRS]
        cuts = np.searchsorted(graph.step, np.arange(1, len(graph.times)))
        at, (one, other) = np.split(np.arange(len(graph.step)), cuts), overlaps.T
        for before, step in spans:
            old, new = at[before][ended[at[before]]], at[step][begun[at[step]]]
            if not (len(old) and len(new)):
                continue
            between = (graph.step[one] == before) & (graph.step[other] == step)
            rows = np.flatnonzero(between & ended[one] & begun[other])
            took, lag = graph.times[step] - graph.times[before], abs(step - before)
            way = velocity[old] * took
            if (fresh := np.isnan(way[:, 0])).any():
                known = velocity[at[before]][~np.isnan(velocity[at[before], 0])] * took
                if lag == 1 and not len(known):
                    known = self._drift(old, new)[None]
                way[fresh] = np.median(known, axis=0) if len(known) else 0
            step_on = _Step(old, new, way, fresh, velocity[new] * took, self.reach * lag)
            pairs = self._link(step_on, rows, overlaps)
            ended[pairs[:, 0]] = begun[pairs[:, 1]] = False
            self._carry(velocity, pairs, took)
            links.append(pairs)
        return np.concatenate(links)

    def _carry(self, velocity: Array, pairs: Array, took: float) -> None:
        """A centre leaps where hotspots join or part, so such a link tells no motion."""
        sole = _once(pairs[:, 0]) & _once(pairs[:, 1])
        velocity[pairs[sole, 1]] = self._offsets(pairs[sole]) / took
        shared = pairs[~sole][np.argsort(self.graph.size[pairs[~sole, 0]], kind="stable")]
        shared = shared[np.isnan(velocity[shared[:, 1], 0])]
        velocity[shared[:, 1]] = velocity[shared[:, 0]]

    def _offsets(self, pairs: Array) -> Array:
        return self.space.offsets(*self.graph.centre[pairs.T])

    def _near(self, old: Array, new: Array, reach: float) -> Array:
        """The pairs within reach, and perhaps some more."""
        if len(old) * len(new) <= 1000:
            return np.column_stack([np.repeat(old, len(new)), np.tile(new, len(old))])
        ours, theirs = (spatial.cKDTree(self._places[nodes]) for nodes in (old, new))
        near = ours.sparse_distance_matrix(theirs, reach * (1 + 1e-6), output_type="ndarray")
        return np.column_stack([old[near["i"]], new[near["j"]]])

    def _drift(self, old: Array, new: Array) -> Array:
        """The shift that brings most hotspots onto others, if it explains more than rest does."""
        voters = old[:: len(old) // _VOTERS + 1]
        pairs = self._near(voters, new, 3 * self.reach)
        shifts = self._offsets(pairs)
        lengths = np.linalg.norm(shifts, axis=1)
        order = np.lexsort((*shifts.T, lengths))[: 40 * _VOTERS]
        shifts = np.vstack([np.zeros(3), shifts[order[lengths[order] <= 3 * self.reach]]])
        tree = spatial.cKDTree(shifts)
        slack = min(np.median(self._radius[old]), self.reach / 2) / 2
        alike = tree.sparse_distance_matrix(tree, slack, output_type="ndarray")
        alike = alike[alike["j"] > 0]
        votes = np.bincount(alike["i"], minlength=len(shifts))
        best = int(votes.argmax())
        # One hotspot agrees with any shift, and two easily do.
        least = _WITNESSES if np.linalg.norm(shifts[best]) > self.reach else 2
        if not best or votes[best] < max(least, 0.6 * len(voters)):
            return np.zeros(3)
        return shifts[alike["j"][alike["i"] == best]].mean(axis=0)

    def _link(self, step: _Step, rows: Array, overlaps: Array) -> Array:
        old, new, way, fresh, _, reach = step
        pace, count = np.linalg.norm(way, axis=1), len(self.graph.step)
        near = self._near(old, new, reach + min(pace.max(), 4 * reach))
        keys, index = np.unique(np.vstack([overlaps[rows], near]) @ [count, 1], return_inverse=True)
        pairs, touch = np.column_stack(np.divmod(keys, count)), index[: len(rows)]
        own, offsets = np.searchsorted(old, pairs[:, 0]), self._offsets(pairs)
        moved, missed = (np.linalg.norm(to, axis=1) for to in (offsets, offsets - way[own]))
        come = step.come[np.searchsorted(new, pairs[:, 1])]
        missed = np.fmin(missed, np.linalg.norm(offsets - come, axis=1))
        possible = np.minimum(moved, missed) <= reach * (1 + 1e-9)
        possible[touch] = True
        # A hotspot may also have stopped, but that is less likely than that it went on.
        cost = np.minimum(missed / reach, np.hypot(0.7, moved / reach).clip(max=1.2)) ** 2
        cost += self._unlike(pairs)

        def assigned(among: Array) -> Array:
            return np.flatnonzero(among)[cheapest(pairs[among], cost[among], _ALONE)]

        usual = moved[assigned(possible)] if fresh.all() else pace[~fresh]
        pace[fresh] = np.maximum(pace[fresh], np.median(usual) if len(usual) else 0)
        radii = self._radius[pairs]
        slow, meets = pace[own] < radii[:, 0], missed < radii.sum(axis=1)
        # The overlap is only with the place that the hotspot has left.
        passing = ~meets & (missed > moved + radii.min(axis=1) / 4)
        taken = np.zeros(len(pairs), bool)
        firm = (slow & ~passing)[touch]
        taken[touch[firm][self.thin(rows[firm])]] = True

        def without_partner() -> Array:
            return np.array([~np.isin(end, end[taken]) for end in pairs.T])

        taken[assigned(possible & without_partner().all(axis=0))] = True
        # What is left over merges into, or splits from, what it runs into.
        joins = meets & ~slow
        touch = touch[self.thin(rows)]
        joins[touch] |= (slow | ~passing)[touch]
        return pairs[taken | joins & without_partner().any(axis=0)]

    def _unlike(self, pairs: Array) -> Array:
        """From 0 to 1/2, for size and peak together."""
        graph = self.graph
        sizes, peaks = graph.size[pairs], graph.peak[pairs]
        means = graph.integral[pairs] / np.where(sizes > 0, sizes, np.inf)
        # Peaks are compared with how far they rise, as a field need not start at zero.
        rise = np.abs(peaks - means).sum(axis=1)
        (grown, risen), tiny = (np.ptp(of, axis=1) for of in (sizes, peaks)), np.finfo(float).tiny
        return (grown / (sizes.sum(axis=1) + tiny) + risen / (risen + rise + tiny)) / 4


def _once(values: Array) -> Array:
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    return counts[index] == 1
