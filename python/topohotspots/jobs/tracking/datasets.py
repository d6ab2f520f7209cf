"""A tracking's graph, labelled field and table as VTK data."""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkTable

from ...core.support import Array
from ...datasets.arrays import add_arrays, dated_table, to_table
from ...datasets.fields import VtkField
from ...datasets.globe import on_ball
from ...datasets.gridded import GriddedSteps
from ...datasets.metadata import PEAK_TIME, frame_metadata, set_metadata
from ...datasets.series import VtkSteps, display_metadata
from ...drawing.palette import id_colors
from ...drawing.shapes import HOTSPOT_ID
from ...drawing.to_vtk import COLOR, cell_array, point_set
from ...methods.tracking.graph import ReebGraph
from ...methods.tracking.nesting import Nesting
from ...methods.tracking.tracking import Tracking
from .analysis.nesting import NestingAnalysis
from .analysis.series import SeriesAnalysis
from .analysis.tracking import TrackingAnalysis
from .settings import ALL_STEPS, EACH_STEP


def graph_polydata(tracking: Tracking, graph: ReebGraph | None = None) -> vtkPolyData:
    """A point for each node and a line for each arc. For a flat field, z is time."""
    graph, series = graph or tracking.graph, tracking.series
    places, ball = graph.unwrapped(series.domain.space), series.domain.radius
    metadata: dict[str, str | float] = {**frame_metadata(series.frame), "Level": tracking.level}
    if (rule := tracking.threshold) and rule.relative:
        metadata["RelativeTo"] = EACH_STEP if rule.each_step else ALL_STEPS
    if ball:
        places = on_ball(places, ball)
    elif series.domain.bounds[0, 2] == series.domain.bounds[1, 2]:
        places[:, 2] = graph.time
        metadata |= display_metadata(series.domain, graph.times)
    if len(graph.peak):
        metadata[PEAK_TIME] = float(series.on_clock[graph.step[np.argmax(graph.heights)]])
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
        date = np.array(tracking.series.frame.iso(columns["time"]), object)
        columns = {"kind": columns["kind"], "date": date, **columns}
    return to_table(columns)


def _whole(job: SeriesAnalysis[Any]) -> Any:
    steps = cast(VtkSteps, job.steps)
    return steps.field(steps.sample, job.array)


def labelled_cube(job: TrackingAnalysis) -> Any:
    field = _whole(job)
    return field.labelled(field.cube_ids(job.series, job.tracking.all_hotspot_ids()))


def labelled_step(job: TrackingAnalysis, step: int) -> Any:
    return _with_arrays(job, step, job.tracking.hotspot_ids(step))


def _with_arrays(job: SeriesAnalysis[Any], step: int, ids: Array, **others: Array) -> Any:
    steps = cast(VtkSteps, job.steps)
    if isinstance(steps, GriddedSteps):
        steps = steps.holding(job.series.name)
    if not job.is_cube:
        field = steps.field(steps.load(step), job.array)
        if field.amr_boxes is not None:  # The series has the finest cells of all steps.
            own = field.domain()
            rows = job.series.domain.nearest(own.points(np.arange(len(own))))
            ids, others = ids[rows], {name: values[rows] for name, values in others.items()}
        return field.labelled(ids, **others)
    cube = VtkField(steps.sample, steps.reading)
    on_cells = _whole(job).name.on_cells
    return cube.layer(step, on_cells).labelled(on_cells, ids, **others)


def time_table(job: SeriesAnalysis[Any], name: str) -> vtkTable:
    return dated_table(job.table(name), job.time_columns if job.frame.dated else (), job.frame.iso)


def nested_polydata(nesting: Nesting) -> vtkPolyData:
    data = graph_polydata(nesting.trackings[0], nesting.graph)
    add_arrays(
        data.GetPointData(),
        {"Level": nesting.levels[nesting.depth], "ParentId": nesting.parent_ids},
    )
    return data


def nested_cube(job: NestingAnalysis) -> Any:
    layers = zip(*map(job.nesting.innermost, range(len(job.times))))
    ids, depth = map(np.concatenate, layers)
    return _whole(job).labelled(ids, Depth=depth)


def nested_step(job: NestingAnalysis, step: int) -> Any:
    ids, depth = job.nesting.innermost(step)
    return _with_arrays(job, step, ids, Depth=depth)
