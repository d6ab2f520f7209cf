"""The kernel sum over a run of steps, by the native library or by its NumPy twin."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...native import available
from ...native.density import KernelSum
from ..arrays import Array
from .kernels import SPATIAL, TEMPORAL
from .ordered import Columns
from .plan import Plan
from .spatial import SpatialSum
from .temporal import TemporalSum

Sum = Callable[[int, float, Array], None]
"""Takes the first step and a factor, and fills an array of steps × points."""


def kernel_sum(events: Columns, plan: Plan) -> Sum:
    clock = plan.clock
    if available():
        steps = None
        if clock:
            steps = clock.times, clock.bandwidth, clock.kernel, _block(len(events.x), plan)
        return KernelSum(events, (plan.x, plan.y, plan.bandwidth, plan.kernel), steps)
    spatial = SpatialSum(plan.x, plan.y, plan.bandwidth, SPATIAL[plan.kernel])
    weight = np.broadcast_to(1.0, len(events.x)) if events.weight is None else events.weight
    temporal = None
    if clock and events.time is not None:
        temporal = TemporalSum(events.x, events.y, events.time, weight, spatial, clock)

    def fill(first: int, scale: float, out: Array) -> None:
        for step, field in enumerate(out, first):
            field[:] = scale * (
                temporal(step) if temporal else spatial(events.x, events.y, weight[None])[0]
            )

    return fill


def _block(count: int, plan: Plan) -> int:
    """How many steps share their stamps. More stamp an event less often, but add more layers."""
    assert plan.clock is not None
    breaks, steps = TEMPORAL[plan.clock.kernel].breaks, len(plan.clock.times)
    window = (breaks[-1] - breaks[0]) * plan.clock.bandwidth / plan.clock.step
    reach = 2 * SPATIAL[plan.kernel].reach * plan.bandwidth / plan.domain.spacing[:2]
    stamp = 400 + min(reach[0] + 16, len(plan.x)) * min(reach[1], len(plan.y))
    layer = len(plan.x) * len(plan.y)

    def cost(block: int) -> float:
        return count / steps * stamp * (window + block) / block + 3 * layer * min(block, window)

    return min((size for size in (4, 8, 16, 32, 64, 128) if size <= max(16, steps / 16)), key=cost)
