"""The kernel sum over a run of steps, by the native library or by its NumPy twin."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.support import Array
from ...native import available
from ...native.density import KernelSum, blur
from .great_circle import GreatCircleSum
from .kernels import GAUSSIAN_REACH, SPATIAL, TEMPORAL
from .ordered import Columns
from .plan import Clock, DensityPlan
from .spatial import SpatialSum
from .temporal import TemporalSum

_LONG_WINDOW = 48
"""Steps in a kernel's reach from which running sums are faster than plain ones."""
_SPACING, _STAMPED = 0.5, 0.55
"""Of a Gaussian's deviation. On such a lattice, two Gaussians give the one to 1.2e-7."""
_BLURRED = math.sqrt(1 - _STAMPED**2)


class Sum(NamedTuple):
    fill: Callable[[int, float, Array], None]
    """Takes the first step and a factor, and fills an array of steps × points."""
    block: int = 1
    """How many steps share their work."""


def kernel_sum(events: Columns, plan: DensityPlan) -> Sum:
    width = None if events.reach is None else np.maximum(events.reach / plan.bandwidth, 1)
    if not available() or plan.frame.on_sphere:
        return _by_numpy(events, width, plan)
    if plan.settings.spatial_kernel == "Gaussian" and _gains_by_lattice(len(events.x), plan):
        return _through_lattice(events, width, plan)
    grid = plan.x, plan.y, plan.bandwidth, plan.settings.spatial_kernel
    return _stamped(events, width, grid, plan.clock)


def _weights(events: Columns, width: Array | None) -> Array | None:
    """With which a widened kernel still integrates to 1."""
    if width is None:
        return events.weight
    return (1 if events.weight is None else events.weight) / np.square(width)


def _stamped(
    events: Columns, width: Array | None, grid: tuple[Array, Array, float, str], clock: Clock | None
) -> Sum:
    columns = events.x, events.y, events.time, _weights(events, width), width
    if clock is None:
        return Sum(KernelSum(columns, grid, None))
    breaks, steps = TEMPORAL[clock.kernel].breaks, len(clock.times)
    window, is_bell = (breaks[-1] - breaks[0]) * clock.bandwidth / clock.step, len(breaks) > 3
    # In a longer block an event is stamped less often, but one step alone takes more work.
    block = int(max(np.clip(steps / 16, 16, 128), min(window, steps)))
    running = not is_bell and min(window, steps) >= _LONG_WINDOW
    timing = clock.times, clock.bandwidth, clock.kernel, block, running
    return Sum(KernelSum(columns, grid, timing), block)


def _lattice(plan: DensityPlan) -> list[Array]:
    spacing, pad = _SPACING * plan.bandwidth, GAUSSIAN_REACH * _BLURRED * plan.bandwidth
    x, y = (np.arange(axis[0] - pad, axis[-1] + pad, spacing) for axis in (plan.x, plan.y))
    return [x[0] + spacing * np.arange(-(-len(x) // 16) * 16), y]  # The kernels add 16 at once.


def _gains_by_lattice(count: int, plan: DensityPlan) -> bool:
    cells, shape = plan.bandwidth / plan.domain.spacing[:2], (len(plan.x), len(plan.y))
    if cells.min() * _SPACING < 1:
        return False
    columns, rows = np.minimum(2 * GAUSSIAN_REACH * cells, shape)
    # Both count the numbers that are added up for a step.
    saved = ((columns + 16) * rows - 400) * count / (len(plan.clock.times) if plan.clock else 1)
    return bool(saved > 10 * math.prod(shape))


def _through_lattice(events: Columns, width: Array | None, plan: DensityPlan) -> Sum:
    """A wide Gaussian is a narrow one on a coarse lattice, blurred by another."""
    x, y = _lattice(plan)
    width = None if width is None else np.sqrt(np.square(width) - _BLURRED**2) / _STAMPED
    narrow = _stamped(events, width, (x, y, _STAMPED * plan.bandwidth, "Gaussian"), plan.clock)

    def fill(first: int, scale: float, out: Array) -> None:
        coarse = np.empty((len(out), len(x) * len(y)), np.float32)
        narrow.fill(first, scale / _STAMPED**2, coarse)
        blur(coarse, (x, y), (plan.x, plan.y), _BLURRED * plan.bandwidth, out)

    return Sum(fill, narrow.block)


def _by_numpy(events: Columns, width: Array | None, plan: DensityPlan) -> Sum:
    kind, weight = GreatCircleSum if plan.frame.on_sphere else SpatialSum, _weights(events, width)
    spatial = kind(plan.x, plan.y, SPATIAL[plan.settings.spatial_kernel])
    weights = np.broadcast_to(1.0 if weight is None else weight, len(events.x))
    bandwidths = np.broadcast_to(plan.bandwidth * (1 if width is None else width), len(events.x))
    places = np.column_stack([events.x, events.y, bandwidths])
    temporal = None
    if plan.clock and events.time is not None:
        temporal = TemporalSum(places, events.time, weights, spatial, plan.clock)

    def fill(first: int, scale: float, out: Array) -> None:
        for step, field in enumerate(out, first):
            field[:] = scale * (temporal(step) if temporal else spatial(places, weights[None])[0])

    return Sum(fill)
