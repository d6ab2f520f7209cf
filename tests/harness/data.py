"""Small inputs, and outputs as plain arrays, with VTK alone."""

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

from topohotspots.datasets.arrays import add_arrays, from_array
from topohotspots.drawing.to_vtk import point_set


def points(x, y, **arrays):
    data = point_set(np.column_stack([x, y]))
    add_arrays(data.GetPointData(), arrays)
    return data


def image(values, spacing=(1, 1, 1), origin=(0, 0, 0), **others):
    """``values`` is indexed [y, x] or [z, y, x], and becomes the active array f."""
    values = np.asarray(values)
    data = vtkImageData()
    data.SetDimensions(*(*values.shape[::-1], 1, 1)[:3])
    data.SetSpacing(*spacing)
    data.SetOrigin(*origin)
    arrays = {"f": values, **others}
    add_arrays(data.GetPointData(), {name: np.ravel(a) for name, a in arrays.items()})
    data.GetPointData().SetActiveScalars("f")
    return data


def run(algorithm, *inputs):
    """Update a filter on data or on other filters."""
    for port, source in enumerate(inputs):
        if source is not None and source.IsA("vtkAlgorithm"):
            algorithm.SetInputConnection(port, source.GetOutputPort(0))
        elif source is not None:
            algorithm.SetInputDataObject(port, source)
    algorithm.Update()
    return algorithm


def job_of(algorithm, *inputs):
    """A filter's analysis, connected to these data sets."""
    for port, data in enumerate(inputs):
        algorithm.SetInputDataObject(port, data)
    return algorithm.with_inputs()


def array(data, name):
    found = data.GetPointData().GetAbstractArray(name) or data.GetCellData().GetAbstractArray(name)
    return from_array(found)


def output(algorithm, name):
    index = [port.name for port in algorithm.outputs].index(name)
    return algorithm.GetOutputDataObject(index)


def columns(table):
    found = (table.GetColumn(index) for index in range(table.GetNumberOfColumns()))
    return {column.GetName(): from_array(column) for column in found}


def the_error(algorithm, vtk_log, *inputs):
    """The one line that a failing filter logs."""
    run(algorithm, *inputs)
    (line,) = vtk_log.take()
    assert line == f"ERROR: {algorithm.label}: {algorithm.error}"
    return line


def count_calls(monkeypatch, owner, name, calls):
    real = getattr(owner, name)

    def counting(*arguments, **options):
        calls[name] = calls.get(name, 0) + 1
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, counting)


def read(path):
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutputDataObject(0)
