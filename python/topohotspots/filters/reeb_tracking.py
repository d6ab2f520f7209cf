"""Hotspots through time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..core.grids.series import step_at
from ..core.support import TopoHotspotsError
from ..datasets.blocks import blocks_of, is_amr, is_composite
from ..datasets.distributed_field import DistributedField
from ..datasets.events import VtkEvents
from ..datasets.fields import VtkField
from ..datasets.metadata import ADVISED, read_metadata, set_metadata
from ..datasets.series import VtkSteps
from ..drawing.shapes import flush
from ..io.inputs import TIME
from ..jobs.tracking.analysis.advice import advice
from ..jobs.tracking.analysis.stream import TrackStream
from ..jobs.tracking.analysis.tracking import TrackingAnalysis
from ..jobs.tracking.datasets import (
    critical_vtk_table,
    graph_polydata,
    labelled_cube,
    labelled_step,
    time_table,
)
from ..jobs.tracking.in_space import event_glyphs, is_solid, step_surfaces
from .framework.base import Filter, OutputInformation
from .framework.pictures import PictureFilter
from .framework.ports import InputPort, Output
from .framework.streaming import PENDING, StreamingFilter

T = TypeVar("T")
FIELD = "A space-time cube, or a 2D or 3D field with time steps."
_EVENTS = "The events whose density the field is, for Draw Events."


def _graph_and_table(job: TrackingAnalysis) -> list[Any]:
    return [graph_polydata(job.tracking), critical_vtk_table(job.tracking)]


def _measures(job: TrackingAnalysis) -> list[Any]:
    return [time_table(job, "features"), time_table(job, "lifetimes")]


def cube_times(owner: Filter) -> OutputInformation | None:
    """A cube's layers become time steps, so that the pictures follow the clock."""
    if len(owner.upstream().times) and owner.job.settings.z_axis != TIME:
        return None
    job = owner.with_inputs()
    return OutputInformation(job.series.on_clock) if job.is_cube else None


