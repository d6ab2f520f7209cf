"""Hotspots through time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.grids.series import step_at
from ..core.support import TopoHotspotsError
from ..datasets.events import VtkEvents
from ..datasets.metadata import ADVISED, read_metadata, set_metadata
from ..datasets.series import VtkSteps
from ..drawing.shapes import flush
from ..jobs.tracking.analysis.advice import advice
from ..jobs.tracking.analysis.chronicle import latest_events
from ..jobs.tracking.analysis.stream import Moment, TrackStream
from ..jobs.tracking.analysis.tracking import TrackingAnalysis
from ..jobs.tracking.datasets import (
    StepOfStream,
    graph_polydata,
    labelled_cube,
    labelled_step,
    time_table,
    vtk_table,
)
from ..jobs.tracking.in_space import event_glyphs, is_solid, step_surfaces
from .framework.base import OutputInformation
from .framework.ports import InputPort, Output
from .framework.series import FIELD, SeriesFilter
from .framework.streaming import PENDING, StreamingFilter

_EVENTS = "The events whose density the field is, for Draw Events."


def _graph_and_table(job: TrackingAnalysis) -> list[Any]:
    table = vtk_table("critical_nodes", job.tracking.critical_table(), job.frame)
    return [graph_polydata(job.tracking, None, job.highlighted if is_solid(job) else ()), table]


def _measures(job: TrackingAnalysis) -> list[Any]:
    return [time_table(job, "features"), time_table(job, "lifetimes")]


class ReebTracking(SeriesFilter, StreamingFilter):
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
    fills_ports = True
    """If not, a stream only takes each step."""
    stream: TrackStream | None = None
    taken: Any = None
    """The data that a stream took last. Its arrays are the simulation's, so use it at once."""
    _key: object = None
    _shares = True

    def announce(self) -> OutputInformation | None:
        return None if self.is_streaming else super().announce()

    def uses(self, port: InputPort) -> bool:
        return not port.optional or (self.job.settings.draw_events and not self.distributed)

    def shares_work(self) -> bool:
        if not self.is_streaming:
            self._key = None
            return not self.job.settings.draw_events and super().shares_work()
        settings = self.job.settings
        key = settings.checkpoint, settings.scalars, settings.minima, settings.reading
        if key != self._key:
            self._shares, self.stream = super().shares_work(), None
        self._key = key
        return self._shares

    def produce(self, job: TrackingAnalysis, time: float | None) -> list[Any]:
        if self.is_streaming:
            upstream = self.upstream()
            data = upstream.piece() if self.distributed else upstream.data()
            field = self._stream_step(data, time)
            if self.distributed and not self.fills_ports:
                return [None] * len(self.outputs)
            labelled = self._with_ids(
                field, self.stream.last if self.stream and self.taken is not None else None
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
        job.run()
        if job.settings.pictures and self.workers.size > 1:
            job.look_together(step)
        if not self.comm.is_root:
            return [None] * 7
        if not job.settings.pictures:
            return [*job.cached(_graph_and_table), None, None, None, *job.cached(_measures)]
        *pair, peaks = (job.picture(name, step) for name in job.picture_names)
        pictures = self.packed([*flush(*pair), peaks])
        return [*job.cached(_graph_and_table), *pictures, *job.cached(_measures)]

    def end_stream(self, steps: Iterable[Any]) -> None:
        """Take the steps that a lagging input owes. A restart makes them anew, so none is saved."""
        for data in steps:
            self._stream_step(data, None, save=False)

    def step_of(self, data: Any) -> StepOfStream:
        reading = self.upstream().reading(data)
        steps = VtkSteps(
            data, np.zeros(0), lambda _: data, self.workers, reading=reading, in_blocks=True
        )
        return StepOfStream(self.job.connect(source=steps), data)

    def _stream_step(self, data: Any, time: float | None, save: bool = True) -> StepOfStream:
        job, self.taken = self.job, None
        job.check_for_stream()
        field = (step := self.step_of(data)).field
        field.choice.warn()
        if field.is_cube(job.settings.z_axis):
            raise TopoHotspotsError("A cube holds all its steps at once. Set streaming to Off.")
        self.stream = stream = self.stream or TrackStream(step, job.settings.checkpoint)
        timed = data if self.distributed else self.GetInputDataObject(0, 0)
        time, shift = self.step_time(timed, field.header, time, stream.count)
        stream.move_first(shift)
        if not read_metadata(field.header, PENDING, 0):
            stream.take(time, step, job)
            self.taken = data
            if save:
                stream.save()
        return step

    def _with_ids(self, step: StepOfStream, moment: Moment | None) -> Any:
        if self.stream and moment:
            return step.field.labelled(self.stream.ids(moment))
        return step.field.labelled(np.full(len(step.values()), -1, np.int32))

    def streamed(self) -> list[Any]:
        """All outputs of a stream but the labelled field, without a look at the input."""
        if not (self.stream and self.stream.has_begun):
            return [None] * 7
        job = self.job.connect(streamed=self.stream.tracking())
        return self._story(job, self.stream.count - 1)

    def latest_events(self) -> list[dict[str, Any]]:
        """Of a stream, the critical nodes that its last step has shown. All ranks must ask."""
        events = latest_events(self.stream) if self.stream and self.taken is not None else {}
        rows = [dict(zip(events, row)) for row in zip(*(of.tolist() for of in events.values()))]
        with self.comm.request():
            return list(self.comm.all(rows)[0])
