"""Ghosts that are marked as hidden, as VTK marks those of Conduit's ``ascent_ghosts``.

The same flag blanks holes and masks. It means ghosts only in an input that marks no duplicate
cells, and that either comes from Conduit or has pieces which overlap where they are hidden.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..core.grids.patches.contacts import SAME_PLACE, Contacts
from ..core.parallel.communicator import Communicator
from ..core.parallel.directory import Post
from ..core.support import Array, TopoHotspotsError
from .arrays import add_arrays, from_array, shallow_copy
from .blocks import (
    DUPLICATE,
    GHOSTS,
    Box,
    cropped,
    flags_of,
    grid_shape,
    has_flag,
    hidden_flag,
    inner_box,
    is_amr,
    is_composite,
    is_from_conduit,
    is_structured,
    leaves_of,
    with_leaves,
    without_ghosts,
)
from .contents import CELL, POINT
from .domains import axes_of, cell_corners, coordinates, on_geometry

_HIDDEN = {side: hidden_flag(side == CELL) for side in (POINT, CELL)}
_UNEVEN = 0.382
"""No cell of another size has its centre and this share of its size at the same place."""


def without_hidden_ghosts(data: Any, comm: Communicator) -> Any:
    """All ranks take part. An input without such ghosts comes back as it is."""
    if is_amr(data) or (comm.size == 1 and not is_composite(data)):
        return data
    leaves = leaves_of(data) if is_composite(data) else [data]
    own = [
        any(has_flag(flags_of(leaf, side), flag) for leaf in leaves)
        for side, flag in ((CELL, DUPLICATE), *_HIDDEN.items())
    ]
    facts = np.any(comm.all([*own, is_from_conduit(data)]), axis=0)
    duplicates, on_points, on_cells, from_conduit = facts
    if duplicates or not (on_points or on_cells):
        return data
    side = CELL if on_cells else POINT
    sets = [leaf for leaf in leaves if leaf.IsA("vtkDataSet") and leaf.GetNumberOfPoints()]
    loose = [leaf for leaf in sets if side == POINT and leaf.GetMaxCellSize() <= 1]
    sets = [leaf for leaf in sets if side == CELL or leaf.GetMaxCellSize() > 1]
    grids = _Grids(list(filter(is_structured, sets)), side, comm)
    meshes = [leaf for leaf in sets if not is_structured(leaf)]
    if from_conduit and side == CELL:
        marked = [_marked(mesh, CELL, _hidden(mesh, CELL)) for mesh in meshes]
    else:
        marked, overlap = _marked_by_copies(meshes, side, from_conduit, comm)
        if not (from_conduit or overlap or grids.overlap()):
            return data
    # Events at one place are several events, so only Conduit's word makes one of them a copy.
    points = [_marked(leaf, POINT, _hidden(leaf, POINT) & from_conduit) for leaf in loose]
    done = *grids.without_ghosts(), *map(without_ghosts, marked), *points
    changed = dict(zip(map(id, (*grids.grids, *meshes, *loose)), done))
    return with_leaves(data, [changed.get(id(leaf), leaf) for leaf in leaves])


def _flags(data: Any, side: int) -> Array:
    flags = flags_of(data, side)
    return flags if flags.size else np.zeros(data.GetNumberOfElements(side), np.uint8)


def _hidden(data: Any, side: int) -> Array:
    return _flags(data, side) & _HIDDEN[side] > 0


def _with_flags(data: Any, side: int, flags: Array) -> Any:
    copy = shallow_copy(data)
    add_arrays(copy.GetAttributes(side), {GHOSTS: flags.astype(np.uint8).ravel()})
    return copy


def _marked(data: Any, side: int, ghosts: Array) -> Any:
    return _with_flags(data, side, np.where(ghosts, DUPLICATE, _flags(data, side)))


class _Grids:
    """Their ghosts are whole outer layers, so a few probes tell how they meet."""

    def __init__(self, grids: list[Any], side: int, comm: Communicator) -> None:
        self.grids, self._side, self._comm = grids, side, comm
        self._boxes = [self._visible(grid) for grid in grids]

    def _visible(self, grid: Any) -> Box | None:
        flags = flags_of(grid, self._side)
        return inner_box(flags, _HIDDEN[self._side]) if flags.size else _all_of(grid, self._side)

    def overlap(self) -> bool:
        """Whether a cell of an outermost hidden layer is in another grid too."""
        probes = []
        for index, (grid, box) in enumerate(zip(self.grids, self._boxes)):
            cells, whole = grid_shape(grid, CELL), _all_of(grid, self._side)
            for axis, end in np.ndindex(3, 2):
                if box is None or _ends(box)[end, axis] != _ends(whole)[end, axis]:
                    cell = cells // 2
                    cell[axis] = end * (cells[axis] - 1)
                    far = np.minimum(cell + 1, grid_shape(grid, POINT) - 1)
                    probes.append((index, _place(grid, cell), _place(grid, far)))
        probes_by_rank = self._comm.all(probes)
        return self._comm.any(
            any(
                _has_cell(grid, *corners)
                for rank, share in enumerate(probes_by_rank)
                for owner, *corners in share
                for index, grid in enumerate(self.grids)
                if (rank, owner) != (self._comm.rank, index)
            )
        )

    def without_ghosts(self) -> list[Any]:
        if self._side == POINT:
            return list(map(self._between_points, self.grids, self._boxes, self._gaps()))
        return [_part(grid, box) for grid, box in zip(self.grids, self._boxes)]

    def _gaps(self) -> list[Array]:
        """Along which axes a grid's next layer is the first visible one of another grid.

        If each point is visible in just one grid, the cells between the two go to the lower one.
        """
        probes = []
        for index, (grid, box) in enumerate(zip(self.grids, self._boxes)):
            for axis, end in np.ndindex(3, 2) if box else ():
                low, high = _ends(box or ())
                inner, step = (low + high) // 2, np.eye(3, dtype=np.int64)[axis] * (2 * end - 1)
                inner[axis] = (low[axis], high[axis] - 1)[end]
                if 0 <= (inner + step)[axis] < grid_shape(grid, POINT)[axis]:
                    face = self._comm.rank, index, axis, end
                    probes.append((face, _place(grid, inner), _place(grid, inner + step)))
        own = [
            (face, is_outer)
            for share in self._comm.all(probes)
            for face, *places in share
            for index, (grid, box) in enumerate(zip(self.grids, self._boxes))
            for is_outer, place in enumerate(places)
            if box and face[:2] != (self._comm.rank, index) and _shows(grid, box, place)
        ]
        shown = {found for share in self._comm.all(own) for found in share}
        faces = {face for face, _ in shown if (face, 0) not in shown}
        if any(len({end for *_, a, end in faces if a == axis}) == 1 for axis in range(3)):
            raise TopoHotspotsError(
                "The pieces have no visible point in common, and do not all have ghosts on both "
                "sides or run the same way. Mark their ghosts on the cells, not on the points."
            )
        return [
            np.array([(self._comm.rank, index, axis, 1) in faces for axis in range(3)])
            for index in range(len(self.grids))
        ]

    @staticmethod
    def _between_points(grid: Any, box: Box | None, gaps: Array) -> Any:
        if box is None:
            return _part(grid, None)
        low, high = _ends(box)
        if gaps.any():
            flags = flags_of(grid, POINT).copy()
            for axis in np.flatnonzero(gaps):
                np.moveaxis(flags, axis, 0)[high[axis]] = 0
            grid = _with_flags(grid, POINT, flags)
        high = high + gaps - (grid_shape(grid, POINT) > 1)
        return _part(grid, tuple(map(slice, low, high)) if (low < high).all() else None)


def _all_of(grid: Any, side: int) -> Box:
    return tuple(slice(0, count) for count in grid_shape(grid, side).tolist())


def _ends(box: Box) -> Array:
    return np.array([[along.start for along in box], [along.stop for along in box]])


def _part(grid: Any, cells: Box | None) -> Any:
    if cells is None:
        return grid.NewInstance()
    return grid if cells == _all_of(grid, CELL) else cropped(grid, cells)


def _place(grid: Any, index: Array) -> Array:
    return np.array(grid.GetPoint(np.ravel_multi_index(tuple(index), grid_shape(grid, POINT))))


def _index(grid: Any, place: Array) -> Array | None:
    """That of the grid's point at this place, along z, y and x."""
    is_curved = grid.IsA("vtkStructuredGrid")  # Its own bounds leave out hidden points.
    bounds = np.reshape((grid.GetPoints() if is_curved else grid).GetBounds(), (3, 2)).T
    slack = SAME_PLACE * np.abs(bounds).max()
    if (place < bounds[0] - slack).any() or (place > bounds[1] + slack).any():
        return None
    if axes := axes_of(grid):
        index = np.array([np.abs(axis - at).argmin() for axis, at in zip(axes, place)])[::-1]
    else:
        places = from_array(grid.GetPoints().GetData()) if is_curved else coordinates(grid)
        rows = np.flatnonzero(np.abs(places[:, 0] - place[0]) <= slack)
        row = rows[np.abs(places[rows] - place).max(axis=1).argmin()] if len(rows) else 0
        index = np.array(np.unravel_index(row, grid_shape(grid, POINT)))
    return index if np.abs(_place(grid, index) - place).max() <= slack else None


