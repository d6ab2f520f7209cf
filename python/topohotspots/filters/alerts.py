"""Outbreak alerts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.events import Events
from ..core.series import step_at
from ..core.surveillance.cusum import Watch, watch
from ..core.surveillance.groups import Counts, Groups, count_steps
from ..drawing.shapes import Picture
from ..drawing.surveillance.alerts import AlertPictures
from .arrays import dated_table, stamp
from .base import Promise
from .draws import DRAWN
from .graph_data import PEAK_TIME
from .grouping import EVENTS, HOTSPOTS, Grouped
from .parameters import Integer, Number, Quantity
from .ports import Output

PICTURES = ("map", "history", "chart")
_BASELINE = "Baseline"


@dataclass(frozen=True, eq=False)
class Watched:
    events: Events
    groups: Groups
    found: Watch

    @property
    def times(self) -> Array:
        return self.found.counts.times

    @property
    def peak_step(self) -> int:
        return int(np.nan_to_num(self.found.score, nan=-1).max(axis=0).argmax())

    @cached_property
    def _tables(self) -> dict[str, dict[str, Array]]:
        found, names = self.found, np.array(self.groups.names, object)
        group = np.repeat(np.arange(len(names)), len(self.times))
        series = {
            "group_id": group,
            "time": np.tile(self.times, len(names)),
            "count": found.counts.values.ravel(),
            "expected": found.mean.ravel(),
            "deviation": found.std.ravel(),
            "score": found.score.ravel(),
            "alert": found.alert.ravel(),
        }
        both = {"alerts": found.alerts(), "series": series}
        return {key: {"group": names[table["group_id"]], **table} for key, table in both.items()}

    def tables(self) -> dict[str, dict[str, Array]]:
        return self._tables


class CusumAlerts(Grouped):
    """Raise an alert where counts run above their own recent baseline, by a cumulative sum."""

    label = "Cusum Alerts"
    paper = "Maciejewski et al. (2009)"
    inputs = EVENTS, HOTSPOTS
    outputs = (
        Output("Alerts", "vtkTable", "A row for each run of steps in alert.", hidden=True),
        Output("Series", "vtkTable", "Each group's count, baseline and score.", hidden=True),
        Output("Map", "vtkPolyData", "The alerts at the current time.", "HotspotMapView"),
        Output("History", "vtkPolyData", "Every group's score over time.", "HotspotTimelineView"),
        Output(
            "Chart", "vtkPolyData", "The highlighted group's control chart.", "HotspotChartView"
        ),
    )

    time_step = Quantity("The time that one count covers; in days, for dates.", default=1.0)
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

    def _counts(self, data: Any, hotspots: Any) -> Counts:
        events = self.events_in(data)
        step = events.frame.duration(self.time_step or 0, "time step")
        key = events, self.groups_of(data, hotspots), step
        return self.keep("counts", key, lambda: count_steps(*key))

    def analyse(self, data: Any, hotspots: Any = None) -> Watched:
        rule = self.baseline, self.guard_band, self.minimum_deviation, self.k, self.threshold
        counts, about = (
            self._counts(data, hotspots),
            (self.events_in(data), self.groups_of(data, hotspots)),
        )
        return self.keep("found", (counts, rule), lambda: Watched(*about, watch(counts, *rule)))

    def draw(
        self, result: Watched, names: tuple[str, ...] = PICTURES, step: int | None = None
    ) -> list[Picture]:
        events, groups = result.events, result.groups
        places = groups.shapes.points if groups.shapes else np.column_stack([events.x, events.y])
        base = self.map_around(places, events.frame, trim=groups.shapes is None)
        artist = self.keep(
            "artist", (result, base), lambda: AlertPictures(base, events, groups, result.found)
        )
        highlighted = tuple(id_ for id_ in self.highlight or () if 0 <= id_ < len(groups))
        step = result.peak_step if step is None else step
        return [
            artist.chart(step, highlighted, self.chart_steps)
            if name == "chart"
            else getattr(artist, name)(step, highlighted)
            for name in names
        ]

    def promise(self) -> Promise:
        return Promise(self._counts(*self.given_inputs()).times)

    def produce(self, time: float | None) -> list[Any]:
        result = self.analyse(*self.given_inputs())
        frame, pictures = result.events.frame, [None] * len(PICTURES)
        tables = self.keep(
            "tables", result, lambda: [dated_table(t, frame) for t in result.tables().values()]
        )
        stamp(tables[0], {PEAK_TIME: float(result.times[result.peak_step])})
        if self.pictures:
            drawn = self.draw(result, step=None if time is None else step_at(result.times, time))
            pictures = self.picture_ports(drawn, frame, names=result.groups.names)
        return [*tables, *pictures]
