"""The kernel sum at one time step, over the events that the temporal kernel reaches."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import Polynomial

from ...core.support.arrays import Array, ranges, run_starts
from .kernels import TEMPORAL
from .plan import Clock
from .spatial import SpatialSum

_CACHED_VALUES = 2**23


class TemporalSum:
    """Sums events in time order. Consecutive steps share work when the bandwidth is long.

    Between its breaks a kernel is a polynomial in time, and so is the whole sum. Moving on a step
    then only has to visit the events that cross a break. No event is binned or moved.
    """

    def __init__(
        self, places: Array, time: Array, weight: Array, spatial: SpatialSum, clock: Clock
    ) -> None:
        self._places, self._time, self._weight = places, time, weight
        self._spatial, self._clock = spatial, clock
        self._kernel = kernel = TEMPORAL[clock.kernel]
        self._terms = max(len(piece.coef) for piece in kernel.pieces)
        # Taylor coefficients in elapsed time, as polynomials in u: piece × term × power.
        # Rows 0 and -1 are the zero before and after the support.
        self._taylor = np.zeros((len(kernel.pieces) + 2, self._terms, self._terms))
        for row, piece in zip(self._taylor[1:], kernel.pieces):
            for term in range(self._terms):
                derivative: Polynomial = piece.deriv(term) * ((-1) ** term / math.factorial(term))
                row[term, : len(derivative.coef)] = derivative.coef
        window = (kernel.breaks[-1] - kernel.breaks[0]) * clock.bandwidth / clock.step
        self._slides = window > 2 * len(kernel.breaks) * (self._terms + 1)
        starts = run_starts(time)
        few = len(starts) * 4 < len(time) and len(starts) <= 2 * len(clock.times)
        fits = window * spatial.size < _CACHED_VALUES
        self._moments = np.r_[starts, len(time)] if few and fits else None
        self._layers: dict[int, Array] = {}
        self._last = -2
        self._since: float | None = None
        self._cuts = np.zeros(0, np.int64)
        self._fields = np.zeros(0)

    def __call__(self, step: int) -> Array:
        time, follows = float(self._clock.times[step]), step == self._last + 1
        self._last = step
        cuts = self._cut(time)
        if not (self._slides and follows):
            self._since = None
            rows = slice(cuts[0], cuts[-1])
            if self._moments is not None:
                return self._from_layers(time, *np.searchsorted(self._moments, cuts[[0, -1]]))
            u = (self._time[rows] - time) / self._clock.bandwidth
            weight = self._weight[rows] * np.maximum(self._kernel.profile(u), 0)
            return self._spatial(self._places[rows], weight[None])[0]
        # A fresh start every two bandwidths keeps rounding errors from building up.
        if self._since is None or time - self._since > 2 * self._clock.bandwidth:
            self._since = time
            covers = np.ones(len(cuts) - 1)
            self._fields = self._sum(cuts[:-1], cuts[1:], self._taylor[1:-1], covers)
        else:
            covers = np.r_[-1.0, np.zeros(len(cuts) - 2), 1.0]
            self._fields += self._sum(self._cuts, cuts, -np.diff(self._taylor, axis=0), covers)
        self._cuts = cuts
        elapsed = (time - self._since) / self._clock.bandwidth
        field = elapsed ** np.arange(self._terms) @ self._fields[:-1]
        # The count of events in reach is exact, so empty places are exactly 0.
        return np.maximum(field, 0, out=field) * (self._fields[-1] > 0.5)

    def _from_layers(self, time: float, first: int, end: int) -> Array:
        """Events of one moment, such as a whole day, share a layer for all steps in reach."""
        assert self._moments is not None
        known, self._layers, field = self._layers, {}, np.zeros(self._spatial.size)
        for moment in range(first, end):
            rows = slice(*self._moments[moment : moment + 2])
            if moment not in known:
                known[moment] = self._spatial(self._places[rows], self._weight[None, rows])[0]
            self._layers[moment] = known[moment]
            u = (self._time[rows][:1] - time) / self._clock.bandwidth
            field += np.maximum(self._kernel.profile(u), 0) * known[moment]
        return field

    def _cut(self, time: float) -> Array:
        """Where each break falls among the events."""
        edges = time + np.array(self._kernel.breaks) * self._clock.bandwidth
        cuts = np.searchsorted(self._time, edges, "right")
        if not self._kernel.closed_at_end:
            cuts[-1] = np.searchsorted(self._time, edges[-1], "left")
        return np.maximum.accumulate(cuts)

    def _sum(self, starts: Array, ends: Array, taylor: Array, covers: Array) -> Array:
        """Coefficient fields and a coverage count, for runs of events with a polynomial each."""
        counts = ends - starts
        rows = ranges(starts, counts)
        u = (self._time[rows] - self._since) / self._clock.bandwidth
        powers = np.split(np.vander(u, self._terms, increasing=True), np.cumsum(counts)[:-1])
        weights = np.hstack([table @ part.T for table, part in zip(taylor, powers)])
        marks = np.repeat(covers, counts)
        return self._spatial(self._places[rows], weights * self._weight[rows], marks)
