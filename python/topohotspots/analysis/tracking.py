"""Hotspots through time."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from ..core.arrays import Array, run_starts
from ..core.communicator import Communicator
from ..core.domain import Domain
from ..core.errors import TopoHotspotsError, warn
from ..core.events import Events
from ..core.frame import Frame
from ..core.series import Series, highest_of
from ..core.tracking.tracker import Tracker
from ..core.tracking.tracking import Threshold, Tracking, track
from ..drawing.shapes import Picture
from ..drawing.tracking.pictures import PICTURES, TrackPictures
from ..drawing.tracking.story import Story
from ..io.checkpoints import TrackingCheckpoint
from .base import Input, step, value_step
from .inputs import SPACE, TIME, FieldSteps
from .pictures import DRAWN, Illustrated, MapArea, Table
from .places import NamesPlaces
from .settings import Choice, FieldArray, Flag, Integer, Number, Time
from .streaming import StreamSettings

ALL_STEPS, EACH_STEP = "All Steps", "Each Step"


class TrackingAnalysis(Illustrated, StreamSettings, NamesPlaces):
    picture_names, table_names = PICTURES, ("critical_nodes",)
    source = Input[FieldSteps]()
    streamed = Input[Tracking | None]()
    """The graph of a stream so far, in the place of a source."""

    counted_events = Input[Events | None]()
    """Those whose density the field is, for a report."""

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

    def run(self) -> Tracking:
        return self.tracking

    @step
    def is_cube(self) -> bool:
        return self.source.is_cube(self.scalars, self.z_axis)

    @step
    def series(self) -> Series:
        if not self.is_cube and not len(self.source.times):
            raise TopoHotspotsError(
                "The input has no time steps, so there is nothing to track. Give a time series, "
                "or if this is a 3D image whose z is time, set the z axis to Time."
            )
        return self.source.series(self.scalars, self.z_axis, self.cache_size * 2**20)

    @step
    def tracking(self) -> Tracking:
        if self.streamed:
            return self.streamed
        each_step = self.relative_threshold and self.relative_to == EACH_STEP
        return track(self.series, Threshold(self.threshold, self.relative_threshold, each_step))

    @property
    def frame(self) -> Frame:
        return self.tracking.series.frame

    @property
    def times(self) -> Array:
        return self.tracking.series.times

    @property
    def peak_step(self) -> int:
        return self._artist.story.peak_step

    @property
    def critical_nodes_table(self) -> Table:
        return self.with_places(self.tracking.critical_table())

    def _nearest(self, events: Events) -> tuple[Array, Array]:
        """Each event's step, and its vertex or -1."""
        assert events.time is not None
        series = self.tracking.series
        steps = np.searchsorted((series.times[1:] + series.times[:-1]) / 2, events.time)
        vertices = series.domain.nearest(np.column_stack([events.x, events.y, 0 * events.x]))
        return steps, vertices

    def hotspots_of(self, events: Events) -> Array:
        """The hotspot that each event lies in at its own step, or -1."""
        if events.time is None:
            raise TopoHotspotsError("Tracked hotspots need events with times. Set the time column.")
        series, ids = self.tracking.series, np.full(len(events), -1, np.int32)
        steps, vertices = self._nearest(events)
        slack = np.diff(series.times).max(initial=1)
        during = (events.time >= series.times[0] - slack / 2) & (
            events.time < series.times[-1] + slack
        )
        rows = np.flatnonzero((vertices >= 0) & during & np.isin(steps, self.tracking.graph.step))
        rows = rows[np.argsort(steps[rows], kind="stable")]
        for own in np.split(rows, run_starts(steps[rows])[1:]) if len(rows) else ():
            ids[own] = self.tracking.hotspot_ids(int(steps[own[0]]))[vertices[own]]
        return ids

    def largest_share(self, events: Events) -> float:
        """About what share of the events lies in one hotspot, judged at up to 60 steps."""
        shares = np.zeros(self.tracking.graph.hotspot_count + 1)
        steps, vertices = self._nearest(events)
        sampled = np.sort(steps)[((np.arange(60) + 0.5) * len(steps) / 60).astype(int)]
        for index, weight in zip(*np.unique(sampled, return_counts=True)):
            at = vertices[steps == index]
            ids = np.where(at < 0, -1, self.tracking.hotspot_ids(int(index))[at])
            shares += np.bincount(ids + 1, minlength=len(shares)) * weight / len(ids) / len(sampled)
        return float(shares[1:].max(initial=0))

    @value_step
    def map_area(self) -> MapArea:
        return self.tracking.series.domain, self.frame

    @step
    def _artist(self) -> TrackPictures:
        return TrackPictures(Story(self.tracking, self.zoom_start, self.zoom_end), self.base_map)

    def picture(self, name: str, step: int, seen: tuple[Array, Array] | None = None) -> Picture:
        """``seen`` gives the map's rasters, where other ranks have a part in them."""
        highlighted = self.highlighted(self.tracking.graph.hotspot_count)
        return self._artist.picture(name, step, highlighted, seen)


class StreamStep(Protocol):
    """One step of a field. Its ``layout`` differs for another mesh, or one cut another way."""

    comm: Communicator

    @property
    def layout(self) -> str: ...
    def domain(self) -> Domain: ...
    def values(self) -> Array: ...
    def description(self) -> dict[str, Any]: ...


class TrackStream:
    """A tracking that takes one step at a time."""

    def __init__(self, field: StreamStep, folder: str | None) -> None:
        self.tracker, self._layout = Tracker(field.domain()), field.layout
        self._checkpoint = TrackingCheckpoint(folder, field.comm) if folder else None
        if self._checkpoint:
            self._checkpoint.restore(self.tracker, self._layout)
        self._last: tuple[Array, dict[str, Any], Threshold] | None = None

    @staticmethod
    def threshold_of(job: TrackingAnalysis) -> Threshold:
        if job.relative_threshold and job.relative_to != EACH_STEP:
            warn(
                "A stream has no overall maximum, so the threshold is a fraction of each step's "
                "own. Make it absolute, or relative to Each Step."
            )
        return Threshold(job.threshold, job.relative_threshold, job.relative_threshold)

    def take(self, time: float, field: StreamStep, threshold: Threshold) -> Array:
        """Add a step, and return its ids."""
        tracker = self.tracker
        if field.layout != self._layout:
            domain = field.domain()
            if not np.allclose(domain.bounds, tracker.domain.bounds, rtol=1e-9, atol=0):
                raise mesh_changed(time)
            tracker.domain, tracker.labels, self._layout = domain, None, field.layout
            self._last = None
        values, level = field.values(), threshold.value
        if threshold.relative:
            level = threshold.of_step(highest_of(values[None], field.comm)[0])
        tracker.take(time, values, level)
        # A copy, as the simulation goes on with its own array before the map is drawn.
        self._last = values.copy(), field.description(), threshold
        if self._checkpoint:
            self._checkpoint.save(tracker, self._layout)
        return tracker.last_ids()

    def tracking(self) -> Tracking | None:
        """The graph so far. Its series can read the last step alone."""
        if self._last is None:
            return None
        (values, about, threshold), graph = self._last, self.tracker.graph()
        last_step = {len(graph.times) - 1: values}
        series = Series(graph.times, self.tracker.domain, last_step.__getitem__, **about)
        return Tracking(series, graph, self.tracker["levels"].copy(), threshold)


def mesh_changed(time: float) -> TopoHotspotsError:
    return TopoHotspotsError(
        f"The mesh at time {time:g} differs from the others, so overlap has no meaning. "
        "Resample all steps onto one grid."
    )
