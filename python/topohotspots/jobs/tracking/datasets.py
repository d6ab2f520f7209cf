"""A tracking's graph, labelled field and table as VTK data."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkTable

from ...core.geo.frame import Frame
from ...core.grids.meshes import MeshStamp
from ...core.support import Array, TopoHotspotsError, listing
from ...datasets.arrays import add_arrays, dated_table, to_table
from ...datasets.fields import VtkField
from ...datasets.globe import on_ball
from ...datasets.gridded import GriddedSteps
from ...datasets.metadata import PEAK_TIME, frame_metadata, set_metadata
from ...datasets.series import VtkSteps, display_metadata
from ...drawing.palette import id_colors
from ...drawing.shapes import HOTSPOT_ID, faded
from ...drawing.to_vtk import COLOR, cell_array, point_set
from ...io.inputs import ArrayName, Wanted
from ...methods.tracking.graph import ReebGraph
from ...methods.tracking.history import Table
from ...methods.tracking.nesting import Nesting
from ...methods.tracking.tracking import Tracking
from .analysis.nesting import NestingAnalysis
from .analysis.series import SeriesAnalysis
from .analysis.tracking import TrackingAnalysis
from .settings import ALL_STEPS, EACH_STEP


def graph_polydata(
    tracking: Tracking, graph: ReebGraph | None = None, highlight: Sequence[int] = ()
) -> vtkPolyData:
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
    add_arrays(
        data.GetCellData(),
        {HOTSPOT_ID: owners, "ArcId": arcs, COLOR: faded(id_colors(owners), owners, highlight)},
    )
    data.GetCellData().SetActiveScalars(HOTSPOT_ID)
    set_metadata(data, metadata)
    return data


def graph_places(tracking: Tracking) -> tuple[Array, Array]:
    """The nodes in the data's own space, and the corners of that."""
    domain = tracking.series.domain
    places = tracking.graph.unwrapped(domain.space)
    if domain.radius:
        return on_ball(places, domain.radius), np.outer([-1, 1], [domain.radius] * 3)
    return places, domain.bounds


def vtk_table(name: str, columns: Table, frame: Frame) -> vtkTable:
    """Times are on ParaView's clock, and each has a date beside it for people."""
    if name != "critical_nodes":
        return dated_table(columns, TrackingAnalysis.time_columns * frame.dated, frame.iso)
    if frame.dated:
        date = np.array(frame.iso(columns["time"]), object)
        columns = {"kind": columns["kind"], "date": date, **columns}
    return to_table(columns)


class StepOfStream:
    """A data set as the `StreamStep` that a stream takes."""

    def __init__(self, job: TrackingAnalysis, data: Any) -> None:
        steps = cast(VtkSteps, job.steps)
        self.field = field = steps.field(data, job.array)
        self.comm, self.dated = field.comm, steps.on_calendar
        self.domain, self.values, self.description = field.domain, field.values, field.description

    @property
    def layout(self) -> str:
        return self.field.layout

    @property
    def stamp(self) -> MeshStamp:
        return self.field.stamp

    def lacks(self, name: str) -> str:
        fields, on_cells = list(map(VtkField, self.field.choice.taken)), self.field.name.on_cells
        if not self.comm.any(not all(field.has(ArrayName(name, on_cells)) for field in fields)):
            return ""
        known = self.comm.first(next((field.names(on_cells) for field in fields), None))
        side = "cell" if on_cells else "point"
        return f"The input has no {side} array {name!r}. Choose from: {listing(known)}."

    def beside(self, wanted: Wanted) -> Array:
        assert wanted is not None
        if problem := self.lacks(wanted[0]):
            raise TopoHotspotsError(problem)
        other = copy.copy(self.field)  # Its blocks have lost their ghosts already.
        other.name = other.name._replace(name=wanted[0])
        return other.values()


def _whole(job: SeriesAnalysis[Any]) -> Any:
    steps = cast(VtkSteps, job.steps)
    return steps.field(steps.sample, job.array)


def labelled_cube(job: TrackingAnalysis) -> Any:
    field = _whole(job)
    return field.labelled(field.cube_ids(job.series, job.tracking.all_hotspot_ids()))


def labelled_step(job: TrackingAnalysis, step: int) -> Any:
    return step_with_arrays(job, step, job.tracking.hotspot_ids(step))


def step_with_arrays(job: SeriesAnalysis[Any], step: int, ids: Array, **others: Array) -> Any:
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
    return vtk_table(name, job.table(name), job.frame)


def nested_polydata(nesting: Nesting) -> vtkPolyData:
    data = graph_polydata(nesting.trackings[0], nesting.graph)
    add_arrays(
        data.GetPointData(),
        {"Level": nesting.levels[nesting.depth], "ParentId": nesting.parent_ids},
    )
    return data


def nested_cube(job: NestingAnalysis) -> Any:
    field, series = _whole(job), job.series
    layers = job.nesting.innermost_of(series.first, cast(Array, series.whole))
    ids, depth = (field.cube_ids(series, of).ravel() for of in layers)
    return field.labelled(ids, Depth=depth)


def nested_step(job: NestingAnalysis, step: int) -> Any:
    ids, depth = job.nesting.innermost(step)
    return step_with_arrays(job, step, ids, Depth=depth)
