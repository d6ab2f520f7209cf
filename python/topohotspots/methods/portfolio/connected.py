"""Plans whose parcels all hang together.

A plan is connected if each of its parcels has a neighbour in it that comes earlier in some order.
For a given order that is an ordinary integer programme. The order is grown from the best plan so
far, which therefore stays possible, until nothing improves. Few parcels are then solved exactly:
each plan that falls apart is ruled out by the rims of its pieces, until one does not.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError, warn
from ...core.support.graphs import connected
from ...core.support.lazy import require, sparse
from .optimise import InfeasibleError, Optimum, OutOfTimeError, Problem
from .parcels import Borders

_MOST_FOR_EXACT, _MOST_ROUNDS, _MOST_ROOTS, _ROUGH_GAP = 64, 4, 3, 0.005
_CURE = "Loosen the constraints, let more parcels through, or allow a plan in pieces."


class _Search:
    def __init__(self, problem: Problem, borders: Borders) -> None:
        self.problem, self.usable = problem, problem.fixed | problem.free
        self._end = time.monotonic() + problem.seconds
        self.timed_out, self._graphs = False, require("scipy.sparse.csgraph")
        first, second, length = borders
        real = (first != second) & (length > 0) & self.usable[first] & self.usable[second]
        ends = np.r_[first[real], second[real]], np.r_[second[real], first[real]]
        self.ends, self._count = np.unique(ends, axis=1), len(self.usable)
        self.touching = self._matrix(np.ones(self.ends.shape[1]), *self.ends)

    def _matrix(self, values: Array, rows: Array, columns: Array) -> Any:
        return sparse.csr_matrix((values, (rows, columns)), (self._count, self._count))

    def pieces(self, chosen: Array) -> Array:
        """Numbered from 0, with -1 for what is not chosen."""
        labels = np.full(self._count, -1)
        if chosen.any():
            labels[chosen] = self._graphs.connected_components(self.touching[chosen][:, chosen])[1]
        return labels

    def attempt(self, share: float, **changes: Any) -> Optimum | None:
        """Within a share of the time that is left."""
        try:
            seconds = share * (self._end - time.monotonic())
            if seconds <= 0:
                raise OutOfTimeError
            found = replace(self.problem, seconds=seconds, **changes).attempt()
        except OutOfTimeError:
            self.timed_out = True
            return None
        self.timed_out |= bool(found and found.timed_out)
        return found

    def roots(self, loose: Array) -> list[int]:
        """The middles of the largest pieces of a plan; with locks, one of those."""
        labels, roots = self.pieces(loose), list[int]()
        wanted = self.problem.fixed if self.problem.fixed.any() else loose
        sizes = np.bincount(labels[loose]) * (np.bincount(labels[loose], wanted[loose]) > 0)
        inner = self.touching @ (self.touching @ (1.0 * loose))
        for label in np.argsort(-sizes, kind="stable")[: min(_MOST_ROOTS, np.count_nonzero(sizes))]:
            roots.append(int(np.where(wanted & (labels == label), inner, -1).argmax()))
        return roots[: 1 if self.problem.fixed.any() else None]

    def grown(self, root: int, liked: Array, price: Array) -> Array | None:
        """The best plan that leads back to the root, where ways through ``liked`` are short."""
        source, target = self.ends
        steps = np.where(liked, 1 / self._count, 1 + price)[target]
        far = self._graphs.dijkstra(self._matrix(steps, source, target), indices=root)
        earlier, reached = far[target] < far[source], np.isfinite(far)
        needs = sparse.identity(self._count) - self._matrix(1.0 * earlier, source, target)
        rows, fixed = np.flatnonzero(reached & (far > 0)), self.problem.fixed | (far == 0)
        changes = {"fixed": fixed, "free": self.problem.free & reached & ~fixed}
        further, gap = (needs.tocsr()[rows], np.zeros(len(rows))), max(self.problem.gap, _ROUGH_GAP)
        found = self.attempt(0.4, further=further, gap=gap, **changes)
        return found.chosen if found else None

    def ruling_out(self, labels: Array) -> Any:
        """Rows of at most 1: a parcel of a piece and one beyond it need one of its rim."""
        rows = []
        for label in range(labels.max() + 1):
            rim = 1.0 * ((self.touching @ (labels == label) > 0) & (labels != label))
            for other in np.flatnonzero((labels >= 0) & (labels != label)):
                for own in np.flatnonzero(labels == label)[[0, -1]]:
                    rows.append(np.bincount([own, other], minlength=self._count) - rim)
        return sparse.csr_matrix(np.unique(rows, axis=0))


def solve_connected(problem: Problem, borders: Borders, cost: str) -> Optimum:
    search = _Search(problem, borders)
    if len(set(search.pieces(search.usable)[problem.fixed].tolist())) > 1:
        raise InfeasibleError(
            "No plan can connect the locked parcels, as no eligible ones lie all the way between "
            "them. Unlock some, let more parcels through, or allow a plan in pieces."
        )
    loose = replace(problem, seconds=problem.seconds / 3).solve()
    if search.pieces(loose.chosen).max() < 1:
        return loose
    best, bound = _improved(search, loose.chosen, cost), _bound(problem, loose)
    if search.usable.sum() <= _MOST_FOR_EXACT:
        best, bound = _exact(search, loose.chosen, best, bound)
    if best is None:
        if bound == math.inf:
            raise InfeasibleError(f"No connected plan meets the constraints. {_CURE}")
        cure = "Raise the time limit." if search.timed_out else _CURE
        raise TopoHotspotsError(f"No connected plan was found, although there may be one. {cure}")
    gap = max((worth := problem.worth(best)) - bound, 0) / (abs(worth) or 1)
    if search.timed_out and gap > problem.gap:
        warn(
            f"The time limit cut the search for a connected plan short. The best so far is within "
            f"{gap:.3%} of the optimum."
        )
    return Optimum(best, gap, search.timed_out)


def piece_count(borders: Borders, chosen: Array) -> int:
    first, second, length = borders
    inner = chosen[first] & chosen[second] & (length > 0)
    return len(np.unique(connected(len(chosen), first[inner], second[inner])[chosen]))


def _bound(problem: Problem, found: Optimum) -> float:
    worth = problem.worth(found.chosen)
    return worth - abs(worth) * float(np.nan_to_num(found.gap))


def _improved(search: _Search, loose: Array, cost: str) -> Array | None:
    problem, plans = search.problem, list[Array]()
    costs = np.nan_to_num(problem.attributes[cost])
    price = costs / (costs[search.usable].mean() or 1)
    for root in search.roots(loose):
        if (plan := search.grown(root, loose, price)) is not None:
            plans.append(plan)
    best = min(plans, key=problem.worth, default=None)
    for _ in range(_MOST_ROUNDS if best is not None else 0):
        assert best is not None
        plan = search.grown(search.roots(best)[0], best, price)
        if plan is None or problem.worth(plan) >= problem.worth(best):
            break
        best = plan
    return best


def _exact(
    search: _Search, plan: Array, best: Array | None, bound: float
) -> tuple[Array | None, float]:
    problem, cuts = search.problem, list[Any]()
    while best is None or problem.worth(best) - bound > problem.gap * abs(problem.worth(best)):
        cuts.append(search.ruling_out(search.pieces(plan)))
        rows, search.timed_out = sparse.vstack(cuts), False
        found = search.attempt(1, further=(rows, np.ones(rows.shape[0])))
        if found is None:
            return best, bound if search.timed_out else math.inf
        plan, bound = found.chosen, max(bound, _bound(problem, found))
        if search.pieces(plan).max() < 1:
            return min([plan] if best is None else [plan, best], key=problem.worth), bound
    return best, bound
