"""What the defaults need to know of the events. A new bandwidth need not look at them again."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.events import Events
from ...core.events.outliers import far_in_time, far_off
from ...core.geo.frame import Moment
from ...core.support import Array, TopoHotspotsError, warn
from ...core.support.extent import Extent
from ...core.time.gaps import gaps_in

_GAP_SAMPLE, _SPREAD_SAMPLE = 20_000, 500_000


@dataclass(frozen=True)
class Scope:
    """The settings that decide which events count."""

    start_time: Moment | None
    end_time: Moment | None
    bounds: tuple[float, ...] | None
    keep_outliers: bool
    all_time: bool


class Survey:
    """Of the events that lie in the time range, have weight, and are no outliers."""

    def __init__(self, events: Events, scope: Scope) -> None:
        self._comm, self._count = events.comm, events.comm.total(len(events))
        if not self._count:
            raise TopoHotspotsError(
                "There are no events. Check the input and any filter before it."
            )
        self.frame, self.has_categories = events.frame, events.category is not None
        given = {"x": events.x, "y": events.y, "time": events.time, "weight": events.weight}
        given["reach"] = events.reach
        self._columns = {name: column for name, column in given.items() if column is not None}
        self._extents: dict[str, Extent] = {}
        self._spreads: dict[str, float] = {}
        self.span, self.missed = (-math.inf, math.inf), ""
        self._keep_time_range(scope)
        if events.weight is not None:
            self._keep(self._columns["weight"] > 0)
            if not self._count:
                raise TopoHotspotsError("All weights are 0. Choose another weight column, or none.")
        if not scope.keep_outliers:
            self._drop_outliers(scope)

    def extent(self, name: str) -> Extent:
        if name not in self._extents:
            self._extents[name] = self._comm.extent(self._columns[name])
        return self._extents[name]

    def sample(self, name: str, most: int = _SPREAD_SAMPLE) -> Array:
        return self._comm.sample(self._columns[name], most)

    def deviation(self, name: str) -> float:
        values = self.sample(name)
        weight = self.sample("weight") if "weight" in self._columns else None
        mean = np.average(values, weights=weight)
        return math.sqrt(np.average((values - mean) ** 2, weights=weight))

    def spread(self, name: str) -> float:
        """Silverman's robust spread: the deviation, or IQR / 1.349 where that is smaller."""
        if name not in self._spreads:
            deviation = self.deviation(name)
            lower, upper = np.percentile(self.sample(name), [25, 75])
            self._spreads[name] = min(deviation, (upper - lower) / 1.349) or deviation
        return self._spreads[name]

    @cached_property
    def effective_count(self) -> float:
        if "weight" not in self._columns:
            return self._count
        weight = self._columns["weight"] / self.extent("weight").high
        total, squares = self._comm.total(weight.sum()), self._comm.total(np.square(weight).sum())
        return float(total**2 / squares)

    @cached_property
    def gaps(self) -> Array:
        some = self.sample("time", _GAP_SAMPLE)
        # A sample's gap may hold events that it skipped, so all are asked.
        found, time = gaps_in(some, self.frame.dated), self._columns["time"]
        empty = [
            not self._comm.any(((time > a + (b - a) / 10) & (time < b - (b - a) / 10)).any())
            for a, b in found[:20]
        ]
        return found[:20][empty]

    def padded(self, name: str, bandwidth: float, margin: float) -> tuple[float, float]:
        """The range that the kernels cover."""
        if "reach" not in self._columns:
            extent = self.extent(name)
            return extent.low - bandwidth * margin, extent.high + bandwidth * margin
        pad, place = np.maximum(self._columns["reach"], bandwidth) * margin, self._columns[name]
        return self._comm.extent(place - pad).low, self._comm.extent(place + pad).high

    def any_within(self, box: tuple[float, ...]) -> bool:
        def inside(x: Array, y: Array) -> bool:
            return bool(((x > box[0]) & (x < box[1]) & (y > box[2]) & (y < box[3])).any())

        some = self.sample("x", 1000), self.sample("y", 1000)
        return inside(*some) or self._comm.any(inside(self._columns["x"], self._columns["y"]))

    def _keep(self, rows: Array) -> None:
        if (count := self._comm.total(int(np.count_nonzero(rows)))) < self._count:
            self._count = count
            self._columns = {name: column[rows] for name, column in self._columns.items()}
            self._extents.clear()

    def _keep_time_range(self, scope: Scope) -> None:
        ends = scope.start_time, scope.end_time
        if "time" not in self._columns and (not scope.all_time or ends != (None, None)):
            raise TopoHotspotsError(
                "The events have no times. Choose the time column, or use the All Time mode "
                "without a time range."
            )
        if ends != (None, None):
            self.span, time = self.frame.period(*ends), self._columns["time"]
            inside = (time >= self.span[0]) & (time <= self.span[1])
            if self._comm.any(inside.any()):
                self._keep(inside)
            else:
                self.missed = self.frame.format_span(np.array(self.extent("time")[:2]))

    def _how_many(self, rows: Array) -> str:
        return f"{self._comm.total(rows.sum()):,} of {self._count:,} events"

    def _far_in_time(self) -> Array | None:
        time, whole = self._columns["time"], self.extent("time").width
        return far_in_time(time, whole, self.frame.dated, self._comm)

    def _drop_outliers(self, scope: Scope) -> None:
        """They still add density where they lie, but they set no default."""
        x, y, dropped = self._columns["x"], self._columns["y"], []
        whole = max(self.extent(name).width for name in "xy")
        if (far := far_off([x, y], whole, self._comm, 0.5)) is not None:
            if box := scope.bounds:
                inside = (x >= box[0]) & (x <= box[1]) & (y >= box[2]) & (y <= box[3])
                # Bounds around the far-off events mean that those are what the user is after.
                far &= not self._comm.any((far & inside).any())
            else:
                centre = [np.median(self.sample(name)) for name in "xy"]
                distance = self._comm.extent(np.hypot(x[far] - centre[0], y[far] - centre[1])).low
                warn(
                    f"{self._how_many(far)} lie far from the rest, "
                    f"{self.frame.format_length(distance)} or more from the centre. The default "
                    "bounds and bandwidth leave them out. To map them, set the bounds or keep "
                    "outliers."
                )
            dropped.append(far)
        if not scope.all_time and (far := self._far_in_time()) is not None:
            time = self._columns["time"]
            early = time < np.median(self.sample("time"))
            far &= np.where(early, scope.start_time is None, scope.end_time is None)
            if self._comm.any(far.any()):
                warn(
                    f"{self._how_many(far)} lie far in time from the rest, such as "
                    f"{self.frame.format_time(self._comm.extent(time[far]).low)}. The default time "
                    "range and bandwidth leave them out. To include them, set the time range or "
                    "keep outliers."
                )
            dropped.append(far)
        if dropped:
            self._keep(~np.logical_or.reduce(dropped))
