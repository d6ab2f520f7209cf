"""Data sets in the shape that VTK's source for Conduit gives them."""

import numpy as np
from vtkmodules.vtkCommonCore import vtkPoints, vtkSOADataArrayTemplate
from vtkmodules.vtkCommonDataModel import (
    vtkImageData,
    vtkPointSet,
    vtkRectilinearGrid,
    vtkStructuredGrid,
    vtkUnstructuredGrid,
)

from topohotspots.datasets.arrays import add_arrays
from topohotspots.drawing.to_vtk import cell_array, data_array

from .pieces import ORIGIN, SPACING, cell_counts, composite

MESHES = ("uniform", "rectilinear", "structured", "unstructured")
DUPLICATE, HIDDEN_POINT, HIDDEN_CELL = 1, 2, 32
GHOSTS = {"duplicate": DUPLICATE, "hidden": HIDDEN_CELL}
RUBBISH = 99.0
_QUAD, _HEXAHEDRON = 9, 12
_CORNERS = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]


def _points(columns):
    """Each coordinate has an array of its own."""
    separate, points = vtkSOADataArrayTemplate["float64"](), vtkPoints()
    separate.SetNumberOfComponents(3)
    separate.SetNumberOfTuples(len(columns[0]))
    for axis, column in enumerate(columns):
        separate.CopyComponent(axis, data_array(np.array(column, float), "Column"), 0)
    points.SetData(separate)
    return points


def _geometry(kind, low, high):
    """Its extent starts at 0, wherever it lies."""
    counts = (high - low + 1).tolist()
    axes = [o + s * np.arange(a, b + 1) for o, s, a, b in zip(ORIGIN, SPACING, low, high)]
    if kind == "uniform":
        data = vtkImageData()
        data.SetDimensions(counts)
        data.SetOrigin([axis[0] for axis in axes])
        data.SetSpacing(SPACING.tolist())
        return data
    axes = [axis + 0.2 * np.sin(axis) for axis in axes]
    if kind == "rectilinear":
        data = vtkRectilinearGrid()
        data.SetDimensions(counts)
        for name, axis in zip("XYZ", axes):
            getattr(data, f"Set{name}Coordinates")(data_array(axis, name))
        return data
    z, y, x = (grid.ravel() for grid in np.meshgrid(*axes[::-1], indexing="ij"))
    data = vtkStructuredGrid() if kind == "structured" else vtkUnstructuredGrid()
    data.SetPoints(_points([x + 0.1 * np.sin(y) * (kind == "structured"), y, z]))
    if kind == "structured":
        data.SetDimensions(counts)
        return data
    width = 8 if counts[2] > 1 else 4
    first = np.argwhere(np.ones(np.maximum(high - low, 1)[::-1]))[:, None]
    corners = np.ravel_multi_index((first + np.fliplr(_CORNERS[:width])).T, counts[::-1]).T
    cells = cell_array(np.arange(len(corners) + 1) * width, corners.ravel())
    data.SetCells(_HEXAHEDRON if width == 8 else _QUAD, cells)
    return data


def _sites(low, end):
    return np.argwhere(np.ones(np.maximum(end - low, 1)[::-1]))[:, ::-1] + low


def mesh(values, kind, on_cells, box=None, depth=0, flag=HIDDEN_CELL, walls=False, blank=None):
    """The cells of ``box``, and ``depth`` layers of ghosts, with ``walls`` also beyond those.

    ``values`` and the mask of cells ``blank`` are indexed [z, y, x].
    """
    cells = cell_counts(values, on_cells)
    own = np.array([0 * cells, cells] if box is None else box)
    low, high = own[0] - depth * (cells > 0), own[1] + depth * (cells > 0)
    if not walls:
        low, high = np.maximum(low, 0), np.minimum(high, cells)
    data, sites = _geometry(kind, low, high), _sites(low, high + (not on_cells))
    index = np.ravel_multi_index(sites.T[::-1], values.shape, "clip")
    inside = ((sites >= 0) & (sites < values.shape[::-1])).all(axis=1)
    arrays = {"f": np.where(inside, values.ravel()[index], RUBBISH), "g": 1.0 + index % 3}
    arrays["SiteId"] = index
    add_arrays(data.GetCellData() if on_cells else data.GetPointData(), arrays)
    if depth or blank is not None:
        cell = _sites(low, high)
        flags = flag * (((cell < own[0]) | (cell >= own[1])) & (cells > 0)).any(axis=1)
        if blank is not None:
            flags |= HIDDEN_CELL * blank.take(
                np.ravel_multi_index(cell.T[::-1], blank.shape, "clip")
            )
        add_arrays(data.GetCellData(), {"vtkGhostType": flags.astype(np.uint8)})
    return data


def with_hidden_points(values, kind, box, depth, shared, walls=False):
    """Its ghosts are marked on the points. Unless ``shared``, each is visible in one piece."""
    cells = cell_counts(values, False)
    data = mesh(values, kind, False, box, depth, walls=walls)
    low, high = box[0] - depth * (cells > 0), box[1] + depth * (cells > 0)
    if not walls:
        low, high = np.maximum(low, 0), np.minimum(high, cells)
    sites, last = _sites(low, high + 1), box[1] - (not shared) * (box[1] < cells)
    hidden = ((sites < box[0]) | (sites > last)).any(axis=1)
    data.GetCellData().RemoveArray("vtkGhostType")
    add_arrays(data.GetPointData(), {"vtkGhostType": (HIDDEN_POINT * hidden).astype(np.uint8)})
    return data


def particles(places, **arrays):
    """Blueprint's topology of points has no cells."""
    data = vtkPointSet()
    data.SetPoints(_points(places.T))
    add_arrays(data.GetPointData(), arrays)
    return data


def channel(partitions, name="input", cycle=0, time=0.0):
    data, cycles = composite(partitions, partitioned=True), np.array([cycle], np.int32)
    about = {"time": [time], "timestep": cycles, "cycle": cycles, "channel": [name]}
    add_arrays(data.GetFieldData(), about)
    return data
