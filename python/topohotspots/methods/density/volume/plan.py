"""From the user's settings and the particles to a 3D grid and a bandwidth."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ....core.geo.frame import Frame
from ....core.grids.domain import Image
from ....core.support import Array, TopoHotspotsError, check_fits, warn
from ..kernels import SPATIAL, ZHANG
from ..plan import INTENSITY, UNIT_RANGE, Clock, DensityPlan, DensityRequest, warn_if_coarse
from .sums import SOLID, VolumeSum
from .survey import Cloud

_WORKING_BYTES_A_POINT = 24
_ENOUGH = 256
"""Particles in a default kernel, if they fill their box evenly. That is 8% of noise."""


@dataclass(frozen=True)
class VolumeRequest(DensityRequest):
    resolution_z: int | None
    z_bounds: tuple[float, ...] | None
    periodic: str | None

    @property
    def wraps(self) -> Array:
        return np.array([axis in (self.periodic or "") for axis in "xyz"])

    @property
    def box(self) -> Array:
        """The lowest x, y and z, and the highest; NaN where they are unset."""
        given = *(self.bounds or [math.nan] * 4), *(self.z_bounds or [math.nan] * 2)
        return np.reshape(given, (3, 2)).T


@dataclass(frozen=True)
class VolumePlan(DensityPlan):
    """It has a clock only if it smooths over time."""

    settings: VolumeRequest
    z: Array
    box: Array
    """Its bounds. Along a periodic axis, they lie half a cell beyond the outermost points."""
    times: Array

    @property
    def domain(self) -> Image:
        axes = self.x, self.y, self.z
        spacing = np.array([np.ptp(axis) / (len(axis) - 1) for axis in axes])
        shape = len(self.z), len(self.y), len(self.x)
        return Image(shape, np.array([axis[0] for axis in axes]), spacing)

    @property
    def sum(self) -> VolumeSum:
        want = self.settings
        return VolumeSum(self.domain, want.wraps.tolist(), want.spatial_kernel, self.bandwidth)

    @property
    def unit(self) -> str:
        if self.settings.normalization == UNIT_RANGE:
            return super().unit
        volume = f"{self.frame.length_unit}^3" if self.frame.length_unit else "unit volume"
        time = "" if not self.clock else " per day" if self.frame.dated else " per unit time"
        what = "weight" if self.settings.normalization == INTENSITY else "probability"
        return f"{what} per {volume}{time}"

    def describe(self) -> list[str]:
        grid, periodic = self.domain, self.settings.periodic
        cell = " × ".join(map(self.frame.format_length, grid.spacing))
        line = f"Grid: {' × '.join(map(str, grid.shape[::-1]))} points, {cell} apart"
        line += f", periodic in {periodic}" * bool(periodic)
        lines = [line if text.startswith("Grid") else text for text in super().describe()]
        if len(self.times) and not self.clock:
            lines.insert(2, f"Steps: {len(self.times):,}, each on its own")
        return lines


def plan_volume(
    cloud: Cloud | None,
    frame: Frame,
    want: VolumeRequest,
    times: Array,
    clock: Clock | None = None,
    ranks: int = 1,
) -> VolumePlan:
    """Without a ``cloud``, it is for a stream."""
    want = replace(want, spatial_kernel="Linear") if want.spatial_kernel == ZHANG else want
    given, kernel = want.box, want.spatial_kernel
    if (given[0] >= given[1]).any():
        raise TopoHotspotsError(
            "The bounds enclose nothing. Give x min, x max, y min, y max as the grid bounds, and "
            "z min, z max as the z bounds."
        )
    unset = np.isnan(given[0])
    if cloud is None and (unset.any() or want.spatial_bandwidth is None):
        raise TopoHotspotsError(
            "A stream cannot choose its bounds and bandwidth from particles that are still to "
            "come. Set the grid bounds, the z bounds and the spatial bandwidth."
        )
    box = given if cloud is None else np.where(unset, cloud.box, given)
    if cloud is None or want.spatial_bandwidth is not None:
        bandwidth = frame.length(want.spatial_bandwidth or 0, "spatial bandwidth")
    else:
        bandwidth = _bandwidth(cloud, box, frame, want)
    if cloud is not None:
        _check_cloud(cloud, box, bandwidth * SPATIAL[kernel].margin, want)
    periods = np.ptp(box, axis=0)[want.wraps]
    if (bandwidth > periods / 2).any():
        raise TopoHotspotsError(
            f"The spatial bandwidth ({frame.format_length(bandwidth)}) is more than half of the "
            f"period ({frame.format_length(periods.min())}). Lower it, or set the bounds to the "
            "periodic box."
        )
    box = box + np.outer([-1, 1], unset & ~want.wraps) * bandwidth * SPATIAL[kernel].margin
    box, (x, y, z) = _axes(box, frame, want, ranks)
    plan = VolumePlan(x, y, bandwidth, clock, frame, (-math.inf, math.inf), want, z, box, times)
    warn_if_coarse(bandwidth, SOLID[kernel].deviation, plan.domain.spacing.max(), frame)
    return plan


def _check_cloud(cloud: Cloud, box: Array, reach: float, want: VolumeRequest) -> None:
    unset = np.isnan(want.box[0])
    if not cloud.mass:
        raise TopoHotspotsError("All weights are 0. Choose another weight column, or none.")
    if (((cloud.box[0] > box[1] + reach) | (cloud.box[1] < box[0] - reach)) & ~want.wraps).any():
        spans = (f"{name} {low:.6g} to {high:.6g}" for name, low, high in zip("xyz", *cloud.box))
        raise TopoHotspotsError(f"No point lies in the bounds. They span {', '.join(spans)}.")
    if np.ptp(cloud.box[:, 2]) == 0 < np.ptp(cloud.box[:, :2], axis=0).max():
        warn("All points have the same z. Choose the z column, or set `dimensions` to 2.")
    if cloud.has_outliers and unset.any():
        warn(
            "A few points lie far from the rest. The default bounds and bandwidth leave them out. "
            "To include them, set the bounds or keep outliers."
        )
    if (unset & want.wraps).any():
        warn(
            "The periodic box is taken to end at the outermost points. If it is larger, set the "
            "grid bounds and the z bounds to it."
        )


def _counts(want: VolumeRequest) -> Array:
    given = want.resolution, want.resolution_y, want.resolution_z
    return np.array([count or want.resolution for count in given], float)


def _bandwidth(cloud: Cloud, box: Array, frame: Frame, want: VolumeRequest) -> float:
    """Silverman's rule is for one bell. Of many particles it would blur what they do resolve."""
    sides, deviation = np.ptp(box, axis=0), SOLID[want.spatial_kernel].deviation
    if not sides.any():
        raise TopoHotspotsError(
            "All points lie at one place. Check the x, y and z columns, or set the spatial "
            "bandwidth."
        )
    rule = cloud.spread * (0.8 / cloud.effective_count) ** (1 / 7)
    side = (_ENOUGH * sides.prod() / cloud.effective_count) ** (1 / 3) or math.inf
    rule = min(rule, side / 2 * SOLID["Epanechnikov"].deviation)
    cell = (sides / (_counts(want) - 1)).max()
    if want.cell_size is not None:
        cell = frame.length(want.cell_size, "cell size")
    # Under about two cells, particles slip between the grid points.
    bandwidth = min(max(rule, 0.9 * cell) / deviation, sides.max())
    return min(float(f"{bandwidth:.3g}"), float(sides[want.wraps].min(initial=math.inf)) / 2 or 1)


def _axes(box: Array, frame: Frame, want: VolumeRequest, ranks: int) -> tuple[Array, list[Array]]:
    """A periodic axis has its points at the centres of the cells that fill the period."""
    counts, sides, wraps = _counts(want), np.ptp(box, axis=0), want.wraps
    if want.cell_size is not None:
        cell = frame.length(want.cell_size, "cell size")
        counts = np.maximum(np.ceil(np.minimum(sides / cell, 1e15) - 1e-9) + ~wraps, 2)
        sides = np.where(wraps, sides, (counts - 1) * cell)
    check_fits(
        float(counts.prod()) * _WORKING_BYTES_A_POINT / ranks,
        f"A grid of {' × '.join(f'{count:,.0f}' for count in counts)} points"
        + f", on each of {ranks:,} ranks," * (ranks > 1),
        "Lower the resolution, or raise the cell size.",
    )
    insets = wraps * sides / counts / 2
    ends = zip(box[0] + insets, box[0] + sides - insets, counts.astype(np.int64))
    return np.array([box[0], box[0] + sides]), [np.linspace(*axis) for axis in ends]
