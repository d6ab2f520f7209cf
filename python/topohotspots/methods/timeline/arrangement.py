"""One subtree of a hierarchy in its order, and what can be read from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.support import counted
from ...core.support.arrays import Array, run_starts
from ...core.support.lazy import sparse, spatial
from .curves import curve_keys
from .hierarchy import ROOT, Hierarchy, Level
from .orders import (
    BEST,
    CURVES,
    FLOW,
    HILBERT,
    METHODS,
    Rules,
    Siblings,
    first_passing,
    order_of,
    order_to_compare,
)
from .quality import SCORES, OrderScorer


@dataclass(frozen=True, eq=False)
class Comparison:
    """Every order of the subtree's children."""

    rows: Array
    """The children that have a position, in the current order."""
    orders: dict[str, Array]
    """Each is a permutation of ``rows``' places."""
    scores: dict[str, Array]
    note: str
    sketched: Sequence[str]


@dataclass(frozen=True, eq=False)
class Arrangement:
    tree: Hierarchy
    methods: Sequence[str]
    """One for each level."""
    rules: Rules
    subtree: int
    depth: int
    """The level that is on show."""
    per: float | None
    threshold: float | None
    flows: Any
    """Between all ids."""

    @property
    def level(self) -> Level:
        return self.tree.levels[self.depth]

    @cached_property
    def top(self) -> int:
        """The level of the subtree's children; for a single place, its own."""
        return min(self.tree.locate(self.subtree)[0] + 1, self.depth)

    def siblings(self, depth: int) -> Siblings:
        level = self.tree.levels[depth]
        values, ids = level.values(self.per), slice(level.first_id, level.first_id + len(level))
        passed = self.threshold
        if passed is None:
            # The next lower number, so that counts of 1 alone pass too.
            positive = values.data[values.data > 0]
            passed = float(np.nextafter(np.quantile(positive, 0.75), 0)) if len(positive) else 0.0
        flows = None if self.flows is None else self.flows[ids, ids]
        return Siblings(level.locations, values, passed, flows)

    def _compared(self, depth: int) -> Siblings:
        everyone, period = self.siblings(depth), self.rules.period
        return everyone if period is None else replace(everyone, values=everyone.values[:, period])

    @cached_property
    def shown(self) -> Siblings:
        return self.siblings(self.depth)

    def ordered(self, depth: int, parents: Array) -> Array:
        """The children of some rows of the level above, parent after parent."""
        level, method = self.tree.levels[depth], self.methods[depth]
        place = np.full(int(max(level.parent.max(), parents.max())) + 1, -1)
        place[parents] = np.arange(len(parents))
        rows = np.flatnonzero(place[level.parent] >= 0)
        group = place[level.parent[rows]]
        if method in CURVES:
            keys = curve_keys(level.locations.take(rows), group, method == HILBERT)
            return rows[np.lexsort((keys, group))]
        order, everyone = np.argsort(group, kind="stable"), self._compared(depth)
        families = np.split(rows[order], run_starts(group[order])[1:])
        for index in counted(f"Ordering by {method}", len(families)):
            if len(kin := families[index]) > 1:
                families[index] = kin[order_of(everyone.take(kin, method), method, self.rules)]
        return np.concatenate(families)

    @cached_property
    def rows_by_level(self) -> dict[int, Array]:
        depth, row = self.tree.locate(self.subtree)
        rows = {depth: np.array([row])}
        for below in range(depth + 1, self.depth + 1):
            rows[below] = self.ordered(below, rows[below - 1])
        return rows

    @property
    def rows(self) -> Array:
        """The places on show, from left to right."""
        return self.rows_by_level[self.depth]

    @property
    def ids(self) -> Array:
        return self.rows + self.level.first_id

    @cached_property
    def values(self) -> Any:
        return self.shown.values[self.rows].tocsr()

    @cached_property
    def active(self) -> slice:
        """All steps; within a subtree, those in which anything happens there, and a margin."""
        steps = self.values.indices[self.values.data != 0]
        if self.subtree == ROOT or not len(steps):
            return slice(0, len(self.tree.times))
        margin = max(int(np.ptp(steps)) // 12, 2)
        end = min(steps.max() + margin + 1, len(self.tree.times))
        return slice(max(steps.min() - margin, 0), end)

    @cached_property
    def gaps(self) -> Array:
        """The distance from each place to the next."""
        return self.level.locations.between(self.rows[:-1], self.rows[1:])

    @cached_property
    def comparison(self) -> Comparison:
        everyone, rows = self._compared(self.top), self.rows_by_level[self.top]
        rows = rows[everyone.locations.known[rows]]
        given = np.sort(rows)  # Ties must not depend on the current order.
        scorer, orders, sketched = OrderScorer(everyone.locations.take(given), self.rules.k), {}, []
        for method in METHODS:
            if method == BEST or (method == FLOW and self.flows is None) or not len(rows):
                continue
            places = everyone.take(given, method)
            if method == self.methods[self.top]:
                orders[method] = np.searchsorted(given, rows)
            else:
                orders[method], is_sketch = order_to_compare(places, method, self.rules)
                sketched += [method] * is_sketch
        results = [scorer.scores(order, self.rules.stress_scale) for order in orders.values()]
        scores = {name: np.array([row[name] for row in results]) for name in SCORES}
        note = f"{len(rows):,} places; k = {max(scorer.k, 0)}."
        if len(scorer.rows) < len(rows):
            note += f" Scored on a seeded sample of {len(scorer.rows):,}."
        note += f" Sketched from a sample: {', '.join(sketched)}." * bool(sketched)
        orders = {method: given[order] for method, order in orders.items()}
        scores = {"order": np.array(list(orders), object), **scores}
        return Comparison(rows, orders, scores, note, sketched)

    def trendsetters(self) -> dict[str, Array]:
        """Places that pass the threshold no later than their k nearest, half of which follow."""
        locations = self.level.locations.take(self.rows)
        known = np.flatnonzero(locations.known)
        first = first_passing(self.values, self.shown.threshold)
        k = min(self.rules.k, len(known) - 1)
        passing = known[first[known] < np.inf] if k > 0 else known[:0]
        delay = np.zeros((0, 1))
        if len(passing):
            tree = spatial.cKDTree(locations.points[known])
            near = known[tree.query(locations.points[passing], k + 1)[1]]
            others = np.argsort(near == passing[:, None], axis=1, kind="stable")[:, :k]
            delay = first[np.take_along_axis(near, others, axis=1)] - first[passing, None]
        followers, times = (np.isfinite(delay) & (delay > 0)).sum(axis=1), self.tree.times
        lead = np.where(np.isfinite(delay), delay, 0).sum(axis=1) / np.maximum(followers, 1)
        kept = np.flatnonzero((delay >= 0).all(axis=1) & (2 * followers >= k))
        kept = kept[np.lexsort((first[passing[kept]], -followers[kept]))]
        return {
            "place_id": self.ids[passing[kept]],
            "place": self.level.names[self.rows[passing[kept]]],
            "time": times[first[passing[kept]].astype(np.int64)],
            "followers": followers[kept],
            "lead": lead[kept] * (times[1] - times[0] if len(times) > 1 else 0),
        }

    def table(self) -> dict[str, Array]:
        level, rows, tree = self.level, self.rows, self.tree
        above = {
            f"level_{depth + 1}": tree.levels[depth].names[tree.ancestors(rows, self.depth, depth)]
            for depth in range(self.depth)
        }
        axes = ("longitude", "latitude") if level.locations.degrees else ("x", "y")
        return {
            "position": np.arange(len(rows)),
            "place_id": self.ids,
            "place": level.names[rows],
            **above,
            **dict(zip(axes, (level.locations.x[rows], level.locations.y[rows]))),
            "total": np.asarray(self.values.sum(axis=1)).ravel(),
            "peak": self.values.max(axis=1).toarray().ravel(),
            "distance_to_next": np.r_[self.gaps, np.nan],
        }


def flows_between(tree: Hierarchy, source: Array, target: Array, amount: Array) -> Any:
    """Flows between ids, both ways, and between their ancestors as well."""
    count = len(tree.names)
    lineage = sparse.identity(count, format="csr")
    for upper, level in zip(tree.levels, tree.levels[1:]):
        cells = level.first_id + np.arange(len(level)), upper.first_id + level.parent
        parents = sparse.csr_matrix((np.ones(len(level)), cells), (count, count))
        lineage = lineage + parents @ lineage
    flows = lineage.T @ sparse.csr_matrix((amount, (source, target)), (count, count)) @ lineage
    return (flows + flows.T).tocsr()
