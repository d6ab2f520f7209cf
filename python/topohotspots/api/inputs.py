"""A script's own data as the inputs of an analysis.

A result must not change when the script goes on to edit that data, so it holds a copy. Fields over
time can be too large for that; an edit to them is noticed, and is an error.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.inputs import EventTable
from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..core.series import BorrowedSeries
from ..datasets.arrays import is_a, shallow_copy
from ..datasets.contents import Contents
from ..datasets.events import VtkEvents, events_to_polydata
from ..datasets.fields import VtkField
from ..datasets.files import FIELD_ENDINGS, read_field
from ..datasets.series import VtkSteps
from ..io.events.choice import ColumnChoice


def is_table(given: Any) -> bool:
    """A path or a data frame."""
    return isinstance(given, str | os.PathLike) or hasattr(given, "iloc")


def snapshot(given: Any, copy: bool = True) -> Any:
    """A copy of a data set or a data frame, or the data set in a VTK file.

    A result that keeps no part of its input needs no ``copy``.
    """
    if isinstance(given, str | os.PathLike) and Path(given).suffix.lower() in FIELD_ENDINGS:
        return read_field(given)
    if copy and is_a(given, "vtkImageData"):  # NumPy copies large arrays much faster than VTK.
        return deepcopy(Contents.of(given)).add_to(shallow_copy(given))
    if copy and is_a(given, "vtkDataObject"):
        (twin := given.NewInstance()).DeepCopy(given)
        return twin
    return given.copy() if copy and hasattr(given, "iloc") else given


def field_of(given: Any) -> VtkField | None:
    return None if given is None else VtkField(snapshot(given))


def events_of(given: Any, copy: bool = True) -> EventTable | VtkEvents:
    if isinstance(given := snapshot(given, copy), list | tuple):
        return EventTable([snapshot(item, copy) for item in given])
    return EventTable(given) if is_table(given) or isinstance(given, Events) else VtkEvents(given)


def event_points(given: Any) -> VtkEvents | None:
    if isinstance(source := events_of(given), EventTable):
        return VtkEvents(events_to_polydata(source.read(ColumnChoice())))
    return None if given is None else source


class _ReaderSteps(Sequence[Any]):
    """The time steps of a PyVista reader."""

    def __init__(self, reader: Any) -> None:
        self._reader, self.times = reader, list(reader.time_values)

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, step: Any) -> Any:
        self._reader.set_active_time_point(step)
        data = self._reader.read()
        return data[0] if data.IsA("vtkMultiBlockDataSet") and len(data) == 1 else data

    def __reduce__(self) -> tuple[Any, ...]:
        return list, ([self[step] for step in range(len(self))],)


def steps_of(field: Any, times: Any = None) -> VtkSteps:
    """A cube, a single data set, a sequence of them, or a PyVista reader."""
    if hasattr(field, "time_values"):
        field, times = _ReaderSteps(field), None
    if not isinstance(field, Sequence) or isinstance(field, str):
        sample = shallow_copy(field) if is_a(field, "vtkImageData") else snapshot(field)
        return VtkSteps(sample, np.zeros(0), [sample].__getitem__, kind=BorrowedSeries)
    clock = np.array(getattr(field, "times", range(len(field))) if times is None else times, float)
    if not len(field) or len(clock) != len(field):
        raise TopoHotspotsError(
            f"There are {len(field)} data sets and {len(clock)} times. Give one time for each."
        )
    if hasattr(field, "_steps"):
        return field._steps(clock)
    field = list(field) if isinstance(field, list) else field
    return VtkSteps(field[0], clock, field.__getitem__, kind=BorrowedSeries)
