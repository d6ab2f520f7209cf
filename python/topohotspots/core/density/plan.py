"""From the user's settings and the events to a fully specified estimate."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, round_step
from ..domain import Image
from ..errors import TopoHotspotsError, warn
from ..events import Events
from ..frame import METRES, Amount, Frame, Moment
from ..memory import check_fits
from .kernels import SPATIAL, TEMPORAL
from .outliers import far_off

PROBABILITY, INTENSITY, UNIT_RANGE = NORMALIZATIONS = ("Probability", "Intensity", "Unit Range")
MAX_STEPS = 1_000_000
_MAX_DEFAULT_STEPS = 20_000
_WORKING_BYTES_A_POINT = 64
_COINCIDENT_METRES = 100.0


@dataclass(frozen=True)
class Settings:
    """What the user asked for; None means "choose for me"."""

    spatial_bandwidth: Amount | None
    temporal_bandwidth: Amount | None
    spatial_kernel: str
    temporal_kernel: str
    resolution: int
    resolution_y: int | None
    cell_size: Amount | None
    bounds: tuple[float, ...] | None
    time_step: Amount | None
    start_time: Moment | None
    end_time: Moment | None
    normalization: str
    by_category: bool
    keep_outliers: bool
    all_time: bool


@dataclass(frozen=True)
class Clock:
    """The time steps, and the smoothing between them."""

    times: Array
    step: float
    bandwidth: float
    kernel: str


@dataclass(frozen=True)
class Plan:
    x: Array
    y: Array
    bandwidth: float
    kernel: str
    clock: Clock | None
    normalization: str
    by_category: bool
    frame: Frame
    span: tuple[float, float]
    """Times of the events that an all-time estimate counts."""

    @property
    def domain(self) -> Image:
        spacing = [(axis[-1] - axis[0]) / (len(axis) - 1) for axis in (self.x, self.y)]
        origin = np.array([self.x[0], self.y[0], 0.0])
        return Image((1, len(self.y), len(self.x)), origin, np.array([*spacing, 1.0]))

    @property
    def unit(self) -> str:
        if self.normalization == UNIT_RANGE:
            return "fraction of the maximum"
        area = f"{self.frame.length_unit}^2" if self.frame.length_unit else "unit area"
        time = "" if not self.clock else " per day" if self.frame.dated else " per unit time"
        return f"{'events' if self.normalization == INTENSITY else 'probability'} per {area}{time}"

    @property
    def smoothing(self) -> str:
        length = self.frame.say_length(self.bandwidth)
        if self.clock is None:
            return f"bandwidth {length}"
        return f"bandwidths {length} and {self.frame.say_duration(self.clock.bandwidth)}"

    def describe(self) -> list[str]:
        """The values in use, a line each."""
        frame = self.frame
        cell = " × ".join(frame.say_length(size) for size in self.domain.spacing[:2])
        lines = [
            f"Spatial bandwidth: {frame.say_length(self.bandwidth)}",
            f"Grid: {len(self.x)} × {len(self.y)} points, {cell} apart",
        ]
        if clock := self.clock:
            first, last = (frame.say_time(time) for time in clock.times[[0, -1]])
            lines.insert(1, f"Temporal bandwidth: {frame.say_duration(clock.bandwidth)}")
            lines.append(f"Steps: {len(clock.times):,} of {frame.say_duration(clock.step)}")
            lines.append(f"Time: {first} to {last}")
        return [*lines, f"Density: {self.unit}"]


def plan_density(events: Events, settings: Settings) -> Plan:
    if not len(events):
        raise TopoHotspotsError("There are no events. Check the input and any filter before it.")
    if settings.by_category and events.category is None:
        raise TopoHotspotsError(
            "One field a category was asked for, but the events have no categories. "
            "Choose the category column."
        )
    span, chosen = _time_span(events, settings)
    weight = np.ones(len(events)) if events.weight is None else events.weight
    if not weight[chosen].sum() > 0:
        raise TopoHotspotsError("All weights are 0. Choose another weight column, or none.")
    chosen &= weight > 0
    if not settings.keep_outliers:
        chosen = _without_outliers(events, chosen, settings)
    place = events.x[chosen], events.y[chosen]
    bandwidth = _spatial_bandwidth(*place, weight[chosen], settings, events.frame)
    x, y = _grid(*place, bandwidth, settings, events.frame)
    clock = None
    if not settings.all_time:
        assert events.time is not None
        clock = _clock(events.time[chosen], weight[chosen], span, settings, events.frame)
    return Plan(
        x,
        y,
        bandwidth,
        settings.spatial_kernel,
        clock,
        settings.normalization,
        settings.by_category,
        events.frame,
        span,
    )


def _time_span(events: Events, settings: Settings) -> tuple[tuple[float, float], Array]:
    """The requested range, infinite where open, and which events lie in it."""
    frame, ends = events.frame, (settings.start_time, settings.end_time)
    if events.time is None:
        if not settings.all_time or ends != (None, None):
            raise TopoHotspotsError(
                "The events have no times. Choose the time column, or use the All Time mode "
                "without a time range."
            )
        return (-math.inf, math.inf), np.ones(len(events), bool)
    start, end = frame.period(*ends)
    chosen = (events.time >= start) & (events.time <= end)
    # A range beyond the events is fine for a forecast, once the bandwidths are given.
    if not chosen.any():
        if settings.all_time or settings.temporal_bandwidth is None:
            raise TopoHotspotsError(
                f"No event lies in the time range. {frame.say_span(events.time)}"
            )
        warn("No event lies in the time range, so only events near its ends can add density.")
        chosen = ~chosen
    return (start, end), chosen


def _without_outliers(events: Events, chosen: Array, want: Settings) -> Array:
    """Far-off events still add density where they lie, but they set no default."""
    frame, rows = events.frame, np.flatnonzero(chosen)
    x, y, chosen = events.x[rows], events.y[rows], chosen.copy()
    far = far_off(x, y, fence=0.5)
    if box := want.bounds:
        far &= (x < box[0]) | (x > box[1]) | (y < box[2]) | (y > box[3])
    if far.any() and not (box and want.spatial_bandwidth):
        distance = np.hypot(x[far] - np.median(x), y[far] - np.median(y))
        warn(
            f"{far.sum():,} of {len(far):,} events lie far from the rest, "
            f"{frame.say_length(distance.min())} or more from the centre. The default bounds and "
            "bandwidth leave them out. To map them, set the bounds or keep outliers."
        )
        chosen[rows[far]] = False
    if events.time is not None and not want.all_time:
        time = events.time[rows]
        far = far_off(time, fence=2)
        early = time < np.median(time) if far.any() else far
        far &= np.where(early, want.start_time is None, want.end_time is None)
        if far.any():
            warn(
                f"{far.sum():,} of {len(far):,} events lie far in time from the rest, such as "
                f"{frame.say_time(time[far][0])}. The default time range and bandwidth leave them "
                "out. To include them, set the time range or keep outliers."
            )
            chosen[rows[far]] = False
    return chosen


def _spread(values: Array, weight: Array) -> float:
    """Silverman's robust spread: the deviation, or IQR / 1.349 where that is smaller."""
    mean = np.average(values, weights=weight)
    deviation = math.sqrt(np.average((values - mean) ** 2, weights=weight))
    lower, upper = np.percentile(values, [25, 75])
    return min(deviation, (upper - lower) / 1.349) or deviation


