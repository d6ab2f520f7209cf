"""What a variable's dimensions and coordinates mean, by the CF conventions and by their names."""

from __future__ import annotations

import importlib.util
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core import calendars
from ...core.arrays import Array
from ...core.errors import TopoHotspotsError, listing, warn
from ...core.frame import METRES
from ...core.lazy import require
from ...core.projection import FileChart
from ...core.space import Sphere, in_degrees, on_sphere
from ...core.sphere import band_areas, polygon_areas
from .gridded import Geometry

ALL_LEVELS = "all"
CYCLES = "month", "dayofyear"
_NAMES = {
    "longitude": re.compile(r"(nav_|x|t|geo)?(lon|long|longitude|lng)s?(_\w+|\d+)?"),
    "latitude": re.compile(r"(nav_|x|t|geo)?(lat|latitude)s?(_\w+|\d+)?"),
    "time": re.compile(r"\w*time\w*|t|date|day|step|frame|year|month|dayofyear"),
}
_DEGREES = {"longitude": r"degrees?_?e(ast)?", "latitude": r"degrees?_?n(orth)?"}
_LENGTHS = {
    "metre": "m",
    "meter": "m",
    "kilometre": "km",
    "kilometer": "km",
    "foot": "ft",
    "feet": "ft",
}


def said(variable: Any, key: str) -> str:
    """xarray moves some attributes into the encoding."""
    return str(variable.attrs.get(key, variable.encoding.get(key, ""))).strip()


def field_names(data: Any) -> list[str]:
    """The variables that are neither coordinates, nor bounds, nor the sizes of cells."""
    keys, variables = ("bounds", "cell_measures", "climatology"), data.variables
    helpers = {word for v in variables.values() for key in keys for word in said(v, key).split()}
    return [
        name
        for name in data.data_vars
        if variables[name].ndim >= 2
        and variables[name].dtype.kind in "fiub"
        and name not in helpers
        if not any(_is_angle(name, variables[name], kind) for kind in _DEGREES)
    ]


def _is_angle(name: str, variable: Any, kind: str) -> bool:
    units, standard = said(variable, "units").lower(), said(variable, "standard_name")
    if standard.startswith("grid_") or "bnds" in str(name) or "bounds" in str(name):
        return False
    by_name = _NAMES[kind].fullmatch(str(name).lower()) and units[:3] in ("", "deg")
    return bool(re.fullmatch(_DEGREES[kind], units) or standard == kind or by_name)


def _has_dates(variable: Any) -> bool:
    if variable.dtype.kind == "O" and variable.size:
        return hasattr(variable.values.flat[0], "isoformat")
    return variable.dtype.kind == "M" or calendars.counts_dates(said(variable, "units"))


@dataclass(frozen=True)
class Axes:
    """The names of a variable's dimensions and coordinates. None is one that it lacks."""

    time: str | None
    z: str | None
    y: str
    x: str
    longitude: str | None
    latitude: str | None
    fixed: dict[str, int]
    """The index that is taken of each other dimension."""

    @property
    def order(self) -> list[str]:
        return [name for name in (self.time, self.z, self.y, self.x) if name is not None]


