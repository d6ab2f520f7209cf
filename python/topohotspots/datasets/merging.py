"""Blocks as one data set, for the methods that need all of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkCharArray
from vtkmodules.vtkCommonDataModel import vtkDataObjectTypes, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkAppendPolyData
from vtkmodules.vtkParallelCore import vtkCommunicator

from ..core.grids.patches.contacts import SAME_PLACE
from ..core.parallel.boxes import box_slices
from ..core.parallel.communicator import SERIAL, Communicator
from ..core.support.arrays import Array, ranges
from ..core.support.lazy import spatial
from ..drawing.shapes import HOTSPOT_ID
from ..drawing.to_vtk import cell_array, data_array, point_set
from .amr import leaf_grid
from .arrays import bare_copy, from_array, shallow_copy
from .blocks import (
    GHOSTS,
    bare_image,
    blocks_of,
    hidden_flag,
    image_geometry,
    is_amr,
    is_composite,
    is_structured,
    lattice_of,
)
from .contents import CELL, FIELD, POINT, ROW, Contents
from .domains import cell_corners, cell_types, coordinates
from .hidden_ghosts import without_hidden_ghosts
from .left_out import BlockFacts, are_alike, facts_of, main_dimension, why_left_out
from .unlike_blocks import UnlikeBlocks, fill_gaps

_POLYHEDRON = 42


def pack(data: Any) -> tuple[Any, ...]:
    geometry: Any = None
    if data.IsA("vtkImageData"):
        geometry = image_geometry(data)  # VTK's own marshalling rounds the origin.
    elif data.IsA("vtkDataSet"):
        vtkCommunicator.MarshalDataObject(bare_copy(data), text := vtkCharArray())
        geometry = from_array(text).copy(), data.GetExtent() if is_structured(data) else None
    return data.GetClassName(), geometry, Contents.of(data)


def unpack(kind: str, geometry: Any, contents: Contents) -> Any:
    data = vtkDataObjectTypes.NewDataObject(kind)
    if data.IsA("vtkImageData"):
        data = bare_image(*geometry)
    elif geometry is not None:
        text = vtkCharArray()
        text.SetNumberOfValues(len(geometry[0]))
        from_array(text)[:] = geometry[0]
        vtkCommunicator.UnMarshalDataObject(text, data)
        if geometry[1]:
            data.SetExtent(geometry[1])
    return contents.add_to(data)


@dataclass(frozen=True, eq=False)
class Merged:
    data: Any
    rows: list[dict[int, Any]]
    """For each block: where its points and cells, or its rows, lie in ``data``."""


def merge(blocks: Sequence[Any], amr: bool = False) -> Merged:
    if amr:
        return Merged(*leaf_grid(blocks))
    if len(blocks) == 1:
        return Merged(blocks[0], [dict.fromkeys((POINT, CELL, ROW), slice(None))])
    if blocks[0].IsA("vtkTable"):
        merged = Merged(blocks[0].NewInstance(), [{ROW: rows} for rows in _in_turn(blocks, ROW)])
    else:
        merged = _as_grid(blocks) or _as_mesh(blocks)
    contents = [Contents.of(block) for block in blocks]
    whole = Contents({FIELD: contents[0].arrays[FIELD]}, contents[0].active)
    for side in merged.rows[0]:
        rows = [block[side] for block in merged.rows]
        parts = [block.arrays[side] for block in contents]
        count = rows[-1][-1] + 1 if side == ROW else merged.data.GetNumberOfElements(side)
        whole.arrays[side] = _placed(parts, rows, count, side)
    whole.add_to(merged.data)
    return merged


def _placed(
    parts: list[dict[str, Array]], rows: list[Array], count: int, side: int
) -> dict[str, Array]:
    """The arrays that all blocks have. What no block covers is blanked."""
    arrays = {}
    for name in (name for name in parts[0] if all(name in part for part in parts)):
        kind = np.result_type(*(part[name] for part in parts))
        blank = "" if kind.hasobject else -1 if name == HOTSPOT_ID and kind.kind != "u" else 0
        arrays[name] = np.full((count, *parts[0][name].shape[1:]), blank, kind)
        for part, at in zip(parts, rows):
            arrays[name][at] = part[name]
    if side != ROW:
        hidden = hidden_flag(side == CELL)
        arrays[GHOSTS] = flags = np.full(count, hidden, np.uint8)
        for part, at in zip(parts, rows):
            # A point is a duplicate in the whole only if every block says so.
            flag = part.get(GHOSTS, np.uint8(0))
            flags[at] = np.where(flags[at] == 0, flag & hidden, flag)
        if not flags.any():
            del arrays[GHOSTS]
    return arrays


def _in_turn(blocks: Sequence[Any], side: int) -> list[Array]:
    ends = np.cumsum([block.GetNumberOfElements(side) for block in blocks])
    return np.split(np.arange(ends[-1]), ends[:-1])


def _as_grid(blocks: Sequence[Any]) -> Merged | None:
    if not is_structured(blocks[0]) or len({block.GetClassName() for block in blocks}) > 1:
        return None
    extents = np.array([block.GetExtent() for block in blocks])
    low, high = extents[:, ::2], extents[:, 1::2]
    if blocks[0].IsA("vtkImageData"):
        if not (lattice := lattice_of(blocks, SERIAL)):
            return None
        grid, corners = lattice
    else:
        grid, corners = blocks[0].NewInstance(), list(low - low.min(axis=0))
        grid.SetExtent(np.column_stack([low.min(axis=0), high.max(axis=0)]).ravel().tolist())
    cells, rows = np.diff(grid.GetExtent())[::2], []
    vertices = {POINT: cells + 1, CELL: np.maximum(cells, 1)}
    index = {side: np.arange(n.prod()).reshape(n[::-1]) for side, n in vertices.items()}
    for corner, size in zip(corners, high - low):
        sizes = {POINT: size + 1, CELL: np.maximum(size, 1)}
        boxes = {side: box_slices(corner[::-1], (corner + n)[::-1]) for side, n in sizes.items()}
        rows.append({side: index[side][box].ravel() for side, box in boxes.items()})
    if grid.IsA("vtkImageData") or _set_coordinates(grid, blocks, rows, vertices[POINT]):
        return Merged(grid, rows)
    return None


def _set_coordinates(grid: Any, blocks: Sequence[Any], rows: list[Any], counts: Array) -> bool:
    """Whether the blocks' extents are those of one grid."""
    places, parts = np.full((counts.prod(), 3), np.nan), list(map(coordinates, blocks))
    for at, part in zip(rows, parts):
        places[at[POINT]] = part
    if np.isnan(places).any() or not all(
        np.allclose(places[at[POINT]], part, 1e-9, 0) for at, part in zip(rows, parts)
    ):
        return False
    if grid.IsA("vtkStructuredGrid"):
        grid.SetPoints(point_set(places).GetPoints())
    for axis, name in enumerate("XYZ" * grid.IsA("vtkRectilinearGrid")):
        along = places[:: counts[:axis].prod(), axis][: counts[axis]]
        getattr(grid, f"Set{name}Coordinates")(data_array(along, name))
    return True


