"""What tracking at one level and at several share: the field over time."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar, cast

from ....core.events import Events
from ....core.grids.series import Series, SharedSteps
from ....core.support import Array, TopoHotspotsError
from ....io.events.choice import ColumnChoice
from ....io.inputs import EventSource, FieldSteps, Wanted
from ....methods.tracking.levels import LevelCounts, count_by_level
from ...framework.illustrated import Illustrated
from ...framework.steps import Input, step
from ...reading.analysis.fields import Alongside
from ..settings import TrackSettings

S = TypeVar("S", bound=TrackSettings, covariant=True)


class SeriesAnalysis(Illustrated[S]):
    """A job that follows the peaks of a field over time."""

    source = Input[FieldSteps]()
    counted_events = Input[EventSource | None]()
    """Those whose density the field is."""

    @property
    def sign(self) -> int:
        return -1 if self.settings.minima else 1

    @property
    def array(self) -> Wanted:
        return self.settings.scalars

    @step
    def steps(self) -> FieldSteps:
        return self.source.read_as(replace(self.settings.reading, any_mesh=True))

    @step
    def is_cube(self) -> bool:
        return self.source.is_cube(self.array, self.settings.z_axis)

    def _series_of(self, steps: FieldSteps, wanted: Wanted) -> Series:
        if not self.is_cube and not len(self.source.times):
            raise TopoHotspotsError(
                "The input has no time steps, so there is nothing to track. Give a time series, "
                "or if this is a 3D image whose z is time, set the z axis to Time."
            )
        return steps.series(wanted, self.settings.z_axis, self.settings.cache_size * 2**20)

    @step
    def series(self) -> Series:
        return self._series_of(self.steps, self.array)

    def alongside(self, wanted: Wanted) -> Alongside:
        """Another array of the source, on the same blocks as the field."""
        reading = replace(self.settings.reading, any_mesh=True, beside=(self.array,))
        other = self._series_of(self.source.read_as(reading), wanted)
        other.keep_up_with(self.series)
        if isinstance(other, SharedSteps):  # A rank needs it only at its own steps.
            other = replace(
                other, read=dict(enumerate(cast(Array, other.whole), other.first)).__getitem__
            )
        return Alongside(self.series, other)

    @step
    def level_counts(self) -> LevelCounts:
        return count_by_level(self.series, self.sign, self.settings.minimum_hotspot_size)

    @step
    def events(self) -> Events | None:
        """On the field's map."""
        source = self.counted_events
        return None if source is None else source.read(ColumnChoice()).on_map_of(self.frame)

    def contents(self) -> Iterable[Array | None]:
        return (block for _, block in self.series.blocks("Taking the checksum"))

    def automatic(self) -> dict[str, Any]:
        return {"scalars": self.series.name}
