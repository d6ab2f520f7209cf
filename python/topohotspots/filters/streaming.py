"""What the filters share that can take a stream: one step at a time, and never a past one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

from vtkmodules.vtkCommonDataModel import vtkDataObject

from .arrays import fact
from .base import Filter
from .parameters import Choice, Text

ON, OFF = "On", "Off"
STEP_TIME, PENDING = "StepTime", "Pending"
"""Field arrays: the time that a field stands for, and that it has no values yet."""


class Streams(Filter):
    in_situ: ClassVar[Callable[[], bool]] = staticmethod(lambda: False)

    streaming = Choice(
        None,
        (ON, OFF),
        "Take each step as it comes, and never ask for a past one. Unset, it is on in Catalyst.",
        group="Stream",
        advanced=True,
    )
    checkpoint = Text(
        "A folder in which a stream saves itself at each step, and from which a restart goes on.",
        group="Stream",
        advanced=True,
    )

    @property
    def streams(self) -> bool:
        if self.streaming is None and Streams.in_situ():
            self._was_in_situ = True  # Catalyst Live also updates between the steps.
        return self.streaming == ON or (self.streaming is None and hasattr(self, "_was_in_situ"))

    def step_time(self, data: Any, facts: Any, asked: float | None, otherwise: float) -> float:
        info, key = data.GetInformation(), vtkDataObject.DATA_TIME_STEP()
        time = fact(facts, STEP_TIME, info.Get(key) if info.Has(key) else asked)
        if time is None and len(times := self.upstream().times):
            time = times[-1]
        time = self.comm.first(time)
        return float(otherwise if time is None else time)
