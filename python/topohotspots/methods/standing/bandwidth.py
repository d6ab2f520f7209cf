"""Choosing the bandwidth from the data.

Prediction alone runs down to single addresses. So the choice is the bandwidth that best predicts
held-out places, among those whose hotspots are stable and few enough to read.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.support import Array, counted
from .hotspots import Standing
from .peaks import Peaks
from .surfaces import Study, Surface

STABLE, MOST_HOTSPOTS = 0.8, 100
_LARGEST = 10
"""Stability is the share of this many largest hotspots of one half that the other half has too."""
_RISE = 5.0
"""About what the bootstrap gives. It would cost too much at every bandwidth."""
_WIDEST, _RATIO, _STEPS = 1 / 8, 2 ** (1 / 3), 20
_FINEST_SEARCH = 14
"""While nothing is stable, the search goes on to this step, or until a kernel holds one event."""


@dataclass(frozen=True, eq=False)
class BandwidthCurve:
    """From the widest down."""

    bandwidth: Array
    prediction: Array
    """The gain in log likelihood of a held-out event."""
    stability: Array
    """NaN where half of the events show no hotspot."""
    hotspots: Array

    @property
    def eligible(self) -> Array:
        readable = self.hotspots <= max(MOST_HOTSPOTS, self.hotspots.min())
        stable = readable & ~(self.stability < STABLE)
        if (readable & (self.stability >= STABLE)).any():
            # A wide kernel that smooths away the only hotspot may still predict the rest best.
            stable &= (self.hotspots > 0) | (self.stability >= STABLE)
        return stable if stable.any() else readable

    @property
    def best(self) -> float:
        return float(self.bandwidth[np.argmax(np.where(self.eligible, self.prediction, -np.inf))])


def choose_bandwidth(study: Study, alpha: float, seed: int) -> tuple[BandwidthCurve, Standing]:
    """The curve's counts are estimates, so the choice is checked with the true count."""
    curve = _curve(study, seed)
    while True:
        standing = Standing(study, chosen := curve.best, alpha, seed)
        curve.hotspots[curve.bandwidth == chosen] = len(standing)
        if curve.best == chosen:
            return curve, standing


def _curve(study: Study, seed: int) -> BandwidthCurve:
    random, x, y = np.random.RandomState(seed), study.x, study.y
    place = np.unique(x + 1j * y, return_inverse=True)[1]
    # Few events make noisy halves, and cheap ones.
    splits = range(3 if len(x) > 20_000 else 6)
    by_place = [random.permutation(place.max() + 1)[place] % 2 == 0 for _ in splits]
    by_event = [random.permutation(len(x)) % 2 == 0 for _ in splits]
    rows: list[tuple[float, ...]] = []
    for index in (steps := counted("Choosing the bandwidth", _STEPS)):
        bandwidth = float(f"{study.extent * _WIDEST / _RATIO**index:.2g}")
        surface = study.surface(bandwidth, bandwidth / 2)
        whole = surface.smoothed(x, y)
        prediction = np.mean([_prediction(surface, whole, half) for half in by_place])
        again = [found for half in by_event for found in _found_again(surface, whole, half)]
        count = len(Peaks(surface, whole, len(x)).above(_RISE).present)
        rows.append((bandwidth, float(prediction), float(np.mean(again or np.nan)), count))
        past_best = index - np.argmax([row[1] for row in rows])
        may_hide = index < _FINEST_SEARCH and not any(row[2] >= STABLE for row in rows)
        may_hide &= len(x) * 4 * np.pi * bandwidth**2 > surface.area.sum()
        if (past_best >= 3 and not may_hide) or count > 1.5 * MOST_HOTSPOTS:
            break
    list(steps)  # Ends the progress bar.
    return BandwidthCurve(*np.array(rows).T)


def _halves(surface: Surface, whole: Array, half: Array) -> list[tuple[Array, Array]]:
    """Each half's mask, and its smoothed events."""
    part = surface.smoothed(surface.study.x[half], surface.study.y[half])
    rest = whole - part
    return [(half, part), (~half, np.where(rest > 1e-9 * whole, rest, 0))]


def _prediction(surface: Surface, whole: Array, half: Array) -> float:
    x, y = surface.study.x, surface.study.y
    total = sum(
        surface.prediction(smooth, known.sum(), x[~known], y[~known]) * (~known).sum()
        for known, smooth in _halves(surface, whole, half)
    )
    return float(total / len(x))


def _found_again(surface: Surface, whole: Array, half: Array) -> list[bool]:
    """For the largest hotspots of either half: whether the peak lies in one of the other half."""
    labels, peaks = [], []
    for known, smooth in _halves(surface, whole, half):
        cut = Peaks(surface, smooth, known.sum()).above(_RISE)
        sizes = np.bincount(cut.ids + 1, smooth.ravel())[cut.present + 1]
        labels.append(cut.ids)
        peaks.append(cut.simple.tree.maximum[cut.present[np.argsort(-sizes)[:_LARGEST]]])
    return [*(labels[1][peaks[0]] >= 0), *(labels[0][peaks[1]] >= 0)]
