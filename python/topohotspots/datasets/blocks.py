"""The data sets that one rank holds of an input: its blocks, less their ghost cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkImageData

from ..core.parallel.communicator import Communicator
from ..core.support import Array, TopoHotspotsError
from ..core.support.lazy import ndimage
from ..drawing.to_vtk import data_array, point_set
from .arrays import bare_copy, from_array, is_a, shallow_copy
from .contents import CELL, POINT, Contents

GHOSTS = "vtkGhostType"


def hidden_flag(on_cells: bool) -> int:
    return int(vtkDataSetAttributes.HIDDENCELL if on_cells else vtkDataSetAttributes.HIDDENPOINT)


def is_composite(data: Any) -> bool:
    return is_a(data, "vtkCompositeDataSet")


def is_amr(data: Any) -> bool:
    return is_a(data, "vtkUniformGridAMR", "vtkAMRDataObject")


def is_structured(data: Any) -> bool:
    return is_a(data, "vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")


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


def counts_as_block(leaf: Any) -> bool:
    """Whether it has anything but ghosts."""
    ghosts = _ghost_cells(leaf)
    return _has_rows(leaf) and (ghosts is None or not ghosts.all())


def _ghost_cells(data: Any) -> Array | None:
    flags = data.GetCellData().GetArray(GHOSTS) if data.IsA("vtkDataSet") else None
    ghosts = None if flags is None else from_array(flags) & vtkDataSetAttributes.DUPLICATECELL > 0
    return ghosts if ghosts is not None and ghosts.any() else None


def without_ghosts(data: Any) -> Any:
    ghosts = _ghost_cells(data)
    if ghosts is None:
        return shallow_copy(data)
    bare = data.NewInstance()
    if ghosts.all():
        return bare
    if is_structured(data):
        return _cropped(data, ghosts)
    bare.DeepCopy(data)
    bare.RemoveGhostCells()
    return bare


def _cropped(grid: Any, ghosts: Array) -> Any:
    """VTK's own Crop loses the cell data of a flat grid."""
    first, last = np.reshape(grid.GetExtent(), (3, 2))[::-1].T
    real = ~ghosts.reshape(np.maximum(last - first, 1))
    (cells,) = ndimage.find_objects(real.view(np.uint8))
    if not real[cells].all():
        raise TopoHotspotsError("A grid's ghost cells are no whole layers. Apply Merge Blocks.")
    points = tuple(slice(c.start, c.stop + int(n > 0)) for c, n in zip(cells, last - first))
    index = np.arange(grid.GetNumberOfPoints()).reshape(last - first + 1)[points].ravel()
    bare = bare_copy(grid)
    ends = [(low + part.start, low + part.stop - 1) for low, part in zip(first, points)]
    bare.SetExtent(np.ravel(ends[::-1]).tolist())
    if grid.IsA("vtkStructuredGrid"):
        bare.SetPoints(point_set(from_array(grid.GetPoints().GetData())[index]).GetPoints())
    for name, along in zip("ZYX" * grid.IsA("vtkRectilinearGrid"), points):
        places = from_array(getattr(grid, f"Get{name}Coordinates")())
        getattr(bare, f"Set{name}Coordinates")(data_array(places[along], name))
    contents = Contents.of(grid)
    for side, rows in ((POINT, index), (CELL, np.flatnonzero(real))):
        contents.arrays[side] = {name: a[rows] for name, a in contents.arrays[side].items()}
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
