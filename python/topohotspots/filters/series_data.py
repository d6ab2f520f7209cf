"""A cube, or a run of data sets, as a series of fields."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.domain import Domain, Image
from ..core.errors import TopoHotspotsError
from .arrays import add_arrays, fact, frame_of, from_array
from .field_data import FieldName, image_domain, numeric_names

TIME, SPACE = "Time", "Space"
TIME_START, TIME_STRETCH = "TimeStart", "TimeStretch"


def display_facts(domain: Domain, times: Array) -> dict[str, float]:
    """The shift and the factor on z at which a space-time cube stands on its map as a cube."""
    stretch = np.ptp(domain.bounds, axis=0).max() / (times[-1] - times[0] or 1.0)
    return {TIME_START: float(times[0]), TIME_STRETCH: float(stretch)}


def is_cube(data: Any, z_axis: str | None) -> bool:
    """Whether z is time: the user's word counts first, then the data's."""
    return z_axis == TIME or (z_axis is None and fact(data, "ZAxis") == TIME)


def cube_steps(image: Any, field: FieldName) -> tuple[Array, Image]:
    """A cube's times, and the grid of one step."""
    whole = None if image is None else image_domain(image, field.on_cells)
    if whole is None or not np.allclose(whole.direction[2], [0, 0, 1]) or whole.spacing[2] <= 0:
        raise TopoHotspotsError(
            "A space-time cube must be an image whose z axis points forward in time. "
            "Apply Resample To Image first."
        )
    return whole.origin[2] + whole.spacing[2] * np.arange(whole.shape[0]), replace(
        whole,
        shape=(1, *whole.shape[1:]),
        origin=whole.origin * (1, 1, 0),
        cell_axes=(*whole.cell_axes[:2], False),
    )


def cube_layer(cube: Any, step: int, field: FieldName) -> Any:
    """One step of a cube as a flat image, with the arrays that lie where ``field`` does."""
    layer, attributes = cube.NewInstance(), field.attributes(cube)
    layer.CopyStructure(cube)
    layer.SetExtent(*cube.GetExtent()[:4], 0, 0)
    layer.SetOrigin(*cube.GetOrigin()[:2], 0)
    layer.GetFieldData().DeepCopy(cube.GetFieldData())
    for name in ("ZAxis", TIME_START, TIME_STRETCH):
        layer.GetFieldData().RemoveArray(name)
    size = layer.GetNumberOfCells() if field.on_cells else layer.GetNumberOfPoints()
    rows = slice(step * size, (step + 1) * size)
    arrays = {n: from_array(attributes.GetArray(n))[rows] for n in numeric_names(attributes)}
    add_arrays(field.attributes(layer), arrays)
    return layer


def geometry_of(data: Any) -> tuple[Any, ...]:
    return data.GetNumberOfPoints(), data.GetNumberOfCells(), data.GetBounds()


def about_field(data: Any, field: FieldName) -> dict[str, Any]:
    method = str(fact(data, "Smoothing"))
    return {"frame": frame_of(data), "name": field.name, "method": method}
