"""The outbreaks as tracks."""

from __future__ import annotations

from ....methods.tracking.tracking import Tracking
from ...framework.shared_settings import MAP_GROUP, PICTURES_GROUP
from ...framework.steps import Input, step
from ...tracking.analysis.tracking import TrackingAnalysis
from .findings import FindingsAnalysis

_OWN_LEVEL = {"threshold": 1, "relative_threshold": False, "cache_size": 0}
_LOOKS = PICTURES_GROUP, MAP_GROUP


class OutbreakTracking(TrackingAnalysis):
    """The outbreaks' evidence, tracked. With untouched settings, ids are the outbreaks'."""

    outbreaks = Input[Tracking]()

    @classmethod
    def like(cls, findings: FindingsAnalysis) -> OutbreakTracking:
        context = "regions", "region_name", "outlines", "coasts_and_towns", "central_longitude"
        job = cls()
        job.update(_OWN_LEVEL | {name: getattr(findings.settings, name) for name in context})
        return job.connect(outbreaks=findings.search.tracking)

    @step
    def tracking(self) -> Tracking:
        declared, chosen = self.declared(), self.chosen()
        rules = {
            name: value for name, value in chosen.items() if declared[name].group not in _LOOKS
        }
        if rules == _OWN_LEVEL and self.bound is None:
            return self.outbreaks
        return TrackingAnalysis.tracking.compute(self)  # type: ignore[attr-defined]
