"""Events in groups, and each group's counts over time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..dates import step_start, whole_steps
from ..errors import TopoHotspotsError
from ..events import Events
from ..memory import check_fits
from ..polygons import Polygons

ALL_EVENTS = "All events"


@dataclass(frozen=True, eq=False)
class Groups:
    noun: str
    names: Sequence[str]
    of_event: Array
    """-1 for an event that is in none."""
    shapes: Polygons | None = None

    @classmethod
    def one(cls, events: Events) -> Groups:
        return cls("group", [ALL_EVENTS], np.zeros(len(events), np.int64))

    def __len__(self) -> int:
        return len(self.names)

    def totals(self, weight: Array | None) -> Array:
        return np.bincount(self.of_event + 1, weight, len(self) + 1)[1:].astype(float)


@dataclass(frozen=True, eq=False)
class Counts:
    times: Array
    """Where each step begins."""
    step: float
    values: Array
    """Groups × steps. A step without events is 0."""
    step_of_event: Array
    whole: int
    """How many steps the data covers to their end."""


def count_steps(events: Events, groups: Groups, step: float) -> Counts:
    if events.time is None:
        raise TopoHotspotsError("The events have no times. Choose the time column.")
    whole_numbers = bool((events.time % 1 == 0).all())
    tick = min(step, 1.0) if events.frame.dated or whole_numbers else step
    start = step_start(events.time.min(), tick)
    index = whole_steps(start, events.time, step)
    steps = index.max() + 1
    check_fits(
        80.0 * steps * (len(groups) + 1),
        f"Counting {len(groups):,} groups in {steps:,.0f} steps",
        "Raise the time step, or select a shorter range.",
    )
    index, steps = index.astype(np.int64), int(steps)
    cells = (groups.of_event + 1) * steps + index
    values = np.bincount(cells, events.weight, (len(groups) + 1) * steps).reshape(-1, steps)[1:]
    end = step_start(events.time.max(), tick) + tick
    whole = min(int(whole_steps(start, end, step)), steps)
    return Counts(start + step * np.arange(steps), step, values.astype(float), index, whole)
