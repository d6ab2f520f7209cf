"""Events that have a z: on a map, which leaves it out, or in space."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..support import Array, TopoHotspotsError, warn
from .events import Events

_SAMPLE = 20_000
_RELIEF = 0.2
"""Up to this share of the events' width, z is taken for the height of the ground."""


def flattened(events: Events) -> Events:
    """Without z, and with a warning if they spread in it."""
    if events.z is None:
        return events
    if _spread_in_z(events):
        warn(
            "The points spread in z, but only x and y are used, so clumps that lie above one "
            "another count as one. For a 3D density, set `dimensions` to 3 in the space-time KDE. "
            "If a map is what you want, set z to 0, or the z column to (none)."
        )
    return replace(events, z=None)


def in_space(events: Events) -> Events:
    """Those that have a z, for an analysis in three dimensions."""
    comm, z = events.comm, events.z
    known = None if z is None else np.isfinite(z)
    if known is None or not comm.any(known.any()):
        raise TopoHotspotsError(
            "The points have no z. Choose the z column, or set `dimensions` to 2."
        )
    if lacking := comm.total(len(known) - int(np.count_nonzero(known))):
        warn(f"Skipped {lacking:,} of {comm.total(len(known)):,} points without a usable z.")
        events = replace(events.take(known), skipped=events.skipped + lacking)
    return replace(events, lifted=True)


def _spread_in_z(events: Events) -> bool:
    def some(column: Array) -> Array:
        return events.comm.sample(column, _SAMPLE)

    assert events.z is not None
    known = np.isfinite(z := some(events.z))
    if not z[known].any():
        return False
    x, y, z = some(events.x)[known], some(events.y)[known], z[known]
    width, length, depth = (np.ptp(np.percentile(axis, [1, 99])) for axis in (x, y, z))
    if depth <= _RELIEF * max(width, length):
        return False
    if events.time is None or not np.ptp(time := some(events.time)[known]):
        return True
    # In a space-time cube, z is the time, however it is stretched.
    return bool(abs(np.corrcoef(z, time)[0, 1]) < 1 - 1e-6)
