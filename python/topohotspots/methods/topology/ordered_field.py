"""A scalar field in which no two vertices are equally high."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.geo.frame import Frame
from ...core.geo.readout import Readout
from ...core.grids.domain import Domain, Grid
from ...core.grids.fills import warn_of_fill
from ...core.grids.seams import UPRIGHT, Flips, smoothest_flips
from ...core.parallel.communicator import SERIAL, Communicator
from ...core.support import TopoHotspotsError
from ...core.support.arrays import Array, value_range
from ...native.library import MOST_VERTICES


@dataclass(frozen=True, eq=False)
class OrderedField:
    """Hotspots are peaks of ``heights``: the field, or for cold spots its negative.

    NaN is outside. Of two equal heights, the one with the larger ``tie`` is the higher.
    """

    domain: Domain
    heights: Array
    tie: Array | None
    """A permutation of the vertices. None stands for their own numbers."""
    sign: int
    low: float
    high: float
    name: str
    frame: Frame
    method: str = ""
    """How the field was made, for a picture's subtitle."""
    flips: Flips = UPRIGHT

    @classmethod
    def of(
        cls, domain: Domain, values: Array, order: Array | None, minima: bool, **about: Any
    ) -> OrderedField:
        low, high = checked_range(values, about["name"])
        tie = None if order is None else _permutation(order)
        if isinstance(domain, Grid):
            wraps = list(domain.seams.wraps) if domain.seams else []
            about["flips"] = flips = domain.flips or smoothest_flips(
                values.reshape(domain.shape), wraps
            )
            tie = mirrored(domain, flips) if tie is None and any(flips) else tie
        if not minima:
            return cls(domain, values, tie, 1, low, high, **about)
        tie = np.arange(len(values), dtype=np.int32) if tie is None else tie
        return cls(domain, -values, len(values) - 1 - tie, -1, -high, -low, **about)

    @property
    def readout(self) -> Readout:
        return self.frame.readout(self.name)

    @property
    def span(self) -> float:
        return self.high - self.low

    def ties(self, vertices: Array) -> Array:
        return vertices if self.tie is None else self.tie[vertices]

    def heights_at(self, vertices: Array) -> Array:
        return self.heights[vertices]

    def points(self, vertices: Array) -> Array:
        return self.domain.points(vertices)

    def descending(self, vertices: Array) -> Array:
        """The order that sorts vertices from the highest down."""
        return np.lexsort((-self.ties(vertices), -self.heights_at(vertices)))

    def values(self, heights: Any) -> Any:
        """Heights as values of the field, or the other way round."""
        return heights if self.sign > 0 else 0 - heights

    @cached_property
    def has_floor(self) -> bool:
        """Whether several vertices share the lowest value. They are the background."""
        return self.domain.count(self.heights == self.low) > 1


def checked_range(values: Array, name: str, comm: Communicator = SERIAL) -> tuple[float, float]:
    """The lowest and the highest value on all ranks."""
    ends = comm.all(value_range(values))
    low, high = float(np.fmin.reduce(ends, None)), float(np.fmax.reduce(ends, None))
    if not np.isfinite(high - low):
        cause = "has no value at all" if np.isnan(low) else "has infinite values"
        raise TopoHotspotsError(
            f"The array {name!r} {cause}. Give numbers, with NaN where there are none."
        )
    if len(values) > MOST_VERTICES:
        raise TopoHotspotsError(
            f"The field has {len(values):,} values in one process, and the limit for a merge tree "
            f"is {MOST_VERTICES:,}. Resample it, extract a part, or run on more MPI ranks."
        )
    if name:
        warn_of_fill(values, name, low, high, comm=comm)
    return low, high


def mirrored(grid: Grid, flips: Flips) -> Array:
    """The number that each vertex would have if the grid were stored the right way up."""
    index = np.arange(len(grid), dtype=np.int32).reshape(grid.shape)
    return np.flip(index, tuple(np.flatnonzero(flips))).ravel()


def _permutation(order: Array) -> Array:
    """TTK's order is one already, unless a filter has cut or resampled the data since."""
    count = len(order)
    if order.dtype.kind in "iu" and order.min() == 0 and order.max() == count - 1:
        ranks = order.astype(np.int32)
        if np.bincount(ranks).all():
            return ranks
    ranks = np.empty(count, np.int32)
    ranks[np.argsort(order, kind="stable")] = np.arange(count)
    return ranks
