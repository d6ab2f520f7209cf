"""Density as a plain count, and the temporal tendency."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError, warn
from ..core.events import Events
from ..core.surveillance.groups import ALL_EVENTS, Counts, Groups, count_steps
from ..core.surveillance.point_density import Neighbourhoods, point_density
from ..core.surveillance.trend import linear_trends
from ..drawing.shapes import Picture
from ..drawing.surveillance import tendency
from .arrays import add_arrays, dated_table, stamp
from .coloring import Classed
from .event_data import events_to_polydata
from .grouping import EVENTS, HOTSPOTS, Grouped
from .parameters import Integer, Quantity
from .placed_events import as_points
from .ports import Output

PICTURES = ("count", "tendency", "trend")


@dataclass(frozen=True, eq=False)
class Counted:
    data: Any
    events: Events
    radius: float
    found: Neighbourhoods
    groups: Groups
    counts: Counts | None
    """A row for all events, then one for each group."""

    @property
    def names(self) -> list[str]:
        return [ALL_EVENTS, *self.groups.names][: len(self.counts.values) if self.counts else 0]

    def points(self) -> Any:
        data, events, found = self.data, self.events, self.found
        same = data.IsA("vtkPointSet") and data.GetNumberOfPoints() == len(events)
        points = as_points(data) if same else events_to_polydata(events)
        names = "Count", "MeanTime", "TimeVariance", "TimeSkew"
        arrays = zip(names, (found.count, found.mean, found.variance, found.skew))
        add_arrays(points.GetPointData(), {name: a for name, a in arrays if a is not None})
        points.GetPointData().SetActiveScalars("Count")
        stamp(points, {"Radius": self.radius})
        return points

    def tables(self) -> dict[str, dict[str, Array]]:
        if (counts := self.counts) is None:
            return {"trends": {}, "histogram": {}}
        ids, names = np.arange(len(counts.values)) - 1, np.array(self.names, object)
        head = {"group_id": ids, "group": names}
        fit = linear_trends(counts.values[:, : counts.whole])
        rows = {name: np.repeat(column, len(counts.times)) for name, column in head.items()}
        return {
            "trends": {**head, "count": counts.values.sum(axis=1), **fit},
            "histogram": {
                **rows,
                "time": np.tile(counts.times, len(ids)),
                "count": counts.values.ravel(),
            },
        }


class PointDensity(Grouped, Classed):
    """Count the events around each event, and tell where things heat up and cool down."""

    label = "Point Density"
    paper = "Evangelista and Beskow (2018)"
    inputs = EVENTS, HOTSPOTS
    outputs = (
        Output(
            "Events",
            "vtkPolyData",
            "The events in their order, with Count, MeanTime, TimeVariance and TimeSkew.",
        ),
        Output(
            "Trends", "vtkTable", "The slope of each group's histogram; -1 is all.", hidden=True
        ),
        Output("Histogram", "vtkTable", "Each group's count in each bin.", hidden=True),
        Output("Count Map", "vtkPolyData", "The events by their count.", "HotspotMapView"),
        Output("Tendency Map", "vtkPolyData", "The events by mean time.", "HotspotMapView"),
        Output("Trend", "vtkPolyData", "The highlighted group's histogram.", "HotspotChartView"),
    )

    radius = Quantity(
        "How far a neighbourhood reaches: along great circles, in metres, for latitude and "
        "longitude; else in the data's unit.",
        default=1000.0,
    )
    grid_size = Quantity(
        "For very large data: first move each event to a grid of this spacing. "
        "Unset (0 in ParaView), counts are exact."
    )
    minimum_count = Integer(
        1, "With fewer events around it, an event's tendency is NaN.", minimum=1, slider=(1, 200)
    )
    time_step = Quantity("The width of the histogram's bins. Unset (0 in ParaView), a week.")

    def analyse(self, data: Any, hotspots: Any = None) -> Counted:
        events = self.events_in(data)
        frame = events.frame
        if self.radius in (None, 0):
            raise TopoHotspotsError("The radius must be greater than 0. Give a positive value.")
        radius = frame.length(self.radius or 0, "radius")
        grid = None if self.grid_size is None else frame.length(self.grid_size, "grid size")
        if events.weight is not None:
            warn("Point density counts each event once. The weights play no part.")
        key = events, radius, grid, self.minimum_count
        found = self.keep("found", key, lambda: point_density(*key))
        groups = self.groups_of(data, hotspots)
        counts = None if events.time is None else self._counts(events, groups)
        return Counted(data, events, radius, found, groups, counts)

    def _counts(self, events: Events, groups: Groups) -> Counts:
        assert events.time is not None
        step = 7.0 if events.frame.dated else float(np.ptp(events.time)) / 50 or 1.0
        if self.time_step is not None:
            step = events.frame.duration(self.time_step, "time step")
        events = replace(events, weight=None)
        rows = [Groups.one(events), *([groups] if list(groups.names) != [ALL_EVENTS] else [])]
        parts = [count_steps(events, own, step) for own in rows]
        return replace(parts[0], values=np.concatenate([part.values for part in parts]))

    def draw(self, result: Counted, names: tuple[str, ...] = PICTURES) -> list[Picture]:
        events, found, groups = result.events, result.found, result.groups
        highlighted = tuple(id_ for id_ in self.highlight or () if 0 <= id_ < len(result.names) - 1)
        base = self.map_around(np.column_stack([events.x, events.y]), events.frame, trim=True)
        artist = tendency.PointMaps(base, events, groups, result.radius, highlighted)
        row = highlighted[0] + 1 if highlighted else 0
        painters = {
            "count": lambda: artist.count(found.count, self.breaks_of(found.count)),
            "tendency": lambda: artist.tendency(found.mean, self.minimum_count),
            "trend": lambda: tendency.trend(result.counts, row, result.names, events.frame),
        }
        return [painters[name]() for name in names]

    def produce(self, time: float | None) -> list[Any]:
        result = self.analyse(*self.given_inputs())
        frame, pictures = result.events.frame, [None] * len(PICTURES)
        if self.pictures:
            pictures = self.picture_ports(self.draw(result), frame, names=result.groups.names)
        tables = (dated_table(columns, frame) for columns in result.tables().values())
        return [result.points(), *tables, *pictures]
