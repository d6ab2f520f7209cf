"""Events in groups, and each group's counts over time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.events import Events
from ...core.events.outliers import in_period
from ...core.geo.polygons import Polygons
from ...core.support import Array, TopoHotspotsError, check_fits
from ...core.support.extent import extent_of
from ...core.time.dates import step_start, whole_steps
from ...core.time.gaps import gaps_in, warn_of_gaps
from ...core.time.steps import at_least, natural_spacing

ALL_EVENTS = "All events"
EMPTY, MISSING = "Empty", "Missing"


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
    """-1 for an event that lies far in time from the rest."""
    whole: int
    """How many steps the data covers to their end."""
    missing: Array
    """The steps that lie in a gap of the data, and are not to be judged."""


def count_steps(
    events: Events, groups: Groups, step: float, asked: bool = True, gaps: str | None = None
) -> Counts:
    """``asked`` is whether the step is the user's own, and ``gaps`` what they are taken for."""
    if events.time is None:
        raise TopoHotspotsError("The events have no times. Choose the time column.")
    frame, counted = events.frame, in_period(events)
    time, extent = events.time[counted], extent_of(events.time[counted])
    natural = natural_spacing(extent, time, frame.dated)
    step = (spacing := at_least(natural, step, frame, asked)).width
    tick = min(step, 1.0) if frame.dated or extent.whole else step
    check_fits(
        80.0 * (steps := extent.width / step + 1) * (len(groups) + 1),
        f"Counting {len(groups):,} groups in {steps:,.0f} steps",
        "Raise the time step, or select a shorter range.",
    )
    end = step_start(extent.high, tick) + tick
    start = spacing.start(extent.low, frame.dated or extent.whole)
    times, index = spacing.holding(time, start, frame, np.inf)
    if spacing.anchor is None:
        whole = min(int(whole_steps(start, end, step)), len(times))
    else:
        whole = len(times) - int(spacing != natural and end - times[-1] < step - 2.5)
    cells = (groups.of_event[counted] + 1) * np.int64(len(times)) + index
    shape = (len(groups) + 1, len(times))
    weight = None if events.weight is None else events.weight[counted]
    values = np.bincount(cells, weight, shape[0] * shape[1]).reshape(shape)[1:]
    of_event = np.full(len(events), -1)
    of_event[counted] = index
    holes, missing = gaps_in(time, frame.dated), np.zeros(len(times), bool)
    if gaps is None:
        cure = f"It counts as a time without events. Set the gaps to {MISSING} or to {EMPTY}."
        warn_of_gaps(holes, frame, cure)
    for first, last in holes if gaps == MISSING else ():
        first += natural.width if extent.whole else 0
        missing |= np.minimum(times + step, last) - np.maximum(times, first) > step / 8
    return Counts(times, step, values.astype(float), of_event, whole, missing)
