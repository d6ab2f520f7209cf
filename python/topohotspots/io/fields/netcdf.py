"""NetCDF files and xarray's objects as a field."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...core.grids.fills import NETCDF_FILLS, without
from ...core.support import require
from ...core.support.arrays import Array, run_starts
from ...core.support.errors import MissingPackageError, TopoHotspotsError, listing
from .arrays import NAME
from .cf import CYCLES, Axes, axes_of, field_names, said, times_of
from .geometry import geometry_of
from .gridded import Gridded, as_floats, components, no_variable

_RAW: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}
"""Our own arithmetic reads the times, because ParaView needs it anyway."""


def climate(module: str) -> Any:
    try:
        return require(module)
    except MissingPackageError:
        raise MissingPackageError(
            f"NetCDF and xarray need the package {module}. Install TopoHotspots with its climate "
            "extra: pip install '.[climate]' in its folder, or pip install xarray netCDF4 cftime."
        ) from None


def open_file(file: Path) -> Any:
    xarray, _ = climate("xarray"), climate("netCDF4")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xarray.SerializationWarning)
            # A whole path, which the library cannot take for an address.
            data = xarray.open_dataset(file.resolve(), engine="netcdf4", cache=False, **_RAW)
    except (OSError, ValueError, RuntimeError) as error:
        raise _unreadable(file.name, error) from None
    if (
        sum(
            v.size * np.dtype(v.encoding.get("dtype", "b")).itemsize
            for v in data.variables.values()
        )
        > file.stat().st_size
    ):
        with file.open("rb") as raw:
            if raw.read(3) == b"CDF":  # The library would give zeros for what is cut off.
                raise _unreadable(file.name, "it is shorter than its header says")
    return data


def _unreadable(source: str, cause: object) -> TopoHotspotsError:
    return TopoHotspotsError(
        f"Cannot read {source} as NetCDF: {getattr(cause, 'strerror', None) or cause}. "
        "Download or export it again."
    )


def as_dataset(given: Any) -> Any:
    """With its fill values and its packing undone, if it was opened without that."""
    data = given if hasattr(given, "data_vars") else given.to_dataset(name=given.name or NAME)
    keys = {"_FillValue", "missing_value", "scale_factor", "add_offset"}
    if not any(keys & set(variable.attrs) for variable in data.variables.values()):
        return data.copy()
    data = data.copy()
    for variable in data.variables.values():
        variable.encoding = {k: v for k, v in variable.encoding.items() if k not in variable.attrs}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", climate("xarray").SerializationWarning)
        return climate("xarray").decode_cf(data, **_RAW)


@dataclass(frozen=True)
class Options:
    level: float | str | None = None
    time_units: str | None = None
    over_time: bool = False
    """Whether a dimension that says nothing of itself counts as time."""


@dataclass(eq=False)
class Variables(Gridded):
    parts: dict[str, Any] = field(default_factory=dict)
    """All datasets, by the names of their files."""
    options: Options = field(default_factory=Options)
    axes: Any = None
    steps: Any = None
    """The datasets that have the variable, and for each step its dataset and its index there."""
    from_files: bool = False

    def holding(self, name: str) -> Gridded:
        if set(components(name, self.names)) <= set(self.names):
            return self
        return from_datasets(self.parts, name, self.options, self.from_files)

    def _runs(self, steps: slice) -> list[tuple[Any, dict[str, Any]]]:
        """Datasets, and what to take of each."""
        datasets, rows = self.steps[0], self.steps[1][steps]
        runs = np.split(
            rows, run_starts(rows[:, 1] - np.arange(len(rows)) + (rows[:, 0] << 32))[1:]
        )
        spans = (
            {self.axes.time: slice(run[0, 1], run[-1, 1] + 1)} if self.axes.time else {}
            for run in runs
        )
        return [(datasets[run[0, 0]], self.axes.fixed | span) for run, span in zip(runs, spans)]

    def stored(self, name: str, steps: slice) -> Array:
        blocks = []
        for data, where in self._runs(steps):
            variable = data.variables[name]
            try:
                values = variable.isel(where).load().transpose(*self.axes.order).values
            except (OSError, RuntimeError) as error:
                raise _unreadable(self.source, error) from None
            blocks.append(
                _valid(as_floats(values), variable, self.from_files).reshape(
                    -1, *self.geometry.shape
                )
            )
            if self.from_files and len(self.parts) > 1:
                data.close()  # Each open file holds a cache. xarray opens it again on demand.
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)

    def _own_order(self) -> list[str]:
        return [
            dim for dim in self.steps[0][0].variables[self.names[0]].dims if dim in self.axes.order
        ]

    def arranged(self, values: Array) -> Array:
        dims = self._own_order()
        dims = dims if values.ndim == len(dims) else [dim for dim in dims if dim != self.axes.time]
        order = [dims.index(dim) for dim in self.axes.order if dim in dims]
        return super().arranged(values.transpose(order) if values.ndim == len(dims) else values)

    def layout(self, steps: slice) -> tuple[Any, list[str], list[str]]:
        xarray, pieces, time = climate("xarray"), [], self.axes.time
        for data, where in self._runs(steps):
            variable = data[self.names[0]]
            helpers = [said(variable, "grid_mapping"), self.axes.longitude, self.axes.latitude]
            helpers += [said(coordinate, "bounds") for coordinate in variable.coords.values()]
            piece = xarray.Dataset(coords=variable.coords).assign_coords(
                {n: data[n] for n in helpers if n in data.variables}
            )
            piece = piece.isel(where, missing_dims="ignore").compute()
            pieces.append(_with_dates(piece) if self.from_files else piece)
        if len(pieces) == 1:
            return pieces[0], self._own_order(), self.axes.order
        how = {
            "coords": "minimal" if time else "different",
            "compat": "override" if time else "equals",
        }
        whole = xarray.concat(pieces, time or "time", data_vars="minimal", join="override", **how)
        front = [] if time else ["time"]
        return whole, front + self._own_order(), front + self.axes.order


def _with_dates(data: Any) -> Any:
    """As xarray would have opened it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return climate("xarray").decode_cf(data, decode_timedelta=False).compute()
    except ValueError:  # Such as "months since".
        return data


