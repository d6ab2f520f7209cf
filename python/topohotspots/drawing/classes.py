"""Colours for ordered values, and their legends. All ramps stay ordered in grey."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core.arrays import Array
from ..core.frame import format_number
from .legend import Entry, swatch
from .palette import PAPER, rgb

WARM = "#fff1b8", "#fdc66b", "#f58b3c", "#dc4a2f", "#a31c3c", "#5c0f3c"
LIGHT_WARM = ("#fffbe0", *WARM[:4])
"""Dark lines stay legible on it."""
COOL = "#e3f1f0", "#a9d8cf", "#5bb3bd", "#2c80b4", "#274b96", "#1c2160"
COOL_TO_WARM = "#1f5fa8", "#79b2d8", "#e4e2dc", "#f09a72", "#b3202f"
Ramp = tuple[str, ...]


def ramp_colors(ramp: Ramp, shares: Array) -> Array:
    stops = np.array([rgb(color) for color in ramp]).T
    along = np.linspace(0, 1, len(ramp))
    channels = [np.interp(shares, along, part) for part in stops]
    return np.rint(np.stack(channels, -1)).astype(np.uint8)


def class_colors(ramp: Ramp, count: int, none: str = PAPER) -> Array:
    """A colour for each class, and a last one for class -1."""
    shares = np.linspace(0, 1, count) if count > 1 else np.full(1, 0.5)
    return np.vstack([ramp_colors(ramp, shares), rgb(none)])


def class_entries(
    title: str,
    ramp: Ramp,
    breaks: Array,
    label: Callable[[float], str] = format_number,
    most: float | None = None,
) -> list[Entry]:
    """With ``most``, the top class tells how high the values go."""
    texts = list(map(label, breaks))
    if len(set(texts)) < len(texts) and label is format_number:
        texts = [f"{value:.6g}" for value in breaks]
    names = [f"under {texts[0]}", *(f"from {text}" for text in texts)] if texts else ["all alike"]
    if texts and most is not None and most > breaks[-1]:
        names[-1] = f"{texts[-1]} to {label(most)}"
    return [Entry(title), *map(swatch, names, class_colors(ramp, len(names)))]
