"""What a point of a picture's polydata stands for, in words."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from ..core import dates
from ..core.arrays import Array
from ..core.frame import format_number
from .shapes import HOTSPOT_ID

FIELD_NAMES, DATED, ID_NAME, NAMES = "FieldNames", "Dated", "IdName", "Names"
_OF_HOTSPOTS = "Time", "Level", "Value", "Share", "Size", "Peak", "Persistence"
_IN_TOOLTIP = (*_OF_HOTSPOTS, "Count", "Rate", "Score", "Cost", "Area")


class Picker:
    def __init__(self, picture: Any) -> None:
        self._data, named = picture, picture.GetFieldData().GetAbstractArray(ID_NAME)
        self._id = HOTSPOT_ID if named is None else named.GetValue(0)
        self._low = self._high = np.zeros((0, 2))
        if picture.GetNumberOfPoints():
            self._corners = vtk_to_numpy(picture.GetPoints().GetData())[:, :2]
            self._offsets = vtk_to_numpy(picture.GetPolys().GetOffsetsArray())
            self._low = np.minimum.reduceat(self._corners, self._offsets[:-1])
            self._high = np.maximum.reduceat(self._corners, self._offsets[:-1])

    def _value(self, name: str, cell: int) -> float:
        array = self._data.GetCellData().GetArray(name)
        return np.nan if array is None else float(array.GetTuple1(cell))

    def cell_at(self, point: Array) -> int | None:
        """The topmost part of a hotspot at a point. Contours and grid lines do not hide it."""
        boxed = ((self._low <= point) & (point <= self._high)).all(axis=1)
        for cell in np.flatnonzero(boxed)[::-1]:
            x, y = (self._corners[self._offsets[cell] : self._offsets[cell + 1]] - point).T
            turns = x * np.roll(y, -1) - y * np.roll(x, -1)
            if self._value(self._id, cell) >= 0 and ((turns >= 0).all() or (turns <= 0).all()):
                return int(cell)
        return None

    def describe(self, point: Array) -> list[str]:
        cell, facts = self.cell_at(point), self._data.GetFieldData()
        if cell is None:
            return []
        id_, titles = int(self._value(self._id, cell)), facts.GetAbstractArray(NAMES)
        lines = [f"{self._id.removesuffix('Id')} {id_}" if titles is None else titles.GetValue(id_)]
        field, names = self._value("FieldId", cell), facts.GetAbstractArray(FIELD_NAMES)
        if field >= 0 and names is not None:
            lines.append(f"Field: {names.GetValue(int(field))}")
        elif self._value("Share", cell) >= 0 and names is not None:
            lines.append("Field: all others")
        for name in _IN_TOOLTIP:
            if not np.isnan(value := self._value(name, cell)):
                words = f"{value:.1%}" if name == "Share" else format_number(value)
                dated = name == "Time" and facts.HasArray(DATED)
                lines.append(f"{name}: {dates.spoken(value) if dated else words}")
        return lines
