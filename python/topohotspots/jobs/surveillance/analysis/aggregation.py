"""Maps that expose no person."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....core.events.events import Events
from ....core.geo.frame import METRES
from ....core.geo.polygons import Polygons
from ....core.support.arrays import Array, round_step
from ....core.support.errors import TopoHotspotsError, listing, warn
from ....core.support.progress import counted
from ....core.time.steps import step_for
from ....drawing.shapes import Picture, circle
from ....io.events.selection import Selection
from ....io.values.numbers import parse_numbers
from ....methods.surveillance.aggregation import (
    Aggregated,
    by_cell,
    by_chain,
    by_region,
    usable_distance,
)
from ...framework.illustrated import DRAWN, Classed, MapArea, Table, area_around
from ...framework.settings import Choice, Flag, Integer, Number, Quantity, Text, Texts
from ...framework.steps import step, value_step
from ..pictures import rates
from .grouping import GROUPS
from .heat import Heat
from .periods import ByPeriod

REGIONS, NEIGHBORS, CIRCLES = "Regions", "Neighbor Groups", "Opacity Circles"
CELLS = "Smallest Cells"
_DEFAULT_STEPS = 150
"""Unless it is given, the distance is the events' extent over this."""
_MOST_CELLS_ACROSS, _LEAST_CELL_METRES = 256, 50
"""A smaller cell would not show on a map, and could point to one address."""
_GROUPS_A_STEP = 30
_NOTHING_SHOWS = {
    CELLS: "There are too few events or places for any cell. Lower the minimum size.",
    NEIGHBORS: "Every group is suppressed. Raise the distance, or lower the minimum size.",
}


