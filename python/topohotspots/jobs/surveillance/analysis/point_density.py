"""Density as a plain count, and the temporal tendency."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.support import Array, TopoHotspotsError, warn
from ....drawing.classes import BY_HAND, EQUAL_COUNT, class_breaks
from ....drawing.shapes import Picture
from ....methods.surveillance.groups import ALL_EVENTS, Counts, Groups
from ....methods.surveillance.point_density import Neighbourhoods, point_density
from ....methods.surveillance.tendency import breaks_around, least_count
from ....methods.surveillance.trend import linear_trends
from ...framework.illustrated import MapArea, Table, area_around
from ...framework.steps import part, step, value_step
from ...reading.analysis.columns import EventAnalysis
from ..pictures import tendency
from ..settings import PointDensitySettings
from .grouping import Grouping


class PointDensityAnalysis(EventAnalysis[PointDensitySettings]):
    grouping = part(Grouping)
    picture_names, table_names = ("count", "tendency", "trend"), ("trends", "histogram")

    def run(self) -> object:
        return self.neighbourhoods, self.grouping.groups, self.counts

    @value_step
    def reach(self) -> float:
        """The radius, in the data's unit."""
        frame = self.frame
        if not self.settings.radius:
            raise TopoHotspotsError("The radius must be greater than 0. Give a positive value.")
        return frame.length(self.settings.radius, "radius")

    @step
    def neighbourhoods(self) -> Neighbourhoods:
        size = self.settings.grid_size
        grid = None if size is None else self.frame.length(size, "grid size")
        if self.events.weight is not None:
            warn("Point density counts each event once. The weights play no part.")
        return point_density(self.events, self.reach, grid, self.settings.minimum_count)

    @step
    def counts(self) -> Counts | None:
        """A row for all events, then one for each group."""
        events = replace(self.events, weight=None)
        if events.time is None:
            return None
        width = 7.0 if events.frame.dated else float(np.ptp(events.time)) / 50 or 1.0
        if self.settings.time_step is not None:
            width = events.frame.duration(self.settings.time_step, "time step")
        return self.grouping.counts_of(
            self._rows, events, width, self.settings.time_step is not None
        )

    @property
    def _rows(self) -> list[Groups]:
        parts = (groups for groups in self.grouping.groupings if list(groups.names) != [ALL_EVENTS])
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
        highlighted = self.highlighted
        groups = self.grouping.groups, self.grouping.drawn
        return tendency.PointMaps(self.base_map, self.events, *groups, self.reach, highlighted)

    def _tendency_classes(self) -> tuple[Array, int]:
        """The breaks, and the fewest events that get a colour. Breaks by hand are of counts."""
        mean, time = self.neighbourhoods.mean, self.events.time
        if mean is None or time is None:
            return np.zeros(0), 1
        method = EQUAL_COUNT if self.settings.classes == BY_HAND else self.settings.classes
        breaks = breaks_around(
            time.mean(),
            mean,
            self.settings.class_count,
            lambda values, n: class_breaks(values, method, n),
        )
        if self.settings.minimum_count > 1:
            return breaks, self.settings.minimum_count
        return breaks, least_count(self.neighbourhoods.count, time, breaks)

    def map_of(self, artist: tendency.PointMaps, name: str) -> Picture:
        near = self.neighbourhoods
        if name == "count":
            return artist.count(near.count, self.settings.breaks_of(near.count))
        return artist.tendency(near, *self._tendency_classes())

    def picture(self, name: str, step: int) -> Picture:
        if name != "trend":
            return self.map_of(self.artist, name)
        count = self.id_count
        group, *_ = self.highlighted or [count - 1 if self.grouping.drawn else -1]
        return tendency.trend(self.counts, group + 1, self.row_names, self.frame)

    @property
    def id_names(self) -> Sequence[str]:
        return self.grouping.names

    def automatic(self) -> dict[str, Any]:
        return {"group_by": self.grouping.by}

    @property
    def id_count(self) -> int:
        return len(self.row_names) - 1
