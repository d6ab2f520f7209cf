"""Particles or events to a density in three dimensions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.events import Events
from ....core.events.depth import in_space
from ....core.geo.frame import Frame
from ....core.parallel.communicator import Communicator
from ....core.support import Array, TopoHotspotsError, counted, warn
from ....io.events.choice import NONE, ColumnChoice
from ....io.events.depth import mass_column
from ....io.inputs import EventSource
from ....methods.density.plan import INTENSITY, Clock, plan_clock
from ....methods.density.survey import Scope, Survey
from ....methods.density.volume.estimate import VolumeEstimate, around
from ....methods.density.volume.plan import VolumePlan, VolumeRequest, plan_volume
from ....methods.density.volume.survey import Cloud, cloud_of, typical
from ...framework.steps import Part, step, value_step
from ..settings import DensitySettings

if TYPE_CHECKING:
    from .density import DensityAnalysis

_LEAST_IN_A_SNAPSHOT, _SAMPLE = 10, 200_000


@dataclass(frozen=True, eq=False)
class Snapshots:
    """A point set for each time. As a source of events, it is the first that has any points."""

    times: Array
    load: Callable[[int], EventSource | None]
    """None for a step without points."""
    calendar: str | None = None
    """If the times are days since 1970: as in a `Frame`."""

    def _first(self) -> EventSource:
        if (first := next(filter(None, map(self.load, range(len(self.times)))), None)) is None:
            raise TopoHotspotsError("No step has any points. Check the input.")
        return first

    def read(self, choice: ColumnChoice) -> Events:
        events = self._first().read(choice)
        if self.calendar is None:
            return events
        return replace(events, frame=replace(events.frame, dated=True, calendar=self.calendar))

    def column_names(self) -> list[str]:
        return self._first().column_names()


def _snapshot(steps: Snapshots, choice: ColumnChoice, frame: Frame, step: int) -> list[Events]:
    if (source := steps.load(step)) is None:
        return []
    events = in_space(source.read(choice))
    return [events.on_map_of(frame) if frame.projection else events]


def _at_time(events: Events, times: Array, step: int) -> list[Events]:
    assert events.time is not None
    first, end = (np.searchsorted(events.time, times[step], side) for side in ("left", "right"))
    return [events.take(slice(first, end))]


def _near_time(events: Events, clock: Clock, step: int) -> list[Events]:
    return [around(events, clock, step)]


def _whole(events: Events, step: int) -> list[Events]:
    return [events]


def _every(particles: Callable[[int], list[Events]], count: int, step: int) -> Iterator[Events]:
    for index in counted("Estimating density", count):
        yield from particles(index)


class Volumes(Part[DensitySettings]):
    """Snapshots each get a density of their own. Events at all sorts of times are smoothed."""

    job: DensityAnalysis

    @property
    def is_series(self) -> bool:
        return isinstance(self.job.source, Snapshots)

    @property
    def has_times(self) -> bool:
        return self.is_series or self.job.events.time is not None

    def completed(self, choice: ColumnChoice) -> ColumnChoice:
        """Particles weigh their mass, and those of a snapshot all have its time."""
        weight = choice.weight_column or mass_column(self.job.source.column_names())
        time = NONE if self.is_series else choice.time_column
        return replace(choice, weight_column=weight, time_column=time)

    @value_step
    def _span(self) -> tuple[float, float]:
        ends = self.settings.grid_start, self.settings.grid_end
        if ends != (None, None) and not self.has_times:
            raise TopoHotspotsError(
                "The points have no times. Choose the time column, or leave the time range unset."
            )
        return self.job.events.frame.period(*ends)

    def _within_span(self, times: Array) -> Array:
        inside = (times >= self._span[0]) & (times <= self._span[1])
        if not self.job.events.comm.any(inside.any()):
            raise TopoHotspotsError("No point lies in the time range. Widen it, or leave it unset.")
        return inside

    @step
    def _in_order(self) -> Events:
        events = self.job.events
        assert events.time is not None
        return events.take(np.argsort(events.time, kind="stable"))

    @value_step
    def _holds_snapshots(self) -> bool:
        """Whether the rows of one table share a few times that are no dates."""
        events = self.job.events
        if events.time is None or events.frame.dated:
            return False
        some = events.comm.sample(events.time, _SAMPLE)
        return len(np.unique(some)) * _LEAST_IN_A_SNAPSHOT <= len(some)

    @value_step
    def smooths(self) -> bool:
        """Over time."""
        settings = self.settings
        if self.job.events.time is None or settings.all_time:
            return False
        asked = settings.temporal_bandwidth is not None or settings.time_step is not None
        return asked or not self._holds_snapshots

    @step
    def _clock(self) -> Clock | None:
        if not self.smooths:
            return None
        nowhere = np.zeros(len(events := self.job.events))  # Only the times are surveyed.
        survey = Survey(replace(events, x=nowhere, y=nowhere), self.job.values_for(Scope))
        if survey.missed:
            raise TopoHotspotsError(f"No event lies in the time range. {survey.missed}")
        return plan_clock(survey, self.job.values_for(VolumeRequest))

    @step
    def _parts(self) -> tuple[Array, Callable[[int], list[Events]]]:
        """The times of the snapshots, and their particles; or no times, and all particles."""
        events, source = self.job.events, self.job.source
        if isinstance(source, Snapshots):
            steps = np.flatnonzero(self._within_span(source.times))
            kept = Snapshots(source.times[steps], partial(_from, source.load, int(steps[0])))
            return kept.times, partial(_snapshot, kept, self.job.column_choice, events.frame)
        if events.time is not None and not (self.smooths or self.settings.all_time):
            times = np.unique(events.comm.joined(np.unique(events.time)))
            times = times[self._within_span(times)]
            return times, partial(_at_time, self._in_order, times)
        if np.isfinite(self._span).any() and events.time is not None:
            events = events.take(self._within_span(events.time))
        return np.zeros(0), partial(_whole, events)

    @step
    def _clouds(self) -> list[Cloud]:
        (times, particles), keep = self._parts, self.settings.keep_outliers
        steps = counted("Surveying the points", max(len(times), 1))
        if not (clouds := [cloud_of(part, keep) for step in steps for part in particles(step)]):
            raise TopoHotspotsError("No point lies in the time range. Widen it, or leave it unset.")
        return clouds

    @step
    def _cloud(self) -> Cloud:
        cloud = typical(self._clouds, self.settings.all_time)
        if (clock := self._clock) is None:
            return cloud
        share = min(clock.bandwidth / (len(clock.times) * clock.step), 1)
        return cloud._replace(effective_count=max(cloud.effective_count * share, 1))

    @step
    def plan(self) -> VolumePlan:
        clock, want = self._clock, self.job.values_for(VolumeRequest)
        times = clock.times if clock else np.zeros(0) if want.all_time else self._parts[0]
        events = self.job.events
        return plan_volume(self._cloud, events.frame, want, times, clock, events.comm.size)

    @step
    def estimate(self) -> VolumeEstimate:
        plan, (times, parts) = self.plan, self._parts
        particles: Callable[[int], Iterable[Events]] = parts
        if plan.clock:
            particles = partial(_near_time, self._in_order, plan.clock)
        elif len(times) and self.settings.all_time:
            particles = partial(_every, parts, len(times))
        return VolumeEstimate(particles, plan, self._cloud, self.job.events.comm)

    def automatic(self) -> dict[str, Any]:
        box = self.plan.box.T.ravel().tolist()
        grid = {"grid_bounds": box[:4], "z_bounds": box[4:], "resolution_z": len(self.plan.z)}
        return grid | {"weight_column": self.job.column_choice.weight_column}

    def stream_plan(self, frame: Frame, ranks: int) -> VolumePlan:
        want = self.job.values_for(VolumeRequest, normalization=INTENSITY)
        return plan_volume(None, frame, want, np.zeros(0), ranks=ranks)

    def of_stream(self, comm: Communicator) -> VolumeEstimate:
        """The particles that a stream has now, if any."""
        if self.settings.normalization != INTENSITY:
            warn("A stream has no total and no overall maximum, so its density is an intensity.")
        nothing = np.zeros(0)
        events = self.job.events if self.job.source else Events(nothing, nothing, z=nothing)
        plan = self.stream_plan(events.frame, comm.size)
        cloud = Cloud(plan.box, 0.0, 0.0, 1.0, events.categories, False)
        return VolumeEstimate(partial(_whole, events), plan, cloud, comm)


def _from(load: Callable[[int], EventSource | None], first: int, step: int) -> EventSource | None:
    return load(first + step)
