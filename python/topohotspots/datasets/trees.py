"""The results of the two merge tree jobs as VTK data."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from ..analysis.inputs import array_name
from ..analysis.segmentation import SegmentationAnalysis
from ..analysis.stream_tree import SUM, StreamTreeAnalysis
from ..core.topology.segments import BY_BASIN
from ..drawing.to_vtk import HIGHLIGHTED, point_set
from ..drawing.topology.seen import component_ids
from .blocks import is_composite, leaves_of
from .domains import coordinates
from .events import VtkEvents
from .fields import VtkField
from .globe import on_ball
from .metadata import frame_metadata, set_metadata
from .outlines import outline_polydata


def segmented_field(job: SegmentationAnalysis) -> Any:
    ids, tree, source = job.segments.ids, job.tree, cast(VtkField, job.field)
    marked = np.isin(ids, job.highlight) if job.highlight else np.zeros(len(ids), bool)
    arrays = {HIGHLIGHTED: marked}
    arrays |= {"CategoryId": job.category_ids} if job.field_names else {}
    labelled = source.labelled(job.array.on_cells, ids, **arrays)
    about = {"Categories": job.field_names, "Engine": tree.engine}
    about |= {"MorseEngine": tree.basin_engine} if job.method in BY_BASIN else {}
    return described(labelled, about)


def described(data: Any, metadata: Mapping[str, Any]) -> Any:
    """With this field data, in its blocks too."""
    for part in (data, *(leaves_of(data) if is_composite(data) else ())):
        set_metadata(part, metadata)
    return data


def segmented_events(job: SegmentationAnalysis) -> Any:
    return job.contents and cast(VtkEvents, job.events).tagged(HotspotId=job.contents.hotspot)


def segment_outlines(job: SegmentationAnalysis) -> Any:
    data = outline_polydata(job.polygons, job.footprint)
    if job.domain.radius and data.GetNumberOfPoints():
        data.SetPoints(point_set(on_ball(coordinates(data), job.domain.radius)).GetPoints())
    set_metadata(data, frame_metadata(job.frame))
    return data


def stream_tree_field(job: StreamTreeAnalysis) -> Any:
    (highlight, level), field = job.spotlight, job.tree.field
    ids = job.ids if level is None else component_ids(job.simplified, highlight, level)
    arrays = {"FieldId": job.leading, HIGHLIGHTED: np.isin(ids, highlight)}
    arrays |= {SUM: field.values(field.heights)} if job.array.name == SUM else {}
    labelled = cast(VtkField, job.field).labelled(job.array.on_cells, job.ids, **arrays)
    names = [*map(array_name, job.integrals.names)]
    return described(labelled, {"FieldNames": names, "Engine": job.tree.engine})


def stream_tree_events(job: StreamTreeAnalysis) -> Any:
    if job.placed is None:
        return None
    ids, likely, share = job.likely_categories(job.placed)
    events = cast(VtkEvents, job.events)
    return events.tagged(HotspotId=ids, LikelyCategory=likely, LikelyShare=share)
