"""From a series and a way to find its hotspots to a graph."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...core.geo.polygons import Polygon
from ...core.grids.fills import looks_like_fill, warn_of_fill
from ...core.grids.footprint import Footprint
from ...core.grids.series import Series, SharedSteps
from ...core.support import Array, TopoHotspotsError, warn
from .across_meshes import StepParts, overlaps_by_id, overlaps_by_position
from .finders import AtLevels, Finder, Threshold, level_runs, signed
from .graph import ReebGraph
from .labelling import Nodes, label_steps, measure, overlaps, paint_steps
from .linking import Linking, relinked
from .tracker import Tracker

_Found = tuple[Array, Nodes, list[tuple[Array, Array]]]
"""Of a block of steps: each one's count of parts, those parts, and their overlaps with earlier."""
_NO_OVERLAPS = np.zeros((0, 2), np.int64), np.zeros(0)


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
    shared: Array | None = None
    """Before any linking: the size of each edge's overlap, if that was measured."""
    found: tuple[Array, Array] | None = None
    """If some parts were left out: the step of each part that was found, and its node or -1."""

    @property
    def series(self) -> Series:
        return self.finder.series

    @property
    def levels(self) -> Array:
        """NaN where no one level bounds the hotspots."""
        at_levels = isinstance(self.finder, AtLevels)
        return self.finder.levels if at_levels else np.full(len(self.graph.times), np.nan)  # type: ignore[attr-defined]

    @property
    def level(self) -> float:
        """The most extreme, if each step has its own."""
        sign, finite = self.graph.sign, self.levels[np.isfinite(self.levels)]
        return sign * float(max(sign * finite, default=0.0)) if self.threshold else np.nan

    def linked(self, rules: Linking) -> Tracking:
        space = self.series.domain.space
        if not (rules.changed or space.wraps or self.shared is not None):
            return self
        graph, nodes = relinked(
            self.graph, self.shared, rules, space, self.finder.tiles, self.series.domain.dimension
        )
        if len(nodes) and not len(graph.step):
            largest = self.series.frame.format_size(
                self.graph.size.max(), self.series.domain.dimension
            )
            warn(
                "There are no hotspots that are as large and last as long as was asked. The "
                f"largest has {largest}. Lower the minimum hotspot size or the minimum lifetime."
            )
        return replace(self, graph=graph, shared=None, found=(self.graph.step, nodes))

    def hotspot_ids(self, step: int) -> Array:
        """The hotspot at each vertex, or -1."""
        return self.painted(step, self.series.values(step)[None], self.graph.hotspot)[0]

    def all_hotspot_ids(self) -> Array:
        """For the steps that are held here."""
        assert self.series.whole is not None
        return self.painted(self.series.first, self.series.whole, self.graph.hotspot)

    def painted(self, first: int, block: Array, numbers: Array) -> Array:
        """For a block of steps: at each vertex, the number that its node is given, or -1."""
        steps, nodes = self.found or (self.graph.step, None)
        numbers = numbers if nodes is None else np.r_[numbers, -1][nodes]
        starts = np.searchsorted(steps, first + np.arange(len(block) + 1))
        if not len(block):
            return block.astype(np.int32)
        if not isinstance(finder := self.finder, AtLevels):
            parts = zip(finder.parts(first, block)[0], starts, starts[1:])
            return np.array([np.r_[-1, numbers[a:b]][labels] for labels, a, b in parts], np.int32)
        ids = [
            paint_steps(
                self.series.domain_at(first),
                run,
                finder.sign * finder.levels[at],
                starts[at - first :][: len(run) + 1],
                numbers,
            )
            for at, run in level_runs(finder.levels, first, signed(block, finder.sign))
        ]
        return ids[0] if len(ids) == 1 else np.concatenate(ids)

    def seen(self, footprint: Footprint, step: int) -> SeenStep:
        """All ranks take part."""
        values, finder = self.series.values(step), self.finder
        ids = self.painted(step, values[None], self.graph.hotspot)[0]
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


class _Watch:
    """Looks at the steps as they pass, for what would make the result meaningless."""

    def __init__(self, finder: Finder) -> None:
        self._finder, self._all_inside, self._seen_any = finder, isinstance(finder, AtLevels), False

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        series, finder = self._finder.series, self._finder
        for steps, block in series.blocks("Tracking hotspots"):
            if not self._seen_any and block.size:
                warn_of_fill(
                    block[0], series.name, np.fmin.reduce(block[0]), np.fmax.reduce(block[0])
                )
            self._seen_any = True
            if self._all_inside and isinstance(finder, AtLevels):
                margins = (finder.margin(*row) for row in enumerate(block, steps.start))
                self._all_inside = not any((margin < 0).any() for margin in margins)
            yield steps, block

    def on_one_mesh(self) -> Iterator[tuple[slice, Array]]:
        """The blocks, until it turns out that the mesh changes."""
        series = self._finder.series
        return takewhile(lambda _: not series.mesh_changes, self.blocks())

    def check(self, tracking: Tracking) -> None:
        series, graph, name = tracking.series, tracking.graph, tracking.series.name
        check_finite(graph.peak, name)
        if len(graph.step) and looks_like_fill(graph.peak[top := graph.heights.argmax()]):
            warn_of_fill(series.values(int(graph.step[top])), name, graph.peak[top])
        high, side, cure = (
            ("highest", "below", "Lower") if graph.sign > 0 else ("lowest", "above", "Raise")
        )
        comm = series.comm if isinstance(series, SharedSteps) else series.domain.comm
        if not len(graph.step) and tracking.threshold:
            peak = graph.sign * np.fmax.reduce(graph.sign * series.extremes(graph.sign))
            warn(
                f"There are no hotspots: the threshold is {tracking.level:.6g}, and the {high} "
                f"value of {name} is {peak:.6g}. {cure} the threshold."
            )
        elif not len(graph.step):
            warn(f"No step has a hotspot ({tracking.finder.words}). Check those settings.")
        elif not comm.any(not self._all_inside):
            other = -graph.sign * np.fmax.reduce(-graph.sign * series.extremes(-graph.sign))
            low, most = sorted([other, graph.peak[top]])
            if low < most:
                warn(
                    f"The threshold, {tracking.level:.6g}, is {side} every value of {name}, so the "
                    f"whole field is one hotspot. Its values run from {low:.6g} to {most:.6g}. "
                    "Give one of those as an absolute threshold, or give a percentile."
                )


