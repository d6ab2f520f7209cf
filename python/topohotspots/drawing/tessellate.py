"""Shapes to convex polygons, which is all that a graphics card draws."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..core.support.arrays import Array, ranges
from . import text
from .shapes import Area, Label, Patches, Raster, Ribbons, Shape, Strokes, part, segments

_ROUND_FROM = 2.5  # Thinner strokes look the same with square ends.


def tessellate(shape: Shape) -> Patches:
    if isinstance(shape, Area):
        return Patches(trapezoids(shape.rings), shape.color, shape.tags)
    if isinstance(shape, Strokes):
        return Patches(_capsules(shape), shape.color, shape.tags)
    if isinstance(shape, Label):
        return Patches(_lettering(shape), shape.color)
    if isinstance(shape, Ribbons):
        at = np.flatnonzero(shape.joined)
        rails = [shape.left[at], shape.left[at + 1], shape.right[at + 1], shape.right[at]]
        tags = {name: part(value, at) for name, value in shape.tags.items()}
        return Patches(np.stack(rails, axis=1), part(shape.color, at, 2), tags)
    return _runs(shape) if isinstance(shape, Raster) else shape


def _runs(raster: Raster) -> Patches:
    """One rectangle for each run of like pixels in a row."""
    rows, columns = raster.color.shape[:2]
    begins = np.ones((rows, columns), bool)
    begins[:, 1:] = (raster.color[:, 1:] != raster.color[:, :-1]).any(axis=2)
    for tag in raster.tags.values():
        begins[:, 1:] |= np.diff(tag, axis=1) != 0
    first = np.flatnonzero(begins)
    y, x = np.divmod(first, columns)
    end = x + np.diff(np.r_[first, begins.size])
    corners = np.array([[x, y], [end, y], [end, y + 1], [x, y + 1]]).transpose(2, 0, 1)
    pixel = raster.box.width / columns, raster.box.height / rows
    tags = {name: np.ravel(tag)[first] for name, tag in raster.tags.items()}
    return Patches(corners * pixel + raster.box[:2], raster.color[y, x], tags)


def trapezoids(rings: Sequence[Array]) -> Array:
    """Cut closed rings at every corner's height, and pair up the edges across each slab."""
    edges = segments(rings)
    edges = np.where((edges[:, 0, 1] > edges[:, 1, 1])[:, None, None], edges[:, ::-1], edges)
    heights = np.unique(edges[:, :, 1])
    first, last = np.searchsorted(heights, edges[:, :, 1]).T
    slab = ranges(first, last - first)
    (x0, y0), (x1, y1) = np.repeat(edges, last - first, axis=0).transpose(1, 2, 0)
    y = np.array([heights[slab], heights[slab + 1]])
    x = x0 + (y - y0) / (y1 - y0) * (x1 - x0)
    order = np.lexsort((x.sum(axis=0), slab))
    left, right = order[0::2], order[1::2]
    # Slabs between the same two edges are one trapezoid.
    edge = np.repeat(np.arange(len(edges)), last - first)
    by_pair = np.lexsort((slab[left], edge[right], edge[left]))
    left, right = left[by_pair], right[by_pair]
    goes_on = (np.diff(left) == 1) & (np.diff(edge[left]) == 0) & (np.diff(edge[right]) == 0)
    begins, ends = np.r_[True, ~goes_on][: len(left)], np.r_[~goes_on, True][: len(left)]
    corners = [(0, left[begins]), (0, right[begins]), (1, right[ends]), (1, left[ends])]
    return np.stack([np.column_stack([x[end, at], y[end, at]]) for end, at in corners], axis=1)


def _capsules(strokes: Strokes) -> Array:
    start, end = strokes.segments[:, 0], strokes.segments[:, 1]
    radius = np.broadcast_to(np.divide(strokes.width, 2), len(start))[:, None, None]
    heading = np.arctan2(*(end - start).T[::-1])[:, None]
    if np.max(strokes.width, initial=0) >= _ROUND_FROM:
        angle = heading + np.linspace(-np.pi / 2, np.pi / 2, 7)
    else:
        angle, radius = heading + np.array([-np.pi / 4, np.pi / 4]), radius * 2**0.5
    cap = np.stack([np.cos(angle), np.sin(angle)], axis=-1) * radius
    return np.concatenate([end[:, None] + cap, start[:, None] - cap], axis=1)


@cache
def _letter(letter: str, bold: bool) -> Array:
    return trapezoids(text.glyph(letter, bold)[0])


def _lettering(label: Label) -> Array:
    letters = text.printable(label.text)
    starts = np.r_[0, np.cumsum(text.advances(letters, label.bold))]
    pieces = [_letter(letter, label.bold) + (x, 0) for letter, x in zip(letters, starts)]
    corners = np.concatenate([np.zeros((0, 4, 2)), *pieces])
    corners = (corners - (starts[-1] * label.align, text.MIDLINE)) * label.size
    if label.upright:
        corners = corners[..., ::-1] * (-1, 1)
    return corners + (label.x, label.y)
