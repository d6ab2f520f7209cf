"""One field as each kind of data set, whole or cut into pieces."""

import itertools

import numpy as np
from vtkmodules.vtkCommonDataModel import (
    vtkImageData,
    vtkMultiBlockDataSet,
    vtkPartitionedDataSet,
    vtkRectilinearGrid,
    vtkStructuredGrid,
)
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from topohotspots.datasets.arrays import add_arrays
from topohotspots.datasets.domains import coordinates
from topohotspots.drawing.to_vtk import data_array, point_set

from .data import run

KINDS = ("image", "rectilinear", "structured", "unstructured")
ORIGIN, SPACING = np.array([1 / 3, -2.1, 0]), np.array([0.7, 1.1, 1.3])


def cell_counts(values, on_cells):
    """Along x, y and z, for values that are indexed [z, y, x]."""
    counts = np.array(values.shape[::-1])
    return np.where(counts > 1, counts - (not on_cells), 0)


def piece(values, kind, on_cells, box=None, ghosts=0):
    """``box`` is the lowest and the highest point index of the piece's own cells."""
    cells = cell_counts(values, on_cells)
    own = np.array([0 * cells, cells] if box is None else box)
    low, high = np.maximum(own[0] - ghosts, 0), np.minimum(own[1] + ghosts, cells)
    data = vtkImageData()
    data.SetExtent(np.column_stack([low, high]).ravel().tolist())
    data.SetOrigin(ORIGIN.tolist())
    data.SetSpacing(SPACING.tolist())
    if kind != "image":
        grid = vtkRectilinearGrid() if kind == "rectilinear" else vtkStructuredGrid()
        grid.SetExtent(data.GetExtent())
        for axis, name in enumerate("XYZ" * (kind == "rectilinear")):
            along = np.arange(low[axis], high[axis] + 1.0) ** 1.2
            getattr(grid, f"Set{name}Coordinates")(data_array(along, name))
        if kind != "rectilinear":
            grid.SetPoints(point_set(coordinates(data)).GetPoints())
        data = grid
    end = np.maximum(high + (not on_cells), low + 1)
    side, part = data.GetCellData() if on_cells else data.GetPointData(), map(slice, low, end)
    part = tuple(part)[::-1]
    index = np.arange(values.size).reshape(values.shape)
    add_arrays(side, {"f": values[part].ravel(), "SiteId": index[part].ravel()})
    side.SetActiveScalars("f")
    cell = np.argwhere(np.ones(np.maximum(high - low, 1)[::-1]))[:, ::-1] + low
    if ghosts:
        outside = ((cell < own[0]) | (cell >= own[1])) & (cells > 0)
        add_arrays(data.GetCellData(), {"vtkGhostType": outside.any(axis=1)})
    if kind == "unstructured":
        data = run(vtkAppendFilter(), data).GetOutput()
        data.GetPointData().SetActiveGlobalIds("SiteId")
        numbers = np.ravel_multi_index(cell.T[::-1], np.maximum(cells, 1)[::-1])
        add_arrays(data.GetCellData(), {"CellId": numbers})
        data.GetCellData().SetActiveGlobalIds("CellId")
    return data


def boxes(cells, seed):
    random, spans = np.random.default_rng(seed), []
    for count in cells:
        cuts = np.unique([0, *random.integers(0, count + 1, 2), count])
        spans.append(list(itertools.pairwise(cuts)) or [(0, 0)])
    found = [np.transpose(span) for span in itertools.product(*spans)]
    return [found[index] for index in random.permutation(len(found))]


def composite(blocks, partitioned=False):
    data = vtkPartitionedDataSet() if partitioned else vtkMultiBlockDataSet()
    for index, block in enumerate(blocks):
        (data.SetPartition if partitioned else data.SetBlock)(index, block)
    return data
