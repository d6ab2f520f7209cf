"""The outbreaks as tracks."""

from __future__ import annotations

from ....methods.tracking.tracking import Tracking
from ...framework.steps import Input, step
from ...tracking.analysis.tracking import TrackingAnalysis


class OutbreakTracking(TrackingAnalysis):
    """The outbreaks' evidence, tracked. At its own level of 1, the ids are the outbreaks'."""

    outbreaks = Input[Tracking]()

    @step
    def tracking(self) -> Tracking:
        if self.threshold == 1 and not self.relative_threshold:
            return self.outbreaks
        return TrackingAnalysis.tracking.compute(self)  # type: ignore[attr-defined]
