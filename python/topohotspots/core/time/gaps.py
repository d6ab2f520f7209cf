"""Long stretches without any event, where the data is more likely missing than quiet."""

from __future__ import annotations

import numpy as np

from ..geo.frame import Frame
from ..support import Array, warn

_LEAST_TICKS, _LEAST_EVENTS, _LEAST_TIMES, _MOST_ALIKE = 5, 20, 4, 6
_LEAST_DAYS = 5
"""Nights, weekends and holidays are no gaps."""


def gaps_in(time: Array, dated: bool) -> Array:
    """The last time before each gap, and the first after it.

    A gap is long against the times' usual spacing, and as long a stretch on either side of it is
    well filled. The quiet season of a disease is none, as events thin out towards it.
    """
    time = np.sort(time)
    distinct = time[np.r_[True, time[1:] > time[:-1]]] if len(time) else time
    if len(distinct) < 2 * _LEAST_TIMES:
        return np.zeros((0, 2))
    apart = np.diff(distinct)
    tick = np.median(apart)
    rows = np.flatnonzero(apart - tick >= max(_LEAST_TICKS * tick, _LEAST_DAYS * dated))
    first, last, length = distinct[rows], distinct[rows + 1], apart[rows] - tick
    filled = np.ones(len(rows), bool)
    for values, least in ((time, _LEAST_EVENTS), (distinct, _LEAST_TIMES)):
        for low, high in ((first - length, first), (last, last + length)):
            filled &= np.searchsorted(values, high, "right") - np.searchsorted(values, low) >= least

    def fades(edge: Array, way: int) -> Array:
        at = time[(edge[:, None] + way * np.array([0, 10, 30, 40])).clip(0, len(time) - 1)]
        return np.abs(at[:, 1] - at[:, 0]) > 2 * (np.abs(at[:, 3] - at[:, 2]) + tick)

    after = np.searchsorted(time, last)
    filled &= ~(fades(after - 1, -1) & fades(after, 1))
    if filled.sum() > _MOST_ALIKE:  # They are the data's rhythm, as of a weekly clinic.
        filled &= length > 1.7 * np.median(length[filled])
    return np.column_stack([first, last])[filled]


def warn_of_gaps(gaps: Array, frame: Frame, consequence: str) -> None:
    if len(gaps):
        first, last = map(frame.format_time, gaps[np.ptp(gaps, axis=1).argmax()])
        more = f" It is the longest of {len(gaps)}." * (len(gaps) > 1)
        warn(
            f"There is a gap in the data, with no event between {first} and {last}.{more} "
            + consequence
        )