def _has_cell(grid: Any, corner: Array, opposite: Array) -> bool:
    first = _index(grid, corner)
    second = None if first is None else _index(grid, opposite)
    return first is not None and second is not None and np.abs(first - second).max() == 1


def _shows(grid: Any, box: Box, place: Array) -> bool:
    index, (low, high) = _index(grid, place), _ends(box)
    return index is not None and bool(((low <= index) & (index < high)).all())


def _marked_by_copies(
    meshes: Sequence[Any], side: int, from_conduit: bool, comm: Communicator
) -> tuple[list[Any], bool]:
    """The meshes with their ghosts as duplicates, and whether any hidden cell is a copy."""
    if not comm.any(meshes):
        return [], False
    places = [coordinates(mesh) for mesh in meshes]
    slack = SAME_PLACE * max(comm.all(max((np.abs(own).max() for own in places), default=0)))
    cells = [_Cells(mesh, own) for mesh, own in zip(meshes, places)]
    hidden = blank = [_hidden(mesh, side) for mesh in meshes]
    if side == POINT:  # A point is blanked only if all its copies are.
        still = _least_of_copies(places, [own.astype(np.int8) for own in hidden], slack, comm)
        meshes = [
            _with_flags(mesh, POINT, np.where(own > now, DUPLICATE, _flags(mesh, POINT)))
            for mesh, own, now in zip(meshes, hidden, still)
        ]
        hidden, blank = ([c.with_any(o) for c, o in zip(cells, of)] for of in (hidden, still))
    # A cell goes to a piece that shows it, or else to the first that has it.
    turns = comm.numbered(len(meshes))
    claims = [(own.astype(np.int64) << 32) + turn for own, turn in zip(hidden, turns)]
    best = _least_of_copies([own.marks for own in cells], claims, slack, comm)
    copies = [own & (claim != won) for own, claim, won in zip(hidden, claims, best)]
    shown = [c.places[c.corners[np.repeat(~b, c.sizes)]] for c, b in zip(cells, blank)]
    ends = [end(own, axis=0) for own in shown if len(own) for end in (np.min, np.max)]
    walls = comm.joined(np.reshape(ends, (-1, 3)))
    low, high = walls.min(axis=0, initial=np.inf), walls.max(axis=0, initial=-np.inf)
    marked = []
    for mesh, own, copy, unseen in zip(meshes, cells, copies, blank):
        beyond = ((own.centres < low - slack) | (own.centres > high + slack)).any(axis=1)
        marked.append(_marked(mesh, CELL, copy | (unseen & (beyond | from_conduit))))
    return marked, comm.any(any(copy.any() for copy in copies))


