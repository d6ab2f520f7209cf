"""The kernels. Each integrates to 1."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ...core.support import Array

GAUSSIAN_REACH = 6.0
"""Standard deviations at which a Gaussian is cut off; it has fallen to 1.5e-8 of its peak."""


@dataclass(frozen=True)
class SpatialKernel:
    profile: Callable[[Array], Array]
    """Of a squared distance: along one axis if ``separable``, else in the plane."""
    separable: bool
    deviation: float
    """Standard deviation along an axis at bandwidth 1."""
    reach: float = 1.0
    margin: float = 1.0
    """Bandwidths by which default bounds are padded."""

    @cached_property
    def roughness(self) -> float:
        """The integral of its square over its height. A density's variance goes by this."""
        along = (np.arange(1000) + 0.5) / 1000 * self.reach
        weights = np.ones(1000) if self.separable else along
        values, peak = self.profile(along**2), self.profile(np.zeros(1))[0]
        return float((weights @ values**2 / (weights @ values) / peak) ** (1 + self.separable))


@dataclass(frozen=True)
class TemporalKernel:
    """A function of u = (event time − t) / bandwidth, and the same as polynomial pieces."""

    profile: Callable[[Array], Array]
    breaks: tuple[float, ...]
    pieces: tuple[Polynomial, ...]
    deviation: float

    @property
    def closed_at_end(self) -> bool:
        """A past-only kernel counts the events of this very moment."""
        return self.breaks[-1] == 0


def _bell(square: Array) -> Array:
    return np.exp(-square / 2) / math.sqrt(2 * math.pi)


def _gaussian() -> TemporalKernel:
    breaks = tuple(np.linspace(-GAUSSIAN_REACH, GAUSSIAN_REACH, 9))
    # These pieces follow the bell to 1e-9, far below the rounding of the float32 output.
    pieces = tuple(
        Chebyshev.interpolate(lambda u: _bell(u * u), 10, span).convert(kind=Polynomial)
        for span in pairwise(breaks)
    )
    return TemporalKernel(lambda u: _bell(u * u), breaks, pieces, 1.0)


SPATIAL = {
    "Epanechnikov": SpatialKernel(lambda s: 0.75 * (1 - s), True, 5**-0.5),
    "Radial Epanechnikov": SpatialKernel(lambda s: 2 / math.pi * (1 - s), False, 6**-0.5),
    "Linear": SpatialKernel(lambda s: 3 / math.pi * (1 - np.sqrt(s)), False, 0.15**0.5),
    "Quartic": SpatialKernel(lambda s: 3 / math.pi * (1 - s) ** 2, False, 8**-0.5),
    "Uniform": SpatialKernel(lambda s: np.full_like(s, 1 / math.pi), False, 0.5),
    "Gaussian": SpatialKernel(_bell, True, 1.0, reach=GAUSSIAN_REACH, margin=4.0),
}

ZHANG = "Zhang 2022"
"""The Linear kernel, with a default bandwidth of its own."""

TEMPORAL = {
    "Triangular": TemporalKernel(
        lambda u: 1 - np.abs(u), (-1, 0, 1), (Polynomial([1, 1]), Polynomial([1, -1])), 6**-0.5
    ),
    "Epanechnikov": TemporalKernel(
        lambda u: 0.75 * (1 - u * u), (-1, 1), (Polynomial([0.75, 0, -0.75]),), 5**-0.5
    ),
    "Uniform": TemporalKernel(
        lambda u: np.full_like(u, 0.5), (-1, 1), (Polynomial([0.5]),), 3**-0.5
    ),
    "Gaussian": _gaussian(),
    "Past Only": TemporalKernel(lambda u: 2 * (1 + u), (-1, 0), (Polynomial([2, 2]),), 6**-0.5),
}
