"""Hotspots through time."""

from __future__ import annotations

import numpy as np

from ....core.events.events import Events
from ....core.geo.frame import Frame
from ....core.geo.readout import Readout
from ....core.grids.series import Series
from ....core.support.arrays import Array
from ....core.support.errors import TopoHotspotsError
from ....drawing.shapes import Picture
from ....io.events.choice import ColumnChoice
from ....io.inputs import SPACE, TIME, Bound, EventSource, FieldSteps, Wanted
from ....methods.topology.segments import BY_CROWN, BY_LEVEL, METHODS
from ....methods.tracking.finders import BeyondField, Finder, Labelled, Segmented, Threshold
from ....methods.tracking.levels import LevelCounts, count_by_level
from ....methods.tracking.linking import Linking
from ....methods.tracking.tables import features_table, lifetimes_table, statistics_table
from ....methods.tracking.tracking import Seen, Tracking, check_finite, follow, track
from ...framework.illustrated import DRAWN, Contoured, Illustrated, MapArea, OnWorldMap, Table
from ...framework.places import NamesPlaces
from ...framework.settings import (
    Choice,
    FieldArray,
    FieldArrays,
    Flag,
    Integer,
    Number,
    Quantity,
    Time,
)
from ...framework.steps import Input, step, value_step
from ...framework.streaming import StreamSettings
from ...reading.analysis.fields import Alongside, SeriesSettings
from ..pictures.levels import level_chart
from ..pictures.pictures import PICTURES, TrackPictures
from ..pictures.story import Story

ALL_STEPS, EACH_STEP = "All Steps", "Each Step"


_SEGMENTS, _LINKS = "Without One Threshold", "Linking"


class SeriesAnalysis(SeriesSettings, Illustrated, OnWorldMap):
    """A job that follows the peaks of a field over time."""

    source = Input[FieldSteps]()
    counted_events = Input[EventSource | None]()
    """Those whose density the field is."""

    scalars = FieldArray(
        "The field to track. Unset, the active scalars. A vector gives its magnitude, and so do "
        "names that commas join."
    )
    minima = Flag(False, "Track lows: the places that are at or below the threshold.")
    z_axis = Choice(
        None,
        (TIME, SPACE),
        "Time reads a 3D image as a space-time cube. Unset, only a cube that says so is one.",
        advanced=True,
    )
    cache_size = Integer(
        512,
        "Megabytes of time steps to keep, so that a new threshold need not ask for them again.",
        minimum=0,
        advanced=True,
    )
    minimum_hotspot_size = Number(
        0.0,
        "Leave out what has less area (or volume) than this at a step; in m² for degrees.",
        minimum=0,
        group=_LINKS,
    )
    zoom_start = Time("The first date or time that the pictures show.", **DRAWN)
    zoom_end = Time("The last date or time that the pictures show.", **DRAWN)

    @property
    def sign(self) -> int:
        return -1 if self.minima else 1

    @property
    def array(self) -> Wanted:
        return self.scalars

    @step
    def steps(self) -> FieldSteps:
        return self.source.read_as(self.reading)

    @step
    def is_cube(self) -> bool:
        return self.source.is_cube(self.array, self.z_axis)

    def series_of(self, wanted: Wanted) -> Series:
        if not self.is_cube and not len(self.source.times):
            raise TopoHotspotsError(
                "The input has no time steps, so there is nothing to track. Give a time series, "
                "or if this is a 3D image whose z is time, set the z axis to Time."
            )
        return self.steps.series(wanted, self.z_axis, self.cache_size * 2**20)

    @step
    def series(self) -> Series:
        return self.series_of(self.array)

    @step
    def level_counts(self) -> LevelCounts:
        return count_by_level(self.series, self.sign, self.minimum_hotspot_size)

    @step
    def events(self) -> Events | None:
        """On the field's map."""
        source = self.counted_events
        return None if source is None else source.read(ColumnChoice()).on_map_of(self.frame)


