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

from topohotspots.core.geo.space import on_sphere
from topohotspots.datasets.arrays import add_arrays, from_array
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


def shared_out(values, kind, on_cells, seed, comm, change=lambda data: data):
    """This rank's blocks, with ghosts for some seeds. For odd ones the first rank gets none."""
    found = boxes(cell_counts(values, on_cells), seed)
    first = seed % 2 * (comm.size > 1)
    holders = np.random.default_rng(seed).integers(first, comm.size, len(found))
    own = (box for box, rank in zip(found, holders) if rank == comm.rank)
    blocks = [change(piece(values, kind, on_cells, box, seed // 7 % 2)) for box in own]
    return composite(blocks, seed % 2)


def from_zero(data):
    """With its extents counted from 0, as Conduit's partitions have them."""
    if not data.IsA("vtkUnstructuredGrid"):
        low, high = np.reshape(data.GetExtent(), (3, 2)).T
        if data.IsA("vtkImageData"):
            data.SetOrigin((data.GetOrigin() + low * data.GetSpacing()).tolist())
        data.SetExtent(np.column_stack([0 * low, high - low]).ravel().tolist())
    return data


def _moved(data, places):
    data.SetPoints(point_set(places(np.rint((coordinates(data) - ORIGIN) / SPACING))).GetPoints())
    return data


def in_degrees(values, on_cells, closed=True, southwards=False, north=90):
    """What lays a `piece` from pole to pole, and all or half of the way round the Earth."""
    rows, way = cell_counts(values, on_cells)[1], -1 if southwards else 1
    origin = np.array([-180.0, -north * way, 0])
    spacing = np.array([(360 if closed else 180) / values.shape[2], 2 * north / rows * way, 1])

    def change(data):
        if data.IsA("vtkImageData"):
            data.SetOrigin(origin.tolist())
            data.SetSpacing(spacing.tolist())
        elif data.IsA("vtkRectilinearGrid"):
            for name, start, step in zip("XYZ", origin, spacing):
                axis = from_array(getattr(data, f"Get{name}Coordinates")())
                moved = data_array(start + step * np.rint(axis ** (1 / 1.2)), name)
                getattr(data, f"Set{name}Coordinates")(moved)
        else:
            _moved(data, lambda index: origin + index * spacing)
        return data

    return change


def on_ball(values, on_cells, tilt, closed):
    """What lays a `piece` on balls about the origin, with its poles turned by ``tilt``."""
    rows = cell_counts(values, on_cells)[1]
    cosine, sine = np.cos(tilt), np.sin(tilt)
    turn = np.array([[1, 0, 0], [0, cosine, sine], [0, -sine, cosine]])
    step = (360 if closed else 300) / values.shape[2]

    def places(index):
        x, y, z = index.T
        vectors = on_sphere(7 + x * step, 160 * y / rows - 80)[:, :, None]
        return (vectors * turn).sum(axis=1) * (2 + z[:, None])

    return lambda data: _moved(data, places)
