"""Builds the graph a step at a time, holding only the last step's labels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..domain import Domain
from ..errors import TopoHotspotsError, warn
from ..series import Series
from .graph import ReebGraph
from .labelling import inherit, label_steps, paint_steps


class Tracker:
    def __init__(self, domain: Domain) -> None:
        self._domain, self._labels = domain, np.zeros(len(domain), np.int32)
        self._parts: list[ReebGraph] = []
        self._steps = self._nodes = self._next_id = 0
        self._last_ids, self._last_sizes = np.zeros(0, np.int32), np.zeros(0)

    def add(self, times: Array, block: Array, level: float) -> None:
        """``block`` is steps × sites."""
        counts, nodes, links = label_steps(self._domain, block, level, self._labels)
        # Nodes are numbered here from the first of the step before.
        known = len(self._last_ids)
        starts = np.cumsum([0, known, *counts[:, 0]])
        links += np.repeat(np.column_stack([starts[:-2], starts[1:-1]]), counts[:, 1], axis=0)
        size = np.r_[self._last_sizes, nodes.size]
        ids = np.r_[self._last_ids, np.zeros(len(nodes.size), np.int32)]
        self._next_id = inherit(starts[1:], links, size, ids, self._next_id)
        step = self._steps + np.repeat(np.arange(len(times)), counts[:, 0])
        edges = links + (self._nodes - known)
        self._parts.append(ReebGraph(np.array(times, float), step, ids[known:], *nodes, edges))
        self._last_ids, self._last_sizes = ids[starts[-2] :], size[starts[-2] :]
        self._steps, self._nodes = self._steps + len(times), self._nodes + len(step)

    def graph(self) -> ReebGraph:
        names = ReebGraph.__dataclass_fields__
        return ReebGraph(
            *(np.concatenate([getattr(part, n) for part in self._parts]) for n in names)
        )


@dataclass(frozen=True, eq=False)
class Tracking:
    """A graph together with the field and the level that it came from."""

    series: Series
    graph: ReebGraph
    level: float
    fraction: float | None
    """The level as a fraction of the maximum, if it was given that way."""

    def hotspot_ids(self, step: int) -> Array:
        """The hotspot at each site, or -1."""
        return self._ids(step, self.series.values(step)[None])[0]

    def all_hotspot_ids(self) -> Array:
        assert self.series.whole is not None
        return self._ids(0, self.series.whole)

    def _ids(self, first: int, block: Array) -> Array:
        starts = np.searchsorted(self.graph.step, first + np.arange(len(block) + 1))
        return paint_steps(self.series.domain, block, self.level, starts, self.graph.hotspot)

    def critical_table(self) -> dict[str, Array]:
        return self.graph.critical_table(self.series.frame, self.series.domain.dimension)


def track(series: Series, threshold: float, relative: bool) -> Tracking:
    level = _relative_level(series, threshold) if relative else threshold
    tracker = Tracker(series.domain)
    for steps, block in series.blocks("Tracking hotspots"):
        tracker.add(series.times[steps], block, level)
    graph = tracker.graph()
    if not len(graph.step):
        warn(
            f"There are no hotspots: the threshold is {level:.6g}, and the highest value of "
            f"{series.name} is {np.fmax.reduce(series.peaks()):.6g}. Lower the threshold."
        )
    return Tracking(series, graph, level, threshold if relative else None)


def _relative_level(series: Series, fraction: float) -> float:
    if not 0 <= fraction <= 1:
        raise TopoHotspotsError(
            f"The threshold is a fraction of the maximum, so it must lie between 0 and 1, not "
            f"{fraction:g}. For a value of the field itself, make the threshold absolute."
        )
    highest = float(np.fmax.reduce(series.peaks()))
    if not 0 < highest < np.inf:
        raise TopoHotspotsError(
            f"The highest value of {series.name} is {highest:g}, so a fraction of it marks no "
            "hotspots. Choose another array, or make the threshold absolute."
        )
    return fraction * highest
