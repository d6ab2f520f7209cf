"""The domain of a data set that lies on the sphere: in degrees, or on a ball about the origin."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.geo.projection import EARTH_RADIUS
from ..core.geo.space import in_degrees, on_sphere
from ..core.grids.domain import Domain, Mesh
from ..core.grids.sphere.cells import check_degrees, layers_of
from ..core.grids.sphere.choice import grid_of_directions, sphere_grid
from ..core.grids.sphere.domains import SphereGrid, SphereMesh
from ..core.support import Array
from .arrays import from_array
from .blocks import is_structured
from .domains import axes_of, coordinates, domain_of

BALL_SLACK = 1e-5
"""The share by which the radii of points on one ball may differ."""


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
        if not (np.ptp(radii, axis=1) <= BALL_SLACK * radii[:, 0]).all():
            return None
    return radii[:, 0] if np.ptp(points[-1, :, 2]) > 0 else None


def sphere_domain(data: Any, on_cells: bool, ends_at_rim: bool, triangles: bool) -> Domain:
    radii = radii_of(data)
    if not is_structured(data):
        radius = None if radii is None else float(radii[0])
        mesh = sphere_mesh(domain_of(data, on_cells, triangles), radius)
        check_degrees(*mesh.bounds.T[:2])
        return mesh
    if radii is not None:
        return grid_on_balls(_lattice(data)[-1], radii, on_cells)
    if axes := axes_of(data):
        x, y, z = axes
    else:
        lattice = _lattice(data)
        x, y, z = lattice[0, ..., 0], lattice[0, ..., 1], lattice[..., 2].mean(axis=(1, 2))
    return grid_in_degrees(x, y, z, on_cells, ends_at_rim)


def grid_in_degrees(x: Array, y: Array, z: Array, on_cells: bool, ends_at_rim: bool) -> SphereGrid:
    return sphere_grid(x, y, layers_of(z, on_cells), on_cells, ends_at_rim)


def grid_on_balls(top: Array, radii: Array, on_cells: bool) -> SphereGrid:
    """From rows × columns of the last layer's points."""
    layers = layers_of(radii * (len(radii) > 1), on_cells)
    grid = grid_of_directions(top / radii[-1], layers, on_cells)
    grid.radius = float(radii.max())
    return grid


def sphere_mesh(mesh: Domain, radius: float | None) -> SphereMesh:
    """Of a mesh on a ball of that radius, or else in degrees."""
    assert isinstance(mesh, Mesh)
    points = mesh.points(np.arange(len(mesh)))
    if radius is None:
        shrink = np.maximum(np.cos(np.radians(points[:, 1])), 0)
        return SphereMesh(mesh, points, mesh.weights * shrink * np.radians(EARTH_RADIUS) ** 2)
    degrees = np.column_stack([*in_degrees(points), np.zeros(len(points))])
    domain = SphereMesh(mesh, degrees, mesh.weights * (EARTH_RADIUS / radius) ** 2)
    domain.radius = radius
    return domain


def on_ball(places: Array, radius: float) -> Array:
    """Degrees as points just above a data set's own ball."""
    return 1.004 * radius * on_sphere(places[:, 0], places[:, 1])