def _as_mesh(blocks: Sequence[Any]) -> Merged:
    def loose(block: Any) -> bool:
        if block.IsA("vtkPolyData"):
            return bool(block.GetNumberOfCells() == block.GetNumberOfVerts())
        return bool(block.GetMaxCellSize() <= 1)

    # Events at one place are several events, but a mesh's points there are one.
    events = all(map(loose, blocks))
    plain = events and all(block.IsA("vtkPolyData") for block in blocks)
    append = vtkAppendPolyData() if plain else vtkAppendFilter()
    if not events:
        append.MergePointsOn()
        append.SetTolerance(SAME_PLACE * np.abs([block.GetBounds() for block in blocks]).max())
    for block in blocks:
        append.AddInputData(bare_copy(block))
    append.Update()
    mesh, points, cells = append.GetOutput(), _in_turn(blocks, POINT), _in_turn(blocks, CELL)
    if not events:
        tree = spatial.cKDTree(coordinates(mesh), balanced_tree=False)
        points = [tree.query(coordinates(block))[1] for block in blocks]
        if can_renumber(mesh):
            points, cells = _restore_order(mesh, blocks, points, cells)
    return Merged(mesh, [{POINT: p, CELL: c} for p, c in zip(points, cells)])


def _by_global_ids(blocks: Sequence[Any], side: int, rows: list[Array], count: int) -> Array:
    given, ids = [block.GetAttributes(side).GetGlobalIds() for block in blocks], np.arange(count)
    for at, array in zip(rows, given) if all(array is not None for array in given) else ():
        ids[at] = from_array(array)
    return np.argsort(ids, kind="stable")


