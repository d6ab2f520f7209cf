"""Events between VTK and the core, and the parameters that say how a table is read."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..core.frame import METRES
from ..drawing.to_vtk import cell_array, point_set
from ..io.columns import DEGREES, NONE, PLANAR, ColumnChoice, assign_roles
from ..io.events import to_events
from .arrays import add_arrays, array_names, fact, frame_facts, frame_of, from_array, stamp
from .base import Filter
from .field_data import coordinates
from .parameters import AUTOMATIC, Choice, Column, Text

_COLUMNS = "Columns"


class ReadsColumns(Filter):
    """A filter that finds events in the columns of a table."""

    x_column = Column("Column of x or longitude. Found by name unless chosen.", group=_COLUMNS)
    y_column = Column("Column of y or latitude. Found by name unless chosen.", group=_COLUMNS)
    time_column = Column("Column of dates or numbers. Found by name unless chosen.", group=_COLUMNS)
    category_column = Column(
        "Column that says what kind each event is. Found by name unless chosen.", group=_COLUMNS
    )
    weight_column = Column(
        "Column of how much each event counts. One named weight is used unless you choose.",
        group=_COLUMNS,
    )
    coordinates = Choice(
        None,
        (DEGREES, PLANAR),
        "Whether x and y are longitude and latitude. Told by the columns' names unless chosen.",
        group=_COLUMNS,
        advanced=True,
    )
    length_unit = Choice(
        None,
        tuple(METRES),
        "Unit of planar coordinates. Told by a name such as x_km or easting unless chosen.",
        group=_COLUMNS,
        advanced=True,
    )
    time_origin = Text(
        "For times that are plain numbers of days: the date of day 0, such as 1970-01-01.",
        group=_COLUMNS,
        advanced=True,
    )

    def column_names(self) -> list[str]:
        raise NotImplementedError

    def GetColumnNames(self) -> list[str]:
        return [AUTOMATIC, NONE, *self.quietly(self.column_names, [])]

    def column_choice(self) -> ColumnChoice:
        return ColumnChoice(**{f.name: getattr(self, f.name) for f in fields(ColumnChoice)})


def events_to_polydata(events: Events) -> vtkPolyData:
    data = point_set(np.column_stack([events.x, events.y]))
    data.SetVerts(cell_array(np.arange(len(events) + 1), np.arange(len(events))))
    names = (
        None if events.category is None else np.array(events.categories, object)[events.category]
    )
    arrays = {"Time": events.time, "Category": names, "Weight": events.weight}
    add_arrays(data.GetPointData(), {name: a for name, a in arrays.items() if a is not None})
    columns = {f"{role.title()}Column": name for role, name in events.columns.items()}
    stamp(data, {**frame_facts(events.frame), "EventsSkipped": events.skipped, **columns})
    return data


def attributes_of(data: Any) -> Any:
    if not hasattr(data, "IsA") or not (data.IsA("vtkTable") or data.IsA("vtkDataSet")):
        raise TopoHotspotsError(
            f"Events must be a point set or a table, not a {type(data).__name__}. "
            "For a file, use read_events or the Event Reader."
        )
    return data.GetRowData() if data.IsA("vtkTable") else data.GetPointData()


def events_from_data(data: Any, choice: ColumnChoice, categories: bool = True) -> Events:
    """Events from a table, or from the points of any data set."""
    attributes, is_table = attributes_of(data), data.IsA("vtkTable")
    if not (data.GetNumberOfRows() if is_table else data.GetNumberOfPoints()):
        raise TopoHotspotsError("There are no events. Check the input and any filter before it.")
    names = array_names(attributes)
    if choice.time_column is None and "Time" in names and not is_table:
        choice = replace(choice, time_column="Time")
    roles = assign_roles(names, choice, "the input", has_places=not is_table)
    if not categories:
        roles.pop("category", None)
    columns = {role: from_array(attributes.GetAbstractArray(name)) for role, name in roles.items()}
    frame = frame_of(data)
    if "x" not in roles:
        columns["x"], columns["y"], _ = coordinates(data).T
    if roles.get("time") != "Time":
        frame = replace(frame, dated=False)
    events = to_events(columns, roles, choice, "the input", frame=frame)
    return replace(events, skipped=events.skipped + int(fact(data, "EventsSkipped", 0)))
