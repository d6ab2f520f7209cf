"""What the filters share that can take a stream: one step at a time, and never a past one."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

from vtkmodules.vtkCommonDataModel import vtkDataObject

from ...core.support import warn
from ...datasets.blocks import is_amr
from ...datasets.metadata import read_metadata
from ...jobs.framework.settings import ON
from ...jobs.framework.streaming import SimulationClock
from .base import Filter

STEP_TIME, PENDING = "StepTime", "Pending"
"""Field arrays: the time that a field stands for, and that it has no values yet."""


class StreamingFilter(Filter):
    in_situ: ClassVar[Callable[[], bool]] = staticmethod(lambda: False)
    cycle: ClassVar[Callable[[], int | None]] = staticmethod(lambda: None)
    """The running simulation's count of its steps."""
    distributed, _was_in_situ = True, False

    @property
    def is_streaming(self) -> bool:
        if self.job.settings.streaming is None and StreamingFilter.in_situ():
            self._was_in_situ = True  # Catalyst Live also updates between the steps.
        return self.job.settings.streaming == ON or (
            self.job.settings.streaming is None and self._was_in_situ
        )

    def unattended(self) -> bool:
        return self._was_in_situ or super().unattended()

    def with_inputs(self) -> Any:
        return self.job if self.is_streaming else super().with_inputs()

    @cached_property
    def _clock(self) -> SimulationClock:
        return SimulationClock()

    def step_time(
        self, data: Any, header: Any, asked: float | None, otherwise: float
    ) -> tuple[float, float]:
        """The time of the input's step, and how far the stream's first step must move."""
        info, key = data.GetInformation(), vtkDataObject.DATA_TIME_STEP()
        time, shift = info.Get(key) if info.Has(key) else asked, 0.0
        times = self.upstream().times
        if time is None and len(times):
            time = times[-1]
        # In ParaView 5.11, AMR data keeps its first time unless its source states another.
        if is_amr(data) and asked is not None and asked in times:
            time = asked
        time, stated = map(self.workers.first, (time, read_metadata(header, STEP_TIME, None)))
        if asked is not None and (cycle := StreamingFilter.cycle()) is not None:
            time, shift = self._clock.read(time or 0.0, cycle)
            if self._clock.doubt and stated is None:
                warn(self._clock.doubt)
        return float(next(t for t in (stated, time, otherwise) if t is not None)), shift
