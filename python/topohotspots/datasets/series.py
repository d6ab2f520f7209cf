"""A cube, or a run of data sets, as the `FieldSteps` that an analysis reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..analysis.inputs import ArrayName, Wanted
from ..analysis.tracking import mesh_changed
from ..core.arrays import Array
from ..core.communicator import SERIAL, Communicator
from ..core.domain import Domain
from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..core.series import Series
from ..core.timeline.places import Places
from ..io.events.choice import NONE, ColumnChoice
from ..io.places import Layout, to_places
from .arrays import add_arrays, bare_copy
from .distributed_field import DistributedField
from .events import VtkEvents, table_of
from .fields import VtkField
from .places import holds_places, places_from_polydata

TIME_START, TIME_STRETCH = "TimeStart", "TimeStretch"
_CACHE_BYTES = 2**27


@dataclass(frozen=True, eq=False)
class VtkSteps:
    sample: Any
    """The cube, the single field, or any one of the steps."""
    times: Array
    load: Callable[[int], Any]
    comm: Communicator = SERIAL
    kind: type[Series] = Series

    def is_cube(self, wanted: Wanted, z_axis: str | None = None) -> bool:
        return DistributedField(self.sample, wanted, self.comm).is_cube(z_axis)

    def series(
        self, wanted: Wanted, z_axis: str | None = None, budget: float = _CACHE_BYTES
    ) -> Series:
        field, times = DistributedField(self.sample, wanted, self.comm), self.times
        if field.is_cube(z_axis):
            return field.cube_series(self.kind)
        if not np.isfinite(times).all() or (np.diff(times) <= 0).any():
            raise TopoHotspotsError(
                "The times must rise from each step to the next. Sort the steps."
            )
        read = partial(self.values, field.name, field.layout)
        times = times if len(times) else np.zeros(1)
        return self.kind(times, field.domain(), read, budget=budget, **field.description())

    def values(self, array: ArrayName, layout: str, step: int) -> Array:
        data = self.load(step) if len(self.times) else self.sample
        wanted = array.name, "cell" if array.on_cells else "point"
        field = DistributedField(data, wanted, self.comm)
        if field.layout != layout:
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


def cube_layer(cube: VtkField, step: int, on_cells: bool) -> VtkField:
    """One step of a cube as a flat image, with its point or its cell arrays."""
    layer = bare_copy(cube.data)
    layer.SetExtent(*cube.data.GetExtent()[:4], 0, 0)
    layer.SetOrigin(*cube.data.GetOrigin()[:2], 0)
    layer.GetFieldData().DeepCopy(cube.data.GetFieldData())
    for name in ("ZAxis", TIME_START, TIME_STRETCH):
        layer.GetFieldData().RemoveArray(name)
    size = layer.GetNumberOfCells() if on_cells else layer.GetNumberOfPoints()
    arrays: Any = {name: cube.array(name, on_cells) for name in cube.names(on_cells)}
    rows = {name: values[step * size : (step + 1) * size] for name, values in arrays.items()}
    add_arrays(VtkField(layer).attributes(on_cells), rows)
    return VtkField(layer)
