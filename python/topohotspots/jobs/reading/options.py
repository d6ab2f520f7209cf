"""How every command gets its events or its field."""

from __future__ import annotations

from collections.abc import Callable

from ...core.events import Events
from ...core.support import TopoHotspotsError
from ...datasets.file_series import write_series
from ...datasets.gridded import GriddedSteps
from ...datasets.series import VtkSteps
from ...io.fields.netcdf import Options
from ..framework.command import Command, Option, command, offer
from ..framework.recipe import events_facts
from ..framework.run import ReportOptions, Run
from ..framework.settings import Settings, Text
from .analysis.events import EventReading, OutbreakSimulation
from .result.fields import FieldSeries, steps_of
from .settings import ColumnSettings, EventFileSettings, SeriesSettings


class FieldOptions(Settings):
    vertical_level = Text().about(
        "For NetCDF: the vertical level to take, in the file's own unit, or all for the volume."
    )


EVENT_MAIN = "x_column y_column time_column since until"
COLUMN_NAMES = tuple(ColumnSettings.declared())
READING_OPTIONS, FIELD_OPTIONS = offer(EventFileSettings, "Reading"), offer(FieldOptions, "Field")


def event_command(
    kind: type[Settings], main: str, *more: list[Option]
) -> Callable[[Callable[[Run], None]], Command]:
    report = offer(ReportOptions, "Report", kind.declared())
    return command(
        f"{main} {EVENT_MAIN}",
        offer(kind, "Analysis", COLUMN_NAMES),
        *more,
        READING_OPTIONS,
        report,
    )


def load_events(run: Run, job: EventReading | OutbreakSimulation | None = None) -> Events:
    job = job or run.take(EventReading, file_name=run.files)
    events = job.run()
    run.read_notes(list(events.notes) or [f"Events: {len(events):,}, simulated"])
    run.frame = events.frame
    run.in_paraview("events", "EventReader" if events.notes else "SimulatedOutbreak", job)
    run.note(job, **events_facts(events))
    return events


def load_field(run: Run, over_time: bool, *for_events: type[Settings]) -> VtkSteps:
    given = (name for kind in for_events for name in run.given(kind))
    for name in (name for name in given if name not in SeriesSettings.declared()):
        raise TopoHotspotsError(
            f"`{name}` is for events, and {run.files[0].name} is a field. Drop it."
        )
    options = Options(
        run.options.get("vertical_level"), run.options.get("time_encoding"), over_time
    )
    steps = steps_of(list(run.files), None, run.options.get("scalars"), options)
    run.frame = FieldSeries(steps)._frame_and_times()[0]
    run.read_notes([f"Field: {FieldSeries(steps)._words()}"])
    return steps


def open_field(run: Run, steps: VtkSteps, *names: str) -> None:
    """For --open. ParaView's own readers know less of NetCDF, so it gets the steps as VTK files."""
    file, is_gridded = run.files[0], isinstance(steps, GriddedSteps)
    if run.opens and (len(run.files) > 1 or is_gridded or not file.exists()):
        held = steps.holding(*names) if isinstance(steps, GriddedSteps) and names else steps
        write_series(file := run.folder / "field.pvd", held)
    run.open_file("field", file)


def no_field_options(run: Run, *names: str) -> None:
    for name in run.options.keys() & {"vertical_level", *SeriesSettings.declared(), *names}:
        raise TopoHotspotsError(f"`{name}` is for fields, and these are events. Drop it.")
