"""A rank's blocks as a part of one numbered domain, as if they had never been cut apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..core.grids.domain import Domain, Mesh
from ..core.grids.patches.contacts import SAME_PLACE, Contacts
from ..core.grids.patches.numbered import Numbered
from ..core.grids.patches.numbers import BoxNumbers, ListedNumbers
from ..core.grids.patches.patchwork import end_to_end
from ..core.parallel.communicator import Communicator
from ..core.parallel.directory import Directory, Post, places_in_order
from ..core.support import Array
from ..core.support.graphs import sharing
from .arrays import from_array
from .blocks import is_structured, lattice_of
from .contents import CELL, POINT
from .domains import cell_corners, coordinates, domain_of, image_domain, on_geometry
from .merging import can_renumber, renumber

_NO_BRIDGES, _LAST = np.zeros((0, 2), np.int64), np.iinfo(np.int64).max


def numbered_domain(blocks: Sequence[Any], on_cells: bool, comm: Communicator) -> Numbered:
    lattice, counts = None, [_cell_counts(b) for b in blocks if is_structured(b)]
    if found := lattice_of(blocks, comm):
        whole, corners = _cell_counts(found[0]), [corner[::-1] for corner in found[1]]
        lattice = image_domain(found[0], on_cells)
    elif tiled := _as_one_grid(blocks, comm):
        whole, corners = tiled
    else:
        return _as_one_mesh(blocks, on_cells, comm)
    boxes = [_box(corner, own, whole, on_cells) for corner, own in zip(corners, counts)]
    # Pieces have points in common, but no cells.
    bridges = np.concatenate([_NO_BRIDGES, *(box.edges_out() for box in boxes if on_cells)])
    return Numbered([domain_of(b, on_cells) for b in blocks], boxes, bridges, comm, lattice)


def _cell_counts(grid: Any) -> Array:
    """Along z, y and x; 0 where it is flat."""
    return np.diff(grid.GetExtent())[::-2].astype(np.int64)


def _box(corner: Array, cells: Array, whole: Array, on_cells: bool) -> BoxNumbers:
    shapes = (np.maximum(counts + (not on_cells), 1) for counts in (cells, whole))
    return BoxNumbers(corner.astype(np.int64), *shapes)


def _as_one_grid(blocks: Sequence[Any], comm: Communicator) -> tuple[Array, list[Array]] | None:
    """The whole's cell counts and the blocks' corners, if their extents are those of one grid."""
    kinds = {kind for share in comm.all({b.GetClassName() for b in blocks}) for kind in share}
    if kinds not in ({"vtkRectilinearGrid"}, {"vtkStructuredGrid"}):
        return None
    own = np.array([block.GetExtent() for block in blocks], np.int64).reshape(-1, 3, 2)[:, ::-1]
    low, high = np.moveaxis(comm.joined(own), 2, 0)
    first, whole = low.min(axis=0), high.max(axis=0) - low.min(axis=0)
    solid, corners = whole > 0, list(own[:, :, 0] - low.min(axis=0))
    meets = (np.minimum(high, box[:, 1]) > np.maximum(low, box[:, 0]) for box in own)
    overlaps = any(common[:, solid].all(axis=1).sum() != 1 for common in meets)
    if comm.any(overlaps) or (high - low)[:, solid].prod(axis=1).sum() != whole[solid].prod():
        return None
    boxes = [_box(box[:, 0] - first, box[:, 1] - box[:, 0], whole, False) for box in own]
    numbers = end_to_end([box.of(box.rim) for box in boxes])
    rims = (coordinates(block)[box.rim] for block, box in zip(blocks, boxes))
    places = np.concatenate([np.zeros((0, 3)), *rims])
    others = Directory.of(comm, numbers, places).ask(numbers)
    return None if comm.any(not np.allclose(places, others, 1e-9, 0)) else (whole, corners)


def _as_one_mesh(blocks: Sequence[Any], on_cells: bool, comm: Communicator) -> Numbered:
    """Copies of a point are known by their place, and global ids give the order."""
    meshes = [on_geometry(vtkAppendFilter(), block) for block in blocks]
    places = list(map(coordinates, meshes))
    slack = SAME_PLACE * max(comm.all(max((np.abs(own).max() for own in places), default=0)))
    contacts, side = Contacts(places, comm, slack), CELL if on_cells else POINT
    in_turn = comm.numbered(sum(map(len, places)))
    point, is_shared = contacts.least(in_turn), np.zeros(len(in_turn), bool)
    is_shared[contacts.shared] = True
    if on_cells:
        numbers = _numbers(blocks, side, slice(None), comm)
        on_rim, bridges = _cells_in_contact(meshes, numbers, point, is_shared, comm)
    else:
        numbers = np.full(len(point), _LAST)
        numbers[point == in_turn] = _numbers(blocks, side, point == in_turn, comm)
        numbers, on_rim, bridges = contacts.least(numbers), is_shared, _NO_BRIDGES
    cuts = np.cumsum([block.GetNumberOfElements(side) for block in blocks], dtype=np.int64)[:-1]
    parts = zip(blocks, np.split(numbers, cuts), np.split(on_rim, cuts))
    listed = [ListedNumbers(own, np.flatnonzero(rim)) for _, own, rim in parts]
    domains = [
        domain_of(mesh, True) if on_cells else _triangulated(mesh, own.ranks)
        for mesh, own in zip(meshes, listed)
    ]
    return Numbered(domains, listed, bridges, comm)


def _numbers(blocks: Sequence[Any], side: int, rows: Any, comm: Communicator) -> Array:
    ids = [block.GetAttributes(side).GetGlobalIds() for block in blocks]
    if comm.any(any(array is None for array in ids)):
        count = sum(block.GetNumberOfElements(side) for block in blocks)
        return comm.numbered(len(np.arange(count)[rows]))
    return places_in_order(end_to_end([from_array(a).astype(np.int64) for a in ids])[rows], comm)


def _cells_in_contact(
    meshes: Sequence[Any], numbers: Array, point: Array, is_shared: Array, comm: Communicator
) -> tuple[Array, Array]:
    """Which cells use a point that has a copy, and the pairs of cells at such points."""
    cells, corners, first_cell, first_point = [], [], 0, 0
    for mesh in meshes:
        offsets, own = cell_corners(mesh)
        uses = np.flatnonzero(is_shared[own + first_point])
        cells.append(np.searchsorted(offsets, uses, "right") - 1 + first_cell)
        corners.append(own[uses] + first_point)
        first_cell = first_cell + len(offsets) - 1
        first_point = first_point + mesh.GetNumberOfPoints()
    cell, at = end_to_end(cells), point[end_to_end(corners)]
    on_rim = np.zeros(len(numbers), bool)
    on_rim[cell] = True
    at, user = Post.by_number(at, comm).send(at, numbers[cell])
    users, member = np.unique(user, return_inverse=True)
    return on_rim, users[sharing(np.unique(at, return_inverse=True)[1], member)].reshape(-1, 2)


def _triangulated(mesh: Any, ranks: Array) -> Domain:
    """VTK cuts a cell by the order of its points, which must therefore be that of the whole."""
    if (np.diff(ranks) > 0).all() or not can_renumber(mesh):
        return domain_of(mesh, False)
    places, by_rank = coordinates(mesh), np.argsort(ranks)
    renumber(mesh, by_rank, np.arange(mesh.GetNumberOfCells()))
    ordered = domain_of(mesh, False)
    assert isinstance(ordered, Mesh)
    return Mesh(by_rank[ordered.edges], places, ordered.weights[ranks], ordered.dimension)
