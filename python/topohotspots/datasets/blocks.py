"""The data sets that one rank holds of an input: its blocks, less their ghost cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkImageData

from ..core.parallel.communicator import Communicator
from ..core.support import Array, TopoHotspotsError, require
from ..drawing.to_vtk import cell_array, data_array
from .arrays import add_arrays, bare_copy, from_array, is_a, shallow_copy
from .contents import CELL, POINT, Contents

GHOSTS = "vtkGhostType"
DUPLICATE = int(vtkDataSetAttributes.DUPLICATECELL)
"""The same bit marks a duplicate point."""
Box = tuple[slice, ...]
_ORIGINAL_CELLS = "vtkOriginalCellIds"


def hidden_flag(on_cells: bool) -> int:
    return int(vtkDataSetAttributes.HIDDENCELL if on_cells else vtkDataSetAttributes.HIDDENPOINT)


def is_composite(data: Any) -> bool:
    return is_a(data, "vtkCompositeDataSet")


def is_amr(data: Any) -> bool:
    return is_a(data, "vtkUniformGridAMR", "vtkAMRDataObject")


def is_structured(data: Any) -> bool:
    return is_a(data, "vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")


def is_from_conduit(data: Any) -> bool:
    """Catalyst's source for Conduit puts these on the data set that holds the partitions."""
    return is_composite(data) and all(map(data.GetFieldData().HasArray, ("channel", "time")))


def _has_rows(data: Any) -> bool:
    if not (data.IsA("vtkTable") or data.IsA("vtkDataSet")):
        raise TopoHotspotsError(f"Cannot read a {data.GetClassName()}. Apply Resample To Image.")
    return bool(data.GetNumberOfRows() if data.IsA("vtkTable") else data.GetNumberOfPoints())


def _leaves(data: Any) -> Any:
    at = data.NewIterator()
    at.InitTraversal()
    while not at.IsDoneWithTraversal():
        if _has_rows(at.GetCurrentDataObject()):
            yield at
        at.GoToNextItem()


def leaves_of(data: Any) -> list[Any]:
    return [at.GetCurrentDataObject() for at in _leaves(data)]


def blocks_of(data: Any) -> list[Any]:
    """Copies of the blocks that are not empty. Each has the field data of the whole as well.

    AMR blocks keep their ghosts, as their data set records their extents.
    """
    leaves = leaves_of(data) if is_composite(data) else [data]
    copies = map(shallow_copy if is_amr(data) else without_ghosts, leaves)
    blocks = [block for block in copies if _has_rows(block)]
    metadata = data.GetFieldData()
    for block in blocks:
        for array in map(metadata.GetAbstractArray, range(metadata.GetNumberOfArrays())):
            block.GetFieldData().AddArray(array)
    return blocks


def with_blocks(data: Any, blocks: Sequence[Any]) -> Any:
    """A data set like ``data``, of what has become of ``blocks_of(data)``."""
    result = data.NewInstance()
    if not is_composite(data):
        return blocks[0] if blocks else result
    result.CopyStructure(data)
    rest = iter(blocks)
    for at in _leaves(data):
        if is_amr(data) or counts_as_block(at.GetCurrentDataObject()):
            result.SetDataSet(at, next(rest))
    return result


def with_leaves(data: Any, leaves: Sequence[Any]) -> Any:
    """``data``, with these in the place of its own leaves."""
    if not is_composite(data):
        return leaves[0]
    result = data.NewInstance()
    result.CopyStructure(data)
    result.GetFieldData().ShallowCopy(data.GetFieldData())
    for at, leaf in zip(_leaves(data), leaves):
        result.SetDataSet(at, leaf)
    return result


def counts_as_block(leaf: Any) -> bool:
    """Whether it has anything but ghosts."""
    flags = flags_of(leaf, CELL)
    return _has_rows(leaf) and not (has_flag(flags, DUPLICATE) and _all_have(flags, DUPLICATE))


def flags_of(data: Any, side: int) -> Array:
    """Those of its points or cells, which are z × y × x on a grid. Empty if there are none."""
    flags = data.GetAttributes(side).GetArray(GHOSTS) if data.IsA("vtkDataSet") else None
    if flags is None or not flags.GetNumberOfTuples():
        return np.zeros(0, np.uint8)
    values = from_array(flags).astype(np.uint8, copy=False)
    return values.reshape(grid_shape(data, side)) if is_structured(data) else values


def grid_shape(grid: Any, side: int) -> Array:
    return np.maximum(np.diff(grid.GetExtent())[::-2] + (side == POINT), 1)


def has_flag(flags: Array, flag: int) -> bool:
    return bool(np.bitwise_or.reduce(flags, axis=None) & flag)


def _all_have(flags: Array, flag: int) -> bool:
    return bool(np.bitwise_and.reduce(flags, axis=None) & flag)


def inner_box(flags: Array, flag: int) -> Box | None:
    """What is left of a grid without the outer layers that have this flag throughout."""
    box = []
    for axis in range(3):
        layers = np.moveaxis(flags, axis, 0)
        low, high = 0, len(layers)
        while low < high and _all_have(layers[low], flag):
            low += 1
        if low == high:
            return None
        while _all_have(layers[high - 1], flag):
            high -= 1
        box.append(slice(low, high))
    return tuple(box)


