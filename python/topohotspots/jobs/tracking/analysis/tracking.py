"""Hotspots through time."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.events import Events
from ....core.geo.frame import Frame
from ....core.geo.readout import Readout
from ....core.grids.series import Series
from ....core.support import Array, TopoHotspotsError
from ....drawing.shapes import Picture
from ....io.inputs import Bound, Wanted
from ....methods.tracking.finders import BeyondField, Finder, Labelled, Segmented, Threshold
from ....methods.tracking.linking import Linking
from ....methods.tracking.tables import features_table, lifetimes_table, statistics_table
from ....methods.tracking.tracking import SeenStep, Tracking, check_finite, follow, track
from ...framework.illustrated import MapArea, Table
from ...framework.places import with_places
from ...framework.steps import Input, step, value_step
from ...reading.analysis.fields import Alongside
from ..pictures.levels import level_chart
from ..pictures.pictures import PICTURES, TrackPictures
from ..pictures.story import Story
from ..settings import ALL_STEPS, EACH_STEP, TrackingSettings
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

    @property
    def in_pieces(self) -> bool:
        """Whether ranks can share the work that the settings ask for."""
        linked = self.weighs_overlaps or self.settings.max_gap
        return not (self._rule or linked or self.settings.statistics or self.settings.draw_events)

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

    def _finder(self) -> Finder:
        series, sign = self.series, self.sign
        if self.settings.labels:
            labels = self.alongside(self.settings.labels)
            return Labelled(series, sign, labels, labels.name, self.settings.background_label)
        if not self.settings.method:
            own, wanted = self.bound, self.settings.threshold_field
            bound = _on_the_mesh_of(series, own) if own else self.alongside(wanted)
            return BeyondField(series, sign, bound, bound.name)
        amounts = (self.settings.persistence, self.settings.level, self.settings.crown_height)
        relative = self.settings.relative_threshold
        if relative and not all(0 <= amount <= 1 for amount in amounts):
            raise TopoHotspotsError(
                "The persistence, the level and the crown height are fractions of the field's "
                "range, so they must lie between 0 and 1. For values of the field, make the "
                "threshold absolute."
            )
        limits = (
            self.range_of_values if relative and self.settings.relative_to == ALL_STEPS else None
        )
        check_finite(np.array(limits or 0), series.name)
        return Segmented(series, sign, self.settings.method, amounts, relative, limits)

    @step
    def _found(self) -> Tracking:
        if self._rule:
            return follow(self._finder(), None, self.settings.max_gap)
        each_step = self.settings.relative_to == EACH_STEP
        by_rank = self.settings.percentile is not None
        if by_rank:
            threshold = Threshold(self.settings.percentile, False, each_step, self.sign, True)
        else:
            relative = self.settings.relative_threshold
            threshold = Threshold(
                self.settings.threshold, relative, relative and each_step, self.sign
            )
        return track(self.series, threshold, self.weighs_overlaps, self.settings.max_gap)

    @step
    def tracking(self) -> Tracking:
        if self.streamed:
            return self.streamed
        reach = self.settings.search_distance and self.series.frame.length(
            self.settings.search_distance, "search distance"
        )
        return self._found.linked(self.values_for(Linking, search_distance=reach or 0.0))

    @step
    def features_table(self) -> Table:
        tracking, names = self.tracking, self.settings.statistics or ()
        others = {name: self.alongside((name, None)) for name in names}
        return features_table(tracking) | statistics_table(tracking, others)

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

    def picture(self, name: str, step: int, seen: SeenStep | None = None) -> Picture:
        """``seen`` gives the map's rasters, where other ranks have a part in them."""
        if name == "levels":
            return level_chart(self.level_counts, [self.tracking.level], step)
        return self._artist.picture(name, step, self.highlighted, seen)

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
