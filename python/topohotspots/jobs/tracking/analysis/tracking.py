"""Hotspots through time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ....core.events import Events
from ....core.geo.frame import Frame
from ....core.geo.readout import Readout
from ....core.grids.series import Series
from ....core.support import Array, TopoHotspotsError, warn
from ....drawing.shapes import Picture
from ....io.inputs import Bound, Wanted
from ....methods.tracking.finders import BeyondField, Finder, Labelled, Segmented, Threshold
from ....methods.tracking.following import Followed, at_threshold, follow
from ....methods.tracking.linking import Linking
from ....methods.tracking.tables import features_table, lifetimes_table
from ....methods.tracking.tracking import Tracking, check_finite
from ...framework.illustrated import MapArea, Table
from ...framework.places import with_places
from ...framework.steps import Input, step, value_step
from ...reading.analysis.fields import Alongside
from ..pictures.levels import level_chart
from ..pictures.pictures import PICTURES, TrackPictures
from ..pictures.story import Story
from ..settings import EACH_STEP, TrackingSettings
from .series import SeriesAnalysis


class TrackingAnalysis(SeriesAnalysis[TrackingSettings]):
    picture_names, table_names = PICTURES, ("critical_nodes", "features", "lifetimes")
    further_pictures, time_columns = ("levels",), ("time", "start", "end", "peak_time")
    streamed = Input[Tracking | None]()
    """The graph of a stream so far, in the place of a source."""
    bound = Input[Bound | None]()
    """A threshold field that is no array of the source."""

    def run(self) -> Tracking:
        return self.tracking

    @value_step
    def array(self) -> Wanted:
        return self.settings.scalars or self.source.other_than(
            self.settings.labels, self.settings.threshold_field
        )

    @value_step
    def weighs_overlaps(self) -> bool:
        return self.settings.minimum_overlap > 0

    @value_step
    def _rule(self) -> str:
        """What takes the place of a threshold, if anything does."""
        given = {
            "threshold field": self.settings.threshold_field or self.bound,
            "method": self.settings.method,
            "labels": self.settings.labels,
        }
        rules = [name for name, value in given.items() if value]
        if len(both := rules + ["percentile"] * (self.settings.percentile is not None)) > 1:
            raise TopoHotspotsError(
                f"The {both[0]} and the {both[1]} each say what a hotspot is. Give one of them."
            )
        return "".join(rules)

    @step
    def range_of_values(self) -> tuple[float, float]:
        return float(np.fmin.reduce(self.series.extremes(-1))), float(
            np.fmax.reduce(self.series.peaks())
        )

    def _threshold(self, each_step: bool) -> Threshold | None:
        settings, relative = self.settings, self.settings.relative_threshold
        if self._rule:
            return None
        if settings.percentile is not None:
            return Threshold(settings.percentile, False, each_step, self.sign, True)
        return Threshold(settings.threshold, relative, relative and each_step, self.sign)

    def _amounts(self) -> tuple[float, float, float]:
        amounts = (self.settings.persistence, self.settings.level, self.settings.crown_height)
        if self.settings.relative_threshold and not all(0 <= amount <= 1 for amount in amounts):
            raise TopoHotspotsError(
                "The persistence, the level and the crown height are fractions of the field's "
                "range, so they must lie between 0 and 1. For values of the field, make the "
                "threshold absolute."
            )
        return amounts

    def check_for_stream(self) -> None:
        """What can be said of the settings before there is any data."""
        settings, threshold = self.settings, self._threshold(True)
        if settings.method:
            self._amounts()
        is_fraction = threshold.each_step if threshold else settings.relative_threshold
        if is_fraction and (threshold or settings.method) and settings.relative_to != EACH_STEP:
            what = "threshold is a fraction of each step's own maximum. Make it absolute, or"
            if not (threshold and threshold.relative):
                what = f"{self._rule or 'percentile'} goes by each step's own values. Make it"
            warn(f"A stream does not know the steps to come, so the {what} relative to Each Step.")

    def finder_of(
        self, series: Series, alongside: Callable[[Any], Any], each_step: bool
    ) -> tuple[Finder, Threshold | None]:
        """``alongside`` gives another array, with a name and a call for each step."""
        settings, sign = self.settings, self.sign
        if threshold := self._threshold(each_step):
            return at_threshold(series, threshold), threshold
        if settings.labels:
            labels = alongside(settings.labels)
            return Labelled(series, sign, labels, labels.name, settings.background_label), None
        if not settings.method:
            own, wanted = self.bound, settings.threshold_field
            bound = _on_the_mesh_of(series, own) if own else alongside(wanted)
            return BeyondField(series, sign, bound, bound.name), None
        amounts, relative = self._amounts(), settings.relative_threshold
        limits = self.range_of_values if relative and not each_step else None
        check_finite(np.array(limits or 0), series.name)
        return Segmented(series, sign, settings.method, amounts, relative, limits), None

    def linking(self, frame: Frame) -> Linking:
        reach = self.settings.search_distance
        reach = reach and frame.length(reach, "search distance")
        return self.values_for(Linking, search_distance=reach or 0.0)

    @step
    def _followed(self) -> Followed:
        settings = self.settings
        rule = self.finder_of(self.series, self.alongside, settings.relative_to == EACH_STEP)
        others = {name: self.alongside((name, None)) for name in settings.statistics or ()}
        return follow(*rule, others, settings.max_gap, self.weighs_overlaps)

    @step
    def tracking(self) -> Tracking:
        return self.streamed or self._followed.linked(self.linking(self.series.frame))

    @step
    def features_table(self) -> Table:
        return features_table(self.tracking)

    @property
    def lifetimes_table(self) -> Table:
        return lifetimes_table(self.tracking)

    @property
    def frame(self) -> Frame:
        return self.tracking.series.frame

    @property
    def readouts(self) -> dict[str, Readout]:
        return self.tracking.series.readouts

    @property
    def times(self) -> Array:
        return self.tracking.series.times

    @property
    def clock(self) -> Array:
        return self.tracking.series.on_clock

    @property
    def peak_step(self) -> int:
        return self._artist.story.peak_step

    @property
    def critical_nodes_table(self) -> Table:
        return with_places(self, self.tracking.critical_table())

    @value_step
    def map_area(self) -> MapArea:
        return self.tracking.series.domain, self.frame

    @step
    def _artist(self) -> TrackPictures:
        story = Story(self.tracking, self.settings.zoom_start, self.settings.zoom_end)
        return TrackPictures(story, self.base_map, self._drawn_events(), self.settings.borderline)

    def _drawn_events(self) -> Events | None:
        if not self.settings.draw_events:
            return None
        if (events := self.events) is None or events.time is None:
            raise TopoHotspotsError(
                "There are no events with times to draw. Give them as the Events input (in "
                "ParaView: Change Input), or do not draw the events."
            )
        return events

    def look_together(self, step: int) -> None:
        """All ranks take part, so that the first can then draw this step alone."""
        tracking, steps = self.tracking, [step]
        if tracking.threshold is None:  # The map's shades then start from that step's lowest value.
            steps.append(
                Story(tracking, self.settings.zoom_start, self.settings.zoom_end).peak_step
            )
        tracking.look_together(self.footprint, steps)

    def picture(self, name: str, step: int) -> Picture:
        if name == "levels":
            return level_chart(self.level_counts, [self.tracking.level], step)
        return self._artist.picture(name, step, self.highlighted)

    @property
    def id_count(self) -> int:
        return self.tracking.graph.hotspot_count

    def recorded(self) -> dict[str, Any]:
        """Unless a method has a level, format 1 gives the threshold's value under that name."""
        level = float(self.tracking.level)
        return self.values() | ({} if np.isnan(level) else {"level": level})


def _on_the_mesh_of(series: Series, bound: Bound) -> Alongside:
    if series.meshes:
        series.peaks()  # Reads every step.
    if series.mesh_changes:
        raise TopoHotspotsError(
            "The mesh changes from step to step, so no separate threshold field fits it. Give the "
            "threshold as an array of each step, by its name."
        )
    return Alongside(series, bound.series_like(series))
