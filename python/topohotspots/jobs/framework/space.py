"""From VTK's surfaces to the picture in space that needs no display."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from ...core.geo.frame import Frame
from ...core.support import Array
from ...datasets.arrays import column
from ...datasets.blocks import blocks_of
from ...datasets.metadata import TIME_START, TIME_STRETCH, read_metadata
from ...drawing.shapes import HOTSPOT_ID
from ...drawing.space import Bodies, Room, eye_for
from ...drawing.to_vtk import COLOR, HIGHLIGHTED

SPACE = "space"
"""The picture's name."""


def _bounds(data: Any) -> Array:
    boxes = np.array([block.GetBounds() for block in blocks_of(data) if block.GetNumberOfPoints()])
    return np.array([boxes[:, ::2].min(axis=0), boxes[:, 1::2].max(axis=0)])


def room_of(labelled: Any, surfaces: Any, frame: Frame) -> Room:
    bounds = _bounds(labelled)
    eye = eye_for(bounds, _bounds(surfaces) if surfaces.GetNumberOfPoints() else bounds)
    size, scales, ranges = np.ptp(bounds, axis=0), np.ones(3), [""] * 3
    if read_metadata(surfaces, TIME_START, None) is not None:
        scales[2] = float(read_metadata(surfaces, TIME_STRETCH, 1.0))
        ranges[2] = " to ".join(map(frame.format_time, bounds[:, 2]))
        eye[2] = abs(eye[2])
    elif not 0.04 < size[2] / size[:2].max() < 25:
        scales[2] = 0.4 * size[:2].max() / size[2]
        ranges[2] = f"z: {bounds[0, 2]:.4g} to {bounds[1, 2]:.4g}, not to scale"
    return Room(bounds, eye, scales, ranges)


def solids_of(surfaces: Any, only: Array | None = None) -> Bodies:
    """The highlighted show through the others."""
    if not surfaces.GetNumberOfCells():
        none = np.zeros(0, np.int64)
        return Bodies(np.zeros((0, 3)), none.reshape(0, 3), none, none.reshape(0, 3), none)
    triangles = vtk_to_numpy(surfaces.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    ids, colors, marked = (
        column(surfaces.GetCellData(), n) for n in (HOTSPOT_ID, COLOR, HIGHLIGHTED)
    )
    rows = slice(None) if only is None else np.isin(ids, only)
    points = vtk_to_numpy(surfaces.GetPoints().GetData()).astype(float)
    return Bodies(points, triangles[rows], ids[rows], colors[rows, :3], marked[rows])
