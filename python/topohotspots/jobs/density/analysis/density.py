"""Events to a density field."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.events import Events
from ....core.events.depth import flattened, in_space
from ....core.events.wide import on_the_sphere, spans_globe, warn_if_wide
from ....core.geo.polygons import Polygons
from ....core.support import Array, TopoHotspotsError
from ....core.time.steps import natural_spacing
from ....io.events.choice import NONE, ColumnChoice
from ....io.inputs import EventSource
from ....io.regions import in_region, read_region
from ....methods.density.edges import factors_in_space, factors_in_time
from ....methods.density.estimate import Estimate
from ....methods.density.kernels import TEMPORAL
from ....methods.density.ordered import Ordered, with_reach
from ....methods.density.plan import DensityPlan, DensityRequest, plan_density
from ....methods.density.survey import Scope, Survey
from ....methods.density.volume.estimate import VolumeEstimate
from ...framework.settings import OFF, ON
from ...framework.steps import Analysis, Input, part, step, value_step
from ..settings import DensitySettings
from .volume import Volumes


class DensityAnalysis(Analysis[DensitySettings]):
    source = Input[EventSource]()
    volumes = part(Volumes)

    def update(self, settings: Mapping[str, Any]) -> bool:
        """The resolution may be given for each axis, and the bounds with those of z."""
        stored = self.declared()["resolution"].stored
        counts, box = (stored(settings.get(name)) for name in ("resolution", "grid_bounds"))
        if isinstance(counts, tuple | list) and len(counts) in (2, 3):
            names = "resolution", "resolution_y", "resolution_z"
            settings = {**settings, **dict(zip(names, counts))}
        if isinstance(box, tuple | list) and len(box) == 6:
            settings = {**settings, "grid_bounds": box[:4], "z_bounds": box[4:]}
        return super().update(settings)

    def run(self) -> Estimate | VolumeEstimate:
        return self.estimate

    @property
    def is_3d(self) -> bool:
        return self.settings.dimensions == 3

    @property
    def times(self) -> Array:
        if self.is_3d:
            return self.volumes.plan.times
        return self.plan.clock.times if self.plan.clock else np.zeros(0)

    @value_step
    def column_choice(self) -> ColumnChoice:
        """Categories take time to read, so they are left out unless a field needs them."""
        choice = self.values_for(ColumnChoice)
        choice = self.volumes.completed(choice) if self.is_3d else choice
        needed = self.settings.by_category or self.settings.ratio_of
        return choice if needed else replace(choice, category_column=NONE)

    @step
    def events(self) -> Events:
        return (in_space if self.is_3d else flattened)(self.source.read(self.column_choice))

    @step
    def _boundary(self) -> Polygons | None:
        if self.settings.within and self.settings.neighbors:
            raise TopoHotspotsError(
                "Edge correction needs one bandwidth for all events. Clear the neighbors, or "
                "the region."
            )
        return (
            read_region(self.settings.within, self.events.frame) if self.settings.within else None
        )

    @step
    def _adapted(self) -> Events:
        events, region = self.events, self._boundary
        events = events.take(in_region(region, events)) if region else events
        return with_reach(events, self.settings.neighbors) if self.settings.neighbors else events

    @step
    def _survey(self) -> Survey:
        return Survey(self._adapted, self.values_for(Scope))

    @value_step
    def on_sphere(self) -> bool:
        """Bounds and a region are drawn on the flat map, and so keep the density there."""
        if (projection := self._adapted.frame.projection) is None:
            return False
        places = [self._survey.sample(axis, 100_000) for axis in "xy"]
        if spans_globe(projection, *places) and not (
            self.settings.grid_bounds or self.settings.within
        ):
            return True
        warn_if_wide(projection, *places)
        return False

    @step
    def _ordered(self) -> Ordered:
        if not self.on_sphere:
            return Ordered(self._adapted)
        events = on_the_sphere(self._adapted)
        return Ordered(
            with_reach(events, self.settings.neighbors) if self.settings.neighbors else events
        )

    @step
    def plan(self) -> DensityPlan:
        if self.is_3d:
            return self.volumes.plan
        region = self._boundary
        box = tuple(region.bounds.T.ravel()) if region else None
        settings = self.values_for(DensityRequest, bounds=self.settings.grid_bounds or box)
        return plan_density(self._survey, settings, self.on_sphere)

    @step
    def estimate(self) -> Estimate | VolumeEstimate:
        if self.is_3d:
            return self.volumes.estimate
        plan, region, in_time = self.plan, self._boundary, None
        if plan.clock and (self.settings.end_correction or (ON if region else OFF)) == ON:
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
        first, last = (
            kept if end is None else every
            for end in (self.settings.grid_start, self.settings.grid_end)
        )
        return first.low - half, last.high + half

    def automatic(self) -> dict[str, Any]:
        plan = self.plan
        values: dict[str, Any] = {"spatial_bandwidth": plan.bandwidth, "resolution_y": len(plan.y)}
        box = [float(axis[end]) for axis in (plan.x, plan.y) for end in (0, -1)]
        values |= self.volumes.automatic() if self.is_3d else {"grid_bounds": box}
        if (clock := plan.clock) is None:
            return values
        first, last = map(plan.frame.written, clock.times[[0, -1]])
        values |= {"temporal_bandwidth": clock.bandwidth, "time_step": clock.step}
        return values | {"grid_start": first, "grid_end": last}

    def recorded(self) -> dict[str, Any]:
        """In the data's own units, whatever was given."""
        grid = {"resolution": len(self.plan.x), "density_unit": self.plan.unit}
        return self.values() | self.automatic() | grid

    def options(self) -> dict[str, Any]:
        """A command decides the mode and the fields, and may have a resolution of its own."""
        options = {n: v for n, v in super().options().items() if n not in ("mode", "by_category")}
        options["resolution"] = self.settings.resolution
        return options | ({"correct_edges": True} if self.settings.within else {})

    def contents(self) -> Iterable[Array | None]:
        events = self.events
        return events.x, events.y, events.time, events.weight, *[events.z] * self.is_3d


def event_span(plan: DensityPlan, step: int | None) -> tuple[float, float]:
    """The times of the events that count at a step, or for None at any."""
    if plan.clock is None or step is None:
        return plan.span
    reach = np.array(TEMPORAL[plan.clock.kernel].breaks)[[0, -1]] * plan.clock.bandwidth
    first, last = plan.clock.times[step] + reach
    return float(first), float(last)
