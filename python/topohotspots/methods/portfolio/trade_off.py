"""How much area each budget buys."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.support import Array, counted
from .limits import AT_MOST, Limit
from .optimise import Problem, quiet_milp

Curve = dict[str, Array]
_QUICK_STEPS, _MOST_ENTRIES = 12, 400_000


def _for_budget(problem: Problem, cost: str, area: str, budget: float) -> Problem:
    others = [limit for limit in problem.limits if limit.name not in (cost, area)]
    penalty = problem.penalty * (problem.objective == area)
    limits = [Limit(cost, AT_MOST, budget), *others]
    return replace(problem, objective=area, sense=-1, limits=limits, penalty=penalty)


def _budgets(problem: Problem, cost: str, steps: int) -> Array:
    least, most = (
        problem.total(cost, mask) for mask in (problem.fixed, problem.fixed | problem.free)
    )
    return np.linspace(least, most, steps + 1)[1:]


def _curve(budgets: Array, rows: Array) -> Curve:
    return {"budget": budgets, **dict(zip(("cost", "area", "gap"), rows.T))}


def sweep(problem: Problem, cost: str, area: str, steps: int) -> Curve:
    """The best plan for each budget. NaN where the other constraints cost more than that."""
    budgets, rows = _budgets(problem, cost, steps), np.full((steps, 3), np.nan)
    problem = replace(problem, seconds=problem.seconds / max(steps, 1))
    for index in counted("Sweeping the budget", steps):
        if best := _for_budget(problem, cost, area, budgets[index]).attempt():
            rows[index] = (
                problem.total(cost, best.chosen),
                problem.total(area, best.chosen),
                best.gap,
            )
    return _curve(budgets, rows)


def bound(problem: Problem, cost: str, area: str) -> Curve:
    """What each budget would buy if parcels could be divided. No plan has more."""
    budgets = _budgets(problem, cost, _QUICK_STEPS)
    plain = replace(problem, penalty=0.0, seconds=problem.seconds / _QUICK_STEPS)
    costs, areas = (problem.attributes[name][problem.free] for name in (cost, area))
    order = np.argsort(costs / np.where(areas > 0, areas, np.nan), kind="stable")
    spent, bought = (
        problem.total(name, problem.fixed) + np.r_[0, np.cumsum(values[order])]
        for name, values in ((cost, costs), (area, areas))
    )
    most = np.interp(budgets, spent, bought)
    # The cheapest area first is the answer if no other limit stands in the way, and a bound if so.
    limits = len(_for_budget(plain, cost, area, 0).limits)
    if limits > 1 and 0 < limits * len(costs) <= _MOST_ENTRIES:
        sizes = problem.attributes[area][problem.fixed | problem.free]
        for index in counted("Sweeping the budget", len(budgets)):
            model = _for_budget(plain, cost, area, budgets[index]).model()
            result = quiet_milp(**model | {"integrality": None})
            if result.status in (0, 2):
                most[index] = np.nan if result.x is None else sizes @ result.x
    return _curve(
        budgets, np.column_stack([np.where(np.isnan(most), np.nan, budgets), most, most * np.nan])
    )