def _effective_count(weight: Array) -> float:
    return float(weight.sum() ** 2 / np.square(weight).sum())


def _spatial_bandwidth(x: Array, y: Array, weight: Array, want: Settings, frame: Frame) -> float:
    if want.spatial_bandwidth is not None:
        return frame.length(want.spatial_bandwidth, "spatial bandwidth")
    kernel = SPATIAL[want.spatial_kernel]
    extent = float(max(np.ptp(x), np.ptp(y)))
    if extent == 0:
        return _COINCIDENT_METRES / METRES[frame.length_unit] if frame.length_unit else 1.0
    spread = math.hypot(_spread(x, weight), _spread(y, weight)) / math.sqrt(2)
    rule = spread * _effective_count(weight) ** (-1 / 6) / kernel.deviation
    if want.bounds is not None:
        extent = max(want.bounds[1] - want.bounds[0], want.bounds[3] - want.bounds[2])
    cell = extent / (min(want.resolution, want.resolution_y or want.resolution) - 1)
    if want.cell_size is not None:
        cell = frame.length(want.cell_size, "cell size")
    # Under about two cells, events slip between the grid points.
    return float(f"{max(rule, min(0.8 * cell / kernel.deviation, extent)):.3g}")


def _grid(x: Array, y: Array, bandwidth: float, want: Settings, frame: Frame) -> list[Array]:
    kernel = SPATIAL[want.spatial_kernel]
    pad = bandwidth * kernel.margin
    box = want.bounds or (x.min() - pad, x.max() + pad, y.min() - pad, y.max() + pad)
    if not (box[0] < box[1] and box[2] < box[3]):
        raise TopoHotspotsError(
            f"The bounds {tuple(map(float, box))} enclose nothing. "
            "Give x min, x max, y min, y max, in that order."
        )
    near = (x > box[0] - pad) & (x < box[1] + pad) & (y > box[2] - pad) & (y < box[3] + pad)
    if want.bounds and not near.any():
        raise TopoHotspotsError(
            f"No event lies in the bounds. The events span x {x.min():.6g} to {x.max():.6g} "
            f"and y {y.min():.6g} to {y.max():.6g}."
        )
    lengths = [box[1] - box[0], box[3] - box[2]]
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
    if bandwidth * kernel.deviation < cell * 0.3:
        warn(
            f"The spatial bandwidth ({frame.say_length(bandwidth)}) is small for grid points "
            f"{frame.say_length(cell)} apart, so events between them are missed. "
            "Raise the resolution or the bandwidth, or narrow the bounds."
        )
    return [np.linspace(low, low + size, n) for low, size, n in zip(box[::2], lengths, counts)]


