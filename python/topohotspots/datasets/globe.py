"""The domain of a data set that lies on the sphere: in degrees, or on a ball about the origin."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.geo.projection import EARTH_RADIUS
from ..core.geo.space import in_degrees, on_sphere
from ..core.grids.domain import Domain, Mesh
from ..core.grids.sphere.cells import check_degrees, layers_of
from ..core.grids.sphere.choice import grid_of_directions, sphere_grid
from ..core.grids.sphere.domains import SphereMesh
from ..core.support import Array
from .arrays import from_array
from .blocks import is_structured
from .domains import axes_of, coordinates, domain_of


def _lattice(data: Any) -> Array:
    return coordinates(data).reshape(*np.diff(data.GetExtent())[::-2] + 1, 3)


def radii_of(data: Any) -> Array | None:
    """That of each layer, if the points lie on balls, as ParaView's NetCDF readers put them."""
    if not data.IsA("vtkPointSet") or data.GetNumberOfPoints() < 4:
        return None
    if is_structured(data) and min(np.diff(data.GetExtent())[:4:2]) < 1:
        return None
    layers = int(np.diff(data.GetExtent())[4]) + 1 if is_structured(data) else 1
    points = from_array(data.GetPoints().GetData()).reshape(layers, -1, 3)
    for some in (points[:, :: max(points.shape[1] // 64, 1)], points):
        radii = np.linalg.norm(some.astype(float), axis=2)
        if not (np.ptp(radii, axis=1) <= 1e-5 * radii[:, 0]).all():
            return None
    return radii[:, 0] if np.ptp(points[-1, :, 2]) > 0 else None


def sphere_domain(data: Any, on_cells: bool, ends_at_rim: bool, triangles: bool) -> Domain:
    radii = radii_of(data)
    if not is_structured(data):
        domain: Any = _mesh(domain_of(data, on_cells, triangles), radii)
    elif radii is not None:
        layers = layers_of(radii * (len(radii) > 1), on_cells)
        domain = grid_of_directions(_lattice(data)[-1] / radii[-1], layers, on_cells)
    else:
        if axes := axes_of(data):
            x, y, z = axes
        else:
            lattice = _lattice(data)
            x, y, z = lattice[0, ..., 0], lattice[0, ..., 1], lattice[..., 2].mean(axis=(1, 2))
        domain = sphere_grid(x, y, layers_of(z, on_cells), on_cells, ends_at_rim)
    domain.radius = None if radii is None else float(radii.max())
    return domain


def _mesh(mesh: Domain, radii: Array | None) -> SphereMesh:
    assert isinstance(mesh, Mesh)
    points = mesh.points(np.arange(len(mesh)))
    if radii is not None:
        degrees = np.column_stack([*in_degrees(points), np.zeros(len(points))])
        return SphereMesh(mesh, degrees, mesh.weights * (EARTH_RADIUS / radii[0]) ** 2)
    check_degrees(*points.T[:2])
    shrink = np.maximum(np.cos(np.radians(points[:, 1])), 0)
    return SphereMesh(mesh, points, mesh.weights * shrink * np.radians(EARTH_RADIUS) ** 2)


def on_ball(places: Array, radius: float) -> Array:
    """Degrees as points just above a data set's own ball."""
    return 1.004 * radius * on_sphere(places[:, 0], places[:, 1])
