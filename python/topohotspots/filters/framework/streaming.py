"""What the filters share that can take a stream: one step at a time, and never a past one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

from vtkmodules.vtkCommonDataModel import vtkDataObject

from ...analysis.streaming import ON
from ...datasets.metadata import read_metadata
from .base import Filter

STEP_TIME, PENDING = "StepTime", "Pending"
"""Field arrays: the time that a field stands for, and that it has no values yet."""


class StreamingFilter(Filter):
    in_situ: ClassVar[Callable[[], bool]] = staticmethod(lambda: False)
    distributed, _was_in_situ = True, False

    @property
    def is_streaming(self) -> bool:
        if self.job.streaming is None and StreamingFilter.in_situ():
            self._was_in_situ = True  # Catalyst Live also updates between the steps.
        return self.job.streaming == ON or (self.job.streaming is None and self._was_in_situ)

    def connected(self) -> Any:
        return self.job if self.is_streaming else super().connected()

    def step_time(self, data: Any, header: Any, asked: float | None, otherwise: float) -> float:
        info, key = data.GetInformation(), vtkDataObject.DATA_TIME_STEP()
        time = read_metadata(header, STEP_TIME, info.Get(key) if info.Has(key) else asked)
        if time is None and len(times := self.upstream().times):
            time = times[-1]
        time = self.comm.first(time)
        return float(otherwise if time is None else time)
