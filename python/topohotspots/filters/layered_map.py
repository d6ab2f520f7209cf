"""A field as classed colours, contours and height."""

from __future__ import annotations

from typing import Any

from ..core.grids.series import step_at
from ..datasets.series import VtkSteps
from ..jobs.density.analysis.layered_map import LayeredMapAnalysis
from ..jobs.density.datasets import contours_of, surface_of
from ..jobs.density.pictures import layered_map
from .framework.base import OutputInformation
from .framework.pictures import PictureFilter
from .framework.ports import InputPort, Output

_FIELD = "A field, a time series or a space-time cube."


class LayeredMap(PictureFilter):
    """Map up to three fields or periods at once: as classed colours, as contours and as height."""

    analysis, label = LayeredMapAnalysis, "Layered Map"
    paper = "Maciejewski et al. (2009)"
    inputs = (InputPort("Input", _FIELD, adapter=VtkSteps),)
    outputs = (
        Output(
            "Surface", "vtkStructuredGrid", "The relief, with Value, Class and Color.", hidden=True
        ),
        Output("Contours", "vtkPolyData", "The lines on it, with their Age in steps.", hidden=True),
        Output.picture("Map", "All layers in one picture.", "HotspotMapView"),
    )

    def announce(self) -> OutputInformation | None:
        if len(self.upstream().times):
            return None
        job = self.with_inputs()
        return OutputInformation(job.clock) if job.source.is_cube(job.settings.scalars) else None

    def produce(self, job: LayeredMapAnalysis, time: float | None) -> list[Any]:
        layers = job.layers(0 if time is None else step_at(job.clock, time))
        (picture,) = self.packed([layered_map(layers)]) if job.settings.pictures else [None]
        return [surface_of(layers), contours_of(layers), picture]
