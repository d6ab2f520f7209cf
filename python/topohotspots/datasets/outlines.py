"""Hotspots' outlines as VTK polygons."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from ..core.geo.polygons import Polygon, Polygons
from ..core.grids.footprint import Footprint
from ..core.support import Array
from ..core.support.lazy import spatial
from ..drawing.palette import id_colors
from ..drawing.shapes import HOTSPOT_ID
from ..drawing.to_vtk import COLOR, cell_array, point_set
from .arrays import add_arrays

_SLIT = 2e-6


def outline_polydata(outlines: Mapping[int, list[Polygon]], footprint: Footprint) -> vtkPolyData:
    loops = [_parted(_one_loop(part)) for parts in outlines.values() for part in parts]
    ids = np.repeat(list(outlines), [len(p) for p in outlines.values()]).astype(np.int32)
    flat = np.concatenate([np.zeros((0, 2)), *loops])
    places = np.full((len(flat), 3), footprint.depth)
    places[:, footprint.axes] = flat
    data = point_set(places)
    data.SetPolys(cell_array(np.cumsum([0, *map(len, loops)]), np.arange(len(places))))
    add_arrays(data.GetCellData(), {HOTSPOT_ID: ids, COLOR: id_colors(ids)})
    return data


def _one_loop(polygon: Polygon) -> Array:
    """A VTK polygon has no holes, so each is reached through a slit."""
    loop = polygon[0][:-1]
    for hole in (ring[:-1] for ring in polygon[1:]):
        distance, nearest = spatial.cKDTree(loop).query(hole)
        start = int(np.argmin(distance))
        at = nearest[start]
        loop = np.vstack([loop[: at + 1], hole[start:], hole[: start + 1], loop[at:]])
    return loop


def _parted(loop: Array) -> Array:
    """Opens each slit by a hair, as VTK cannot triangulate a polygon that touches itself."""
    z = loop[:, 0] + 1j * loop[:, 1]
    _, same, counts = np.unique(z, return_inverse=True, return_counts=True)
    sides = np.exp(1j * np.angle(np.roll(z, -1) - z))
    ahead = np.exp(1j * np.angle(sides + np.roll(sides, 1)))
    turning = np.sign(np.vdot(z - z[0], np.roll(z, -1) - z[0]).imag)
    z += (counts[same] > 1) * 1j * turning * ahead * _SLIT * np.ptp(loop, axis=0).max()
    return np.column_stack([z.real, z.imag])


def feature_polydata(
    shapes: Polygons, arrays: Mapping[str, Array], exact: bool = False
) -> vtkPolyData:
    """A polygon for each part of each feature, with that feature's values.

    ``exact`` leaves the slits shut, so that neighbours still share their corners when read back.
    """
    owner, points, starts = shapes.feature[~shapes.is_hole], shapes.points, shapes.starts
    if shapes.is_hole.any():
        loops = [_one_loop(part) for index in range(len(shapes)) for part in shapes.parts(index)]
        loops = loops if exact else list(map(_parted, loops))
        points, starts = np.concatenate(loops), np.cumsum([0, *map(len, loops)])
    else:
        points, starts = np.delete(points, starts[1:] - 1, axis=0), starts - np.arange(len(starts))
    data = point_set(points)
    data.SetPolys(cell_array(starts, np.arange(len(points))))
    add_arrays(data.GetCellData(), {name: values[owner] for name, values in arrays.items()})
    return data