class TrackingAnalysis(SeriesAnalysis, StreamSettings, NamesPlaces, Contoured):
    picture_names, table_names = PICTURES, ("critical_nodes", "features", "lifetimes")
    further_pictures, time_columns = ("levels",), ("time", "start", "end", "peak_time")
    streamed = Input[Tracking | None]()
    """The graph of a stream so far, in the place of a source."""
    bound = Input[Bound | None]()
    """A threshold field that is no array of the source."""

    threshold = Number(
        0.12, "The value from which a place counts as part of a hotspot.", slider=(0, 1)
    )
    relative_threshold = Flag(True, "Read the threshold as a fraction of the highest value.")
    relative_to = Choice(
        ALL_STEPS,
        (ALL_STEPS, EACH_STEP),
        "Whose highest value that is. A stream knows only each step's own.",
        advanced=True,
        when=("RelativeThreshold", (1,)),
    )
    percentile = Number(
        None,
        "In the place of the threshold: this percentile of all values, or of each step's own. "
        "Unset (0 in ParaView), the threshold counts.",
        minimum=0,
        maximum=100,
    )
    threshold_field = FieldArray(
        "In the place of the threshold: an array that gives one for each place, such as a "
        "climatology.",
        none="(none)",
        group=_SEGMENTS,
    )
    method = Choice(
        None,
        METHODS,
        "In the place of the threshold: cut each step as SFT Hotspot Segmentation does, and follow "
        "the segments. Crowns follows a weak peak beside a strong one.",
        group=_SEGMENTS,
    )
    persistence_threshold = Number(
        0.04,
        "With a method: peaks that rise less than this count as part of a neighbour. If the "
        "threshold is relative, it is a fraction of the field's range, as are the next two.",
        minimum=0,
        alias="persistence",
        group=_SEGMENTS,
        when=("Method", METHODS),
    )
    level = Number(
        0.5,
        "With a superlevel method: the value from which a place counts.",
        group=_SEGMENTS,
        when=("Method", BY_LEVEL),
    )
    crown_height = Number(
        0.2,
        "With a crowns method: how far below its peak a crown reaches.",
        minimum=0,
        group=_SEGMENTS,
        when=("Method", BY_CROWN),
    )
    labels = FieldArray(
        "In the place of the threshold: an array that numbers each step's segments, such as TTK's.",
        none="(none)",
        group=_SEGMENTS,
    )
    background_label = Integer(
        -1,
        "The label of what is no segment. Negative labels are none either.",
        group=_SEGMENTS,
        advanced=True,
    )
    minimum_lifetime = Integer(
        1, "Leave out the hotspots that last fewer steps than this.", minimum=1, group=_LINKS
    )
    minimum_overlap = Number(
        0.0,
        "Link two hotspots only if they share this fraction of the smaller one.",
        minimum=0,
        maximum=1,
        group=_LINKS,
    )
    max_gap = Integer(
        0,
        "For how many steps a hotspot may be missing, and then go on.",
        minimum=0,
        maximum=100,
        group=_LINKS,
    )
    search_distance = Quantity(
        "Link a hotspot that ends to the nearest that begins, if their centres are at most this "
        "far apart for each step. It is in metres for degrees. Unset (0 in ParaView), only "
        "overlap links.",
        group=_LINKS,
    )
    statistics = FieldArrays(
        "Other fields, whose mean, extremes and integral in each hotspot join the features.",
        group=_LINKS,
        advanced=True,
    )
    draw_events = Flag(
        False,
        "Draw the events that count at the map's time. They may identify people.",
        **DRAWN,
    )
    borderline = Number(
        0.0,
        "Darken the ground that is short of the threshold by at most this fraction of it.",
        minimum=0,
        maximum=1,
        slider=(0, 0.5),
        **DRAWN,
    )

    def run(self) -> Tracking:
        return self.tracking

    @value_step
    def array(self) -> Wanted:
        return self.scalars or self.source.other_than(self.labels, self.threshold_field)

    @value_step
    def weighs_overlaps(self) -> bool:
        return self.minimum_overlap > 0

    @property
    def in_pieces(self) -> bool:
        """Whether ranks can share the work that the settings ask for."""
        linked = self.weighs_overlaps or self.max_gap
        return not (self._rule or linked or self.statistics or self.draw_events)

    @value_step
    def _rule(self) -> str:
        """What takes the place of a threshold, if anything does."""
        given = {
            "threshold field": self.threshold_field or self.bound,
            "method": self.method,
            "labels": self.labels,
        }
        rules = [name for name, value in given.items() if value]
        if len(both := rules + ["percentile"] * (self.percentile is not None)) > 1:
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
        if self.labels:
            labels = Alongside(series, self.series_of(self.labels))
            return Labelled(series, sign, labels, labels.name, self.background_label)
        if not self.method:
            bound = Alongside(
                series,
                self.bound.series_like(series)
                if self.bound
                else self.series_of(self.threshold_field),
            )
            return BeyondField(series, sign, bound, bound.name)
        amounts, relative = (
            (self.persistence_threshold, self.level, self.crown_height),
            self.relative_threshold,
        )
        if relative and not all(0 <= amount <= 1 for amount in amounts):
            raise TopoHotspotsError(
                "The persistence, the level and the crown height are fractions of the field's "
                "range, so they must lie between 0 and 1. For values of the field, make the "
                "threshold absolute."
            )
        limits = self.range_of_values if relative and self.relative_to == ALL_STEPS else None
        check_finite(np.array(limits or 0), series.name)
        return Segmented(series, sign, self.method, amounts, relative, limits)

    @step
    def _found(self) -> Tracking:
        if self._rule:
            return follow(self._finder(), None, self.max_gap)
        each_step, by_rank = self.relative_to == EACH_STEP, self.percentile is not None
        if by_rank:
            threshold = Threshold(self.percentile, False, each_step, self.sign, True)
        else:
            relative = self.relative_threshold
            threshold = Threshold(self.threshold, relative, relative and each_step, self.sign)
        return track(self.series, threshold, self.weighs_overlaps, self.max_gap)

    @step
    def tracking(self) -> Tracking:
        if self.streamed:
            return self.streamed
        reach = self.search_distance and self.series.frame.length(
            self.search_distance, "search distance"
        )
        return self._found.linked(self.values_for(Linking, search_distance=reach or 0.0))

    @step
    def features_table(self) -> Table:
        series, names = self.tracking.series, self.statistics or ()
        others = {name: Alongside(series, self.series_of((name, None))) for name in names}
        return features_table(self.tracking) | statistics_table(self.tracking, others)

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
        return self.with_places(self.tracking.critical_table())

    @value_step
    def map_area(self) -> MapArea:
        return self.tracking.series.domain, self.frame

    @step
    def _artist(self) -> TrackPictures:
        story = Story(self.tracking, self.zoom_start, self.zoom_end)
        return TrackPictures(story, self.base_map, self._drawn_events(), self.borderline)

    def _drawn_events(self) -> Events | None:
        if not self.draw_events:
            return None
        if (events := self.events) is None or events.time is None:
            raise TopoHotspotsError(
                "There are no events with times to draw. Give them as the Events input (in "
                "ParaView: Change Input), or do not draw the events."
            )
        return events

    def picture(self, name: str, step: int, seen: Seen | None = None) -> Picture:
        """``seen`` gives the map's rasters, where other ranks have a part in them."""
        if name == "levels":
            return level_chart(self.level_counts, [self.tracking.level], step)
        highlighted = self.highlighted(self.tracking.graph.hotspot_count)
        return self._artist.picture(name, step, highlighted, seen)