def axes_of(data: Any, name: str, level: float | str | None, over_time: bool, source: str) -> Axes:
    variables, dims = data.variables, list(data.variables[name].dims)
    own = {n: v for n, v in variables.items() if n != name and set(v.dims) <= set(dims)}
    named = said(variables[name], "coordinates").split()
    own = dict(sorted(own.items(), key=lambda item: item[0] not in (*dims, *named)))

    def along(axis: str, *words: str) -> str | None:
        stated = (d for d in dims if d in own and said(own[d], "axis").upper() == axis)
        return next(stated, next((d for d in dims if str(d).lower() in words), None))

    dated = (d for d in dims if d in own and _has_dates(own[d]))
    timely = [d for d in dims if _NAMES["time"].fullmatch(str(d).lower())]
    time = max(
        (*dated, *filter(None, [along("T")]), *timely),
        key=lambda d: data.sizes[d] > 1,
        default=None,
    )
    rest = [d for d in dims if d != time]
    longitude, latitude = (
        next((n for n, v in own.items() if set(v.dims) - {time} and _is_angle(n, v, kind)), None)
        for kind in _DEGREES
    )
    plane = [along("Y", "y", "lat", "latitude"), along("X", "x", "lon", "longitude")]
    if longitude and latitude:
        spanned = list(
            dict.fromkeys(d for n in (latitude, longitude) for d in own[n].dims if d != time)
        )
        plane = plane if set(plane) == set(spanned) and own[latitude].ndim > 1 else spanned
    else:
        longitude = latitude = None
        plane = rest[-2:] if None in plane or plane[0] == plane[1] else plane
    if len(plane) != 2:
        raise TopoHotspotsError(
            f"{name} of {source} has the dimensions {listing(dims)}, which are no rows and columns. "
            "Regrid it, or open it with ParaView's reader for its mesh."
        )
    others = [d for d in rest if d not in plane]
    fixed, open_ = (
        {d: 0 for d in others if data.sizes[d] == 1},
        [d for d in others if data.sizes[d] > 1],
    )
    if (
        time is None
        and over_time
        and open_
        and not _is_vertical(open_[0], own)
        and (level is None or len(open_) > 1)
    ):
        time = open_.pop(0)
    if len(open_) > 1:
        raise TopoHotspotsError(
            f"{name} of {source} has more dimensions than time and space: {listing(open_)}. "
            "Select from all but one of them first, as xarray's sel does."
        )
    if level is not None and str(level).lower() != ALL_LEVELS:
        if not (choices := open_ or others):
            raise TopoHotspotsError(
                f"{name} of {source} has no vertical levels. Leave the level unset."
            )
        fixed[choices[0]], open_ = _level_index(data, choices[0], level, source), []
    elif open_ and longitude and level is None:
        _level_index(data, open_[0], None, source)
    return Axes(time, next(iter(open_), None), *plane, longitude, latitude, fixed)  # type: ignore[call-arg]


def _is_vertical(dim: str, own: dict[str, Any]) -> bool:
    stated = dim in own and (said(own[dim], "axis").upper() == "Z" or said(own[dim], "positive"))
    return bool(stated or re.search(r"^z|lev|depth|height|alt|pres|isobar", str(dim).lower()))


def _level_index(data: Any, dim: str, level: float | str | None, source: str) -> int:
    values = data[dim].values
    texts = [
        f"{value:g}" if values.dtype.kind in "fiu" else str(value) for value in values.tolist()
    ]
    with suppress(TypeError, ValueError):
        level = f"{float(level):g}"  # type: ignore[arg-type]
    if level in texts:
        return texts.index(level)
    unit = said(data[dim], "units")
    cause = f"has {len(texts)} levels" if level is None else f"has no level {level}"
    raise TopoHotspotsError(
        f"{source} {cause} of {dim}{f' ({unit})' * bool(unit)}. Set the vertical level to one of "
        f"{listing(texts, 40)}, or to {ALL_LEVELS!r} for the volume."
    )


def times_of(data: Any, axes: Axes, units: str | None) -> tuple[Array, str | None]:
    """Days since 1970 and their calendar, or plain numbers and None. Empty without time."""
    dims = () if axes.time is None else (axes.time,)
    own = {n: v for n, v in data.variables.items() if v.dims == dims}
    dated = [
        n
        for n in own
        if _has_dates(own[n]) and "reference" not in f"{n} {said(own[n], 'standard_name')}"
    ]
    name = min(
        dated,
        key=lambda n: (n != axes.time, said(own[n], "standard_name") != "time"),
        default=axes.time,
    )
    if name is None:
        return np.zeros(0), None
    if "Times" in own and own["Times"].dtype.kind == "S":  # As the WRF model writes them.
        return calendars.days_of([text.decode().replace("_", " ") for text in own["Times"].values])
    values = np.atleast_1d(data[name].values)
    units = units or said(data[name], "units")
    if values.dtype.kind in "fiu" and (calendars.counts_dates(units) or " since " in units):
        calendar = said(data[name], "calendar")
        days = calendars.to_days(values, units, calendar)
        return calendars.writable(days, values, calendars.model_calendar(calendar))
    try:
        return calendars.days_of(values)
    except TopoHotspotsError:  # They are names, such as those of seasons.
        return np.arange(len(values), dtype=float), None


def geometry_of(data: Any, name: str, axes: Axes, source: str) -> Geometry:
    variables = data.variables

    def on_plane(key: str) -> Array:
        variable = variables[key].isel({axes.time: 0, **axes.fixed}, missing_dims="ignore")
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
            grid.curved, grid.axes[1:] = (
                (longitude, latitude),
                map(np.arange, map(float, longitude.shape)),
            )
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
    east, north = (float(pole[f"grid_north_pole_{kind}"]) for kind in _DEGREES)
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
