"""From the user's settings and the events to a fully specified estimate."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.geo.frame import METRES, Amount, Frame
from ...core.geo.projection import EARTH_RADIUS, METRES_A_DEGREE
from ...core.grids.domain import Image
from ...core.support import Array, TopoHotspotsError, check_fits, warn
from ...core.time.dates import whole_steps
from ...core.time.gaps import warn_of_gaps
from ...core.time.steps import Spacing, natural_spacing, resolving
from .kernels import SPATIAL, TEMPORAL, ZHANG
from .survey import Scope, Survey

PROBABILITY, INTENSITY, UNIT_RANGE = NORMALIZATIONS = ("Probability", "Intensity", "Unit Range")
MAX_STEPS = 1_000_000
_WORKING_BYTES_A_POINT = 64
_COINCIDENT_METRES, _WIDEST_ON_SPHERE = 100.0, 3e5


@dataclass(frozen=True)
class DensityRequest(Scope):
    """What the user asked for; None means "choose for me"."""

    spatial_bandwidth: Amount | None
    temporal_bandwidth: Amount | None
    spatial_kernel: str
    temporal_kernel: str
    resolution: int
    resolution_y: int | None
    cell_size: Amount | None
    time_step: Amount | None
    normalization: str
    by_category: bool
    neighbors: int | None
    ratio_of: tuple[str, ...] | None
    ratio_minimum: float


@dataclass(frozen=True)
class Clock:
    """The time steps, and the smoothing between them."""

    times: Array
    step: float
    bandwidth: float
    kernel: str


@dataclass(frozen=True)
class DensityPlan:
    x: Array
    y: Array
    bandwidth: float
    clock: Clock | None
    frame: Frame
    span: tuple[float, float]
    """Times of the events that an all-time estimate counts."""
    settings: DensityRequest

    @property
    def domain(self) -> Image:
        spacing = [(axis[-1] - axis[0]) / (len(axis) - 1) for axis in (self.x, self.y)]
        origin = np.array([self.x[0], self.y[0], 0.0])
        return Image((1, len(self.y), len(self.x)), origin, np.array([*spacing, 1.0]))

    @property
    def area(self) -> float:
        return (
            4 * math.pi * EARTH_RADIUS**2
            if self.frame.on_sphere
            else np.ptp(self.x) * np.ptp(self.y)
        )

    @property
    def unit(self) -> str:
        if self.settings.normalization == UNIT_RANGE:
            return "fraction of the maximum"
        area = f"{self.frame.length_unit}^2" if self.frame.length_unit else "unit area"
        time = "" if not self.clock else " per day" if self.frame.dated else " per unit time"
        what = "events" if self.settings.normalization == INTENSITY else "probability"
        return f"{what} per {area}{time}"

    @property
    def smoothing(self) -> str:
        length = self.frame.format_length(self.bandwidth)
        length += f" or {self.settings.neighbors} neighbours" * bool(self.settings.neighbors)
        if self.clock is None:
            return f"bandwidth {length}"
        return f"bandwidths {length} and {self.frame.format_duration(self.clock.bandwidth)}"

    def describe(self) -> list[str]:
        """The values in use, a line each."""
        frame = self.frame
        written = "{:.3g}°".format if frame.on_sphere else frame.format_length
        cell = " × ".join(map(written, self.domain.spacing[:2]))
        lines = [
            f"Spatial bandwidth: {frame.format_length(self.bandwidth)}",
            f"Grid: {len(self.x)} × {len(self.y)} points, {cell} apart",
        ]
        if clock := self.clock:
            first, last = (frame.format_time(time) for time in clock.times[[0, -1]])
            lines.insert(1, f"Temporal bandwidth: {frame.format_duration(clock.bandwidth)}")
            lines.append(f"Steps: {len(clock.times):,} of {frame.format_duration(clock.step)}")
            lines.append(f"Time: {first} to {last}")
        return [*lines, f"Density: {self.unit}"]


def plan_density(survey: Survey, settings: DensityRequest, on_sphere: bool = False) -> DensityPlan:
    if settings.by_category and not survey.has_categories:
        raise TopoHotspotsError(
            "One field a category was asked for, but the events have no categories. "
            "Choose the category column."
        )
    # A range beyond the events is fine for a forecast, once the bandwidths are given.
    if survey.missed and (settings.all_time or settings.temporal_bandwidth is None):
        raise TopoHotspotsError(f"No event lies in the time range. {survey.missed}")
    if survey.missed:
        warn("No event lies in the time range, so only events near its ends can add density.")
    if settings.spatial_kernel == ZHANG:
        given = settings.spatial_bandwidth or _zhang_bandwidth(survey) or None
        settings = replace(settings, spatial_kernel="Linear", spatial_bandwidth=given)
    if on_sphere and settings.spatial_kernel == "Epanechnikov":  # No square lies on a sphere.
        settings = replace(settings, spatial_kernel="Radial Epanechnikov")
    bandwidth, frame = _spatial_bandwidth(survey, settings, on_sphere), survey.frame
    x, y = _world(bandwidth, settings, frame) if on_sphere else _grid(survey, bandwidth, settings)
    clock = None if settings.all_time else plan_clock(survey, settings)
    if on_sphere:
        places = np.column_stack([survey.sample(axis, 20_000) for axis in "xy"])
        frame = frame.in_degrees(frame.degrees(places)["longitude"])
    return DensityPlan(x, y, bandwidth, clock, frame, survey.span, settings)


def plan_step(frame: Frame, want: DensityRequest, now: float) -> DensityPlan:
    """The latest slice that a stream's events up to ``now`` settle."""
    want = replace(want, spatial_kernel="Linear") if want.spatial_kernel == ZHANG else want
    lasts = want.all_time or want.temporal_bandwidth
    if want.bounds is None or want.spatial_bandwidth is None or not lasts:
        raise TopoHotspotsError(
            "A stream cannot choose its bounds and bandwidths from events that are still to come. "
            "Set the bounds, the spatial bandwidth and the temporal bandwidth."
        )
    if want.neighbors:
        raise TopoHotspotsError("In a stream, neighbours are still to come. Use a fixed bandwidth.")
    _check_bounds(want.bounds)
    bandwidth, clock = frame.length(want.spatial_bandwidth, "spatial bandwidth"), None
    if not want.all_time:
        duration = frame.duration(want.temporal_bandwidth or 0, "temporal bandwidth")
        time = now - TEMPORAL[want.temporal_kernel].breaks[-1] * duration
        clock = Clock(np.array([time]), duration, duration, want.temporal_kernel)
    if want.normalization != INTENSITY:
        warn("A stream has no total and no overall maximum, so its density is an intensity.")
    x, y = _axes(want.bounds, bandwidth, want, frame)
    settings = replace(want, normalization=INTENSITY)
    return DensityPlan(x, y, bandwidth, clock, frame, (-math.inf, math.inf), settings)


