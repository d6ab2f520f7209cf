"""Events between VTK and the core."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkPolyData

from ..core.events import Events
from ..core.parallel.communicator import SERIAL, Communicator
from ..core.support import Array, TopoHotspotsError
from ..io.events.batch import Batch, read_batch
from ..io.events.choice import NONE, ColumnChoice
from ..io.events.reading import to_events
from ..io.events.roles import assign_roles, label_columns
from ..io.events.selection import Selection
from ..io.events.sharing import read_in_parts
from ..io.inputs import TIME
from ..io.tables.table import MemoryTable, Points
from ..io.values.text import categorize
from ..io.values.times import PLAIN
from .arrays import (
    add_arrays,
    array_names,
    coded_strings,
    from_array,
    is_a,
    shallow_copy,
    vertex_set,
)
from .blocks import GHOSTS, blocks_of, is_composite
from .domains import coordinates
from .hidden_ghosts import without_hidden_ghosts
from .merging import gather
from .metadata import frame_metadata, frame_of, read_metadata, set_metadata

_NO_EVENTS = "There are no events. Check the input and any filter before it."


@dataclass(frozen=True, eq=False)
class VtkEvents:
    """A point set or a table, as the events that an analysis reads."""

    data: Any
    comm: Communicator = SERIAL
    borrowed: bool = False
    """Whether the events may be views of its points, for a reader who needs them only for now."""

    def column_names(self) -> list[str]:
        blocks = blocks_of(self.data) if is_a(self.data, "vtkDataObject") else []
        return array_names(attributes_of(blocks[0])) if blocks else []

    def read(self, choice: ColumnChoice) -> Events:
        """Each rank gets the events of its own blocks."""
        comm, batch = self.comm, partial(_batch, choice=choice, borrowed=self.borrowed)
        if comm.size == 1 and not is_composite(self.data):
            blocks, batches = [self.data], [batch(self.data)]
        else:
            blocks = blocks_of(without_hidden_ghosts(self.data, comm))

            def whole() -> list[Batch]:
                merged = gather(blocks, comm)[0].data
                return [batch(merged)] if comm.is_root else []

            batches = read_in_parts(comm, lambda: list(map(batch, blocks)), whole)
        if not batches:
            raise TopoHotspotsError(_NO_EVENTS)
        stated = ((frame_of(b), int(read_metadata(b, "EventsSkipped", 0))) for b in blocks)
        frame, skipped = comm.first(next(stated, None))
        events = to_events(batches, Selection(), frame, comm)
        return replace(events, skipped=events.skipped + skipped)

    @cached_property
    def points(self) -> Any:
        """Any data set's points and their arrays, or a table's events, as polydata."""
        arrays = attributes_of(self.data)
        if self.data.IsA("vtkTable"):
            return events_to_polydata(self.read(ColumnChoice()))
        if not self.data.GetNumberOfPoints():
            raise TopoHotspotsError(_NO_EVENTS)
        points = vertex_set(coordinates(self.data))
        points.GetPointData().ShallowCopy(arrays)
        points.GetFieldData().ShallowCopy(self.data.GetFieldData())
        return points

    def in_order(self) -> tuple[Array, Events]:
        table, places = table_of(self.points), coordinates(self.points)
        roles = label_columns(table, ColumnChoice())
        roles |= {"time": "Time"} if "Time" in table.names else {}
        columns = table.rows(roles.values()).columns
        by_role = {role: columns[name] for role, name in roles.items()}
        time, labels, weight = map(by_role.get, ("time", "category", "weight"))
        time = time if time is not None and time.dtype.kind in "iuf" else None
        weight = None if weight is None else weight.astype(float)
        category, categories = (None, ()) if labels is None else categorize(labels)
        if "Z" in table.names and not places[:, 2].any():  # As our reader keeps it.
            heights = table.rows(["Z"]).columns["Z"]
            places[:, 2] = np.nan_to_num(heights) if heights.dtype.kind == "f" else 0
        x, y, _ = places.T
        return places, Events(x, y, time, weight, category, categories, frame_of(self.points))

    def tagged(self, **arrays: Array) -> Any:
        tagged = shallow_copy(self.points)
        add_arrays(tagged.GetPointData(), arrays)
        return tagged


def points_of(source: Any, events: Events) -> VtkEvents:
    """The input's own points and arrays, if it has one for each of the events that were read."""
    is_point_set = isinstance(source, VtkEvents) and source.data.IsA("vtkPointSet")
    same = is_point_set and source.data.GetNumberOfPoints() == len(events)
    return source if same else VtkEvents(events_to_polydata(events))


def events_to_polydata(events: Events) -> vtkPolyData:
    """Events on a map keep any z as the array Z."""
    height = [events.z] if events.lifted and events.z is not None else []
    data = vertex_set(np.column_stack([events.x, events.y, *height]))
    arrays = data.GetPointData()
    add_arrays(arrays, {"Time": events.time})
    if events.category is not None:
        arrays.AddArray(coded_strings(events.categories, events.category, "Category"))
    has_z = not height and events.z is not None and events.z.any()
    add_arrays(arrays, {"Weight": events.weight, "Z": events.z if has_z else None})
    columns = {f"{role.title().replace('_', '')}Column": n for role, n in events.columns.items()}
    set_metadata(data, {**frame_metadata(events.frame), "EventsSkipped": events.skipped, **columns})
    set_metadata(data, {"Reading": events.notes})
    return data


def attributes_of(data: Any) -> Any:
    if not is_a(data, "vtkTable", "vtkDataSet"):
        raise TopoHotspotsError(
            f"Events must be a point set or a table, not a {type(data).__name__}. "
            "In Python, a file or a data frame will do too."
        )
    return data.GetRowData() if data.IsA("vtkTable") else data.GetPointData()


def table_of(data: Any, skip_ghosts: bool = False, borrowed: bool = False) -> MemoryTable:
    """The rows of a VTK table, or the points of any data set."""
    attributes, is_table = attributes_of(data), data.IsA("vtkTable")
    if not (data.GetNumberOfRows() if is_table else data.GetNumberOfPoints()):
        raise TopoHotspotsError(_NO_EVENTS)
    names, rows = array_names(attributes), slice(None)
    if skip_ghosts and GHOSTS in names:
        rows = from_array(attributes.GetArray(GHOSTS)) & vtkDataSetAttributes.DUPLICATEPOINT == 0
    table = MemoryTable(
        "the input", names, lambda at: from_array(attributes.GetAbstractArray(names[at]))[rows]
    )
    if not is_table:
        own = (
            from_array(data.GetPoints().GetData()) if borrowed and data.IsA("vtkPointSet") else None
        )
        x, y, z = (own if own is not None and own.dtype.kind == "f" else coordinates(data))[rows].T
        table.points = Points(x, y, None, None if read_metadata(data, "ZAxis") == TIME else z)
    return table


def _batch(data: Any, choice: ColumnChoice, borrowed: bool) -> Batch:
    table = table_of(data, skip_ghosts=True, borrowed=borrowed)
    ours = table.points is not None and "Time" in table.names
    ours = ours and choice.time_column in (None, "Time")
    if ours:
        # Our own array needs no guessing: its data set says whether it holds dates.
        stated = choice.time_unit or choice.time_origin
        clock, unit = choice.time_of_day_column or NONE, choice.time_unit if stated else PLAIN
        choice = replace(choice, time_column="Time", time_of_day_column=clock, time_unit=unit)
    batch = read_batch(table, assign_roles(table, choice), choice)
    return replace(batch, dated=batch.dated or (ours and frame_of(data).dated))
