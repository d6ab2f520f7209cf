"""A scalar field over time, read a step at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..native import available
from ..native import tracking as kernels
from .arrays import Array
from .domain import Domain
from .frame import Frame
from .progress import batches
from .team import SOLO, Team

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
    first: int = 0
    """The step at which ``whole`` begins."""
    _kept: dict[int, Array] = field(default_factory=dict, init=False, repr=False)
    _peaks: Array | None = field(default=None, init=False, repr=False)

    def values(self, step: int) -> Array:
        """One value a site, with NaN outside the domain."""
        if step in self._kept:
            return self._kept[step]
        values = self.read(step)
        # All ranks must keep the same steps, or some would read one alone.
        if (len(self._kept) + 1) * max(self.domain.team.all(values.nbytes)) <= self.budget:
            # A copy, because a VTK source may reuse its buffer.
            self._kept[step] = values = values.copy()
        return values

    def blocks(self, task: str) -> Iterator[tuple[slice, Array]]:
        """All steps in turn, a few at a time."""
        if self.whole is not None:
            for steps in batches(task, len(self.whole), 64 * _POINTS_AT_ONCE // len(self.domain)):
                yield slice(self.first + steps.start, self.first + steps.stop), self.whole[steps]
            return
        sites = self.domain.team.total(len(self.domain))
        for steps in batches(task, len(self.times), _POINTS_AT_ONCE // sites):
            # Copied one by one, because a VTK source may reuse its buffer.
            rows = [self.values(step).copy() for step in range(steps.start, steps.stop)]
            yield steps, np.stack(rows) if len(rows) > 1 else rows[0][None]

    def peaks(self) -> Array:
        """The highest value at each step."""
        if self._peaks is None:
            blocks = self.blocks(f"Reading {self.name}")
            self._peaks = np.concatenate(
                [[], *(highest_of(b, self.domain.team) for _, b in blocks)]
            )
        return self._peaks

    def step_at(self, time: float) -> int:
        return step_at(self.times, time)


@dataclass(eq=False)
class SharedSteps(Series):
    """Each rank holds a run of whole steps, and the step ``before`` them."""

    team: Team = SOLO
    before: Array | None = None

    @classmethod
    def of(
        cls, times: Array, domain: Domain, held: Array, own: slice, team: Team, **about: Any
    ) -> SharedSteps:
        whole = held[1:] if own.start else held

        def read(step: int) -> Array:
            return team.first(whole[step - own.start] if own.start <= step < own.stop else None)

        share = {"whole": whole, "first": own.start, "before": held[0] if own.start else None}
        return cls(times, domain, read, team=team, **share, **about)

    def peaks(self) -> Array:
        return self.team.joined(super().peaks())


def step_at(times: Array, time: float) -> int:
    """The step nearest to a time."""
    return int(np.searchsorted((times[1:] + times[:-1]) / 2, time))


def highest_of(block: Array, team: Team) -> Array:
    """Each row's highest value on any rank."""
    if available() and block.size:
        own = kernels.row_peaks(block)
    else:
        own = np.fmax.reduce(block, axis=1, initial=np.nan).astype(float)
    return np.fmax.reduce(team.all(own))
