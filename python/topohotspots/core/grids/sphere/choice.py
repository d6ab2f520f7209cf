"""Which kind of grid some coordinates make."""

from __future__ import annotations

import numpy as np

from ...geo.space import in_degrees, on_sphere
from ...support import Array
from .cells import check_degrees, ends_of
from .curvilinear import CurvilinearGrid
from .domains import SphereGrid
from .regular import RegularGrid


def sphere_grid(
    longitude: Array, latitude: Array, layers: Array, at_corners: bool, ends_at_rim: bool
) -> SphereGrid:
    """From two axes, or rows × columns of each: of the vertices, or of the cells' corners."""
    if longitude.ndim == 2:
        slack = 1e-3 * np.nanmedian(np.abs(np.diff(latitude, axis=0)))
        turn = (longitude - longitude[0] + 180) % 360 - 180
        if not (np.abs(turn).max() <= slack and np.ptp(latitude, axis=1).max() <= slack):
            check_degrees(longitude, latitude)
            vectors = np.nan_to_num(on_sphere(longitude, latitude))
            return CurvilinearGrid(
                vectors * np.isfinite(longitude)[..., None], layers, at_corners, ends_at_rim
            )
        longitude, latitude = longitude[0], latitude[:, 0]
    if not at_corners:
        check_degrees(longitude, latitude)
        return RegularGrid(longitude, latitude, layers, None, ends_at_rim)
    edges = np.unwrap(longitude, period=360), latitude
    return RegularGrid(
        ends_of(edges[0]).mean(axis=1), ends_of(edges[1]).mean(axis=1), layers, edges
    )


def grid_of_directions(vectors: Array, layers: Array, at_corners: bool) -> SphereGrid:
    """From rows × columns of unit vectors. Corners of polar cells may lie beyond their pole."""
    row = np.abs(vectors[:, 0, 2]).argmin()
    longitude = np.unwrap(in_degrees(vectors[row])[0], period=360)
    towards = on_sphere(longitude[0], np.zeros(()))
    latitude = np.degrees(np.arctan2(vectors[:, 0, 2], vectors[:, 0] @ towards))
    if np.abs(on_sphere(longitude, latitude[:, None]) - vectors).max() < 1e-6:
        return sphere_grid(longitude.round(9), latitude.round(9), layers, at_corners, False)
    return CurvilinearGrid(vectors, layers, at_corners)
