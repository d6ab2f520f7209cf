"""The integer programme, and why it has no solution when it has none."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError, listing, warn
from ...core.support.lazy import require, sparse
from ...core.support.progress import silenced_stdout
from .limits import AT_LEAST, AT_MOST, Limit, format_total
from .parcels import Borders

_TIME_UP, _INFEASIBLE = 1, 2


class InfeasibleError(TopoHotspotsError):
    """No choice of parcels meets all constraints."""


class OutOfTimeError(TopoHotspotsError):
    """The solver has neither found a plan nor ruled one out."""


@dataclass(frozen=True, eq=False)
class Optimum:
    chosen: Array
    gap: float
    """How much better a plan might be, as a fraction; NaN if the solver does not say."""
    timed_out: bool = False


@dataclass(frozen=True, eq=False)
class Problem:
    attributes: Mapping[str, Array]
    objective: str
    sense: int
    """1 to minimise, and -1 to maximise."""
    limits: Sequence[Limit]
    fixed: Array
    free: Array
    """Masks: the parcels that are in for sure, and those to decide on."""
    penalty: float
    borders: Borders | None
    gap: float
    seconds: float
    solver: Callable[..., Any] | None = None
    further: tuple[Any, Array] | None = None
    """More constraints: a sparse matrix with a column for each parcel, and upper bounds."""

    def worth(self, chosen: Array) -> float:
        """What is minimised."""
        border = self.borders.around(chosen) if self.borders else 0.0
        return self.sense * self.total(self.objective, chosen) + self.penalty * border

    def total(self, name: str, chosen: Array) -> float:
        return float(np.nansum(self.attributes[name][chosen]))

    def model(self) -> dict[str, Any]:
        """The arguments of ``scipy.optimize.milp``: parcels that are in or free, then borders."""
        optimize, rows = require("scipy.optimize"), np.flatnonzero(self.fixed | self.free)
        cost, count = self.sense * self.attributes[self.objective][rows], len(rows)
        limited = [self.attributes[limit.name][rows] for limit in self.limits]
        matrix = np.reshape(limited, (-1, count))
        bounds = np.array([limit.bound for limit in self.limits])
        upper = np.array([limit.sign == AT_MOST for limit in self.limits], bool)
        # The solver's tolerances are absolute, so tiny and huge units must go.
        scale = np.array([_unit(row) for row in matrix])
        parts = [sparse.csr_matrix(matrix / scale[:, None])]
        low = np.where(upper, -np.inf, bounds / scale)
        high = np.where(upper, bounds / scale, np.inf)
        if self.penalty and self.borders is not None:
            first, second, length = self.borders
            column = np.full(len(self.free), -1)
            column[rows] = np.arange(count)
            shared = np.bincount(second, length * (first != second), len(column))
            perimeter = np.bincount(first, length, len(column)) + shared
            inner = (first != second) & (column[first] >= 0) & (column[second] >= 0)
            # A border vanishes as far as both its parcels are chosen.
            cost = np.r_[cost + self.penalty * perimeter[rows], -2 * self.penalty * length[inner]]
            each = sparse.identity(len(cost), format="csr")
            parts[0].resize(len(self.limits), len(cost))
            parts += [each[count:] - each[column[end[inner]]] for end in (first, second)]
            low = np.r_[low, np.full(2 * inner.sum(), -np.inf)]
            high = np.r_[high, np.zeros(2 * inner.sum())]
        if self.further is not None:
            parts.append(self.further[0].tocsc()[:, rows].tocsr())
            parts[-1].resize(parts[-1].shape[0], len(cost))
            low = np.r_[low, np.full(parts[-1].shape[0], -np.inf)]
            high = np.r_[high, self.further[1]]
        least = np.r_[self.fixed[rows], np.zeros(len(cost) - count)]
        return {
            "c": cost / _unit(cost),
            "constraints": [optimize.LinearConstraint(sparse.vstack(parts, "csc"), low, high)]
            if len(low)
            else [],
            "integrality": 1 * (np.arange(len(cost)) < count),
            "bounds": optimize.Bounds(least, np.ones(len(cost))),
            # Presolve finds little in dense rows, and can take minutes, past any time limit.
            "options": {"time_limit": self.seconds, "mip_rel_gap": self.gap, "presolve": False},
        }

    def attempt(self) -> Optimum | None:
        """None if there is no plan."""
        if not self.free.any():
            return None if self.broken(self.fixed) else Optimum(self.fixed, 0.0)
        result = (self.solver or quiet_milp)(**self.model())
        status, x = getattr(result, "status", 0), getattr(result, "x", result)
        if x is None and (status == _INFEASIBLE or result is None):
            return None
        if x is None and status == _TIME_UP:
            raise OutOfTimeError(
                f"No plan was found in {self.seconds:g} seconds. Raise the time limit, "
                "or screen out more parcels."
            )
        chosen = self.fixed | self.free
        if np.ndim(x) != 1 or len(x) < chosen.sum():
            cause = getattr(result, "message", "It must return a value for each variable")
            raise TopoHotspotsError(f"The solver gave no plan. {cause}.")
        chosen[chosen] = np.asarray(x)[: chosen.sum()] > 0.5
        if self.solver and (self.broken(chosen, 1e-6) or (self.fixed & ~chosen).any()):
            raise TopoHotspotsError(
                f"The solver's plan breaks {listing(self.broken(chosen, 1e-6) or ['a lock'])}. "
                "Check the solver."
            )
        gap = getattr(result, "mip_gap", None)
        return Optimum(chosen, math.nan if gap is None else float(gap), status == _TIME_UP)

    def broken(self, chosen: Array, slack: float = 1e-9) -> list[Limit]:
        return [
            limit for limit in self.limits if not limit.holds(self.total(limit.name, chosen), slack)
        ]

    def solve(self) -> Optimum:
        for limit in self.limits:
            helps = self.attributes[limit.name] * (1 if limit.sign == AT_LEAST else -1) > 0
            if not limit.met_by(best := self.total(limit.name, self.fixed | (self.free & helps))):
                raise _refusal(limit, best, "by the eligible and the locked parcels")
        if (optimum := self.attempt()) is None:
            raise self._conflict()
        if optimum.timed_out:
            warn(
                f"The time limit of {self.seconds:g} seconds was reached. The best plan so far is "
                f"within {optimum.gap:.3%} of the optimum."
            )
        return optimum

    def _conflict(self) -> InfeasibleError:
        """The first constraint that cannot join those before it."""
        plain = replace(self, penalty=0, solver=None)
        possible, impossible = 1, len(self.limits)
        while impossible - possible > 1:
            middle = (possible + impossible) // 2
            if replace(plain, limits=self.limits[:middle], gap=1e9).attempt():
                possible = middle
            else:
                impossible = middle
        *before, limit = self.limits[:impossible] or [Limit(self.objective, AT_LEAST, 0)]
        sense = 1 if limit.sign == AT_MOST else -1
        best = replace(plain, objective=limit.name, sense=sense, limits=before).attempt()
        if best is None or limit.met_by(total := self.total(limit.name, best.chosen)):
            return InfeasibleError(
                "The solver found no plan, although there is one. Check the solver."
            )
        return _refusal(limit, total, f"together with {listing(before, 4)}")


def quiet_milp(**model: Any) -> Any:
    """Some versions of HiGHS print debugging lines from C, whatever they are told."""
    with silenced_stdout():
        return require("scipy.optimize").milp(**model)


def _unit(values: Array) -> float:
    sizes = np.abs(values[values != 0])
    return float(np.median(sizes)) if len(sizes) else 1.0


def _refusal(limit: Limit, best: float, how: str) -> InfeasibleError:
    end = "most" if limit.sign == AT_LEAST else "least"
    return InfeasibleError(
        f"The constraint {limit} cannot be met {how}: "
        f"the {end} that can be had is {format_total(best)}. "
        "Loosen it, or let more parcels through."
    )
