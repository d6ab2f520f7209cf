"""Which peaks last as the bandwidth shrinks, and which split off from which."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...core.support.arrays import Array, best_of_each
from .segments import MORSE, segment
from .tree import Simplified


@dataclass(frozen=True, eq=False)
class BandwidthPeaks:
    """Those of one bandwidth."""

    simple: Simplified
    branches: Array
    counts: Array
    """The events in each one's Morse cell."""
    cells: Array
    """At each vertex, the peak that it climbs to, as an index into ``branches``; or -1."""

    @classmethod
    def of(cls, simple: Simplified, at_events: Array, least: int) -> BandwidthPeaks:
        """``at_events`` has each event's vertex, or -1."""
        cells, count = segment(simple, MORSE).ids, len(simple.tree)
        counts = np.bincount(np.r_[cells, -1][at_events] + 1, minlength=count + 1)[1:]
        branches = simple.ids[counts[simple.ids] >= least]
        index = np.full(count + 1, -1, np.int32)
        index[branches] = np.arange(len(branches))
        return cls(simple, branches, counts[branches], index[cells])

    @property
    def vertices(self) -> Array:
        return self.simple.tree.maximum[self.branches]

    @cached_property
    def places(self) -> Array:
        return self.simple.tree.field.points(self.vertices)[:, :2]


@dataclass(frozen=True, eq=False)
class Lineage:
    """A node is a peak at one bandwidth. Nodes go by step, from the widest bandwidth."""

    step: Array
    hotspot: Array
    """Numbered by how long they last, and then by their events."""
    before: Array
    """The node of the step before in whose cell it lies, or -1."""
    places: Array
    counts: Array

    @cached_property
    def first(self) -> Array:
        """Each hotspot's node at its widest bandwidth."""
        return best_of_each(self.hotspot, -self.step)

    @cached_property
    def last(self) -> Array:
        return best_of_each(self.hotspot, self.step)

    @cached_property
    def parent(self) -> Array:
        """The hotspot that each one splits off from, or -1."""
        return np.r_[self.hotspot, -1][self.before[self.first]]


def lineage_of(steps: Sequence[BandwidthPeaks]) -> Lineage:
    """All lie on one grid. Of the peaks in a wider one's cell, the nearest carries on its id."""
    sizes = [len(peaks.branches) for peaks in steps]
    starts, step = np.cumsum([0, *sizes]), np.repeat(np.arange(len(steps)), sizes)
    before, origin = np.full(starts[-1], -1), np.arange(starts[-1])
    for at, (wider, peaks) in enumerate(pairwise(steps)):
        cell = wider.cells[peaks.vertices]
        rows = np.flatnonzero(cell >= 0)
        apart = np.hypot(*(peaks.places[rows] - wider.places[cell[rows]]).T)
        before[starts[at + 1] + rows] = starts[at] + cell[rows]
        heirs = starts[at + 1] + rows[best_of_each(cell[rows], -apart)]
        origin[heirs] = origin[before[heirs]]
    counts = np.concatenate([peaks.counts for peaks in steps])
    firsts, owner, lasts = np.unique(origin, return_inverse=True, return_counts=True)
    number = np.argsort(np.lexsort((-np.bincount(owner, counts, len(firsts)), -lasts)))
    return Lineage(step, number[owner], before, np.concatenate([p.places for p in steps]), counts)
