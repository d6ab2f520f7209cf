"""Hotspots through time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError, warn
from ..core.footprint import Footprint
from ..core.series import Series, step_at
from ..core.tracking.tracking import Threshold, Tracking, track
from ..drawing.shapes import flush
from ..drawing.tracking.pictures import PICTURES, TrackPictures
from ..drawing.tracking.story import Story
from .arrays import fact
from .base import Promise
from .draws import DRAWN, MAP_SETTINGS, Draws
from .graph_data import ALL_STEPS, EACH_STEP, critical_vtk_table, graph_polydata
from .parameters import Choice, FieldArray, Flag, Integer, Number, Time
from .ports import Input, Output
from .series_data import SPACE, TIME, is_cube
from .spread_field import SpreadField
from .streaming import PENDING, Streams
from .track_stream import TrackStream


class ReebTracking(Draws, Streams):
    """Follow hotspots through time: where they appear, move, merge, split and end."""

    label = "Reeb Tracking"
    paper = "Lukasczyk, Maciejewski, Garth and Hagen (2015), algorithm 1"
    keeps_input_visible = distributed = True
    labels_only = False
    """A stream then fills the Hotspots port alone, and ``streamed`` gives the rest on request."""
    inputs = (
        Input("Input", ("vtkDataSet",), "A space-time cube, or a 2D or 3D field with time steps."),
    )
    outputs = (
        Output(
            "Graph",
            "vtkPolyData",
            "A point for each hotspot at each step, and a line for each arc.",
        ),
        Output("Hotspots", None, "The input with HotspotId, which is -1 outside.", hidden=True),
        Output("Critical Nodes", "vtkTable", "Births, merges, splits and deaths.", hidden=True),
        Output("Map", "vtkPolyData", "The flow map at the current time.", "HotspotMapView"),
        Output("Timeline", "vtkPolyData", "The graph over time and y.", "HotspotTimelineView"),
        Output("Peaks", "vtkPolyData", "The chart of each hotspot's peak.", "HotspotPeakView"),
    )

    scalars = FieldArray("The field to track. Unset, the active scalars.")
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
    zoom_start = Time("The first date or time that the pictures show.", **DRAWN)
    zoom_end = Time("The last date or time that the pictures show.", **DRAWN)

    _stream: tuple[object, TrackStream] | None = None

    def series_of(self, field: SpreadField, times: Array, load: Callable[[int], Any]) -> Series:
        """``field`` is a cube, or one of the steps that ``load`` gives."""
        if is_cube(field.facts, self.z_axis):
            return field.cube_series()
        if not len(times):
            raise TopoHotspotsError(
                "The input has no time steps, so there is nothing to track. Give a time series, "
                "or if this is a 3D image whose z is time, set the z axis to Time."
            )
        return field.series(times, load, self.cache_size * 2**20)

    def track(self, series: Series) -> Tracking:
        each_step = self.relative_threshold and self.relative_to == EACH_STEP
        return track(series, Threshold(self.threshold, self.relative_threshold, each_step))

    def draw(self, tracking: Tracking) -> TrackPictures:
        story = Story(tracking, self.zoom_start, self.zoom_end)
        return TrackPictures(story, self.base_map(tracking.series.domain, story.frame))

    def _field(self, time: float | None = None) -> SpreadField:
        return SpreadField(self.upstream().own(time), self.scalars, self.comm)

    def promise(self) -> Promise | None:
        if self.streams or (len(self.upstream().times) and self.z_axis != TIME):
            return None
        # A cube's layers become time steps, so that the pictures follow the clock.
        field = self._field()
        return Promise(field.cube_steps()[0]) if is_cube(field.facts, self.z_axis) else None

    def produce(self, time: float | None) -> list[vtkDataObject | None]:
        if self.streams:
            return self._stream_step(time)
        upstream, field = self.upstream(), self._field()
        times = upstream.times
        key: object = upstream.stamp, self.settings_key("scalars", "z_axis", "cache_size")
        series = self.keep(
            "series", key, lambda: self.series_of(field, times, lambda at: upstream.own(times[at]))
        )
        key = key, self.settings_key("threshold", "relative_threshold", "relative_to")
        tracking = self.keep("tracking", key, lambda: self.track(series))
        step = 0 if time is None else step_at(series.times, time)
        if is_cube(field.facts, self.z_axis):
            ids = self.keep("ids", key, lambda: field.cube_ids(series, tracking.all_hotspot_ids()))
        else:
            ids, field = tracking.hotspot_ids(step), self._field(times[step])
        graph, *rest = self._report_on(tracking, step, key)
        return [graph, field.labelled(ids), *rest]

    def _report_on(self, tracking: Tracking, step: int, key: object) -> list[Any]:
        """The graph, the table and the pictures, which only the first rank gets."""
        seen, domain = None, tracking.series.domain
        if self.pictures and self.comm.size > 1:
            view = self.keep("footprint", id(domain), lambda: (Footprint(domain), domain))[0]
            seen = tracking.seen(view, step)
        if not self.comm.is_root:
            return [None] * 5
        graph, table = self.keep(
            "outputs", key, lambda: (graph_polydata(tracking), critical_vtk_table(tracking))
        )
        if not self.pictures:
            return [graph, table, None, None, None]
        key = key, self.settings_key("zoom_start", "zoom_end", *MAP_SETTINGS)
        drawn = self.keep("pictures", key, lambda: self.draw(tracking))
        highlighted = [
            id_ for id_ in self.highlight or () if 0 <= id_ < tracking.graph.hotspot_count
        ]
        *pair, peaks = (drawn.picture(name, step, highlighted, seen) for name in PICTURES)
        return [graph, table, *self.picture_ports([*flush(*pair), peaks], tracking.series.frame)]

    def _stream_step(self, time: float | None) -> list[Any]:
        data = self.upstream().own()
        field = SpreadField(data, self.scalars, self.comm)
        if is_cube(field.facts, self.z_axis):
            raise TopoHotspotsError("A cube holds all its steps at once. Set streaming to Off.")
        if self.relative_threshold and self.relative_to != EACH_STEP:
            warn(
                "A stream has no overall maximum, so the threshold is a fraction of each step's "
                "own. Make it absolute, or relative to Each Step."
            )
        threshold = Threshold(self.threshold, self.relative_threshold, self.relative_threshold)
        key = self.checkpoint, field.name
        if self._stream is None or self._stream[0] != key:
            self._stream = key, TrackStream(field, self.checkpoint)
        stream = self._stream[1]
        if fact(field.facts, PENDING, 0):
            ids = np.full(len(field.values()), -1, np.int32)
        else:
            time = self.step_time(data, field.facts, time, len(stream.tracker))
            ids = stream.take(time, field, threshold)
        graph, *rest = [None] * 5 if self.labels_only else self.streamed()
        return [graph, field.labelled(ids), *rest]

    def streamed(self) -> list[Any]:
        """All outputs of a stream but the labelled field, without a look at the input."""
        tracking = self._stream and self._stream[1].tracking()
        if not tracking:
            return [None] * 5
        return self._report_on(tracking, len(tracking.levels) - 1, object())
