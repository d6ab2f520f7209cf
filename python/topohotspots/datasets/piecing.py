"""The blocks of all ranks as one domain on which hotspots are tracked."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple, cast

import numpy as np
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..core.grids.domain import Image
from ..core.grids.patches.contacts import SAME_PLACE, Contacts
from ..core.grids.patches.junctions import Junctions
from ..core.grids.patches.patchwork import end_to_end
from ..core.grids.patches.pieces import GridPieces, Pieces
from ..core.grids.patches.sphere_mesh import SphereMeshPieces
from ..core.grids.patches.wrapped import PeriodicPieces, SpherePieces
from ..core.grids.seams import UPRIGHT
from ..core.grids.sphere.cells import check_degrees
from ..core.grids.sphere.domains import SphereGrid
from ..core.parallel.boxes import box_slices, fetch_boxes
from ..core.parallel.communicator import Communicator
from ..core.support import Array
from .arrays import from_array
from .blocks import is_structured
from .contents import CELL, POINT
from .domains import axes_of, cell_corners, coordinates, domain_of, image_domain, on_geometry
from .fields import VtkField, check_not_periodic
from .globe import BALL_SLACK, grid_in_degrees, grid_on_balls, sphere_mesh
from .tiles import Tiles, cell_counts, skin_of


class Kind(NamedTuple):
    """What the blocks of all ranks say of their geometry."""

    on_sphere: bool
    periodic: str | None
    ends_at_rim: bool
    states_its_cells: bool
    has_grids: bool

    @classmethod
    def of(cls, fields: list[VtkField], comm: Communicator) -> Kind:
        own = [
            (f.on_sphere, f.periodic, f.ends_at_rim, f.states_its_cells, is_structured(f.data))
            for f in fields
        ]
        on_sphere, periodic, ends_at_rim, stated, grids = zip(*chain(*comm.all(own)))
        return cls(any(on_sphere), periodic[0], all(ends_at_rim), any(stated), any(grids))

    @property
    def is_plain(self) -> bool:
        return not (self.on_sphere or self.periodic or self.states_its_cells)

    def fits(self, tiles: Tiles | None) -> bool:
        """Whether such blocks make a domain in pieces."""
        if self.is_plain or self.states_its_cells:
            return self.is_plain
        if tiles is None:
            return not (self.periodic or self.has_grids)
        return not (self.on_sphere and tiles.image and not axes_of(tiles.image))


def pieces_of(
    blocks: Sequence[Any], kind: Kind, tiles: Tiles | None, on_cells: bool, comm: Communicator
) -> Pieces:
    if kind.on_sphere:
        domain = _sphere_pieces(blocks, tiles, on_cells, kind.ends_at_rim, comm)
        check_not_periodic(domain, kind.periodic)
        return domain
    domain = _plain_pieces(blocks, tiles, on_cells, comm)
    return PeriodicPieces(cast(GridPieces, domain), kind.periodic) if kind.periodic else domain


def _plain_pieces(
    blocks: Sequence[Any], tiles: Tiles | None, on_cells: bool, comm: Communicator
) -> Pieces:
    domains = [domain_of(block, on_cells, triangles=False) for block in blocks]
    if tiles is None:
        junctions, ids = _by_place(blocks, on_cells, comm), _global_ids(blocks, on_cells, comm)
        return Pieces(domains, comm, junctions, on_cells, ids)
    lattice = tiles.image and image_domain(tiles.image, on_cells)
    flips = tuple(bool(axis[0] > axis[-1]) for axis in tiles.axes[::-1]) if tiles.axes else UPRIGHT
    return GridPieces(domains, comm, tiles.tiling(on_cells), lattice, flips)


def _sphere_pieces(
    blocks: Sequence[Any],
    tiles: Tiles | None,
    on_cells: bool,
    ends_at_rim: bool,
    comm: Communicator,
) -> Pieces:
    if tiles is None:
        radius = _radius(blocks, comm)
        meshes = [sphere_mesh(domain_of(b, on_cells, triangles=False), radius) for b in blocks]
        junctions, ids = _by_place(blocks, on_cells, comm), _global_ids(blocks, on_cells, comm)
        domain = SphereMeshPieces(meshes, comm, junctions, on_cells, ids)
        check_degrees(*domain.bounds.T[:2])
        domain.radius = radius
        return domain
    tiling = tiles.tiling(on_cells)
    if axes := tiles.axes or (tiles.image and axes_of(tiles.image)):
        x, y, z = axes
        whole = grid_in_degrees(x, y, z, on_cells, ends_at_rim)
    else:
        whole = _curved_grid(blocks, tiles, on_cells, ends_at_rim, comm)
    # Only their shapes count: the whole knows the places and the areas.
    boxes = [Image(tuple(shape), np.zeros(3), np.ones(3)) for shape in tiling.shapes.tolist()]
    return SpherePieces(boxes, comm, tiling, whole)


def _radius(blocks: Sequence[Any], comm: Communicator) -> float | None:
    """That of the ball on which all points lie, if there is one."""
    radii = [np.linalg.norm(coordinates(block), axis=1) for block in blocks]
    ends = [(own[0], own.min(), own.max(), *b.GetBounds()[4:]) for own, b in zip(radii, blocks)]
    rows = comm.joined(np.reshape(ends, (-1, 5)))
    on_ball = np.ptp(rows[:, :3]) <= BALL_SLACK * rows[0, 0] and np.ptp(rows[:, 3:]) > 0
    return float(rows[0, 0]) if on_ball else None


def _curved_grid(
    blocks: Sequence[Any], tiles: Tiles, on_cells: bool, ends_at_rim: bool, comm: Communicator
) -> SphereGrid:
    """All ranks get the places of one layer, in which the seam and the folds are found."""
    shape, parts = tiles.whole + 1, []
    for block, corner, cells in zip(blocks, tiles.corners, tiles.cells):
        points = coordinates(block).reshape(*cells + 1, 3)
        # Without the points that the next block has too.
        points = points[box_slices(0 * cells, cells + (corner + cells == tiles.whole))]
        parts.append((corner, points))
    layers = np.zeros((2, shape[0]))
    for (z, y, x), points in parts:
        own = slice(z, z + len(points))
        layers[0, own] += points[..., 2].sum(axis=(1, 2)) / shape[1:].prod()
        layers[1, own] += np.linalg.norm(points[:, 0, 0], axis=1) * (y == x == 0)
    heights, radii = comm.sum(layers)
    on_balls = not comm.any(
        any(
            np.abs(np.linalg.norm(layer, axis=2) - radius).max() > BALL_SLACK * radius
            for (z, _, _), points in parts
            for layer, radius in zip(points, radii[z:])
        )
    )

    def layer(z: int) -> Array:
        own = [(np.r_[corner, 0], points) for corner, points in parts]
        return fetch_boxes(comm, own, [(np.array([z, 0, 0, 0]), (1, *shape[1:], 3))], 0.0)[0][0]

    if on_balls and np.ptp((top := layer(shape[0] - 1))[..., 2]) > 0:
        return grid_on_balls(top, radii, on_cells)
    x, y, _ = np.moveaxis(layer(0), 2, 0)
    return grid_in_degrees(x, y, heights, on_cells, ends_at_rim)


def _global_ids(blocks: Sequence[Any], on_cells: bool, comm: Communicator) -> Array | None:
    ids = [block.GetAttributes(CELL if on_cells else POINT).GetGlobalIds() for block in blocks]
    if comm.any(any(array is None for array in ids)):
        return None
    return end_to_end([from_array(array).astype(np.int64) for array in ids])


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
        skin = skin_of(block)
        points = vertices = np.flatnonzero(skin)
        rows = np.arange(len(points))
        if on_cells:
            around = np.argwhere(skin)[:, None] - np.argwhere(np.ones((2, 2, 2)))
            cells = tuple(np.maximum(cell_counts(block), 1))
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
