"""From a planner's settings to the screening and to the integer programme."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....core.parallel.communicator import SERIAL
from ....core.support import Array, TopoHotspotsError, listing, warn
from ....io.events.selection import Selection
from ....methods.portfolio.limits import AT_MOST, Limit, parse_limits
from ....methods.portfolio.optimise import Problem
from ....methods.portfolio.parcels import AREA, LOCKED_IN, LOCKED_OUT, Parcels
from ....methods.portfolio.screening import Screened, screen
from ...framework.steps import Input, Part, step, value_step
from ..settings import DEFAULT_SHARE, LEAST_COST, MOST_AREA, PlanSettings


class Planning(Part[PlanSettings]):
    parcels = Input[Parcels]()
    solver = Input[Any]()
    """Stands in for ``scipy.optimize.milp``."""

    def mask_of(self, rows: tuple[int, ...] | None, what: str) -> Array:
        count = len(self.parcels)
        if unknown := [row for row in rows or () if not 0 <= row < count]:
            raise TopoHotspotsError(
                f"{what} has ParcelId {unknown[0]}, but those run from 0 to {count - 1}."
            )
        return np.bincount(np.array(rows or (), np.int64), minlength=count) > 0

    def named(self, mask: Array) -> str:
        return listing(self.parcels.ids[mask], 5)

    @property
    def directions(self) -> dict[str, int]:
        low = dict.fromkeys(map(self.parcels.name_of, self.settings.prefer_low or ()), 1)
        high = dict.fromkeys(map(self.parcels.name_of, self.settings.prefer_high or ()), -1)
        if both := low.keys() & high.keys():
            raise TopoHotspotsError(f"{listing(both)} is preferred both low and high. Choose one.")
        return low | high

    @step
    def screened(self) -> Screened:
        parcels = self.parcels
        searched = self.mask_of(self.settings.shortlist, "The shortlist") | (
            self.settings.shortlist is None
        )
        if self.settings.search_area or self.settings.search_region:
            projection, (x, y) = parcels.frame.projection, parcels.centres.T
            x, y = projection.inverse(x, y) if projection else (x, y)
            where = Selection(area=self.settings.search_area, region=self.settings.search_region)
            searched &= where.by_place(x, y, projection is not None, SERIAL, "parcel")
        if not self.directions and (self.settings.minimum_rank or self.settings.maximum_rank):
            raise TopoHotspotsError(
                "There are no ranks to drop by. Name the attributes to prefer low or high."
            )
        ranks = self.settings.minimum_rank or 0, self.settings.maximum_rank or math.inf
        ranges = parse_limits(self.settings.ranges or (), parcels, None)
        screened = screen(parcels, searched, ranges, self.directions, ranks)
        self._warn_of_skipped(screened.lacking, "screening")
        return screened

    @value_step
    def measures(self) -> tuple[str, str]:
        """The attributes that are the cost and the area."""
        cost = self.parcels.name_of(self.settings.cost_attribute or "cost")
        area = self.parcels.name_of(self.settings.area_attribute or AREA)
        for name in (cost, area):
            if (negative := self.parcels.attributes[name] < 0).any():
                raise TopoHotspotsError(
                    f"{negative.sum():,} parcels have a negative {name}: {self.named(negative)}. "
                    "Give 0 or more."
                )
        return cost, area

    @step
    def locks(self) -> tuple[Array, Array]:
        """The masks of those that are in, and of those that are out."""
        fixed = self.parcels.flagged(LOCKED_IN) | self.mask_of(self.settings.lock_in, "Lock In")
        return fixed, self.parcels.flagged(LOCKED_OUT) | self.mask_of(
            self.settings.lock_out, "Lock Out"
        )

    def _limits(self) -> list[Limit]:
        parcels, searched, (cost, area) = self.parcels, self.screened.searched, self.measures
        texts = [f"{cost} <= {self.settings.budget}"] if self.settings.budget else []
        texts += [f"{area} >= {self.settings.area_target}"] if self.settings.area_target else []
        plain = cost, area, LOCKED_IN, LOCKED_OUT
        limits = parse_limits(
            [*texts, *(self.settings.constraints or ())], parcels, searched, plain
        )
        limited = {limit.name for limit in limits}
        targets = parse_limits(parcels.targets, parcels, searched)
        return limits + [target for target in targets if target.name not in limited]

    @step
    def problem(self) -> Problem:
        attributes, eligible = self.parcels.attributes, self.screened.eligible
        (cost, area), (fixed, barred) = self.measures, self.locks
        free, costs = eligible & ~fixed & ~barred, attributes[cost]
        default_budget = float(np.nansum(costs[fixed]) + DEFAULT_SHARE * np.nansum(costs[free]))
        limits = self._limits() or [Limit(cost, AT_MOST, default_budget)]
        limited = {limit.name for limit in limits}
        most_area = (
            self.settings.objective or (MOST_AREA if cost in limited else LEAST_COST)
        ) == MOST_AREA
        needed = [attributes[name] for name in {cost, area, *limited}]
        lacking = ~np.isfinite(needed).all(axis=0)
        faults = {"locked out too": barred, "without a value that the plan needs": lacking}
        for fault, mask in faults.items():
            if (mask & fixed).any():
                raise TopoHotspotsError(
                    f"Some parcels are locked in, but {fault}: {self.named(mask & fixed)}. "
                    "Mend or unlock them."
                )
        self._warn_of_skipped(free & lacking, "plan")
        if not (free | fixed).any():
            raise TopoHotspotsError(
                "No parcel passes the screening. Loosen the ranges or the ranks."
            )
        penalty = self.settings.boundary_penalty or self._given_penalty(most_area)
        borders = self.parcels.borders if penalty else None
        if penalty and borders is None:
            raise TopoHotspotsError(
                "A boundary penalty needs polygons, or Marxan's bound.dat. Set it to 0."
            )
        goal = (area, -1) if most_area else (cost, 1)
        how: Any = penalty, borders, self.settings.gap, self.settings.time_limit, self.solver
        return Problem(attributes, *goal, limits, fixed, free & ~lacking, *how)

    def _given_penalty(self, most_area: bool) -> float:
        penalty = self.parcels.boundary_penalty * self.settings.use_blm
        if penalty and most_area:
            warn(
                f"Marxan's BLM of {penalty:g} is a cost, so a plan of most area does not use it. "
                "Set the boundary penalty, as an area."
            )
        return 0.0 if most_area else penalty

    def _warn_of_skipped(self, lacking: Array, work: str) -> None:
        if lacking.any():
            warn(
                f"Skipped {lacking.sum():,} parcels that lack a value which the {work} needs: "
                f"{self.named(lacking)}."
            )
