"""A second field, read at the steps of a first."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.grids.series import Series, step_at
from ....core.support import Array, TopoHotspotsError
from ....core.time import calendars


def matching_steps(series: Series, other: Series) -> Array:
    """For each step of a series, the step of another field that goes with it."""
    _check_same_grid(series, other)
    times, own = series.times, other.times
    if len(own) == 1 and not other.cycle:
        return np.zeros(len(times), np.int64)
    if other.cycle and not series.cycle:
        if not series.frame.dated:
            raise TopoHotspotsError(
                f"{other.name} goes by {other.cycle}, but the times of {series.name} are plain "
                "numbers. Set the time units."
            )
        times = calendars.place_in_year(times, other.cycle, series.frame.calendar)
        times = np.where((times == 366) & (own[-1] == 365), 365, times)
    elif len(own) == len(times) and not (series.frame.dated and other.frame.dated):
        return np.arange(len(times))
    steps = np.array([step_at(own, time) for time in times])
    if (unmatched := ~np.isclose(own[steps], times, rtol=0, atol=1e-6)).any():
        when = series.frame.format_time(series.times[unmatched.argmax()])
        raise TopoHotspotsError(
            f"{other.name} has no step for {when}. Give it the steps of {series.name}, a single "
            "one, or a dimension month or dayofyear."
        )
    return steps


def _check_same_grid(series: Series, other: Series) -> None:
    one: Any = series.domain
    same = len(one) == len(other.domain)
    slack = 1e-4 * np.ptp(one.bounds, axis=0).max()
    if not (same and np.allclose(one.bounds, other.domain.bounds, rtol=0, atol=slack)):
        raise TopoHotspotsError(
            f"{other.name} lies on another grid than {series.name}. Give both on one grid, as "
            "point arrays or as cell arrays."
        )


class Alongside:
    """Another field, read at the steps of a series."""

    def __init__(self, series: Series, other: Series) -> None:
        self.name, self._other, self._steps = other.name, other, matching_steps(series, other)
        self._last: tuple[int, Any] = -1, None

    def __call__(self, step: int) -> Array:
        if (own := int(self._steps[step])) != self._last[0]:
            self._last = own, self._other.values(own).copy()
        return self._last[1]
