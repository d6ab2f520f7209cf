"""A gridded field from a file or an array, as VTK data sets and as `FieldSteps`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid, vtkStructuredGrid

from ..core.geo.frame import Frame
from ..core.geo.projection import DEGREES
from ..core.grids.fills import without
from ..core.grids.series import BorrowedSeries, Series
from ..core.support import Array, TopoHotspotsError, listing
from ..drawing.to_vtk import data_array, point_set
from ..io.fields.gridded import Geometry, Gridded, as_floats
from ..io.inputs import Wanted, array_name
from .arrays import add_arrays, shallow_copy
from .blocks import bare_image
from .fields import ROW_ORDER, WEIGHTS, WHOLE_CELLS, VtkField
from .metadata import frame_metadata, set_metadata
from .series import VtkSteps


def _is_even(axis: Array) -> bool:
    """Single precision may have shaken it."""
    even = np.linspace(axis[0], axis[-1], len(axis))
    gap = np.ptp(axis) / max(len(axis) - 1, 1)
    return bool(
        np.abs(axis - even).max() <= min(2e-7 * np.abs(axis).max() + 1e-6 * gap, 0.01 * gap)
    )


def _structure(grid: Geometry) -> Any:
    axes = [np.sort(axis) for axis in grid.axes[::-1]]
    extent = np.ravel([(0, len(axis) - 1) for axis in axes])
    if grid.curved:
        data, columns = vtkStructuredGrid(), (*grid.curved, grid.axes[0][:, None, None])
        places = [grid.upright(np.broadcast_to(values, grid.shape)).ravel() for values in columns]
        data.SetPoints(point_set(np.column_stack(places)).GetPoints())
    elif all(map(_is_even, axes)):
        spacing = [np.ptp(axis) / max(len(axis) - 1, 1) or 1.0 for axis in axes]
        return bare_image(
            extent, np.array([a[0] for a in axes]), np.array(spacing), np.eye(3).ravel()
        )
    else:
        data = vtkRectilinearGrid()
        for name, axis in zip("XYZ", axes):
            getattr(data, f"Set{name}Coordinates")(data_array(axis, name))
    data.SetExtent(extent.tolist())
    return data


def bare_dataset(source: Gridded) -> Any:
    """The grid and what is known of it, without any field."""
    grid, data = source.geometry, _structure(source.geometry)
    frame = Frame(
        grid.length_unit, None, source.calendar is not None, calendar=source.calendar or ""
    )
    about: dict[str, Any] = frame_metadata(frame.in_degrees() if grid.degrees else frame)
    about |= {"Projection": str(DEGREES) if grid.degrees else grid.crs}
    about |= {ROW_ORDER: "" if grid.oriented else "Unknown", WHOLE_CELLS: [1] * grid.whole_cells}
    if grid.sizes is not None:
        about[WEIGHTS] = "CellSize"
        add_arrays(
            data.GetPointData(),
            {"CellSize": grid.upright(np.broadcast_to(grid.sizes, grid.shape)).ravel()},
        )
    set_metadata(data, about | {f"{name}_units": unit for name, unit in source.units.items()})
    return data


def _step(source: Gridded, bare: Any, names: list[str], step: int) -> Any:
    data = shallow_copy(bare)
    add_arrays(
        data.GetPointData(), {n: source.block(n, slice(step, step + 1))[0].copy() for n in names}
    )
    if len(names) == 1:
        data.GetPointData().SetActiveScalars(array_name(names[0]))
    set_metadata(data, {"TimeValue": source.times[step : step + 1]})
    return data


def _block(source: Gridded, name: str, fill: float | None, steps: slice) -> Array:
    block = source.block(name, steps)
    return block if fill is None else without(block, fill)


def _row(block: Any, step: int) -> Array:
    return block(slice(step, step + 1))[0]


@dataclass(frozen=True, eq=False)
class GriddedSteps(VtkSteps):
    """Its ``sample`` has no field, and its values need not each become a data set first."""

    source: Any = None

    @classmethod
    def of(cls, source: Gridded) -> GriddedSteps:
        bare = bare_dataset(source := source.holding(source.chosen) if source.chosen else source)
        load = partial(_step, source, bare, [source.chosen] if source.chosen else source.names)
        return cls(bare, source.times, load, calendar=source.calendar, source=source)

    def choosing(self, name: str | None) -> VtkSteps:
        if not name or name == self.source.chosen:
            return self
        return GriddedSteps.of(replace(self.source.holding(name), chosen=name)).read_as(
            self.reading
        )

    def holding(self, *names: str) -> GriddedSteps:
        """Its data sets have these fields."""
        return replace(self, load=partial(_step, self.source, self.sample, list(names)))

    def names(self) -> list[str]:
        return [self.source.chosen] if self.source.chosen else self.source.names

    def is_cube(self, wanted: Wanted, z_axis: str | None = None) -> bool:
        return False

    def as_places(self) -> None:
        return None

    def series(self, wanted: Wanted, z_axis: str | None = None, budget: float = 0) -> Series:
        source, name = self.source, wanted[0] if wanted else self.source.chosen
        if name is None and len(source.names) > 1:
            raise TopoHotspotsError(
                f"Cannot tell which field of {source.source} to use. "
                f"Choose from: {listing(source.names)}."
            )
        name = name or source.names[0]
        if (other := source.holding(name)) is not source:
            return GriddedSteps.of(other).read_as(self.reading).series((name, None))
        field = VtkField(self.sample, self.reading)
        block = partial(_block, source, name, self.reading.fill_value)
        frame, days = replace(field.frame(), dated=False), np.zeros(1)
        if len(self.times):
            frame, days = self.on_calendar(frame, self.checked_times())
        series = BorrowedSeries(days, field.domain(False), partial(_row, block), frame, name)
        series.read_block, series.cycle = block, source.cycle
        return series


@dataclass(frozen=True, eq=False)
class Beside:
    """An array that is laid out as another field's values, at one step or at each."""

    steps: VtkSteps
    array: Array

    def series_like(self, like: Series) -> Series:
        values, count = as_floats(self.array), len(like.domain)
        if values.size not in (count, count * len(like.times)):
            raise TopoHotspotsError(
                f"The threshold has the shape {values.shape}, which fits neither one step of "
                f"{like.name} nor all. Give a value for each of its {count:,} points."
            )
        if isinstance(self.steps, GriddedSteps):
            source = self.steps.source.holding(like.name)
            values = source.geometry.upright(source.arranged(values))
        rows = values.reshape(-1, count)
        return Series(
            like.times[: len(rows)], like.domain, rows.__getitem__, like.frame, "its threshold"
        )
