"""Hotspots at several levels at once."""

from __future__ import annotations

from typing import Any

from ..core.grids.series import step_at
from ..datasets.series import VtkSteps
from ..jobs.tracking.analysis.nesting import NestingAnalysis
from ..jobs.tracking.datasets import nested_cube, nested_polydata, nested_step, time_table
from ..jobs.tracking.in_space import level_surfaces
from .framework.ports import InputPort, Output
from .framework.series import FIELD, SeriesFilter


def _graph_and_table(job: NestingAnalysis) -> list[Any]:
    return [nested_polydata(job.nesting), time_table(job, "features")]


class NestedTracking(SeriesFilter):
    """Follow hotspots at several levels at once, and see which level suits the field."""

    analysis, label, keeps_input_visible = NestingAnalysis, "Nested Tracking", True
    paper = "Lukasczyk, Weber, Maciejewski, Garth and Leitte (2017)"
    summary_help = "What was found."
    inputs = (InputPort("Input", FIELD, adapter=VtkSteps),)
    outputs = (
        Output(
            "Graph",
            "vtkPolyData",
            "The graphs of all levels, with Level and ParentId.",
            hidden=True,
        ),
        Output(
            "Hotspots", None, "The input with the innermost HotspotId, and its Depth.", hidden=True
        ),
        Output.table(
            "Features", "Each hotspot at each level and step, and the one that it lies in."
        ),
        Output.picture("Map", "The hotspots of all levels at the current time.", "HotspotMapView"),
        Output.picture("Streams", "The nested tracking graph.", "NestedGraphView"),
        Output.picture("Level Chart", "How many hotspots each level gives at each time."),
        Output("Surfaces", "vtkPolyData", "In 3D, the surfaces of all levels.", hidden=True),
    )

    def produce(self, job: NestingAnalysis, time: float | None) -> list[Any]:
        step, self.notes = 0 if time is None else step_at(job.series.on_clock, time), job.describe()
        if job.settings.pictures and self.workers.size > 1:
            job.look_together(step)
        graph, table = job.cached(_graph_and_table) if self.comm.is_root else (None, None)
        draws = job.settings.pictures and self.comm.is_root
        pictures = self.packed(job.draw(step=step)) if draws else [None] * 3
        is_solid = job.settings.pictures and job.series.domain.dimension == 3
        surfaces = level_surfaces(job, step) if is_solid else None
        # Last, so that the input is at this step when its blocks get their labels.
        labelled = job.cached(nested_cube) if job.is_cube else nested_step(job, step)
        return [graph, labelled, table, *pictures, surfaces]
