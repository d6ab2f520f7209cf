"""Where a tree's branches stand: upright, each to the left of its parent, with no crossings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.support import Array
from ....drawing import text
from ....drawing.axes import Plot, Scale, Ticks, number_ticks, padded
from ....drawing.palette import SOFT_INK, Color
from ....drawing.shapes import HOTSPOT_ID, Label, Shape, Strokes, Tags
from ....methods.topology.ordered_field import OrderedField
from ....methods.topology.tree import MergeTree, Simplified


@dataclass(frozen=True, eq=False)
class TreeLayout:
    tree: MergeTree
    ids: Array
    """The branches on show, rising. Each one's parent is among them."""
    plot: Plot
    x: Array
    """Of each of ``ids``."""
    slot: float
    line_at: float

    @classmethod
    def of(
        cls, tree: MergeTree, ids: Array, size: tuple[float, float], line_at: float, room: float
    ) -> TreeLayout:
        """Each branch gets a slot, with its line at the fraction ``line_at`` of it.

        ``room`` is kept free above and below the tree, in page units.
        """
        width, height = size
        ends = padded(tree.field.low, tree.field.high, room / (height - 2 * room))
        slot = width / (len(ids) + 0.3)
        x = width - (_columns(tree, ids) + 1.15 - line_at) * slot
        return cls(tree, ids, Plot.sized(width, height, (0, width), ends), x, slot, line_at)

    def x_of(self, branches: Array) -> Array:
        return self.x[np.searchsorted(self.ids, branches)]

    def tags(self, branches: Array, hotspots: Array | None = None) -> Tags:
        tree = self.tree
        return {
            HOTSPOT_ID: branches if hotspots is None else hotspots,
            "Peak": tree.field.values(tree.top[branches]),
            "Persistence": tree.persistence[branches],
        }

    def uprights(
        self,
        branches: Array,
        bottom: Array,
        color: Color,
        width: float,
        hotspots: Array | None = None,
    ) -> Strokes:
        """Lines from the maxima down to ``bottom``, in pieces that know their level."""
        y, x = self.plot.y, self.x_of(branches)
        top = self.tree.top[branches]
        counts = np.maximum((y(top) - y(bottom)) // 6, 1).astype(np.int64)
        owner = np.repeat(np.arange(len(branches)), counts)
        piece = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
        levels = (
            top[owner, None] + (piece[:, None] + [0, 1]) * ((bottom - top) / counts)[owner, None]
        )
        lines = np.stack([np.repeat(x[owner, None], 2, axis=1), y(levels)], axis=-1)
        tags = {name: np.asarray(tag)[owner] for name, tag in self.tags(branches, hotspots).items()}
        tags["Level"] = self.tree.field.values(levels.mean(axis=1))
        return Strokes(
            lines, color if np.ndim(color) < 2 else np.asarray(color)[owner], width, tags
        )

    def connectors(self, branches: Array, color: Color, width: float) -> Strokes:
        branches = branches[~self.tree.is_root[branches]]
        y = self.plot.y(self.tree.base[branches])
        ends = [[self.x_of(branches), y], [self.x_of(self.tree.parent[branches]), y]]
        return Strokes(np.transpose(ends, (2, 0, 1)), color, width, self.tags(branches))

    def numbers(self, branches: Array, lift: float) -> list[Shape]:
        """Ids over the maxima, where they fit between the neighbouring lines."""
        labels: list[Shape] = []
        x, y = self.x_of(branches), self.plot.y(self.tree.top[branches]) + lift
        tops, bases = (self.plot.y(end[self.ids]) for end in (self.tree.top, self.tree.base))
        taken: list[tuple[float, float, float]] = []
        for id_, across, up in zip(branches.tolist(), x.tolist(), y.tolist()):
            half = text.width(str(id_), 11) / 2 + 1
            beside = (np.abs(self.x - across) < half + 1) & (self.ids != id_)
            crowded = any(abs(across - a) < half + h and abs(up - u) < 12 for a, u, h in taken)
            if not crowded and not (beside & (tops > up - 8) & (bases < up + 6)).any():
                taken.append((across, up, half))
                labels.append(Label(across, up, str(id_), 11, SOFT_INK, 0.5))
        return labels

    def level_marks(self, branches: Array, level: float | None, color: Color) -> list[Shape]:
        """A bar across the slots of the branches that pass through a level."""
        if level is None:
            return []
        spans = (self.tree.base[branches] <= level) & (level <= self.tree.top[branches])
        branches = branches[spans]
        left = self.x_of(branches) - max(self.line_at * self.slot, 4)
        y = np.full(len(left), self.plot.y(level))
        bars = np.transpose([[left, y], [left + max(self.slot, 8), y]], (2, 0, 1))
        return [Strokes(bars, color, 2.0)]

    def frame(self) -> tuple[Strokes, list[Shape]]:
        """The grid, and the axis."""
        ticks = value_ticks(self.plot.y, self.tree.field, 40)
        title = self.tree.field.readout.title(self.tree.field.name)
        return self.plot.grid([], ticks), self.plot.axes([], ticks, "", title)


def _columns(tree: MergeTree, ids: Array) -> Array:
    """Counted from the right. A child that joins higher stands nearer, so the others pass under."""
    children: dict[int, list[int]] = {-1: []}
    for branch in ids[np.lexsort((ids, -tree.base[ids]))].tolist():
        parent = -1 if tree.is_root[branch] else int(tree.parent[branch])
        children.setdefault(parent, []).append(branch)
    order, waiting = [], sorted(children[-1], reverse=True)
    while waiting:
        order.append(waiting.pop())
        waiting += children.get(order[-1], [])[::-1]
    return np.argsort(order)


def with_ancestors(tree: MergeTree, ids: Array) -> Array:
    while not np.isin(tree.parent[ids], ids).all():
        ids = np.union1d(ids, tree.parent[ids])
    return np.unique(ids)


def value_ticks(scale: Scale, field: OrderedField, pixels: float) -> Ticks:
    """Ticks along an axis of heights, labelled with the field's values."""
    low, high = sorted(field.values(end) for end in (scale.low, scale.high))
    ticks = number_ticks(Scale(low, high, scale.start, scale.end), pixels, 1 / field.readout.factor)
    return [(field.values(value), label) for value, label in ticks]


def setting_unit(field: OrderedField, relative: bool) -> float:
    """What 1 is in a threshold, a level or a height."""
    return (field.span or 1.0) if relative else 1.0


def format_amount(amount: float, field: OrderedField, relative: bool) -> str:
    share = f"{amount / (field.span or 1) * 100:.3g}%"
    return share if relative else field.frame.format_value(amount, field.name)


def subtitle(simple: Simplified, relative: bool) -> str:
    field = simple.tree.field
    parts = [field.name + ", minima" * (field.sign < 0), field.method]
    parts.append(f"persistence ≥ {format_amount(simple.threshold, field, relative)}")
    if simple.minimum_area:
        size = field.frame.format_size(simple.minimum_area, field.domain.dimension)
        parts.append(f"{'volume' if field.domain.dimension == 3 else 'size'} ≥ {size}")
    return "; ".join(filter(None, parts))
