"""Pie and donut glyphs, and the choice of what they show apart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.support.arrays import Array, ranges
from ....drawing.legend import Entry, swatch
from ....drawing.palette import CATEGORY_CYCLE, OTHER, PAPER, Color, rgb
from ....drawing.shapes import Ribbons, Shape, Tags, circle

_SIDES, _PALETTE = 40, np.vstack([CATEGORY_CYCLE, rgb(OTHER)])


class Categories:
    """Names with one colour each and one stacking order: that of ``ranking``, then "other"."""

    def __init__(self, names: Sequence[str], ranking: Array, palette: Array = _PALETTE) -> None:
        """The palette's last colour is that of the small ones."""
        self.names = names
        self.order = np.r_[ranking[: len(palette) - 1], -1].astype(np.int64)
        self.colors = np.tile(palette[-1], (len(ranking) + 1, 1))
        self.colors[self.order[:-1]] = palette[: len(self.order) - 1]

    def stack(self, amounts: Array, most: int, by: Array | None = None) -> Array:
        """Rows of amounts in stacking order. All but the ``most`` largest of ``by`` are "other"."""
        by = amounts if by is None else by
        place = np.argsort(np.argsort(-by, axis=-1, kind="stable"), axis=-1)
        apart = np.where(place < most, amounts, 0)[..., self.order[:-1]]
        folded = (place >= most) | ~np.isin(np.arange(amounts.shape[-1]), self.order)
        return np.concatenate([apart, (amounts * folded).sum(axis=-1, keepdims=True)], axis=-1)

    def entries(self, used: Array) -> list[Entry]:
        """For the categories among ``used``; -1 is "other"."""
        named = [int(index) for index in self.order[:-1] if index in used]
        entries = [swatch(self.names[index], self.colors[index]) for index in named]
        return entries + [swatch("all others", self.colors[-1])] * (
            len(named) < len(np.unique(used))
        )


def pie(
    centre: Sequence[float],
    radius: float,
    hole: float,
    stack: Array,
    key: Categories,
    tags: Tags,
    edge: Color = PAPER,
) -> list[Shape]:
    """Clockwise from the top. ``hole`` is a donut's inner radius."""
    total = stack.sum()
    if not total > 0:
        return []
    used = np.flatnonzero(stack > 0)
    shares = stack[used] / total
    counts = np.ceil(shares * _SIDES).astype(np.int64) + 1
    wedge = np.repeat(np.arange(len(used)), counts)
    along = ranges(np.zeros_like(counts), counts) / (counts - 1)[wedge]
    turn = (np.cumsum(shares)[wedge] - shares[wedge] * (1 - along)) * 2 * np.pi
    way, field = np.column_stack([np.sin(turn), np.cos(turn)]), key.order[used][wedge]
    about = {"FieldId": field, "Value": stack[used][wedge], "Share": shares[wedge]}
    rim = np.vstack([circle(_SIDES), [1, 0]])
    closed = np.arange(len(rim)) < _SIDES
    inner, outer = way * hole + centre, way * radius + centre
    return [
        Ribbons(rim * max(hole - 1, 0) + centre, rim * (radius + 1) + centre, closed, edge, tags),
        Ribbons(inner, outer, along < 1, key.colors[field], {**tags, **about}),
    ]
