"""A script's particles as the input of a 3D density."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ....core.support import TopoHotspotsError
from ....datasets.arrays import is_a
from ....datasets.blocks import blocks_of
from ....datasets.events import VtkEvents
from ....datasets.field_files import is_field_file
from ....io.inputs import EventSource
from ...reading.result.fields import steps_of
from ...reading.result.inputs import events_of, is_events, snapshot
from ..datasets import particles_in


def _holds_data_sets(given: Any) -> bool:
    """Files, a reader or a sequence, of which each step is one."""
    if is_a(given, "vtkDataObject"):
        return False
    if hasattr(given, "time_values") or is_field_file(given):
        return True
    return isinstance(given, Sequence) and len(given) > 0 and is_a(given[0], "vtkDataObject")


def are_particles(given: Any) -> bool:
    """Events, or any steps of points that no cells join."""
    if is_events(given):
        return True
    sample = steps_of(given).sample if _holds_data_sets(given) else given
    return is_a(sample, "vtkDataObject") and all(
        block.IsA("vtkTable")
        or (
            block.IsA("vtkPointSet")
            and (block.GetMaxCellSize() <= 1 or block.GetNumberOfCells() == 1)
        )
        for block in blocks_of(sample)
    )


def particles_of(given: Any, times: Any, copy: bool) -> EventSource:
    """Steps from files or a reader are read when they are needed."""
    if not _holds_data_sets(given):
        if times is not None:
            raise TopoHotspotsError(
                "`times` is for a list of point sets. For one, choose its time column."
            )
        source = events_of(given, copy)
        return replace(source, borrowed=True) if isinstance(source, VtkEvents) else source
    if isinstance(given, list | tuple) and not is_field_file(given):
        given = list(map(snapshot, given))
    return particles_in(steps_of(given, times))
