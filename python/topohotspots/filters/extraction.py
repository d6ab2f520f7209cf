"""Some hotspots' cells, for any filter that comes after."""

from __future__ import annotations

from typing import Any

from ..core.support import TopoHotspotsError
from ..datasets.blocks import blocks_of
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
        piece = self.upstream().piece()
        if not self.comm.any(bool(blocks_of(piece))):
            raise TopoHotspotsError("The field is empty. Check the input and any filter before it.")
        return [cells_of(piece, job.settings.hotspot_ids)]
