"""Outbreak alerts."""

from __future__ import annotations

import numpy as np

from ....core.support.arrays import Array
from ....drawing.shapes import Picture
from ....methods.surveillance.cusum import Watch, watch
from ....methods.surveillance.groups import Counts
from ...framework.illustrated import DRAWN, MapArea, Table, area_around
from ...framework.settings import Integer, Number, Quantity
from ...framework.steps import step, value_step
from ..pictures.alerts import AlertPictures
from .grouping import GroupAnalysis

_BASELINE = "Baseline"


class AlertAnalysis(GroupAnalysis):
    picture_names, table_names = ("map", "history", "chart"), ("alerts", "series")

    time_step = Quantity(
        "The time that one count covers; in days, for dates. It is never less than the dates' "
        "own spacing, such as a month.",
        default=1.0,
    )
    k = Number(1.0, "The shift to ignore, in standard deviations.", minimum=0, slider=(0, 3))
    threshold = Number(4.0, "A score above this is an alert.", minimum=0, slider=(0, 10))
    baseline = Integer(
        28, "How many steps give the mean and the deviation.", minimum=2, group=_BASELINE
    )
    guard_band = Integer(
        2,
        "How many steps lie between the baseline and the one that it judges, so that an outbreak "
        "does not hide in its own baseline.",
        minimum=0,
        group=_BASELINE,
    )
    minimum_deviation = Number(
        1.0, "A floor under the deviation, for rare events.", minimum=0, group=_BASELINE
    )
    chart_steps = Integer(120, "How many steps the control chart shows.", minimum=2, **DRAWN)

    def run(self) -> Watch:
        return self.scores

    @step
    def _counts(self) -> Counts:
        width = self.frame.duration(self.time_step or 0, "time step")
        return self.counts_of(self.groupings, self.events, width, self.time_step != 1)

    @step
    def scores(self) -> Watch:
        rule = self.baseline, self.guard_band, self.minimum_deviation, self.k, self.threshold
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
        shapes, events = self.groups.shapes, self.events
        places = shapes.points if shapes else np.column_stack([events.x, events.y])
        return area_around(places, self.frame, trim=shapes is None)

    @step
    def artist(self) -> AlertPictures:
        return AlertPictures(self.base_map, self.events, self.groups, self.drawn, self.scores)

    def picture(self, name: str, step: int) -> Picture:
        highlighted = self.highlighted(len(self.id_names))
        if name == "chart":
            return self.artist.chart(step, highlighted, self.chart_steps)
        return (self.artist.map if name == "map" else self.artist.history)(step, highlighted)
