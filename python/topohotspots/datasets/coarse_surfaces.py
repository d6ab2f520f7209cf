"""Hotspots' surfaces with few enough triangles to keep at every step of a simulation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData

from ..core.parallel.communicator import Communicator
from ..core.support.arrays import Array, best_of_each, ranges
from ..drawing.palette import id_colors
from ..drawing.shapes import HOTSPOT_ID, faded
from ..drawing.to_vtk import COLOR, HIGHLIGHTED
from .arrays import add_arrays, column

Shells = tuple[Array, Array, Array]
"""Points, the three points of each triangle, and each triangle's id."""
_TRIES, _LEAST_ACROSS = 6, 2


def coarse_surfaces(surfaces: vtkPolyData, most: float, comm: Communicator) -> vtkPolyData:
    """Of all ranks, on the first, with at most about so many triangles."""
    shells = full = _shells(surfaces)
    sides = np.linalg.norm(np.subtract(*full[0][full[1][::16, :2].T]), axis=1)
    width = side = comm.total(sides.sum()) / max(comm.total(len(sides)), 1)
    for _ in range(_TRIES):
        if (count := comm.total(len(shells[1]))) <= most:
            break
        shells = _clustered(*full, width := width * 1.05 * np.sqrt(count / most))
    if not (shares := list(comm.swap({0: shells}).values())):
        return vtkPolyData()
    starts = np.cumsum([0, *(len(points) for points, _, _ in shares)])
    points, _, ids = map(np.concatenate, zip(*shares))
    corners = np.concatenate([own[1] + start for own, start in zip(shares, starts)]).ravel()
    # Numbers with few digits compress well.
    unit = 2.0 ** np.floor(np.log2(max(width / 16, side / 16, 1e-300)))
    data = polygons(np.rint(points / unit) * unit, np.arange(0, len(corners) + 1, 3), corners)
    add_arrays(data.GetCellData(), {HOTSPOT_ID: ids})
    return data


def polygons(points: Array, offsets: Array, corners: Array) -> vtkPolyData:
    """In 32 bits, unless the points lie too far from the origin for that."""
    data, cells, short = vtkPolyData(), vtkCellArray(), points.astype(np.float32)
    fits = not len(points) or np.abs(short - points).max() <= 1e-5 * np.ptp(points, axis=0).max()
    data.SetPoints(places := vtkPoints())
    places.SetData(numpy_to_vtk(short if fits else points, True))
    cells.SetData(*(numpy_to_vtk(of.astype(np.int32), True) for of in (offsets, corners)))
    data.SetPolys(cells)
    return data


def only_cells(data: vtkPolyData, chosen: Array) -> vtkPolyData:
    """Of polygons, with their cell arrays."""
    if chosen.all():
        return data
    cells = data.GetPolys()
    offsets, corners = map(vtk_to_numpy, (cells.GetOffsetsArray(), cells.GetConnectivityArray()))
    sizes = np.diff(offsets)[chosen]
    used, corners = np.unique(corners[ranges(offsets[:-1][chosen], sizes)], return_inverse=True)
    points = vtk_to_numpy(data.GetPoints().GetData())[used]
    kept, arrays = polygons(points, np.r_[0, np.cumsum(sizes)], corners), data.GetCellData()
    names = map(arrays.GetArrayName, range(arrays.GetNumberOfArrays()))
    add_arrays(kept.GetCellData(), {name: column(arrays, name)[chosen] for name in names})
    kept.GetFieldData().ShallowCopy(data.GetFieldData())
    return kept


def coloured(data: vtkPolyData, highlight: Sequence[int]) -> vtkPolyData:
    """With the further arrays that full surfaces have."""
    if data.GetNumberOfCells():
        ids = column(data.GetCellData(), HOTSPOT_ID)
        colors = faded(id_colors(ids), ids, highlight)
        add_arrays(data.GetCellData(), {COLOR: colors, HIGHLIGHTED: np.isin(ids, highlight)})
    return data


def _shells(surfaces: vtkPolyData) -> Shells:
    if not surfaces.GetNumberOfCells():
        return np.zeros((0, 3)), np.zeros((0, 3), np.int64), np.zeros(0, np.int32)
    triangles = vtk_to_numpy(surfaces.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    points = vtk_to_numpy(surfaces.GetPoints().GetData())
    return points, triangles, column(surfaces.GetCellData(), HOTSPOT_ID)


def _clustered(points: Array, triangles: Array, ids: Array, width: float) -> Shells:
    """The vertex clustering of Rossignac and Borrel (1993), for each hotspot on its own.

    A small hotspot gets smaller boxes, so that it does not vanish.
    """
    if not len(triangles):
        return points, triangles, ids
    names, shell = np.unique(ids, return_inverse=True)
    owner = np.zeros(len(points), np.int64)
    owner[triangles] = shell[:, None]
    order = np.argsort(owner, kind="stable")
    starts = np.searchsorted(owner[order], np.arange(len(names)))
    low, high = (end.reduceat(points[order], starts) for end in (np.minimum, np.maximum))
    counts = np.maximum(np.rint((high - low) / width), _LEAST_ACROSS).astype(np.int64)
    along = (points - low[owner]) / np.where(high > low, high - low, 1)[owner]
    x, y, z = np.minimum((along * counts[owner]).astype(np.int64), counts[owner] - 1).T
    first, (nx, ny, _) = np.cumsum(counts.prod(axis=1)) - counts.prod(axis=1), counts[owner].T
    cluster = np.unique(first[owner] + (z * ny + y) * nx + x, return_inverse=True)[1]
    sums = np.column_stack([np.bincount(cluster, at) for at in points.T])
    means = sums / np.bincount(cluster)[:, None]
    # The mean lies inside a rounded hotspot, which would shrink.
    nearest = best_of_each(cluster, -np.square(points - means[cluster]).sum(axis=1))
    corners = cluster[triangles]
    whole = (corners != np.roll(corners, 1, axis=1)).all(axis=1)
    return points[nearest], corners[whole], ids[whole]
