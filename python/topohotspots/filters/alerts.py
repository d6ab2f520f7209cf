"""Outbreak alerts."""

from __future__ import annotations

from typing import Any

from ..datasets.metadata import PEAK_TIME, set_metadata
from ..drawing.shapes import GROUP_ID
from ..jobs.surveillance.analysis.alerts import AlertAnalysis
from .framework.base import OutputInformation
from .framework.pictures import PictureFilter, dated_tables
from .framework.ports import EVENTS, HOTSPOTS, Output


class CusumAlerts(PictureFilter):
    """Raise an alert where counts run above their own recent baseline, by a cumulative sum."""

    analysis, label, id_name = AlertAnalysis, "Cusum Alerts", GROUP_ID
    paper = "Maciejewski et al. (2009)"
    inputs = EVENTS, HOTSPOTS
    outputs = (
        Output.table("Alerts", "A row for each run of steps in alert."),
        Output.table("Series", "Each group's count, baseline and score."),
        Output.picture("Map", "The alerts at the current time.", "HotspotMapView"),
        Output.picture("History", "Every group's score over time.", "HotspotTimelineView"),
        Output.picture("Chart", "The highlighted group's control chart."),
    )

    def announce(self) -> OutputInformation:
        return OutputInformation(self.with_inputs().times)

    def produce(self, job: AlertAnalysis, time: float | None) -> list[Any]:
        alerts, series = job.cached(dated_tables)
        set_metadata(alerts, {PEAK_TIME: float(job.times[job.peak_step])})
        return [alerts, series, *self.picture_ports(time)]
