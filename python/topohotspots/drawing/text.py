"""Letter shapes and widths, from the font that comes with Matplotlib."""

from __future__ import annotations

import os
import threading
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..core.support import Array, require

MIDLINE = 0.36
"""Height of the middle of a digit above the baseline, in font sizes."""
_OUTLINE_SIZE = 24.0  # Large enough for smooth curves, small enough to keep them few.
_one_glyph = threading.Lock()  # A font holds only the glyph that was loaded last.


@cache
def font_file(bold: bool) -> Path:
    folder = Path(require("matplotlib").get_data_path()) / "fonts" / "ttf"
    return folder / f"DejaVuSans{'-Bold' * bold}.ttf"


@cache
def _font(bold: bool) -> Any:
    font = require("matplotlib.ft2font").FT2Font(str(font_file(bold)))
    font.set_size(_OUTLINE_SIZE * 4, 72)
    return font


@cache
def glyph(letter: str, bold: bool) -> tuple[list[Array], float]:
    """A letter's rings and its advance, at font size 1."""
    module, font = require("matplotlib.ft2font"), _font(bold)
    flags = module.LoadFlags.NO_HINTING if hasattr(module, "LoadFlags") else module.LOAD_NO_HINTING
    with _one_glyph:
        advance = font.load_glyph(font.get_char_index(ord(letter)), flags).linearHoriAdvance / 65536
        points, codes = font.get_path()
    rings = []
    if len(points):
        path = require("matplotlib.path").Path(points / 4, codes)
        path.should_simplify = False
        rings = [ring / _OUTLINE_SIZE for ring in path.to_polygons()]
    return rings, advance / (_OUTLINE_SIZE * 4)


def printable(text: str) -> str:
    """One line, with a stand-in for each letter that the font lacks."""
    font = _font(False)
    return "".join(
        " " if not letter.isprintable() else letter if font.get_char_index(ord(letter)) else "□"
        for letter in text
    )


def advances(text: str, bold: bool) -> Array:
    return np.array([glyph(letter, bold)[1] for letter in text])


def width(text: str, size: float, bold: bool = False) -> float:
    return float(advances(printable(text), bold).sum()) * size


def shorten(text: str, size: float, room: float, bold: bool = False) -> str:
    if width(text, size, bold) <= room:
        return text
    fits = np.cumsum(advances(printable(text), bold)) * size <= room - size
    return text[: int(fits.sum())].rstrip() + "…"


def shorten_all(texts: Sequence[str], size: float, room: float, bold: bool = False) -> list[str]:
    """Texts that start alike keep the words in which they differ, and else get a number."""
    short, names = [shorten(text, size, room, bold) for text in texts], list[str]()
    for text, name in zip(texts, short):
        alike = [other for other, cut in zip(texts, short) if cut == name]
        if len(alike) > 1:
            same = os.path.commonprefix(alike)  # noqa: RUF071
            same = same[: same.rfind(" ") + 1] or same
            head = shorten(same, size, 0.4 * room, bold)
            name = head + shorten(text[len(same) :], size, room - width(head, size, bold), bold)
        number = f" {len(names) + 1}"
        names.append(shorten(name, size, room - 2 * size, bold) + number if name in names else name)
    return names


def wrap(text: str, size: float, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(shorten(word, size, room))
    return lines
