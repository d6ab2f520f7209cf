"""The kernel sum over a run of steps, by the native library or by its NumPy twin."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...native import available
from ...native.density import KernelSum
from ..arrays import Array
from .great_circle import GreatCircleSum
from .kernels import SPATIAL, TEMPORAL
from .ordered import Columns
from .plan import Plan
from .spatial import SpatialSum
from .temporal import TemporalSum

Sum = Callable[[int, float, Array], None]
"""Takes the first step and a factor, and fills an array of steps × points."""


def kernel_sum(events: Columns, plan: Plan) -> Sum:
    clock, weight, width = plan.clock, events.weight, None
    if events.reach is not None:
        width = np.maximum(events.reach / plan.bandwidth, 1)
        weight = (1 if weight is None else weight) / np.square(width)  # It still integrates to 1.
    if available() and not plan.frame.on_sphere:
        steps = None
        if clock:
            steps = clock.times, clock.bandwidth, clock.kernel, _block(len(events.x), plan)
        columns = events.x, events.y, events.time, weight, width
        return KernelSum(
            columns, (plan.x, plan.y, plan.bandwidth, plan.settings.spatial_kernel), steps
        )
    kind = GreatCircleSum if plan.frame.on_sphere else SpatialSum
    spatial = kind(plan.x, plan.y, SPATIAL[plan.settings.spatial_kernel])
    weights = np.broadcast_to(1.0 if weight is None else weight, len(events.x))
    bandwidths = np.broadcast_to(plan.bandwidth * (1 if width is None else width), len(events.x))
    places = np.column_stack([events.x, events.y, bandwidths])
    temporal = None
    if clock and events.time is not None:
        temporal = TemporalSum(places, events.time, weights, spatial, clock)

    def fill(first: int, scale: float, out: Array) -> None:
        for step, field in enumerate(out, first):
            field[:] = scale * (temporal(step) if temporal else spatial(places, weights[None])[0])

    return fill


def _block(count: int, plan: Plan) -> int:
    """How many steps share their stamps. More stamp an event less often, but add more layers."""
    assert plan.clock is not None
    breaks, steps = TEMPORAL[plan.clock.kernel].breaks, len(plan.clock.times)
    window = (breaks[-1] - breaks[0]) * plan.clock.bandwidth / plan.clock.step
    reach = (
        2 * SPATIAL[plan.settings.spatial_kernel].reach * plan.bandwidth / plan.domain.spacing[:2]
    )
    stamp = 400 + min(reach[0] + 16, len(plan.x)) * min(reach[1], len(plan.y))
    layer = len(plan.x) * len(plan.y)

    def cost(block: int) -> float:
        return count / steps * stamp * (window + block) / block + 3 * layer * min(block, window)

    return min((size for size in (4, 8, 16, 32, 64, 128) if size <= max(16, steps / 16)), key=cost)
