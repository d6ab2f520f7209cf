"""The VTK back end: a picture as flat polygons that can be picked."""

from __future__ import annotations

from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import vtkDataArray, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData

from ..core.support import Array
from .palette import rgb
from .shapes import HOTSPOT_ID, Patches, Picture, Raster, Shape
from .tessellate import tessellate

COLOR, HIGHLIGHTED = "Color", "Highlighted"

_SMALL_BYTES = 2**14
_shared: dict[object, object] = {}
# Most shapes are the same from one time step to the next.
_tessellated: WeakKeyDictionary[Shape, Patches] = WeakKeyDictionary()


def data_array(values: Array, name: str) -> vtkDataArray:
    """A VTK view of the numbers, which keeps them alive."""
    values = np.ascontiguousarray(values.view(np.uint8) if values.dtype == bool else values)
    array = numpy_support.numpy_to_vtk(values, deep=values.nbytes < _SMALL_BYTES)
    # VTK keeps the numbers in an attribute. Version 9.2 can crash when it frees such attributes
    # of an array that outlived its Python object, so they are held here until the array ends.
    if (numbers := vars(array).pop("_numpy_reference", None)) is not None:
        release = partial(_release, key := object())
        _shared[key] = numbers, release
        array.AddObserver("DeleteEvent", release)
    array.SetName(name)
    return array


def _release(key: object, *_: object) -> None:
    del _shared[key]


def cell_array(offsets: Array, connectivity: Array) -> vtkCellArray:
    cells = vtkCellArray()
    ids = (np.ascontiguousarray(a, np.int64) for a in (offsets, connectivity))
    cells.SetData(*(numpy_support.numpy_to_vtkIdTypeArray(a, deep=True) for a in ids))
    return cells


def point_set(coordinates: Array) -> vtkPolyData:
    """Polydata with these points, n × 2 or n × 3, and no cells yet."""
    places = np.zeros((len(coordinates), 3))
    places[:, : coordinates.shape[1]] = coordinates
    points, data = vtkPoints(), vtkPolyData()
    points.SetData(data_array(places, "Points"))
    data.SetPoints(points)
    return data


def _patches(shape: Shape) -> Patches:
    if isinstance(shape, Patches):
        return shape
    if shape not in _tessellated:
        _tessellated[shape] = tessellate(shape)
    return _tessellated[shape]


def _is_image(shape: Shape) -> bool:
    return isinstance(shape, Raster) and shape.as_image


def to_image(picture: Picture) -> vtkImageData:
    """The raster that ``to_polydata`` leaves out, a cell for each pixel."""
    (raster,) = (shape for shape in picture.shapes if isinstance(shape, Raster) and shape.as_image)
    (rows, columns, _), box, image = raster.color.shape, raster.box, vtkImageData()
    image.SetDimensions(columns + 1, rows + 1, 1)
    image.SetOrigin(*np.multiply(box[:2], picture.scale) + picture.offset, -picture.scale)
    image.SetSpacing(*np.array([box.width / columns, box.height / rows, 1]) * picture.scale)
    image.GetCellData().SetScalars(data_array(raster.color.reshape(-1, 3), COLOR))
    for name, values in raster.tags.items():
        image.GetCellData().AddArray(data_array(np.ravel(values), name))
    return image


def to_polydata(picture: Picture) -> vtkPolyData:
    """Cells lie at z = 0, where VTK paints later ones over earlier ones; or behind an image."""
    shapes = [shape for shape in picture.shapes if not _is_image(shape)]
    behind = next((at for at, shape in enumerate(picture.shapes) if _is_image(shape)), 0)
    layers = list(map(_patches, shapes))
    counts = [len(layer.corners) for layer in layers]
    corners = np.concatenate([layer.corners.reshape(-1, 2) for layer in layers])
    places = np.column_stack([corners * picture.scale + picture.offset, np.zeros(len(corners))])
    places[: sum(layer.corners.size // 2 for layer in layers[:behind]), 2] = -2 * picture.scale
    data = point_set(places)
    sides = np.repeat([layer.corners.shape[1] for layer in layers], counts)
    data.SetPolys(cell_array(np.r_[0, np.cumsum(sides)], np.arange(len(corners))))

    arrays = {COLOR: np.empty((len(sides), 3), np.uint8), HOTSPOT_ID: np.full(len(sides), -1, "i")}
    arrays[HIGHLIGHTED] = np.zeros(len(sides), np.uint8)
    for shape, layer, end, count in zip(shapes, layers, np.cumsum(counts), counts):
        color = layer.color if isinstance(shape, Raster) else picture.color(layer)
        arrays[COLOR][end - count : end] = rgb(color)
        if (highlighted := picture.highlighted(layer)) is not None:
            arrays[HIGHLIGHTED][end - count : end] = highlighted
        for name, value in layer.tags.items():
            if name not in arrays:
                arrays[name] = np.full(len(sides), -1 if name.endswith("Id") else np.nan)
            arrays[name][end - count : end] = value
    for name, values in arrays.items():
        data.GetCellData().AddArray(data_array(values, name))
    return data
