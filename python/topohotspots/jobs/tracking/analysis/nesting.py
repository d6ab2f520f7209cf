"""Hotspots at several levels at once."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.geo.frame import Frame
from ....core.geo.readout import Readout
from ....core.support import Array
from ....drawing.shapes import Picture
from ....methods.tracking.finders import Threshold
from ....methods.tracking.following import track
from ....methods.tracking.nesting import Nesting, nest
from ...framework.illustrated import MapArea, Table
from ...framework.steps import step, value_step
from ..pictures.levels import level_chart
from ..pictures.nested import PICTURES, NestedPictures
from ..pictures.story import Story
from ..settings import NestingSettings
from .series import SeriesAnalysis


class NestingAnalysis(SeriesAnalysis[NestingSettings]):
    picture_names, table_names = PICTURES, ("features",)

    def run(self) -> Nesting:
        return self.nesting

    @value_step
    def chosen_levels(self) -> tuple[float, ...]:
        return tuple(
            sorted(set(self.settings.levels or self.level_counts.suggested_levels))[:: self.sign]
        )

    @step
    def nesting(self) -> Nesting:
        least = self.settings.minimum_hotspot_size
        thresholds = (Threshold(level, False, sign=self.sign) for level in self.chosen_levels)
        return nest([track(self.series, threshold, least) for threshold in thresholds])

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
        return self.nesting.trackings[0].series.domain, self.frame

    @step
    def _artist(self) -> NestedPictures:
        story = Story(self.nesting.trackings[0], self.settings.zoom_start, self.settings.zoom_end)
        return NestedPictures(self.nesting, story, self.base_map)

    def look_together(self, step: int) -> None:
        """All ranks take part, so that the first can then draw this step alone."""
        self.cached("level_counts")
        for tracking in self.nesting.trackings:
            tracking.look_together(self.footprint, [step])

    def picture(self, name: str, step: int) -> Picture:
        if name == "levels":
            return level_chart(self.level_counts, self.chosen_levels, step)
        return getattr(self._artist, name)(step, self.highlighted)

    def describe(self) -> list[str]:
        levels = (self.frame.format_value(level, self.series.name) for level in self.chosen_levels)
        return [
            f"Hotspots at {level}: {count:,}"
            for level, count in zip(levels, np.diff(self.nesting.id_starts))
        ]

    @property
    def id_count(self) -> int:
        return int(self.nesting.id_starts[-1])

    def automatic(self) -> dict[str, Any]:
        return super().automatic() | {"levels": self.chosen_levels}

    def recorded(self) -> dict[str, Any]:
        return self.values() | {"levels": self.chosen_levels}
