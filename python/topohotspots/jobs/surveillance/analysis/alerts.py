"""Outbreak alerts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....core.support import Array
from ....drawing.shapes import Picture
from ....methods.surveillance.cusum import Watch, watch
from ....methods.surveillance.groups import Counts
from ...framework.illustrated import MapArea, Table, area_around
from ...framework.steps import part, step, value_step
from ...reading.analysis.columns import EventAnalysis
from ..pictures.alerts import AlertPictures
from ..settings import AlertSettings
from .grouping import Grouping


class AlertAnalysis(EventAnalysis[AlertSettings]):
    grouping = part(Grouping)
    picture_names, table_names = ("map", "history", "chart"), ("alerts", "series")

    def run(self) -> Watch:
        return self.scores

    @step
    def _counts(self) -> Counts:
        width = self.frame.duration(self.settings.time_step or 0, "time step")
        return self.grouping.counts_of(
            self.grouping.groupings, self.events, width, self.settings.time_step != 1
        )

    @step
    def scores(self) -> Watch:
        given = self.settings
        rule = given.baseline, given.guard_band, given.minimum_deviation, given.k, given.threshold
        return watch(self._counts, *rule)

    @property
    def times(self) -> Array:
        return self._counts.times

    @value_step
    def peak_step(self) -> int:
        return int(np.nan_to_num(self.scores.score, nan=-1).max(axis=0).argmax())

    @step
    def alerts_table(self) -> Table:
        runs = self.scores.alerts()
        return {"group": np.array(self.id_names, object)[runs["group_id"]], **runs}

    @step
    def series_table(self) -> Table:
        scores, group = self.scores, np.repeat(np.arange(len(self.id_names)), len(self.times))
        return {
            "group": np.array(self.id_names, object)[group],
            "group_id": group,
            "time": np.tile(self.times, len(self.id_names)),
            "count": scores.counts.values.ravel(),
            "expected": scores.mean.ravel(),
            "deviation": scores.std.ravel(),
            "score": scores.score.ravel(),
            "alert": scores.alert.ravel(),
        }

    @value_step
    def map_area(self) -> MapArea:
        shapes, events = self.grouping.groups.shapes, self.events
        places = shapes.points if shapes else np.column_stack([events.x, events.y])
        return area_around(places, self.frame, trim=shapes is None)

    @step
    def artist(self) -> AlertPictures:
        return AlertPictures(
            self.base_map, self.events, self.grouping.groups, self.grouping.drawn, self.scores
        )

    def picture(self, name: str, step: int) -> Picture:
        highlighted = self.highlighted
        if name == "chart":
            return self.artist.chart(step, highlighted, self.settings.chart_steps)
        return (self.artist.map if name == "map" else self.artist.history)(step, highlighted)

    @property
    def id_names(self) -> Sequence[str]:
        return self.grouping.names

    def automatic(self) -> dict[str, Any]:
        return {"group_by": self.grouping.by}
