"""The density estimate itself, a slice at a time or as a whole cube."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import TopoHotspotsError
from ..events import Events
from ..memory import check_fits
from ..progress import counted
from .kernels import SPATIAL
from .plan import PROBABILITY, UNIT_RANGE, Plan
from .spatial import SpatialSum
from .temporal import TemporalSum

DENSITY = "Density"
CATEGORY_PREFIX = "Density_"
MAX_CATEGORY_FIELDS = 1000


class Estimate:
    """Evaluates a plan. Fields are flat float32 arrays, with x running fastest.

    Categories share the total's scale, so their fields add up to it.
    """

    def __init__(self, events: Events, plan: Plan) -> None:
        self.events, self.plan = events, plan
        self.steps = len(plan.clock.times) if plan.clock else 1
        self._spatial = SpatialSum(plan.x, plan.y, plan.bandwidth, SPATIAL[plan.kernel])
        self._weight = np.ones(len(events)) if events.weight is None else events.weight
        counts = self._weight > 0
        if plan.clock is None and events.time is not None:
            counts &= (events.time >= plan.span[0]) & (events.time <= plan.span[1])
        self._total = float(self._weight[counts].sum())
        self._sums = {DENSITY: self._summer(counts)}
        if plan.by_category:
            self._check_categories()
            for code, name in enumerate(events.categories):
                self._sums[CATEGORY_PREFIX + name] = self._summer(
                    counts & (events.category == code)
                )

    @property
    def names(self) -> list[str]:
        return list(self._sums)

    def field(self, step: int, name: str = DENSITY) -> Array:
        return (self._sums[name](step) * self._scale).astype(np.float32)

    def cube(self) -> dict[str, Array]:
        """Every field at every step, steps × points."""
        plan, size = self.plan, self._spatial.size
        fields = f" with {len(self._sums)} fields" if len(self._sums) > 1 else ""
        check_fits(
            4.0 * size * self.steps * len(self._sums),
            f"A cube of {len(plan.x):,} × {len(plan.y):,} × {self.steps:,} points{fields}",
            "Use the Time Series mode, a lower resolution, a longer time step or a shorter range.",
        )
        cubes = {name: np.empty((self.steps, size), np.float32) for name in self._sums}
        for step in counted("Estimating density", self.steps):
            for name, cube in cubes.items():
                cube[step] = self.field(step, name)
        return cubes

    def _check_categories(self) -> None:
        count = len(self.events.categories)
        if count > MAX_CATEGORY_FIELDS:
            raise TopoHotspotsError(
                f"There are {count:,} categories, and the limit for one field a category is "
                f"{MAX_CATEGORY_FIELDS:,}. Choose a coarser category column."
            )
        check_fits(
            36.0 * count * self._spatial.size,
            f"One field for each of {count} categories",
            "Lower the resolution, or choose a coarser category column.",
        )

    def _summer(self, own: Array) -> Callable[[int], Array]:
        events, clock = self.events, self.plan.clock
        x, y, weight = events.x[own], events.y[own], self._weight[own]
        if clock is None or events.time is None:
            field = self._spatial(x, y, weight[None])[0]
            return lambda _step: field
        return TemporalSum(x, y, events.time[own], weight, self._spatial, clock)

    @cached_property
    def _scale(self) -> float:
        plan = self.plan
        if plan.normalization == UNIT_RANGE:
            steps = counted("Finding the highest density", self.steps)
            return 1 / (max(float(self._sums[DENSITY](step).max()) for step in steps) or 1.0)
        volume = plan.bandwidth**2 * (plan.clock.bandwidth if plan.clock else 1.0)
        return 1 / (volume * (self._total if plan.normalization == PROBABILITY else 1.0))
