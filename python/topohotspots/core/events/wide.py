"""Events that lie too far apart for one flat map."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geo.projection import Chart, Projection
from ..support import Array, warn
from .events import Events

_NOTABLE, _GLOBAL = 0.02, 0.1
"""Errors of distance. They are reached some 2,500 km and 5,500 km from the map's centre."""


def _distortion(projection: Chart | None, x: Array, y: Array) -> tuple[float, float]:
    if not isinstance(projection, Projection) or not len(x):
        return 0.0, 0.0
    stride = max(len(x) // 100_000, 1)
    # A few misplaced events do not make the data wide.
    return projection.distortion(float(np.percentile(np.hypot(x[::stride], y[::stride]), 99)))


def spans_globe(projection: Chart | None, x: Array, y: Array) -> bool:
    return _distortion(projection, x, y)[1] > _GLOBAL


def warn_if_wide(projection: Chart | None, x: Array, y: Array) -> None:
    distance, error = _distortion(projection, x, y)
    if error > _NOTABLE:
        size = f"{error:.0%}" if error < 1 else f"a factor of {1 + error:.2g}"
        warn(
            f"The events lie up to {distance / 1000:,.0f} km from their centre, which is too wide "
            f"for one flat map: areas are true, but distances out there are off by {size}. "
            "Select an area to look at a part."
        )


def on_the_sphere(events: Events) -> Events:
    frame = events.frame.in_degrees()
    x, y = events.frame.carried_to(frame, events.x, events.y)
    return replace(events, x=x, y=y, frame=frame)
