"""Maps that expose no person."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.events import Events
from ....core.geo.frame import METRES
from ....core.geo.polygons import Polygons
from ....core.support import TopoHotspotsError, counted, listing, warn
from ....core.support.arrays import Array, round_step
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
from ...framework.illustrated import MapArea, Table, area_around
from ...framework.steps import part, step, value_step
from ...reading.analysis.columns import EventAnalysis
from ..pictures import rates
from ..settings import CELLS, CIRCLES, DEFAULT_STEPS, NEIGHBORS, REGIONS, AggregationSettings
from .grouping import Regions
from .heat import Heat
from .periods import Periods

_MOST_CELLS_ACROSS, _LEAST_CELL_METRES = 256, 50
"""A smaller cell would not show on a map, and could point to one address."""
_GROUPS_A_STEP = 30
_NOTHING_SHOWS = {
    CELLS: "There are too few events or places for any cell. Withhold fewer counts.",
    NEIGHBORS: "Every group is suppressed. Raise the distance, or withhold fewer counts.",
}


class AggregationAnalysis(EventAnalysis[AggregationSettings]):
    periods, regions = part(Periods), part(Regions)
    picture_names, table_names = ("map",), ("groups",)

    def run(self) -> object:
        return self._is_case, self._link_length, self.aggregated

    @property
    def times(self) -> Array | None:
        return self.periods.times

    @property
    def peak_step(self) -> int:
        return self.periods.peak_step

    def step_at(self, time: float) -> int:
        return self.periods.step_at(time)

    @value_step
    def method_in_use(self) -> str:
        as_chains = self.settings.distance or self.settings.heat_map
        return self.settings.method or (
            REGIONS if self.settings.regions else NEIGHBORS if as_chains else CELLS
        )

    @property
    def _per(self) -> float:
        return self.settings.rate_per if self.settings.population else 1

    @step
    def _is_case(self) -> Array | None:
        events = self.events
        chosen = Selection(categories=self.settings.cases).by_category(
            events.category, events.categories
        )
        return None if chosen is True else np.asarray(chosen)

    def usual_step(self, time: Array) -> float:
        groups = len(self.regions.by_region[0]) if self.method_in_use == REGIONS else _GROUPS_A_STEP
        cases = time if self._is_case is None else time[self._is_case]
        return step_for(cases, self.frame.dated, 3 * self.settings.withhold_under * groups)

    def _cases_at(self, step: int | None) -> Events:
        rows = slice(None) if step is None else self.periods.rows[step]
        events = self.events.take(rows)
        return events if self._is_case is None else events.take(self._is_case[rows])

    @value_step
    def _link_length(self) -> float:
        if self.settings.distance is not None:
            return self.frame.length(self.settings.distance, "distance")
        usual = float(f"{self._extent / DEFAULT_STEPS or 1:.2g}")
        if self.method_in_use != NEIGHBORS:
            return usual
        # Fewer events lie further apart.
        usual = float(f"{usual * len(self.periods.rows) ** 0.25:.2g}")
        events = self.periods.events_at(self.peak_step)
        return usable_distance(events, usual, self._finest, self.settings.withhold_under)

    @value_step
    def _extent(self) -> float:
        return max(np.ptp(np.percentile(xy, [1, 99])) for xy in (self.events.x, self.events.y))

    @property
    def _finest(self) -> float:
        unit = METRES.get(self.frame.length_unit)
        return max(self._extent / _MOST_CELLS_ACROSS / 4, _LEAST_CELL_METRES / unit if unit else 0)

    @step
    def _people(self) -> Array | None:
        if not self.settings.population:
            return None
        if self.method_in_use != REGIONS:
            raise TopoHotspotsError("Only regions have a population. Give some, or clear it.")
        groups, features, owner = self.regions.by_region
        given = parse_numbers(
            features.column(self.settings.population), f"{self.settings.population!r}"
        )
        people = np.bincount(owner, given, len(groups))
        if len(lacking := np.flatnonzero(~(people > 0))):
            named = listing((groups.names[row] for row in lacking.tolist()), 3)
            warn(f"{len(lacking):,} regions have no population above 0, and no rate: {named}.")
        return people

    def _aggregate(self, rows: Array | slice) -> Aggregated:
        events = self.events.take(rows)
        method = self.method_in_use
        least = self.settings.withhold_under
        cases = None if self._is_case is None else self._is_case[rows]
        if method == REGIONS:
            groups = replace(
                self.regions.by_region[0], of_event=self.regions.by_region[0].of_event[rows]
            )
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
        if (method := self.method_in_use) != NEIGHBORS and self.settings.heat_map:
            raise TopoHotspotsError(
                f"{method} would hide the heat map. Choose the method {NEIGHBORS}, or draw none."
            )
        if self._people is None and method == CIRCLES:
            return []
        rows = self.periods.rows
        steps = [self._aggregate(rows[index]) for index in counted("Aggregating", len(rows))]
        counts = steps[self.peak_step].count
        if not any(len(totals.count) for totals in steps):
            warn(_NOTHING_SHOWS[method])
        elif (
            method == NEIGHBORS
            and not self.settings.distance
            and 2 * counts[:1].sum() > counts.sum()
        ):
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

    def values_at(self, step: int) -> Array:
        """All cells hold few events, so without cases it is their density that differs."""
        totals = self.aggregated[step]
        if self.method_in_use == CELLS and not self.settings.cases:
            return totals.count / self.shapes[step].areas * rates.area_unit(self.frame)[1]
        return totals.rate * self._per

    @property
    def measure(self) -> str:
        """What those values are."""
        if self.settings.population:
            return f"Rate per {self.settings.rate_per:,.0f}"
        if self.method_in_use == CELLS and not self.settings.cases:
            return f"Events per {rates.area_unit(self.frame)[0]}²"
        return "Share of cases" if self.settings.cases else "Share of all events"

    @step
    def _classes(self) -> rates.Classes:
        values = np.concatenate(list(map(self.values_at, range(len(self.aggregated)))))
        return rates.Classes(self.settings.breaks_of(values), np.fmax.reduce(values, initial=0))

    @step
    def _heat_artist(self) -> Heat:
        least, steps = self.settings.withhold_under, len(self.periods.rows)
        return Heat(self.base_map, self._cases_at(None), least, steps)

    def picture(self, name: str, step: int) -> Picture:
        what, when = ", ".join(self.settings.cases or ()), self.periods.period(step)
        if not self.aggregated:
            events = self._cases_at(step)
            look = (self._link_length, self.settings.opacity, what, when)
            return rates.circles(self.base_map, np.column_stack([events.x, events.y]), *look)
        about = rates.RateCaption(
            what, self._per, self.settings.withhold_under, self._link_length, when
        )
        shown = rates.Shown(self.aggregated[step], self.shapes[step], self.values_at(step))
        marks = self.base_map, shown, self._classes, about, self.highlighted
        if self.method_in_use == CELLS:
            return rates.cell_map(*marks)
        if self.settings.heat_map and self._largest:
            return rates.rate_map(
                *marks, self._heat_artist.areas(self._cases_at(step)), self._heat_artist.entries
            )
        return rates.rate_map(*marks)

    def automatic(self) -> dict[str, Any]:
        return {"method": self.method_in_use}
