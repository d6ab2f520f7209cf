"""Each rank sums a run of a grid's layers, and gets the particles that reach it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ....core.events import Events
from ....core.parallel.communicator import Communicator
from ....core.parallel.directory import Post
from ....core.support.arrays import Array, ranges
from .sums import VolumeSum
from .survey import places_of

_LEAST_AT_ONCE, _POINTS_A_PARTICLE, _SAMPLE = 2**16, 64, 2**12
_ROUNDING = 1e-6


class Slabs:
    """Neighbours have a layer in common. The upper one sums it, so both hold the same values."""

    def __init__(self, kernels: VolumeSum, comm: Communicator) -> None:
        self._kernels, self._comm, count = kernels, comm, kernels.grid.shape[0]
        cells = [comm.share(count - 1, rank) for rank in range(comm.size)]
        self._ranks = [rank for rank, own in enumerate(cells) if own.start < own.stop]
        starts = [cells[rank].start for rank in self._ranks]
        self._slab_at = np.searchsorted(starts, np.arange(count), "right") - 1
        own = cells[comm.rank]
        self.layers = range(own.start, own.stop + (own.start < own.stop))
        """Those that this rank holds, which may be none."""

    def empty(self) -> Array:
        return np.zeros((len(self.layers), *self._kernels.grid.shape[1:]), np.float32)

    def add(self, particles: Events, scale: float, out: Array) -> None:
        """All ranks give their own particles, wherever those lie."""
        for columns in self._delivered(particles):
            if len(columns[0]):
                weight = columns.pop() if len(columns) > 3 else None
                self._kernels.add(columns, weight, scale, out, self.layers.start)
            columns.clear()  # Before the next round needs the room.

    def finish(self, out: Array) -> None:
        rank, ranks = self._comm.rank, self._ranks
        below = {ranks[ranks.index(rank) - 1]: out[0]} if rank in ranks[1:] else {}
        for layer in self._comm.swap(below).values():
            out[-1] = layer

    def _delivered(self, particles: Events) -> Iterator[list[Array]]:
        """In rounds, so that the particles on their way take less room than a slab."""
        comm, columns, weight = self._comm, places_of(particles), particles.weight
        if comm.any(weight is not None):
            columns.append(np.ones(len(particles)) if weight is None else weight)
        if comm.size == 1:
            yield columns
            return
        stride = len(particles) // _SAMPLE + 1
        sent = stride * np.bincount(self._routes(columns[2][::stride])[1], minlength=comm.size)
        busiest = max(*comm.all(max(sent.sum(), len(particles))), comm.sum(sent).max())
        at_once = max(len(self._kernels.grid) // comm.size // _POINTS_A_PARTICLE, _LEAST_AT_ONCE)
        for turn in range(rounds := math.ceil(busiest / at_once)):
            some = [column[turn::rounds] for column in columns]
            rows, homes = self._routes(some[2])
            yield Post(homes, comm).send(*(column[rows] for column in some))

    def _routes(self, z: Array) -> tuple[Array, Array]:
        """Pairs of a particle and a rank whose layers it reaches."""
        grid, slabs, reach = self._kernels.grid, len(self._ranks), self._kernels.reach(2)
        at, count = (z.astype(float) - grid.origin[2]) / grid.spacing[2], grid.shape[0]
        at = at % count if self._kernels.periodic[2] else at
        low, high = np.ceil(at - reach - _ROUNDING), np.floor(at + reach + _ROUNDING)
        if not self._kernels.periodic[2]:
            low, high = low.clip(0, count), high.clip(-1, count - 1)

        def slab(layers: Array) -> Array:
            turns, within = np.divmod(layers.astype(np.int64), count)
            return self._slab_at[within] + slabs * turns

        first = slab(low)
        counts = np.minimum(slab(high) - first + 1, slabs) * (low <= high)
        homes = np.array(self._ranks)[ranges(first, counts) % slabs]
        return np.repeat(np.arange(len(z)), counts), homes
