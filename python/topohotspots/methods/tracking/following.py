"""One pass over a series, which finds all of its parts. Any rules can then link those."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ...core.grids.domain import Image
from ...core.grids.fills import looks_like_fill, warn_of_fill
from ...core.grids.series import Series, SharedSteps
from ...core.support import Array, warn
from ...native import available
from ...native.library import MOST_VERTICES
from .finders import AtLevels, Finder, Threshold, level_runs, signed
from .history import FoundSteps, History
from .labelling import Parts, StepLabels, at_one_level, is_large
from .linking import Linking
from .measuring import Others
from .tracker import Tracker
from .tracking import Tracking, check_finite, most_extreme


@dataclass(frozen=True, eq=False)
class Followed:
    finder: Finder
    threshold: Threshold | None
    history: History

    def linked(self, rules: Linking) -> Tracking:
        history, series, count = self.history, self.finder.series, len(self.history)
        domain, size = series.domain, history.nodes(0, count)["size"]
        large, nodes = is_large(size, rules.minimum_hotspot_size), np.full(len(size), -1)
        tracker = Tracker(
            history.only(large), rules, domain.space, domain.dimension, self.finder.tiles
        )
        tracker.advance(count)
        with tracker.as_if_ended(count):
            (graph, measures), nodes[large] = tracker.graph(0, count), tracker.nodes(0, count)
        if len(size) and not len(graph.step):
            warn(
                "There are no hotspots that are as large and last as long as was asked. The "
                f"largest has {series.frame.format_size(size.max(), domain.dimension)}. Lower the "
                "minimum hotspot size or the minimum lifetime."
            )
        graph = graph.with_sign(self.finder.sign)
        return Tracking(self.finder, graph, self.threshold, measures, history.starts, nodes)


def at_threshold(series: Series, threshold: Threshold) -> AtLevels:
    return AtLevels(series, threshold.sign, threshold.levels(series))


def track(series: Series, threshold: Threshold, minimum_size: float = 0.0) -> Tracking:
    """By overlap alone."""
    return follow(at_threshold(series, threshold), threshold, {}).linked(Linking(minimum_size))


def follow(
    finder: Finder,
    threshold: Threshold | None,
    others: Others,
    max_gap: int = 0,
    weighed: bool = False,
) -> Followed:
    """``weighed`` asks for the sizes of the overlaps, and ``max_gap`` for those across gaps."""
    series, watch, history = finder.series, _Watch(finder), History()
    image, found = series.domain, list[FoundSteps]()
    is_flat = isinstance(image, Image) and image.dimension < 3 and len(image) <= MOST_VERTICES
    plain = isinstance(finder, AtLevels) and not (others or max_gap or weighed)
    if natively := is_flat and plain and available():
        found = list(_natively(finder, watch))
    if not natively or series.mesh_changes:
        found = list(_by_runs(finder, watch, others, max_gap + 1))
    for steps in chain(*series.comm.all(found)) if isinstance(series, SharedSteps) else found:
        history.add(steps)
    watch.check(history, threshold)
    return Followed(finder, threshold, history)


def _natively(finder: Finder, watch: _Watch) -> Iterator[FoundSteps]:
    """Until it turns out that the mesh changes."""
    series, sign, image = finder.series, finder.sign, finder.series.domain
    assert isinstance(image, Image)
    levels, labels = sign * finder.levels, np.zeros(len(image), np.int32)
    if isinstance(series, SharedSteps) and series.before is not None:
        before = signed(series.before[None], sign)
        at_one_level(image, series.times[:1], before, levels[series.first - 1], labels)
    for steps, block in watch.blocks():
        if series.mesh_changes:
            return
        for at, run in level_runs(levels, steps.start, signed(block, sign)):
            yield at_one_level(image, series.times[at:][: len(run)], run, levels[at], labels)


def _by_runs(finder: Finder, watch: _Watch, others: Others, longest: int) -> Iterator[FoundSteps]:
    series = finder.series
    held = _of_other_ranks(finder, series, longest) if isinstance(series, SharedSteps) else {}

    def same_cells(lag: int) -> bool:
        return bool(series.meshes and series.meshes.share_numbers(steps.start - lag, steps.start))

    for steps, block in watch.blocks():
        parts = Parts.of(finder, steps.start, block, others)
        earlier = {steps.start - step: labels for step, labels in held.items()}
        yield parts.after(earlier, longest, same_cells)
        last = range(max(steps.stop - longest, steps.start), steps.stop)
        held = {step: labels for step, labels in held.items() if step >= steps.stop - longest}
        held |= {step: parts.labels(step - steps.start) for step in last}


def _of_other_ranks(finder: Finder, series: SharedSteps, longest: int) -> dict[int, StepLabels]:
    """The labels of the steps just before this rank's own."""
    assert series.whole is not None
    last = list(enumerate(series.whole, series.first))[-longest:]
    shares = series.comm.all({step: finder.parts(step, values[None])[0] for step, values in last})
    known = ((step, runs) for share in shares for step, runs in share.items())
    return {
        s: StepLabels(series.domain, runs) for s, runs in known if 0 < series.first - s <= longest
    }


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

    def check(self, history: History, threshold: Threshold | None) -> None:
        series, sign, name = self._finder.series, self._finder.sign, self._finder.series.name
        check_finite(heights := history.nodes(0, len(history))["peak"], name)
        top = sign * float(heights.max(initial=-np.inf))
        if len(heights) and looks_like_fill(top):
            step = int(np.searchsorted(history.starts, heights.argmax(), "right")) - 1
            warn_of_fill(series.values(step), name, top)
        high, side, cure = (
            ("highest", "below", "Lower") if sign > 0 else ("lowest", "above", "Raise")
        )
        comm = series.comm if isinstance(series, SharedSteps) else series.domain.comm
        level = most_extreme(self._finder.levels, sign)
        if not len(heights) and threshold:
            peak = sign * np.fmax.reduce(sign * series.extremes(sign))
            warn(
                f"There are no hotspots: the threshold is {level:.6g}, and the {high} "
                f"value of {name} is {peak:.6g}. {cure} the threshold."
            )
        elif not len(heights):
            warn(f"No step has a hotspot ({self._finder.words}). Check those settings.")
        elif not comm.any(not self._all_inside):
            other = -sign * np.fmax.reduce(-sign * series.extremes(-sign))
            low, most = sorted([other, top])
            if low < most:
                warn(
                    f"The threshold, {level:.6g}, is {side} every value of {name}, so the "
                    f"whole field is one hotspot. Its values run from {low:.6g} to {most:.6g}. "
                    "Give one of those as an absolute threshold, or give a percentile."
                )
