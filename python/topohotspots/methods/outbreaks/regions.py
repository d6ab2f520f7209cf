"""An outbreak's true shape: a connected region of the ratio of a density to its two margins.

The scan finds a cylinder. Around it, kernels of several sizes and several levels each give a
region, and the most likely one is taken. An event counts for a region only if the region would hold
it without its help, so tracing single events gains nothing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...core.geo.projection import Chart
from ...core.geo.space import Azimuthal
from ...core.support import Array
from ...core.support.lazy import ndimage, spatial
from ..significance import excess_score
from .scan import Scan

_CELLS_A_BANDWIDTH = 2
_MOST_CELLS = 2**20
_GROWTH = 8.0
"""A region may reach this many radii, and durations, beyond its cylinder."""
_CHARGE = 3.0
"""What each kernel's worth of a region costs in log likelihood. Real events come in small clumps
everywhere, and without it a region would creep from one to the next."""
_CYLINDER_CHARGE = 4.0
"""The cylinder was chosen to fit: its centre, radius, start and end."""
_MILD = 2.5
"""A mild excess around an outbreak is no part of it. So a region's ratio is at least the root of
the cylinder's, and up to this ratio nearly all of it."""
_PRIOR = 1.0
"""A count that is added to both sides of the ratio, which keeps it calm where events are few."""
_THIN, _MANY = 0.15, 50
"""A region ends where its events thin out to this share. A cylinder needs this many to tell."""
_LEVELS = (0.2, 0.35, 0.5, 0.65, 0.8)
_TOUCHING = np.ones((3, 3, 3))


@dataclass(frozen=True, eq=False)
class Margins:
    """All events, and what the scan expects of them."""

    x: Array
    y: Array
    scan: Scan
    on_sphere: bool = False
    """Whether x and y are degrees."""

    def on(self, chart: Chart | None) -> Margins:
        return Margins(*chart.forward(self.x, self.y), self.scan) if chart else self

    def within(self, box: Array) -> Array:
        """The events of any time whose place lies in a box."""
        (_, south, west), (_, north, east) = box
        return np.flatnonzero(
            (self.x >= west) & (self.x < east) & (self.y >= south) & (self.y < north)
        )


@dataclass(frozen=True, eq=False)
class Core:
    """A significant window of the scan."""

    x: float
    y: float
    radius: float
    first: int
    last: int
    events: Array
    expected: float

    @property
    def size(self) -> Array:
        return np.array([self.last + 1 - self.first, self.radius, self.radius])

    @property
    def ratio(self) -> float:
        return len(self.events) / self.expected

    def box(self, growth: float) -> Array:
        """The lowest and the highest corner, each as step, y and x."""
        reach = self.size * (growth + np.array([0, 1, 1]))
        return np.array(
            [[self.first, self.y, self.x] - reach, [self.last + 1, self.y, self.x] + reach]
        )


@dataclass(frozen=True, eq=False)
class Block:
    """A box of cells, indexed by run of steps, row and column."""

    corner: Array
    size: Array
    shape: tuple[int, ...]

    @classmethod
    def over(cls, box: Array, widths: Array, step_count: int) -> Block:
        """With cells that suit a kernel of these widths."""
        size, (low, high) = widths / _CELLS_A_BANDWIDTH, box.copy()
        size[0] = max(int(size[0]), 1)
        low[0] = max(int(low[0]), 0)
        high[0] = min(high[0], step_count)
        return cls(low, size, tuple(np.ceil((high - low) / size).astype(np.int64).tolist()))

    def index(self, step: Any, y: Array, x: Array) -> Array:
        """The flat index of each event's cell, or -1."""
        flat, inside = np.zeros(len(x)), np.ones(len(x), bool)
        for values, low, size, count in zip((step, y, x), self.corner, self.size, self.shape):
            along = np.floor((values - low) / size)
            flat, inside = flat * count + along, inside & (along >= 0) & (along < count)
        return np.where(inside, flat, -1).astype(np.int64)

    def centres(self, cells: Array) -> Array:
        """Step, y and x of cells that are given by their three indices."""
        return self.corner + (cells + 0.5) * self.size


