"""Some hotspots' cells, for any filter that comes after."""

from __future__ import annotations

from typing import Any

from ..datasets.extraction import cells_of
from ..jobs.tracking.analysis.extraction import Extraction
from .framework.base import Filter
from .framework.ports import InputPort, Output


class ExtractHotspots(Filter):
    """Keep the cells of the selected hotspots, with all of their arrays, at every time step."""

    analysis, label, distributed = Extraction, "Extract Hotspots", True
    inputs = (InputPort("Input", "A field with HotspotId, from a segmentation or a tracking."),)
    outputs = (Output("Cells", "vtkUnstructuredGrid", "The hotspots' cells."),)

    def with_inputs(self) -> Any:
        """Each rank keeps its own piece."""
        return self.job

    def produce(self, job: Extraction, time: float | None) -> list[Any]:
        return [cells_of(self.upstream().piece(), job.settings.hotspot_ids)]
