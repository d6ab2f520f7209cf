"""What lies inside rings, found along straight lines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.support.arrays import Array, ranges
from .shapes import segments


def spans(rings: Sequence[Array]) -> tuple[Array, Array, Array]:
    """Where the lines y = row + 0.5 run inside the rings: row, first x, last x."""
    edges = segments(rings)
    first, last = np.sort(np.ceil(edges[:, :, 1] - 0.5).astype(np.int64), axis=1).T
    row = ranges(first, last - first)
    (x0, y0), (x1, y1) = np.repeat(edges, last - first, axis=0).transpose(1, 2, 0)
    x = x0 + (row + 0.5 - y0) / (y1 - y0) * (x1 - x0)
    order = np.lexsort((x, row))
    return row[order[0::2]], x[order[0::2]], x[order[1::2]]


def hatching(rings: Sequence[Array], gap: float = 6.0) -> Array:
    """Diagonal segments that fill the rings."""
    turn = np.array([[1, -1], [1, 1]]) / 2**0.5
    row, start, end = spans([ring @ turn / gap for ring in rings])
    return np.array([[start, row + 0.5], [end, row + 0.5]]).transpose(2, 0, 1) * gap @ turn.T


def covered(rings: Sequence[Array], shape: tuple[int, ...]) -> Array:
    """Flat indices of the pixels whose centres lie inside rings that are given in pixels."""
    row, start, end = spans(rings)
    first, last = (np.clip(np.ceil(x - 0.5), 0, shape[1]).astype(np.int64) for x in (start, end))
    seen = (row >= 0) & (row < shape[0])
    return ranges((row * shape[1] + first)[seen], (last - first)[seen])
