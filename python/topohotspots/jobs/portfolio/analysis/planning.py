"""From a planner's settings to the screening and to the integer programme."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ....core.parallel.communicator import SERIAL
from ....core.support.arrays import Array
from ....core.support.errors import TopoHotspotsError, listing, warn
from ....io.events.selection import Selection
from ....methods.portfolio.limits import AT_MOST, Limit, parse_limits
from ....methods.portfolio.optimise import Problem
from ....methods.portfolio.parcels import AREA, LOCKED_IN, LOCKED_OUT, Parcels
from ....methods.portfolio.screening import Screened, screen
from ...framework.settings import Choice, File, Flag, Ids, Number, Numbers, Text, Texts
from ...framework.steps import Analysis, Input, step, value_step

MOST_AREA, LEAST_COST = "Most Area", "Least Cost"
SCREENING, SOLVING = "Screening", "Optimisation"
_SCREEN: dict[str, Any] = {"group": SCREENING}
_RARELY: dict[str, Any] = {"group": SOLVING, "advanced": True}
_SHARE = 0.2


class Planning(Analysis):
    parcels = Input[Parcels]()
    solver = Input[Any]()
    """Stands in for ``scipy.optimize.milp``."""

    budget = Text(
        "The most that may be spent: a number, or a share of all costs such as 30%. If nothing is "
        f"asked for, the cost of the locked parcels and {_SHARE:.0%} of that of the eligible rest.",
        group=SOLVING,
    )
    area_target = Text(
        "The least area: a number, in m² if the coordinates are known, or a share.", group=SOLVING
    )
    constraints = Texts(
        "Bounds on the plan's totals, such as birds >= 30% or roads <= 12. "
        "A * in a name stands for "
        "any letters. Marxan's targets hold for the attributes that have none here.",
        group=SOLVING,
    )
    objective = Choice(
        None,
        (MOST_AREA, LEAST_COST),
        "Unset, Most Area if there is a budget, else Least Cost.",
        group=SOLVING,
    )
    boundary_penalty = Number(
        0.0,
        "For compact plans: what a unit of outer border costs, in the objective's unit.",
        minimum=0,
        group=SOLVING,
    )
    connected = Flag(
        False, "The plan must be of one piece, whose parcels share borders.", group=SOLVING
    )
    use_blm = Flag(
        True,
        "Where no boundary penalty is given, take the BLM of Marxan's input.dat.",
        **_RARELY,
    )
    time_limit = Number(
        60.0, "Seconds after which the best plan so far is taken.", minimum=0.001, group=SOLVING
    )
    gap = Number(
        1e-4, "Stop once no plan can be better by more than this fraction.", minimum=0, **_RARELY
    )
    cost_attribute = Text("The attribute that is the cost. Unset, the one named cost.", **_RARELY)
    area_attribute = Text(
        "The attribute that counts as area. Unset, the one named area.", **_RARELY
    )
    lock_in = Ids("ParcelIds that are in every plan, besides those with locked_in.", **_RARELY)
    lock_out = Ids("ParcelIds that are in none, besides those with locked_out.", **_RARELY)
    search_area = Numbers(
        4, "West, east, south, north: in degrees, if the coordinates are known.", **_SCREEN
    )
    search_region = File(
        "geojson json gpkg shp zip", "Polygons", "Search within these.", advanced=True, **_SCREEN
    )
    shortlist = Ids(
        "Search only these ParcelIds. In ParaView, a selection can set them.",
        advanced=True,
        **_SCREEN,
    )
    ranges = Texts("Bounds that each parcel must keep, such as to_water <= 2000.", **_SCREEN)
    prefer_low = Texts("Attributes to rank by, of which less is better.", **_SCREEN)
    prefer_high = Texts("Attributes to rank by, of which more is better.", **_SCREEN)
    minimum_rank = Number(
        None, "Drop parcels whose median rank is under this.", minimum=0, advanced=True, **_SCREEN
    )
    maximum_rank = Number(
        None, "Drop parcels whose median rank is over this; 1 is the best.", minimum=0, **_SCREEN
    )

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
        low = dict.fromkeys(map(self.parcels.name_of, self.prefer_low or ()), 1)
        high = dict.fromkeys(map(self.parcels.name_of, self.prefer_high or ()), -1)
        if both := low.keys() & high.keys():
            raise TopoHotspotsError(f"{listing(both)} is preferred both low and high. Choose one.")
        return low | high

    @step
    def screened(self) -> Screened:
        parcels = self.parcels
        searched = self.mask_of(self.shortlist, "The shortlist") | (self.shortlist is None)
        if self.search_area or self.search_region:
            projection, (x, y) = parcels.frame.projection, parcels.centres.T
            x, y = projection.inverse(x, y) if projection else (x, y)
            where = Selection(area=self.search_area, region=self.search_region)
            searched &= where.by_place(x, y, projection is not None, SERIAL, "parcel")
        if not self.directions and (self.minimum_rank or self.maximum_rank):
            raise TopoHotspotsError(
                "There are no ranks to drop by. Name the attributes to prefer low or high."
            )
        ranks = self.minimum_rank or 0, self.maximum_rank or math.inf
        ranges = parse_limits(self.ranges or (), parcels, None)
        screened = screen(parcels, searched, ranges, self.directions, ranks)
        self._warn_of_skipped(screened.lacking, "screening")
        return screened

    @value_step
    def measures(self) -> tuple[str, str]:
        """The attributes that are the cost and the area."""
        cost = self.parcels.name_of(self.cost_attribute or "cost")
        area = self.parcels.name_of(self.area_attribute or AREA)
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
        fixed = self.parcels.flagged(LOCKED_IN) | self.mask_of(self.lock_in, "Lock In")
        return fixed, self.parcels.flagged(LOCKED_OUT) | self.mask_of(self.lock_out, "Lock Out")

    def _limits(self) -> list[Limit]:
        parcels, searched, (cost, area) = self.parcels, self.screened.searched, self.measures
        texts = [f"{cost} <= {self.budget}"] if self.budget else []
        texts += [f"{area} >= {self.area_target}"] if self.area_target else []
        plain = cost, area, LOCKED_IN, LOCKED_OUT
        limits = parse_limits([*texts, *(self.constraints or ())], parcels, searched, plain)
        limited = {limit.name for limit in limits}
        targets = parse_limits(parcels.targets, parcels, searched)
        return limits + [target for target in targets if target.name not in limited]

    @step
    def problem(self) -> Problem:
        attributes, eligible = self.parcels.attributes, self.screened.eligible
        (cost, area), (fixed, barred) = self.measures, self.locks
        free, costs = eligible & ~fixed & ~barred, attributes[cost]
        default_budget = float(np.nansum(costs[fixed]) + _SHARE * np.nansum(costs[free]))
        limits = self._limits() or [Limit(cost, AT_MOST, default_budget)]
        limited = {limit.name for limit in limits}
        most_area = (self.objective or (MOST_AREA if cost in limited else LEAST_COST)) == MOST_AREA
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
        penalty = self.boundary_penalty or self._given_penalty(most_area)
        borders = self.parcels.borders if penalty else None
        if penalty and borders is None:
            raise TopoHotspotsError(
                "A boundary penalty needs polygons, or Marxan's bound.dat. Set it to 0."
            )
        goal = (area, -1) if most_area else (cost, 1)
        how: Any = penalty, borders, self.gap, self.time_limit, self.solver
        return Problem(attributes, *goal, limits, fixed, free & ~lacking, *how)

    def _given_penalty(self, most_area: bool) -> float:
        penalty = self.parcels.boundary_penalty * self.use_blm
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
