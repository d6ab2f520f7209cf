"""Cells that are halved for as long as they hide their events: small where events are dense."""

from __future__ import annotations

import math

import numpy as np

from ...core.support import Array, pd

_MOST_LOST = 0.1
"""Of a cell's events. A half that is too small is given up, so that the other can go on."""
_MOST_LOST_IN_ALL = 0.2
"""Of all events, as the losses of many halvings add up."""


def first_at_each_place(x: Array, y: Array) -> Array:
    return np.unique(pd.factorize(x + 1j * y)[0], return_index=True)[1]


def smallest_cells(
    x: Array, y: Array, weight: Array, cases: Array, least: tuple[int, int], finest: float
) -> tuple[Array, Array]:
    """Each event's cell or -1, and the cells' lowest and highest corners.

    A cell needs the ``least`` events and distinct places, and as many cases unless it has none.
    No side is under ``finest``. The borders are those of a fixed grid, so they tell of no event.
    """
    places = np.column_stack([x, y])
    is_first = np.zeros(len(x))
    is_first[first_at_each_place(x, y)] = 1

    def judge(rows: Array, cell: Array, count: int) -> tuple[Array, Array]:
        total, distinct, ill = (
            np.bincount(cell, of[rows], count) for of in (weight, is_first, cases)
        )
        return total, (total >= least[0]) & (distinct >= least[1]) & (
            (ill == 0) | (ill >= least[0])
        )

    half = finest * 2.0 ** math.ceil(math.log2(max(np.ptp(places, axis=0).max() / finest, 1)))
    low, size = np.floor(places.min(axis=0) / half)[None] * half, np.full(2, 2 * half)
    rows, cell = np.arange(len(x)), np.zeros(len(x), np.int64)
    of_event, boxes = np.full(len(x), -1), np.zeros((0, 2, 2))
    if judge(rows, cell, 1)[0][0] < least[0] or is_first.sum() < least[1]:
        return of_event, boxes
    spare = _MOST_LOST_IN_ALL * weight.sum()
    while len(rows):
        axis = int(size[1] > size[0])
        step = size / 2 * (np.arange(2) == axis)
        part = 2 * cell + (places[rows, axis] >= low[cell, axis] + step[axis])
        total, hides = (of.reshape(-1, 2) for of in judge(rows, part, 2 * len(low)))
        lost = (total * ~hides).sum(axis=1)
        splits = (lost <= _MOST_LOST * total.sum(axis=1)) & (step[axis] >= finest)
        cheapest = np.argsort(lost / total.sum(axis=1), kind="stable")
        splits[cheapest] &= np.cumsum((lost * splits)[cheapest]) <= spare
        spare = max(spare - lost[splits].sum(), 0)
        done = ~splits[cell]
        of_event[rows[done]] = len(boxes) + (np.cumsum(~splits) - 1)[cell[done]]
        boxes = np.concatenate([boxes, np.stack([low, low + size], axis=1)[~splits]])
        goes_on = (hides & splits[:, None]).ravel()
        rows, cell = rows[goes_on[part]], (np.cumsum(goes_on) - 1)[part[goes_on[part]]]
        low, size = np.stack([low, low + step], axis=1).reshape(-1, 2)[goes_on], size - step
    return of_event, boxes
