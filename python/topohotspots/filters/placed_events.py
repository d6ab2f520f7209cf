"""Events laid over a field."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.errors import TopoHotspotsError
from ..core.topology.contents import Placed
from ..core.topology.ordered_field import OrderedField
from ..drawing.to_vtk import cell_array, point_set
from ..io.events.choice import ColumnChoice
from ..io.events.roles import label_columns
from ..io.values.text import categorize
from .arrays import fact, frame_of
from .event_data import attributes_of, events_from_data, events_to_polydata, table_of
from .field_data import coordinates
from .series_data import is_cube


def place_events(events: Any, field: Any, land: OrderedField) -> tuple[Any, Placed]:
    """The events as points, and where each lies in the field."""
    attributes_of(events)
    if events.IsA("vtkTable"):
        events = events_to_polydata(events_from_data(events, ColumnChoice()))
    table = table_of(events)
    roles = label_columns(table, ColumnChoice())
    roles |= {"time": "Time"} if "Time" in table.names else {}
    found = table.rows(roles.values()).columns
    column = {role: found[name] for role, name in roles.items()}
    time = column["time"] if "time" in column and column["time"].dtype.kind in "iuf" else None

    places, own, theirs = (
        coordinates(events).copy(),
        frame_of(events).projection,
        land.frame.projection,
    )
    if own and theirs and own != theirs:
        places[:, :2] = np.column_stack(theirs.forward(*own.inverse(*places[:, :2].T)))
    if time is not None and is_cube(field, None):
        places[:, 2] = time
    vertex = land.domain.nearest(places)
    if (vertex < 0).all():
        raise TopoHotspotsError(
            "No event lies on the field. Give events and field in the same coordinates."
        )
    if time is not None:
        first, last = fact(field, "EventsFrom", -np.inf), fact(field, "EventsUntil", np.inf)
        vertex[(time < first) | (time > last)] = -1
    category, categories = categorize(column["category"]) if "category" in column else (None, ())
    weight = column["weight"].astype(float) if "weight" in column else None
    return as_points(events), Placed(vertex, category, categories, weight)


def as_points(events: Any) -> Any:
    """A copy of any data set's points and their arrays, as polydata."""
    points, count = point_set(coordinates(events)), events.GetNumberOfPoints()
    points.SetVerts(cell_array(np.arange(count + 1), np.arange(count)))
    points.GetPointData().ShallowCopy(events.GetPointData())
    points.GetFieldData().ShallowCopy(events.GetFieldData())
    return points
