"""Colour classes: the values at which one colour gives way to the next."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Array
from .errors import TopoHotspotsError

EQUAL_COUNT, EQUAL_INTERVAL, BY_HAND = "Equal Count", "Equal Interval", "By Hand"
# How many values each class holds, from the highest class down: few at the top shows hotspots.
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
