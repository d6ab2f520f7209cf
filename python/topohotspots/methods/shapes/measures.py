"""Each hotspot's bounds, surface area and principal axes."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...core.geo.space import Sphere
from ...core.grids.amr import Leaves
from ...core.grids.domain import Cells, CurvedGrid, Domain, Grid, Image
from ...core.grids.patches.patchwork import Patchwork
from ...core.grids.runs import Runs
from ...core.parallel.communicator import Communicator
from ...core.support import Array
from .area import SUMS, Sites, area_of
from .boxes import GridBoxes
from .levels import Levels, cells_of_points
from .rooms import Rooms
from .solids import Solids

COLUMNS = (
    *("x_min", "x_max", "y_min", "y_max", "z_min", "z_max", "surface_area"),
    *("major_axis", "middle_axis", "minor_axis", "major_x", "major_y", "major_z"),
)
_SAME = 1e-6
"""As a share: coordinates in single precision can be told apart no better."""


def shape_table(domain: Domain, runs: Runs, count: int) -> dict[str, Array]:
    """A row for each of one step's ``count`` parts. All ranks take part, and get all rows."""
    table = np.full((len(COLUMNS), count), np.nan)
    if count:
        rooms, area = _measured(domain, runs, count)
        table[0:6:2, rooms.part], table[1:6:2, rooms.part] = rooms.low.T, rooms.high.T
        if area is not None:
            table[6, rooms.part], table[7:, rooms.part] = area[rooms.part], _axes(rooms.spread)
    return dict(zip(COLUMNS, table))


def _measured(domain: Domain, runs: Runs, count: int) -> tuple[Rooms, Array | None]:
    """The parts' rooms and, if the cells are solids in one unit of length, their areas."""
    comm = domain.comm
    if isinstance(domain.space, Sphere):
        return _of_vertices(domain, runs, count), None
    if hasattr(domain, "hierarchy") and getattr(domain, "on_cells", True):
        rooms, sums, sites = Levels(domain).measure(runs, count)
        return rooms.of_all(comm), area_of(comm.sum(sums + _met(sites, domain).sums(count)))
    found = _pieces(getattr(domain, "unwrapped", domain), runs)
    pieces = [(piece, own) for piece, own in found if piece]
    if comm.any(len(pieces) < len(found)):
        return _of_vertices(domain, runs, count), None
    return _of_cells(domain, pieces, count)


def _met(sites: Sites, domain: Domain) -> Sites:
    return sites.met(float(np.abs(domain.bounds).max()) or 1.0, domain.comm)


def _pieces(domain: Domain, runs: Runs) -> list[tuple[GridBoxes | Solids | None, Runs]]:
    if not isinstance(domain, Patchwork):
        return [(_geometry(domain), runs)]
    corners = domain.corners if domain.lattice else [np.zeros(3)] * len(domain.domains)
    return [
        (_geometry(own, domain.lattice, corner), runs.between(start, start + len(own)))
        for own, corner, start in zip(domain.domains, corners, domain.starts)
        if own.dimension == 3
    ]


def _geometry(
    domain: Domain, lattice: Image | None = None, corner: Array | tuple[int, ...] = (0, 0, 0)
) -> GridBoxes | Solids | None:
    if isinstance(domain, Image):
        # On the lattice of the whole, pieces agree on their common places to the last digit.
        whole, on_cells = lattice or domain, any(domain.cell_axes)
        axes = [
            spacing * (first + np.arange(count + on_cells) - on_cells / 2)
            for spacing, first, count in zip(whole.spacing, corner, domain.shape[::-1])
        ]
        return GridBoxes(axes, on_cells, whole.origin, whole.direction)
    if isinstance(domain, CurvedGrid) and domain.axes:
        return GridBoxes(domain.axes, len(domain.axes[0]) > domain.shape[2], np.zeros(3), np.eye(3))
    if isinstance(domain, Grid) and not domain.cells:
        domain.cells = Cells.of_grid(domain.points(np.arange(len(domain))), domain.shape, False)
    if isinstance(domain, Leaves) and not domain.cells:
        domain.cells = cells_of_points(domain)
    return Solids(domain.cells, len(domain)) if domain.cells else None


