"""The density estimate itself, a slice at a time or as a whole cube."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...core.geo.readout import Readout, readout_for
from ...core.support import Array, TopoHotspotsError, check_fits, listing
from ...core.support.progress import batches
from .kernels import SPATIAL, TEMPORAL
from .ordered import Ordered
from .plan import PROBABILITY, UNIT_RANGE, DensityPlan
from .sums import kernel_sum

DENSITY, RATIO = "Density", "Ratio"
CATEGORY_PREFIX = "Density_"
MAX_CATEGORY_FIELDS = 1000
_AHEAD_POINTS, _BATCH_POINTS = 2**21, 2**24
Factors = tuple[Array | None, Array | None]
"""Edge corrections: one for each grid point, and one for each step."""


class Estimate:
    """Evaluates a plan. Fields are flat float32 arrays, with x running fastest.

    Categories share the total's scale, so their fields add up to it.
    """

    def __init__(self, events: Ordered, plan: DensityPlan, factors: Factors = (None, None)) -> None:
        self._in_space, self._in_time = factors
        self.plan, self.size = plan, len(plan.x) * len(plan.y)
        self.comm, self._want = events.comm, plan.settings
        self.steps = len(plan.clock.times) if plan.clock else 1
        parts = {DENSITY: events.all}
        if self._want.by_category:
            self._check_categories(len(events.categories))
            names = [CATEGORY_PREFIX + name for name in events.categories]
            parts.update(zip(names, events.by_category))
        if self._want.ratio_of:
            parts[RATIO] = events.of_categories(_codes(self._want.ratio_of, events))
        if plan.clock is None:
            parts = {name: part.between(*plan.span) for name, part in parts.items()}
        self._sums = {name: kernel_sum(part, plan) for name, part in parts.items()}
        self._scale = 1 / (plan.bandwidth**2 * (plan.clock.bandwidth if plan.clock else 1.0))
        self._total = self.comm.total(parts[DENSITY].total)
        if self._want.normalization in (PROBABILITY, UNIT_RANGE):
            self._scale /= self._total
        self._ahead: dict[str, tuple[int, Array]] = {}

    @property
    def readout(self) -> Readout:
        plan, normalization = self.plan, self._want.normalization
        if normalization == UNIT_RANGE:
            return Readout()
        period = len(plan.clock.times) * plan.clock.step if plan.clock else None
        mean = self._total / (plan.area * (period or 1))
        events = self._total if normalization == PROBABILITY else 1.0
        return readout_for(events, mean, plan.frame.length_unit, period, plan.frame.dated)

    @property
    def names(self) -> list[str]:
        return list(self._sums)

    def field(self, step: int, name: str = DENSITY) -> Array:
        if name == RATIO:
            return self._ratio(self._sum_at(step, RATIO), self._sum_at(step, DENSITY))
        field = self._sum_at(step, name)
        return field / self._highest if self._want.normalization == UNIT_RANGE else field.copy()

    @property
    def _one_event(self) -> float:
        clock, kernel, zero = self.plan.clock, SPATIAL[self._want.spatial_kernel], np.zeros(1)
        one = kernel.profile(zero) ** (1 + kernel.separable) * self._scale
        return float((one * (TEMPORAL[clock.kernel].profile(zero) if clock else 1))[0])

    def of_events(self, count: float) -> float:
        """The most that so many events of weight 1 can give."""
        is_scaled = self._want.normalization == UNIT_RANGE
        return count * self._one_event / (float(self._highest) if is_scaled else 1)

    def _ratio(self, part: Array, whole: Array) -> Array:
        """NaN where the whole is less than so many events would give at their own place."""
        enough = (whole > 0) & (whole >= self._want.ratio_minimum * self._one_event * (1 - 1e-6))
        return np.minimum(part / np.where(enough, whole, np.float32("nan")), 1)

    def _sum_at(self, step: int, name: str) -> Array:
        """While steps are asked for in turn, ever more of them are computed at once."""
        first, block = self._ahead.get(name, (-1, np.zeros(0)))
        if not first <= step < first + len(block):
            most = min(_AHEAD_POINTS // (self.size * len(self._sums)), self.steps - step)
            count = max(min(2 * len(block), most), 1) if step == first + len(block) else 1
            first, block = self._ahead[name] = step, self._block(step, count, name)
        return block[step - first]

    def cube(self, share: slice | None = None) -> dict[str, Array]:
        """Every field at every step, or at this rank's ``share``, steps × points."""
        plan, (first, end, _) = self.plan, (share or slice(None)).indices(self.steps)
        fields = f" with {len(self._sums)} fields" if len(self._sums) > 1 else ""
        check_fits(
            4.0 * self.size * (end - first) * len(self._sums),
            f"A cube of {len(plan.x):,} × {len(plan.y):,} × {self.steps:,} points{fields}",
            "Use the Time Series mode, a lower resolution, a longer time step or a shorter range.",
        )
        cubes = {name: np.empty((end - first, self.size), np.float32) for name in self._sums}
        at_once = max(_BATCH_POINTS // self.size, 128)
        if self.comm.size == 1:  # Whole blocks, and enough of them for the threads.
            block = self._sums[DENSITY].block
            at_once = block * max(at_once // block, 8 * (block > 128), 1)
        for steps in batches("Estimating density", self.steps, at_once):
            low, high = max(steps.start, first), min(steps.stop, end)
            for name, cube in cubes.items():
                if (low, high) == (steps.start, steps.stop):
                    self._fill(low, name, cube[low - first : high - first])
                    continue
                every = self._block(steps.start, steps.stop - steps.start, name)
                if low < high:
                    cube[low - first : high - first] = every[low - steps.start : high - steps.start]
        ratio = (
            {RATIO: self._ratio(cubes.pop(RATIO), cubes[DENSITY])} if self._want.ratio_of else {}
        )
        if self._want.normalization == UNIT_RANGE:
            highest = max(self.comm.all(cubes[DENSITY].max(initial=0))) or np.float32(1)
            for cube in cubes.values():
                cube /= highest
        return cubes | ratio

    def _block(self, first: int, count: int, name: str) -> Array:
        return self._fill(first, name, np.empty((count, self.size), np.float32))

    def _fill(self, first: int, name: str, block: Array) -> Array:
        self._sums[name].fill(first, self._scale, block)
        if self._in_space is not None:
            block *= self._in_space
        if self._in_time is not None:
            block *= self._in_time[first : first + len(block), None]
        return self.comm.sum(block)

    @cached_property
    def _highest(self) -> np.float32:
        runs = batches("Finding the highest density", self.steps, _AHEAD_POINTS // self.size)
        peaks = (self._block(run.start, run.stop - run.start, DENSITY).max() for run in runs)
        return max(peaks) or np.float32(1)

    def _check_categories(self, count: int) -> None:
        if count > MAX_CATEGORY_FIELDS:
            raise TopoHotspotsError(
                f"There are {count:,} categories, and the limit for one field a category is "
                f"{MAX_CATEGORY_FIELDS:,}. Choose a coarser category column."
            )
        check_fits(
            36.0 * count * self.size,
            f"One field for each of {count} categories",
            "Lower the resolution, or choose a coarser category column.",
        )


def _codes(wanted: tuple[str, ...], events: Ordered) -> list[int]:
    index = {name.casefold(): code for code, name in enumerate(events.categories)}
    for name in wanted:
        if name.strip().casefold() not in index:
            raise TopoHotspotsError(
                f"There is no category {name!r} for the ratio. Choose another category column, or "
                f"from: {listing(events.categories)}."
            )
    return [index[name.strip().casefold()] for name in wanted]
