"""Shapes on images and rectilinear grids, from the runs alone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ...core.grids.runs import Runs
from ...core.support.arrays import Array, ranges
from ...native import available
from ...native import shapes as kernels
from ...native.library import MOST_VERTICES
from .area import SUMS, Sites
from .rooms import Rooms

_AROUND = np.array(list(itertools.product((0, 1), repeat=3)))
"""The eight vertices at a site, as (x, y, z), in the order of the bits of its mask."""
_BITS = np.arange(256)[:, None] >> np.arange(8) & 1
_FILLED = _BITS.mean(axis=1)
_OUTWARDS = [
    -np.diff(_BITS.T.reshape(2, 2, 2, 256), axis=axis).reshape(2, 2, 256) / 1 for axis in range(3)
]
"""By axis, for the four faces across it and each mask: which way the surface looks there."""


class GridBoxes:
    """``axes`` has the places of the grid's points along the columns of ``direction``."""

    def __init__(
        self, axes: Sequence[Array], on_cells: bool, origin: Array, direction: Array
    ) -> None:
        self.on_cells, self._origin, self._direction = on_cells, origin, direction
        self._edges, self._reach = [], []
        """By axis: the borders of the vertices' rooms, and how far a site reaches to each side."""
        for axis in axes:
            half = np.concatenate([[0], np.abs(np.diff(axis)) / 2, [0]])
            if np.ptp(half[1:-1]) < 1e-12 * half[1]:
                half[1:-1] = half[1]  # The kernel is quicker where rows are just alike.
            middles = np.concatenate([axis[:1], (axis[1:] + axis[:-1]) / 2, axis[-1:]])
            self._edges.append(axis if on_cells else middles)
            self._reach.append(np.array([half[:-1], half[1:]] if on_cells else [half, half]))

    def _turned(self, along: Array | Sequence[Array]) -> Array:
        """From 3 × n to n × 3. Not a matrix product, whose rounding depends on n."""
        x, y, z = self._direction.T[..., None]
        return (self._origin[:, None] + x * along[0] + y * along[1] + z * along[2]).T

    @property
    def bounds(self) -> Array:
        corners = self._turned([edges[-at] for edges, at in zip(self._edges, _AROUND.T)])
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def reach_seam(self, axis: int, end: float, seam: float, slack: float) -> None:
        """If points lie at ``end``, let their room reach to ``seam``."""
        edges, way = self._edges[axis], self._direction[axis, axis]
        for side in (0, -1):
            if abs(self._origin[axis] + way * edges[side] - end) <= slack:
                edges[side] += (seam - end) / way
                self._reach[axis][:, side] = abs(seam - end)

    def _index(self, vertices: Array, beyond: int = 0) -> tuple[Array, Array, Array]:
        rows, x = np.divmod(vertices, len(self._edges[0]) - 1 + beyond)
        z, y = np.divmod(rows, len(self._edges[1]) - 1 + beyond)
        return x, y, z

    def rooms(self, runs: Runs) -> Rooms:
        """One for each run."""
        x, y, z = self._index(runs.start)
        low, high = (
            np.column_stack([edges[at] for edges, at in zip(self._edges, index)])
            for index in ((x, y, z), (x + runs.length, y + 1, z + 1))
        )
        width, centre, turn = np.abs(high - low), self._turned((low + high).T / 2), self._direction
        spread = (width**2 / 12) @ (turn.T[:, :, None] * turn.T[:, None]).reshape(3, 9)
        half, volume = width @ np.abs(turn.T) / 2, width[:, 0] * width[:, 1] * width[:, 2]
        return Rooms(
            runs.part, volume, centre, spread.reshape(-1, 3, 3), centre - half, centre + half
        )

    def measure(self, runs: Runs, count: int) -> tuple[Rooms, Array, Sites]:
        """The parts' rooms, the sums of the inner sites, and the sites on the grid's faces."""
        if math.prod(len(edges) - 1 for edges in self._edges) > MOST_VERTICES or not available():
            part, site, mask = self._masks(runs)
            index = zip(self._index(site, 1), self._edges)
            outer = np.any([(at == 0) | (at == len(edges) - 1) for at, edges in index], axis=0)
            inner, rim = (self._sites(part[at], site[at], mask[at]) for at in (~outer, outer))
            return self.rooms(runs).merged(), inner.sums(count), rim
        rows = kernels.box_rooms(*runs, count, self._edges, self._direction)
        part = np.flatnonzero(rows[:, 0] > 0)
        volume, centre, spread, low, high = np.split(rows[part], [1, 4, 13, 16], axis=1)
        rooms = Rooms(part, volume[:, 0], centre, spread.reshape(-1, 3, 3), low, high)
        sums = np.zeros((count, SUMS))
        sums[:, :3], outer = kernels.box_sites(*runs, count, self._reach)
        return rooms.moved(self._origin), sums, self._sites(*outer)

    def _masks(self, runs: Runs) -> tuple[Array, Array, Array]:
        """The twin of the kernel: parts, their sites, and which vertices at each are inside."""
        nx, ny, nz = map(len, self._edges)
        x, y, z = self._index(runs.start)
        first = (
            ((runs.part * nz + z) * ny + y) * nx + x + ((1 - _AROUND) @ [1, nx, nx * ny])[:, None]
        )
        # A run sets a bit along a stretch of sites. Only stretches on the surface are spelled out.
        ends, at = np.unique([first, first + runs.length], return_inverse=True)
        bits = np.repeat(np.outer([1, -1], 1 << np.arange(8)), len(x))
        mask = np.cumsum(np.bincount(at.ravel(), bits, len(ends))).astype(np.int64)[:-1]
        lengths = np.diff(ends) * ((mask > 0) & (mask < 255))
        part, site = np.divmod(ranges(ends[:-1], lengths), nx * ny * nz)
        return part, site, np.repeat(mask, lengths)

    def _sites(self, part: Array, site: Array, mask: Array) -> Sites:
        index = self._index(site, 1)
        reach = [own.take(at, axis=1) for own, at in zip(self._reach, index)]
        vector = np.zeros((2, 3, len(site)))
        for axis, (one, other) in enumerate(((1, 2), (0, 2), (0, 1))):
            ways = _OUTWARDS[axis].take(mask, axis=2)
            np.einsum("abn,an,bn->n", ways, reach[one], reach[other], out=vector[0, axis])
            vector[1, axis] = _OUTWARDS[axis].mean(axis=(0, 1))[mask]
        on_rim = np.logical_or.reduce([own[0] + own[1] == 0 for own in reach])
        place = self._turned([edges[at] for edges, at in zip(self._edges, index)])
        ways = self._direction * [np.sign(edges[-1] - edges[0]) for edges in self._edges]
        filled = np.where(on_rim, np.nan, _FILLED[mask])
        return Sites(part, place, (ways @ vector).reshape(6, -1).T, filled)
