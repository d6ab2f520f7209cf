"""The range of a long column, in one pass."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...native import available
from ...native import density as kernels
from .arrays import Array


class Extent(NamedTuple):
    """``low`` and ``high`` pass over NaN."""

    low: float
    high: float
    finite: bool
    whole: bool

    @property
    def width(self) -> float:
        return self.high - self.low


def extent_of(values: Array) -> Extent:
    if available():
        return Extent(*kernels.extent(values))
    values = values.astype(float, copy=False)
    ends = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    whole = bool((np.floor(values) == values).all())
    return Extent(float(ends[0]), float(ends[1]), bool(np.isfinite(values).all()), whole)
