"""The geometry of a VTK data set as a domain."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkVersion
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from ..core.grids.domain import Cells, CurvedGrid, Domain, Image, Mesh
from ..core.grids.sphere.cells import layers_of
from ..core.support import Array, TopoHotspotsError
from ..core.support.graphs import sharing
from .arrays import bare_copy
from .solid_cells import solid_groups

_VTK = vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()


def on_geometry(algorithm: Any, data: Any) -> Any:
    """Apply a filter to the geometry alone."""
    algorithm.SetInputData(bare_copy(data))
    algorithm.Update()
    return algorithm.GetOutput()


def axes_of(data: Any) -> list[Array] | None:
    """The coordinates along x, y and z, if the grid's lines follow those."""
    if data.IsA("vtkRectilinearGrid"):
        return [vtk_to_numpy(getattr(data, f"Get{n}Coordinates")()).astype(float) for n in "XYZ"]
    if not data.IsA("vtkImageData") or not data.GetDirectionMatrix().IsIdentity():
        return None
    image = image_domain(data, False)
    return [o + s * np.arange(n) for o, s, n in zip(image.origin, image.spacing, image.shape[::-1])]


def _lattice(axes: list[Array]) -> Array:
    return np.column_stack([axis.ravel() for axis in np.meshgrid(*axes[::-1], indexing="ij")[::-1]])


def _rectilinear(axes: list[Array], on_cells: bool) -> CurvedGrid:
    """From the axes themselves: VTK would measure the cells in single precision."""
    x, y, z = (layers_of(axis, on_cells) for axis in axes)
    weights = np.multiply.outer(np.outer(z[:, 1], y[:, 1]), x[:, 1])
    dimension = sum(len(axis) > 1 for axis in axes)
    grid = CurvedGrid(
        weights.shape, _lattice([x[:, 0], y[:, 0], z[:, 0]]), weights.ravel(), dimension
    )
    grid.flips = tuple(bool(axis[0] > axis[-1]) for axis in axes[::-1])
    grid.axes = axes
    return grid


def coordinates(data: Any) -> Array:
    if data.IsA("vtkImageData"):
        return image_domain(data, False).points(np.arange(data.GetNumberOfPoints()))
    if axes := axes_of(data):
        return _lattice(axes)
    # A copy: a simulation may free or overwrite its own array after each step.
    return vtk_to_numpy(data.GetPoints().GetData()).astype(float)


def cell_corners(mesh: Any) -> tuple[Array, Array]:
    """Where each cell of an unstructured grid starts in the list of corners, and that list."""
    offsets = vtk_to_numpy(mesh.GetCells().GetOffsetsArray())
    # VTK 9.2 may leave unset values after the last cell.
    return offsets, vtk_to_numpy(mesh.GetCells().GetConnectivityArray())[: offsets[-1]]


def cell_types(mesh: Any) -> Array:
    return vtk_to_numpy(mesh.GetCellTypes() if _VTK >= (9, 6) else mesh.GetCellTypesArray())


def connectivity(data: Any) -> list[Array]:
    """Arrays that differ if the cells join other points, wherever those lie."""
    if data.IsA("vtkUnstructuredGrid"):
        lists = [data.GetCells()] if data.GetNumberOfCells() else []
    elif data.IsA("vtkPolyData"):
        lists = [data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips()]
    else:
        return [np.array(data.GetExtent())] if hasattr(data, "GetExtent") else []
    arrays = []
    for cells in filter(lambda cells: cells.GetNumberOfCells(), lists):
        offsets = vtk_to_numpy(cells.GetOffsetsArray())
        arrays += [offsets, vtk_to_numpy(cells.GetConnectivityArray())[: offsets[-1]]]
    return arrays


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
    if (axes := axes_of(data)) and data.GetNumberOfPoints() > 1:
        return _rectilinear(axes, on_cells)
    structured = data.IsA("vtkRectilinearGrid") or data.IsA("vtkStructuredGrid")
    if structured and on_cells:  # VTK gives a hidden cell no centre.
        data = bare_copy(data)
        data.GetPointData().Initialize()
        data.GetCellData().Initialize()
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
        if len(places) < len(size):  # Merged grids have empty cells for their hidden ones.
            places = places[(np.cumsum(cell_types(cells) > 0) - 1).clip(0)]
    else:
        places, counts = coordinates(data), np.diff(offsets)
        weights = np.bincount(corners, np.repeat(size / np.maximum(counts, 1), counts), len(places))
    if structured:
        grid = CurvedGrid(_grid_shape(data, on_cells), places, weights, dimension)
        if dimension == 3:
            points = coordinates(data) if on_cells else places
            grid.cells = Cells.of_grid(points, _grid_shape(data, False), on_cells)
        return grid
    owners = np.repeat(np.arange(len(size)), np.diff(offsets))
    touching = sharing(corners, owners) if on_cells else sharing(owners, corners)
    mesh = Mesh(touching, places, weights, dimension)
    if dimension == 3:
        mesh.cells = solid_cells(data, on_cells, None if on_cells else places)
    return mesh


def solid_cells(data: Any, on_cells: bool, points: Array | None = None) -> Cells | None:
    """``points`` saves a second copy of the coordinates."""
    mesh = data if data.IsA("vtkUnstructuredGrid") else on_geometry(vtkAppendFilter(), data)
    groups = solid_groups(mesh, cell_types(mesh), *cell_corners(mesh))
    return (
        Cells(coordinates(data) if points is None else points, on_cells, groups) if groups else None
    )


def triangulated(data: Any) -> Any:
    """The bare geometry, as TTK takes it: an image, or triangles or tetrahedra."""
    if data.IsA("vtkRectilinearGrid") or data.IsA("vtkStructuredGrid"):
        image = vtkImageData()
        image.SetExtent(data.GetExtent())
        return image
    if data.IsA("vtkImageData"):
        return bare_copy(data)
    return on_geometry(vtkDataSetTriangleFilter(), data)
