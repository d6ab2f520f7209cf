"""Colours for ordered values, and their legends. All ramps stay ordered in grey."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..core.geo.frame import format_number
from ..core.support import Array, TopoHotspotsError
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


EQUAL_COUNT, EQUAL_INTERVAL, BY_HAND = "Equal Count", "Equal Interval", "By Hand"
_SHARES: dict[str, Callable[[Array], Array]] = {
    EQUAL_COUNT: np.ones_like,
    "Ramp": lambda rank: rank,
    "Exponential": np.exp,
    "Logarithmic": np.log1p,
}
METHODS = (*_SHARES, EQUAL_INTERVAL, BY_HAND)


def class_breaks(
    values: Array, method: str, count: int, by_hand: Sequence[float] | None = None
) -> Array:
    """A value belongs to the class above a break that it equals. No class is left empty by ties."""
    if method == BY_HAND:
        breaks = np.array(by_hand or (), float)
        if not len(breaks) or (np.diff(breaks) <= 0).any():
            raise TopoHotspotsError("Classes by hand need their breaks. Give some, rising.")
        return breaks
    values = values[np.isfinite(values)].astype(float)
    if not len(values):
        return np.zeros(0)
    if method == EQUAL_INTERVAL:
        breaks = np.linspace(values.min(), values.max(), count + 1)[1:-1]
    else:
        shares = _SHARES[method](np.arange(count, 0, -1.0))
        breaks = np.quantile(values, np.cumsum(shares)[:-1] / shares.sum(), method="higher")
    return np.unique(breaks[breaks > values.min()])


def class_of(values: Array, breaks: Array) -> Array:
    """-1 for NaN."""
    return np.where(np.isnan(values), -1, np.searchsorted(breaks, values, "right"))
