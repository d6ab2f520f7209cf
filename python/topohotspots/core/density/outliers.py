"""The few events that lie so far from all others that they are most likely errors."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

_FEW, _LEAST_EVENTS = 0.02, 8


def far_off(*axes: Array, fence: float) -> Array:
    """Events beyond the range of most by ``fence`` times that range, if they double the extent."""
    count = len(axes[0])
    far = np.zeros(count, bool)
    if count < _LEAST_EVENTS:
        return far
    ends = []
    for axis in axes:
        some = np.sort(axis[:: max(count // 50_000, 1)])
        trim = max(int(_FEW * len(some)), 1)
        ends.append((some[trim], some[-1 - trim]))
    # Few events say little about their range.
    reach = max(high - low for low, high in ends) * max(fence, 100 / count)
    for axis, (low, high) in zip(axes, ends):
        if reach and (axis.min() < low - reach or axis.max() > high + reach):
            far |= (axis < low - reach) | (axis > high + reach)
    # The thin tail of a real distribution does no harm, and is not reported.
    harmful = far.any() and max(map(np.ptp, axes)) > 2 * max(np.ptp(a[~far]) for a in axes)
    return far & harmful
