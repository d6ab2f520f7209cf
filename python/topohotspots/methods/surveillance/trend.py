"""The straight line through a series of counts."""

from __future__ import annotations

import numpy as np

from ...core.support import Array
from ...core.support.lazy import special


def linear_trends(counts: Array, missing: Array | None = None) -> dict[str, Array]:
    """For each row, against the steps 0, 1, 2 and so on. Under three steps there is none."""
    at = np.arange(counts.shape[1]) if missing is None else np.flatnonzero(~missing)
    counts = counts[:, at]
    rows, steps = counts.shape
    if steps < 3:
        names = ("slope", "intercept", "standard_error", "t", "p")
        return dict.fromkeys(names, np.full(rows, np.nan))
    x = at - at.mean()
    level = counts.mean(axis=1)
    slope = (counts - level[:, None]) @ x / (x @ x)
    residual = counts - level[:, None] - slope[:, None] * x
    error = np.sqrt(np.square(residual).sum(axis=1) / (steps - 2) / (x @ x))
    with np.errstate(divide="ignore", invalid="ignore"):
        t = np.where(slope == 0, 0, slope / error)
    p = 2 * special.stdtr(steps - 2, -np.abs(t))
    intercept = level - slope * at.mean()
    return {"slope": slope, "intercept": intercept, "standard_error": error, "t": t, "p": p}
