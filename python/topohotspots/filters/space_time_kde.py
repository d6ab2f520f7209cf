"""Events to a density field."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkImageData

from ..core.geo.frame import Frame
from ..core.grids.series import step_at
from ..core.support import warn
from ..datasets.arrays import shallow_copy
from ..datasets.blocks import blocks_of
from ..datasets.events import VtkEvents
from ..datasets.metadata import set_metadata
from ..jobs.density.analysis.density import DensityAnalysis
from ..jobs.density.analysis.stream import DensityStream
from ..jobs.density.datasets import density_image, frame_image, particles_in, points_in
from ..jobs.density.settings import CUBE, SERIES
from ..methods.density.estimate import Estimate
from ..methods.density.plan import DensityRequest, plan_step
from ..methods.density.volume.estimate import VolumeEstimate
from .framework.base import OutputInformation
from .framework.ports import EVENTS, Output, Upstream
from .framework.streaming import PENDING, STEP_TIME, StreamingFilter


class SpaceTimeKDE(StreamingFilter):
    """Estimate the density of events in space and time, as an exact sum of kernels on a grid.

    With Dimensions at 3, it gives a volume for each time step, as for a simulation's particles.
    """

    analysis, label, summary_help = DensityAnalysis, "Space Time KDE", "The values in use."
    paper = "Lukasczyk, Maciejewski, Garth and Hagen (2015), equation 1"
    inputs = (EVENTS,)
    outputs = (
        Output(
            "Density",
            "vtkImageData",
            "The point array Density, and Density_NAME for each category on request. "
            "Field data holds the units and the values in use.",
        ),
    )
    _stream: DensityStream | None = None

    def with_inputs(self) -> Any:
        if self.is_streaming:
            return self.job
        upstream = self.upstream()
        if self.job.is_3d and len(upstream.times) > 1:
            version: object = upstream.version, "each step"
            self._feed("source", version, lambda: particles_in(upstream.steps(True)))
        else:
            first, *later = upstream.times.tolist() or [None]
            if later:
                warn(
                    "The input changes over time. Only the events of its first step are used. "
                    "To take each step's events as they come, set streaming to On. For a "
                    "volume of each step, set `dimensions` to 3."
                )
            if self.job.version("source") != (version := (upstream.version, self.job.is_3d)):
                events = VtkEvents(shallow_copy(upstream.piece(first)), self.comm, self.job.is_3d)
                self.job.connect(version, source=events)
        return self.job

    def GetSummary(self) -> str:
        """The values are known before Apply."""
        if not self.GetNumberOfInputConnections(0) or self.quietly(lambda: self.is_streaming, True):
            return ""
        if self.comm.size > 1:  # Only the first rank is asked.
            return super().GetSummary()
        return self.quietly(lambda: "\n".join(self.with_inputs().plan.describe()), "")

    def request(self, upstream: Upstream) -> None:
        upstream.request_all()
        if not self.quietly(lambda: self.is_streaming or self.job.is_3d, False):
            upstream.request_time(upstream.times[0] if len(upstream.times) else None)

    def announce(self) -> OutputInformation:
        job = self.with_inputs()
        if self.is_streaming:
            frame = self._stream.window.frame if self._stream else Frame("m", dated=True)
            want = job.values_for(DensityRequest)
            ranks = self.comm.size
            plan = job.volumes.stream_plan(frame, ranks) if job.is_3d else plan_step(frame, want, 0)
            return OutputInformation(image=frame_image(plan, False), inputs_times=True)
        self.notes = job.plan.describe()
        has_steps = len(job.times) if job.is_3d else job.settings.mode == SERIES
        times = job.times if has_steps else None
        return OutputInformation(times, frame_image(job.plan, job.settings.mode == CUBE))

    def produce(self, job: DensityAnalysis, time: float | None) -> list[vtkImageData]:
        if self.is_streaming:
            return [self._stream_step(job, time)]
        step = step_at(job.times, time) if len(job.times) and time is not None else 0
        is_cube = job.settings.mode == CUBE and not job.is_3d
        return [density_image(job.estimate, None if is_cube else step)]

    def _stream_step(self, job: DensityAnalysis, time: float | None) -> vtkImageData:
        data, comm = self.upstream().piece(), self.comm
        if job.is_3d:  # A volume needs no earlier step.
            job.connect(source=points_in(data, comm))
            now = self.step_time(data, data, time, 0)[0]
            return _step_image(job.volumes.of_stream(comm), now, False)
        if self._stream is None or self._stream.folder != job.settings.checkpoint:
            self._stream = DensityStream(job.settings.checkpoint, comm)
        job.connect(source=VtkEvents(data, comm) if comm.any(blocks_of(data)) else None)
        now, shift = self.step_time(data, data, time, 0)
        self._stream.window.move_first(shift)
        return _step_image(*self._stream.take(job, now))

    def last_steps(self) -> Iterator[vtkImageData]:
        """What a stream that has ended still owes, without a look at the input."""
        for settled in self._stream.rest(self.job) if self._stream else ():
            yield _step_image(*settled)


def _step_image(estimate: Estimate | VolumeEstimate, time: float, pending: bool) -> vtkImageData:
    image = density_image(estimate, 0)
    set_metadata(image, {STEP_TIME: time, PENDING: int(pending)})
    return image
