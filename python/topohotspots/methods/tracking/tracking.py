"""A graph of hotspots together with the field that they lie in."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.geo.polygons import Polygon
from ...core.grids.footprint import Footprint
from ...core.grids.series import Series, SharedSteps
from ...core.support import Array, TopoHotspotsError
from .finders import AtLevels, Finder, Threshold, signed
from .graph import ReebGraph
from .history import Table


class SeenStep(NamedTuple):
    """One step from above, as rasters. Heights are the values, or for minima their negatives."""

    heights: Array
    ids: Array
    margin: Array | None


@dataclass(frozen=True, eq=False)
class Tracking:
    """A graph together with the field that it came from, and how its hotspots were told."""

    finder: Finder
    graph: ReebGraph
    threshold: Threshold | None
    measures: Table
    """Of each node, beyond those that the graph has."""
    starts: Array
    """Each step's first part, among all that the finder gives."""
    nodes: Array
    """The node of each of those, or -1."""
    _seen: dict[int, SeenStep] = field(default_factory=dict, init=False, repr=False)

    @property
    def series(self) -> Series:
        return self.finder.series

    @property
    def levels(self) -> Array:
        """NaN where no one level bounds the hotspots."""
        return self.finder.levels

    @property
    def level(self) -> float:
        """The most extreme, if each step has its own."""
        return most_extreme(self.levels, self.graph.sign) if self.threshold else np.nan

    def hotspot_ids(self, step: int) -> Array:
        """The hotspot at each vertex, or -1."""
        return self.painted(step, self.series.values(step)[None], self.graph.hotspot)[0]

    def all_hotspot_ids(self) -> Array:
        """For the steps that are held here."""
        assert self.series.whole is not None
        return self.painted(self.series.first, self.series.whole, self.graph.hotspot)

    def painted(self, first: int, block: Array, numbers: Array) -> Array:
        """For a block of steps: at each vertex, the number that its node is given, or -1."""
        if not len(block):
            return block.astype(np.int32)
        own = np.r_[numbers, -1][self.nodes[self.starts[first] : self.starts[first + len(block)]]]
        runs = self.finder.parts(first, block)[0]
        return runs.renumbered(own).painted(block.size).reshape(block.shape)

    def look_together(self, footprint: Footprint, steps: Iterable[int]) -> None:
        """All ranks take part, so that one of them can then see these steps alone."""
        series, known = self.series, dict(self._seen)
        self._seen.clear()
        for step in steps:
            if step not in known and isinstance(series, SharedSteps):
                assert series.whole is not None
                holds = 0 <= (own := step - series.first) < len(series.whole)
                seen = self._look(footprint, step, series.whole[own]) if holds else None
                known[step] = series.comm.first(seen)
            self._seen[step] = known[step] if step in known else self.seen(footprint, step)

    def seen(self, footprint: Footprint, step: int) -> SeenStep:
        return self._seen.get(step) or self._look(footprint, step, self.series.values(step))

    def _look(self, footprint: Footprint, step: int, values: Array) -> SeenStep:
        finder, ids = self.finder, self.painted(step, values[None], self.graph.hotspot)[0]
        footprint = footprint.showing(self.series.domain_at(step))
        heights, shown = footprint.rasters(signed(values, finder.sign), ids)
        if isinstance(finder, AtLevels):
            return SeenStep(heights, shown, heights - finder.sign * finder.levels[step])
        if (margin := finder.margin(step, values)) is not None:
            margin, shown = footprint.rasters(margin, ids)
        return SeenStep(heights, shown, margin)

    def mean_heights(self, footprint: Footprint, steps: Iterable[int]) -> Array:
        """From above. Under a changing mesh, a place counts at the steps that cover it."""
        rasters = np.array([self.seen(footprint, step).heights for step in steps])
        if not self.series.mesh_changes:
            return rasters.mean(axis=0)
        covered = np.count_nonzero(~np.isnan(rasters), axis=0)
        return np.nansum(rasters, axis=0) / np.where(covered, covered, np.nan)

    @cached_property
    def footprint(self) -> Footprint:
        return Footprint(self.series.domain)

    def outlines_at(self, step: int) -> dict[int, list[Polygon]]:
        return dict(self.footprint.regions(*self.seen(self.footprint, step)[1:]))

    def critical_table(self) -> dict[str, Array]:
        return self.graph.critical_table(self.series.frame, self.series.domain.dimension)


def most_extreme(levels: Array, sign: int) -> float:
    finite = sign * levels[np.isfinite(levels)]
    return sign * float(finite.max()) if len(finite) else 0.0


def check_finite(peaks: Array, name: str) -> None:
    if np.isinf(peaks).any():
        raise TopoHotspotsError(
            f"The array {name!r} has infinite values. Give numbers, with NaN where there are none."
        )
