"""Hotspots at several levels at once."""

from __future__ import annotations

import numpy as np

from ....core.geo.frame import Frame
from ....core.geo.readout import Readout
from ....core.support.arrays import Array
from ....drawing.shapes import Picture
from ....methods.tracking.finders import Threshold
from ....methods.tracking.linking import Linking
from ....methods.tracking.nesting import Nesting, nest
from ....methods.tracking.tracking import track
from ...framework.illustrated import MapArea, Table
from ...framework.settings import Values
from ...framework.steps import step, value_step
from ..pictures.levels import level_chart
from ..pictures.nested import PICTURES, NestedPictures
from ..pictures.story import Story
from .tracking import SeriesAnalysis


class NestingAnalysis(SeriesAnalysis):
    picture_names, table_names = PICTURES, ("features",)

    levels = Values(
        "The values of the field at which to track. Unset, three come from the level chart."
    )

    def run(self) -> Nesting:
        return self.nesting

    @value_step
    def chosen_levels(self) -> tuple[float, ...]:
        return tuple(sorted(set(self.levels or self.level_counts.suggested_levels))[:: self.sign])

    @step
    def nesting(self) -> Nesting:
        rules, thresholds = (
            Linking(self.minimum_hotspot_size),
            (Threshold(level, False, sign=self.sign) for level in self.chosen_levels),
        )
        return nest([track(self.series, threshold).linked(rules) for threshold in thresholds])

    @property
    def features_table(self) -> Table:
        return self.nesting.table()

    @property
    def frame(self) -> Frame:
        return self.series.frame

    @property
    def readouts(self) -> dict[str, Readout]:
        return self.series.readouts

    @property
    def times(self) -> Array:
        return self.series.times

    @property
    def peak_step(self) -> int:
        return self._artist.story.peak_step

    @value_step
    def map_area(self) -> MapArea:
        return self.series.domain, self.frame

    @step
    def _artist(self) -> NestedPictures:
        story = Story(self.nesting.trackings[0], self.zoom_start, self.zoom_end)
        return NestedPictures(self.nesting, story, self.base_map)

    def picture(self, name: str, step: int) -> Picture:
        if name == "levels":
            return level_chart(self.level_counts, self.chosen_levels, step)
        return getattr(self._artist, name)(step, self.highlighted(self.nesting.id_starts[-1]))

    def describe(self) -> list[str]:
        levels = (self.frame.format_value(level, self.series.name) for level in self.chosen_levels)
        return [
            f"Hotspots at {level}: {count:,}"
            for level, count in zip(levels, np.diff(self.nesting.id_starts))
        ]
