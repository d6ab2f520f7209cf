"""Legends: rows of keys and names that flow across the page."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from . import text
from .palette import OUTSIDE, Color, rgb
from .shapes import Box, Label, Shape, Strokes, Tags, dashed, line

_SIZE, _ROW, _GAP, _LONGEST = 12.0, 20.0, 14.0, 260.0


@dataclass(frozen=True)
class Entry:
    name: str
    key: Callable[[float, float], Sequence[Shape]] | None = None
    """Draws the key around a centre."""
    width: float = 14.0


def swatch(name: str, color: Color, tags: Tags | None = None) -> Entry:
    def key(x: float, y: float) -> list[Shape]:
        box, is_pale = Box(x - 6, y - 6, x + 6, y + 6), bool(rgb(color).min() > 228)
        return [box.fill(color, tags), *[box.border(OUTSIDE)] * is_pale]

    return Entry(name, key)


def stroke(name: str, color: Color, width: float = 1.5, dashes: bool = False) -> Entry:
    def key(x: float, y: float) -> list[Shape]:
        sample = Strokes(line(x - 11 + width / 2, y, x + 11 - width / 2, y), color, width)
        return [dashed(sample) if dashes else sample]

    return Entry(name, key, 22)


def legend(
    groups: Sequence[Sequence[Entry]], left: float, right: float, top: float
) -> tuple[list[Shape], float]:
    """Shapes, and the y below them. Each group starts a new row."""
    shapes: list[Shape] = []
    for group in filter(None, groups):
        x, top = left, top - _ROW
        for entry in group:
            name = text.shorten(entry.name, _SIZE, _LONGEST)
            indent = entry.width + 5 if entry.key else 0
            length = indent + text.width(name, _SIZE)
            if x + length > right and x > left:
                x, top = left, top - _ROW
            if entry.key:
                shapes += entry.key(x + entry.width / 2, top + _ROW / 2)
            shapes.append(Label(x + indent, top + _ROW / 2, name, _SIZE))
            x += length + _GAP
    return shapes, top