def without_ghosts(data: Any) -> Any:
    flags = flags_of(data, CELL)
    if not has_flag(flags, DUPLICATE):
        return shallow_copy(data)
    bare = data.NewInstance()
    if _all_have(flags, DUPLICATE):
        return bare
    if is_structured(data):
        cells = inner_box(flags, DUPLICATE)
        if cells is None or has_flag(flags[cells], DUPLICATE):
            raise TopoHotspotsError("A grid's ghost cells are no whole layers. Apply Merge Blocks.")
        return cropped(data, cells)
    kept = np.flatnonzero(flags & DUPLICATE == 0)
    if data.IsA("vtkUnstructuredGrid"):
        return with_cells(data, kept)
    bare.DeepCopy(data)
    # Newer versions of VTK would remove the blanked cells as well.
    add_arrays(bare.GetCellData(), {GHOSTS: flags & DUPLICATE})
    bare.RemoveGhostCells()
    add_arrays(bare.GetCellData(), {GHOSTS: flags[kept]})
    return bare


def with_cells(mesh: Any, cells: Array) -> Any:
    """The points keep their order, on which the diagonals of a merge tree depend."""
    homes = map(require, ("vtkmodules.vtkFiltersCore", "vtkmodules.vtkFiltersExtraction"))
    extract = next(home for home in homes if hasattr(home, "vtkExtractCells")).vtkExtractCells()
    rows = vtkIdList()
    cell_array(np.array([0, len(cells)]), cells).GetCellAtId(0, rows)
    extract.SetCellList(rows)
    extract.SetInputData(mesh)
    extract.Update()
    if not mesh.GetCellData().HasArray(_ORIGINAL_CELLS):
        extract.GetOutput().GetCellData().RemoveArray(_ORIGINAL_CELLS)
    return shallow_copy(extract.GetOutput())


def cropped(grid: Any, cells: Box) -> Any:
    """VTK's own Crop loses the cell data of a flat grid."""
    first, last = np.reshape(grid.GetExtent(), (3, 2))[::-1].T
    points = tuple(slice(c.start, c.stop + int(n > 0)) for c, n in zip(cells, last - first))

    def part(values: Array, side: int) -> Array:
        rows = values.reshape(*grid_shape(grid, side), *values.shape[1:])
        # A copy, as a view would not keep VTK's array alive.
        return rows[points if side == POINT else cells].copy().reshape(-1, *values.shape[1:])

    bare = bare_copy(grid)
    ends = [(low + along.start, low + along.stop - 1) for low, along in zip(first, points)]
    bare.SetExtent(np.ravel(ends[::-1]).tolist())
    if grid.IsA("vtkStructuredGrid"):
        bare.SetPoints(vtkPoints())
        places = part(from_array(grid.GetPoints().GetData()), POINT)
        bare.GetPoints().SetData(data_array(places.astype(float, copy=False), "Points"))
    for name, along in zip("ZYX" * grid.IsA("vtkRectilinearGrid"), points):
        places = from_array(getattr(grid, f"Get{name}Coordinates")())
        getattr(bare, f"Set{name}Coordinates")(data_array(places[along].copy(), name))
    contents = Contents.of(grid)
    for side in (POINT, CELL):
        arrays = {name: part(values, side) for name, values in contents.arrays[side].items()}
        bare.GetAttributes(side).RemoveArray(GHOSTS)  # Blanking counts as structure.
        if GHOSTS in arrays and not arrays[GHOSTS].any():  # It would cost a copy of each field.
            del arrays[GHOSTS]
        contents.arrays[side] = arrays
    return contents.add_to(bare)


def image_geometry(image: Any) -> tuple[Array, ...]:
    matrix = image.GetDirectionMatrix()
    direction = [matrix.GetElement(row, column) for row in range(3) for column in range(3)]
    parts = image.GetExtent(), image.GetOrigin(), image.GetSpacing(), direction
    return tuple(map(np.array, parts))


def bare_image(extent: Array, origin: Array, spacing: Array, direction: Array) -> vtkImageData:
    image = vtkImageData()
    image.SetExtent(extent.tolist())
    image.SetOrigin(origin.tolist())
    image.SetSpacing(spacing.tolist())
    image.SetDirectionMatrix(direction.tolist())
    return image


def lattice_of(
    blocks: Sequence[Any], comm: Communicator
) -> tuple[vtkImageData, list[Array]] | None:
    """The image that all ranks' blocks are parts of, and where each of this rank's begins."""
    shares = comm.all([image_geometry(b) if b.IsA("vtkImageData") else None for b in blocks])
    geometries = [geometry for share in shares for geometry in share]
    if not geometries or any(geometry is None for geometry in geometries):
        return None
    extents, origins, spacings, directions = map(np.array, zip(*geometries))
    spacing, direction = spacings[0], directions[0]
    shift = (origins - origins[0]) @ direction.reshape(3, 3) / np.where(spacing, spacing, 1)
    alike = np.allclose(spacings, spacing, 1e-9, 0) and np.allclose(directions, direction)
    if not alike or np.abs(shift - np.rint(shift)).max() > 1e-6:
        return None
    low, high = (extents[:, end::2] + np.rint(shift).astype(np.int64) for end in (0, 1))
    whole = np.column_stack([low.min(axis=0), high.max(axis=0)])
    first, flat = sum(map(len, shares[: comm.rank])), whole[:, 0] == whole[:, 1]
    if ((low == high) & ~flat).any():
        return None
    for index in range(first, first + len(blocks)):
        common = np.minimum(high, high[index]) - np.maximum(low, low[index])
        if ((common > 0) | flat).all(axis=1).sum() > 1:
            raise TopoHotspotsError(
                "Pieces of the input overlap, so cells would count twice. Mark the copies as ghost "
                f"cells in {GHOSTS}, or give each cell to one piece."
            )
    corners = list(low[first : first + len(blocks)] - whole[:, 0])
    return bare_image(whole.ravel(), origins[0], spacing, direction), corners