def _restore_order(
    mesh: Any, blocks: Sequence[Any], points: list[Array], cells: list[Array]
) -> tuple[list[Array], list[Array]]:
    """Number points and cells as before the mesh was cut. Ties and diagonals depend on that."""
    by_point = _by_global_ids(blocks, POINT, points, mesh.GetNumberOfPoints())
    by_cell = _by_global_ids(blocks, CELL, cells, mesh.GetNumberOfCells())
    renumber(mesh, by_point, by_cell)
    point_place, cell_place = np.argsort(by_point), np.argsort(by_cell)
    return [point_place[at] for at in points], [cell_place[at] for at in cells]


def can_renumber(mesh: Any) -> bool:
    return _POLYHEDRON not in cell_types(mesh)


def renumber(mesh: Any, by_point: Array, by_cell: Array) -> None:
    """Put a bare mesh's points and cells in these orders."""
    offsets, corners = cell_corners(mesh)
    sizes = np.diff(offsets)[by_cell]
    corners = np.argsort(by_point)[corners[ranges(offsets[by_cell], sizes)]]
    kinds = data_array(cell_types(mesh)[by_cell], "Types")
    mesh.SetPoints(point_set(coordinates(mesh)[by_point]).GetPoints())
    mesh.SetCells(kinds, cell_array(np.r_[0, np.cumsum(sizes)], corners))


def as_one(data: Any) -> Any:
    """A data set that has blocks as one without; or as `UnlikeBlocks`, which a `VtkField` takes."""
    data = without_hidden_ghosts(data, SERIAL)
    blocks = blocks_of(data) if is_composite(data) else []
    if not is_amr(data) and all(block.IsA("vtkDataSet") for block in blocks):
        facts = facts_of(data, blocks) if blocks else []
        dimension = main_dimension(facts)
        counts = [not why_left_out(block, dimension, None) for block in facts]
        if any(counts) and not are_alike(facts):
            return merge_some(data, blocks, facts, counts)
    return merge(blocks, is_amr(data)).data if blocks else data


def merge_some(
    data: Any, blocks: list[Any], facts: list[BlockFacts], counts: list[bool]
) -> UnlikeBlocks:
    merged = merge(taken := [shallow_copy(block) for block in compress(blocks, counts)])
    fill_gaps(merged.data, taken, merged.rows)
    again = partial(merge_some, data, blocks, facts)
    return UnlikeBlocks(data, blocks, facts, counts, merged.data, merged.rows, again)


def side_by_side(blocks: list[Any]) -> Any:
    """One mesh of all blocks, in which each keeps its own points and so its own values."""
    append = vtkAppendFilter()
    for block in blocks:
        append.AddInputData(block)
    append.Update()
    mesh = append.GetOutput()
    mesh.GetFieldData().ShallowCopy(blocks[0].GetFieldData())
    rows = [{POINT: p, CELL: c} for p, c in zip(_in_turn(blocks, POINT), _in_turn(blocks, CELL))]
    fill_gaps(mesh, blocks, rows)
    return mesh


def gather(blocks: list[Any], comm: Communicator, amr: bool = False) -> tuple[Merged, list[int]]:
    got = comm.swap({} if comm.is_root else {0: list(map(pack, blocks))})
    if not comm.is_root:
        return Merged(vtkPolyData(), []), []
    ranks = [0] * len(blocks) + [rank for rank, parcel in got.items() for _ in parcel]
    blocks = blocks + [unpack(*packed) for parcel in got.values() for packed in parcel]
    return merge(blocks, amr) if blocks else Merged(vtkPolyData(), []), ranks
