"""Telling an outbreak from the slow drift of a district."""

from __future__ import annotations

import math

import numpy as np

from ...core.support import Array
from ...core.support.progress import batches
from ..significance import log_ratio
from .scan import Scan, Windows

_FASTEST = math.log(3)
"""A drift changes a place's share by at most this factor in a year, or in a shorter period."""
_PARTS = np.linspace(0, 1, 5)
_WINDOWS_AT_ONCE = 2**16


def beyond_drift(scan: Scan, windows: Windows, a_year: float) -> Array:
    """Each window's score against the times just before and after it, and a slow trend in those."""
    parts = batches("Telling outbreaks from trends", len(windows.disc), _WINDOWS_AT_ONCE)
    year = min(a_year, scan.step_count)
    return np.concatenate([[], *(_scores(scan, windows.take(rows), year) for rows in parts)])


def _scores(scan: Scan, windows: Windows, year: float) -> Array:
    first, end = windows.first[:, None], windows.last[:, None] + 1
    flank = np.maximum(year, 3 * (end - first))
    before, after = np.minimum(flank, first), np.minimum(flank, scan.step_count - end)
    edges = np.rint(np.hstack([first - before * _PARTS[::-1], end + after * _PARTS])).astype(
        np.int64
    )
    observed, expected = (np.diff(sums, axis=1) for sums in scan.tallies(windows.disc, edges))
    lag = (edges[:, 1:] + edges[:, :-1] - first - end) / 2 / year
    inside = np.arange(observed.shape[1]) == len(_PARTS) - 1
    count, total = observed[:, inside][:, 0], observed.sum(axis=1)
    without, with_outbreak = np.full((2, len(count)), -np.inf)
    for slope in np.linspace(-_FASTEST, _FASTEST, 23):
        drifted, trend = expected * np.exp(slope * lag), slope * (observed * lag).sum(axis=1)
        own, around = drifted[:, inside][:, 0], drifted[:, ~inside].sum(axis=1)
        alike = trend + log_ratio(total, own + around)
        apart = trend + log_ratio(count, own) + log_ratio(total - count, around)
        without = np.maximum(without, alike)
        with_outbreak = np.maximum(
            with_outbreak, np.where(count * around > (total - count) * own, apart, alike)
        )
    return with_outbreak - without
