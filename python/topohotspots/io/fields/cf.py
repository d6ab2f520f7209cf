"""What a variable's dimensions and coordinates mean, by the CF conventions and by their names."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ...core.support import Array, TopoHotspotsError, listing
from ...core.time import calendars

ALL_LEVELS = "all"
CYCLES = "month", "dayofyear"
_NAMES = {
    "longitude": re.compile(r"(nav_|x|t|geo)?(lon|long|longitude|lng)s?(_\w+|\d+)?"),
    "latitude": re.compile(r"(nav_|x|t|geo)?(lat|latitude)s?(_\w+|\d+)?"),
    "time": re.compile(r"\w*time\w*|t|date|day|step|frame|year|month|dayofyear"),
}
_DEGREES = {"longitude": r"degrees?_?e(ast)?", "latitude": r"degrees?_?n(orth)?"}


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
            f"{name} of {source} has the dimensions {listing(dims)}, which are no rows and "
            "columns. Regrid it, or open it with ParaView's reader for its mesh."
        )
    others = [d for d in rest if d not in plane]
    fixed = {d: 0 for d in others if data.sizes[d] == 1}
    open_ = [d for d in others if data.sizes[d] > 1]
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
    y, x = cast(list[str], plane)
    return Axes(time, next(iter(open_), None), y, x, longitude, latitude, fixed)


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
