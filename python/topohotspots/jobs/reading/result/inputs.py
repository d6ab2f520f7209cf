"""A script's own data as the inputs of an analysis.

A result must not change when the script goes on to edit that data, so it holds a copy. Fields over
time can be too large for that; an edit to them is noticed, and is an error.
"""

from __future__ import annotations

import os
from copy import deepcopy
from pathlib import Path
from typing import Any

from ....core.events import Events
from ....datasets.arrays import is_a, shallow_copy
from ....datasets.contents import Contents
from ....datasets.events import VtkEvents, events_to_polydata
from ....datasets.field_files import is_field_file
from ....datasets.files import FIELD_ENDINGS, read_dataset
from ....io.events.choice import ColumnChoice
from ....io.files import is_paths
from ....io.inputs import EventTable


def is_table(given: Any) -> bool:
    """A path or a data frame."""
    return isinstance(given, str | os.PathLike) or hasattr(type(given), "iloc")


def snapshot(given: Any, copy: bool = True) -> Any:
    """A copy of a data set or a data frame, or the data set in a VTK file.

    A result that keeps no part of its input needs no ``copy``.
    """
    if isinstance(given, str | os.PathLike) and Path(given).suffix.lower() in FIELD_ENDINGS:
        return read_dataset(given)
    if copy and is_a(given, "vtkImageData"):  # NumPy copies large arrays much faster than VTK.
        return deepcopy(Contents.of(given)).add_to(shallow_copy(given))
    if copy and is_a(given, "vtkDataObject"):
        (twin := given.NewInstance()).DeepCopy(given)
        return twin
    return given.copy() if copy and hasattr(given, "iloc") else given


def events_of(given: Any, copy: bool = True) -> EventTable | VtkEvents:
    if isinstance(given := snapshot(given, copy), list | tuple):
        return EventTable([snapshot(item, copy) for item in given])
    return EventTable(given) if is_table(given) or isinstance(given, Events) else VtkEvents(given)


def events_read(given: Any) -> EventTable | None:
    return None if given is None else EventTable(events_of(given).read(ColumnChoice()))


def event_points(given: Any) -> VtkEvents | None:
    if isinstance(source := events_of(given), EventTable):
        return VtkEvents(events_to_polydata(source.read(ColumnChoice())))
    return None if given is None else source


def is_events(given: Any) -> bool:
    """A table, or points without any cell between them. The rest is taken for a field."""
    if isinstance(given, list | tuple) and not is_paths(given):
        return bool(given) and all(map(is_table, given))
    if is_a(given, "vtkPolyData"):
        return bool(given.GetNumberOfCells() == given.GetNumberOfVerts())
    return is_a(given, "vtkTable") or (
        (is_paths(given) or is_table(given)) and not is_field_file(given)
    )
