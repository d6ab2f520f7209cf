"""What each hotspot is made of, at every level."""

from __future__ import annotations

from typing import Any

from ..datasets.arrays import to_table
from ..jobs.trees.analysis.stream_tree import StreamTreeAnalysis
from ..jobs.trees.datasets import stream_tree_events, stream_tree_field
from .framework.ports import Output
from .framework.trees import TreeFilter

_LABELLED = "The input with HotspotId, and FieldId: the leading field of each point's component."
_TAGGED = "The events with HotspotId, LikelyCategory and LikelyShare."


class StreamTreeAttributes(TreeFilter):
    """Show what each hotspot is made of: the integrals of many fields along a merge tree."""

    analysis, label = StreamTreeAnalysis, "Stream Tree Attributes"
    paper = "Zhang (2022), section 4.3"
    inputs = TreeFilter.inputs[:5]
    outputs = (
        Output.picture("Tree", "The stream, donut or pie tree.", "StreamTreeView"),
        Output.table("Attributes", "Each field's integral, by branch and level."),
        Output("Segmentation", None, _LABELLED, hidden=True),
        Output.picture("Map", "The leading fields on the map.", "HotspotMapView"),
        Output("Tagged Events", "vtkPolyData", _TAGGED, hidden=True),
    )

    def produce(self, job: StreamTreeAnalysis, time: float | None) -> list[Any]:
        table, self.notes = job.attributes_table, job.describe()
        labelled, events = stream_tree_field(job), stream_tree_events(job)
        if not self.draws():
            return [None, None, labelled, None, None]
        tree, map_ = self.picture_ports()
        return [tree, to_table(table), labelled, map_, events]
