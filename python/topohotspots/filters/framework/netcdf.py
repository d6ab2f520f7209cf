"""What ParaView's NetCDF reader knows, but does not write into its flat output."""

from __future__ import annotations

import importlib
import re
from contextlib import suppress
from typing import Any

import numpy as np

_DEGREES = re.compile(r"[( ]lat\w*, lon\w*\)", re.IGNORECASE)


def gives_degrees(producer: Any, data: Any) -> bool:
    """Whether the data's grid is still that of such a reader, in longitude and latitude."""
    while producer.GetNumberOfInputPorts() and producer.GetNumberOfInputConnections(0):
        producer = producer.GetInputAlgorithm(0, 0)
    if producer.IsA("vtkMetaReader"):
        with suppress(ImportError):  # Python knows a class only once its module is loaded.
            importlib.import_module("vtkmodules.vtkIONetCDF")
    reader = producer.GetReader() if hasattr(producer, "GetReader") else producer
    if not hasattr(reader, "GetSphericalCoordinates") or not data.IsA("vtkDataSet"):
        return False
    read = producer.GetOutputDataObject(0)
    if not read.GetNumberOfPoints() or not data.GetNumberOfPoints():
        return False
    # A rank's piece is a part of the gathered whole, and a subset a part of what was read.
    own, whole = (np.reshape(grid.GetBounds()[:4], (2, 2)) * [1, -1] for grid in (data, read))
    if not ((own >= whole - 1e-6).all() or (own <= whole + 1e-6).all()):
        return False
    # It makes a structured grid of nothing but longitudes and latitudes.
    if read.IsA("vtkStructuredGrid"):
        return True
    enabled = (
        i
        for i in range(reader.GetNumberOfVariableArrays())
        if reader.GetVariableArrayStatus(reader.GetVariableArrayName(i))
    )
    return any(_DEGREES.search(reader.GetVariableDimensions().GetValue(i)) for i in enabled)