def _of_cells(
    domain: Domain, pieces: Sequence[tuple[GridBoxes | Solids, Runs]], count: int
) -> tuple[Rooms, Array]:
    """The parts' rooms and areas."""
    comm, periods = domain.comm, np.array(domain.space.periods)
    starts = np.array(domain.space.starts)
    if domain.space.wraps:
        starts, periods = _close_seams([piece for piece, _ in pieces], starts, periods, comm)
    measured = [piece.measure(own, count) for piece, own in pieces]
    sites = Sites.joined([outer for _, _, outer in measured])
    for axis in np.flatnonzero(periods):
        along = sites.place[:, axis]
        beyond = (along - starts[axis]) / periods[axis]
        along[np.abs(beyond - np.rint(beyond)) < _SAME] = starts[axis]
    sums = sum((inner for _, inner, _ in measured), np.zeros((count, SUMS)))
    if isinstance(domain, Patchwork) or periods.any() or isinstance(pieces[0][0], Solids):
        sites = _met(sites, domain)

    def rooms_of(chosen: Array) -> Rooms:
        return Rooms.joined([piece.rooms(own.take(chosen[own.part])) for piece, own in pieces])

    rooms = Rooms.joined([own for own, _, _ in measured]).of_all(comm)
    rooms = _across_seams(rooms, rooms_of, count, starts, periods, comm)
    return rooms, area_of(comm.sum(sums + sites.sums(count)))


def _close_seams(
    pieces: Sequence[GridBoxes | Solids], starts: Array, periods: Array, comm: Communicator
) -> tuple[Array, Array]:
    """Let the rooms fill the box that repeats. Returns where it starts, and its periods."""
    corners = comm.joined(np.reshape([piece.bounds for piece in pieces], (-1, 3)))
    ends = np.array([corners.min(axis=0), corners.max(axis=0)])
    if comm.any(any(piece.on_cells for piece in pieces)):
        return ends[0], np.where(periods, ends[1] - ends[0], 0)
    for axis in np.flatnonzero(periods).tolist():
        for end, seam in zip(ends[:, axis], (starts[axis], starts[axis] + periods[axis])):
            for piece in pieces:
                piece.reach_seam(axis, end, seam, _SAME * periods[axis])
    return starts, periods


def _of_vertices(domain: Domain, runs: Runs, count: int) -> Rooms:
    """Only the bounds, which are those of the vertices themselves."""
    space, comm = domain.space, domain.comm
    places, part = space.within(domain.points(runs.vertices())), np.repeat(runs.part, runs.length)

    def between(part: Array, low: Array, high: Array, size: Array, sums: Array) -> Rooms:
        return Rooms(part, size, sums / size[:, None], np.zeros((len(part), 3, 3)), low, high)

    def rooms_of(chosen: Array) -> Rooms:
        own = places[chosen[part]]
        return between(part[chosen[part]], own, own, np.ones(len(own)), own)

    first = np.cumsum(runs.length) - runs.length
    low, high, sums = (how.reduceat(places, first) for how in (np.minimum, np.maximum, np.add))
    rooms = between(runs.part, low, high, runs.length / 1, sums).of_all(comm)
    box = np.array(space.starts), np.array(space.periods)
    return _across_seams(rooms, rooms_of, count, *box, comm)


def _across_seams(
    rooms: Rooms,
    rooms_of: Callable[[Array], Rooms],
    count: int,
    starts: Array,
    periods: Array,
    comm: Communicator,
) -> Rooms:
    """Measure again the parts that may cross a seam, and put their centres into the box."""
    repeats = np.where(periods, periods, np.inf)
    wide = np.zeros((3, count), bool)
    wide[:, rooms.part] = (rooms.high - rooms.low > repeats * (0.5 + _SAME)).T
    if not wide.any():
        return rooms
    again = wide[0] | wide[1] | wide[2]
    own = rooms_of(again)
    shift = np.zeros_like(own.centre)
    for axis in np.flatnonzero(wide.any(axis=1)).tolist():
        rows = np.flatnonzero(wide[axis][own.part])
        shift[own.before_cut(rows, axis, periods[axis], comm), axis] = periods[axis]
    own = own.moved(shift).of_all(comm)
    turns = np.floor((own.centre - starts) / repeats + 1e-9)
    return Rooms.joined([rooms.take(~again[rooms.part]), own.moved(-turns * periods)])


def _axes(spread: Array) -> Array:
    """Six rows: the lengths of the axes, and the direction of the longest."""
    squares, vectors = np.linalg.eigh(spread)
    way = np.where(np.abs(vectors[:, :, 2]) < _SAME, 0, vectors[:, :, 2])
    way *= np.sign(way[np.arange(len(way)), (way != 0).argmax(axis=1)])[:, None]
    way[squares[:, 2] - squares[:, 1] <= 10 * _SAME * squares[:, 2]] = np.nan
    # An ellipsoid's variance along an axis is a twentieth of that axis squared.
    return np.vstack([np.sqrt(20 * np.maximum(squares.T[::-1], 0)), way.T + 0])
