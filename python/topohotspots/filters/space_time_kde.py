"""Events to a density field."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData

from ..core.communicator import SERIAL, Communicator
from ..core.density.estimate import Estimate
from ..core.density.kernels import SPATIAL, TEMPORAL
from ..core.density.ordered import Ordered, with_reach
from ..core.density.plan import NORMALIZATIONS, PROBABILITY, Plan, Settings, plan_density, plan_step
from ..core.density.survey import Scope, Survey
from ..core.density.window import Window
from ..core.errors import TopoHotspotsError, warn
from ..core.events import Events
from ..core.frame import Frame
from ..core.series import step_at
from ..io.checkpoints import load_window, save_window
from .arrays import stamp
from .base import Promise
from .blocks import blocks_of
from .density_data import density_image, event_span, frame_image
from .event_data import ReadsColumns, events_from_data
from .parameters import Choice, Flag, Integer, Number, Numbers, Quantity, Texts, Time
from .ports import Input, Output, Upstream
from .streaming import PENDING, STEP_TIME, Streams

SERIES, CUBE, ALL_TIME = "Time Series", "Space-Time Cube", "All Time"
_TIMED = ("Mode", (SERIES, CUBE))
_CHOSEN = "Unset (0 in ParaView),"


class SpaceTimeKDE(ReadsColumns, Streams):
    """Estimate the density of events in space and time, as an exact sum of kernels on a grid."""

    label = "Space Time KDE"
    paper = "Lukasczyk, Maciejewski, Garth and Hagen (2015), equation 1"
    distributed = True
    inputs = (Input("Input", ("vtkDataSet", "vtkTable"), "Events: any point set or table."),)
    outputs = (
        Output(
            "Density",
            "vtkImageData",
            "The point array Density, and Density_NAME for each category on request. "
            "Field data holds the units and the values in use.",
        ),
    )

    mode = Choice(
        SERIES,
        (SERIES, CUBE, ALL_TIME),
        "Time Series computes one slice for each time step on request. Space-Time Cube stacks all "
        "slices, with time as z. All Time is one map of all events, and needs no times.",
        aliases={"cube": CUBE, "series": SERIES},
    )
    spatial_bandwidth = Quantity(
        "How far an event reaches (for a Gaussian, its standard deviation), in metres for "
        f"latitude and longitude, else in the data's unit. {_CHOSEN} Silverman's rule picks it.",
        group="Smoothing",
    )
    temporal_bandwidth = Quantity(
        "How long before and after an event it counts (for a Gaussian, its standard deviation), "
        f"in days for dates. {_CHOSEN} Silverman's rule picks it.",
        group="Smoothing",
        when=_TIMED,
    )
    spatial_kernel = Choice(
        "Epanechnikov",
        tuple(SPATIAL),
        "The shape of an event in space. Epanechnikov is the product of one along each axis; "
        "the others are round.",
        aliases={"Product Epanechnikov": "Epanechnikov"},
        group="Smoothing",
    )
    temporal_kernel = Choice(
        "Triangular",
        tuple(TEMPORAL),
        "The shape of an event in time. Past Only never looks ahead, as a forecast needs.",
        aliases={"past": "Past Only"},
        group="Smoothing",
        when=_TIMED,
    )
    neighbors = Integer(
        None,
        "Widen each event's kernel to reach this many other events, where they are sparse. "
        f"{_CHOSEN} all have the same bandwidth.",
        minimum=1,
        group="Smoothing",
    )
    resolution = Integer(128, "Grid points along each side.", minimum=2, group="Grid")
    resolution_y = Integer(
        None,
        f"Grid points along y. {_CHOSEN} it is the same as along x.",
        minimum=2,
        group="Grid",
        advanced=True,
    )
    cell_size = Quantity(
        "The distance between grid points. If set, cells are square and the resolution follows.",
        group="Grid",
        advanced=True,
    )
    bounds = Numbers(
        4,
        f"x min, x max, y min, y max. {_CHOSEN} they are the events', padded by the bandwidth.",
        group="Grid",
        advanced=True,
    )
    keep_outliers = Flag(
        False,
        "Let a few events that lie far off in place or time set the default bounds, time range "
        "and bandwidths too.",
        group="Grid",
    )
    time_step = Quantity(
        f"Time between slices. {_CHOSEN} it is a day for dates that span two weeks or more.",
        group="Time",
        when=_TIMED,
    )
    start_time = Time("The first date or time. Unset, that of the first event.", group="Time")
    end_time = Time("The last date or time. Unset, that of the last event.", group="Time")
    normalization = Choice(
        PROBABILITY,
        NORMALIZATIONS,
        "Probability integrates to 1. Intensity is events per area and time. "
        "Unit Range is scaled so that the highest value of all is 1.",
        group="Output",
    )
    by_category = Flag(False, "Add one field a category; they sum to Density.", group="Output")
    ratio_of = Texts(
        "Add the field Ratio: the density of these categories over that of all events.",
        group="Output",
        advanced=True,
    )
    ratio_minimum = Number(
        5.0,
        "The ratio is NaN where the density is less than this many events give at their own place.",
        minimum=0,
        group="Output",
        advanced=True,
    )

    _window: tuple[str | None, Window] | None = None

    def _settings_of(self, kind: Any) -> Any:
        names = (field.name for field in fields(kind) if field.name != "all_time")
        return kind(**{name: getattr(self, name) for name in names}, all_time=self.mode == ALL_TIME)

    def _adaptive(self, events: Events) -> Events:
        key = events, self.neighbors
        return self.keep("reach", key, lambda: with_reach(*key)) if self.neighbors else events

    @property
    def needs_categories(self) -> bool:
        return bool(self.by_category or self.ratio_of)

    def plan(self, events: Events) -> Plan:
        scope, events = self._settings_of(Scope), self._adaptive(events)
        survey = self.keep("survey", (events, repr(scope)), lambda: Survey(events, scope))
        return plan_density(survey, self._settings_of(Settings))

    def estimate(self, events: Events) -> Estimate:
        """Other settings on the same events reuse their order."""
        plan, events = self.plan(events), self._adaptive(events)
        return Estimate(self.keep("order", events, lambda: Ordered(events)), plan)

    def events_in(self, data: Any, comm: Communicator = SERIAL) -> Events:
        return events_from_data(data, self.column_choice(), self.needs_categories, comm)

    def GetSummary(self) -> str:
        """The values in use."""
        if not self.GetNumberOfInputConnections(0) or self.quietly(lambda: self.streams, True):
            return ""
        if self.comm.size > 1:  # Only the first rank is asked.
            return "\n".join(self._kept["plan"][1].describe()) if "plan" in self._kept else ""
        return self.quietly(lambda: "\n".join(self._planned()[1].describe()), "")

    def _planned(self) -> tuple[Events, Plan]:
        upstream = self.upstream()

        def read() -> Events:
            times = upstream.times
            if len(times) > 1:
                warn(
                    "The input changes over time. Only the events of its first step are used. "
                    "To take each step's events as they come, set streaming to On."
                )
            return self.events_in(upstream.own(times[0] if len(times) else None), self.comm)

        events = self.keep(
            "events", (upstream.stamp, self.column_choice(), self.needs_categories), read
        )
        return events, self.keep("plan", (events, self.settings_key()), lambda: self.plan(events))

    def request(self, upstream: Upstream) -> None:
        upstream.request_all()
        if not self.quietly(lambda: self.streams, False):
            upstream.request_time(upstream.times[0] if len(upstream.times) else None)

    def promise(self) -> Promise:
        if self.streams:
            frame = self._window[1].frame if self._window else Frame("m", dated=True)
            plan = plan_step(frame, self._settings_of(Settings), 0)
            return Promise(image=frame_image(plan, False), inputs_times=True)
        _, plan = self._planned()
        times = plan.clock.times if plan.clock and self.mode == SERIES else None
        return Promise(times, frame_image(plan, self.mode == CUBE))

    def produce(self, time: float | None) -> list[vtkImageData]:
        if self.streams:
            return [self._stream_step(time)]
        events, plan = self._planned()
        estimate = self.keep(
            "estimate", (events, self.settings_key()), lambda: self.estimate(events)
        )
        if self.mode == CUBE:
            return [density_image(estimate, None)]
        step = step_at(plan.clock.times, time) if plan.clock and time is not None else 0
        return [density_image(estimate, step)]

    def _stream_step(self, time: float | None) -> vtkImageData:
        if self.mode == CUBE:
            raise TopoHotspotsError("A stream gives no cube. Use the Time Series mode.")
        data, comm, folder = self.upstream().own(), self.comm, self.checkpoint
        if self._window is None or self._window[0] != folder:
            self._window = folder, load_window(folder, comm) if folder else Window()
        window, now = self._window[1], self.step_time(data, data, time, 0)
        events = self.events_in(data, comm) if comm.any(blocks_of(data)) else None
        if events is not None and window.frame.projection not in (None, events.frame.projection):
            raise TopoHotspotsError(
                "Each step's degrees would get a map of their own. Send planar coordinates."
            )
        plan = plan_step(
            events.frame if events is not None else window.frame, self._settings_of(Settings), now
        )
        window.add(now, events)
        if plan.clock:
            at = float(plan.clock.times[0])
            recent = window.since(event_span(plan, 0)[0], comm)
        else:
            at, recent = now, window.latest(now, comm)
        pending = recent is None or at < window.start - 1e-9 * abs(at - now)
        if recent is None or pending:
            recent = window.latest(np.inf, comm)
        if folder:
            save_window(folder, window, comm)
        image = density_image(Estimate(Ordered(recent), plan), 0)
        stamp(image, {STEP_TIME: at, PENDING: int(pending)})
        return image
