"""What the commands share that take a field in the place of events."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..core.support.errors import TopoHotspotsError
from ..datasets.file_series import write_series
from ..datasets.gridded import GriddedSteps
from ..datasets.series import VtkSteps
from ..io.fields.netcdf import Options
from ..jobs.framework.steps import Analysis
from ..jobs.reading.result.fields import FieldSeries, steps_of
from .options import Option
from .run import Run

_LEVEL = "For NetCDF: the vertical level to take, in the file's own unit, or all for the volume."
VERTICAL_LEVEL = Option(["--vertical-level"], "Field", metavar="VALUE", help=_LEVEL)


def load_field(
    run: Run,
    files: Sequence[Path],
    scalars: str | None,
    over_time: bool,
    *for_events: type[Analysis],
) -> VtkSteps:
    for name in (name for analysis in for_events for name in run.given(analysis)):
        flag = name.replace("_", "-")
        raise TopoHotspotsError(f"--{flag} is for events, and {files[0].name} is a field. Drop it.")
    options = Options(run.options["vertical_level"], run.options.get("time_units"), over_time)
    steps = steps_of(list(files), None, scalars, options)
    run.frame = FieldSeries(steps)._frame_and_times()[0]
    run.read_notes([f"Field: {FieldSeries(steps)._words()}"])
    return steps


def open_field(run: Run, files: Sequence[Path], steps: VtkSteps, *names: str) -> None:
    """For --open. ParaView's own readers know less of NetCDF, so it gets the steps as VTK files."""
    if not run.options["open_"]:
        return
    if len(files) == 1 and files[0].exists() and not isinstance(steps, GriddedSteps):
        run.open_file("field", files[0])
        return
    write_series(
        run.folder / "field.pvd",
        steps.holding(*names) if isinstance(steps, GriddedSteps) and names else steps,
    )
    run.open_file("field", run.folder / "field.pvd")


def no_field_options(run: Run, *names: str) -> None:
    for name in ("vertical_level", "geographic", "periodic", "fill_value", "time_units", *names):
        if run.options.get(name) not in (None, ()):
            raise TopoHotspotsError(
                f"--{name.replace('_', '-')} is for fields, and these are events. Drop it."
            )
