"""The periods that an aggregation counts each on its own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ....core.events import Events
from ....core.support import Array, TopoHotspotsError
from ....methods.surveillance.groups import EMPTY, Counts, Groups, count_steps
from ...framework.steps import step
from ...reading.analysis.columns import EventPart
from ..settings import AggregationSettings

_MOST_STEPS = 2000


class Periods(EventPart[AggregationSettings]):
    @step
    def _clock(self) -> Counts | None:
        events, given = self.events, self.settings.time_step
        if not (self.settings.over_time or given):
            return None
        width = 1.0 if given is None else self.frame.duration(given, "time step")
        if given is None and events.time is not None:
            width = cast(Any, self.job).usual_step(events.time)
        clock = count_steps(events, Groups.one(events), width, given is not None, EMPTY)
        if len(clock.times) > _MOST_STEPS:
            raise TopoHotspotsError(
                f"That makes {len(clock.times):,} maps, and the limit is {_MOST_STEPS:,}. "
                "Raise the time step."
            )
        return clock

    @property
    def times(self) -> Array | None:
        return self._clock.times if self._clock else None

    def step_at(self, time: float) -> int:
        """The one that holds the time."""
        return (
            max(int(np.searchsorted(self._clock.times, time, "right")) - 1, 0) if self._clock else 0
        )

    @property
    def peak_step(self) -> int:
        return int(self._clock.values.argmax()) if self._clock else 0

    def period(self, step: int) -> str:
        if (clock := self._clock) is None:
            return ""
        length = self.frame.format_duration(clock.step).removeprefix("1 ")
        start = self.frame.format_time(clock.times[step])
        return start if length == "day" else f"{length} from {start}"

    @step
    def rows(self) -> Sequence[Array | slice]:
        """The events of each step."""
        if (clock := self._clock) is None:
            return [slice(None)]
        order = np.argsort(clock.step_of_event, kind="stable")
        starts = np.searchsorted(clock.step_of_event[order], np.arange(len(clock.times)))
        return np.split(order, starts)[1:]

    def events_at(self, step: int) -> Events:
        return self.events.take(self.rows[step])
