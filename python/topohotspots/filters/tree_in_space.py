"""A merge tree in the field's own space."""

from __future__ import annotations

from typing import Any

from ..jobs.trees.analysis.skeleton import SkeletonAnalysis
from ..jobs.trees.in_space import tree_polydata
from .framework.base import Filter
from .framework.ports import InputPort, Output

_PAIRS = "The Persistence Pairs of SFT Hotspot Segmentation."


class MergeTreeInSpace(Filter):
    """Draw a segmentation's merge tree in the field's own space, from the peaks to the saddles."""

    analysis, label, distributed = SkeletonAnalysis, "Merge Tree In Space", True
    inputs = (InputPort("Input", _PAIRS, takes_tables=True),)
    outputs = (Output("Tree", "vtkPolyData", "The peaks and the saddles, and the arcs between."),)
    keeps_input_visible = True

    def with_inputs(self) -> Any:
        return self.job

    def produce(self, job: SkeletonAnalysis, time: float | None) -> list[Any]:
        """The first rank has the table."""
        pairs = self.upstream().piece()
        return [tree_polydata(pairs) if self.comm.is_root else None]
