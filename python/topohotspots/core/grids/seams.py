"""Where a grid touches itself: at a repeating axis, at a pole, or along a fold."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..support import Array

# TTK's triangulation of a grid, as (x, y, z) steps. Each also has its opposite.
EDGE_STEPS = ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, -1, 0), (1, 0, -1), (0, 1, 1), (1, -1, -1))
Flips = tuple[bool, ...]
"""Which of the axes z, y and x are stored backwards."""
UPRIGHT = (False, False, False)


def edge_steps(shape: Sequence[int], flips: Flips) -> Array:
    """As (z, y, x). Any plane is triangulated as x and y are."""
    solid = [axis for axis in (2, 1, 0) if shape[axis] > 1]
    usable = np.array([step for step in EDGE_STEPS if not any(step[len(solid) :])], np.int64)
    steps = np.zeros((len(usable), 3), np.int64)
    steps[:, solid] = usable.reshape(-1, 3)[:, : len(solid)]
    return steps * np.where(flips, -1, 1)


def smoothest_flips(block: Array, wraps: Collection[int] = ()) -> Flips:
    """For an array without coordinates: the way up whose diagonals follow its ridges best.

    So a mirrored array gets the mirrored triangulation, and the same peaks.
    """
    ends = {1: slice(None, -1), 0: slice(None), -1: slice(1, None)}

    def differences(step: Array) -> Array:
        beyond = np.roll(block, -step[list(wraps)], tuple(wraps)) if wraps else block
        shifts = [0 if axis in wraps else shift for axis, shift in enumerate(step)]
        return block[tuple(ends[s] for s in shifts)] - beyond[tuple(ends[-s] for s in shifts)]

    def roughness(flips: Flips) -> float:
        diagonals = (s for s in edge_steps(block.shape, flips) if np.count_nonzero(s) > 1)
        return sum(np.nansum(np.square(differences(step)), dtype=float) for step in diagonals)

    first_solid = next((axis for axis in range(3) if block.shape[axis] > 1), 2)
    choices = (
        (False, True)[: 1 + (n > 1 and axis > first_solid)] for axis, n in enumerate(block.shape)
    )
    return min(itertools.product(*choices), key=roughness)


@dataclass(frozen=True, eq=False)
class Seams:
    shape: tuple[int, int, int]
    wraps: Mapping[int, tuple[int, int]]
    """By axis (z, y, x): the first index, and the last, which it follows."""
    pairs: Array = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """Other vertices that are neighbours, or that lie at one place."""
    poles: Sequence[Array] = ()
    """Vertices whose cells all meet at one point."""

    @cached_property
    def touching(self) -> Array:
        """Pairs of vertices, diagonal neighbours too."""
        return self._across(np.array(list(itertools.product((-1, 0, 1), repeat=3))))

    def fixed_edges(self, flips: Flips) -> Array:
        """Those of the triangulation that do not depend on the field."""
        steps = edge_steps(self.shape, flips)
        return self._across(np.vstack([steps, -steps]))

    def edges(self, flips: Flips, heights: Array, tie: Array | None) -> Array:
        """Those of the triangulation. At a pole, each vertex has one to the highest."""
        edges = [self.fixed_edges(flips)]
        for pole in (pole[~np.isnan(heights[pole])] for pole in self.poles):
            order = pole[np.lexsort((pole if tie is None else tie[pole], heights[pole]))]
            edges.append(np.column_stack([order, np.repeat(order[-1:], len(order))])[:-1])
        return np.concatenate(edges)

    def joins(self, inside: Array) -> Array:
        """The pairs that join parts of a mask."""
        pairs = self.touching[inside[self.touching].all(axis=1)]
        rows = (pole[inside[pole]] for pole in self.poles)
        return np.concatenate([pairs, *(np.column_stack([row[1:], row[:-1]]) for row in rows)])

    def _across(self, steps: Array) -> Array:
        pairs = [self.pairs]
        for axis, (_, last) in self.wraps.items():
            index = np.argwhere(np.ones([1 if a == axis else n for a, n in enumerate(self.shape)]))
            index[:, axis] = last
            for step in steps[steps[:, axis] == 1]:
                beyond = index + step
                for other, (low, high) in self.wraps.items():
                    beyond[:, other] = (beyond[:, other] - low) % (high + 1 - low) + low
                kept = ((beyond >= 0) & (beyond < self.shape)).all(axis=1)
                ends = (
                    np.ravel_multi_index(tuple(end[kept].T), self.shape) for end in (index, beyond)
                )
                pairs.append(np.column_stack(list(ends)))
        return np.concatenate(pairs)
