"""The coarse coasts that are built into VTK, for a ParaView that has no map data."""

from __future__ import annotations

from functools import cache

import numpy as np

from ..core.support import Array, require
from .arrays import from_array


@cache
def vtk_coasts() -> list[Array]:
    """Lines in degrees."""
    source = require("vtkmodules.vtkFiltersHybrid").vtkEarthSource()
    source.SetOnRatio(1)
    source.Update()
    earth = source.GetOutput()
    x, y, z = from_array(earth.GetPoints().GetData()).astype(float).T
    places = np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    lines = earth.GetLines()
    ends = from_array(lines.GetOffsetsArray())[1:-1]
    return np.split(places[from_array(lines.GetConnectivityArray())], ends)
