"""Events to a density field."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.events.events import Events
from ....core.events.wide import on_the_sphere, spans_globe, warn_if_wide
from ....core.geo.polygons import Polygons
from ....core.support.errors import TopoHotspotsError
from ....core.time.steps import natural_spacing
from ....io.events.choice import NONE, ColumnChoice
from ....io.regions import in_region, read_region
from ....methods.density.edges import factors_in_space, factors_in_time
from ....methods.density.estimate import Estimate
from ....methods.density.kernels import SPATIAL, TEMPORAL, ZHANG
from ....methods.density.ordered import Ordered, with_reach
from ....methods.density.plan import NORMALIZATIONS, PROBABILITY, Plan, Settings, plan_density
from ....methods.density.survey import Scope, Survey
from ...framework.settings import (
    Choice,
    File,
    Flag,
    Integer,
    Number,
    Numbers,
    Quantity,
    Texts,
    Time,
)
from ...framework.steps import step, value_step
from ...framework.streaming import OFF, ON, StreamSettings
from ...reading.analysis.columns import SHAPES, EventAnalysis

SERIES, CUBE, ALL_TIME = "Time Series", "Space-Time Cube", "All Time"
_TIMED = ("Mode", (SERIES, CUBE))
_CHOSEN = "Unset (0 in ParaView),"


class DensityAnalysis(EventAnalysis, StreamSettings):
    knows_the_globe = True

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
        (*SPATIAL, ZHANG),
        "The shape of an event in space. Epanechnikov is the product of one along each axis; "
        f"the others are round. {ZHANG} is Linear, with that thesis's finer default bandwidth.",
        aliases={"Product Epanechnikov": "Epanechnikov", "zhang": ZHANG},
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
    region = File(
        *SHAPES,
        "The polygons in which events could be recorded. The density is corrected at their edge, "
        "and is 0 outside. Events outside are left out.",
        group="Edges",
    )
    end_correction = Choice(
        None,
        (ON, OFF),
        "Correct the density near the first and the last event, where a part of the temporal "
        "kernel has no data. Unset, it is on if there is a region.",
        group="Edges",
        when=_TIMED,
    )

    def update(self, settings: Mapping[str, Any]) -> bool:
        pair = self.settings()["resolution"].stored(settings.get("resolution"))
        if isinstance(pair, tuple | list) and len(pair) == 2:
            settings = {**settings, "resolution": pair[0], "resolution_y": pair[1]}
        return super().update(settings)

    def run(self) -> Estimate:
        return self.estimate

    @property
    def all_time(self) -> bool:
        return bool(self.mode == ALL_TIME)

    @value_step
    def column_choice(self) -> ColumnChoice:
        """Categories take time to read, so they are left out unless a field needs them."""
        choice = self.values_for(ColumnChoice)
        needed = self.by_category or self.ratio_of
        return choice if needed else replace(choice, category_column=NONE)

    @step
    def events(self) -> Events:
        return self.source.read(self.column_choice)

    @step
    def _boundary(self) -> Polygons | None:
        if self.region and self.neighbors:
            raise TopoHotspotsError(
                "Edge correction needs one bandwidth for all events. Clear the neighbors, or "
                "the region."
            )
        return read_region(self.region, self.events.frame) if self.region else None

    @step
    def _adapted(self) -> Events:
        events, region = self.events, self._boundary
        events = events.take(in_region(region, events)) if region else events
        return with_reach(events, self.neighbors) if self.neighbors else events

    @step
    def _survey(self) -> Survey:
        return Survey(self._adapted, self.values_for(Scope))

    @value_step
    def on_sphere(self) -> bool:
        """Bounds and a region are drawn on the flat map, and so keep the density there."""
        if (projection := self._adapted.frame.projection) is None:
            return False
        places = [self._survey.sample(axis, 100_000) for axis in "xy"]
        if spans_globe(projection, *places) and not (self.bounds or self.region):
            return True
        warn_if_wide(projection, *places)
        return False

    @step
    def _ordered(self) -> Ordered:
        if not self.on_sphere:
            return Ordered(self._adapted)
        events = on_the_sphere(self._adapted)
        return Ordered(with_reach(events, self.neighbors) if self.neighbors else events)

    @step
    def plan(self) -> Plan:
        region = self._boundary
        box = tuple(region.bounds.T.ravel()) if region else None
        settings = self.values_for(Settings, bounds=self.bounds or box)
        return plan_density(self._survey, settings, self.on_sphere)

    @step
    def estimate(self) -> Estimate:
        plan, region, in_time = self.plan, self._boundary, None
        if plan.clock and (self.end_correction or (ON if region else OFF)) == ON:
            in_time = factors_in_time(plan.clock, *self._period())
        return Estimate(
            self._ordered, plan, (factors_in_space(plan, region) if region else None, in_time)
        )

    def _period(self) -> tuple[float, float]:
        """When events could be recorded. A time range only crops the result."""
        events, kept = self._adapted, self._survey.extent("time")
        assert events.time is not None
        every = events.comm.extent(events.time)
        spacing = natural_spacing(kept, self._survey.sample("time"), events.frame.dated)
        # A date stands for its whole step, half of which lies on either side of it.
        half = spacing.width / 2 if spacing.anchor is not None else 0.5 * kept.whole
        first, last = (kept if end is None else every for end in (self.start_time, self.end_time))
        return first.low - half, last.high + half


def event_span(plan: Plan, step: int | None) -> tuple[float, float]:
    """The times of the events that count at a step, or for None at any."""
    if plan.clock is None or step is None:
        return plan.span
    reach = np.array(TEMPORAL[plan.clock.kernel].breaks)[[0, -1]] * plan.clock.bandwidth
    first, last = plan.clock.times[step] + reach
    return float(first), float(last)
