"""Moving box-shaped parts of one large array between ranks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..support import Array
from .communicator import Communicator


def box_slices(low: Array, high: Array) -> tuple[slice, ...]:
    return tuple(map(slice, low.tolist(), high.tolist()))


def rows_within(places: Array, low: Array, high: Array) -> Iterator[Array]:
    """For each box, the rows of the places that lie in it or on its border."""
    axis = int(np.ptp(places, axis=0).argmax()) if len(places) else 0
    order = np.argsort(places[:, axis], kind="stable")
    places = places[order]
    line = places[:, axis].copy()
    starts, ends = line.searchsorted(low[:, axis]), line.searchsorted(high[:, axis], "right")
    for start, end, first, last in zip(starts, ends, low, high):
        slab = places[start:end]
        yield order[start:end][((slab >= first) & (slab <= last)).all(axis=1)]


def rows_by_holder(places: Array, low: Array, high: Array, holders: Array) -> dict[int, Array]:
    """For each rank that holds a box around any of the places, their rows."""
    found: dict[int, list[Array]] = {}
    for rank, rows in zip(holders.tolist(), rows_within(places, low, high)):
        if len(rows):
            found.setdefault(rank, []).append(rows)
    return {rank: np.unique(np.concatenate(rows)) for rank, rows in found.items()}


def fetch_boxes(
    comm: Communicator,
    blocks: Sequence[tuple[Array, Array]],
    wanted: Sequence[tuple[Array, Sequence[int]]],
    fill: Any,
) -> list[Array]:
    """``blocks`` has corners and arrays, and ``wanted`` corners and shapes. Gaps get ``fill``."""
    parcels: dict[int, list[tuple[int, tuple[slice, ...], Array]]] = {}
    for rank, boxes in enumerate(comm.all(list(wanted))):
        for index, (corner, shape) in enumerate(boxes):
            for start, values in blocks:
                low = np.maximum(corner, start)
                high = np.minimum(corner + shape, start + values.shape)
                if (low < high).all():
                    part = values[box_slices(low - start, high - start)]
                    place = box_slices(low - corner, high - corner)
                    parcels.setdefault(rank, []).append((index, place, part))
    arrays = [np.full(shape, fill) for _, shape in wanted]
    for parcel in comm.swap(parcels).values():
        for index, place, part in parcel:
            arrays[index][place] = part
    return arrays
