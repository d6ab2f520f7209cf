"""A tracking that takes one step at a time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from ....core.geo.frame import Frame
from ....core.grids.domain import Domain
from ....core.grids.footprint import Footprint
from ....core.grids.meshes import MeshStamp
from ....core.grids.runs import Runs
from ....core.grids.series import Series
from ....core.parallel.communicator import Communicator
from ....core.support import Array, TopoHotspotsError, warn
from ....io.inputs import Wanted
from ....methods.tracking.finders import AtLevels, Described, Threshold
from ....methods.tracking.history import History
from ....methods.tracking.labelling import Parts, StepLabels
from ....methods.tracking.tracker import Tracker
from ....methods.tracking.tracking import SeenStep, Tracking, check_finite
from .checkpoint import Held, TrackingCheckpoint
from .tracking import TrackingAnalysis


class StreamStep(Protocol):
    """One step of a field. Its arrays may be the simulation's own, and soon be overwritten."""

    comm: Communicator

    @property
    def layout(self) -> str: ...
    @property
    def stamp(self) -> MeshStamp: ...
    def domain(self) -> Domain: ...
    def values(self) -> Array: ...
    def description(self) -> dict[str, Any]: ...
    def beside(self, wanted: Wanted) -> Array:
        """Another array on the same vertices."""

    def lacks(self, name: str) -> str:
        """Why there is no such other array, if there is none."""

    def dated(self, frame: Frame, times: Array) -> tuple[Frame, Array]: ...


class Moment(NamedTuple):
    """What a step's map needs."""

    step: int
    labels: StepLabels
    values: Array | None


@dataclass(frozen=True)
class _Array:
    name: str
    values: Array

    def __call__(self, step: int) -> Array:
        return self.values


@dataclass(frozen=True, eq=False)
class _OfStream(Tracking):
    """Of its steps, only one can be seen."""

    shown: int
    runs: Runs

    def painted(self, first: int, block: Array, numbers: Array) -> Array:
        own = np.r_[numbers, -1][self.nodes[slice(*self.starts[self.shown : self.shown + 2])]]
        return self.runs.renumbered(own).painted(block.size)[None]

    def _look(self, footprint: Footprint, step: int, values: Array) -> SeenStep:
        return super()._look(footprint, self.shown, values)


