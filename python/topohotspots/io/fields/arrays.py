"""NumPy arrays as a field. Their last axis is x, and a point's place is its index."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.support import Array, TopoHotspotsError
from .gridded import Geometry, Gridded

NAME = "values"


@dataclass(eq=False)
class Arrays(Gridded):
    steps: Any = None

    def stored(self, name: str, steps: slice) -> Array:
        block = self.steps[steps]
        if isinstance(block, list):
            block = (np.ma.stack if any(map(np.ma.isMaskedArray, block)) else np.stack)(block)
        return self.arranged(block)


def from_arrays(given: Any, over_time: bool, name: str | None = None) -> Arrays:
    """A list has the steps. So has an array's first axis, if ``over_time`` and it has 3 or 4."""
    is_list = not isinstance(given, np.ndarray)
    timed = is_list or given.ndim == 4 or (over_time and given.ndim == 3)
    steps = list(map(np.asanyarray, given)) if is_list else given if timed else given[None]
    shapes = {step.shape for step in steps} if is_list else {np.shape(steps)[1:]}
    if len(shapes) > 1:
        raise TopoHotspotsError("The steps differ in their shape. Resample them onto one grid.")
    if not 1 <= len(shape := shapes.pop()) <= 3 or not all(shape) or not len(steps):
        raise TopoHotspotsError(
            f"An array of the shape {np.shape(given)} is no field. Give one of [y, x] or "
            "[z, y, x], with time in front if it has steps."
        )
    axes = [np.arange(count, dtype=float) for count in (1, 1, *shape)[-3:]]
    times = np.arange(len(steps) * timed, dtype=float)
    return Arrays("The array", Geometry(axes, oriented=False), [name or NAME], times, steps=steps)
