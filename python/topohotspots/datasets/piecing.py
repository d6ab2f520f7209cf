"""The blocks of all ranks as one domain on which hotspots are tracked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..core.grids.patches.contacts import SAME_PLACE, Contacts
from ..core.grids.patches.junctions import Junctions
from ..core.grids.patches.patchwork import end_to_end
from ..core.grids.patches.pieces import GridPieces, Pieces
from ..core.grids.patches.tiling import Tiling
from ..core.parallel.communicator import Communicator
from ..core.support import Array
from .blocks import is_structured, lattice_of
from .domains import cell_corners, coordinates, domain_of, image_domain, on_geometry


def plain_pieces(blocks: Sequence[Any], on_cells: bool, comm: Communicator) -> Pieces:
    domains = [domain_of(block, on_cells, triangles=False) for block in blocks]
    if found := lattice_of(blocks, comm):
        whole, *cells = (np.diff(b.GetExtent())[::-2] for b in (found[0], *blocks))
        tiling = Tiling([corner[::-1] for corner in found[1]], cells, whole, on_cells)
        return GridPieces(domains, comm, tiling, image_domain(found[0], on_cells))
    junctions = _by_place(blocks, on_cells, comm)
    return Pieces(domains, comm, **{"touching" if on_cells else "shared": junctions})


def _by_place(blocks: Sequence[Any], on_cells: bool, comm: Communicator) -> Junctions:
    """The vertices at the points that several blocks have."""
    rims = [_rim(block, on_cells) for block in blocks]
    furthest = max(comm.all(max((np.abs(b.GetBounds()).max() for b in blocks), default=0)))
    contacts = Contacts([rim[0] for rim in rims], comm, SAME_PLACE * furthest)
    counts = [len(rim[0]) for rim in rims]
    key, is_shared = contacts.least(comm.numbered(sum(counts))), np.zeros(sum(counts), bool)
    is_shared[contacts.shared] = True
    sizes = [b.GetNumberOfCells() if on_cells else b.GetNumberOfPoints() for b in blocks]
    point = end_to_end([rim[1] + first for rim, first in zip(rims, np.cumsum([0, *counts]))])
    vertex = end_to_end([rim[2] + first for rim, first in zip(rims, np.cumsum([0, *sizes]))])
    return Junctions(vertex[is_shared[point]], key[point[is_shared[point]]])


def _rim(block: Any, on_cells: bool) -> tuple[Array, Array, Array]:
    """The places that another block may have too; and rows of one of those and a vertex at it."""
    if is_structured(block):
        counts = np.diff(block.GetExtent())[::-2] + 1
        skin = np.ones(counts, bool)
        skin[tuple(slice(1, -1) if count > 1 else slice(None) for count in counts)] = False
        points = vertices = np.flatnonzero(skin)
        rows = np.arange(len(points))
        if on_cells:
            around = np.argwhere(skin)[:, None] - np.argwhere(np.ones((2, 2, 2)))
            cells = tuple(np.maximum(counts - 1, 1))
            vertices = np.ravel_multi_index(around.reshape(-1, 3).T, cells, "clip")
            rows = np.repeat(rows, 8)
        if block.IsA("vtkImageData"):
            return image_domain(block, False).points(points), rows, vertices
    elif on_cells:
        offsets, corners = cell_corners(on_geometry(vtkAppendFilter(), block))
        points, rows = np.unique(corners, return_inverse=True)
        vertices = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    else:
        points = vertices = rows = np.arange(block.GetNumberOfPoints())
    return coordinates(block)[points], rows, vertices
