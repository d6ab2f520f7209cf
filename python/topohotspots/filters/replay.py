"""A simulation's tracks, without its fields."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkFiltersCore import vtkPolyDataNormals
from vtkmodules.vtkFiltersSources import vtkOutlineSource

from ..core.support import warn
from ..datasets.arrays import column
from ..datasets.coarse_surfaces import coloured, only_cells
from ..datasets.files import read_dataset
from ..datasets.glyphs import glyphs_of
from ..datasets.metadata import TIME_START, TIME_STRETCH, set_metadata
from ..datasets.surfaces import SOLID
from ..drawing.shapes import HOTSPOT_ID
from ..drawing.to_vtk import point_set
from ..jobs.tracking.analysis.replay import Replay, surfaces_file
from ..jobs.tracking.datasets import graph_places, graph_polydata, vtk_table
from ..methods.tracking.tables import lifetimes_table
from .framework.base import OutputInformation
from .framework.pictures import PictureFilter
from .framework.ports import Output


def _story(job: Replay) -> list[Any]:
    """A flat field's graph lies on it here, as the surfaces do."""
    tracking, box = job.tracking, vtkOutlineSource()
    graph, (places, room) = graph_polydata(tracking, None, job.highlighted), graph_places(tracking)
    graph.SetPoints(point_set(places).GetPoints())
    for name in (TIME_START, TIME_STRETCH):
        graph.GetFieldData().RemoveArray(name)
    box.SetBounds(*room.T.ravel().tolist())
    box.Update()
    tables = {"critical_nodes": tracking.critical_table(), "lifetimes": lifetimes_table(tracking)}
    packed = (vtk_table(name, table, job.frame) for name, table in tables.items())
    return [graph, glyphs_of(tracking.graph, places, room), box.GetOutput(), *packed]


def _surfaces(job: Replay, step: int) -> Any:
    if not (file := surfaces_file(job.file.parent, step)).exists():
        warn(f"The run left no {file.parent.name}/{file.name}, so this step has no surfaces.")
    data = read_dataset(file) if file.exists() else point_set(np.zeros((0, 3)))
    if data.GetNumberOfCells():
        data = only_cells(data, column(data.GetCellData(), HOTSPOT_ID) >= 0)
    if data.GetNumberOfCells():
        normals = vtkPolyDataNormals()
        normals.SetInputData(coloured(data, job.highlighted))
        normals.SplittingOff()
        normals.ConsistencyOff()
        normals.Update()
        data = normals.GetOutput()
    set_metadata(data, {SOLID: [1]})
    return data


class TrackReplay(PictureFilter):
    """Play a simulation's hotspots again, from what a Catalyst script wrote with --surfaces."""

    analysis, label = Replay, "Track Replay"
    outputs = (
        Output("Graph", "vtkPolyData", "The tracks: a point for each hotspot at each step."),
        Output("Glyphs", "vtkPolyData", "Births, merges, splits and deaths.", hidden=True),
        Output("Box", "vtkPolyData", "The outline of the simulation's room.", hidden=True),
        Output.table("Critical Nodes", "Births, merges, splits and deaths."),
        Output.table("Lifetimes", "Each hotspot's whole life."),
        Output("Surfaces", "vtkPolyData", "The hotspots at the current time.", hidden=True),
        Output.picture("Timeline", "The graph over time.", "HotspotTimelineView"),
        Output.picture("Peaks", "The chart of each hotspot's peak.", "HotspotPeakView"),
    )

    def announce(self) -> OutputInformation:
        return OutputInformation(self.job.times)

    def produce(self, job: Replay, time: float | None) -> list[Any]:
        time = float(job.times[0]) if time is None else time
        return [*job.cached(_story), _surfaces(job, job.step_at(time)), *self.picture_ports(time)]
