"""Arrays and tables between NumPy and VTK."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkIdList, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkFieldData, vtkTable

from ..core.support import Array, pd
from ..core.time import dates
from ..drawing.to_vtk import cell_array, data_array, point_set
from ..io.inputs import array_name


def to_array(values: Array | Sequence[Any], name: str) -> vtkAbstractArray:
    values, name = np.asarray(values), array_name(name)
    if values.dtype.kind not in "OU":
        return data_array(values, name)
    strings = vtkStringArray()
    strings.SetName(name)
    strings.SetNumberOfValues(len(values))
    for index, value in enumerate(values.tolist()):
        strings.SetValue(index, value)
    return strings


def coded_strings(texts: Sequence[str], codes: Array, name: str) -> vtkAbstractArray:
    """``texts[codes]``, without a call into VTK for each row."""
    rows, strings = vtkIdList(), vtkStringArray()
    ids = np.ascontiguousarray(codes, np.int64)
    cell_array(np.array([0, len(ids)]), ids).GetCellAtId(0, rows)
    strings.SetName(name)
    strings.SetNumberOfValues(len(ids))
    to_array(np.array(texts, object), name).GetTuples(rows, strings)
    return strings


def from_array(array: Any) -> Array:
    if array.IsA("vtkDataArray"):
        return vtk_to_numpy(array)
    read = array.GetValue if array.IsA("vtkStringArray") else lambda i: array.GetValue(i).ToString()
    return np.array([read(index) for index in range(array.GetNumberOfValues())], object)


def add_arrays(target: vtkFieldData, arrays: Mapping[str, Any]) -> None:
    """All but those that are None."""
    for name, values in arrays.items():
        if values is not None:
            target.AddArray(to_array(values, name))


def column(source: vtkFieldData, name: str, default: Any = None) -> Any:
    return from_array(source.GetAbstractArray(name)) if source.HasArray(name) else default


def array_names(source: vtkFieldData) -> list[str]:
    """The arrays that hold one value a row."""
    arrays = (source.GetAbstractArray(index) for index in range(source.GetNumberOfArrays()))
    return [a.GetName() for a in arrays if a.GetName() and a.GetNumberOfComponents() == 1]


def to_table(columns: Mapping[str, Array]) -> vtkTable:
    table = vtkTable()
    add_arrays(table.GetRowData(), columns)
    return table


def dated_table(
    columns: Mapping[str, Array],
    times: Sequence[str],
    iso: Callable[[Array], list[str]] = dates.iso,
) -> vtkTable:
    """Times stay on ParaView's clock, and each gets a twin that people can read."""
    timed = [name for name in times if name in columns]
    table = to_table({name: values for name, values in columns.items() if values.dtype != object})
    for name in (*timed, *(name for name in columns if columns[name].dtype == object)):
        if name in timed:
            moments, codes = np.unique(columns[name], return_inverse=True)
            texts = iso(moments)
            name = name.replace("time", "date") if "time" in name else f"{name}_date"
        else:
            codes, texts = pd.factorize(columns[name])
        table.AddColumn(coded_strings(texts, codes, array_name(name)))
    return table


def is_a(data: Any, *kinds: str) -> bool:
    return hasattr(data, "IsA") and any(map(data.IsA, kinds))


def vertex_set(places: Array) -> Any:
    points = point_set(places)
    points.SetVerts(cell_array(np.arange(len(places) + 1), np.arange(len(places))))
    return points


def bare_copy(data: Any) -> Any:
    """The geometry, without any array."""
    bare = data.NewInstance()
    bare.CopyStructure(data)
    if is_a(data, "vtkImageData", "vtkRectilinearGrid"):  # Newer versions of VTK copy blanking.
        bare.GetPointData().Initialize()
        bare.GetCellData().Initialize()
    return bare


def shallow_copy(data: Any) -> Any:
    copy = data.NewInstance()
    copy.ShallowCopy(data)
    return copy
