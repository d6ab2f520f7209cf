"""Captions beside points, placed so that none covers another or a symbol."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Array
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
    return np.array(kept, int)


def place_captions(
    points: Array,
    names: Sequence[str],
    within: Box,
    blocked: Sequence[Box] = (),
    ink: Array | None = None,
    most: int = 40,
) -> tuple[list[Shape], int]:
    """Caption points in order of importance, and count those that found no room.

    No caption covers a point, a ``blocked`` box or another caption. Each covers as few of the
    ``ink`` points as it can.
    """
    taken = np.vstack([np.hstack([points - 7, points + 7]), *blocked])
    drawn = np.zeros((0, 2)) if ink is None else ink[:: max(len(ink) // 4000, 1)]
    ways = np.tile(circle(12), (len(_DISTANCES), 1))
    reach = np.repeat(_DISTANCES, 12)
    leaders: list[Shape] = []
    labels: list[Shape] = []
    for point, name in zip(points[:most], names):
        half = np.array([text.width(name, _SIZE) / 2 + 2, _SIZE / 2 + 1])
        tips = point + ways * reach[:, None]
        centres = tips + ways / np.abs(ways).max(axis=1, keepdims=True) * half
        low, high = centres - half, centres + half
        inside = ((low >= within[:2]) & (high <= within[2:])).all(axis=1)
        hits = ((low[:, None] < taken[:, 2:]) & (high[:, None] > taken[:, :2])).all(axis=2)
        free = inside & ~hits.any(axis=1)
        if not free.any():
            continue
        covered = (np.abs(centres[:, None] - drawn) < half + 3).all(axis=2).sum(axis=1)
        best = int(np.argmin(np.where(free, reach + 14 * np.sqrt(covered), np.inf)))
        box = Box(*low[best], *high[best])
        taken = np.vstack([taken, box])
        if reach[best] > _DISTANCES[0]:
            start = point + ways[best] * 7
            leaders.append(Strokes(line(*start, *tips[best]), SOFT_INK, 0.8))
            # Keep later captions off this leader too.
            along = np.linspace(start, tips[best], 6)
            taken = np.vstack([taken, np.hstack([along - 1, along + 1])])
        labels += [
            box.fill(PAPER),
            Label(centres[best, 0], centres[best, 1], name, _SIZE, INK, 0.5),
        ]
    return leaders + labels, len(points) - len(labels) // 2
