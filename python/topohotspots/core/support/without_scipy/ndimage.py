"""Filters, patches and sampling on arrays."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from .graphs import connected
from .spatial import cKDTree

_BAND = 64


def label(mask: Array, structure: Array | None = None) -> tuple[Array, int]:
    """Without a structure, cells touch across their sides alone."""
    mask = np.asarray(mask, bool)
    starts = mask.copy()
    starts[..., 1:] &= ~mask[..., :-1]
    runs = np.cumsum(starts, dtype=np.int32).reshape(mask.shape) * mask
    links = [np.zeros((2, 0), np.int32)]
    for offset in itertools.product((-1, 0, 1), repeat=mask.ndim):
        touches = (
            np.abs(offset).sum() == 1 if structure is None else structure[tuple(np.add(offset, 1))]
        )
        if touches and offset[:-1] > (0,) * (mask.ndim - 1):
            here = tuple(slice(max(-o, 0), n - max(o, 0)) for o, n in zip(offset, mask.shape))
            there = tuple(slice(max(o, 0), n - max(-o, 0)) for o, n in zip(offset, mask.shape))
            both = mask[here] & mask[there]
            both[..., 1:] &= ~both[..., :-1]
            links.append(np.array([runs[here][both], runs[there][both]]))
    patches = connected(int(starts.sum()) + 1, *np.hstack(links))
    return patches[runs], int(patches.max())


def find_objects(labels: Array) -> list[tuple[slice, ...] | None]:
    cells = np.nonzero(labels > 0)
    order = np.argsort(labels[cells], kind="stable")
    names, starts = np.unique(labels[cells][order], return_index=True)
    boxes: list[tuple[slice, ...] | None] = [None] * int(names.max(initial=0))
    if len(names):
        places = np.column_stack(cells)[order]
        lows, highs = (f.reduceat(places, starts).tolist() for f in (np.minimum, np.maximum))
        for name, low, high in zip(names.tolist(), lows, highs):
            boxes[name - 1] = tuple(slice(a, b + 1) for a, b in zip(low, high))
    return boxes


def _over_windows(reduce: Any, values: Array, size: int) -> Array:
    for axis in range(values.ndim):
        margin = [(size // 2, (size - 1) // 2) if a == axis else (0, 0) for a in range(values.ndim)]
        padded = np.moveaxis(np.pad(values, margin, "symmetric"), axis, 0)
        shifts = [padded[shift : shift + values.shape[axis]] for shift in range(size)]
        values = np.moveaxis(reduce(shifts, axis=0), 0, axis).astype(values.dtype)
    return values


def maximum_filter(values: Array, size: int) -> Array:
    return _over_windows(np.max, values, size)


def minimum_filter(values: Array, size: int) -> Array:
    return _over_windows(np.min, values, size)


def uniform_filter(values: Array, size: int) -> Array:
    return _over_windows(np.mean, values, size)


def gaussian_filter(
    values: Array,
    sigma: float | Sequence[float],
    *,
    mode: str,
    output: Any = None,
    truncate: float = 4.0,
) -> Array:
    """Beyond the array lie zeros. Each band of rows is one product of matrices."""
    assert mode == "constant"
    values = values.astype(output or values.dtype)
    for axis, width in enumerate(np.broadcast_to(sigma, values.ndim)):
        if not (reach := int(truncate * width + 0.5)):
            continue
        kernel = np.exp(-np.square(np.arange(reach + 1) / width) / 2)
        kernel = np.r_[kernel / (2 * kernel.sum() - 1), 0]
        rows = np.moveaxis(values, axis, 0)
        source = rows.astype(float, order="C")
        for start in range(0, len(rows), _BAND):
            low, stop = max(start - reach, 0), min(start + _BAND, len(rows))
            near = source[low : stop + reach]
            apart = np.abs(np.arange(start, stop)[:, None] - np.arange(low, low + len(near)))
            rows[start:stop] = np.tensordot(kernel[np.minimum(apart, reach + 1)], near, 1)
    return values


def map_coordinates(values: Array, places: Any, order: int, mode: str = "constant") -> Array:
    assert order == 1
    places, kind, inside = np.array(places, float), values.dtype, np.True_
    if mode == "grid-constant":
        values, places = np.pad(values, 1), places + 1
    corners = []
    for along, count in zip(places, values.shape):
        if mode == "constant":
            inside = inside & (along >= 0) & (along <= count - 1)
        along = np.clip(np.nan_to_num(along), 0, count - 1)
        low = along.astype(np.intp)
        corners.append([(low, 1 - (along - low)), (np.minimum(low + 1, count - 1), along - low)])
    total = np.zeros(places.shape[1:])
    for corner in itertools.product(*corners):
        cell, shares = zip(*corner)
        total += values[cell] * np.prod(shares, axis=0)
    return np.where(inside, total, 0).astype(kind)


def distance_transform_edt(empty: Array, return_indices: bool) -> tuple[Array, Array]:
    distance, nearest = np.zeros(empty.shape), np.indices(empty.shape)
    shore = np.argwhere(maximum_filter(empty, 3) & ~empty)
    if len(shore):
        distance[empty], rows = cKDTree(shore).query(np.argwhere(empty))
        nearest[:, empty] = shore[rows].T
    return distance, nearest