@dataclass(frozen=True, eq=False)
class Region:
    core: Core
    block: Block
    evidence: Array
    """The smoothed ratio over the level that bounds the region, so 1 or more just inside it."""
    first: int
    last: int
    peak: Array
    """Step, y and x."""
    chart: Chart | None = None
    """For events on the sphere: the flat map around the core, on which all of this lies."""

    def cells_of(self, step: Any, y: Array, x: Array) -> Array:
        """Of places as the events have them."""
        return self.block.index(step, *(self.chart.forward(x, y)[::-1] if self.chart else (y, x)))

    def seen_from(self, chart: Chart | None, points: Array) -> Array:
        """Its own points, as step, y and x, on another region's map; or for None, the events'."""
        if self.chart in (None, chart):
            return points
        assert self.chart is not None
        x, y = self.chart.inverse(points[:, 2], points[:, 1])
        x, y = chart.forward(x, y) if chart else (x, y)
        return np.column_stack([points[:, 0], y, x])

    def box_on(self, chart: Chart | None) -> Array:
        if self.chart in (None, chart):
            return self.box
        rim = np.stack(np.meshgrid(*map(np.linspace, *self.box, (2, 5, 5))), axis=-1)
        points = self.seen_from(chart, rim.reshape(-1, 3))
        return np.array([points.min(axis=0), points.max(axis=0)])

    def holds(self, step: Any, y: Array, x: Array) -> Array:
        cell, in_time = self.cells_of(step, y, x), (step >= self.first) & (step <= self.last)
        return (cell >= 0) & (self.evidence.ravel()[cell] >= 1) & in_time

    @cached_property
    def box(self) -> Array:
        return _box(self.block, self.evidence >= 1)

    def slice_at(self, step: int) -> Array:
        return self.evidence[int((step - self.block.corner[0]) // self.block.size[0])]


def _box(block: Block, inside: Array) -> Array:
    (spans,) = ndimage.find_objects(inside.view(np.uint8))
    return block.corner + np.transpose([(span.start, span.stop) for span in spans]) * block.size


def _smooth(values: Array, *widths: float) -> Array:
    return ndimage.gaussian_filter(values, widths, output=np.float32, mode="constant", truncate=3)


def _near_hull(cells: Array, shape: tuple[int, ...]) -> Array:
    """A mask of the convex hull of some cells and their neighbours."""
    around = (cells[:, None] + [[1, 0], [0, 1], [-1, 0], [0, -1]]).reshape(-1, 2)
    sides = spatial.ConvexHull(around).equations
    return (np.moveaxis(np.indices(shape), 0, -1) @ sides[:, :2].T + sides[:, 2] < 1e-6).all(axis=2)


class _Tally:
    """The free events of a block, and what the two margins predict there."""

    def __init__(self, margins: Margins, free: Array, block: Block) -> None:
        scan, (layers, rows, columns) = margins.scan, block.shape
        near = margins.within(block.corner + np.outer([0, 1], block.size * block.shape))
        x, y, step = margins.x[near], margins.y[near], scan.step[near]
        place, cell = block.index(block.corner[0], y, x), block.index(step, y, x)
        counted = (cell >= 0) & free[near]
        self.scan, self.block, self._cell, self._step = scan, block, cell[counted], step[counted]
        self.observed = np.bincount(self._cell, minlength=layers * rows * columns).reshape(
            block.shape
        )
        by_weekday = (step % scan.cycle * rows * columns + place)[place >= 0]
        self._in_space = np.bincount(by_weekday, minlength=scan.cycle * rows * columns).reshape(
            -1, rows, columns
        )
        self._edges = np.minimum(
            block.corner[0] + block.size[0] * np.arange(layers + 1), scan.step_count
        ).astype(np.int64)
        self._in_time = np.diff(scan.before[self._edges], axis=0)
        self.expected = np.einsum("tc,cyx->tyx", self._in_time, self._in_space)

    def ratios(self, widths: Array) -> tuple[Array, Array, Array, float]:
        """The smoothed ratio; that less one event of each cell; the excess; a kernel's cells."""
        cells = widths / self.block.size
        kernel = float(np.prod(np.maximum(2 * math.sqrt(math.pi) * cells, 1)))
        one_event = math.prod(_smooth(np.pad([1.0], 16), width).max() for width in cells)
        margins = _smooth(self._in_time, cells[0], 0), _smooth(self._in_space, 0, *cells[1:])
        predicted = np.einsum("tc,cyx->tyx", *margins) + _PRIOR / kernel
        density = _smooth(self.observed, *cells) + _PRIOR / kernel
        return density / predicted, (density - one_event) / predicted, density - predicted, kernel

    def region(self, core: Core, evidence: Array, inside: Array) -> Region:
        """Its dates come from its events, and not from a kernel's reach."""
        block, steps = self.block, np.arange(self._edges[0], self._edges[-1])
        layer = ((steps - steps[0]) // block.size[0]).astype(np.int64)
        covered = np.einsum("tyx,cyx->tc", inside, self._in_space)[layer]
        observed = np.bincount(
            self._step[inside.ravel()[self._cell]] - steps[0], minlength=len(steps)
        )
        first, last = _busiest_run(
            observed, (np.diff(self.scan.before, axis=0)[steps] * covered).sum(axis=1)
        )
        inside = inside.copy()
        inside[: layer[first]] = inside[layer[last] + 1 :] = False
        evidence = np.where(inside, np.maximum(evidence, 1), evidence * (evidence < 0.9999))
        if (lived_in := np.argwhere(inside.any(axis=0) & self._in_space.any(axis=0))).size:
            # Ground beyond all events of any time, such as the sea, changes no count.
            evidence = evidence * _near_hull(lived_in, block.shape[1:])
            inside = evidence >= 1
        # The peak is judged at the cylinder's own scale, where it does not hang on a few events.
        excess = _smooth(
            (self.observed - self.expected) * inside, *core.size / [4, 3, 3] / block.size
        )
        place = np.where(inside.any(axis=0), excess.sum(axis=0), -np.inf).argmax()
        row, column = np.unravel_index(place, block.shape[1:])
        moment = np.where(inside, excess, -np.inf)[:, row, column].argmax()
        peak = block.centres(np.array([moment, row, column]))
        return Region(
            core, block, evidence.astype(np.float32), int(steps[first]), int(steps[last]), peak
        )


@dataclass(frozen=True, eq=False)
class _Candidate:
    score: float
    tally: _Tally
    evidence: Array
    inside: Array

    @cached_property
    def box(self) -> Array:
        return _box(self.tally.block, self.inside)


def region_around(margins: Margins, core: Core, free: Array) -> Region:
    """Only ``free`` events count."""
    if margins.on_sphere:
        chart = Azimuthal(float(core.x), float(core.y))
        return replace(
            region_around(margins.on(chart), replace(core, x=0.0, y=0.0), free), chart=chart
        )
    best, scores = _cylinder(margins, core, free), dict[tuple[int, int], float]()
    scales = [(0, 0), (1, 1), (2, 0), (3, 3)]
    while scales:
        for in_space, in_time in scales:
            widths = core.size / [3 * 1.7**in_time, 2 * 1.5**in_space, 2 * 1.5**in_space]
            box = np.array(
                [np.minimum(core.box(0)[0], best.box[0]), np.maximum(core.box(0)[1], best.box[1])]
            )
            tried = (
                _grown(margins, core, free, widths, box)
                if widths[0] >= 0.25 or in_time <= 0
                else None
            )
            scores[in_space, in_time] = tried.score if tried else -np.inf
            best = tried if tried and tried.score > best.score else best
        i, j = max(scores, key=scores.__getitem__)
        beside = (i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)
        scales = [
            scale for scale in beside if scale not in scores and -1 <= min(scale) <= max(scale) <= 5
        ]
    return best.tally.region(core, best.evidence, best.inside)


def _cylinder(margins: Margins, core: Core, free: Array) -> _Candidate:
    box = core.box(0) + np.outer([-1, 1], [0, 1, 1]) * core.radius / 4
    block = Block.over(
        box, np.array([1, core.radius / 6, core.radius / 6]), margins.scan.step_count
    )
    _, y, x = block.centres(np.moveaxis(np.indices((1, *block.shape[1:])), 0, -1)).transpose(
        3, 0, 1, 2
    )
    # A cell counts if any of it lies in the disc, so that no event of the cylinder is lost.
    distance = np.hypot(x - core.x, y - core.y) / (core.radius + block.size[1] * 0.71)
    evidence = np.broadcast_to(np.maximum(2 - distance**2, 0), block.shape)
    score = excess_score(len(core.events), core.expected, len(free)) - _CYLINDER_CHARGE
    tally = _Tally(margins, free, block)
    if len(core.events) >= _MANY:
        density = _smooth(tally.observed * (evidence >= 1), *core.size / [3, 5, 5] / block.size)
        evidence = np.minimum(evidence, _thickness(density, _cells_of(core, margins, block)))
    return _Candidate(float(score), tally, evidence, evidence >= 1)


def _cells_of(core: Core, margins: Margins, block: Block) -> Array:
    return block.index(*(axis[core.events] for axis in (margins.scan.step, margins.y, margins.x)))


def _thickness(density: Array, seeds: Array) -> Array:
    """Under 1 on thin ground. A ratio alone is high wherever a kernel's tail finds nothing due."""
    return np.maximum(density, 0) / max(_THIN * float(np.median(density.ravel()[seeds])), 1e-12)


def _grown(
    margins: Margins, core: Core, free: Array, widths: Array, box: Array
) -> _Candidate | None:
    """The best region for one kernel. Its box grows for as long as the region reaches the rim."""
    best, (lowest, highest), pad = None, core.box(_GROWTH), 4 * widths + [1, 0, 0]
    while True:
        padded = np.array([np.maximum(box[0] - pad, lowest), np.minimum(box[1] + pad, highest)])
        block = Block.over(padded, widths, margins.scan.step_count)
        if math.prod(block.shape) > _MOST_CELLS:
            return best
        if (best := _best_level(margins, core, _Tally(margins, free, block), widths)) is None:
            return None
        under = (best.box[0] < box[0] - pad / 2) & (padded[0] > lowest)
        over = (best.box[1] > box[1] + pad / 2) & (padded[1] < highest)
        if not (under | over).any():
            return best
        stride = (box[1] - box[0]) / 2 + pad
        box = np.array([box[0] - under * stride, box[1] + over * stride])


def _best_level(margins: Margins, core: Core, tally: _Tally, widths: Array) -> _Candidate | None:
    scan, (ratio, without_one, excess, kernel) = margins.scan, tally.ratios(widths)
    seeds = _cells_of(core, margins, tally.block)
    thickness = _thickness(excess, seeds)
    top, best = float(np.quantile(ratio.ravel()[seeds], 0.75)), None
    weakest = max(math.sqrt(core.ratio), 0.9 * min(core.ratio, _MILD))
    for level in (top**share for share in _LEVELS if top > 1):
        labels = ndimage.label((ratio >= level) & (thickness >= 1), _TOUCHING)[0]
        votes = np.bincount(labels.ravel()[seeds], minlength=2)[1:]
        inside = labels == votes.argmax() + 1
        count = tally.observed[inside & (without_one >= level)].sum()
        due = tally.expected[inside].sum()
        lasts = (np.count_nonzero(inside.any(axis=(1, 2))) - 1) * tally.block.size[0]
        if 3 * votes.max() < len(seeds) or count < due * weakest or lasts > 1.25 * scan.longest:
            continue
        score = (
            excess_score(count, due, len(scan.step)) - _CHARGE * np.count_nonzero(inside) / kernel
        )
        if best is None or score > best.score:
            best = _Candidate(float(score), tally, np.minimum(ratio / level, thickness), inside)
    return best


def _busiest_run(observed: Array, expected: Array) -> tuple[int, int]:
    """The first and the last of the steps over which a raised rate is most likely."""
    first, last = 0, len(observed) - 1
    for _ in range(3):
        run = slice(first, last + 1)
        ratio = max(observed[run].sum() / max(expected[run].sum(), 1e-9), 1.001)
        gain = np.r_[0, np.cumsum(observed * math.log(ratio) - expected * (ratio - 1))]
        last = int(np.argmax(gain[1:] - np.minimum.accumulate(gain[:-1])))
        first = int(last - np.argmin(gain[last::-1]))
    return first, last