def _zhang_bandwidth(survey: Survey) -> float:
    """Equation 3.3 of Zhang (2022), with the mean of the two axes' variances."""
    deviation = math.hypot(survey.deviation("x"), survey.deviation("y")) / math.sqrt(2)
    return float(f"{deviation * (4 / 3 / survey.effective_count) ** 0.2:.3g}")


def _spatial_bandwidth(survey: Survey, want: DensityRequest, on_sphere: bool) -> float:
    frame = survey.frame
    if want.spatial_bandwidth is not None:
        return frame.length(want.spatial_bandwidth, "spatial bandwidth")
    kernel = SPATIAL[want.spatial_kernel]
    extent = max(survey.extent(name).width for name in "xy")
    if extent == 0:
        assumed = _COINCIDENT_METRES / METRES[frame.length_unit] if frame.length_unit else 1.0
        warn(
            f"All events lie at one place, so a bandwidth of {frame.format_length(assumed)} is "
            "assumed. Check the x and y columns, or set the spatial bandwidth."
        )
        return assumed
    spread = math.hypot(survey.spread("x"), survey.spread("y")) / math.sqrt(2)
    rule = spread * survey.effective_count ** (-1 / 6) / kernel.deviation
    if want.bounds is not None:
        extent = max(want.bounds[1] - want.bounds[0], want.bounds[3] - want.bounds[2])
    cell = extent / (min(want.resolution, want.resolution_y or want.resolution) - 1)
    if want.cell_size is not None:
        cell = frame.length(want.cell_size, "cell size")
    # The rule is for one cloud of events. Over the globe it would blend whole continents.
    rule = min(rule, _WIDEST_ON_SPHERE / kernel.deviation) if on_sphere else rule
    # Under about two cells, events slip between the grid points.
    return float(f"{max(rule, min(0.8 * cell / kernel.deviation, extent)):.3g}")


def _grid(survey: Survey, bandwidth: float, want: DensityRequest) -> list[Array]:
    kernel = SPATIAL[want.spatial_kernel]
    x, y = survey.extent("x"), survey.extent("y")
    pad = bandwidth * kernel.margin
    box = want.bounds or tuple(
        end for axis in "xy" for end in survey.padded(axis, bandwidth, kernel.margin)
    )
    _check_bounds(box)
    padded = (box[0] - pad, box[1] + pad, box[2] - pad, box[3] + pad)
    if want.bounds and not survey.any_within(padded):
        raise TopoHotspotsError(
            f"No event lies in the bounds. The events span x {x.low:.6g} to {x.high:.6g} "
            f"and y {y.low:.6g} to {y.high:.6g}."
        )
    return _axes(box, bandwidth, want, survey.frame)


