"""Shaded surfaces as pixels, by a depth buffer in NumPy, so that no display or OpenGL is needed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.support.arrays import Array, ranges, value_range

_AT_ONCE = 2**20
"""Pixels of a batch, which bounds the memory."""
_DEPTHS = 2**22
_KEY, _FILL = np.array([-0.42, 0.5, 0.76]), np.array([0.7, -0.3, 0.65])
"""Where the light comes from: right, up, and towards the eye."""


class Fragments(NamedTuple):
    """What is nearest at each pixel, bottom row first."""

    triangle: Array
    """-1 where there is none."""
    depth: Array
    """Larger is nearer, and -inf is nothing."""


def nearest_triangles(corners: Array, shape: tuple[int, int], layer: Array) -> Fragments:
    """``corners`` are triangles × 3 × (column, row, depth). A higher ``layer`` shows through."""
    keys = np.full(shape[0] * shape[1], -1, np.int64)
    size = np.ptp(corners[..., :2], axis=1)
    solid = np.flatnonzero(np.abs(_twice_the_area(corners)) > 1e-9)
    low, high = value_range(corners[..., 2].ravel()) if len(corners) else (0, 0)
    unit = ((high - low) or 1.0) / (_DEPTHS - 1)
    batch = np.cumsum((size[solid] + 1).prod(axis=1)) // _AT_ONCE
    for rows in np.split(solid, np.flatnonzero(np.diff(batch)) + 1):
        own, row, column = _covered(corners[rows], shape)
        depth = _plane(corners[rows], corners[rows, :, 2:], own, column, row)[:, 0]
        rank = ((depth - low) / unit).clip(0, _DEPTHS - 1).astype(np.int64)
        rank += layer[rows[own]].astype(np.int64) * _DEPTHS
        np.maximum.at(keys, row * shape[1] + column, rank << 32 | rows[own])
    triangle = np.where(keys < 0, -1, keys & 0xFFFFFFFF)
    depth = np.where(keys < 0, -np.inf, low + (keys >> 32) % _DEPTHS * unit)
    return Fragments(triangle.reshape(shape), depth.reshape(shape))


def _twice_the_area(corners: Array) -> Array:
    one, other = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _covered(corners: Array, shape: tuple[int, int]) -> tuple[Array, Array, Array]:
    """The triangle, the row and the column of each pixel that lies in one."""
    y = corners[..., 1]
    first = np.ceil(y.min(axis=1)).clip(0).astype(np.int64)
    count = (np.floor(y.max(axis=1)).clip(None, shape[0] - 1).astype(np.int64) - first + 1).clip(0)
    own, row = np.repeat(np.arange(len(y)), count), ranges(first, count)
    left, right = np.full(len(row), np.inf), np.full(len(row), -np.inf)
    for side in range(3):
        (x0, y0), (x1, y1) = corners[own, side, :2].T, corners[own, side - 1, :2].T
        crosses = ((y0 - row) * (y1 - row) <= 0) & (y0 != y1)
        x = x0 + (row - y0) / np.where(crosses, y1 - y0, 1) * (x1 - x0)
        left, right = np.where(crosses, (np.fmin(left, x), np.fmax(right, x)), (left, right))
    first = np.ceil(left - 1e-6).clip(0, shape[1]).astype(np.int64)
    count = (np.floor(right + 1e-6).clip(-1, shape[1] - 1).astype(np.int64) - first + 1).clip(0)
    return np.repeat(own, count), np.repeat(row, count), ranges(first, count)


def _plane(corners: Array, values: Array, own: Array, column: Array, row: Array) -> Array:
    """Values at the corners (triangles × 3 × n), at pixels of the triangles ``own``."""
    (ax, ay), (bx, by) = ((corners[:, at, :2] - corners[:, 0, :2]).T[..., None] for at in (1, 2))
    one, other = values[:, 1] - values[:, 0], values[:, 2] - values[:, 0]
    area = _twice_the_area(corners)[:, None]
    across, up = (one * by - other * ay) / area, (other * ax - one * bx) / area
    x, y = column - corners[own, 0, 0], row - corners[own, 0, 1]
    return values[own, 0] + across[own] * x[:, None] + up[own] * y[:, None]


def shaded(seen: Fragments, corners: Array, normals: Array, colors: Array, ids: Array) -> Array:
    """RGB fractions for each pixel that has a triangle. ``normals`` are those at the corners."""
    row, column = np.nonzero(seen.triangle >= 0)
    used, own = np.unique(seen.triangle[row, column], return_inverse=True)
    normal = _plane(corners[used], normals[used], own, column, row)
    normal /= np.linalg.norm(normal, axis=1, keepdims=True).clip(1e-12)
    normal *= np.where(normal[:, 2:] < -0.3, -1, 1)  # The inside of a mesh's cracks.
    light = 0.42 + 0.56 * (normal @ _KEY).clip(0) + 0.18 * (normal @ _FILL).clip(0)
    halfway = (_KEY + [0, 0, 1]) / np.linalg.norm(_KEY + [0, 0, 1])
    gloss = 0.22 * (normal @ halfway).clip(0) ** 36
    if len(row):
        reach, low = max(seen.depth.shape) / 90, (row.min(), column.min())
        window = np.s_[low[0] : row.max() + 1, low[1] : column.max() + 1]
        owners = np.r_[ids, -1][seen.triangle[window]]
        light *= _shadows(seen.depth[window], owners, reach)[row - low[0], column - low[1]]
    return (colors[used][own] / 255 * light[:, None] + gloss[:, None]).clip(0, 1)


def _shadows(depth: Array, ids: Array, reach: float) -> Array:
    """Darker just behind a nearer surface, and along rims, which is what makes depth legible."""
    pad = round(reach) + 1
    depth = np.pad(depth.astype(np.float32), pad, constant_values=-np.inf)
    ids = np.pad(ids, pad, constant_values=-1)
    filled = np.where(np.isinf(depth), np.float32(1e30), depth)
    hidden, rim = np.zeros(depth.shape, np.float32), np.zeros(depth.shape, bool)
    for axis, way in ((0, 1), (0, -1), (1, 1), (1, -1)):
        rim |= np.roll(ids, way, axis) != ids
        for share in (0.2, 0.5, 1):
            nearer = np.roll(depth, way * round(share * reach), axis) - filled
            hidden += (nearer / reach - 2 * share).clip(0, 2)
    return ((1 - 0.035 * hidden).clip(0.6) * np.where(rim, 0.62, 1))[pad:-pad, pad:-pad]
