"""Events between VTK and the core, and the parameters that say how a table is read."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkPolyData

from ..core.communicator import SERIAL, Communicator
from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..core.frame import METRES
from ..drawing.to_vtk import cell_array, point_set
from ..io.events.batch import Batch, read_batch
from ..io.events.choice import DEGREES, NONE, PLANAR, ColumnChoice
from ..io.events.reading import to_events
from ..io.events.roles import assign_roles
from ..io.events.selection import Selection
from ..io.events.sharing import read_in_parts
from ..io.tables.table import MemoryTable, Points
from ..io.values.date_text import DATE_ORDERS
from ..io.values.numbers import DECIMAL_MARKS
from ..io.values.times import PLAIN, TIME_UNITS
from .arrays import (
    add_arrays,
    array_names,
    coded_strings,
    fact,
    frame_facts,
    frame_of,
    from_array,
    stamp,
)
from .base import Filter
from .blocks import GHOSTS, blocks_of, is_composite
from .field_data import coordinates
from .gathering import gather
from .parameters import AUTOMATIC, Choice, Column, Text

_COLUMNS, FORMAT = "Columns", "Format"
_RARELY: dict[str, Any] = {"group": FORMAT, "advanced": True}
_NO_EVENTS = "There are no events. Check the input and any filter before it."
_FOUND = "Found by name unless chosen."


class ReadsColumns(Filter):
    """A filter that finds events in the columns of a table."""

    x_column = Column(f"Column of x or longitude, or of whole points. {_FOUND}", group=_COLUMNS)
    y_column = Column(f"Column of y or latitude. {_FOUND}", group=_COLUMNS)
    time_column = Column(f"Column of dates, of numbers, or of the year. {_FOUND}", group=_COLUMNS)
    time_of_day_column = Column(
        f"Column of the time of day, if it stands apart from the date. {_FOUND}",
        group=_COLUMNS,
        advanced=True,
    )
    category_column = Column(f"Column that says what kind each event is. {_FOUND}", group=_COLUMNS)
    weight_column = Column(
        "Column of how much each event counts. One named weight is used unless you choose.",
        group=_COLUMNS,
    )
    coordinates = Choice(
        None,
        (DEGREES, PLANAR),
        "Whether x and y are longitude and latitude. Told by the columns' names unless chosen.",
        group=FORMAT,
    )
    date_order = Choice(
        None,
        DATE_ORDERS,
        "How to read a date such as 01/02/2024. Told by the whole column unless chosen.",
        aliases=dict(zip(("dmy", "mdy", "ymd"), DATE_ORDERS)),
        group=FORMAT,
    )
    crs = Text("The coordinate system of x and y, such as EPSG:27700. It needs pyproj.", **_RARELY)
    length_unit = Choice(
        None,
        tuple(METRES),
        "Unit of planar coordinates. Told by a name such as x_km or easting unless chosen.",
        **_RARELY,
    )
    time_unit = Choice(
        None,
        TIME_UNITS,
        "What times that are numbers count. Plain leaves them as they are. Unless chosen, it is "
        "days if there is an origin, and else told by their size.",
        aliases={"d": "Days", "h": "Hours", "min": "Minutes", "s": "Seconds", "ms": "Milliseconds"},
        **_RARELY,
    )
    time_origin = Text(
        "For times that are numbers: the date of 0. With a time unit, 1970-01-01 unless set.",
        **_RARELY,
    )
    decimal_mark = Choice(
        None,
        DECIMAL_MARKS,
        "How to read a number such as 1,234. Told by the other numbers unless chosen.",
        **_RARELY,
    )

    def column_names(self) -> list[str]:
        blocks = blocks_of(self.upstream().own()) if self.GetNumberOfInputConnections(0) else []
        return array_names(attributes_of(blocks[0])) if blocks else []

    def GetColumnNames(self) -> list[str]:
        return [AUTOMATIC, NONE, *self.quietly(self.column_names, [])]

    def column_choice(self) -> ColumnChoice:
        return ColumnChoice(**{f.name: getattr(self, f.name) for f in fields(ColumnChoice)})


def events_to_polydata(events: Events) -> vtkPolyData:
    data = point_set(np.column_stack([events.x, events.y]))
    data.SetVerts(cell_array(np.arange(len(events) + 1), np.arange(len(events))))
    arrays = data.GetPointData()
    add_arrays(arrays, {} if events.time is None else {"Time": events.time})
    if events.category is not None:
        arrays.AddArray(coded_strings(events.categories, events.category, "Category"))
    add_arrays(arrays, {} if events.weight is None else {"Weight": events.weight})
    columns = {f"{role.title().replace('_', '')}Column": n for role, n in events.columns.items()}
    stamp(data, {**frame_facts(events.frame), "EventsSkipped": events.skipped, **columns})
    add_arrays(data.GetFieldData(), {"Reading": events.notes} if events.notes else {})
    return data


def attributes_of(data: Any) -> Any:
    if not hasattr(data, "IsA") or not (data.IsA("vtkTable") or data.IsA("vtkDataSet")):
        raise TopoHotspotsError(
            f"Events must be a point set or a table, not a {type(data).__name__}. "
            "For a file or a data frame, use read_events or the Event Reader."
        )
    return data.GetRowData() if data.IsA("vtkTable") else data.GetPointData()


def table_of(data: Any, skip_ghosts: bool = False) -> MemoryTable:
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
        x, y, _ = coordinates(data)[rows].T
        table.points = Points(x, y, None)
    return table


def events_from_data(
    data: Any, choice: ColumnChoice, categories: bool = True, comm: Communicator = SERIAL
) -> Events:
    """Each rank gets the events of its own blocks."""
    if not categories:
        choice = replace(choice, category_column=NONE)
    if comm.size == 1 and not is_composite(data):
        blocks, batches = [data], [_batch(data, choice)]
    else:
        blocks = blocks_of(data)

        def whole() -> list[Batch]:
            merged = gather(blocks, comm)[0].data
            return [_batch(merged, choice)] if comm.is_root else []

        batches = read_in_parts(comm, lambda: [_batch(b, choice) for b in blocks], whole)
    if not batches:
        raise TopoHotspotsError(_NO_EVENTS)
    about = (frame_of(blocks[0]), int(fact(blocks[0], "EventsSkipped", 0))) if blocks else None
    frame, skipped = comm.first(about)
    events = to_events(batches, Selection(), frame, comm)
    return replace(events, skipped=events.skipped + skipped)


def _batch(data: Any, choice: ColumnChoice) -> Batch:
    table = table_of(data, skip_ghosts=True)
    ours = table.points is not None and "Time" in table.names
    ours = ours and choice.time_column in (None, "Time")
    if ours:
        # Our own array needs no guessing: its data set says whether it holds dates.
        stated = choice.time_unit or choice.time_origin
        choice = replace(
            choice,
            time_column="Time",
            time_of_day_column=choice.time_of_day_column or NONE,
            time_unit=choice.time_unit if stated else PLAIN,
        )
    batch = read_batch(table, assign_roles(table, choice), choice)
    return replace(batch, dated=batch.dated or (ours and frame_of(data).dated))
