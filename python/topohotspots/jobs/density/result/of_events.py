"""Results of a field over time, for which events can stand in."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from ....core.geo.frame import Amount, Moment
from ....core.support import TopoHotspotsError
from ....io.events.choice import ColumnChoice
from ....io.files import PathLike
from ....io.inputs import EventTable
from ...framework.labels import LabelledResult
from ...framework.result import D
from ...reading.result.inputs import events_of, is_events
from ...reading.result.keywords import ColumnKeywords
from ...reading.settings import ColumnSettings, SeriesSettings
from ..analysis.density import DensityAnalysis
from ..datasets import density_steps
from .particles import are_particles, particles_of

R = TypeVar("R", bound="FieldResult[Any]")


class DensityKeywords(ColumnKeywords, total=False):
    spatial_bandwidth: Amount | None
    temporal_bandwidth: Amount | None
    spatial_kernel: str
    temporal_kernel: str
    neighbors: int | None
    resolution: int | tuple[int, ...]
    resolution_y: int | None
    cell_size: Amount | None
    grid_bounds: Sequence[float] | None
    keep_outliers: bool
    time_step: Amount | None
    grid_start: Moment | None
    grid_end: Moment | None
    normalization: str
    within: PathLike | None
    end_correction: str | None
    dimensions: int
    z_column: str | None
    resolution_z: int | None
    z_bounds: Sequence[float] | None


_FOR_FIELDS = "times", "events", "z_axis", *SeriesSettings.declared()


def changed_density(job: DensityAnalysis, settings: dict[str, Any]) -> DensityAnalysis:
    """With no new pass over the events."""
    unread = ("by_category", "ratio_of") if job.events.category is None else ()
    for name in settings.keys() & {
        "mode",
        "dimensions",
        "z_column",
        *ColumnSettings.declared(),
        *unread,
    }:
        if settings[name] != getattr(job.settings, name):
            raise TypeError(f"{name} changes how events are read. Give it to the function itself.")
    return job.with_settings(**settings)


def density_for(given: Any, arguments: Mapping[str, Any]) -> DensityAnalysis | None:
    """The density that a call asks for, if it was given events in the place of a field."""
    arguments = {**arguments, **arguments["shared"]}
    is_3d = DensityAnalysis.of(arguments).is_3d
    is_field = not (are_particles if is_3d else is_events)(given)
    for_fields = [name for name in _FOR_FIELDS if not (is_3d and name in ("periodic", "times"))]
    for name in DensityKeywords.__annotations__ if is_field else for_fields:
        if arguments.get(name) is not None and arguments[name] is not False:
            wanted, has = (
                ("events", "this is a field") if is_field else ("fields", "these are events")
            )
            raise TopoHotspotsError(f"`{name}` is for {wanted}, and {has}. Leave it out.")
    if is_field:
        return None
    if is_3d:
        source = particles_of(given, arguments.get("times"), copy=True)
        return DensityAnalysis.of(arguments, source=source)
    job = DensityAnalysis.of(arguments, source=events_of(given, copy=False))
    events = job.source.read(job.values_for(ColumnChoice))  # With categories, for the report.
    return job.connect(source=EventTable(copy.deepcopy(events)))


class FieldResult(LabelledResult[D]):
    @classmethod
    def of_density(cls: type[R], job: D, density: DensityAnalysis) -> R:
        events = None if density.is_3d else EventTable(density.events)  # Counts go by a map.
        return cls(job.connect(source=density_steps(density), counted_events=events), density)

    @property
    def _density(self) -> DensityAnalysis | None:
        return next((job for job in self._before if isinstance(job, DensityAnalysis)), None)

    def _changed(self, settings: dict[str, Any], **inputs: Any) -> Any:
        own = {*self._job.declared(), *self._job.settings_type.former()}
        of_density = (
            {name: settings.pop(name) for name in settings.keys() - own} if self._density else {}
        )
        if self._density and self._density.is_3d and "periodic" in settings:
            of_density["periodic"] = settings["periodic"]
        if not (self._density and of_density):
            return super()._changed(settings, **inputs)
        job = self._job.with_settings(**settings).connect(**inputs)
        return self.of_density(job, changed_density(self._density, of_density))
