"""Cumulative sums of the excess over a baseline, and the alerts that they raise."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError
from .groups import Counts


def cusum(counts: Any, mean: Any = None, std: Any = None, k: float = 1.0) -> Array:
    """The cumulative sum S_t = max(0, S_(t-1) + (X_t − (mean + k std)) / std), from 0.

    It follows Maciejewski et al. (2009).

    Parameters
    ----------
    counts : list of float
        A series, or several as the rows of an array.
    mean, std : float or list of float, optional
        What is expected: numbers, or one for each step. By default, those of the series itself.
    k : float
        The shift to ignore, in standard deviations.

    Returns
    -------
    numpy.ndarray
        S after each count.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.cusum([2, 6, 8, 1], mean=2, std=2, k=0.5).tolist()
    [0.0, 1.5, 4.0, 3.0]
    """
    try:
        counts = np.atleast_1d(np.asarray(counts, float))
        if counts.shape[-1] < 2 and (mean is None or std is None):
            raise ValueError
        mean = counts.mean(axis=-1, keepdims=True) if mean is None else np.asarray(mean, float)
        std = counts.std(axis=-1, ddof=1, keepdims=True) if std is None else np.asarray(std, float)
        excess = np.broadcast_to(counts - (mean + float(k) * std), counts.shape)
    except (TypeError, ValueError):
        raise TopoHotspotsError(
            "Give the counts as a series of numbers, k as a number, and mean and std as one "
            "number each or one a step."
        ) from None
    if not np.isfinite(excess).all():
        raise TopoHotspotsError(
            "A count or a setting is no finite number. Give 0 for an empty step."
        )
    if (std <= 0).any():
        raise TopoHotspotsError("The standard deviation must be above 0. Give a positive std.")
    # The sum starts afresh at each new low of the plain running total.
    total = np.cumsum(excess / std, axis=-1)
    return total - np.minimum.accumulate(np.minimum(total, 0), axis=-1)


@dataclass(frozen=True, eq=False)
class Watch:
    """Arrays are groups × steps, with NaN until the first baseline is complete."""

    counts: Counts
    mean: Array
    std: Array
    score: Array
    k: float
    threshold: float

    @cached_property
    def alert(self) -> Array:
        return self.score > self.threshold

    def alerts(self) -> dict[str, Array]:
        """A row for each unbroken run of steps in alert, in time order."""
        change = np.diff(self.alert.astype(np.int8), axis=1, prepend=0, append=0)
        (group, first), end = np.nonzero(change > 0), np.nonzero(change < 0)[1]
        order = np.lexsort((group, first))
        group, first, end = group[order], first[order], end[order]
        runs = [(g, slice(a, b)) for g, a, b in zip(group, first, end)]
        return {
            "group_id": group,
            "time": self.counts.times[first],
            "last_time": self.counts.times[end - 1],
            "steps": end - first,
            "count": np.array([self.counts.values[run].sum() for run in runs]),
            "expected": np.array([self.mean[run].sum() for run in runs]),
            "highest_score": np.array([self.score[run].max() for run in runs]),
        }


def watch(
    counts: Counts, baseline: int, guard: int, floor: float, k: float, threshold: float
) -> Watch:
    """A step's baseline is the ``baseline`` steps that end ``guard`` steps before it.

    Missing steps are passed over, so that the series goes on where it broke off.
    """
    values, lead = counts.values[:, ~counts.missing], baseline + guard
    if lead >= values.shape[1]:
        raise TopoHotspotsError(
            f"The baseline and the guard band take {lead:,} steps, and the data has only "
            f"{values.shape[1]:,}. Shorten them or the time step, or give more data."
        )
    windows = np.lib.stride_tricks.sliding_window_view(values[:, : -guard - 1], baseline, axis=1)
    mean, std, score = np.full((3, *values.shape), np.nan)
    for group, window in enumerate(windows):
        mean[group, lead:], std[group, lead:] = window.mean(axis=1), window.std(axis=1, ddof=1)
    std = np.maximum(std, floor)
    if (std == 0).any():
        raise TopoHotspotsError(
            "A baseline does not vary at all. Set the minimum deviation above 0."
        )
    score[:, lead:] = cusum(values[:, lead:], mean[:, lead:], std[:, lead:], k)
    columns = np.full((3, *counts.values.shape), np.nan)
    columns[..., ~counts.missing] = mean, std, score
    return Watch(counts, columns[0], columns[1], columns[2], k, threshold)
