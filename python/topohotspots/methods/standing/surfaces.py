"""What hotspots are cut from: a surface whose unit is the sampling noise.

Against an even spread, it is the square root of the density, whose noise is the same at every
level. Against a population or controls, it is the signed root of the deviance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.geo.polygons import Polygons
from ...core.support import Array
from ...core.support.lazy import ndimage, spatial
from ..significance import log_ratio
from .globe import AROUND, GlobeLattice, window_on_globe
from .lattice import Lattice

_NEGLIGIBLE = 1e-3
_FLAT_SHARE = 0.02
"""Of a prediction. Without it, one event in an empty place would cost everything."""


@dataclass(frozen=True, eq=False)
class Study:
    """The events, and what they are compared with."""

    x: Array
    y: Array
    region: Polygons | None = None
    at_risk: tuple[Array, Array, Array] | None = None
    """x, y and size of the population; with controls, of all events, the cases first."""
    has_controls: bool = False
    on_sphere: bool = False
    """Whether x and y are degrees."""

    @cached_property
    def box(self) -> Array:
        x, y = (
            self.at_risk[:2] if self.at_risk else self.region.points.T if self.region else ([], [])
        )
        x, y = np.r_[self.x, x], np.r_[self.y, y]
        return np.array([[x.min(), y.min()], [x.max(), y.max()]])

    @property
    def extent(self) -> float:
        return AROUND if self.on_sphere else float(np.ptp(self.box, axis=0).max())

    @cached_property
    def window(self) -> Polygons:
        """Where events could have been: the region, or else their convex hull."""
        if self.region:
            return self.region
        places = np.column_stack([self.x, self.y])
        # Widened by a hair, so that events along one road have a hull too.
        hair = self.extent / 200 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
        outer = places[spatial.ConvexHull(places - self.box[0], qhull_options="QJ").vertices]
        corners = (outer[:, None] + hair).reshape(-1, 2)
        return Polygons.alike(corners[spatial.ConvexHull(corners - self.box[0]).vertices][None])

    @cached_property
    def globe_window(self) -> Array:
        return window_on_globe(self.x, self.y)

    def surface(self, bandwidth: float, cell: float) -> Surface:
        lattice = (GlobeLattice if self.on_sphere else Lattice).over(self.box, bandwidth, cell)
        # A ratio of two densities hangs on the kernel's tail where both are low.
        return Risk(self, replace(lattice, reach=6.0)) if self.at_risk else Surface(self, lattice)


class Surface:
    """Events against an even spread over their window."""

    def __init__(self, study: Study, lattice: Lattice) -> None:
        self.study, self.lattice = study, lattice
        self._kernel_area = 4 * math.pi * lattice.bandwidth**2

    @cached_property
    def area(self) -> Array:
        if isinstance(lattice := self.lattice, GlobeLattice):
            return lattice.covered_by(self.study.globe_window)
        window = self.study.window
        area = self.lattice.covered(window)
        if area.sum() >= 0.9 * window.areas.sum():
            return area
        # A strip, such as one road, slips between the cells. Its rim stands for it.
        ends = window.points[:-1], window.points[1:]
        weight = np.tile(np.hypot(*(ends[1] - ends[0]).T), 200)
        rim = np.linspace(*ends, 200).reshape(-1, 2)
        return self.lattice.binned(rim[:, 0], rim[:, 1], weight * window.areas.sum() / weight.sum())

    @cached_property
    def within(self) -> Array:
        """The share of each point's kernel that lies in the window."""
        return np.maximum(self.lattice.smooth(self.area, binned=False), _NEGLIGIBLE)

    @property
    def baseline(self) -> Array:
        """The mass that events would follow if there were no hotspots."""
        return self.area

    @property
    def _smooth_baseline(self) -> Array:
        return self.within

    @cached_property
    def inside(self) -> Array | bool:
        return ndimage.maximum_filter(self.area, 3) > 0 if self.study.region else True

    def density(self, smooth: Array) -> Array:
        """With a region, corrected for the events that its edge hides."""
        return smooth / self.within * self.inside if self.study.region else smooth

    def smoothed(self, x: Array, y: Array) -> Array:
        return self.lattice.smooth(self.lattice.binned(x, y))

    def heights(self, smooth: Array, count: float) -> Array:
        return 2 * np.sqrt(self.density(smooth) * self._kernel_area)

    def density_at(self, height: Array) -> Array:
        return np.square(height / 2) / self._kernel_area

    @cached_property
    def noise(self) -> Array:
        """The standard deviation of the heights. A corrected edge has more than 1."""
        if not self.study.region:
            return np.ones(self.lattice.shape)
        squares = self.lattice.smooth(self.area, binned=False, narrow=math.sqrt(2))
        return np.maximum(np.sqrt(squares) / self.within, 1)

    def background(self, heights: Array, count: float) -> float:
        """The level that the highest peak must stand above."""
        filled = 1.0 if self.study.region else float(self.within.max())  # Under 1 in a strip.
        even = 2 * math.sqrt(count / self.area.sum() * filled * self._kernel_area)
        # With many events, an error of a percent in the window's area would make a hotspot.
        inner = heights[self.within >= 0.99 * self.within.max()]
        return max(even, float(np.median(heights[self.area > 0])), float(np.median(inner)))

    def simulated(self, random: np.random.RandomState, count: int) -> tuple[Array, float]:
        """Smoothed events that have no hotspots, and how many they are."""
        mass = random.poisson(self.baseline * (count / self.baseline.sum()))
        return self.lattice.smooth(mass, binned=False), max(float(mass.sum()), 1)

    def prediction(self, smooth: Array, count: float, x: Array, y: Array) -> float:
        """The mean log likelihood of other events, less what the baseline alone gives them."""
        total = self.baseline.sum()
        ratio = smooth / count * total / np.maximum(self._smooth_baseline, 1e-300)
        ratio /= (ratio * self.baseline).sum() / total
        return float(np.log(_FLAT_SHARE + (1 - _FLAT_SHARE) * self.lattice.at(ratio, x, y)).mean())


