"""From a series and a threshold to a graph."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import TopoHotspotsError, warn
from ..footprint import Footprint, Polygon
from ..series import Series, SharedSteps
from .graph import ReebGraph
from .labelling import label_steps, paint_steps
from .tracker import Tracker


@dataclass(frozen=True)
class Threshold:
    value: float
    relative: bool
    each_step: bool = False
    """Relative to each step's own maximum."""

    def __post_init__(self) -> None:
        if self.relative and not 0 <= self.value <= 1:
            raise TopoHotspotsError(
                f"The threshold is a fraction of the maximum, so it must lie between 0 and 1, not "
                f"{self.value:g}. For a value of the field itself, make the threshold absolute."
            )

    def of_step(self, peak: float) -> float:
        """A step without a positive value has no hotspots."""
        return self.value * peak if 0 < peak < math.inf else math.inf

    def levels(self, series: Series) -> Array:
        if not self.relative:
            return np.full(len(series.times), self.value)
        if self.each_step:
            return np.array(list(map(self.of_step, series.peaks())))
        highest = float(np.fmax.reduce(series.peaks()))
        if not 0 < highest < np.inf:
            raise TopoHotspotsError(
                f"The highest value of {series.name} is {highest:g}, so a fraction of it marks no "
                "hotspots. Choose another array, or make the threshold absolute."
            )
        return np.full(len(series.times), self.value * highest)


@dataclass(frozen=True, eq=False)
class Tracking:
    """A graph together with the field and the levels that it came from."""

    series: Series
    graph: ReebGraph
    levels: Array
    threshold: Threshold

    @property
    def level(self) -> float:
        """The highest, if each step has its own."""
        return float(max(self.levels[np.isfinite(self.levels)], default=0.0))

    def hotspot_ids(self, step: int) -> Array:
        """The hotspot at each vertex, or -1."""
        return self._ids(step, self.series.values(step)[None])[0]

    def all_hotspot_ids(self) -> Array:
        """For the steps that are held here."""
        assert self.series.whole is not None
        runs = _runs(self.levels, self.series.first, self.series.whole)
        ids = [self._ids(*run) for run in runs] or [self.series.whole.astype(np.int32)]
        return ids[0] if len(ids) == 1 else np.concatenate(ids)

    def seen(self, footprint: Footprint, step: int) -> tuple[Array, Array]:
        """The field and the ids as rasters. All ranks take part."""
        values = self.series.values(step)
        return footprint.rasters(values, self._ids(step, values[None])[0])

    @cached_property
    def footprint(self) -> Footprint:
        return Footprint(self.series.domain)

    def outlines_at(self, step: int) -> dict[int, list[Polygon]]:
        values, ids = self.seen(self.footprint, step)
        return dict(self.footprint.regions(ids, values - self.levels[step]))

    def _ids(self, first: int, block: Array) -> Array:
        starts = np.searchsorted(self.graph.step, first + np.arange(len(block) + 1))
        level = self.levels[first]
        return paint_steps(self.series.domain, block, level, starts, self.graph.hotspot)

    def critical_table(self) -> dict[str, Array]:
        return self.graph.critical_table(self.series.frame, self.series.domain.dimension)


def _runs(levels: Array, first: int, block: Array) -> list[tuple[int, Array]]:
    """A block's steps, in runs of one level."""
    level = levels[first : first + len(block)]
    cuts = np.flatnonzero(level[1:] != level[:-1]) + 1
    return list(zip(first + np.r_[0, cuts], np.split(block, cuts))) if len(block) else []


def track(series: Series, threshold: Threshold) -> Tracking:
    levels, domain = threshold.levels(series), series.domain
    tracker, labels = Tracker(domain), np.zeros(len(domain), np.int32)
    if isinstance(series, SharedSteps) and series.before is not None:
        label_steps(domain, series.before[None], levels[series.first - 1], labels)
    labelled = (
        (series.times[at:][: len(run)], levels[at], *label_steps(domain, run, levels[at], labels))
        for steps, block in series.blocks("Tracking hotspots")
        for at, run in _runs(levels, steps.start, block)
    )
    for share in series.comm.all(list(labelled)) if isinstance(series, SharedSteps) else [labelled]:
        for record in share:
            tracker.record(*record)
    tracking = Tracking(series, tracker.graph(), levels, threshold)
    if not len(tracking.graph.step):
        warn(
            f"There are no hotspots: the threshold is {tracking.level:.6g}, and the highest value "
            f"of {series.name} is {np.fmax.reduce(series.peaks()):.6g}. Lower the threshold."
        )
    return tracking
