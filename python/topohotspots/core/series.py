"""A scalar field over time, read a step at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .arrays import Array
from .domain import Domain
from .frame import Frame
from .progress import counted


@dataclass(eq=False)
class Series:
    """Keeps the slices that it has read while they fit in ``budget`` bytes."""

    times: Array
    domain: Domain
    read: Callable[[int], Array]
    frame: Frame
    name: str
    method: str = ""
    """How the field was made, for a picture's subtitle."""
    budget: float = 0
    _kept: dict[int, Array] = field(default_factory=dict, init=False, repr=False)
    _peaks: Array | None = field(default=None, init=False, repr=False)

    def values(self, step: int) -> Array:
        """One value a site, with NaN outside the domain."""
        if step in self._kept:
            return self._kept[step]
        values = self.read(step)
        if (len(self._kept) + 1) * values.nbytes <= self.budget:
            # A copy, because a VTK source may reuse its buffer.
            self._kept[step] = values = values.copy()
        return values

    def peaks(self) -> Array:
        """The highest value at each step."""
        if self._peaks is None:
            steps = counted(f"Reading {self.name}", len(self.times))
            self._peaks = np.array([np.fmax.reduce(self.values(step)) for step in steps], float)
        return self._peaks

    def step_at(self, time: float) -> int:
        return step_at(self.times, time)


def step_at(times: Array, time: float) -> int:
    """The step nearest to a time."""
    return int(np.searchsorted((times[1:] + times[:-1]) / 2, time))