class ReebTracking(PictureFilter, StreamingFilter):
    """Follow hotspots through time: where they appear, move, merge, split and end."""

    analysis, label, keeps_input_visible = TrackingAnalysis, "Reeb Tracking", True
    paper = "Lukasczyk, Maciejewski, Garth and Hagen (2015), algorithm 1"
    inputs = (
        InputPort("Input", FIELD, adapter=VtkSteps),
        InputPort("Events", _EVENTS, "counted_events", VtkEvents, True, True),
    )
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
        Output.table("Features", "Each hotspot at each step: its size, centre, peak and motion."),
        Output.table("Lifetimes", "Each hotspot's whole life."),
        Output("Surfaces", "vtkPolyData", "In 3D, a surface around each hotspot.", hidden=True),
        Output("Glyphs", "vtkPolyData", "In 3D, births, merges, splits and deaths.", hidden=True),
    )
    labels_only = False
    """A stream then fills the Hotspots port alone, and ``streamed`` gives the rest on request."""
    _stream: tuple[object, TrackStream] | None = None

    def announce(self) -> OutputInformation | None:
        return None if self.is_streaming else cube_times(self)

    def uses(self, port: InputPort) -> bool:
        return not port.optional or (self.job.settings.draw_events and not self.distributed)

    def together(self, work: Callable[[], T]) -> T:
        """Ranks share a plain threshold on a plain grid. Anything else is gathered."""
        self.distributed = self.is_streaming or not self.job.settings.draw_events
        if self.comm.size > 1 or is_composite(self.GetInputDataObject(0, 0)):
            self.distributed = True
            self.distributed = super().together(self._works_in_pieces)
        return super().together(work)

    def _works_in_pieces(self) -> bool:
        if is_amr(self.GetInputDataObject(0, 0)):
            return False
        if self.is_streaming:
            return True
        upstream, job = self.upstream(), self.job
        reading = replace(
            job.settings.reading,
            from_netcdf=upstream.reading(piece := upstream.piece()).from_netcdf,
        )
        plain = all(VtkField(block, reading).is_plain for block in blocks_of(piece))
        return not self.comm.any(not (plain and job.in_pieces))

    def produce(self, job: TrackingAnalysis, time: float | None) -> list[Any]:
        if self.is_streaming:
            upstream = self.upstream()
            labelled = self._stream_step(
                upstream.piece() if self.distributed else upstream.data(), time
            )
            graph, *rest = [None] * 7 if self.labels_only else self.streamed()
        else:
            job.connect(streamed=None)
            step = 0 if time is None else step_at(job.clock, time)
            graph, *rest = self._story(job, step)
            self._advise(graph)
            # Last, so that the input is at this step when its blocks get their labels.
            labelled = job.cached(labelled_cube) if job.is_cube else labelled_step(job, step)
        return [graph, labelled, *rest, *self._in_space(labelled)]

    def _advise(self, graph: Any) -> None:
        """The GUI takes the advice at the first Apply."""
        if self.job.settings.pictures and self.comm.size == 1:
            set_metadata(graph, {ADVISED[n]: value for n, value in self.job.cached(advice).items()})

    def _in_space(self, labelled: Any) -> list[Any]:
        """Each rank makes the surfaces of its own piece."""
        job = self.job
        if self.labels_only or not job.settings.pictures:
            return [None, None]
        if (self.is_streaming and not job.streamed) or not is_solid(job):
            return [None, None]
        return [
            step_surfaces(job, labelled),
            job.cached(event_glyphs) if self.comm.is_root else None,
        ]

    def _story(self, job: TrackingAnalysis, step: int) -> list[Any]:
        """The graph, the table and the pictures, which only the first rank gets."""
        tracking = job.tracking
        shared = job.settings.pictures and self.comm.size > 1 and self.distributed
        seen = tracking.seen(job.footprint, step) if shared else None
        if not self.comm.is_root:
            return [None] * 7
        if not job.settings.pictures:
            return [*job.cached(_graph_and_table), None, None, None, *job.cached(_measures)]
        *pair, peaks = (job.picture(name, step, seen) for name in job.picture_names)
        pictures = self.packed([*flush(*pair), peaks])
        return [*job.cached(_graph_and_table), *pictures, *job.cached(_measures)]

    def end_stream(self, steps: Iterable[Any]) -> None:
        """Take the steps that a lagging input owes. A restart makes them anew, so none is saved."""
        for data in steps:
            self._stream_step(data, None, save=False)

    def _stream_step(self, data: Any, time: float | None, save: bool = True) -> Any:
        job = self.job
        field = DistributedField(data, job.settings.scalars, self.workers, job.settings.reading)
        if field.is_cube(job.settings.z_axis):
            raise TopoHotspotsError("A cube holds all its steps at once. Set streaming to Off.")
        threshold = TrackStream.threshold_of(job)
        key = (job.settings.checkpoint, field.name, job.settings.minima, job.settings.reading)
        if self._stream is None or self._stream[0] != key:
            self._stream = key, TrackStream(field, job.settings.checkpoint)
        stream = self._stream[1]
        time, shift = self.step_time(
            data if self.distributed else self.GetInputDataObject(0, 0),
            field.header,
            time,
            len(stream.tracker),
        )
        stream.tracker.move_first(shift)
        if read_metadata(field.header, PENDING, 0):
            return field.labelled(np.full(len(field.values()), -1, np.int32))
        ids = stream.take(time, field, threshold, job.settings.minimum_hotspot_size)
        if save:
            stream.save()
        return field.labelled(ids)

    def streamed(self) -> list[Any]:
        """All outputs of a stream but the labelled field, without a look at the input."""
        if not (tracking := self._stream and self._stream[1].tracking()):
            return [None] * 7
        return self._story(self.job.connect(streamed=tracking), len(tracking.levels) - 1)
