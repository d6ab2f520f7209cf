"""Hotspots by merge tree, crowns and Morse cells."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.support import Array
from ..datasets.arrays import to_table
from ..drawing.gestures import Gesture
from ..jobs.trees.analysis.segmentation import SegmentationAnalysis
from ..jobs.trees.datasets import (
    described,
    segment_outlines,
    segment_surfaces,
    segmented_events,
    segmented_field,
)
from ..jobs.trees.in_space import pairs_vtk_table
from .framework.ports import Output
from .framework.trees import TreeFilter


class SFTHotspotSegmentation(TreeFilter):
    """Cut a scalar field into hotspots, large and small, along its merge tree and Morse cells."""

    analysis, label = SegmentationAnalysis, "SFT Hotspot Segmentation"
    paper = "Zhang (2022), section 3.3"
    outputs = (
        Output("Segmentation", None, "The input with HotspotId, which is -1 outside."),
        Output.table("Persistence Pairs", "Each kept maximum and its saddle, and where they lie."),
        Output.table("Hotspots", "Each hotspot's area or volume, peak, events and shape."),
        Output("Tagged Events", "vtkPolyData", "The events with HotspotId.", hidden=True),
        Output("Outlines", "vtkPolyData", "A polygon for each part of a hotspot.", hidden=True),
        Output.picture("Map", "The hotspots on the map.", "HotspotMapView"),
        Output.picture("Merge Tree", "The tree, with the hotspots' parts.", "MergeTreeView"),
        Output.picture("Diagram", "The persistence diagram.", "PersistenceDiagramView"),
        Output.picture("Curve", "The persistence curve.", "PersistenceCurveView"),
        Output("Surfaces", "vtkPolyData", "In 3D, a surface around each hotspot.", hidden=True),
    )

    @classmethod
    def on_gesture(
        cls, gesture: Gesture, values: Array, now: Callable[[str], Any]
    ) -> dict[str, Any]:
        """The end of a crown that has a height of its own moves alone."""
        relative, setting = now("RelativeThreshold"), cls.analysis.declared()[gesture.setting]
        least = -np.inf if setting.name == "level" and not relative else 0
        value = float(f"{np.clip(values[-1, 0], least, 1 if relative else np.inf):.4g}")
        own = np.reshape(list(now("CrownHeights")), (-1, 2))
        if (is_dragged := np.isin(own[:, 0], gesture.ids)).any():
            own[is_dragged, 1] = value
            return {"CrownHeights": own.ravel().tolist()}
        return {setting.vtk_name: value}

    def produce(self, job: SegmentationAnalysis, time: float | None) -> list[Any]:
        labelled, self.notes = segmented_field(job), job.describe()
        described(labelled, {"SuggestedThreshold": job.suggested_threshold})
        tables = pairs_vtk_table(job), to_table(job.table("hotspots"))
        solid = job.settings.pictures and job.domain.dimension == 3
        surfaces = segment_surfaces(job, labelled) if solid else None
        if not self.draws():
            return [labelled, *[None] * 8, surfaces]
        outlines = segment_outlines(job) if job.settings.pictures else None
        return [
            labelled,
            *tables,
            segmented_events(job),
            outlines,
            *self.picture_ports(),
            surfaces,
        ]
