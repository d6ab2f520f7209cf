"""A matrix in fewer pixels than it has values, without the loss of a peak."""

from __future__ import annotations

import numpy as np

from ..core.support import Array


def pixel_of(count: int, pixels: int) -> Array:
    """For each of ``count`` rows, if there may be at most so many pixels."""
    return np.arange(count) * min(pixels, count) // max(count, 1)


def pooled(values: Array, most: tuple[int, int]) -> Array:
    for axis, pixels in enumerate(most):
        starts = np.unique(pixel_of(values.shape[axis], pixels), return_index=True)[1]
        values = np.fmax.reduceat(values, starts, axis=axis)
    return values
