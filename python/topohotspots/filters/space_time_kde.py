"""Events to a density field."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData

from ..core.density.estimate import DENSITY, Estimate
from ..core.density.kernels import SPATIAL, TEMPORAL
from ..core.density.ordered import Ordered
from ..core.density.plan import NORMALIZATIONS, PROBABILITY, Plan, Settings, plan_density
from ..core.density.survey import Scope, Survey
from ..core.errors import warn
from ..core.events import Events
from ..core.series import step_at
from .arrays import add_arrays, array_names, frame_facts, stamp
from .base import Promise
from .event_data import ReadsColumns, attributes_of, events_from_data
from .parameters import Choice, Flag, Integer, Numbers, Quantity, Time
from .ports import Input, Output, Upstream
from .series_data import TIME, display_facts

SERIES, CUBE, ALL_TIME = "Time Series", "Space-Time Cube", "All Time"
_TIMED = ("Mode", (SERIES, CUBE))
_CHOSEN = "Unset (0 in ParaView),"


class SpaceTimeKDE(ReadsColumns):
    """Estimate the density of events in space and time, as an exact sum of kernels on a grid."""

    label = "Space Time KDE"
    paper = "Lukasczyk, Maciejewski, Garth and Hagen (2015), equation 1"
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

    def _settings_of(self, kind: Any) -> Any:
        names = (field.name for field in fields(kind) if field.name != "all_time")
        return kind(**{name: getattr(self, name) for name in names}, all_time=self.mode == ALL_TIME)

    def plan(self, events: Events) -> Plan:
        scope = self._settings_of(Scope)
        survey = self.keep("survey", (events, repr(scope)), lambda: Survey(events, scope))
        return plan_density(survey, self._settings_of(Settings))

    def estimate(self, events: Events) -> Estimate:
        """Other settings on the same events reuse their order."""
        plan = self.plan(events)
        return Estimate(self.keep("order", events, lambda: Ordered(events)), plan)

    def events_in(self, data: Any) -> Events:
        return events_from_data(data, self.column_choice(), self.by_category)

    def column_names(self) -> list[str]:
        if not self.GetNumberOfInputConnections(0):
            return []
        return array_names(attributes_of(self.upstream().data()))

    def GetSummary(self) -> str:
        """The values in use."""
        if not self.GetNumberOfInputConnections(0):
            return ""
        return self.quietly(lambda: "\n".join(self._planned()[1].describe()), "")

    def _planned(self) -> tuple[Events, Plan]:
        upstream = self.upstream()

        def read() -> Events:
            times = upstream.times
            if len(times) > 1:
                warn("The input changes over time. Only the events of its first step are used.")
            return self.events_in(upstream.data(times[0] if len(times) else None))

        events = self.keep("events", (upstream.stamp, self.column_choice(), self.by_category), read)
        return events, self.keep("plan", (events, self.settings_key()), lambda: self.plan(events))

    def request(self, upstream: Upstream) -> None:
        upstream.request_all()
        upstream.request_time(upstream.times[0] if len(upstream.times) else None)

    def promise(self) -> Promise:
        _, plan = self._planned()
        times = plan.clock.times if plan.clock and self.mode == SERIES else None
        return Promise(times, _frame_image(plan, self.mode == CUBE))

    def produce(self, time: float | None) -> list[vtkImageData]:
        events, plan = self._planned()
        estimate = self.keep(
            "estimate", (events, self.settings_key()), lambda: self.estimate(events)
        )
        if self.mode == CUBE:
            return [density_image(estimate, None)]
        step = step_at(plan.clock.times, time) if plan.clock and time is not None else 0
        return [density_image(estimate, step)]


def _frame_image(plan: Plan, cube: bool) -> vtkImageData:
    domain, image = plan.domain, vtkImageData()
    depth, start, step = 1, 0.0, 1.0
    if cube and plan.clock:
        depth, start, step = len(plan.clock.times), plan.clock.times[0], plan.clock.step
    image.SetDimensions(len(plan.x), len(plan.y), depth)
    image.SetOrigin(*domain.origin[:2], start)
    image.SetSpacing(*domain.spacing[:2], step)
    return image


def density_image(estimate: Estimate, step: int | None) -> vtkImageData:
    """One slice, or for None the whole cube."""
    plan = estimate.plan
    if step is None:
        arrays = {name: cube.ravel() for name, cube in estimate.cube().items()}
    else:
        arrays = {name: estimate.field(step, name) for name in estimate.names}
    image = _frame_image(plan, step is None)
    add_arrays(image.GetPointData(), arrays)
    image.GetPointData().SetActiveScalars(DENSITY)
    facts: dict[str, str | float] = {
        **frame_facts(plan.frame),
        "DensityUnit": plan.unit,
        "SpatialBandwidth": plan.bandwidth,
        "Smoothing": plan.smoothing,
    }
    first, last = plan.span
    if plan.clock and step is not None:
        reach = np.array(TEMPORAL[plan.clock.kernel].breaks)[[0, -1]] * plan.clock.bandwidth
        first, last = plan.clock.times[step] + reach
    window = {"EventsFrom": float(first), "EventsUntil": float(last)}
    facts |= {name: time for name, time in window.items() if np.isfinite(time)}
    if clock := plan.clock:
        facts |= {"TemporalBandwidth": clock.bandwidth, "TimeStep": clock.step}
        if step is None:
            facts |= {"ZAxis": TIME, **display_facts(plan.domain, clock.times)}
        elif plan.frame.dated:
            facts["Date"] = plan.frame.say_time(clock.times[step])
    stamp(image, facts)
    return image
