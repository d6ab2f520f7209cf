"""The one grid that the blocks of all ranks make, if they make one."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.grids.patches.contacts import SAME_PLACE
from ..core.grids.patches.patchwork import end_to_end
from ..core.grids.patches.tiling import Tiling
from ..core.parallel.boxes import rows_within
from ..core.parallel.communicator import Communicator
from ..core.parallel.directory import Directory
from ..core.support import Array
from ..core.support.lazy import spatial
from .arrays import from_array
from .blocks import lattice_of
from .domains import axes_of

_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))


@dataclass(frozen=True, eq=False)
class Tiles:
    """Counts of cells and indices are (z, y, x). ``corners`` and ``cells`` are this rank's."""

    corners: list[Array]
    cells: list[Array]
    whole: Array
    image: Any = None
    """The whole, without arrays, if the blocks are images."""
    axes: list[Array] | None = None
    """The whole's coordinates along x, y and z, if the blocks are rectilinear."""

    def tiling(self, on_cells: bool) -> Tiling:
        return Tiling(self.corners, self.cells, self.whole, on_cells)


def cell_counts(grid: Any) -> Array:
    """Along z, y and x; 0 where it is flat."""
    return np.diff(grid.GetExtent())[::-2].astype(np.int64)


def grid_points(block: Any) -> Array:
    """Those of a structured grid, as [z, y, x]. They are no copy."""
    return from_array(block.GetPoints().GetData()).reshape(*cell_counts(block) + 1, 3)


def tiles_of(blocks: Sequence[Any], comm: Communicator, by_place: bool = True) -> Tiles | None:
    """By their extents; or else ``by_place``, as when each block counts from 0."""
    if found := lattice_of(blocks, comm):
        corners = [corner[::-1] for corner in found[1]]
        return Tiles(corners, list(map(cell_counts, blocks)), cell_counts(found[0]), found[0])
    kinds = {kind for share in comm.all({b.GetClassName() for b in blocks}) for kind in share}
    if kinds not in ({"vtkRectilinearGrid"}, {"vtkStructuredGrid"}):
        return None
    shares = comm.all([(block.GetExtent(), axes_of(block)) for block in blocks])
    extents, axes = zip(*itertools.chain(*shares))
    own = sum(map(len, shares[: comm.rank])) + np.arange(len(blocks))
    low, high = np.moveaxis(np.array(extents, np.int64).reshape(-1, 3, 2)[:, ::-1], 2, 0)
    cells, is_curved = high - low, axes[0] is None

    def tiles_at(corners: Array | None) -> Tiles | None:
        if corners is None:
            return None
        corners = corners - corners.min(axis=0)
        if comm.any(not _fill_a_box(corners, cells, own)):
            return None
        lines = None if is_curved else _whole_axes(axes, corners)
        tiles = Tiles(list(corners[own]), list(cells[own]), (corners + cells).max(0), None, lines)
        return tiles if (_rims_agree(blocks, tiles, comm) if is_curved else lines) else None

    if (tiles := tiles_at(low)) or not by_place:
        return tiles
    return tiles_at(_by_corners(blocks, own, cells, comm) if is_curved else _by_axes(axes))


def _fill_a_box(low: Array, cells: Array, own: Array) -> bool:
    high = low + cells
    solid = high.max(axis=0) > 0
    meets = (np.minimum(high, high[box]) > np.maximum(low, low[box]) for box in own)
    apart = all(common[:, solid].all(axis=1).sum() == 1 for common in meets)
    return apart and cells[:, solid].prod(axis=1).sum() == high.max(axis=0)[solid].prod()


def _whole_axes(axes: Sequence[list[Array]], corners: Array) -> list[Array] | None:
    """None if two blocks disagree."""
    lines = []
    for parts, starts in zip(zip(*axes), corners.T[::-1]):
        index = np.concatenate([at + np.arange(len(part)) for part, at in zip(parts, starts)])
        lines.append(line := np.zeros(index.max() + 1))
        line[index] = given = np.concatenate(parts)
        if not np.allclose(line[index], given, 1e-9, SAME_PLACE * np.abs(line).max()):
            return None
    return lines


def _rims_agree(blocks: Sequence[Any], tiles: Tiles, comm: Communicator) -> bool:
    boxes = tiles.tiling(False).boxes
    numbers = end_to_end([box.of(box.rim) for box in boxes])
    rims = (grid_points(block).reshape(-1, 3)[box.rim] for block, box in zip(blocks, boxes))
    places = np.concatenate([np.zeros((0, 3)), *rims])
    others = Directory.of(comm, numbers, places).ask(numbers)
    slack = SAME_PLACE * np.abs(places).max(initial=0)
    return not comm.any(not np.allclose(places, others, 1e-9, slack))


def _by_axes(axes: Sequence[list[Array]]) -> Array:
    corners = []
    for parts in zip(*axes):
        way = -1 if parts[0][0] > parts[0][-1] else 1
        line = np.sort(way * np.concatenate(parts))
        line = line[np.diff(line, append=np.inf) > SAME_PLACE * np.abs(line).max()]
        corners.append(np.searchsorted(line, [way * part[0] for part in parts]))
    return np.column_stack(corners[::-1])


def _by_corners(
    blocks: Sequence[Any], own: Array, cells: Array, comm: Communicator
) -> Array | None:
    """A corner of one block that is a point of another tells how far apart the two begin."""
    ends = [grid_points(b)[tuple((_CORNERS * cell_counts(b)).T)] for b in blocks]
    places = comm.joined(np.reshape(ends, (-1, 3)).astype(float))
    slack, rows = SAME_PLACE * np.abs(places).max(), [np.zeros((0, 5), np.int64)]
    bounds = np.reshape([block.GetBounds() for block in blocks], (-1, 3, 2))
    near = rows_within(places, bounds[..., 0] - slack, bounds[..., 1] + slack)
    for box, block, asked in zip(own, blocks, near):
        index = np.argwhere(skin_of(block))
        tree = spatial.cKDTree(grid_points(block)[tuple(index.T)], balanced_tree=False)
        distance, found = tree.query(places[asked], distance_upper_bound=slack)
        other, corner = np.divmod(asked[distance <= slack], 8)
        shift = index[found[distance <= slack]] - _CORNERS[corner] * cells[other]
        rows.append(np.column_stack([0 * other + box, other, shift])[other != box])
    links = comm.joined(np.concatenate(rows))
    links = np.vstack([links, links[:, [1, 0, 2, 3, 4]] * (1, 1, -1, -1, -1)])
    one, other, shift = links[:, 0], links[:, 1], links[:, 2:]
    corners, known = np.zeros_like(cells), np.arange(len(cells)) == 0
    while (new := known[one] & ~known[other]).any():
        corners[other[new]], known[other[new]] = corners[one[new]] + shift[new], True
    return corners if known.all() and (corners[other] == corners[one] + shift).all() else None


def skin_of(grid: Any) -> Array:
    """Which points lie on a face, as [z, y, x]."""
    skin = np.ones(cell_counts(grid) + 1, bool)
    skin[tuple(slice(1, -1) if count > 1 else slice(None) for count in skin.shape)] = False
    return skin
