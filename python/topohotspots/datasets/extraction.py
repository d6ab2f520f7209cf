"""The cells of some hotspots of a labelled field."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkThreshold

from ..core.support import TopoHotspotsError
from ..drawing.shapes import HOTSPOT_ID
from .arrays import add_arrays, shallow_copy
from .blocks import blocks_of, is_amr
from .domains import cell_corners
from .fields import VtkField
from .merging import merge

_CHOSEN = "ChosenHotspot"


def cells_of(labelled: Any, ids: Sequence[int] | None) -> Any:
    """Of point data, the cells with a corner in a hotspot, so that they hold all of its surface."""
    blocks = blocks_of(labelled)
    if not all(_labels(block) is not None for block in blocks):
        raise TopoHotspotsError(
            f"The input has no array {HOTSPOT_ID}. Use the port Segmentation of a segmentation, or "
            "the port Hotspots of a tracking."
        )
    if not is_amr(labelled):  # A patch without hotspots would take away the arrays that it lacks.
        blocks = [block for block in blocks if (_labels(block) >= 0).any()] or blocks[:1]
    if not blocks:
        return vtkUnstructuredGrid()
    field = VtkField(shallow_copy(merge(blocks, is_amr(labelled)).data))
    on_cells, labels = field.array(HOTSPOT_ID) is None, _labels(field.data)
    add_arrays(field.attributes(on_cells), {_CHOSEN: np.isin(labels, ids) if ids else labels >= 0})
    threshold = vtkThreshold()
    threshold.SetInputData(field.data)
    side = (
        vtkDataObject.FIELD_ASSOCIATION_CELLS
        if on_cells
        else vtkDataObject.FIELD_ASSOCIATION_POINTS
    )
    threshold.SetInputArrayToProcess(0, 0, 0, side, _CHOSEN)
    threshold.SetLowerThreshold(0.5)
    threshold.AllScalarsOff()
    threshold.Update()
    cells = VtkField(threshold.GetOutput())
    if not on_cells and cells.data.GetNumberOfCells():
        # The outer points are in no hotspot, so their ids would paint the cells grey.
        offsets, corners = cell_corners(cells.data)
        own = np.where(cells.array(_CHOSEN) == 1, _labels(cells.data), -1)[corners]
        add_arrays(cells.attributes(True), {HOTSPOT_ID: np.maximum.reduceat(own, offsets[:-1])})
        cells.attributes(False).SetActiveScalars(None)
        cells.attributes(True).SetActiveScalars(HOTSPOT_ID)
    cells.attributes(on_cells).RemoveArray(_CHOSEN)
    return cells.data


def _labels(block: Any) -> Any:
    if not block.IsA("vtkDataSet"):
        return None
    on_points = VtkField(block).array(HOTSPOT_ID)
    return VtkField(block).array(HOTSPOT_ID, True) if on_points is None else on_points
