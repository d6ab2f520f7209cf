"""Hotspots through time."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..analysis.inputs import TIME
from ..analysis.tracking import TrackingAnalysis, TrackStream
from ..core.errors import TopoHotspotsError
from ..core.series import step_at
from ..datasets.distributed_field import DistributedField
from ..datasets.metadata import read_metadata
from ..datasets.series import VtkSteps
from ..datasets.tracks import critical_vtk_table, graph_polydata, labelled_cube, labelled_step
from ..drawing.shapes import flush
from .framework.base import OutputInformation
from .framework.pictures import PictureFilter
from .framework.ports import InputPort, Output
from .framework.streaming import PENDING, StreamingFilter

_FIELD = "A space-time cube, or a 2D or 3D field with time steps."


def _graph_and_table(job: TrackingAnalysis) -> list[Any]:
    return [graph_polydata(job.tracking), critical_vtk_table(job.tracking)]


class ReebTracking(PictureFilter, StreamingFilter):
    """Follow hotspots through time: where they appear, move, merge, split and end."""

    analysis, label, keeps_input_visible = TrackingAnalysis, "Reeb Tracking", True
    paper = "Lukasczyk, Maciejewski, Garth and Hagen (2015), algorithm 1"
    inputs = (InputPort("Input", _FIELD, adapter=VtkSteps),)
    outputs = (
        Output(
            "Graph",
            "vtkPolyData",
            "A point for each hotspot at each step, and a line for each arc.",
        ),
        Output("Hotspots", None, "The input with HotspotId, which is -1 outside.", hidden=True),
        Output.table("Critical Nodes", "Births, merges, splits and deaths."),
        Output.picture("Map", "The flow map at the current time.", "HotspotMapView"),
        Output.picture("Timeline", "The graph over time and y.", "HotspotTimelineView"),
        Output.picture("Peaks", "The chart of each hotspot's peak.", "HotspotPeakView"),
    )
    labels_only = False
    """A stream then fills the Hotspots port alone, and ``streamed`` gives the rest on request."""
    _stream: tuple[object, TrackStream] | None = None

    def announce(self) -> OutputInformation | None:
        if self.is_streaming or (len(self.upstream().times) and self.job.z_axis != TIME):
            return None
        # A cube's layers become time steps, so that the pictures follow the clock.
        job = self.connected()
        return OutputInformation(job.series.times) if job.is_cube else None

    def produce(self, job: TrackingAnalysis, time: float | None) -> list[Any]:
        if self.is_streaming:
            labelled = self._stream_step(job, time)
            graph, *rest = [None] * 5 if self.labels_only else self.streamed()
        else:
            job.connect(streamed=None)
            step = 0 if time is None else step_at(job.times, time)
            labelled = job.cached(labelled_cube) if job.is_cube else labelled_step(job, step)
            graph, *rest = self._story(job, step)
        return [graph, labelled, *rest]

    def _story(self, job: TrackingAnalysis, step: int) -> list[Any]:
        """The graph, the table and the pictures, which only the first rank gets."""
        tracking, shared = job.tracking, job.pictures and self.comm.size > 1
        seen = tracking.seen(job.footprint, step) if shared else None
        if not self.comm.is_root:
            return [None] * 5
        if not job.pictures:
            return [*job.cached(_graph_and_table), None, None, None]
        *pair, peaks = (job.picture(name, step, seen) for name in job.picture_names)
        return [*job.cached(_graph_and_table), *self.packed([*flush(*pair), peaks])]

    def _stream_step(self, job: TrackingAnalysis, time: float | None) -> Any:
        data = self.upstream().piece()
        field = DistributedField(data, job.scalars, self.comm)
        if field.is_cube(job.z_axis):
            raise TopoHotspotsError("A cube holds all its steps at once. Set streaming to Off.")
        threshold, key = TrackStream.threshold_of(job), (job.checkpoint, field.name)
        if self._stream is None or self._stream[0] != key:
            self._stream = key, TrackStream(field, job.checkpoint)
        stream = self._stream[1]
        if read_metadata(field.header, PENDING, 0):
            return field.labelled(np.full(len(field.values()), -1, np.int32))
        time = self.step_time(data, field.header, time, len(stream.tracker))
        return field.labelled(stream.take(time, field, threshold))

    def streamed(self) -> list[Any]:
        """All outputs of a stream but the labelled field, without a look at the input."""
        if not (tracking := self._stream and self._stream[1].tracking()):
            return [None] * 5
        return self._story(self.job.connect(streamed=tracking), len(tracking.levels) - 1)
