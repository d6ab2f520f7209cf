"""Where a variable's cells lie and how large they are, from its coordinates and grid mapping."""

from __future__ import annotations

import importlib.util
import re
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.geo.frame import METRES
from ...core.geo.projection import FileChart
from ...core.geo.space import Sphere, in_degrees, on_sphere
from ...core.grids.sphere.cells import band_areas, polygon_areas
from ...core.support import Array, TopoHotspotsError, require, warn
from .cf import Axes, said
from .gridded import Geometry

_LENGTHS = {
    "metre": "m",
    "meter": "m",
    "kilometre": "km",
    "kilometer": "km",
    "foot": "ft",
    "feet": "ft",
}


def geometry_of(data: Any, name: str, axes: Axes, source: str) -> Geometry:
    variables = data.variables

    def on_plane(key: str) -> Array:
        variable = variables[key].isel({axes.time: 0} | axes.fixed, missing_dims="ignore")
        return np.asarray(
            variable.transpose(axes.y, axes.x, ..., missing_dims="ignore").values, float
        )

    def coordinate(dim: str | None) -> Array:
        numeric = dim in variables and variables[dim].dtype.kind in "fiu"
        return (
            np.asarray(variables[dim].values, float)
            if numeric
            else np.arange(float(data.sizes.get(dim, 1)))
        )

    oriented = bool(axes.longitude) or axes.x in variables or axes.y in variables
    grid = Geometry(list(map(coordinate, (axes.z, axes.y, axes.x))), oriented=oriented)
    mapping = variables.get(said(variables[name], "grid_mapping") or "spatial_ref")
    about = {} if mapping is None else mapping.attrs
    if axes.longitude and axes.latitude:
        longitude, latitude = on_plane(axes.longitude), on_plane(axes.latitude)
        if longitude.ndim == 1:
            grid.axes[1:] = latitude, np.unwrap(longitude, period=360)
        else:
            grid.curved = (longitude, latitude)
            grid.axes[1:] = map(np.arange, map(float, longitude.shape))
        grid.degrees = True
    elif about.get("grid_mapping_name") == "rotated_latitude_longitude":
        grid.curved, grid.degrees = _unrotated(grid.axes[2], grid.axes[1], about), True
    else:
        unit = said(variables[axes.x], "units").lower() if axes.x in variables else ""
        grid.length_unit = unit if unit in METRES else _LENGTHS.get(unit.removesuffix("s"), "")
        if about and importlib.util.find_spec("pyproj") and grid.length_unit != "km":
            with suppress(require("pyproj").exceptions.CRSError, KeyError):
                place_by(grid, require("pyproj").CRS.from_cf(about), source)
    for dim, axis in zip((axes.z, axes.y, axes.x), grid.axes):
        if not ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all()):
            raise TopoHotspotsError(
                f"The coordinate {dim} of {source} neither rises nor falls throughout. Sort the "
                "field by it, as xarray's sortby does."
            )
    keys = (axes.longitude, axes.latitude) if axes.longitude else (axes.x, axes.y, axes.z)
    names = [said(variables[key], "bounds") if key in variables else "" for key in keys if key]
    measure = re.search(r"area: *(\S+)", said(variables[name], "cell_measures"))
    if (
        measure
        and measure[1] in variables
        and set(variables[measure[1]].dims) == {axes.y, axes.x}
        and grid.degrees
    ):
        in_km = said(variables[measure[1]], "units").startswith("km")
        grid.sizes = np.nan_to_num(on_plane(measure[1])) * (1e6 if in_km else 1)
    elif all(key in variables for key in names) and grid.degrees == bool(axes.longitude):
        grid.sizes = _sizes(grid, list(map(on_plane, names)))
    return grid


def _sizes(grid: Geometry, bounds: list[Array]) -> Array:
    if grid.curved:
        return np.nan_to_num(polygon_areas(*np.moveaxis(on_sphere(*bounds), 2, 0)))
    if grid.degrees:
        return band_areas(np.unwrap(bounds[0], period=360), bounds[1])
    x, y, *z = (np.ptp(ends, axis=1) for ends in bounds)
    return np.multiply.outer(z[0] if z else np.ones(1), np.outer(y, x))


def _unrotated(x: Array, y: Array, pole: dict[str, Any]) -> tuple[Array, Array]:
    east, north = (float(pole[f"grid_north_pole_{kind}"]) for kind in ("longitude", "latitude"))
    up, ahead = on_sphere(np.array([east, east + 180]), np.array([north, 90 - north]))
    turned = on_sphere(x - float(pole.get("north_pole_grid_longitude", 0)), y[:, None])
    return in_degrees(turned @ np.array([ahead, np.cross(up, ahead), up]))


def place_by(grid: Geometry, crs: Any, source: str) -> None:
    """Note a grid's coordinate system, and warn if that is far from keeping areas."""
    grid.degrees = bool(crs.is_geographic)
    if not crs.is_projected:
        return
    unit = crs.axis_info[0].unit_conversion_factor
    grid.length_unit = next(
        (name for name, size in METRES.items() if abs(size / unit - 1) < 1e-4), ""
    )
    grid.crs, (_, y, x) = crs.to_wkt(), grid.axes
    around = np.array([[x.mean()], [y.mean()]]) + np.array([[0, 1, 0], [0, 0, 1]]) * 100
    places = np.column_stack([*FileChart(grid.crs).inverse(*around), np.zeros(3)])
    area = abs(np.linalg.det(Sphere().offsets(places[[0, 0]], places[1:])[:, :2]))
    if abs((stretch := (100 * unit) ** 2 / area) - 1) > 0.05:
        warn(
            f"The projection of {source} makes areas {stretch:.2g} times as large as they are. "
            "For true sizes, warp it to degrees or to an equal-area projection."
        )
