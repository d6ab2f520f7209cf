"""Maps that expose no person."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array, round_step
from ..core.errors import TopoHotspotsError, listing, warn
from ..core.frame import METRES
from ..core.polygons import Polygons
from ..core.surveillance.aggregation import Aggregated, by_cell, by_chain, by_region
from ..drawing.shapes import Picture, circle
from ..drawing.surveillance import rates
from ..io.events.selection import Selection
from ..io.values.numbers import parse_numbers
from .base import step, value_step
from .grouping import GROUPS, RegionAnalysis
from .pictures import DRAWN, Classed, MapArea, Table, area_around
from .settings import Choice, Integer, Number, Quantity, Text, Texts

REGIONS, NEIGHBORS, CIRCLES = "Regions", "Neighbor Groups", "Opacity Circles"
CELLS = "Smallest Cells"
_DEFAULT_STEPS = 150
"""Unless it is given, the distance is the events' extent over this."""
_MOST_CELLS_ACROSS, _LEAST_CELL_METRES = 256, 50
"""A smaller cell would not show on a map, and could point to one address."""


class AggregationAnalysis(RegionAnalysis, Classed):
    picture_names, table_names = ("map",), ("groups",)

    method = Choice(
        None,
        (REGIONS, NEIGHBORS, CIRCLES, CELLS),
        "Unset, Regions if there are any, Neighbor Groups if there is a distance, else Smallest "
        "Cells. Opacity Circles draws every event for comparison, and protects nobody.",
        aliases={
            "neighbors": NEIGHBORS,
            "neighbours": NEIGHBORS,
            "circles": CIRCLES,
            "cells": CELLS,
        },
    )
    distance = Quantity(
        "Events under this far apart are in one group; or the radius of an opacity circle. "
        f"Unset (0 in ParaView), 1/{_DEFAULT_STEPS} of the events' extent."
    )
    minimum_size = Integer(
        5, "Counts above 0 and under this are suppressed.", minimum=2, slider=(2, 100)
    )
    cases = Texts("The categories whose rate is wanted. Unset, all events.")
    population = Text(
        "The regions' property to divide by. Unset, the rate is over all events.", group=GROUPS
    )
    rate_per = Number(
        100_000.0, "How many of the population a rate is given for.", minimum=1, group=GROUPS
    )
    opacity = Number(
        0.1, "Of one opacity circle.", minimum=0.001, maximum=1, advanced=True, **DRAWN
    )

    def run(self) -> object:
        return self._is_case, self._link_length, self.aggregated

    @property
    def method_in_use(self) -> str:
        return self.method or (REGIONS if self.regions else NEIGHBORS if self.distance else CELLS)

    @property
    def _per(self) -> float:
        return self.rate_per if self.population else 1

    @step
    def _is_case(self) -> Array | None:
        events = self.events
        chosen = Selection(categories=self.cases).by_category(events.category, events.categories)
        return None if chosen is True else np.asarray(chosen)

    @value_step
    def _link_length(self) -> float:
        if self.distance is not None:
            return self.frame.length(self.distance, "distance")
        return float(f"{self._extent / _DEFAULT_STEPS or 1:.2g}")

    @property
    def _extent(self) -> float:
        return max(np.ptp(np.percentile(xy, [1, 99])) for xy in (self.events.x, self.events.y))

    def _by_cell(self) -> Aggregated:
        unit = METRES.get(self.frame.length_unit)
        finest = max(self._extent / _MOST_CELLS_ACROSS, _LEAST_CELL_METRES / unit if unit else 0)
        cells = by_cell(self.events, self._is_case, self.minimum_size, round_step(finest or 1))
        if not len(cells.count):
            warn("There are too few events or places for any cell. Lower the minimum size.")
        return cells

    @step
    def aggregated(self) -> Aggregated | None:
        if self.population and self.method_in_use != REGIONS:
            raise TopoHotspotsError("Only regions have a population. Give some, or clear it.")
        if self.method_in_use == CIRCLES:
            return None
        if self.method_in_use == CELLS:
            return self._by_cell()
        if self.method_in_use == NEIGHBORS:
            chains = by_chain(self.events, self._link_length, self._is_case, self.minimum_size)
            if not len(chains.count):
                warn("Every group is suppressed. Raise the distance, or lower the minimum size.")
            elif self.distance is None and chains.count[0] > chains.count.sum() / 2:
                warn(f"One chain holds most events. Set a smaller distance, or choose {CELLS}.")
            return chains
        (groups, features, owner), people = self.by_region, None
        if self.population:
            given = parse_numbers(features.column(self.population), f"{self.population!r}")
            people = np.bincount(owner, given, len(groups))
            if len(lacking := np.flatnonzero(~(people > 0))):
                named = listing((groups.names[row] for row in lacking.tolist()), 3)
                warn(f"{len(lacking):,} regions have no population above 0, and no rate: {named}.")
        return by_region(self.events, groups, self._is_case, people, self.minimum_size)

    @property
    def id_names(self) -> Sequence[str]:
        return self.aggregated.groups.names if self.aggregated else ()

    @step
    def shapes(self) -> Polygons:
        """The regions, or circles whose area goes by the count."""
        if (totals := self.aggregated) is None or not len(totals.count):
            return Polygons.of([])
        if totals.groups.shapes:
            return totals.groups.shapes
        extent = max(np.ptp(totals.centres, axis=0).max(), 20 * self._link_length)
        radius = np.sqrt(totals.count / totals.count.max()) * extent / 16
        return Polygons.alike(totals.centres[:, None] + circle(32) * radius[:, None, None])

    @property
    def groups_table(self) -> Table:
        if (totals := self.aggregated) is None:
            return {}
        columns = {
            "group_id": np.arange(len(totals.count)),
            "group": np.array(totals.groups.names, object),
            "count": totals.count,
            "cases": totals.cases,
            "population": totals.population,
            "rate": totals.rate * self._per,
            **dict(zip("xy", totals.centres.T)),
            **self.frame.degrees(totals.centres),
            "area": self.shapes.areas if self.method_in_use == CELLS else None,
        }
        return {name: column for name, column in columns.items() if column is not None}

    @value_step
    def map_area(self) -> MapArea:
        if self.aggregated is None:
            return area_around(np.column_stack([self.events.x, self.events.y]), self.frame, True)
        if self.method_in_use == CELLS and len(self.shapes) > 40:  # The outermost can be vast.
            return area_around(self.shapes.points, self.frame, True)
        # The map's own edges must not tell where the outermost event lies.
        return area_around(self.shapes.points if len(self.shapes) else np.eye(2), self.frame)

    def picture(self, name: str, step: int) -> Picture:
        totals, what = self.aggregated, ", ".join(self.cases or ())
        if totals is None:
            places = np.column_stack([self.events.x, self.events.y])
            places = places if self._is_case is None else places[self._is_case]
            return rates.circles(self.base_map, places, self._link_length, self.opacity, what)
        about = rates.About(what, self._per, self.minimum_size, self._link_length)
        if self.method_in_use == CELLS:
            look = self.breaks_of, about, self.highlight or ()
            return rates.cell_map(self.base_map, totals, self.shapes, *look)
        breaks, highlight = self.breaks_of(totals.rate * self._per), self.highlight or ()
        return rates.rate_map(self.base_map, totals, self.shapes, breaks, about, highlight)
