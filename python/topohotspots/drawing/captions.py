"""Captions beside points, placed so that none covers another or a symbol."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.geo.polygons import Polygons
from ..core.support import Array
from . import text
from .palette import INK, PAPER, SOFT_INK
from .shapes import Box, Label, Shape, Strokes, circle, line

_SIZE = 12.0
_DISTANCES = (9.0, 20.0, 34.0, 52.0)


def spread_out(points: Array, distance: float, most: int) -> Array:
    """Indices of up to ``most`` points, earlier ones first, no two closer than ``distance``."""
    free = np.ones(len(points), bool)
    kept: list[int] = []
    while len(kept) < most and free.any():
        kept.append(int(np.argmax(free)))
        free &= np.abs(points - points[kept[-1]]).max(axis=1) >= distance
    return np.array(kept, np.int64)


class Placer:
    """Finds room beside points. No box covers a point, a ``blocked`` box or an earlier box.

    Each covers as few of the ``ink`` points as it can.
    """

    def __init__(
        self, points: Array, within: Box, blocked: Sequence[Box] = (), ink: Array | None = None
    ) -> None:
        self.taken = np.vstack([np.hstack([points - 7, points + 7]), *blocked])
        self.leaders: list[Shape] = []
        self._within = within
        self._ink = np.zeros((0, 2)) if ink is None else ink[:: max(len(ink) // 4000, 1)]

    def place(self, point: Array, half: Array, distances: Sequence[float]) -> Box | None:
        ways, reach = np.tile(circle(12), (len(distances), 1)), np.repeat(distances, 12)
        tips = point + ways * reach[:, None]
        centres = tips + ways / np.abs(ways).max(axis=1, keepdims=True) * half
        low, high = centres - half, centres + half
        inside = ((low >= self._within[:2]) & (high <= self._within[2:])).all(axis=1)
        hits = (low[:, None] < self.taken[:, 2:]) & (high[:, None] > self.taken[:, :2])
        free = inside & ~hits.all(axis=2).any(axis=1)
        if not free.any():
            return None
        near = self._ink[(np.abs(self._ink - point) < reach.max() + 2 * half + 3).all(axis=1)]
        covered = (np.abs(centres[:, None] - near) < half + 3).all(axis=2).sum(axis=1)
        best = int(np.argmin(np.where(free, reach + 14 * np.sqrt(covered), np.inf)))
        box = Box(*low[best], *high[best])
        self.taken = np.vstack([self.taken, box])
        if reach[best] > _DISTANCES[0]:
            start = point + ways[best] * 5
            end = centres[best] if half[0] == half[1] else tips[best]
            self.leaders.append(Strokes(line(*start, *end), SOFT_INK, 0.8))
            # Keep later boxes off this leader too.
            along = np.linspace(start, tips[best], int(reach[best] / 8) + 2)
            self.taken = np.vstack([self.taken, np.hstack([along - 1, along + 1])])
        return box


def place_captions(
    points: Array,
    names: Sequence[str],
    within: Box,
    blocked: Sequence[Box] = (),
    ink: Array | None = None,
    most: int = 40,
) -> tuple[list[Shape], int]:
    """Caption points in order of importance, and count those that found no room."""
    placer = Placer(points, within, blocked, ink)
    labels: list[Shape] = []
    for point, name in zip(points[:most], names):
        half = np.array([text.width(name, _SIZE) / 2 + 2, _SIZE / 2 + 1])
        if box := placer.place(point, half, _DISTANCES):
            labels += [box.fill(PAPER), Label(*box.centre, name, _SIZE, INK, 0.5)]
    return placer.leaders + labels, len(points) - len(labels) // 2


def names_within(shapes: Polygons, names: Sequence[str], colors: Array) -> list[Shape]:
    """Names on the regions that have room for them. What all names begin with is left out."""
    heads = {name.rpartition(" ")[0] for name in names}
    common = heads.pop() if len(heads) == 1 and len(names) > 1 else ""
    labels: list[Shape] = []
    taken, centres = np.zeros((0, 4)), shapes.centres
    for index in np.argsort(-shapes.areas)[:80]:
        name, (x, y) = names[index].removeprefix(common).strip(), centres[index]
        half = text.width(name, 11) / 2 + 1
        box = np.array([x - half, y - 6, x + half, y + 6])
        overlaps = ((box[:2] < taken[:, 2:]) & (box[2:] > taken[:, :2])).all(axis=1).any()
        if not shapes.areas[index] > 25 * half or overlaps:
            continue
        if shapes.take(np.array([index])).locate(np.array([x]), np.array([y]))[0] == 0:
            dark = colors[index] @ np.array([0.3, 0.6, 0.1]) < 125
            labels.append(Label(x, y, name, 11, PAPER if dark else INK, 0.5))
            taken = np.vstack([taken, box])
    return labels


def label_boxes(shapes: Sequence[Shape]) -> list[Box]:
    """The room that a picture's level labels take."""
    boxes = []
    for label in (shape for shape in shapes if isinstance(shape, Label) and not shape.upright):
        length, half = text.width(label.text, label.size, label.bold), label.size * 0.6
        left = label.x - length * label.align
        boxes.append(Box(left - 2, label.y - half, left + length + 2, label.y + half))
    return boxes