def _natural_step(time: Array, dated: bool) -> float:
    length, whole = float(np.ptp(time)), not (time % 1).any()
    if length > _MAX_DEFAULT_STEPS and (whole or dated):
        return round_step(length / _MAX_DEFAULT_STEPS)
    if whole or length == 0:
        return 1.0
    if dated:
        return next((step for step in (1.0, 1 / 24) if length >= 14 * step), 1 / 1440)
    return round_step(length / 200)


def _clock(
    time: Array, weight: Array, span: tuple[float, float], want: Settings, frame: Frame
) -> Clock:
    kernel = TEMPORAL[want.temporal_kernel]
    if want.time_step is None:
        step = _natural_step(time, frame.dated)
    else:
        step = frame.duration(want.time_step, "time step")
    if want.temporal_bandwidth is None:
        rule = 0.9 * _spread(time, weight) * _effective_count(weight) ** -0.2
        bandwidth = float(f"{max(rule, 0.8 * step) / kernel.deviation:.3g}")
    else:
        bandwidth = frame.duration(want.temporal_bandwidth, "temporal bandwidth")

    # Time is not padded: a hotspot should not be born before the first event.
    tick = min(step, 1.0) if frame.dated else step
    start = span[0] if math.isfinite(span[0]) else math.floor(time.min() / tick + 1e-9) * tick
    if math.isfinite(span[1]):
        intervals = np.floor((span[1] - start) / step + 1e-9)
    else:
        intervals = np.ceil((time.max() - start) / step - 1e-9)
    if intervals >= MAX_STEPS:
        raise TopoHotspotsError(
            f"A time step of {frame.say_duration(step)} gives {intervals + 1:,.0f} steps, and "
            f"the limit is {MAX_STEPS:,}. Raise the time step, or narrow the time range."
        )
    times = start + step * np.arange(max(int(intervals), 0) + 1)
    off_step = np.abs((time - start + step / 2) % step - step / 2) > step * 1e-6
    if bandwidth * (kernel.breaks[-1] - kernel.breaks[0]) < step and off_step.any():
        warn(
            f"The temporal bandwidth ({frame.say_duration(bandwidth)}) is small for steps of "
            f"{frame.say_duration(step)}, so events between them are missed. "
            "Lower the time step, or raise the bandwidth."
        )
    return Clock(times, step, bandwidth, want.temporal_kernel)
