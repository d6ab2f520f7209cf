"""A tracking's graph, labelled field and table as VTK data."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkTable

from ..analysis.tracking import ALL_STEPS, EACH_STEP
from ..core import dates
from ..core.tracking.tracking import Tracking
from ..drawing.palette import id_colors
from ..drawing.shapes import HOTSPOT_ID
from ..drawing.to_vtk import COLOR, cell_array, point_set
from .arrays import add_arrays, to_table
from .distributed_field import DistributedField
from .fields import VtkField
from .metadata import frame_metadata, set_metadata
from .series import cube_layer, display_metadata

PEAK_TIME = "PeakTime"


def graph_polydata(tracking: Tracking) -> vtkPolyData:
    """A point for each node and a line for each arc. For a flat field, z is time."""
    graph, series = tracking.graph, tracking.series
    places = graph.centre.copy()
    metadata: dict[str, str | float] = {**frame_metadata(series.frame), "Level": tracking.level}
    if (rule := tracking.threshold).relative:
        metadata["RelativeTo"] = EACH_STEP if rule.each_step else ALL_STEPS
    if series.domain.bounds[0, 2] == series.domain.bounds[1, 2]:
        places[:, 2] = graph.time
        metadata |= display_metadata(series.domain, graph.times)
    if len(graph.peak):
        metadata[PEAK_TIME] = float(graph.time[np.argmax(graph.peak)])
    data = point_set(places)
    alone = np.flatnonzero(graph.kinds["birth"] & graph.kinds["death"])
    nodes, offsets, owners = graph.arcs()
    data.SetVerts(cell_array(np.arange(len(alone) + 1), alone))
    data.SetLines(cell_array(offsets, nodes))
    measures = {name: getattr(graph, name) for name in ("time", "size", "peak", "anchor")}
    measures |= graph.kinds | series.frame.degrees(graph.centre)
    add_arrays(data.GetPointData(), {HOTSPOT_ID: graph.hotspot})
    add_arrays(data.GetPointData(), {name.title(): values for name, values in measures.items()})
    owners = np.r_[graph.hotspot[alone], owners]
    arcs = np.r_[np.full(len(alone), -1), np.arange(len(offsets) - 1)].astype(np.int32)
    add_arrays(data.GetCellData(), {HOTSPOT_ID: owners, "ArcId": arcs, COLOR: id_colors(owners)})
    data.GetCellData().SetActiveScalars(HOTSPOT_ID)
    set_metadata(data, metadata)
    return data


def critical_vtk_table(tracking: Tracking) -> vtkTable:
    """``time`` is on ParaView's clock, and ``date`` is the same for people."""
    columns = tracking.critical_table()
    if tracking.series.frame.dated:
        date = np.array(dates.iso(columns["time"]), object)
        columns = {"kind": columns["kind"], "date": date, **columns}
    return to_table(columns)


def labelled_cube(job: Any) -> Any:
    field = DistributedField(job.source.sample, job.scalars, job.source.comm)
    return field.labelled(field.cube_ids(job.series, job.tracking.all_hotspot_ids()))


def labelled_step(job: Any, step: int) -> Any:
    source, ids = job.source, job.tracking.hotspot_ids(step)
    if not job.is_cube:
        return DistributedField(source.load(step), job.scalars, source.comm).labelled(ids)
    cube = VtkField(source.sample)
    on_cells = cube.find(job.scalars).on_cells
    return cube_layer(cube, step, on_cells).labelled(on_cells, ids)
