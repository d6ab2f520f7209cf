"""What a point of a picture's polydata stands for, and what can be done there."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPolyData

from ..core.geo.frame import format_number
from ..core.support.arrays import Array, ranges
from ..core.time import dates
from .gestures import Gesture
from .shapes import HOTSPOT_ID, Picture
from .to_vtk import cell_array, point_set

FIELD_NAMES, DATED, ID_NAME, NAMES = "FieldNames", "Dated", "IdName", "Names"
GESTURES, UNITS = "Gestures", "TooltipUnits"
_OF_HOTSPOTS = "Time", "Level", "Value", "Share", "Size", "Peak", "Persistence"
_IN_TOOLTIP = (*_OF_HOTSPOTS, "Count", "Rate", "Score", "Cost", "Area")


def written_gestures(picture: Picture) -> str:
    gestures = list(map(vars, picture.gestures))
    return json.dumps([picture.scale, list(picture.offset), gestures]) if gestures else ""


class Picker:
    def __init__(self, picture: Any) -> None:
        self._data, named = picture, picture.GetFieldData().GetAbstractArray(ID_NAME)
        self._id = HOTSPOT_ID if named is None else named.GetValue(0)
        held = picture.GetFieldData().GetAbstractArray(GESTURES)
        self._scale, self._offset, gestures = json.loads(held.GetValue(0) if held else "[1, 0, []]")
        self.gestures = [Gesture(**one) for one in gestures]
        units = picture.GetFieldData().GetAbstractArray(UNITS)
        self._units = json.loads(units.GetValue(0)) if units else {}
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

    def on_page(self, points: Array) -> Array:
        return (points - self._offset) / self._scale

    def id_at(self, point: Array) -> int:
        cell = self.cell_at(point)
        return -1 if cell is None else int(self._value(self._id, cell))

    def parts_of(self, id_: int) -> vtkPolyData:
        """The bare cells that show an id."""
        ids = self._data.GetCellData().GetArray(self._id)
        if ids is None or not len(self._low):
            return vtkPolyData()
        cells = np.flatnonzero(vtk_to_numpy(ids) == id_)
        sides = np.diff(self._offsets)[cells]
        parts = point_set(self._corners[ranges(self._offsets[cells], sides)])
        parts.SetPolys(cell_array(np.r_[0, np.cumsum(sides)], np.arange(sides.sum())))
        return parts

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
                factor, unit = self._units.get(name, (1, ""))
                words = f"{format_number(value * factor)} {unit}".strip()
                words = f"{value:.1%}" if name == "Share" else words
                dated = name == "Time" and facts.HasArray(DATED)
                title = "Volume" if name == "Size" and "Volume" in self._units else name
                lines.append(f"{title}: {dates.spoken(value) if dated else words}")
        return lines
