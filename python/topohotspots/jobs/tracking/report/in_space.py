"""What the two reports of tracking share for a 3D field."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....core.geo.polygons import Polygon
from ....core.grids.footprint import Footprint
from ....core.support import counted
from ....drawing.report.content import Report, View
from ....drawing.space import InSpace
from ....methods.tracking.tracking import Tracking
from ...framework.report.shared import even_steps

_MOST_PICTURES = 16


def outlines_on(footprint: Footprint, tracking: Tracking, step: int) -> dict[int, list[Polygon]]:
    return dict(footprint.regions(*tracking.seen(footprint, step)[1:]))


def add_space(report: Report, steps: list[int], peak: int, draw: Callable[[int], InSpace]) -> None:
    """Put the picture in space first. ``steps`` are those of the stops, which show the nearest."""
    own = np.unique([*steps, peak])
    drawn = own[even_steps(len(own), _MOST_PICTURES, int(np.searchsorted(own, peak)))]
    (state,), report.states = report.states, []
    for index in counted("Drawing the steps in space", len(drawn)):
        views = [View.in_space(*draw(int(drawn[index]))), *state.views]
        report.states.append(replace(state, views=views))
    for stop, step in zip(report.stops, steps):
        stop.state = int(np.abs(drawn - step).argmin())
