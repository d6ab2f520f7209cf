"""A closed surface around each hotspot of a labelled 3D field.

The labels say between which points a surface passes. The field says where, if the hotspot ends at
a level there. Elsewhere, as between two Morse cells, the blurred labels do.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPolyData
from vtkmodules.vtkFiltersCore import (
    vtkAppendFilter,
    vtkFlyingEdges3D,
    vtkPolyDataNormals,
    vtkTriangleFilter,
    vtkTriangleMeshPointNormals,
    vtkWindowedSincPolyDataFilter,
)
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter, vtkTableBasedClipDataSet
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ..core.support import Array, TopoHotspotsError
from ..core.support.arrays import run_starts
from ..drawing.palette import id_colors
from ..drawing.shapes import HOTSPOT_ID, faded
from ..drawing.to_vtk import COLOR, HIGHLIGHTED, cell_array, data_array, point_set
from ..io.inputs import ArrayName
from ..native import available
from ..native.surfaces import find_shells
from .arrays import add_arrays, bare_copy
from .blocks import blocks_of, is_amr, with_cells
from .domains import axes_of, cell_corners, image_domain, on_geometry
from .fields import VtkField
from .merging import merge
from .metadata import set_metadata

SOLID = "Solid"
"""Marks the surfaces of a 3D field, even at a step without hotspots."""
Shell = tuple[int, Array, Array]
"""A hotspot's id, its surface's points, and the three points of each triangle."""


class Shells(NamedTuple):
    ids: Array
    counts: Array
    """Of each one's triangles."""
    points: Array
    triangles: Array


def surfaces_of(labelled: Any, name: str, sign: int, highlight: Sequence[int] = ()) -> vtkPolyData:
    """``name`` is the field in which the hotspots are highs, or with a ``sign`` of -1 lows."""
    blocks = [block for block in blocks_of(labelled) if _is_solid(block) and _has(block, name)]
    if not blocks:
        return vtkPolyData()
    field = VtkField(merge(blocks, is_amr(labelled)).data)
    on_cells = field.array(HOTSPOT_ID) is None
    ids, values = field.array(HOTSPOT_ID, on_cells), field.values(ArrayName(name, on_cells))
    assert ids is not None
    on_grid = field.data.IsA("vtkImageData") or field.data.IsA("vtkRectilinearGrid")
    given = field.data, on_cells, ids, values, sign
    shells = _in_grid(*given) if on_grid else _joined(_in_mesh(*given))
    surfaces = _polydata(shells, highlight) if len(shells.ids) else vtkPolyData()
    surfaces.GetFieldData().DeepCopy(field.data.GetFieldData())
    set_metadata(surfaces, {SOLID: [1]})
    return surfaces


def _has(block: Any, name: str) -> bool:
    """One that lacks the field was left out of the analysis."""
    try:
        VtkField(block).find((name, None))
    except TopoHotspotsError:
        return False
    return True


def _is_solid(block: Any) -> bool:
    """Whether it has cells of three dimensions, unlike a patch of the boundary."""
    cells = np.linspace(0, block.GetNumberOfCells() - 1, min(block.GetNumberOfCells(), 64))
    if hasattr(block, "GetExtent"):
        return bool((np.diff(block.GetExtent())[::2] > 0).all())
    return any(block.GetCell(int(cell)).GetCellDimension() == 3 for cell in cells)


def _joined(each: Iterable[Shell]) -> Shells:
    none = np.zeros((0, 3))
    ids, points, triangles = zip((0, none, none.astype(np.int64)), *each)
    starts = np.cumsum([0, *map(len, points)])
    corners = np.concatenate([own + start for own, start in zip(triangles, starts)])
    counts = np.array(list(map(len, triangles)))
    return Shells(np.array(ids[1:], np.int32), counts[1:], np.concatenate(points), corners)


def _polydata(shells: Shells, highlight: Sequence[int]) -> vtkPolyData:
    ids, counts, points, triangles = shells
    data = point_set(points)
    data.SetPolys(cell_array(np.arange(0, triangles.size + 1, 3), triangles.ravel()))
    data = _run(vtkTriangleMeshPointNormals(), data)
    colors = faded(id_colors(ids), ids, highlight)
    each = {HOTSPOT_ID: ids, HIGHLIGHTED: np.isin(ids, highlight), COLOR: colors}
    add_arrays(data.GetCellData(), {n: np.repeat(a, counts, axis=0) for n, a in each.items()})
    data.GetCellData().SetActiveScalars(HOTSPOT_ID)
    return data


