"""The 3D density itself, a step at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....core.events import Events
from ....core.geo.readout import Readout
from ....core.parallel.communicator import Communicator
from ....core.support import Array, TopoHotspotsError, check_fits, counted
from ..estimate import CATEGORY_PREFIX, DENSITY
from ..kernels import TEMPORAL
from ..plan import INTENSITY, UNIT_RANGE, Clock
from .plan import VolumePlan
from .slabs import Slabs
from .survey import Cloud


class VolumeEstimate:
    """Fields are flat float32 arrays, with x running fastest. All steps share one scale.

    A rank's fields have only the layers of its slab.

    ``particles(step)`` gives those that count at a step, in any number of parts.
    """

    readout = Readout()

    def __init__(
        self,
        particles: Callable[[int], Iterable[Events]],
        plan: VolumePlan,
        cloud: Cloud,
        comm: Communicator,
    ) -> None:
        self._particles, self.plan, self.comm = particles, plan, comm
        self.slabs = Slabs(plan.sum, comm)
        self.steps, want = max(len(plan.times), 1), plan.settings
        self._scale = 1.0 if want.normalization == INTENSITY else 1 / cloud.mass
        categories = cloud.categories if want.by_category else ()
        if want.by_category and not categories:
            raise TopoHotspotsError(
                "One field a category was asked for, but the points have no categories. "
                "Choose the category column."
            )
        self.names = [DENSITY, *(CATEGORY_PREFIX + name for name in categories)]
        check_fits(
            4.0 * len(self.names) * len(plan.domain) / comm.size,
            f"One volume for each of {len(categories):,} categories",
            "Lower the resolution, or choose a coarser category column.",
        )

    def field(self, step: int, name: str = DENSITY) -> Array:
        values = self._sum(step, name)
        if self.plan.settings.normalization == UNIT_RANGE:
            values /= self._highest
        return values

    def of_events(self, count: float) -> float:
        """The most that so many particles of weight 1 can give."""
        most = count * self.plan.sum.height * self._scale
        if clock := self.plan.clock:
            most *= TEMPORAL[clock.kernel].profile(np.zeros(1))[0] / clock.bandwidth
        return float(
            most / (self._highest if self.plan.settings.normalization == UNIT_RANGE else 1)
        )

    def _sum(self, step: int, name: str) -> Array:
        out = self.slabs.empty()
        for part in self._particles(step):
            self.slabs.add(part if name == DENSITY else _of_category(part, name), self._scale, out)
        self.slabs.finish(out)
        return out.reshape(-1)

    @cached_property
    def _highest(self) -> np.float32:
        steps = counted("Finding the highest density", self.steps)
        own = max(self._sum(step, DENSITY).max(initial=0) for step in steps)
        return max(self.comm.all(own)) or np.float32(1)


def _of_category(events: Events, field: str) -> Events:
    wanted = np.array([CATEGORY_PREFIX + name == field for name in events.categories], bool)
    return events.take(slice(0) if events.category is None else wanted[events.category])


def around(events: Events, clock: Clock, step: int) -> Events:
    """Of events in the order of time, those that count at a step, with the kernel in the weight."""
    assert events.time is not None
    kernel, now = TEMPORAL[clock.kernel], clock.times[step]
    first, last = now + np.array(kernel.breaks)[[0, -1]] * clock.bandwidth
    rows = slice(
        np.searchsorted(events.time, first, "right"),
        np.searchsorted(events.time, last, "right" if kernel.closed_at_end else "left"),
    )
    near = events.take(rows)
    factors = kernel.profile((events.time[rows] - now) / clock.bandwidth).clip(0) / clock.bandwidth
    return replace(near, weight=factors if near.weight is None else factors * near.weight)
