"""What the mouse can do to a picture, for ParaView and for the report alike."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.support import Array

LINE, AREA, RANGE = "line", "area", "range"
"""A line is dragged, an area is drawn by hand, and a range is a box."""
_NEAR = 6.0


@dataclass(frozen=True)
class Gesture:
    kind: str
    setting: str
    """The name of the one that it changes, or of the attribute that it brushes."""
    box: list[float]
    """Left, bottom, right and top of the part of the page that it works in."""
    lattice: list[list[list[float]]]
    """What evenly spaced points of the box stand for: rows from the bottom × columns × values."""
    line: list[float] = field(default_factory=list)
    """The x and y of both ends of what can be grabbed."""
    ids: list[int] = field(default_factory=list)
    """A line's hotspot, or the places along a range."""
    times: list[str] = field(default_factory=list)
    """The steps along a range."""

    @classmethod
    def over(
        cls,
        kind: str,
        setting: str,
        box: Sequence[float],
        meaning: Callable[[Array, Array], Array | Sequence[Array]],
        line: Array | Sequence[float] = (),
        ids: Array | Sequence[int] = (),
        points: int = 2,
    ) -> Gesture:
        """``meaning`` takes x and y on the page. Unless it is linear, it needs more ``points``."""
        x, y = np.meshgrid(*np.linspace(box[:2], box[2:], points).T)
        values = np.reshape(meaning(x, y), (-1, points, points)).transpose(1, 2, 0)
        ends, numbers = np.ravel(line).astype(float).tolist(), list(map(int, ids))
        return cls(kind, setting, list(map(float, box)), values.tolist(), ends, numbers)

    def values_at(self, points: Array) -> Array:
        """Beyond the box, those at its edge."""
        lattice, (low, high) = np.array(self.lattice), np.reshape(self.box, (2, 2))
        along = np.clip((points - low) / (high - low), 0, 1) * (len(lattice) - 1)
        column, row = np.minimum(along.astype(np.int64), len(lattice) - 2).T
        right, up = (along - np.column_stack([column, row])).T[..., None]
        lower, upper = (
            lattice[at, column] * (1 - right) + lattice[at, column + 1] * right
            for at in (row, row + 1)
        )
        return lower * (1 - up) + upper * up

    def distance(self, point: Array) -> float:
        if self.kind != LINE:
            return 0.0 if ((self.box[:2] <= point) & (point <= self.box[2:])).all() else np.inf
        start, end = np.reshape(self.line, (2, 2))
        share = np.clip((point - start) @ (run := end - start) / (run @ run or 1), 0, 1)
        return float(np.hypot(*(start + share * run - point)))


def gesture_at(gestures: Sequence[Gesture], point: Array, drawing: bool) -> Gesture | None:
    """The nearest line that is in reach; or if the user is ``drawing``, what they draw on."""
    fitting = (one for one in gestures if (one.kind != LINE) == drawing)
    nearest = min(fitting, key=lambda one: one.distance(point), default=None)
    return nearest if nearest and nearest.distance(point) <= _NEAR else None
