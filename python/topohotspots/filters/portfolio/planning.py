"""From a planner's settings to the screening and to the integer programme."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.arrays import Array
from ...core.communicator import SERIAL
from ...core.errors import TopoHotspotsError, listing, warn
from ...core.portfolio.limits import AT_MOST, Limit, parse_limits
from ...core.portfolio.optimise import Problem
from ...core.portfolio.parcels import AREA, LOCKED_IN, LOCKED_OUT, Parcels
from ...core.portfolio.screening import Screened, screen
from ...io.events.selection import Selection
from ..base import Filter
from ..parameters import Choice, File, Ids, Number, Numbers, Text, Texts

MOST_AREA, LEAST_COST = "Most Area", "Least Cost"
SCREENING, SOLVING = "Screening", "Optimisation"
_SCREEN: dict[str, Any] = {"group": SCREENING}
_RARELY: dict[str, Any] = {"group": SOLVING, "advanced": True}
_SHARE = 0.2


def mask_of(rows: tuple[int, ...] | None, parcels: Parcels, what: str) -> Array:
    if unknown := [row for row in rows or () if not 0 <= row < len(parcels)]:
        raise TopoHotspotsError(
            f"{what} has ParcelId {unknown[0]}, but those run from 0 to {len(parcels) - 1}."
        )
    return np.bincount(np.array(rows or (), int), minlength=len(parcels)) > 0


class Plans(Filter):
    extras = ("solver",)
    solver: Any = None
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

    def group_key(self, group: str) -> tuple[str, ...]:
        return self.settings_key(*(n for n, p in self.parameters().items() if p.group == group))

    def directions(self, parcels: Parcels) -> dict[str, int]:
        low, high = (
            [parcels.name_of(n) for n in own or ()] for own in (self.prefer_low, self.prefer_high)
        )
        if both := set(low) & set(high):
            raise TopoHotspotsError(f"{listing(both)} is preferred both low and high. Choose one.")
        return dict.fromkeys(low, 1) | dict.fromkeys(high, -1)

    def screen(self, parcels: Parcels) -> Screened:
        searched = mask_of(self.shortlist, parcels, "The shortlist") | (self.shortlist is None)
        if self.search_area or self.search_region:
            projection, (x, y) = parcels.frame.projection, parcels.centres.T
            x, y = projection.inverse(x, y) if projection else (x, y)
            where = Selection(area=self.search_area, region=self.search_region)
            searched &= where.by_place(x, y, projection is not None, SERIAL, "parcel")
        directions = self.directions(parcels)
        if not directions and (self.minimum_rank or self.maximum_rank):
            raise TopoHotspotsError(
                "There are no ranks to drop by. Name the attributes to prefer low or high."
            )
        ranks = self.minimum_rank or 0, self.maximum_rank or math.inf
        found = screen(
            parcels, searched, parse_limits(self.ranges or (), parcels, None), directions, ranks
        )
        _skipping(found.lacking, parcels, "screening")
        return found

    def measures(self, parcels: Parcels) -> tuple[str, str]:
        names = (
            parcels.name_of(self.cost_attribute or "cost"),
            parcels.name_of(self.area_attribute or AREA),
        )
        for name in names:
            if (negative := parcels.attributes[name] < 0).any():
                raise TopoHotspotsError(
                    f"{negative.sum():,} parcels have a negative {name}: "
                    f"{listing(parcels.ids[negative], 5)}. Give 0 or more."
                )
        return names

    def locks(self, parcels: Parcels) -> tuple[Array, Array]:
        """The masks of those that are in, and of those that are out."""
        return (
            parcels.flagged(LOCKED_IN) | mask_of(self.lock_in, parcels, "Lock In"),
            parcels.flagged(LOCKED_OUT) | mask_of(self.lock_out, parcels, "Lock Out"),
        )

    def _limits(self, parcels: Parcels, searched: Array) -> list[Limit]:
        cost, area = self.measures(parcels)
        texts = [f"{cost} <= {self.budget}"] if self.budget else []
        texts += [f"{area} >= {self.area_target}"] if self.area_target else []
        plain = cost, area, LOCKED_IN, LOCKED_OUT
        limits = parse_limits([*texts, *(self.constraints or ())], parcels, searched, plain)
        own = {limit.name for limit in limits}
        return limits + [
            t for t in parse_limits(parcels.targets, parcels, searched) if t.name not in own
        ]

    def problem(self, parcels: Parcels, screened: Screened) -> Problem:
        (cost, area), (fixed, barred) = self.measures(parcels), self.locks(parcels)
        free, costs = screened.eligible & ~fixed & ~barred, parcels.attributes[cost]
        limits = self._limits(parcels, screened.searched) or [
            Limit(cost, AT_MOST, float(np.nansum(costs[fixed]) + _SHARE * np.nansum(costs[free])))
        ]
        limited = {limit.name for limit in limits}
        most_area = (self.objective or (MOST_AREA if cost in limited else LEAST_COST)) == MOST_AREA
        lacking = np.logical_or.reduce(
            [~np.isfinite(parcels.attributes[n]) for n in {cost, area, *limited}]
        )
        for wrong, what in (
            (barred, "locked out too"),
            (lacking, "without a value that the plan needs"),
        ):
            if (wrong & fixed).any():
                raise TopoHotspotsError(
                    f"Some parcels are locked in, but {what}: "
                    f"{listing(parcels.ids[wrong & fixed], 5)}. Mend or unlock them."
                )
        _skipping(free & lacking, parcels, "plan")
        if not (free | fixed).any():
            raise TopoHotspotsError(
                "No parcel passes the screening. Loosen the ranges or the ranks."
            )
        if self.boundary_penalty and parcels.borders is None:
            raise TopoHotspotsError(
                "A boundary penalty needs polygons, or Marxan's bound.dat. Set it to 0."
            )
        goal = (area, -1) if most_area else (cost, 1)
        compact = self.boundary_penalty, parcels.borders if self.boundary_penalty else None
        return Problem(
            parcels.attributes,
            *goal,
            limits,
            fixed,
            free & ~lacking,
            *compact,
            self.gap,
            self.time_limit,
            self.solver,
        )


def _skipping(lacking: Array, parcels: Parcels, work: str) -> None:
    if lacking.any():
        warn(
            f"Skipped {lacking.sum():,} parcels that lack a value which the {work} needs: "
            f"{listing(parcels.ids[lacking], 5)}."
        )
