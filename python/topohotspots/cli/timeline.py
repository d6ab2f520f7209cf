"""``topohotspots timeline``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..analysis.reading import PlaceReading
from ..analysis.timeline import TimelineAnalysis
from ..api.timeline import Timeline
from ..core.errors import TopoHotspotsError
from ..datasets.field_files import is_field_file
from .fields import VERTICAL_LEVEL, load_field, no_field_options, open_field
from .options import JobCommand, options_for, time_option
from .run import Run, settings_of


@click.command(
    cls=JobCommand,
    main="order subtree cell_size time_step levels value_column cumulative population_column",
    options=[
        *options_for(TimelineAnalysis, "Timeline"),
        VERTICAL_LEVEL,
        time_option("value"),
        *options_for(PlaceReading, "Reading"),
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
    result = Timeline(job)
    click.echo(result.scores.attrs["note"] + "\n" + result.scores.round(3).to_string(index=False))
    run.in_paraview("result", "ProjectedTimeline", job, Input="field")
    counts = {"places": len(result.places), "steps": len(result.times)}
    run.finish(result, settings_of(reading, job), **counts, reading=notes)
