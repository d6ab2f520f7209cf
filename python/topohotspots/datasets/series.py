"""A cube, or a run of data sets, as the `FieldSteps` that an analysis reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

import numpy as np

from ..core.events import Events
from ..core.events.places import Places
from ..core.geo.frame import Frame
from ..core.grids.amr import BoxLevels, Leaves
from ..core.grids.domain import Domain
from ..core.grids.meshes import MeshStamp, StepMeshes
from ..core.grids.series import Series
from ..core.parallel.communicator import SERIAL, Communicator
from ..core.support import Array, TopoHotspotsError, listing
from ..core.time import calendars
from ..io.events.choice import NONE, ColumnChoice
from ..io.inputs import LABELS, ArrayName, FieldReading, Wanted, mesh_changed
from ..io.places import Layout, to_places
from .amr import boxes_of, own_boxes
from .block_choice import field_names
from .blocks import blocks_of, is_amr, is_composite
from .distributed_field import DistributedField
from .events import VtkEvents, table_of
from .merging import as_one
from .metadata import TIME_START, TIME_STRETCH, read_metadata
from .places import holds_places, places_from_polydata

_CACHE_BYTES = 2**27


@dataclass(frozen=True, eq=False)
class VtkSteps:
    sample: Any
    """The cube, the single field, or any one of the steps."""
    times: Array
    load: Callable[[int], Any]
    comm: Communicator = SERIAL
    kind: type[Series] = Series
    reading: FieldReading = FieldReading()  # noqa: RUF009 - it is frozen.
    calendar: str | None = None
    """If the times are days since 1970 already: as in a `Frame`."""
    counted: bool = False
    """Whether the times merely number the steps."""
    chosen: str | None = None
    """The array to take if none is asked for."""
    cube_times: Array | None = None
    """In the place of a cube's own."""
    in_blocks: bool = False
    """Whether a single rank keeps AMR data, and blocks that join at a seam, as they are."""

    def read_as(self, reading: FieldReading) -> Any:
        units = reading.time_units or self.reading.time_units
        return replace(
            self, reading=replace(reading, from_netcdf=self.reading.from_netcdf, time_units=units)
        )

    def choosing(self, name: str | None) -> VtkSteps:
        if name:
            self.field(self.sample, (name, None))  # Fails if there is no such array.
        return replace(self, chosen=name) if name else self

    def field(self, data: Any, wanted: Wanted) -> DistributedField:
        wanted = wanted or (self.chosen and (self.chosen, None)) or None
        merges = self.comm.size == 1 and not self.in_blocks
        if merges and is_amr(data):
            data = as_one(data)
        field = DistributedField(data, wanted, self.comm, self.reading, quiet=True)
        return field.joined() if merges and is_composite(data) and not field.is_plain else field

    def names(self) -> list[str]:
        return [self.chosen] if self.chosen else field_names(self.sample, self.comm)

    def other_than(self, *taken: Wanted) -> Wanted:
        if not (roles := [wanted for wanted in taken if wanted]):
            return None
        skipped = (*LABELS, *(name for name, _ in roles))
        rest = [
            name for name in self.names() if name not in skipped and not name.endswith("_Order")
        ]
        if len(rest) > 1:
            raise TopoHotspotsError(
                f"Cannot tell which array to measure. Choose from: {listing(rest)}."
            )
        return (rest[0], None) if rest else roles[0]

    def is_cube(self, wanted: Wanted, z_axis: str | None = None) -> bool:
        return self.field(self.sample, wanted).is_cube(z_axis)

    def checked_times(self) -> Array:
        times = self.times if self.cube_times is None else self.cube_times
        if not np.isfinite(times).all() or (np.diff(times) <= 0).any():
            raise TopoHotspotsError(
                "The times must rise from each step to the next. Sort the steps."
            )
        return times

    def on_calendar(self, frame: Frame, times: Array, header: Any = None) -> tuple[Frame, Array]:
        """The times as days since 1970, if anything says what they count."""
        calendar, units = self.calendar, self.reading.time_units
        stated = str(read_metadata(header, "time_units")) if header and not self.counted else ""
        if calendar is None and (units or calendars.counts_dates(stated)):
            name = str(read_metadata(header, "time_calendar")) if header else ""
            days = calendars.to_days(times, units or stated, name)
            times, calendar = calendars.writable(days, times, calendars.model_calendar(name))
        return frame if calendar is None else replace(frame, dated=True, calendar=calendar), times

    def series(
        self, wanted: Wanted, z_axis: str | None = None, budget: float = _CACHE_BYTES
    ) -> Series:
        field = self.field(self.sample, wanted)
        field.choice.warn()
        if is_cube := field.is_cube(z_axis):
            series = field.cube_series(self.kind)
        else:
            read: Callable[[int], Array] = partial(self.values, field.name, field.stamp)
            times, domain = self.checked_times() if len(self.times) else np.zeros(1), field.domain()
            about, meshes = field.description(), None
            if isinstance(domain, Leaves):
                if finest := self._finest_of_all(domain):
                    domain, read = finest, partial(self._sampled, field.name, finest)
            elif self.reading.any_mesh and not (about["frame"].on_sphere or domain.space.wraps):
                load = partial(self._step, field.name, warned=field.choice.warning)
                meshes = StepMeshes(times, load, field.stamp, domain)
                read = meshes.values
            series = self.kind(times, domain, read, budget=budget, meshes=meshes, **about)
        if self.cube_times is not None:
            check_times(len(series.times), len(self.cube_times))
            series.times = self.checked_times()
        if len(self.times) or self.cube_times is not None or is_cube:
            # A cube's z is not the time of which its file's units speak.
            header = None if is_cube and self.cube_times is None else field.header
            series.clock = series.times
            series.frame, series.times = self.on_calendar(series.frame, series.times, header)
        return series

    def series_like(self, like: Series) -> Series:
        """To go with another field, whose sphere it shares."""
        return self.read_as(FieldReading(like.frame.on_sphere)).series(None)

    def _finest_of_all(self, first: Leaves) -> Leaves | None:
        """If the levels of AMR data move: the finest cells that any step has at each place."""
        boxes = [first.hierarchy.boxes]
        for step in range(len(self.times)):
            data = self.load(step)
            own = own_boxes(blocks_of(data))[1] if is_amr(data) else boxes_of(data)
            if own is None or not len(own):
                raise mesh_changed(self.times[step])
            boxes += [] if np.array_equal(own, boxes[0]) else [own]
        if len(boxes) == 1:
            return None
        return Leaves(BoxLevels(np.unique(np.concatenate(boxes), axis=0)), first.on_cells, False)

    def _sampled(self, array: ArrayName, finest: Leaves, step: int) -> Array:
        field = self._step(array, step)
        return cast(Leaves, field.domain()).sample(field.values(), finest)

    def _step(self, array: ArrayName, step: int, warned: str | None = None) -> DistributedField:
        """Warns if it leaves out other blocks than ``warned`` names."""
        data = self.load(step) if len(self.times) else self.sample
        field = self.field(data, (array.name, "cell" if array.on_cells else "point"))
        if warned not in (None, field.choice.warning):
            field.choice.warn()
        return field

    def values(self, array: ArrayName, mesh: MeshStamp, step: int) -> Array:
        field = self._step(array, step)
        if field.stamp != mesh:
            raise mesh_changed(self.times[step])
        return field.values()

    def as_places(self) -> Places | Events | None:
        """None for a field."""
        data = self.sample
        if not hasattr(data, "IsA"):
            raise TopoHotspotsError(
                f"Cannot read a {type(data).__name__}. Give a file, a data frame or a data set."
            )
        if data.IsA("vtkTable"):
            return to_places(table_of(data), ColumnChoice(), Layout())
        if holds_places(data):
            return places_from_polydata(data)
        still_points = data.IsA("vtkPointSet") and not len(self.times)
        if still_points and (data.GetMaxCellSize() <= 1 or data.GetNumberOfCells() == 1):
            return VtkEvents(data).read(ColumnChoice(category_column=NONE))
        return None


def display_metadata(domain: Domain, times: Array) -> dict[str, float]:
    """The shift and the factor on z at which a space-time cube stands on its map as a cube."""
    stretch = np.ptp(domain.bounds, axis=0).max() / (times[-1] - times[0] or 1.0)
    return {TIME_START: float(times[0]), TIME_STRETCH: float(stretch)}


def check_times(steps: int, times: int) -> None:
    if not steps or steps != times:
        raise TopoHotspotsError(
            f"There are {steps} steps and {times} times. Give one time for each."
        )
