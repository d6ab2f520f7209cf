"""The state of a tracking that takes one step at a time."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.series import Series, highest_of
from ..core.tracking.tracker import Tracker
from ..core.tracking.tracking import Threshold, Tracking
from ..io.checkpoints import TrackingCheckpoint
from .series_data import about_field
from .spread_field import SpreadField


def _layout(field: SpreadField) -> str:
    return hashlib.sha256(f"{field.layout} {field.name.on_cells}".encode()).hexdigest()


class TrackStream:
    def __init__(self, field: SpreadField, folder: str | None) -> None:
        self.tracker, self._layout = Tracker(field.domain()), _layout(field)
        self._checkpoint = TrackingCheckpoint(folder, field.comm) if folder else None
        if self._checkpoint:
            self._checkpoint.restore(self.tracker, self._layout)
        self._last: tuple[Array, dict[str, Any], Threshold] | None = None

    def take(self, time: float, field: SpreadField, threshold: Threshold) -> Array:
        """Add a step, and return its ids."""
        tracker = self.tracker
        if (layout := _layout(field)) != self._layout:
            domain = field.domain()
            if not np.allclose(domain.bounds, tracker.domain.bounds, rtol=1e-9, atol=0):
                raise TopoHotspotsError(
                    f"The mesh at time {time:g} differs from the earlier ones, so overlap has no "
                    "meaning. Resample all steps onto one grid."
                )
            tracker.domain, tracker.labels, self._layout, self._last = domain, None, layout, None
        values, level = field.values(), threshold.value
        if threshold.relative:
            level = threshold.of_step(highest_of(values[None], field.comm)[0])
        tracker.take(time, values, level)
        # A copy, as the simulation goes on with its own array before the map is drawn.
        self._last = values.copy(), about_field(field.facts, field.name), threshold
        if self._checkpoint:
            self._checkpoint.save(tracker, self._layout)
        return tracker.last_ids()

    def tracking(self) -> Tracking | None:
        """The graph so far. Its series can read the last step alone."""
        if self._last is None:
            return None
        (values, about, threshold), graph = self._last, self.tracker.graph()
        series = Series(
            graph.times, self.tracker.domain, {len(graph.times) - 1: values}.__getitem__, **about
        )
        return Tracking(series, graph, self.tracker["levels"].copy(), threshold)