def _valid(values: Array, variable: Any, from_file: bool) -> Array:
    """xarray minds neither a valid range, nor the fill value of a variable that names none."""
    stated, packing = variable.attrs, variable.encoding
    if from_file and "_FillValue" not in packing:
        values = without(values, NETCDF_FILLS[1])
    if not {"valid_range", "valid_min", "valid_max"} & set(stated):
        return values
    ends = np.ravel(
        stated.get(
            "valid_range", [stated.get("valid_min", -np.inf), stated.get("valid_max", np.inf)]
        )
    )
    kinds = {np.asarray(stated[key]).dtype.kind for key in stated if str(key).startswith("valid_")}
    if ends.dtype.kind not in "fiu":
        return values
    # A range in floats on packed integers is meant for the unpacked values.
    if "f" not in kinds or np.dtype(packing.get("dtype", float)).kind == "f":
        ends = ends * float(packing.get("scale_factor", 1)) + float(packing.get("add_offset", 0))
    low, high = np.sort(ends) + np.abs(ends) * [-1e-6, 1e-6]
    return np.where((values < low) | (values > high), values.dtype.type("nan"), values)


def from_datasets(
    parts: dict[str, Any], scalars: str | None, options: Options, from_files: bool
) -> Variables:
    source = next(iter(parts)) + " and the others" * (len(parts) > 1)
    fields = {key: field_names(data) for key, data in parts.items()}
    known = list(dict.fromkeys(name for names in fields.values() for name in names))
    if not known:
        raise TopoHotspotsError(
            f"{source} has no variable with rows and columns. Give a gridded field, or export "
            "events as a table."
        )
    wanted = components(scalars, known) if scalars else []
    if unknown := [name for name in wanted if name not in known]:
        raise no_variable(source, unknown[0], known)
    shapes = {name: parts[key].variables[name].dims for key in parts for name in fields[key]}
    main = wanted[0] if wanted else max(known, key=lambda name: len(shapes[name]))
    having = [key for key in parts if main in fields[key]]
    names = [
        n
        for n in known
        if set(shapes[n]) == set(shapes[main]) and all(n in fields[key] for key in having)
    ]
    if not set(wanted) <= set(names):
        raise TopoHotspotsError(
            f"The components {scalars!r} lie on different grids, or in different files. Put them "
            "on one grid in one dataset, as xarray's interp and merge do."
        )
    if not wanted and len(having) < len(parts):
        raise TopoHotspotsError(f"The files hold different fields. Choose from: {listing(known)}.")
    datasets = [parts[key] for key in having]
    axes: Axes = axes_of(datasets[0], main, options.level, options.over_time, source)
    geometry, timed = geometry_of(datasets[0], main, axes, source), []
    for key, data in zip(having, datasets):
        alike = data.variables[main].dims == datasets[0].variables[main].dims
        alike = alike and (
            key == having[0] or axes_of(data, main, options.level, options.over_time, key) == axes
        )
        if not alike or (
            key != having[0] and not geometry_of(data, main, axes, key).equals(geometry)
        ):
            raise TopoHotspotsError(
                f"{key} has another grid than {having[0]}. Resample all steps onto one grid."
            )
        timed.append(times_of(data, axes, options.time_units))
        if from_files and len(parts) > 1:
            data.close()
    times, calendar, rows = _in_order(timed, having)
    units = {name: unit for name in names if (unit := said(datasets[0].variables[name], "units"))}
    units |= {scalars: units[main]} if scalars and main in units else {}
    cycle = axes.time if axes.time in CYCLES and calendar is None else ""
    about = (
        sorted(names, key=lambda name: name != main),
        times,
        calendar,
        str(cycle),
        units,
        scalars,
    )
    return Variables(source, geometry, *about, parts, options, axes, (datasets, rows), from_files)


def _in_order(
    timed: Sequence[tuple[Array, str | None]], files: Sequence[str]
) -> tuple[Array, str | None, Array]:
    """All times, their calendar, and each step's file and its index there."""
    if len(calendars := {calendar for _, calendar in timed}) > 1:
        raise TopoHotspotsError("The files differ in their calendars. Give files of one run.")
    counts, calendar = [max(len(times), 1) for times, _ in timed], calendars.pop()
    rows = np.array([(file, index) for file, count in enumerate(counts) for index in range(count)])
    times = np.concatenate([times for times, _ in timed])
    if len(timed) > 1 and calendar is None and len(np.unique(times)) < len(rows):
        return np.arange(len(rows), dtype=float), None, rows
    order = np.argsort(times, kind="stable")
    if not np.isfinite(times).all() or len(again := np.flatnonzero(np.diff(times[order]) == 0)):
        which = rows[order[-1] if not np.isfinite(times).all() else order[again[0] + 1], 0]
        raise TopoHotspotsError(
            f"A time of {files[which]} is missing or comes twice. Give each step once."
        )
    return times[order], calendar, rows[order] if len(order) else rows