def _run(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def _triangles(data: vtkPolyData) -> tuple[Array, Array]:
    corners = vtk_to_numpy(data.GetPolys().GetConnectivityArray())
    return vtk_to_numpy(data.GetPoints().GetData()).astype(float), corners.reshape(-1, 3).copy()


def _level(inner: Array, outer: Array) -> float:
    """From the heights on both sides of a rim. It is -inf where they tell no level."""
    least = np.fmin.reduce(inner, initial=np.inf)
    below = outer[outer < least]
    return float(least + below.max()) / 2 if len(below) and np.ptp(inner) else -np.inf


def _in_grid(data: Any, on_cells: bool, ids: Array, values: Array, sign: int) -> Shells:
    shape = np.diff(data.GetExtent())[::-2] + (not on_cells)
    shells = shells_by_index(ids.reshape(shape), values.reshape(shape), sign)
    # A point of the grid's rim ends the field, and a cell reaches half a step further.
    index = shells.points
    for along, count in zip(index.T, shape[::-1]):
        np.clip(along + on_cells / 2, 0, count - (not on_cells), out=along)
    if data.IsA("vtkImageData"):
        image = image_domain(data, False)
        steps = image.direction * image.spacing
        places, mirrored = image.origin + index @ steps.T, np.linalg.det(steps) < 0
    else:
        axes = axes_of(data)
        assert axes is not None
        each = [np.interp(at, np.arange(len(axis)), axis) for at, axis in zip(index.T, axes)]
        places, mirrored = np.column_stack(each), np.prod([a[-1] - a[0] for a in axes]) < 0
    return shells._replace(points=places, triangles=shells.triangles[:, :: -1 if mirrored else 1])


def shells_by_index(ids: Array, values: Array, sign: int) -> Shells:
    """Of arrays that are indexed [z, y, x]. The points are fractional indices, x first."""
    if available():
        return Shells(*find_shells(ids, values, sign, _cases()))

    def shell(id_: int, box: tuple[slice, ...]) -> Shell:
        places, triangles = _shell(ids[box] == id_, values[box], sign)
        return id_, (places + [side.start for side in box])[:, ::-1], triangles

    return _joined(starmap(shell, _boxes(ids)))


@cache
def _cases() -> Array:
    """The table of marching cubes, as VTK has it: from a row of cubes with each case once."""
    corners = (np.arange(256)[:, None] >> np.arange(8) & 1).reshape(256, 2, 2, 2)
    middles, triangles = _marched(corners.transpose(1, 2, 0, 3).reshape(2, 2, 512).astype(bool))
    ends, table = middles[triangles], np.full((256, 16), -1, np.int8)
    cube = ends[..., 0].mean(axis=1).astype(np.int64)
    for case in range(256):
        own = (ends[cube == 2 * case] - [2 * case, 0, 0]).reshape(-1, 3)
        table[case, : len(own)] = 3 * (own // 1 @ [1, 2, 4]) + (own % 1).argmax(axis=1)
    return table


def _marched(inside: Array) -> tuple[Array, Array]:
    """Points half way along the edges, x first, and triangles."""
    image, edges = vtkImageData(), vtkFlyingEdges3D()
    image.SetDimensions(*inside.shape[::-1])
    image.GetPointData().SetScalars(data_array(inside.ravel(), "inside"))
    edges.SetValue(0, 0.5)
    edges.ComputeNormalsOff()
    edges.ComputeScalarsOff()
    return _triangles(_run(edges, image))


def _boxes(ids: Array) -> Iterator[tuple[int, tuple[slice, ...]]]:
    """Each hotspot's box, with the room around it that the blur needs."""
    # Most of a field is outside, and a maximum passes over that much faster than a search does.
    rows = ids.max(axis=2) >= 0
    if not rows.any():
        return
    (z, y), lines = np.nonzero(rows), ids[rows]
    changes = np.flatnonzero(np.diff(lines, axis=1, prepend=np.int32(-1), append=np.int32(-1)))
    line, x = np.divmod(changes, lines.shape[1] + 1)
    runs = np.flatnonzero(x < lines.shape[1])
    runs = runs[lines[line[runs], x[runs]] >= 0]
    runs = runs[np.argsort(lines[line[runs], x[runs]], kind="stable")]
    owners, line = lines[line[runs], x[runs]], line[runs]
    starts = run_starts(owners)
    low = np.minimum.reduceat([z[line], y[line], x[runs]], starts, axis=1).T
    high = np.maximum.reduceat([z[line] + 1, y[line] + 1, x[runs + 1]], starts, axis=1).T
    for id_, first, last in zip(owners[starts].tolist(), np.maximum(low - 3, 0), high + 3):
        yield id_, tuple(map(slice, first, last))


def _shell(inside: Array, values: Array, sign: int) -> tuple[Array, Array]:
    """Points as fractional indices, z first."""
    middles, triangles = _marched(np.pad(inside, 1))
    middles = middles[:, ::-1] - 1
    within = np.flatnonzero(((middles >= 0) & (middles <= np.array(inside.shape) - 1)).all(axis=1))
    one, other = (tuple(f(middles[within]).astype(np.int64).T) for f in (np.floor, np.ceil))
    first, second = (sign * values[end].astype(float) for end in (one, other))
    inner, outer = np.where(inside[one], (first, second), (second, first))
    level = _level(inner, outer)
    by_level = outer < level
    first, second = first - level, second - level
    if not by_level.all():
        blurred = _blurred(inside)
        first, second = np.where(by_level, (first, second), (blurred[one], blurred[other]))
    crosses = (first > 0) != (second > 0)
    # Where the blur loses a thin part, the surface stays half way.
    share = np.where(crosses, first, 1) / np.where(crosses, first - second, 2)
    middles[within] += (np.subtract(other, one) * (share.clip(0.02, 0.98) - 0.5)).T
    return middles, triangles


def _blurred(inside: Array) -> Array:
    """Positive inside. What a second blur would take is added, so that a ball does not shrink."""

    def summed(values: Array) -> Array:
        values = np.pad(values, 1, "edge")
        values = values[:-2] + values[1:-1] + values[2:]
        values = values[:, :-2] + values[:, 1:-1] + values[:, 2:]
        return values[:, :, :-2] + values[:, :, 1:-1] + values[:, :, 2:]

    once = summed(inside.astype(np.int16) * np.int16(2) - np.int16(1))
    return np.int16(54) * once - summed(once)


def _in_mesh(data: Any, on_cells: bool, ids: Array, values: Array, sign: int) -> Iterator[Shell]:
    mesh = (
        bare_copy(data) if data.IsA("vtkUnstructuredGrid") else on_geometry(vtkAppendFilter(), data)
    )
    add_arrays(mesh.GetPointData(), {} if on_cells else {"id": ids, "height": sign * values})
    cells, owners = np.arange(mesh.GetNumberOfCells()), ids
    if not on_cells:
        offsets, corners = cell_corners(mesh)
        cells, owners = np.repeat(cells, np.diff(offsets)), ids[corners]
    keys = owners[owners >= 0].astype(np.int64) * mesh.GetNumberOfCells() + cells[owners >= 0]
    owners, cells = np.divmod(np.unique(keys), mesh.GetNumberOfCells())
    starts = run_starts(owners)
    for id_, own in zip(owners[starts].tolist(), np.split(cells, starts[1:])):
        part, rough = with_cells(mesh, own), True
        if not on_cells:
            part, rough = _clipped(part, id_)
        skin = _run(vtkTriangleFilter(), _run(vtkDataSetSurfaceFilter(), part))
        if skin.GetNumberOfPolys():
            yield id_, *_facing_out(_smoothed(skin) if rough else skin)


def _facing_out(skin: vtkPolyData) -> tuple[Array, Array]:
    """Meshes may have cells that are inside out."""
    alike = vtkPolyDataNormals()
    alike.SplittingOff()
    alike.NonManifoldTraversalOff()
    points, triangles = _triangles(_run(alike, skin))
    inverted = np.linalg.det((points - points[0])[triangles]).sum() < 0
    return points, triangles[:, ::-1] if inverted else triangles


def _clipped(part: Any, id_: int) -> tuple[Any, bool]:
    """The hotspot's share of the cells that it has corners of, and whether its rim is in steps."""
    ids, heights = (vtk_to_numpy(part.GetPointData().GetArray(n)) for n in ("id", "height"))
    inside = ids == id_
    level = _level(heights[inside], heights[~inside])
    by_level = bool(np.isfinite(level) and (heights[~inside] < level).all())
    margin = heights.astype(float) - level if by_level else inside - 0.5
    part.GetPointData().Initialize()
    part.GetPointData().SetScalars(data_array(margin, "margin"))
    # Other cells than tetrahedra are cut into pieces whose faces do not match.
    return _run(vtkTableBasedClipDataSet(), _run(vtkDataSetTriangleFilter(), part)), not by_level


def _smoothed(skin: vtkPolyData) -> vtkPolyData:
    """Only a surface without cracks, which smoothing would widen, and of more than a few cells."""
    triangles = _triangles(skin)[1]
    sides = np.sort([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()], axis=0)
    uses = np.unique(sides[0] * skin.GetNumberOfPoints() + sides[1], return_counts=True)[1]
    if len(triangles) < 200 or (uses != 2).mean() > 0.02:
        return skin
    smoother = vtkWindowedSincPolyDataFilter()
    smoother.SetPassBand(0.1)
    smoother.NormalizeCoordinatesOn()
    smoother.NonManifoldSmoothingOn()
    return _run(smoother, skin)
