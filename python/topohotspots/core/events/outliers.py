"""The few events that lie far from the rest, in place or in time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..parallel.communicator import Communicator
from ..support import Array, warn
from ..time.dates import YEAR
from .events import Events

_LEAST_EVENTS, _SAMPLE = 8, 50_000
PLACEHOLDER_DAYS = 15 * YEAR


def far_off(
    columns: Sequence[Array],
    whole: float,
    comm: Communicator,
    fence: float,
    few: float = 0.02,
    least: float = 0,
) -> Array | None:
    """Events beyond the range of most by ``fence`` times that range, if they double it.

    ``whole`` is the widest column's range. That of most leaves out the share ``few`` at each end,
    and the fence is at least ``least`` away.
    """
    if (count := comm.total(len(columns[0]))) < _LEAST_EVENTS:
        return None
    samples = [comm.sample(column, _SAMPLE) for column in columns]
    trim = max(int(few * len(samples[0])), 1)
    ends = [np.sort(some)[[trim, -1 - trim]] for some in samples]
    # Few events say little about their range.
    reach = max(map(np.ptp, ends)) * max(fence, 100 / count)
    reach = reach and max(reach, least)

    def beyond(arrays: Sequence[Array]) -> Array:
        pairs = zip(arrays, ends)
        return np.logical_or.reduce(
            [(a < low - reach) | (a > high + reach) for a, (low, high) in pairs]
        )

    near = ~beyond(samples)
    # The thin tail of a real distribution is not reported.
    if not reach or whole <= 2 * max(np.ptp(some[near]) for some in samples):
        return None
    far = beyond(columns)
    return far if whole > 2 * max(comm.extent(column[~far]).width for column in columns) else None


def far_in_time(time: Array, whole: float, dated: bool, comm: Communicator) -> Array | None:
    """A placeholder such as 1900-01-01 may stand in many rows, but it lies decades away."""
    far = far_off([time], whole, comm, 2)
    if dated and whole > PLACEHOLDER_DAYS:
        many = far_off([time], whole, comm, 8, 0.24, PLACEHOLDER_DAYS)
        far = far if many is None else many if far is None else far | many
    return far


def in_period(events: Events) -> Array:
    """Which events a series counts. The others are reported."""
    assert events.time is not None
    whole = events.comm.extent(events.time).width
    far = far_in_time(events.time, whole, events.frame.dated, events.comm)
    if far is None:
        return np.ones(len(events), bool)
    warn(
        f"{far.sum():,} of {len(far):,} events lie far in time from the rest, such as "
        f"{events.frame.format_time(events.time[far][0])}, and are not counted. Correct their "
        "dates, or choose the period to read with since and until."
    )
    return ~far
