"""Maps that expose no person."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError, listing, warn
from ..core.events import Events
from ..core.polygons import Polygons
from ..core.surveillance.aggregation import Aggregated, by_chain, by_region
from ..drawing.shapes import Picture, circle
from ..drawing.surveillance import rates
from ..drawing.surveillance.marks import GROUP_ID
from ..io.events.selection import Selection
from ..io.values.numbers import parse_numbers
from .arrays import frame_facts, stamp, to_table
from .coloring import Classed
from .draws import DRAWN
from .grouping import EVENTS, GROUPS, ByRegion
from .outline_data import feature_polydata
from .parameters import Choice, Integer, Number, Quantity, Text, Texts
from .ports import Output

REGIONS, NEIGHBORS, CIRCLES = "Regions", "Neighbor Groups", "Opacity Circles"
PICTURES = ("map",)
_DEFAULT_STEPS = 150
"""Unless it is given, the distance is the events' extent over this."""


@dataclass(frozen=True, eq=False)
class Rated:
    events: Events
    method: str
    distance: float
    chosen: Array | None
    found: Aggregated | None
    per: float

    @property
    def shapes(self) -> Polygons:
        """The regions, or circles whose area goes by the count."""
        if (found := self.found) is None or not len(found.count):
            return Polygons.of([])
        if found.groups.shapes:
            return found.groups.shapes
        extent = max(np.ptp(found.centres, axis=0).max(), 20 * self.distance)
        radius = np.sqrt(found.count / found.count.max()) * extent / 16
        return Polygons.alike(found.centres[:, None] + circle(32) * radius[:, None, None])

    def tables(self) -> dict[str, dict[str, Array]]:
        if (found := self.found) is None:
            return {"groups": {}}
        columns = {
            "group_id": np.arange(len(found.count)),
            "group": np.array(found.groups.names, object),
            "count": found.count,
            "cases": found.cases,
            "population": found.population,
            "rate": found.rate * self.per,
            "x": found.centres[:, 0],
            "y": found.centres[:, 1],
            **self.events.frame.degrees(found.centres),
        }
        return {"groups": {name: c for name, c in columns.items() if c is not None}}

    def areas(self) -> Any:
        table = self.tables()["groups"]
        own = {n.title(): table[n] for n in ("count", "cases", "population", "rate") if n in table}
        data = feature_polydata(self.shapes, {GROUP_ID: np.arange(len(self.shapes)), **own})
        stamp(data, frame_facts(self.events.frame))
        return data


class EventAggregation(ByRegion, Classed):
    """Count events by region or by chains of neighbours, and suppress the groups that are small."""

    label = "Event Aggregation"
    paper = "Maciejewski et al. (2009)"
    inputs = (EVENTS,)
    outputs = (
        Output("Areas", "vtkPolyData", "Regions or circles, with Count and Rate.", hidden=True),
        Output(
            "Groups", "vtkTable", "Each group's count and rate; NaN if suppressed.", hidden=True
        ),
        Output("Map", "vtkPolyData", "The rates on the map.", "HotspotMapView"),
    )

    method = Choice(
        None,
        (REGIONS, NEIGHBORS, CIRCLES),
        "Unset, Regions if there are any, else Neighbor Groups. Opacity Circles draws every event "
        "for comparison, and protects nobody.",
        aliases={"neighbors": NEIGHBORS, "neighbours": NEIGHBORS, "circles": CIRCLES},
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

    def analyse(self, data: Any) -> Rated:
        events, method = (
            self.events_in(data),
            self.method or (REGIONS if self.regions else NEIGHBORS),
        )
        chosen = Selection(categories=self.cases).by_category(events.category, events.categories)
        cases = None if chosen is True else np.asarray(chosen)
        extent = max(np.diff(np.percentile(axis, [1, 99]))[0] for axis in (events.x, events.y))
        distance = float(f"{extent / _DEFAULT_STEPS or 1:.2g}")
        if self.distance is not None:
            distance = events.frame.length(self.distance, "distance")
        names = "cases", "minimum_size", "population", "regions", "region_name"
        key = events, method, distance, self.settings_key(*names)
        found = self.keep("found", key, lambda: self._aggregate(events, method, distance, cases))
        return Rated(
            events, method, distance, cases, found, self.rate_per if self.population else 1
        )

    def _aggregate(
        self, events: Events, method: str, distance: float, cases: Array | None
    ) -> Aggregated | None:
        if self.population and method != REGIONS:
            raise TopoHotspotsError("Only regions have a population. Give some, or clear it.")
        if method == CIRCLES:
            return None
        if method == NEIGHBORS:
            found = by_chain(events, distance, cases, self.minimum_size)
            if not len(found.count):
                warn("Every group is suppressed. Raise the distance, or lower the minimum size.")
            return found
        (groups, features, owner), people = self.region_groups(events), None
        if self.population:
            own = parse_numbers(features.column(self.population), f"{self.population!r}")
            people = np.bincount(owner, own, len(groups))
            if len(lacking := np.flatnonzero(~(people > 0))):
                named = listing((groups.names[row] for row in lacking.tolist()), 3)
                warn(f"{len(lacking):,} regions have no population above 0, and no rate: {named}.")
        return by_region(events, groups, cases, people, self.minimum_size)

    def draw(self, result: Rated, names: tuple[str, ...] = PICTURES) -> list[Picture]:
        events, found, what = result.events, result.found, ", ".join(self.cases or ())
        if found is None:
            places = np.column_stack([events.x, events.y])
            base = self.map_around(places, events.frame, trim=True)
            own = places if result.chosen is None else places[result.chosen]
            return [rates.circles(base, own, result.distance, self.opacity, what)]
        # The map's own edges must not tell where the outermost event lies.
        shapes = result.shapes
        base = self.map_around(shapes.points if len(shapes) else np.eye(2), events.frame)
        about = rates.About(what, result.per, self.minimum_size, result.distance)
        breaks = self.breaks_of(found.rate * result.per)
        return [rates.rate_map(base, found, shapes, breaks, about, self.highlight or ())]

    def produce(self, time: float | None) -> list[Any]:
        result, picture = self.analyse(self.upstream().data()), None
        if self.pictures:
            names = result.found.groups.names if result.found else ()
            (picture,) = self.picture_ports(self.draw(result), result.events.frame, names=names)
        return [result.areas(), to_table(result.tables()["groups"]), picture]
