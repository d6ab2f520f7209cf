"""Hotspots through time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.series import Series, step_at
from ..core.tracking.tracker import Tracking, track
from ..drawing.shapes import flush
from ..drawing.tracking.pictures import PICTURES, TrackPictures
from ..drawing.tracking.story import Story
from .arrays import shallow_copy
from .base import Promise
from .draws import DRAWN, MAP_SETTINGS, Draws, picture_data
from .field_data import FieldName, find_field
from .graph_data import critical_vtk_table, graph_polydata, with_hotspot_ids
from .parameters import Choice, FieldArray, Flag, Integer, Number, Time
from .ports import Input, Output
from .series_data import SPACE, TIME, cube_series, is_cube, stepped_series


class ReebTracking(Draws):
    """Follow hotspots through time: where they appear, move, merge, split and end."""

    label = "Reeb Tracking"
    paper = "Lukasczyk, Maciejewski, Garth and Hagen (2015), algorithm 1"
    keeps_input_visible = True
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
    relative_threshold = Flag(
        True, "Read the threshold as a fraction of the highest value over all time."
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

    def series_of(
        self, data: Any, times: Array, load: Callable[[int], Any]
    ) -> tuple[Series, FieldName]:
        """``data`` is a cube, or one of the steps that ``load`` gives."""
        field = find_field(data, self.scalars)
        if is_cube(data, self.z_axis):
            return cube_series(data, field), field
        if not len(times):
            raise TopoHotspotsError(
                "The input has no time steps, so there is nothing to track. Give a time series, "
                "or if this is a 3D image whose z is time, set the z axis to Time."
            )
        return stepped_series(times, load, data, field, self.cache_size * 2**20), field

    def track(self, series: Series) -> Tracking:
        return track(series, self.threshold, self.relative_threshold)

    def draw(self, tracking: Tracking) -> TrackPictures:
        story = Story(tracking, self.zoom_start, self.zoom_end)
        return TrackPictures(story, self.base_map(tracking.series.domain, story.frame))

    def promise(self) -> Promise | None:
        upstream = self.upstream()
        if len(upstream.times) and self.z_axis != TIME:
            return None
        # A cube's layers become time steps, so that the pictures follow the clock.
        data = upstream.data()
        if not is_cube(data, self.z_axis):
            return None
        return Promise(cube_series(data, find_field(data, self.scalars)).times)

    def produce(self, time: float | None) -> list[vtkDataObject]:
        upstream = self.upstream()
        times = upstream.times
        data = shallow_copy(upstream.data())
        key: object = upstream.stamp, self.settings_key("scalars", "z_axis", "cache_size")
        series, field = self.keep(
            "series",
            key,
            lambda: self.series_of(data, times, lambda step: upstream.data(times[step])),
        )
        key = key, self.settings_key("threshold", "relative_threshold")
        tracking = self.keep("tracking", key, lambda: self.track(series))
        step = 0 if time is None else step_at(series.times, time)
        if is_cube(data, self.z_axis):
            ids = self.keep("ids", key, tracking.all_hotspot_ids)
        else:
            data, ids = shallow_copy(upstream.data(times[step])), tracking.hotspot_ids(step)
        graph, table = self.keep(
            "outputs", key, lambda: (graph_polydata(tracking), critical_vtk_table(tracking))
        )
        pictures = [vtkPolyData()] * 3
        if self.pictures:
            key = key, self.settings_key("zoom_start", "zoom_end", *MAP_SETTINGS)
            drawn = self.keep("pictures", key, lambda: self.draw(tracking))
            lit = [id_ for id_ in self.highlight or () if 0 <= id_ < tracking.graph.hotspot_count]
            *pair, peaks = (drawn.picture(name, step, lit) for name in PICTURES)
            pictures = [picture_data(picture, series.frame) for picture in (*flush(*pair), peaks)]
        return [graph, with_hotspot_ids(data, field, ids), table, *pictures]
