"""A tracking that takes one step at a time."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from ....core.grids.amr import Leaves
from ....core.grids.domain import Domain
from ....core.grids.series import Series, highest_of
from ....core.parallel.communicator import Communicator
from ....core.support import TopoHotspotsError, warn
from ....core.support.arrays import Array, at_least
from ....io.inputs import mesh_changed
from ....methods.tracking.finders import AtLevels, Threshold, signed
from ....methods.tracking.tracker import Tracker
from ....methods.tracking.tracking import Tracking, check_finite
from ..settings import EACH_STEP
from .checkpoint import TrackingCheckpoint
from .tracking import TrackingAnalysis

_NOT_STREAMED = (
    "method",
    "labels",
    "threshold_field",
    "percentile",
    "statistics",
    "minimum_lifetime",
)
_NOT_STREAMED += "minimum_overlap", "max_gap", "search_distance"  # type: ignore[assignment]


class StreamStep(Protocol):
    """One step of a field. Its ``layout`` differs for another mesh, or one cut another way."""

    comm: Communicator

    @property
    def layout(self) -> str: ...
    @property
    def points_checksum(self) -> int: ...
    def domain(self) -> Domain: ...
    def values(self) -> Array: ...
    def description(self) -> dict[str, Any]: ...


class TrackStream:
    def __init__(self, field: StreamStep, folder: str | None) -> None:
        self.tracker = Tracker(field.domain())
        self._layout = field.layout
        self._points = field.points_checksum
        self._checkpoint = TrackingCheckpoint(folder, field.comm) if folder else None
        if self._checkpoint:
            self._checkpoint.restore(self.tracker, self._layout)
        self._last: tuple[Array, dict[str, Any], Threshold] | None = None

    @staticmethod
    def threshold_of(job: TrackingAnalysis) -> Threshold:
        for name in filter(job.version, _NOT_STREAMED):
            raise TopoHotspotsError(
                f"A stream follows a threshold by overlap alone, so it cannot take the "
                f"{job.declared()[name].words}. Clear that, or track the saved steps afterwards."
            )
        if job.settings.relative_threshold and job.settings.relative_to != EACH_STEP:
            warn(
                "A stream has no overall maximum, so the threshold is a fraction of each step's "
                "own. Make it absolute, or relative to Each Step."
            )
        relative = job.settings.relative_threshold
        return Threshold(job.settings.threshold, relative, relative, job.sign)

    def take(
        self, time: float, field: StreamStep, threshold: Threshold, least_size: float = 0
    ) -> Array:
        """Add a step, and return its ids."""
        tracker, sign = self.tracker, threshold.sign
        if field.layout != self._layout:
            domain = field.domain()
            if not np.allclose(domain.bounds, tracker.domain.bounds, rtol=1e-9, atol=0):
                raise mesh_changed(time)
            if isinstance(domain, Leaves) and isinstance(tracker.domain, Leaves):
                tracker.refine(domain)
            else:
                tracker.domain, tracker.labels = domain, None
            self._layout, self._last, self._points = field.layout, None, field.points_checksum
        elif field.points_checksum != self._points:
            raise mesh_changed(time)
        # A copy, as the simulation goes on with its own array before the map is drawn.
        heights, level = signed(field.values(), sign).copy(), sign * threshold.value
        check_finite(
            np.maximum(top := highest_of(heights[None], field.comm), 0), field.description()["name"]
        )
        if threshold.relative:
            level = sign * threshold.of_step(sign * top[0])
        if least_size:
            labels, count = tracker.domain.components(at_least(heights, level))
            sizes = field.comm.sum(
                np.bincount(labels, tracker.domain.weights, count + 1).astype(float)
            )
            heights[(sizes < least_size * (1 - 1e-9))[labels] & (labels > 0)] = np.nan
        tracker.take(time, heights, level)
        self._last = signed(heights, sign), field.description(), threshold
        return tracker.last_ids()

    def save(self) -> None:
        if self._checkpoint:
            self._checkpoint.save(self.tracker, self._layout)

    def tracking(self) -> Tracking | None:
        """The graph so far. Its series can read the last step alone."""
        if self._last is None:
            return None
        (values, about, threshold), graph = self._last, self.tracker.graph()
        last_step, sign = {len(graph.times) - 1: values}, threshold.sign
        series = Series(graph.times, self.tracker.domain, last_step.__getitem__, **about)
        return Tracking(
            AtLevels(series, sign, sign * self.tracker["levels"]), graph.with_sign(sign), threshold
        )
