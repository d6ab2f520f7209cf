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

from ..analysis.inputs import LABELS, ArrayName, Wanted, array_name
from ..core.arrays import Array
from ..core.domain import CurvedGrid, Domain, Image, Mesh
from ..core.errors import TopoHotspotsError, listing
from ..core.frame import Frame
from ..core.lazy import sparse
from ..drawing.shapes import HOTSPOT_ID
from .arrays import add_arrays, array_names, bare_copy, is_a, shallow_copy
from .metadata import frame_of, read_metadata

_BOOKKEEPING = ("vtkGhostType", "vtkValidPointMask", "vtkOriginalPointIds", "vtkOriginalCellIds")


@dataclass(frozen=True, eq=False)
class VtkField:
    """A data set as the `Field` that an analysis reads."""

    data: Any

    def attributes(self, on_cells: bool) -> Any:
        return self.data.GetCellData() if on_cells else self.data.GetPointData()

    def names(self, on_cells: bool) -> list[str]:
        """Of the arrays that hold one number a point or cell."""
        check_field(self.data)
        return numeric_names(self.attributes(on_cells))

    def find(self, wanted: Wanted) -> ArrayName:
        """The array that was asked for; else the active scalars, or the only array there is."""
        known = [ArrayName(name, cells) for cells in (False, True) for name in self.names(cells)]
        if wanted is not None:
            matches = [array for array in known if array.name in (wanted[0], array_name(wanted[0]))]
            matches.sort(key=lambda array: array.on_cells != (wanted[1] == "cell"))
            problem = f"The input has no array {wanted[0]!r} with one number a point or cell."
        else:
            # The ids of an earlier result are its active scalars, but no field to analyse.
            fields = [array for array in known if array.name not in LABELS] or known
            matches = [array for array in fields if len(fields) == 1 or self._is_active(array)]
            problem = "Cannot tell which array to use."
        if not matches:
            raise TopoHotspotsError(f"{problem} Choose from: {listing(a.name for a in known)}.")
        return matches[0]

    def _is_active(self, array: ArrayName) -> bool:
        active = self.attributes(array.on_cells).GetScalars()
        return active is not None and active.GetName() == array.name

    def array(self, name: str, on_cells: bool = False) -> Array | None:
        array = self.attributes(on_cells).GetArray(name)
        return None if array is None else vtk_to_numpy(array)

    def values(self, name: ArrayName) -> Array:
        """The array as floats, with NaN where the data is blanked."""
        if (values := self.array(*name)) is None:
            raise TopoHotspotsError(f"The array {name.name!r} is missing. Give it at every step.")
        values = values if values.dtype == np.float32 else values.astype(float, copy=False)
        if (ghosts := self.array("vtkGhostType", name.on_cells)) is not None:
            values = np.where(ghosts & hidden_flag(name.on_cells), np.nan, values)
        if (valid := self.array("vtkValidPointMask", name.on_cells)) is not None:
            values = np.where(valid, values, np.nan)
        return values

    def domain(self, on_cells: bool) -> Domain:
        return domain_of(self.data, on_cells)

    def metadata(self, name: str, default: Any = "") -> Any:
        return read_metadata(self.data, name, default)

    def frame(self) -> Frame:
        return frame_of(self.data)

    def point_count(self) -> int:
        return int(self.data.GetNumberOfPoints())

    def labelled(self, on_cells: bool, ids: Array, **others: Array) -> Any:
        """A copy with ``HotspotId`` as its active scalars."""
        copy = VtkField(shallow_copy(self.data))
        add_arrays(copy.attributes(on_cells), {HOTSPOT_ID: ids.ravel(), **others})
        copy.attributes(on_cells).SetActiveScalars(HOTSPOT_ID)
        return copy.data


def hidden_flag(on_cells: bool) -> int:
    return int(vtkDataSetAttributes.HIDDENCELL if on_cells else vtkDataSetAttributes.HIDDENPOINT)


def numeric_names(attributes: Any) -> list[str]:
    names = (name for name in array_names(attributes) if name not in _BOOKKEEPING)
    return [name for name in names if attributes.GetArray(name) is not None]


def check_field(data: Any) -> None:
    if not is_a(data, "vtkDataSet"):
        raise TopoHotspotsError(
            f"The field must be an image, a grid or a mesh, not a {type(data).__name__}."
        )
    if not data.GetNumberOfPoints():
        raise TopoHotspotsError("The field is empty. Check the input and any filter before it.")


def on_geometry(algorithm: Any, data: Any) -> Any:
    """Apply a filter to the geometry alone."""
    algorithm.SetInputData(bare_copy(data))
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
    cells = on_geometry(vtkAppendFilter() if as_it_is else vtkDataSetTriangleFilter(), data)
    sizes = on_geometry(vtkCellSizeFilter(), cells)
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
        places, weights = coordinates(on_geometry(vtkCellCenters(), cells)), size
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
    if data.IsA("vtkRectilinearGrid") or data.IsA("vtkStructuredGrid"):
        image = vtkImageData()
        image.SetExtent(data.GetExtent())
        return image
    if data.IsA("vtkImageData"):
        return bare_copy(data)
    return on_geometry(vtkDataSetTriangleFilter(), data)
