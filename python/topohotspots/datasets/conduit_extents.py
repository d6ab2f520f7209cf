"""Conduit's pieces of a grid all count their points from 0. This finds their places in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.grids.patches.contacts import SAME_PLACE
from ..core.parallel.communicator import Communicator
from ..core.support import Array
from ..core.support.lazy import spatial
from .arrays import is_a

_CORNERS = np.argwhere(np.ones((2, 2, 2)))


def set_common_extents(blocks: Sequence[Any], comm: Communicator) -> None:
    """For rectilinear and structured grids that hang together by their corners.

    Whoever takes them as one grid still checks that they fill it and agree on their borders.
    """
    own = [
        _corners(block) if is_a(block, "vtkRectilinearGrid", "vtkStructuredGrid") else None
        for block in blocks
    ]
    shares = comm.all(own)
    grids = [grid for share in shares for grid in share if grid is not None]
    if len(grids) < max(sum(map(len, shares)), 2):
        return
    indices, places = map(np.concatenate, zip(*grids))
    if (starts := _starts(indices, places)) is None:
        return
    first = sum(map(len, shares[: comm.rank]))
    for block, start in zip(blocks, starts[first:]):
        cells = np.diff(block.GetExtent())[::2]
        block.SetExtent(np.column_stack([start, start + cells]).ravel().tolist())


def _corners(grid: Any) -> tuple[Array, Array]:
    """Their indices along x, y and z, and their places."""
    cells = np.diff(grid.GetExtent())[::2]
    rows = np.ravel_multi_index((_CORNERS * cells).T, cells + 1, order="F")
    return _CORNERS * cells, np.array([grid.GetPoint(row) for row in rows.tolist()])


def _starts(indices: Array, places: Array) -> Array | None:
    count, slack = len(places) // len(_CORNERS), SAME_PLACE * np.abs(places).max()
    pairs = np.reshape(spatial.cKDTree(places).query_pairs(slack, output_type="ndarray"), (-1, 2))
    neighbours: list[dict[int, Array]] = [{} for _ in range(count)]
    for one, other in sorted(pairs.tolist()):
        shift, grids = indices[one] - indices[other], [n // len(_CORNERS) for n in (one, other)]
        neighbours[grids[0]].setdefault(grids[1], shift)
        neighbours[grids[1]].setdefault(grids[0], -shift)
    starts, waiting = {0: np.zeros(3, np.int64)}, [0]
    for grid in waiting:
        for other, shift in neighbours[grid].items():
            if other not in starts:
                starts[other] = starts[grid] + shift
                waiting.append(other)
    if len(starts) < count:
        return None
    found = np.array([starts[grid] for grid in range(count)])
    return found - found.min(axis=0)
