"""The whole history of many places in one picture."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData

from ..core.support import Array
from ..datasets.metadata import PEAK_TIME, set_metadata
from ..datasets.series import VtkSteps
from ..drawing.gestures import Gesture
from ..drawing.to_vtk import to_image
from ..jobs.timeline.analysis.timeline import TimelineAnalysis
from ..jobs.timeline.pictures import comparison
from ..jobs.timeline.pictures.icicle import DRILL_ID, PLACE_ID
from ..jobs.timeline.pictures.matrix import pixels_of
from ..methods.timeline.hierarchy import ROOT
from ..methods.timeline.orders import METHODS
from .framework.base import OutputInformation
from .framework.pictures import PictureFilter, dated_tables
from .framework.ports import InputPort, Output

_SOURCE = "Places with series, events, or a field over time."
_SECOND = "A second variable at the same places, for the map and the detail."
_TRACKS = "A tracking's Hotspots, to draw on the matrix."


class ProjectedTimeline(PictureFilter):
    """Put places in a row that keeps neighbours together, and let time run down from it."""

    analysis, label, id_name = TimelineAnalysis, "Projected Timeline", PLACE_ID
    paper = "Franke et al. (2021), section 3"
    inputs = (
        InputPort("Input", _SOURCE, "source", VtkSteps, takes_tables=True),
        InputPort("Hotspots", _TRACKS, "hotspots", VtkSteps, optional=True),
        InputPort("Second", _SECOND, "second", VtkSteps, optional=True, takes_tables=True),
    )
    outputs = (
        Output.table("Places", "The places on show, in their order."),
        Output.table("Scores", "The quality of every order of the subtree."),
        Output.table("Trendsetters", "Places that lead their neighbours."),
        Output("Matrix", "vtkImageData", "The timeline's pixels.", hidden=True, within="Timeline"),
        Output.picture("Map", "The places at the current time.", "HotspotMapView"),
        Output.picture("Timeline", "All around the matrix.", "HotspotTimelineView"),
        Output.picture("Detail", "The nexus and the places around it."),
        Output.picture("Orders", "Every order beside the current one."),
        Output.picture("Selection", "The detail's places in every order."),
    )

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        """The icicle drills down and up, and a row of the comparison sets the order."""
        drill, order = (arrays.get(name, np.zeros(0)) for name in (DRILL_ID, comparison.ORDER_ID))
        if (drill >= 0).any():
            id_ = int(drill[drill >= 0].min()) - 1
            return {"Subtree": "" if id_ == ROOT else f"#{id_}", "Highlight": []}
        if (order >= 0).any():
            return {"Order": METHODS[int(order.max())], "LevelOrders": []}
        return super().on_selection(arrays, now)

    @classmethod
    def on_gesture(
        cls, gesture: Gesture, values: Array, now: Callable[[str], Any]
    ) -> dict[str, Any]:
        """A box selects places and a period. A mere click clears both."""
        if len(values) < 2:
            return {"Highlight": [], "ZoomStart": "", "ZoomEnd": ""}
        ends = np.minimum(np.sort(values, axis=0), (len(gesture.ids) - 1, len(gesture.times) - 1))
        (left, first), (right, last) = ends.astype(np.int64).tolist()
        period = {"ZoomStart": gesture.times[first], "ZoomEnd": gesture.times[last]}
        return {"Highlight": gesture.ids[left : right + 1], **period}

    def announce(self) -> OutputInformation:
        job, image = self.with_inputs(), vtkImageData()
        if job.settings.pictures:
            image.SetDimensions(*(pixels[-1] + 2 for pixels in pixels_of(job.arranged)), 1)
        return OutputInformation(job.times, image)

    def produce(self, job: TimelineAnalysis, time: float | None) -> list[Any]:
        job.run()
        tables, pictures = job.cached(dated_tables), self.picture_ports(time)
        set_metadata(tables[0], {PEAK_TIME: float(job.times[job.peak_step])})
        set_metadata(tables[1], {"Note": job.arranged.comparison.note})
        return [*tables, to_image(self.drawn[1]) if job.settings.pictures else None, *pictures]
