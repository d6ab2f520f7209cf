"""Density as a plain count, and the temporal tendency."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.support.arrays import Array
from ....core.support.errors import TopoHotspotsError, warn
from ....drawing.classes import BY_HAND, EQUAL_COUNT, class_breaks
from ....drawing.shapes import Picture
from ....methods.surveillance.groups import ALL_EVENTS, Counts, Groups
from ....methods.surveillance.point_density import Neighbourhoods, point_density
from ....methods.surveillance.tendency import breaks_around, least_count
from ....methods.surveillance.trend import linear_trends
from ...framework.illustrated import Classed, MapArea, Table, area_around
from ...framework.settings import Integer, Quantity
from ...framework.steps import step, value_step
from ..pictures import tendency
from .grouping import GroupAnalysis


class PointDensityAnalysis(GroupAnalysis, Classed):
    picture_names, table_names = ("count", "tendency", "trend"), ("trends", "histogram")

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

    def run(self) -> object:
        return self.neighbourhoods, self.groups, self.counts

    @value_step
    def reach(self) -> float:
        """The radius, in the data's unit."""
        frame = self.frame
        if not self.radius:
            raise TopoHotspotsError("The radius must be greater than 0. Give a positive value.")
        return frame.length(self.radius, "radius")

    @step
    def neighbourhoods(self) -> Neighbourhoods:
        grid = None if self.grid_size is None else self.frame.length(self.grid_size, "grid size")
        if self.events.weight is not None:
            warn("Point density counts each event once. The weights play no part.")
        return point_density(self.events, self.reach, grid, self.minimum_count)

    @step
    def counts(self) -> Counts | None:
        """A row for all events, then one for each group."""
        events = replace(self.events, weight=None)
        if events.time is None:
            return None
        width = 7.0 if events.frame.dated else float(np.ptp(events.time)) / 50 or 1.0
        if self.time_step is not None:
            width = events.frame.duration(self.time_step, "time step")
        return self.counts_of(self._rows, events, width, self.time_step is not None)

    @property
    def _rows(self) -> list[Groups]:
        parts = (groups for groups in self.groupings if list(groups.names) != [ALL_EVENTS])
        return [Groups.one(self.events), *parts]

    @property
    def row_names(self) -> list[str]:
        return [name for groups in self._rows for name in groups.names] if self.counts else []

    @property
    def trends_table(self) -> Table:
        if (counts := self.counts) is None:
            return {}
        fit = linear_trends(counts.values[:, : counts.whole], counts.missing[: counts.whole])
        return {
            "group_id": np.arange(len(counts.values)) - 1,
            "group": np.array(self.row_names, object),
            "count": counts.values.sum(axis=1),
            **fit,
            **({"slope_per_day": fit["slope"] / counts.step} if self.frame.dated else {}),
        }

    @property
    def histogram_table(self) -> Table:
        if (counts := self.counts) is None:
            return {}
        row = np.repeat(np.arange(len(counts.values)), len(counts.times))
        return {
            "group_id": row - 1,
            "group": np.array(self.row_names, object)[row],
            "time": np.tile(counts.times, len(counts.values)),
            "count": counts.values.ravel(),
        }

    @value_step
    def map_area(self) -> MapArea:
        return area_around(np.column_stack([self.events.x, self.events.y]), self.frame, trim=True)

    @step
    def artist(self) -> tendency.PointMaps:
        highlighted = self.highlighted(len(self.row_names) - 1)
        groups = self.groups, self.drawn
        return tendency.PointMaps(self.base_map, self.events, *groups, self.reach, highlighted)

    def _tendency_classes(self) -> tuple[Array, int]:
        """The breaks, and the fewest events that get a colour. Breaks by hand are of counts."""
        mean, time = self.neighbourhoods.mean, self.events.time
        if mean is None or time is None:
            return np.zeros(0), 1
        method = EQUAL_COUNT if self.classes == BY_HAND else self.classes
        breaks = breaks_around(
            time.mean(), mean, self.class_count, lambda values, n: class_breaks(values, method, n)
        )
        if self.minimum_count > 1:
            return breaks, self.minimum_count
        return breaks, least_count(self.neighbourhoods.count, time, breaks)

    def map_of(self, artist: tendency.PointMaps, name: str) -> Picture:
        near = self.neighbourhoods
        if name == "count":
            return artist.count(near.count, self.breaks_of(near.count))
        return artist.tendency(near, *self._tendency_classes())

    def picture(self, name: str, step: int) -> Picture:
        if name != "trend":
            return self.map_of(self.artist, name)
        count = len(self.row_names) - 1
        group, *_ = self.highlighted(count) or [count - 1 if self.drawn else -1]
        return tendency.trend(self.counts, group + 1, self.row_names, self.frame)
