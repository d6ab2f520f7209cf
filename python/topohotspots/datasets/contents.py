"""All arrays of a data set, apart from its geometry."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSetAttributes

from ..core.support import Array
from .arrays import from_array, to_array

_SIDES = "POINT", "CELL", "FIELD", "ROW"
POINT, CELL, FIELD, ROW = (int(getattr(vtkDataObject, n)) for n in _SIDES)
_ROLES = int(vtkDataSetAttributes.SCALARS), int(vtkDataSetAttributes.GLOBALIDS)


def arrays_of(data: Any, side: int) -> dict[str, Any]:
    source = data.GetAttributesAsFieldData(side)
    arrays = map(source.GetAbstractArray, range(source.GetNumberOfArrays())) if source else ()
    return {array.GetName(): array for array in arrays if array.GetName()}


def first_rows(data: Any, side: int, names: Collection[str]) -> dict[str, Array]:
    """Of the arrays of numbers among these."""
    arrays = ((name, array) for name, array in arrays_of(data, side).items() if name in names)
    return {
        name: from_array(array)[:1].copy() for name, array in arrays if array.IsA("vtkDataArray")
    }


def active_of(data: Any) -> dict[tuple[int, int], str]:
    sides = (POINT, CELL) if data.IsA("vtkDataSet") else ()
    arrays = {(s, r): data.GetAttributes(s).GetAttribute(r) for s in sides for r in _ROLES}
    return {key: array.GetName() for key, array in arrays.items() if array is not None}


@dataclass
class Contents:
    """A data set's arrays, in a form that can be sent to another rank."""

    arrays: dict[int, dict[str, Array]]
    active: dict[tuple[int, int], str]

    @classmethod
    def of(cls, data: Any, *sides: int) -> Contents:
        arrays = {
            side: {name: from_array(array) for name, array in arrays_of(data, side).items()}
            for side in sides or (POINT, CELL, FIELD, ROW)
        }
        return cls(arrays, active_of(data))

    def add_to(self, data: Any) -> Any:
        for side, arrays in self.arrays.items():
            for name, values in arrays.items():
                array = to_array(values, name)
                array.SetName(name)
                data.GetAttributesAsFieldData(side).AddArray(array)
        for (side, role), name in self.active.items():
            data.GetAttributes(side).SetActiveAttribute(name, role)
        return data
