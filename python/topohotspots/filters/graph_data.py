"""A tracking's graph, labelled field and table as VTK data."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkTable

from ..core import dates
from ..core.arrays import Array
from ..core.tracking.tracking import Tracking
from ..drawing.palette import id_colors
from ..drawing.shapes import HOTSPOT_ID
from ..drawing.to_vtk import COLOR, cell_array, point_set
from .arrays import add_arrays, frame_facts, shallow_copy, stamp, to_table
from .field_data import FieldName
from .series_data import display_facts

PEAK_TIME = "PeakTime"
ALL_STEPS, EACH_STEP = "All Steps", "Each Step"


def graph_polydata(tracking: Tracking) -> vtkPolyData:
    """A point for each node and a line for each arc. For a flat field, z is time."""
    graph, series = tracking.graph, tracking.series
    places = graph.centre.copy()
    facts: dict[str, str | float] = {**frame_facts(series.frame), "Level": tracking.level}
    if (rule := tracking.threshold).relative:
        facts["RelativeTo"] = EACH_STEP if rule.each_step else ALL_STEPS
    if series.domain.bounds[0, 2] == series.domain.bounds[1, 2]:
        places[:, 2] = graph.time
        facts |= display_facts(series.domain, graph.times)
    if len(graph.peak):
        facts[PEAK_TIME] = float(graph.time[np.argmax(graph.peak)])
    data = point_set(places)
    alone = np.flatnonzero(graph.kinds["birth"] & graph.kinds["death"])
    nodes, offsets, owners = graph.arcs()
    data.SetVerts(cell_array(np.arange(len(alone) + 1), alone))
    data.SetLines(cell_array(offsets, nodes))
    degrees = series.frame.degrees(graph.centre)
    add_arrays(
        data.GetPointData(),
        {
            HOTSPOT_ID: graph.hotspot,
            "Time": graph.time,
            "Size": graph.size,
            "Peak": graph.peak,
            "Anchor": graph.anchor,
            **{kind.title(): mask for kind, mask in graph.kinds.items()},
            **{name.title(): values for name, values in degrees.items()},
        },
    )
    owners = np.r_[graph.hotspot[alone], owners]
    arcs = np.r_[np.full(len(alone), -1), np.arange(len(offsets) - 1)].astype(np.int32)
    add_arrays(data.GetCellData(), {HOTSPOT_ID: owners, "ArcId": arcs, COLOR: id_colors(owners)})
    data.GetCellData().SetActiveScalars(HOTSPOT_ID)
    stamp(data, facts)
    return data


def with_hotspot_ids(data: Any, field: FieldName, ids: Array) -> Any:
    labelled = shallow_copy(data)
    add_arrays(field.attributes(labelled), {HOTSPOT_ID: ids.ravel()})
    field.attributes(labelled).SetActiveScalars(HOTSPOT_ID)
    return labelled


def critical_vtk_table(tracking: Tracking) -> vtkTable:
    """``time`` is on ParaView's clock, and ``date`` is the same for people."""
    columns = tracking.critical_table()
    if tracking.series.frame.dated:
        date = np.array(dates.iso(columns["time"]), object)
        columns = {"kind": columns["kind"], "date": date, **columns}
    return to_table(columns)