class AggregationAnalysis(ByPeriod, Classed):
    picture_names, table_names = ("map",), ("groups",)

    method = Choice(
        None,
        (REGIONS, NEIGHBORS, CIRCLES, CELLS),
        "Unset, Regions if there are any, Neighbor Groups if there is a distance or a heat "
        "map, else Smallest Cells. Opacity Circles draws every event for comparison, and "
        "protects nobody.",
        aliases={
            "neighbors": NEIGHBORS,
            "neighbours": NEIGHBORS,
            "circles": CIRCLES,
            "cells": CELLS,
        },
    )
    distance = Quantity(
        "Events under this far apart are in one group; or the radius of an opacity circle. "
        f"Unset (0 in ParaView), 1/{_DEFAULT_STEPS} of the events' extent, unless one "
        "chain would then hold most events, or hardly any would show."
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
    heat_map = Flag(False, "Draw the density of the events under the neighbour groups.", **DRAWN)

    def run(self) -> object:
        return self._is_case, self._link_length, self.aggregated

    @value_step
    def method_in_use(self) -> str:
        as_chains = self.distance or self.heat_map
        return self.method or (REGIONS if self.regions else NEIGHBORS if as_chains else CELLS)

    @property
    def _per(self) -> float:
        return self.rate_per if self.population else 1

    @step
    def _is_case(self) -> Array | None:
        events = self.events
        chosen = Selection(categories=self.cases).by_category(events.category, events.categories)
        return None if chosen is True else np.asarray(chosen)

    def _usual_step(self, time: Array) -> float:
        groups = len(self.by_region[0]) if self.method_in_use == REGIONS else _GROUPS_A_STEP
        cases = time if self._is_case is None else time[self._is_case]
        return step_for(cases, self.frame.dated, 3 * self.minimum_size * groups)

    def _cases_at(self, step: int | None) -> Events:
        rows = slice(None) if step is None else self._rows[step]
        events = self.events.take(rows)
        return events if self._is_case is None else events.take(self._is_case[rows])

    @value_step
    def _link_length(self) -> float:
        if self.distance is not None:
            return self.frame.length(self.distance, "distance")
        usual = float(f"{self._extent / _DEFAULT_STEPS or 1:.2g}")
        if self.method_in_use != NEIGHBORS:
            return usual
        # Fewer events lie further apart.
        usual = float(f"{usual * len(self._rows) ** 0.25:.2g}")
        events = self.events_at(self.peak_step)
        return usable_distance(events, usual, self._finest, self.minimum_size)

    @value_step
    def _extent(self) -> float:
        return max(np.ptp(np.percentile(xy, [1, 99])) for xy in (self.events.x, self.events.y))

    @property
    def _finest(self) -> float:
        unit = METRES.get(self.frame.length_unit)
        return max(self._extent / _MOST_CELLS_ACROSS / 4, _LEAST_CELL_METRES / unit if unit else 0)

    @step
    def _people(self) -> Array | None:
        if not self.population:
            return None
        if self.method_in_use != REGIONS:
            raise TopoHotspotsError("Only regions have a population. Give some, or clear it.")
        groups, features, owner = self.by_region
        given = parse_numbers(features.column(self.population), f"{self.population!r}")
        people = np.bincount(owner, given, len(groups))
        if len(lacking := np.flatnonzero(~(people > 0))):
            named = listing((groups.names[row] for row in lacking.tolist()), 3)
            warn(f"{len(lacking):,} regions have no population above 0, and no rate: {named}.")
        return people

    def _aggregate(self, rows: Array | slice) -> Aggregated:
        events, method, least = self.events.take(rows), self.method_in_use, self.minimum_size
        cases = None if self._is_case is None else self._is_case[rows]
        if method == REGIONS:
            groups = replace(self.by_region[0], of_event=self.by_region[0].of_event[rows])
            return by_region(events, groups, cases, self._people, least)
        if not len(events):
            return Aggregated.of_no_events(
                "cell" if method == CELLS else "group", cases is not None
            )
        if method == NEIGHBORS:
            return by_chain(events, self._link_length, cases, least)
        finest = max(self._extent / _MOST_CELLS_ACROSS, self._finest)
        return by_cell(events, cases, least, round_step(finest or 1))

    @step
    def aggregated(self) -> list[Aggregated]:
        """For each step. Circles have none."""
        if (method := self.method_in_use) != NEIGHBORS and self.heat_map:
            raise TopoHotspotsError(
                f"{method} would hide the heat map. Choose the method {NEIGHBORS}, or draw none."
            )
        if self._people is None and method == CIRCLES:
            return []
        rows = self._rows
        steps = [self._aggregate(rows[index]) for index in counted("Aggregating", len(rows))]
        counts = steps[self.peak_step].count
        if not any(len(totals.count) for totals in steps):
            warn(_NOTHING_SHOWS[method])
        elif method == NEIGHBORS and not self.distance and 2 * counts[:1].sum() > counts.sum():
            warn(f"One chain holds most events. Set a smaller distance, or choose {CELLS}.")
        return steps

    @property
    def id_names(self) -> Sequence[str]:
        return max((totals.groups.names for totals in self.aggregated), key=len, default=())

    @step
    def shapes(self) -> list[Polygons]:
        """For each step: the regions, the cells, or circles whose area goes by the count."""
        if self.method_in_use != NEIGHBORS:
            return [totals.groups.shapes or Polygons.of([]) for totals in self.aggregated]
        centres = np.concatenate([totals.centres for totals in self.aggregated])
        extent = max(np.ptp(centres, axis=0).max() if len(centres) else 0, 20 * self._link_length)
        unit = circle(32) * extent / 16 / np.sqrt(self._largest or 1)
        return [
            Polygons.alike(totals.centres[:, None] + unit * np.sqrt(totals.count)[:, None, None])
            for totals in self.aggregated
        ]

    @property
    def _largest(self) -> float:
        return max(np.fmax.reduce(totals.count, initial=0) for totals in self.aggregated)

    def groups_at(self, step: int) -> Table:
        if not self.aggregated:
            return {}
        totals, times = self.aggregated[step], self.times
        columns = {
            "group_id": np.arange(len(totals.count)),
            "group": np.array(totals.groups.names, object),
            "count": totals.count,
            "cases": totals.cases,
            "population": totals.population,
            "rate": totals.rate * self._per,
            **dict(zip("xy", totals.centres.T)),
            **self.frame.degrees(totals.centres),
            "area": self.shapes[step].areas if self.method_in_use == CELLS else None,
            "time": None if times is None else np.full(len(totals.count), times[step]),
        }
        return {name: column for name, column in columns.items() if column is not None}

    @step
    def groups_table(self) -> Table:
        tables = list(map(self.groups_at, range(len(self.aggregated)))) or [{}]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}

    @value_step
    def map_area(self) -> MapArea:
        if not self.aggregated:
            return area_around(np.column_stack([self.events.x, self.events.y]), self.frame, True)
        # The map's own edges must not tell where the outermost event lies.
        shapes = self.shapes[:1] if self.method_in_use == REGIONS else self.shapes
        points = np.concatenate([some.points for some in shapes])
        # The outermost cells can be vast, and the outermost chains far off.
        trim = self.method_in_use != REGIONS and sum(map(len, shapes)) > 40
        return area_around(points if len(points) else np.eye(2), self.frame, trim)

    def values(self, step: int) -> Array:
        """All cells hold few events, so without cases it is their density that differs."""
        totals = self.aggregated[step]
        if self.method_in_use == CELLS and not self.cases:
            return totals.count / self.shapes[step].areas * rates.area_unit(self.frame)[1]
        return totals.rate * self._per

    @property
    def measure(self) -> str:
        """What those values are."""
        if self.population:
            return f"Rate per {self.rate_per:,.0f}"
        if self.method_in_use == CELLS and not self.cases:
            return f"Events per {rates.area_unit(self.frame)[0]}²"
        return "Share of cases" if self.cases else "Share of all events"

    @step
    def _classes(self) -> rates.Classes:
        values = np.concatenate(list(map(self.values, range(len(self.aggregated)))))
        return rates.Classes(self.breaks_of(values), np.fmax.reduce(values, initial=0))

    @step
    def _heat_artist(self) -> Heat:
        return Heat(self.base_map, self._cases_at(None), self.minimum_size, len(self._rows))

    def picture(self, name: str, step: int) -> Picture:
        what, when = ", ".join(self.cases or ()), self.period(step)
        if not self.aggregated:
            events, look = self._cases_at(step), (self._link_length, self.opacity, what, when)
            return rates.circles(self.base_map, np.column_stack([events.x, events.y]), *look)
        about = rates.About(what, self._per, self.minimum_size, self._link_length, when)
        shown = rates.Shown(self.aggregated[step], self.shapes[step], self.values(step))
        marks = self.base_map, shown, self._classes, about, self.highlight or ()
        if self.method_in_use == CELLS:
            return rates.cell_map(*marks)
        if self.heat_map and self._largest:
            return rates.rate_map(
                *marks, self._heat_artist.areas(self._cases_at(step)), self._heat_artist.entries
            )
        return rates.rate_map(*marks)
