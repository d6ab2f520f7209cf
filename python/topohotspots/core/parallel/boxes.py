"""Moving box-shaped parts of one large array between ranks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..support import Array
from .communicator import Communicator


def box_slices(low: Array, high: Array) -> tuple[slice, ...]:
    return tuple(map(slice, low.tolist(), high.tolist()))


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