class Risk(Surface):
    """Events against a population, or cases against controls."""

    @cached_property
    def baseline(self) -> Array:
        assert self.study.at_risk is not None
        return self.lattice.binned(*self.study.at_risk)

    @cached_property
    def _smooth_baseline(self) -> Array:
        return self.lattice.smooth(self.baseline)

    @cached_property
    def _effective(self) -> Array:
        """Turns a smoothed mass into a count with the same relative noise."""
        squares = self.lattice.smooth(self.baseline, narrow=math.sqrt(2))
        return self._kernel_area * np.minimum(self._smooth_baseline / (squares + 1e-300), 1)

    def expected(self, count: float) -> Array:
        return self._smooth_baseline * (count / self.baseline.sum())

    def score(self, smooth: Array, count: float) -> Array:
        """Close to standard normal at each point, if the risk is the same everywhere."""
        observed, expected = smooth * self._effective, self.expected(count) * self._effective
        deviance = log_ratio(observed, expected)
        if self.study.has_controls:
            everyone = self._smooth_baseline * self._effective
            deviance += log_ratio(np.maximum(everyone - observed, 0), everyone - expected)
        else:
            deviance += expected - observed
        return np.sign(observed - expected) * np.sqrt(2 * np.maximum(deviance, 0))

    def heights(self, smooth: Array, count: float) -> Array:
        return np.maximum(self.score(smooth, count), 0) * self.inside

    @cached_property
    def noise(self) -> Array:
        return np.ones(self.lattice.shape)

    def background(self, heights: Array, count: float) -> float:
        return 0.0

    def simulated(self, random: np.random.RandomState, count: int) -> tuple[Array, float]:
        if not self.study.has_controls:
            return super().simulated(random, count)
        assert self.study.at_risk is not None
        x, y, _ = self.study.at_risk
        cases = random.permutation(len(x))[:count]
        return self.smoothed(x[cases], y[cases]), count

    def relative_risk(self, smooth: Array, count: float) -> Array:
        """1 is the risk of the whole area. It is NaN where hardly anyone is at risk."""
        expected = self.expected(count)
        known = (expected * self._kernel_area > 0.01) & self.inside
        if self.study.has_controls:
            controls = np.maximum(self._smooth_baseline - smooth, 0)
            expected = controls * count / (self.baseline.sum() - count)
            known &= controls * self._kernel_area > 0.01
        return np.where(known, smooth / np.where(known, expected, 1), np.nan)
