"""A small solid at each birth, merge, split and death, in the space of a 3D field."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersSources import vtkPlatonicSolidSource

from ..core.support import Array
from ..drawing.shapes import HOTSPOT_ID
from ..drawing.to_vtk import cell_array, point_set
from ..methods.tracking.graph import ReebGraph
from .arrays import add_arrays

KIND = "Kind"
"""The cell array that counts along ``KINDS``."""
KIND_COLORS = "#2fb82f", "#e0a800", "#e4002b", "#1f2328"
_SIZE = 0.011
"""Of the field's diagonal."""


def _solid(name: str) -> Array:
    """Triangles × corners × 3."""
    source: Any = vtkPlatonicSolidSource()
    getattr(source, f"SetSolidTypeTo{name}")()
    source.Update()
    solid = source.GetOutput()
    faces = vtk_to_numpy(solid.GetPolys().GetConnectivityArray())
    faces = faces.reshape(solid.GetNumberOfPolys(), -1)
    fans = [faces[:, [0, corner, corner + 1]] for corner in range(1, faces.shape[1] - 1)]
    return vtk_to_numpy(solid.GetPoints().GetData())[np.concatenate(fans)].astype(float)


def glyphs_of(graph: ReebGraph, places: Array, bounds: Array) -> vtkPolyData:
    """A ball, a cross, a diamond and a cube, like the marks of the flat pictures.

    What is there at the first step was not born, and what is there at the last does not die.
    """
    node, kind = graph.critical_rows()
    node, kind = (of[~graph.at_data_edge(node, kind)] for of in (node, kind))
    cube, size = _solid("Cube"), _SIZE * np.linalg.norm(np.ptp(bounds, axis=0))
    cross = np.concatenate([cube * np.roll([2.2, 0.6, 0.6], axis) for axis in range(3)])
    forms = _solid("Icosahedron"), cross, _solid("Octahedron") * 1.25, cube
    order = np.argsort(kind, kind="stable")
    corners = [
        (places[node[kind == index], None, None] + size * form).reshape(-1, 3)
        for index, form in enumerate(forms)
    ]
    data = point_set(np.concatenate(corners))
    count = data.GetNumberOfPoints()
    data.SetPolys(cell_array(np.arange(0, count + 1, 3), np.arange(count)))
    rows = np.repeat(order, np.array([len(form) for form in forms])[kind[order]])
    arrays = {HOTSPOT_ID: graph.hotspot[node[rows]], KIND: kind[rows].astype(np.int32)}
    add_arrays(data.GetCellData(), arrays | {"Time": graph.time[node[rows]]})
    return data
