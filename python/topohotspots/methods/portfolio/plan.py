"""A portfolio: what was searched, what the solver suggests, and what the planner chose."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.support import Array
from .limits import Limit
from .parcels import Parcels


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    searched: Array
    eligible: Array
    optimum: Array
    chosen: Array
    cost: str
    area: str
    """The names of those two attributes."""
    limits: Sequence[Limit]
    ranges: Sequence[Limit]
    gap: float
    settings: Mapping[str, Any]

    def totals(self, parcels: Parcels) -> dict[str, Array]:
        """A row for cost, for area, and for each constraint."""
        limited = {limit.name for limit in self.limits}
        rows = [Limit(name, "", np.nan) for name in (self.cost, self.area) if name not in limited]
        rows += self.limits
        rows.sort(key=lambda row: (row.name != self.cost, row.name != self.area))
        unknown = np.full(len(parcels), np.nan)
        sums, best = (
            np.array([np.nansum(parcels.attributes.get(row.name, unknown)[chosen]) for row in rows])
            for chosen in (self.chosen, self.optimum)
        )
        return {
            "attribute": np.array([row.name for row in rows], object),
            "sign": np.array([row.sign for row in rows], object),
            "limit": np.array([row.bound for row in rows]),
            "plan": sums,
            "optimum": best,
            "met": np.array([not row.sign or row.met_by(total) for row, total in zip(rows, sums)]),
        }