def check_finite(peaks: Array, name: str) -> None:
    if np.isinf(peaks).any():
        raise TopoHotspotsError(
            f"The array {name!r} has infinite values. Give numbers, with NaN where there are none."
        )


def track(
    series: Series, threshold: Threshold, weighed: bool = False, max_gap: int = 0
) -> Tracking:
    """``weighed`` measures the overlaps, and ``max_gap`` looks for them across missed steps."""
    finder = AtLevels(series, threshold.sign, threshold.levels(series))
    if weighed or max_gap or series.domain.space.wraps or series.mesh_changes:
        return follow(finder, threshold, max_gap)
    domain = series.domain
    levels = threshold.sign * finder.levels
    sign = threshold.sign
    watch = _Watch(finder)
    tracker, labels = Tracker(domain), np.zeros(len(domain), np.int32)
    if isinstance(series, SharedSteps) and series.before is not None:
        label_steps(domain, signed(series.before[None], sign), levels[series.first - 1], labels)
    labelled = (
        (series.times[at:][: len(run)], levels[at], *label_steps(domain, run, levels[at], labels))
        for steps, block in watch.on_one_mesh()
        for at, run in level_runs(levels, steps.start, signed(block, sign))
    )
    for share in series.comm.all(list(labelled)) if isinstance(series, SharedSteps) else [labelled]:
        for record in share:
            tracker.record(*record)
    if series.mesh_changes:
        return follow(finder, threshold)
    watch.check(tracking := Tracking(finder, tracker.graph().with_sign(sign), threshold))
    return tracking


def follow(finder: Finder, threshold: Threshold | None = None, max_gap: int = 0) -> Tracking:
    """All parts and their overlaps, still without ids. A field on one mesh is in one piece."""
    series, watch = finder.series, _Watch(finder)
    found = [] if series.mesh_changes else list(_on_one_mesh(finder, watch, max_gap))
    if series.mesh_changes:
        found = list(_on_own_meshes(finder, watch, max_gap))
    counts, measured, pairs = zip(*found)
    nodes = Nodes(*map(np.concatenate, zip(*measured)))
    (edges, shared) = map(np.concatenate, zip(_NO_OVERLAPS, *(p for own in pairs for p in own)))
    step = np.repeat(np.arange(len(series.times)), np.concatenate(counts))
    graph = ReebGraph(
        series.times, step, np.zeros(len(step), np.int32), edges=edges, **nodes._asdict()
    )
    watch.check(tracking := Tracking(finder, graph.with_sign(finder.sign), threshold, shared))
    return tracking


def _on_one_mesh(finder: Finder, watch: _Watch, max_gap: int) -> Iterator[_Found]:
    domain, counts = finder.series.domain, np.zeros(0, np.int64)
    recent = np.zeros((0, len(domain)), np.int32)
    unit = domain.lattice.cell_size if domain.lattice else 1
    for steps, block in watch.on_one_mesh():
        labels, added = finder.parts(steps.start, block)
        counts = np.r_[counts, added]
        nodes, members = measure(domain, signed(block, finder.sign), labels, added)
        starts = (np.cumsum(counts) - counts)[steps.start - len(recent) :]
        pairs = (overlaps(members, recent, labels, starts, lag) for lag in range(1, max_gap + 2))
        yield added, nodes, [(edges, shared * unit) for edges, shared in pairs]
        recent = np.concatenate([recent, labels[-max_gap - 1 :]])[-max_gap - 1 :]


def _on_own_meshes(finder: Finder, watch: _Watch, max_gap: int) -> Iterator[_Found]:
    """Two steps with the same cells overlap by the vertices' ids, and any others by position."""
    series, first = finder.series, 0
    recent: deque[tuple[int, StepParts]] = deque(maxlen=max_gap + 1)
    assert series.meshes
    for steps, block in watch.blocks():
        labels, added = finder.parts(step := steps.start, block)
        now = StepParts(series.domain_at(step), labels[0], first)
        pairs = [
            overlaps_by_id(old, now)
            if series.meshes.share_numbers(then, step)
            else overlaps_by_position(old, now)
            for then, old in recent
        ]
        yield added, measure(now.domain, signed(block, finder.sign), labels, added)[0], pairs
        recent.append((step, now))
        first += int(added[0])
