"""The room that vertices stand for, as moments and bounds that can be put together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.parallel.communicator import Communicator
from ...core.support.arrays import Array, best_of_each, run_starts


class Rooms(NamedTuple):
    """A row for each piece of room, of any size."""

    part: Array
    volume: Array
    centre: Array
    spread: Array
    """The covariance of its places, n × 3 × 3."""
    low: Array
    high: Array

    @classmethod
    def joined(cls, each: Sequence[Rooms]) -> Rooms:
        return each[0] if len(each) == 1 else cls(*map(np.concatenate, zip(NO_ROOMS, *each)))

    def take(self, rows: Array) -> Rooms:
        return Rooms(*(column[rows] for column in self))

    def moved(self, shift: Array) -> Rooms:
        return self._replace(
            centre=self.centre + shift, low=self.low + shift, high=self.high + shift
        )

    def merged(self) -> Rooms:
        """One row for each part that has any, in their order."""
        if (np.diff(self.part) > 0).all():
            return self
        own = self.take(np.argsort(self.part, kind="stable"))
        starts = run_starts(own.part)
        volume, rows = np.add.reduceat(own.volume, starts), np.diff(starts, append=len(own.part))
        share = (own.volume / np.repeat(np.where(volume > 0, volume, 1), rows))[:, None]
        # From a place within the part, so that no digits are lost far from the origin.
        apart = own.centre - np.repeat(own.centre[starts], rows, axis=0)
        mean = np.add.reduceat(share * apart, starts)
        spread = np.add.reduceat(share[:, None] * (own.spread + outer(apart)), starts) - outer(mean)
        ends = np.minimum.reduceat(own.low, starts), np.maximum.reduceat(own.high, starts)
        return Rooms(own.part[starts], volume, own.centre[starts] + mean, spread, *ends)

    def of_all(self, comm: Communicator) -> Rooms:
        return Rooms.joined(comm.all(self.merged())).merged()

    def before_cut(self, rows: Array, axis: int, period: float, comm: Communicator) -> Array:
        """Those of the rows that lie before their part's widest gap along a repeating axis."""
        own = self.part[rows], self.low[rows, axis], self.high[rows, axis]
        part, low, high = map(np.concatenate, zip(*comm.all(_stretches(*own, period))))
        part, low, high = _stretches(part, low, high, period)
        first, gaps = run_starts(part), low - np.roll(high, 1)
        # A part with no gap that stands out is cut at the seam.
        gaps[first] = 1.5 * (low[first] + period - high[np.r_[first[1:], len(part)] - 1])
        cut = best_of_each(part, np.round(gaps / period, 7))
        return rows[own[1] < low[cut][np.searchsorted(part[cut], own[0])]]


NO_ROOMS = Rooms(
    np.zeros(0, np.int64), *(np.zeros((0, *shape)) for shape in ((), (3,), (3, 3), (3,), (3,)))
)


def outer(vectors: Array) -> Array:
    return vectors[:, :, None] * vectors[:, None]


def _stretches(part: Array, low: Array, high: Array, period: float) -> tuple[Array, Array, Array]:
    """The unions of each part's intervals, in rising order."""
    if not len(part):
        return part, low, high
    # The parts lie far apart on one line, so that one sweep serves all.
    aside = part * (4 * period)
    order = np.argsort(low + aside)
    reach = np.maximum.accumulate((high + aside)[order])
    starts = np.flatnonzero(np.r_[True, (low + aside)[order[1:]] > reach[:-1] + 1e-7 * period])
    ends = np.minimum.reduceat(low[order], starts), np.maximum.reduceat(high[order], starts)
    return (part[order[starts]], *ends)
