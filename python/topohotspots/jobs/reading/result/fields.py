"""Fields from files, arrays and data sets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.geo.frame import Frame, Moment
from ....core.grids.series import BorrowedSeries
from ....core.support import Array, TopoHotspotsError, warn
from ....core.time import calendars
from ....datasets.arrays import is_a, shallow_copy
from ....datasets.blocks import is_composite
from ....datasets.field_files import read_files
from ....datasets.fields import VtkField
from ....datasets.gridded import GriddedSteps
from ....datasets.merging import as_one
from ....datasets.series import VtkSteps, check_times
from ....drawing.words import counted_as
from ....io.fields.arrays import from_arrays
from ....io.fields.netcdf import Options, as_dataset, from_datasets
from ....io.files import is_paths
from ....io.inputs import FieldReading
from ...framework.keywords import Paths, takes
from ...framework.recipe import Recipe, remember
from ...framework.result import step_near, wrap
from .inputs import snapshot


class FieldSeries(Sequence[Any]):
    """A field from files, as `read_field` returns it.

    It is a sequence of PyVista data sets, one for each step, and each is read when it is asked for.
    """

    def __init__(self, steps: VtkSteps) -> None:
        self._own = steps

    def __repr__(self) -> str:
        return f"<FieldSeries of {self._words()}>"

    def _words(self) -> str:
        frame, times = self._frame_and_times()
        span = (
            " to ".join(dict.fromkeys(map(frame.format_time, times[[0, -1]])))
            if len(times)
            else "no time"
        )
        return f"{', '.join(self._own.names())}; {counted_as(len(self), 'step')}, {span}"

    def _frame_and_times(self) -> tuple[Frame, Array]:
        steps = self._own
        return steps.on_calendar(VtkField(steps.sample).frame(), steps.times, steps.sample)

    @property
    def times(self) -> Array:
        """The time of each step; for dates, days since 1970-01-01. Empty if it has no time."""
        return self._frame_and_times()[1].copy()

    def at(self, time: Moment) -> Any:
        """The step nearest to a date or time."""
        return self[step_near(*self._frame_and_times(), time)]

    def __len__(self) -> int:
        return max(len(self._own.times), 1)

    def __getitem__(self, index: int | slice) -> Any:
        steps = range(len(self))[index]
        return (
            [self[step] for step in steps]
            if isinstance(steps, range)
            else wrap(self._own.load(steps))
        )


@takes(ignores=())
def read_field(
    path: Paths,
    scalars: str | Sequence[str] | None = None,
    *,
    vertical_level: float | str | None = None,
    time_encoding: str | None = None,
) -> FieldSeries:
    """Open a gridded field, which is then read a few steps at a time.

    Parameters
    ----------
    path : path or list of paths
        NetCDF, GeoTIFF or VTK files, or a .pvd. It may be a pattern such as ``"sst_*.nc"``. An
        xarray object will do too. NetCDF needs the extra ``climate``, and GeoTIFF ``geo``.
    scalars : str or list of str, optional
        The variable, if there are several. A list gives the magnitude of their vector.
    vertical_level : float or str, optional
        The vertical level to take, in the file's own unit, or ``"all"`` for the volume.
    time_encoding : str, optional
        What the file's times count, if it does not say, such as ``"hours since 1996-01-05"``.

    Returns
    -------
    FieldSeries
        The steps, which every function that takes a field takes.

    Examples
    --------
    >>> import tempfile, topohotspots as th
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     th.simulated_heat().to_netcdf(f"{folder}/heat.nc")
    ...     th.read_field(f"{folder}/heat.nc")
    <FieldSeries of anomaly; 20 steps, 1 Jul 2024 to 20 Jul 2024>
    """
    name = scalars if scalars is None or isinstance(scalars, str) else ",".join(scalars)
    steps = steps_of(path, scalars=name, options=Options(vertical_level, time_encoding))
    return remember(
        FieldSeries(steps.choosing(name)), Recipe(options={"scalars": name} if name else {})
    )


class _ReaderSteps(Sequence[Any]):
    """The time steps of a PyVista reader."""

    def __init__(self, reader: Any) -> None:
        self._reader, self.times = reader, list(reader.time_values)

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, step: Any) -> Any:
        self._reader.set_active_time_point(step)
        data = self._reader.read()
        return data[0] if data.IsA("vtkMultiBlockDataSet") and len(data) == 1 else data

    def __reduce__(self) -> tuple[Any, ...]:
        return list, ([self[step] for step in range(len(self))],)


def is_xarray(given: Any) -> bool:
    return hasattr(given, "dims") and hasattr(given, "coords")


def _steps(field: Any, scalars: str | None, options: Options) -> VtkSteps:
    field = _ReaderSteps(field) if hasattr(field, "time_values") else field
    items = field if isinstance(field, list | tuple) and len(field) else [field]
    if isinstance(field, FieldSeries):
        return field._own.choosing(scalars)
    if is_paths(field):
        return read_files(field, scalars, options)
    if all(map(is_xarray, items)):
        parts = {
            "The data" if len(items) == 1 else f"Step {n}": as_dataset(item)
            for n, item in enumerate(items)
        }
        return GriddedSteps.of(from_datasets(parts, scalars, options, False))
    if all(isinstance(item, np.ndarray) for item in items):
        return GriddedSteps.of(from_arrays(field, options.over_time, scalars))
    if not isinstance(field, Sequence) or is_a(field, "vtkDataObject"):
        sample = shallow_copy(field) if is_a(field, "vtkImageData") else snapshot(field)
        return VtkSteps(sample, np.zeros(0), [sample].__getitem__, kind=BorrowedSeries)
    if hasattr(field, "_steps"):
        return field._steps()
    times = np.array(getattr(field, "times", range(len(field))), float)
    check_times(len(field), len(times))
    field = list(field) if isinstance(field, list) else field
    return VtkSteps(
        field[0], times, field.__getitem__, kind=BorrowedSeries, counted=not hasattr(field, "times")
    )


def steps_of(
    field: Any, times: Any = None, scalars: Any = None, options: Options | None = None
) -> VtkSteps:
    """Anything that is a field, with or without time."""
    if is_composite(field) and times is not None and len(field) == len(times):
        field = list(field)
    options = options or Options(over_time=True)
    steps = _steps(field, scalars if isinstance(scalars, str) else None, options)
    steps = (
        steps.read_as(FieldReading(time_units=options.time_units)) if options.time_units else steps
    )
    if times is None:
        return steps
    days, calendar = calendars.days_of(np.atleast_1d(times) if isinstance(times, str) else times)
    if not len(steps.times) and not isinstance(steps, GriddedSteps):
        return replace(steps, cube_times=days, calendar=calendar)
    check_times(max(len(steps.times), 1), len(days))
    return replace(steps, times=days, calendar=calendar, counted=False)


def one_step(
    given: Any, scalars: Any = None, time: Moment | None = None
) -> tuple[VtkField, VtkSteps, int]:
    """A copy of one step of a field; the steps that it is from; and its number there."""
    steps, step = steps_of(given, None, scalars, Options()), 0
    if time is not None or len(steps.times) > 1:
        if not len(steps.times):
            raise TopoHotspotsError("The field has no time steps. Leave the time unset.")
        frame, times = FieldSeries(steps)._frame_and_times()
        if time is None:
            warn(
                f"The field has {len(times):,} steps, and the first, "
                f"{frame.format_time(times[0])}, is taken. Set the time to choose one."
            )
        step = 0 if time is None else step_near(frame, times, time)
    data = steps.load(step)
    if not (isinstance(steps, GriddedSteps) or is_paths(given) or is_a(given, "vtkPointSet")):
        data = snapshot(data)  # The others are copies already.
    return VtkField(as_one(data)), steps, step


def field_of(given: Any) -> VtkField | None:
    return None if given is None else one_step(given)[0]
