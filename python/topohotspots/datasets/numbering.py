"""A rank's blocks as a part of one numbered domain, as if they had never been cut apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..core.grids.domain import Domain, Mesh
from ..core.grids.patches.contacts import SAME_PLACE, Contacts
from ..core.grids.patches.numbered import Numbered
from ..core.grids.patches.numbers import ListedNumbers
from ..core.grids.patches.patchwork import end_to_end
from ..core.parallel.communicator import Communicator
from ..core.parallel.directory import Post, places_in_order
from ..core.support import Array
from ..core.support.graphs import sharing
from .arrays import from_array
from .contents import CELL, POINT
from .domains import cell_corners, coordinates, domain_of, image_domain, on_geometry, solid_cells
from .merging import can_renumber, renumber
from .tiles import tiles_of

_NO_BRIDGES, _LAST = np.zeros((0, 2), np.int64), np.iinfo(np.int64).max


def numbered_domain(blocks: Sequence[Any], on_cells: bool, comm: Communicator) -> Numbered:
    if not (tiles := tiles_of(blocks, comm, by_place=False)):
        return _as_one_mesh(blocks, on_cells, comm)
    boxes = tiles.tiling(on_cells).boxes
    lattice = tiles.image and image_domain(tiles.image, on_cells)
    # Pieces have points in common, but no cells.
    bridges = np.concatenate([_NO_BRIDGES, *(box.edges_out() for box in boxes if on_cells)])
    return Numbered([domain_of(b, on_cells) for b in blocks], boxes, bridges, comm, lattice)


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
    cells = solid_cells(mesh, False, places)
    renumber(mesh, by_rank, np.arange(mesh.GetNumberOfCells()))
    ordered = domain_of(mesh, False)
    assert isinstance(ordered, Mesh)
    domain = Mesh(by_rank[ordered.edges], places, ordered.weights[ranks], ordered.dimension)
    domain.cells = cells
    return domain