def _world(bandwidth: float, want: DensityRequest, frame: Frame) -> list[Array]:
    """Unless both are given, the resolution counts the rows, and half of the columns."""
    rows = want.resolution_y or want.resolution
    columns = want.resolution * (1 if want.resolution_y else 2)
    around = 360 * METRES_A_DEGREE
    sides = _axes(
        (0, around, 0, around / 2),
        bandwidth,
        replace(want, resolution=columns, resolution_y=rows),
        frame,
    )
    return [
        (np.arange(len(side)) + 0.5) * 2 * end / len(side) - end
        for side, end in zip(sides, (180, 90))
    ]


def _check_bounds(box: tuple[float, ...]) -> None:
    if not (box[0] < box[1] and box[2] < box[3]):
        raise TopoHotspotsError(
            f"The bounds {tuple(map(float, box))} enclose nothing. "
            "Give x min, x max, y min, y max, in that order."
        )


def _axes(
    box: tuple[float, ...], bandwidth: float, want: DensityRequest, frame: Frame
) -> list[Array]:
    kernel, lengths = SPATIAL[want.spatial_kernel], [box[1] - box[0], box[3] - box[2]]
    counts = [want.resolution, want.resolution_y or want.resolution]
    if want.cell_size is not None:
        cell = frame.length(want.cell_size, "cell size")
        counts = [max(math.ceil(min(length / cell, 1e15) - 1e-9), 1) + 1 for length in lengths]
        lengths = [(count - 1) * cell for count in counts]
    check_fits(
        float(counts[0]) * counts[1] * _WORKING_BYTES_A_POINT,
        f"A grid of {counts[0]:,} × {counts[1]:,} points",
        "Lower the resolution, or raise the cell size.",
    )
    cell = max(length / (count - 1) for length, count in zip(lengths, counts))
    warn_if_coarse(bandwidth, kernel.deviation, cell, frame)
    return [np.linspace(low, low + size, n) for low, size, n in zip(box[::2], lengths, counts)]


def warn_if_coarse(bandwidth: float, deviation: float, cell: float, frame: Frame) -> None:
    if bandwidth * deviation < cell * 0.3:
        warn(
            f"The spatial bandwidth ({frame.format_length(bandwidth)}) is small for grid points "
            f"{frame.format_length(cell)} apart, so events between them are missed. "
            "Raise the resolution or the bandwidth, or narrow the bounds."
        )


def plan_clock(survey: Survey, want: DensityRequest) -> Clock:
    time, span, frame = survey.extent("time"), survey.span, survey.frame
    kernel = TEMPORAL[want.temporal_kernel]
    if want.time_step is None:
        spacing = natural_spacing(time, survey.sample("time"), frame.dated)
    else:
        spacing = Spacing.of(frame.duration(want.time_step, "time step"), frame.dated)
    step = spacing.width
    if want.temporal_bandwidth is None:
        rule = 0.9 * survey.spread("time") * survey.effective_count**-0.2
        bandwidth = float(f"{max(rule, 0.8 * step) / kernel.deviation:.3g}")
    else:
        bandwidth = frame.duration(want.temporal_bandwidth, "temporal bandwidth")
        if want.time_step is None:
            reach = bandwidth * (kernel.breaks[-1] - kernel.breaks[0]) / 2
            step = (spacing := resolving(spacing, time, reach, frame.dated)).width
    # A gap that the kernel bridges ends no hotspot.
    gaps = survey.gaps[np.ptp(survey.gaps, axis=1) > bandwidth]
    warn_of_gaps(
        gaps, frame, "Hotspots end there, and begin anew. To leave it out, set the time range."
    )

    if spacing.anchor is not None:
        ends = [end if math.isfinite(end) else edge for end, edge in zip(span, time[:2])]
        times = spacing.times(*ends)
        if len(times := times[(times >= ends[0]) & (times <= ends[1])]):
            return Clock(times, step, bandwidth, want.temporal_kernel)

    # Time is not padded: a hotspot should not be born before the first event.
    start = span[0] if math.isfinite(span[0]) else spacing.start(time.low, frame.dated)
    if math.isfinite(span[1]):
        intervals = whole_steps(start, span[1], step)
    else:
        intervals = -whole_steps(time.high, start, step)
    times = spacing.even(start, float(intervals), frame, MAX_STEPS)
    offset = (survey.sample("time", 2000) - start + step / 2) % step - step / 2
    off_step = np.abs(offset) > step * 1e-6
    if bandwidth * (kernel.breaks[-1] - kernel.breaks[0]) < step and off_step.any():
        warn(
            f"The temporal bandwidth ({frame.format_duration(bandwidth)}) is small for steps of "
            f"{frame.format_duration(step)}, so events between them are missed. "
            "Lower the time step, or raise the bandwidth."
        )
    return Clock(times, step, bandwidth, want.temporal_kernel)