class TrackStream:
    """After a step back, the history's later steps are kept for as long as the run repeats them."""

    tracker: Tracker
    last: Moment

    def __init__(self, field: StreamStep, folder: str | None) -> None:
        self.comm, self.history, self.count = field.comm, History(), 0
        """How many of the history's steps have been taken."""
        self._domain, self._stamp = field.domain(), field.stamp
        self._held: dict[int, Held] = {}
        self._checkpoint = TrackingCheckpoint(folder, field.comm) if folder else None
        if self._checkpoint:
            self._held = self._checkpoint.restore(self.history, self._domain, field)
            self.count = len(self.history)
        self.has_begun, self._is_linked = False, False
        self._buffer, self.room = np.zeros(0), self._domain.bounds
        """The lowest and the highest corner of the meshes of this run."""

    @property
    def frame(self) -> Frame:
        return self._dated(self._about["frame"], self.history.times[:1])[0]

    def move_first(self, shift: float) -> None:
        """Correct the time of a lone step."""
        if shift and self.count == 1:
            self.history.times[0] += shift
            self._forget(1, changed=0)

    def take(self, time: float, field: StreamStep, job: TrackingAnalysis) -> None:
        """A step that does not move on in time drops those after it."""
        history, values, self._about = self.history, field.values(), field.description()
        domain, block = self._domain_of(field, time), values[None]
        series = Series(
            np.array([time]), domain, block.__getitem__, read_block=block.__getitem__, **self._about
        )
        finder, threshold = job.finder_of(series, lambda w: _Array(w[0], field.beside(w)), True)
        others = {name: _measurable(field, name, values) for name in job.settings.statistics or ()}
        rules = job.linking(series.frame)
        parts = Parts.of(finder, 0, block, others, rules.minimum_hotspot_size)
        check_finite(parts.nodes["peak"], series.name)
        slack = 1e-6 * (history.times[-1] - history.times[-2]) if len(history) > 1 else 0.0
        step = min(int(np.searchsorted(history.times, time - slack)), self.count)
        if step == len(history) or not self._repeats(step, time + slack, parts, rules.max_gap + 1):
            self._forget(step, changed=step)
            self._add(parts, rules.max_gap + 1)
        self.count, self._held[step] = step + 1, Held(parts.labels(0), self._stamp.cells)
        # One more than the links need, in case this step comes again with other values.
        near = [step, len(history) - 1]
        kept = (s for s in self._held if any(0 <= n - s <= rules.max_gap + 1 for n in near))
        self._held = {s: self._held[s] for s in kept}
        if not self._is_linked or self.tracker.seen > self.count or self.tracker.rules != rules:
            self.tracker = Tracker(history, rules, domain.space, domain.dimension, finder.tiles)
        self.tracker.advance(self.count)
        self._rule: tuple[Threshold | None, int] = threshold, finder.sign
        self._words, self._dated = "" if threshold else finder.words, field.dated
        self.last = Moment(step, parts.labels(0), self._copy(values, job.settings.pictures))
        self.has_begun = self._is_linked = True

    def _domain_of(self, field: StreamStep, time: float) -> Domain:
        if field.stamp != self._stamp:
            if (domain := field.domain()).dimension != self._domain.dimension:
                raise TopoHotspotsError(
                    f"The mesh at time {time:g} is {domain.dimension}D and the one before is "
                    f"{self._domain.dimension}D, so their sizes do not compare. Give steps of one "
                    "dimension."
                )
            self._domain, self._stamp = domain, field.stamp
            corners = np.concatenate([self.room, domain.bounds])
            self.room = np.array([corners.min(axis=0), corners.max(axis=0)])
        return self._domain

    def _copy(self, values: Array, needed: bool) -> Array | None:
        """The simulation goes on with its own array before the map is drawn."""
        if needed and (self._buffer.shape, self._buffer.dtype) != (values.shape, values.dtype):
            self._buffer = np.empty_like(values)
        if needed:
            self._buffer[:] = values
        return self._buffer if needed else None

    def _repeats(self, step: int, latest: float, parts: Parts, longest: int) -> bool:
        """If a step has the hotspots that it had before, its overlaps hold too."""
        known = self.history.nodes(step, step + 1)
        if self.history.times[step] > latest or len(known["size"]) != parts.counts[0]:
            return False
        can_link = all(earlier in self._held for earlier in range(max(step - longest, 0), step))
        if can_link and parts.nodes.keys() - known.keys():  # There is more to measure now.
            return False
        return all(
            np.allclose(parts.nodes[name], known[name], rtol=1e-9, atol=0)
            for name in ("size", "anchor", "peak")
        )

    def _forget(self, step: int, changed: int) -> None:
        if changed < len(self.history):
            self.history.keep(step)
            self._held = {s: held for s, held in self._held.items() if s < step}
            self._is_linked = self._is_linked and self.tracker.seen <= changed
            if self._checkpoint:
                self._checkpoint.changed_from(changed)

    def _add(self, parts: Parts, longest: int) -> None:
        history, step = self.history, len(self.history)
        lags = range(1, min(longest, step) + 1)
        lost = [lag for lag in lags if step - lag not in self._held]
        earlier = {
            n: self._anchors(step - n) if n in lost else self._held[step - n].labels for n in lags
        }
        steps = parts.after(
            earlier, longest, lambda n: self._held[step - n].cells == self._stamp.cells
        )
        for lag in lost:  # An anchor cannot tell how much is shared.
            rows, before = steps.lags == lag, history.nodes(step - lag, step - lag + 1)["size"]
            old, new = steps.pairs[rows].T
            steps.shared[rows] = np.minimum(before[old], parts.nodes["size"][new])
        history.add(steps)

    def _anchors(self, step: int) -> StepLabels:
        anchors = self.history.nodes(step, step + 1)["anchor"]
        if len(anchors):
            warn(
                f"The step after time {self.history.times[-1]:g} has changed, or is cut into other "
                "pieces. Hotspots are linked across it by their anchors, which can miss a split."
            )
        found = self._domain.nearest(anchors) if len(anchors) else np.zeros(0, np.int64)
        vertices, parts = (of.astype(np.int64) for of in np.unique(found, return_index=True))
        return StepLabels(
            self._domain, Runs(vertices, np.ones_like(parts), parts).take(vertices >= 0)
        )

    def save(self) -> None:
        if self._checkpoint and self.count == len(self.history):
            near = range(self.count - self.tracker.longest, self.count)
            self._checkpoint.save(self.history, {s: self._held[s] for s in near if s in self._held})

    def part_ids(self, step: int) -> Array:
        """Each part's hotspot, or -1. Until its step is settled, that may still change."""
        with self.tracker.as_if_ended(step + 1):
            return self.tracker.ids(step, step + 1)

    def ids(self, moment: Moment) -> Array:
        """The same at each vertex."""
        domain, runs = moment.labels
        return runs.renumbered(self.part_ids(moment.step)).painted(len(domain))

    def tracking(
        self, first: int = 0, end: int | None = None, shown: Moment | None = None
    ) -> Tracking:
        """Of these steps, from which its steps and nodes count. Its map is that of one moment."""
        tracker, (threshold, sign), shown = self.tracker, self._rule, shown or self.last
        with tracker.as_if_ended(end := self.count if end is None else end):
            (graph, measures), nodes = tracker.graph(first, end), tracker.nodes(first, end)
            nodes = np.where(nodes < 0, -1, nodes - tracker.first_node(first))
        frame, times = self._dated(self._about["frame"], graph.times)
        read: Callable[[int], Any] = lambda _: shown.values  # noqa: E731
        about: Any = self._about | {"frame": frame, "clock": graph.times}
        series, starts = Series(times, shown.labels.domain, read, **about), self.history.starts
        levels = sign * self.history.levels[first:end]
        finder = (
            AtLevels(series, sign, levels) if threshold else Described(series, sign, self._words)
        )
        graph = replace(graph, times=times).with_sign(sign)
        where = starts[first : end + 1] - starts[first], nodes, shown.step - first
        return _OfStream(finder, graph, threshold, measures, *where, shown.labels.runs)


def _measurable(field: StreamStep, name: str, like: Array) -> _Array:
    if not (problem := field.lacks(name)):
        return _Array(name, field.beside((name, None)))
    warn(f"{problem} Tracking goes on, and the statistics of {name!r} stay empty.")
    return _Array(name, np.full_like(like, np.nan))
