"""Density as a plain count, and the temporal tendency."""

from __future__ import annotations

from typing import Any

from ..drawing.shapes import GROUP_ID
from ..jobs.surveillance.analysis.point_density import PointDensityAnalysis
from ..jobs.surveillance.datasets import counted_events
from .framework.pictures import PictureFilter, dated_tables
from .framework.ports import EVENTS, HOTSPOTS, Output


def _tables(job: PointDensityAnalysis) -> list[Any]:
    trends, histogram = dated_tables(job)
    # The released columns keep their places.
    if (daily := trends.GetColumnByName("slope_per_day")) is not None:
        trends.RemoveColumnByName("slope_per_day")
        trends.AddColumn(daily)
    return [trends, histogram]


class PointDensity(PictureFilter):
    """Count the events around each event, and tell where things heat up and cool down."""

    analysis, label, id_name = PointDensityAnalysis, "Point Density", GROUP_ID
    paper = "Evangelista and Beskow (2018)"
    inputs = EVENTS, HOTSPOTS
    outputs = (
        Output(
            "Events",
            "vtkPolyData",
            "The events in their order, with Count, MeanTime, TimeVariance and TimeSkew.",
        ),
        Output.table("Trends", "The slope of each group's histogram; -1 is all."),
        Output.table("Histogram", "Each group's count in each bin."),
        Output.picture("Count Map", "The events by their count.", "HotspotMapView"),
        Output.picture("Tendency Map", "The events by mean time.", "HotspotMapView"),
        Output.picture("Trend", "The highlighted group's histogram."),
    )

    def produce(self, job: PointDensityAnalysis, time: float | None) -> list[Any]:
        return [counted_events(job), *job.cached(_tables), *self.picture_ports()]
