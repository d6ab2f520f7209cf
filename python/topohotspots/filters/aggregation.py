"""Maps that expose no person."""

from __future__ import annotations

from typing import Any

from ..datasets.arrays import to_table
from ..datasets.metadata import PEAK_TIME, set_metadata
from ..drawing.shapes import GROUP_ID
from ..jobs.surveillance.analysis.aggregation import AggregationAnalysis
from ..jobs.surveillance.datasets import aggregated_areas
from .framework.base import OutputInformation
from .framework.pictures import PictureFilter
from .framework.ports import EVENTS, Output


class EventAggregation(PictureFilter):
    """Count events by region, by chains of neighbours or in cells, and suppress small groups."""

    analysis, label, id_name = AggregationAnalysis, "Event Aggregation", GROUP_ID
    paper = "Maciejewski et al. (2009)"
    inputs = (EVENTS,)
    outputs = (
        Output(
            "Areas", "vtkPolyData", "Regions, cells or circles, with Count and Rate.", hidden=True
        ),
        Output.table("Groups", "Each group's count and rate; NaN if suppressed."),
        Output.picture("Map", "The rates on the map.", "HotspotMapView"),
    )

    def announce(self) -> OutputInformation | None:
        follows = self.job.settings.over_time or self.job.settings.time_step
        return OutputInformation(self.with_inputs().times) if follows else None

    def produce(self, job: AggregationAnalysis, time: float | None) -> list[Any]:
        job.run()
        step = job.peak_step if time is None else job.step_at(time)
        areas = aggregated_areas(job, step)
        set_metadata(areas, {PEAK_TIME: () if job.times is None else job.times[[job.peak_step]]})
        return [
            areas,
            to_table(job.groups_at(step)),
            *self.picture_ports(time),
        ]
