"""An exact percentile of a series that need not fit in memory."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from ...core.grids.domain import Domain
from ...core.grids.series import Series, SharedSteps
from ...core.parallel.communicator import Communicator
from ...core.support import Array

_BITS = 16


def _keys(values: Array, kind: np.dtype) -> Array:
    """Whole numbers in the order of the values."""
    bits = (values[~np.isnan(values)] + 0).astype(kind).view(f"u{kind.itemsize}")
    top = bits.dtype.type(1 << 8 * kind.itemsize - 1)
    return np.where(bits >= top, ~bits, bits | top)


def _value(key: int, kind: np.dtype) -> float:
    top = 1 << 8 * kind.itemsize - 1
    return float(
        np.array(key - top if key >= top else 2 * top - 1 - key, f"u{kind.itemsize}").view(kind)
    )


def percentile_of(series: Series, percent: float) -> float:
    """As ``numpy.nanpercentile`` of all steps."""
    comm = series.comm if isinstance(series, SharedSteps) else series.domain.comm

    def blocks() -> Iterator[Array]:
        for steps, block in series.blocks("Finding the percentile"):
            yield _once(series.domain_at(steps.start), block)

    return _select(blocks, series.values(0).dtype, percent, comm)


def percentiles_of(series: Series, percent: float) -> Array:
    """Each step's own."""
    found = []
    for steps, block in series.blocks("Finding the percentiles"):
        domain = series.domain_at(steps.start)
        for row in _once(domain, block):
            if domain.comm.size > 1:
                found.append(_select(partial(iter, [row]), row.dtype, percent, domain.comm))
            else:
                known = row[~np.isnan(row)].astype(float)
                found.append(np.percentile(known, percent) if len(known) else np.nan)
    own = np.array(found, float)
    return series.comm.joined(own) if isinstance(series, SharedSteps) else own


def _once(domain: Domain, block: Array) -> Array:
    """Without the further copies of the points that pieces share."""
    repeats = getattr(domain, "repeats", ())
    return np.delete(block, repeats, axis=1) if len(repeats) else block


def _select(
    blocks: Callable[[], Iterable[Array]], given: np.dtype, percent: float, comm: Communicator
) -> float:
    """Each pass settles 16 bits of the two values between which the percentile lies."""
    kind = np.dtype(float if comm.any(given != np.float32) else np.float32)
    known, ranks, position = [0, 0], [0, 0], 0.0
    for shift in range(8 * kind.itemsize - _BITS, -1, -_BITS):
        counts = {prefix: np.zeros(2**_BITS) for prefix in known}
        for block in blocks():
            keys = (_keys(block, kind) >> np.array(shift, f"u{kind.itemsize}")).astype(np.uint64)
            for prefix, tally in counts.items():
                own = keys[keys >> np.uint64(_BITS) == np.uint64(prefix)].astype(np.uint16)
                tally += np.bincount(own, minlength=len(tally))
        below = {prefix: np.r_[0, np.cumsum(comm.sum(tally))] for prefix, tally in counts.items()}
        if shift == 8 * kind.itemsize - _BITS:
            if not below[0][-1]:
                return math.nan
            position = (below[0][-1] - 1) * percent / 100
            ranks = [math.floor(position), math.ceil(position)]
        for side, prefix in enumerate(known):
            digit = int(np.searchsorted(below[prefix], ranks[side], "right")) - 1
            known[side], ranks[side] = prefix << _BITS | digit, ranks[side] - below[prefix][digit]
    low, high = (_value(key, kind) for key in known)
    return low if low == high else low + (high - low) * (position % 1)
