"""Builds the graph a step at a time, holding only the last step's labels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, at_least, best_of_each, run_starts
from ..domain import Domain
from ..errors import TopoHotspotsError, warn
from ..progress import counted
from ..series import Series
from .graph import ReebGraph


@dataclass(frozen=True)
class _Step:
    """The hotspots of one step."""

    hotspot: Array
    centre: Array
    anchor: Array
    size: Array
    peak: Array
    edges: Array


class Tracker:
    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._times: list[float] = []
        self._steps: list[_Step] = []
        self._labels = np.zeros(len(domain), np.int32)
        self._nodes = self._hotspots = 0

    def add(self, time: float, values: Array, level: float) -> None:
        inside = at_least(values, level)
        labels, count = self._domain.components(inside)
        sites = np.flatnonzero(inside)
        sites = sites[np.argsort(labels[sites], kind="stable")]
        part = labels[sites].astype(np.int64) - 1
        centre, anchor, size, peak = _measure(self._domain, values, sites, part)

        before = self._labels[sites].astype(np.int64)
        shared = before > 0
        parent, child = np.divmod(
            np.unique((before[shared] - 1) * count + part[shared]), count or 1
        )
        hotspot = self._inherit(parent, child, size)
        earlier = self._nodes - (len(self._steps[-1].size) if self._steps else 0)
        edges = np.column_stack([earlier + parent, self._nodes + child])

        self._times.append(time)
        self._steps.append(_Step(hotspot, centre, anchor, size, peak, edges))
        self._labels, self._nodes = labels, self._nodes + count

    def hotspot_ids(self) -> Array:
        """The hotspot at each site in the latest step, or -1."""
        return _paint(self._labels, self._steps[-1].hotspot)

    def graph(self) -> ReebGraph:
        columns = {
            name: np.concatenate([getattr(step, name) for step in self._steps])
            for name in _Step.__dataclass_fields__
        }
        step = np.repeat(np.arange(len(self._steps)), [len(step.size) for step in self._steps])
        return ReebGraph(np.array(self._times), step, **columns)

    def _inherit(self, parent: Array, child: Array, size: Array) -> Array:
        """Each parent offers its id to its largest child, which takes its largest parent's."""
        hotspot = np.full(len(size), -1, np.int32)
        if len(parent):
            last = self._steps[-1]
            offers = best_of_each(parent, size[child])
            parent, child = parent[offers], child[offers]
            taken = best_of_each(child, last.size[parent], -last.hotspot[parent])
            hotspot[child[taken]] = last.hotspot[parent[taken]]
        new = np.flatnonzero(hotspot < 0)
        hotspot[new[np.argsort(-size[new], kind="stable")]] = self._hotspots + np.arange(len(new))
        self._hotspots += len(new)
        return hotspot


def _measure(
    domain: Domain, values: Array, sites: Array, part: Array
) -> tuple[Array, Array, Array, Array]:
    """Centre of mass, anchor, size and peak of each part; ``sites`` are sorted by part."""
    if not len(sites):
        return np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0), np.zeros(0)
    starts = run_starts(part)
    weight, points = domain.weights[sites], domain.points(sites)
    size = np.add.reduceat(weight, starts)
    mass = np.where(size[part] > 0, weight, 1.0)  # A point that no cell uses has no area.
    centre = np.add.reduceat(points * mass[:, None], starts)
    centre /= np.add.reduceat(mass, starts)[:, None]
    offset = points - centre[part]
    distance = np.einsum("ij,ij->i", offset, offset)
    nearest = np.flatnonzero(distance == np.minimum.reduceat(distance, starts)[part])
    anchor = points[nearest[run_starts(part[nearest])]]
    return centre, anchor, size, np.maximum.reduceat(values[sites], starts).astype(float)


def _paint(labels: Array, hotspots: Array) -> Array:
    return np.r_[-1, hotspots].astype(np.int32)[labels]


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
        labels, _ = self.series.domain.components(at_least(self.series.values(step), self.level))
        return _paint(labels, self.graph.hotspot[self.graph.nodes_at(step)])

    def all_hotspot_ids(self) -> Array:
        ids = np.empty((len(self.series.times), len(self.series.domain)), np.int32)
        for step in counted("Labelling hotspots", len(ids)):
            ids[step] = self.hotspot_ids(step)
        return ids

    def critical_table(self) -> dict[str, Array]:
        return self.graph.critical_table(self.series.frame, self.series.domain.dimension)


def track(series: Series, threshold: float, relative: bool) -> Tracking:
    level = _relative_level(series, threshold) if relative else threshold
    tracker = Tracker(series.domain)
    for step in counted("Tracking hotspots", len(series.times)):
        tracker.add(float(series.times[step]), series.values(step), level)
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
