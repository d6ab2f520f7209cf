"""Point symbols with a dark rim."""

from __future__ import annotations

import numpy as np

from ..core.support import Array
from .legend import Entry
from .palette import INK, PAPER, Color
from .shapes import Patches, Shape, Tags, circle

_SQUARE = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
_TURN = np.array([[1, 1], [-1, 1]]) / 2**0.5
_RIM = 1.2


def _outlines(form: str, radius: float, rim: float) -> list[Array]:
    if form == "disc":
        return [circle() * (radius + rim)]
    if form == "square":
        return [_SQUARE * (radius * 0.88 + rim)]
    if form == "diamond":
        return [_SQUARE @ _TURN * (radius * 0.88 + rim)]
    bar = np.array([radius * 1.25, radius * 0.34]) + rim
    return [_SQUARE * bar @ _TURN, _SQUARE * bar[::-1] @ _TURN]


def symbols(
    form: str, centres: Array, color: Color, radius: float = 5.0, tags: Tags | None = None
) -> list[Shape]:
    """A disc, square, diamond or cross at each centre."""
    return [
        Patches(centres[:, None] + outline, paint, tags or {})
        for paint, rim in ((INK, _RIM), (color, 0.0))
        for outline in _outlines(form, radius, rim)
    ]


def symbol_entry(name: str, form: str, color: Color = PAPER, radius: float = 4.5) -> Entry:
    return Entry(name, lambda x, y: symbols(form, np.array([[x, y]]), color, radius))
