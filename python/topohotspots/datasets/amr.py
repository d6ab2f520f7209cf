"""An AMR data set as one unstructured grid of its finest cells, which remembers its blocks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid

from ..core.grids.amr import Boxes, BoxLevels, lattice_points
from ..core.support import Array, TopoHotspotsError, warn
from ..drawing.to_vtk import cell_array, point_set
from .arrays import add_arrays, column
from .blocks import GHOSTS, hidden_flag, without_ghosts
from .contents import CELL, FIELD, POINT, Contents
from .domains import image_domain

BOXES = "AmrBoxes"
"""Field array: what a `Hierarchy` is made of, and then the count of its leaves."""
_LINE_PIXEL_VOXEL = 3, 8, 11


def boxes_of(data: Any) -> Array | None:
    """Those of a grid that `leaf_grid` made, unless a filter has taken cells out of it since."""
    stored = column(data.GetFieldData(), BOXES) if data.IsA("vtkUnstructuredGrid") else None
    if stored is None or stored[-1] != data.GetNumberOfCells():
        return None
    return stored[:-1].reshape(-1, 3, 3)


def box_of(block: Any) -> Array:
    if not block.GetDirectionMatrix().IsIdentity() or min(block.GetSpacing()) < 0:
        raise TopoHotspotsError("The AMR input is turned or mirrored. Apply Resample To Image.")
    return np.vstack([image_domain(block, False).bounds, block.GetSpacing()])


def own_boxes(blocks: Sequence[Any]) -> tuple[list[Any], Array]:
    """The blocks without their ghosts, and their boxes."""
    cropped = [block for block in map(without_ghosts, blocks) if block.GetNumberOfPoints()]
    return cropped, np.reshape([box_of(block) for block in cropped], (-1, 3, 3))


def warn_if_trimmed(hierarchy: Boxes) -> None:
    if hierarchy.trimmed:
        warn(
            "Some blocks of the AMR input end within a cell of the level below. That cell's own "
            "value is used there."
        )


def leaf_grid(blocks: Sequence[Any]) -> tuple[Any, list[dict[int, Array]]]:
    """The grid, and where the points and the cells of each block lie in it."""
    cropped, boxes = own_boxes(blocks)
    hierarchy, grid = BoxLevels(boxes), vtkUnstructuredGrid()
    warn_if_trimmed(hierarchy)
    corners = hierarchy.corners
    grid.SetPoints(point_set(hierarchy.points).GetPoints())
    cells = cell_array(np.arange(len(corners) + 1) * corners.shape[1], corners.ravel())
    grid.SetCells(_LINE_PIXEL_VOXEL[int(hierarchy.solid.sum()) - 1], cells)
    contents = [Contents.of(block) for block in cropped]
    whole = Contents({FIELD: contents[0].arrays[FIELD]}, contents[0].active)
    for side in (POINT, CELL):
        source = _sources(hierarchy, cropped, side, grid.GetNumberOfElements(side))
        parts = [own.arrays[side] for own in contents]
        names = [name for name in parts[0] if all(name in part for part in parts)]
        whole.arrays[side] = {n: np.concatenate([part[n] for part in parts])[source] for n in names}
        flags = (
            part.get(GHOSTS, np.zeros(block.GetNumberOfElements(side), np.uint8))
            for part, block in zip(parts, cropped)
        )
        whole.arrays[side][GHOSTS] = np.concatenate(list(flags))[source] & hidden_flag(side == CELL)
        if not whole.arrays[side][GHOSTS].any():
            del whole.arrays[side][GHOSTS]
    whole.add_to(grid)
    add_arrays(grid.GetFieldData(), {BOXES: np.r_[boxes.ravel(), len(corners)]})
    return grid, [
        {side: _rows(hierarchy, block, side) for side in (POINT, CELL)} for block in blocks
    ]


def _indices(hierarchy: BoxLevels, block: Any, side: int) -> tuple[Array, Array]:
    """The lattice places of a block's points, or of its cells' lowest corners; and their step."""
    low, high, size = box_of(block)
    low, high = (np.rint(hierarchy.index_of(end)).astype(np.int64) for end in (low, high))
    size = np.where(hierarchy.solid, np.rint(size / hierarchy.spacing), 1).astype(np.int64)
    return lattice_points(low, high + (~hierarchy.solid | (side == POINT)), size), size


def _sources(hierarchy: BoxLevels, blocks: Sequence[Any], side: int, count: int) -> Array:
    """For each leaf or point, its row among those of all blocks, in the finest that has it."""
    starts = np.cumsum([0, *(block.GetNumberOfElements(side) for block in blocks)])
    source = np.zeros(count, np.int64)
    for box in np.argsort(hierarchy.box_level, kind="stable"):
        index, _ = _indices(hierarchy, blocks[box], side)
        end = hierarchy.high[box] + (side == POINT)
        own = np.flatnonzero(((index >= hierarchy.low[box]) & (index < end)).all(axis=1))
        rows = (hierarchy.point_at if side == POINT else hierarchy.leaf_at)(index[own])
        source[rows[rows >= 0]] = starts[box] + own[rows >= 0]
    return source


def _rows(hierarchy: BoxLevels, block: Any, side: int) -> Array:
    """A covered cell stands for the leaf at its centre."""
    index, size = _indices(hierarchy, block, side)
    if side == CELL:
        return hierarchy.leaf_at((index + size // 2).clip(0, hierarchy.shape - 1))
    rows = hierarchy.point_at(index)
    leaves = hierarchy.leaf_at(index[rows < 0].clip(0, hierarchy.shape - 1))
    rows[rows < 0] = hierarchy.corners[leaves, 0]
    return rows
