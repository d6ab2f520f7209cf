"""A scalar field over time, read a step at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..native import available
from ..native import tracking as kernels
from .arrays import Array
from .domain import Domain
from .frame import Frame
from .progress import batches

_POINTS_AT_ONCE = 2**19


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
    whole: Array | None = None
    """Steps × sites, if all are in memory anyway."""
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

    def blocks(self, task: str) -> Iterator[tuple[slice, Array]]:
        """All steps in turn, a few at a time."""
        points = _POINTS_AT_ONCE * (1 if self.whole is None else 64)
        for steps in batches(task, len(self.times), points // len(self.domain)):
            if self.whole is not None:
                yield steps, self.whole[steps]
            else:
                # Copied one by one, because a VTK source may reuse its buffer.
                rows = [self.values(step).copy() for step in range(steps.start, steps.stop)]
                yield steps, np.stack(rows) if len(rows) > 1 else rows[0][None]

    def peaks(self) -> Array:
        """The highest value at each step."""
        if self._peaks is None:
            found = [row_peaks(block) for _, block in self.blocks(f"Reading {self.name}")]
            self._peaks = np.concatenate(found)
        return self._peaks

    def step_at(self, time: float) -> int:
        return step_at(self.times, time)


def step_at(times: Array, time: float) -> int:
    """The step nearest to a time."""
    return int(np.searchsorted((times[1:] + times[:-1]) / 2, time))


def row_peaks(block: Array) -> Array:
    if available():
        return kernels.row_peaks(block)
    return np.fmax.reduce(block, axis=1).astype(float)
