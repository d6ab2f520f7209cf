"""The results of the two merge tree jobs as VTK data."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from ...core.support.errors import MissingPackageError, TopoHotspotsError
from ...datasets.arrays import add_arrays
from ...datasets.blocks import is_composite, leaves_of
from ...datasets.domains import coordinates, triangulated
from ...datasets.events import VtkEvents
from ...datasets.fields import VtkField
from ...datasets.globe import on_ball
from ...datasets.metadata import frame_metadata, set_metadata
from ...datasets.outlines import outline_polydata
from ...datasets.surfaces import surfaces_of
from ...drawing.to_vtk import HIGHLIGHTED, point_set
from ...io.inputs import array_name
from ...methods.topology.segments import BY_BASIN
from .analysis.merge_tree import TTK_INPUTS
from .analysis.segmentation import SegmentationAnalysis
from .analysis.stream_tree import SUM, StreamTreeAnalysis
from .pictures.seen import component_ids


def segmented_field(job: SegmentationAnalysis) -> Any:
    ids, tree, source = job.segments.ids, job.tree, cast(VtkField, job.field)
    marked = (
        np.isin(ids, job.settings.highlight) if job.settings.highlight else np.zeros(len(ids), bool)
    )
    arrays = {HIGHLIGHTED: marked}
    arrays |= {"CategoryId": job.category_ids} if job.field_names else {}
    labelled = source.labelled(job.array.on_cells, ids, **arrays)
    about = {"Categories": job.field_names, "Engine": tree.engine}
    about |= {"MorseEngine": tree.basin_engine} if job.settings.method in BY_BASIN else {}
    return described(labelled, about)


def described(data: Any, metadata: Mapping[str, Any]) -> Any:
    """With this field data, in its blocks too."""
    for part in (data, *(leaves_of(data) if is_composite(data) else ())):
        set_metadata(part, metadata)
    return data


def segmented_events(job: SegmentationAnalysis) -> Any:
    return job.held and cast(VtkEvents, job.events).tagged(HotspotId=job.held.hotspot)


def segment_outlines(job: SegmentationAnalysis) -> Any:
    data = outline_polydata(job.polygons, job.footprint)
    if job.domain.radius and data.GetNumberOfPoints():
        data.SetPoints(point_set(on_ball(coordinates(data), job.domain.radius)).GetPoints())
    set_metadata(data, frame_metadata(job.frame))
    return data


def segment_surfaces(job: SegmentationAnalysis, labelled: Any) -> Any:
    return surfaces_of(labelled, job.array.name, -1 if job.settings.minima else 1, job.highlighted)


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


def ttk_outputs(job: Any, basins: bool) -> dict[str, VtkField | None]:
    """TTK's tree and basins of the job's field as it is, so that any threshold can follow."""
    try:
        ttk = importlib.import_module("topologytoolkit")
    except ImportError as error:
        raise MissingPackageError(
            f"The TTK engine needs the module topologytoolkit ({error}). Install it from "
            "conda-forge, or leave the engine unset: the built-in one finds the same hotspots."
        ) from None
    (array, on_cells), values = job.array, job.reference_values()
    if on_cells or np.isnan(values).any():
        raise TopoHotspotsError(
            "TTK takes only point data without NaN or blanked points. Leave the engine unset."
        )
    data, order = triangulated(job.field.data), f"{array}_Order"
    add_arrays(data.GetPointData(), {array: values})
    if job.source.array(order) is not None:
        data.GetPointData().AddArray(job.source.attributes(False).GetArray(order))

    def run(*names: str, **settings: int) -> list[VtkField]:
        algorithm = next(getattr(ttk, name) for name in names if hasattr(ttk, name))()
        algorithm.SetDebugLevel(0)
        algorithm.SetInputDataObject(0, data)
        algorithm.SetInputArrayToProcess(0, 0, 0, 0, array)
        for name, value in settings.items():
            getattr(algorithm, f"Set{name}")(value)
        algorithm.Update()
        ports = range(algorithm.GetNumberOfOutputPorts())
        return [VtkField(algorithm.GetOutputDataObject(port)) for port in ports]

    tree = run("ttkMergeTree", "ttkFTMTree", TreeType=int(not job.settings.minima))
    cells = run("ttkPathCompression", "ttkMorseSmaleComplex")[-1] if basins else None
    return dict(zip(TTK_INPUTS, (*tree, cells)))
