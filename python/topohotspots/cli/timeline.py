"""``topohotspots timeline``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..core.support.errors import TopoHotspotsError
from ..datasets.field_files import is_field_file
from ..jobs.timeline.analysis.places import PlaceReading
from ..jobs.timeline.analysis.timeline import TimelineAnalysis
from ..jobs.timeline.result.timeline import Timeline, second_places
from .fields import VERTICAL_LEVEL, load_field, no_field_options, open_field
from .options import REPORT_OPTIONS, JobCommand, Option, options_for, time_option
from .run import Run, settings_of

_SECOND = "A table with a second variable at the same places. It is read as the first."
_COLUMN = "A long table's column of the second variable."


@click.command(
    cls=JobCommand,
    main="order subtree cell_size time_step levels value_column cumulative population_column",
    options=[
        *options_for(TimelineAnalysis, "Timeline"),
        Option(["--second"], "Places", type=Path, metavar="FILE", help=_SECOND),
        Option(["--second-column"], "Places", metavar="NAME", help=_COLUMN),
        VERTICAL_LEVEL,
        time_option("value"),
        *options_for(PlaceReading, "Reading"),
        REPORT_OPTIONS[0],
    ],
)
@click.argument("files", type=Path, nargs=-1, required=True)
def timeline(files: tuple[Path, ...], **options: Any) -> None:
    """Show the history of the places in FILES: a long or a wide table, or a field over time.

    For events, give --cell-size.
    """
    run = Run(options)
    job, reading, notes = run.job(TimelineAnalysis), run.job(PlaceReading, file_name=files[0]), []
    if is_field_file(files):
        job.connect(
            source=(steps := load_field(run, files, options["scalars"], True, PlaceReading))
        )
        open_field(run, files, steps)
    elif len(files) > 1:
        raise TopoHotspotsError("Only a field can come in several files. Give one table.")
    else:
        no_field_options(run, "scalars")
        job.connect(source=(places := reading.run()))
        run.frame, notes = places.frame, list(places.notes)
        click.echo("\n".join([f"Places: {len(places.locations):,}", *notes]))
        run.in_paraview("field", "PlaceReader", reading)
    ports = {"Input": "field"}
    if options["second"] or options["second_column"]:
        file, column = options["second"] or files[0], options["second_column"]
        job.connect(second=second_places(reading, file, column, options["second_scalars"]))
        other = reading.with_settings(file_name=file, value_column=column or reading.value_column)
        run.in_paraview("second", "PlaceReader", other)
        ports["Second"] = "second"
    result = Timeline(job)
    click.echo(result.scores.attrs["note"] + "\n" + result.scores.round(3).to_string(index=False))
    run.in_paraview("result", "ProjectedTimeline", job, **ports)
    counts = {"places": len(result.places), "steps": len(result.times)}
    run.finish(result, settings_of(reading, job), **counts, reading=notes)