class _Cells:
    def __init__(self, mesh: Any, places: Array) -> None:
        self.places, offsets, self.corners = places, np.zeros(1, np.int64), np.zeros(0, np.int64)
        if mesh.GetNumberOfCells():
            offsets, self.corners = cell_corners(on_geometry(vtkAppendFilter(), mesh))
        self.sizes = np.diff(offsets)
        self._owners = np.repeat(np.arange(len(self.sizes)), self.sizes)
        self.centres = np.column_stack([self._mean(x[self.corners]) for x in places.T])
        spans = (
            np.abs(x[self.corners] - c[self._owners]) for x, c in zip(places.T, self.centres.T)
        )
        self.marks = self.centres + _UNEVEN * np.column_stack(list(map(self._mean, spans)))
        """Places at which only the copies of a cell agree."""

    def _mean(self, at_corners: Array) -> Array:
        return np.bincount(self._owners, at_corners, len(self.sizes)) / self.sizes.clip(1)

    def with_any(self, points: Array) -> Array:
        return self._mean(points[self.corners]) > 0


def _least_of_copies(
    places: list[Array], values: list[Array], slack: float, comm: Communicator
) -> list[Array]:
    """For each piece's places, the least value that any piece has there."""
    own = np.concatenate([np.zeros(0, np.int64), *values])
    contacts = Contacts(places, comm, slack)
    shared = contacts.shared
    first = contacts.least(comm.numbered(len(own)))[shared]
    post = Post.by_number(first, comm)
    first, given = post.send(first, own[shared])
    groups, group = np.unique(first, return_inverse=True)
    least = np.full(len(groups), np.iinfo(np.int64).max)
    np.minimum.at(least, group, given)
    own[shared] = post.answer(least[group])[0]
    return np.split(own, np.cumsum(list(map(len, values)), dtype=np.int64)[:-1])
