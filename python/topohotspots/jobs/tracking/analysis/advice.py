"""What to use where the default threshold makes one hotspot of nearly all of a field.

The default suits a density, which falls to zero between its peaks. A temperature does not start at
zero, and fingers that grow from one layer all hang together.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....methods.topology.segments import SUPERLEVEL_MORSE
from ....methods.tracking.finders import Segmented, Threshold, signed
from .tracking import TrackingAnalysis

WHAT_A_HOTSPOT_IS = frozenset(
    ("threshold", "relative_threshold", "relative_to", "percentile", "threshold_field")
) | {"method", "labels"}
_NEARLY_ALL, _MOST, _TIMES_AS_MANY = 0.9, 0.75, 3


def advice(job: TrackingAnalysis) -> dict[str, float]:
    """A ``threshold`` as a value of the field, or a ``level`` above which to tell peaks apart."""
    declared, series, sign = job.declared(), job.series, job.sign
    untouched = all(declared[n].is_default(getattr(job.settings, n)) for n in WHAT_A_HOTSPOT_IS)
    if not untouched or job.bound or series.method:
        return {}
    if not np.isfinite(peaks := sign * series.extremes(sign)).any() or np.isinf(peaks).any():
        return {}
    step = int(np.nanargmax(peaks))
    level = Threshold(job.settings.threshold, True, False, sign).levels(series)[step]
    values = series.values(step)[None]
    heights = signed(values, sign)
    runs, (count,) = series.domain_at(step).parts(heights, sign * level)
    if not count or not 0 < np.nanmax(heights) - np.nanmin(heights) < np.inf:
        return {}
    largest = runs.painted(heights.size) == np.bincount(runs.part, runs.length).argmax()
    above = np.nan_to_num(heights[0] - np.nanmin(heights))
    if largest.sum() > _NEARLY_ALL * np.isfinite(heights).sum():
        return {"threshold": job.level_counts.suggested}
    if above[largest].sum() < _MOST * above.sum():
        return {}
    low, high = job.range_of_values
    fraction = float(f"{np.clip((level - low) / (high - low), 0, 1):.3g}")
    amounts = job.settings.persistence, fraction, 0.0
    cells = Segmented(series, sign, SUPERLEVEL_MORSE, amounts, True, (low, high))
    return {"level": fraction} if cells.parts(step, values)[1][0] >= _TIMES_AS_MANY * count else {}


def taken(advised: dict[str, float]) -> tuple[dict[str, Any], str]:
    """The settings, and the words that say so."""
    start = "The default threshold makes one hotspot of nearly the whole field, so"
    if "threshold" in advised:
        words = f"{start} the suggested threshold, {advised['threshold']:g}, is used."
        return {**advised, "relative_threshold": False}, words
    words = f"{start} it is divided among its peaks, by the method {SUPERLEVEL_MORSE}."
    return {**advised, "method": SUPERLEVEL_MORSE}, words
