"""A VTK data set as a domain and the values of a scalar field on it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkImageData
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from ..core.arrays import Array
from ..core.domain import CurvedGrid, Domain, Image, Mesh
from ..core.errors import TopoHotspotsError, listing
from ..core.lazy import sparse
from .arrays import array_name, array_names

_BOOKKEEPING = ("vtkGhostType", "vtkValidPointMask", "vtkOriginalPointIds", "vtkOriginalCellIds")


@dataclass(frozen=True)
class FieldName:
    name: str
    on_cells: bool

    def attributes(self, data: Any) -> Any:
        return data.GetCellData() if self.on_cells else data.GetPointData()

    def values(self, data: Any) -> Array:
        """The array as floats, with NaN where the data is blanked."""
        attributes = self.attributes(data)
        array = attributes.GetArray(self.name)
        if array is None:
            raise TopoHotspotsError(f"The array {self.name!r} is missing. Give it at every step.")
        values = vtk_to_numpy(array)
        values = values if values.dtype == np.float32 else values.astype(float, copy=False)
        hidden = (
            vtkDataSetAttributes.HIDDENCELL if self.on_cells else vtkDataSetAttributes.HIDDENPOINT
        )
        if (ghosts := attributes.GetArray("vtkGhostType")) is not None:
            values = np.where(vtk_to_numpy(ghosts) & hidden, np.nan, values)
        if (valid := attributes.GetArray("vtkValidPointMask")) is not None:
            values = np.where(vtk_to_numpy(valid), values, np.nan)
        return values


def numeric_names(attributes: Any) -> list[str]:
    names = (name for name in array_names(attributes) if name not in _BOOKKEEPING)
    return [name for name in names if attributes.GetArray(name) is not None]


def check_field(data: Any) -> None:
    if not hasattr(data, "IsA") or not data.IsA("vtkDataSet"):
        raise TopoHotspotsError(
            f"The field must be an image, a grid or a mesh, not a {type(data).__name__}."
        )
    if not data.GetNumberOfPoints():
        raise TopoHotspotsError("The field is empty. Check the input and any filter before it.")


def find_field(data: Any, wanted: tuple[str, str | None] | None) -> FieldName:
    """The array that was asked for; else the active scalars, or the only array there is."""
    check_field(data)
    sides = {False: data.GetPointData(), True: data.GetCellData()}
    fields = [FieldName(name, cells) for cells in sides for name in numeric_names(sides[cells])]
    if wanted is not None:
        name, side = wanted
        found = [field for field in fields if field.name in (name, array_name(name))]
        found.sort(key=lambda field: field.on_cells != (side == "cell"))
        problem = f"The input has no array {name!r} with one number a point or cell."
    else:
        active = {cells: a.GetScalars() and a.GetScalars().GetName() for cells, a in sides.items()}
        found = [f for f in fields if f.name == active[f.on_cells] or len(fields) == 1]
        problem = "Cannot tell which array to use."
    if not found:
        raise TopoHotspotsError(f"{problem} Choose from: {listing(f.name for f in fields)}.")
    return found[0]


def _run(algorithm: Any, data: Any) -> Any:
    """Apply a filter to the geometry alone."""
    bare = data.NewInstance()
    bare.CopyStructure(data)
    algorithm.SetInputData(bare)
    algorithm.Update()
    return algorithm.GetOutput()


def coordinates(data: Any) -> Array:
    if data.IsA("vtkImageData"):
        return image_domain(data, False).points(np.arange(data.GetNumberOfPoints()))
    if data.IsA("vtkRectilinearGrid"):
        axes = data.GetZCoordinates(), data.GetYCoordinates(), data.GetXCoordinates()
        lattice = np.meshgrid(*map(vtk_to_numpy, axes), indexing="ij")
        return np.column_stack([axis.ravel() for axis in lattice[::-1]]).astype(float)
    return vtk_to_numpy(data.GetPoints().GetData()).astype(float, copy=False)


def cell_corners(mesh: Any) -> tuple[Array, Array]:
    """Where each cell of an unstructured grid starts in the list of corners, and that list."""
    offsets = vtk_to_numpy(mesh.GetCells().GetOffsetsArray())
    # VTK 9.2 may leave unset values after the last cell.
    return offsets, vtk_to_numpy(mesh.GetCells().GetConnectivityArray())[: offsets[-1]]


def _grid_shape(data: Any, on_cells: bool) -> tuple[int, int, int]:
    x, y, z = (max(int(n) + (not on_cells), 1) for n in np.diff(data.GetExtent())[::2])
    return z, y, x


def image_domain(data: Any, on_cells: bool) -> Image:
    extent, spacing = np.array(data.GetExtent()), np.array(data.GetSpacing())
    matrix = data.GetDirectionMatrix()
    direction = np.array([[matrix.GetElement(row, col) for col in range(3)] for row in range(3)])
    cell_axes = (extent[1::2] > extent[::2]) & on_cells
    origin = data.GetOrigin() + direction @ (spacing * (extent[::2] + 0.5 * cell_axes))
    return Image(_grid_shape(data, on_cells), origin, spacing, direction, tuple(cell_axes.tolist()))


def domain_of(data: Any, on_cells: bool, triangles: bool = True) -> Domain:
    """A mesh's points touch along the edges of ``triangles``, or else if they share a cell."""
    if data.IsA("vtkImageData"):
        return image_domain(data, on_cells)
    structured = data.IsA("vtkRectilinearGrid") or data.IsA("vtkStructuredGrid")
    as_it_is = on_cells or structured or not triangles
    cells = _run(vtkAppendFilter() if as_it_is else vtkDataSetTriangleFilter(), data)
    sizes = _run(vtkCellSizeFilter(), cells)
    measures = [vtk_to_numpy(sizes.GetCellData().GetArray(n)) for n in ("Length", "Area", "Volume")]
    dimension = max((index + 1 for index in range(3) if measures[index].any()), default=0)
    if not dimension:
        raise TopoHotspotsError(
            "The input is loose points, with no cells to say which ones touch. "
            "For events, estimate a density first; for samples, triangulate them."
        )
    size = np.abs(measures[dimension - 1])
    offsets, corners = cell_corners(cells)
    if on_cells:
        places, weights = coordinates(_run(vtkCellCenters(), cells)), size
    else:
        places, counts = coordinates(data), np.diff(offsets)
        weights = np.bincount(corners, np.repeat(size / np.maximum(counts, 1), counts), len(places))
    if structured:
        return CurvedGrid(_grid_shape(data, on_cells), places, weights, dimension)
    shape = len(size), cells.GetNumberOfPoints()
    uses = sparse.csr_matrix((np.ones(len(corners), bool), corners, offsets), shape=shape)
    touching = sparse.triu(uses @ uses.T if on_cells else uses.T @ uses, 1).tocoo()
    return Mesh(np.column_stack([touching.row, touching.col]), places, weights, dimension)


def triangulated(data: Any) -> Any:
    """The bare geometry, as TTK takes it: an image, or triangles or tetrahedra."""
    bare = data.NewInstance()
    bare.CopyStructure(data)
    if data.IsA("vtkRectilinearGrid") or data.IsA("vtkStructuredGrid"):
        bare = vtkImageData()
        bare.SetExtent(data.GetExtent())
    return bare if bare.IsA("vtkImageData") else _run(vtkDataSetTriangleFilter(), data)
