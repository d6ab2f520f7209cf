"""``topohotspots timeline``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..analysis.reading import PlaceReading
from ..analysis.timeline import TimelineAnalysis
from ..api.timeline import Timeline
from .options import JobCommand, options_for, time_option
from .run import Run, settings_of


@click.command(
    cls=JobCommand,
    main="order subtree cell_size time_step levels value_column cumulative population_column",
    options=[
        *options_for(TimelineAnalysis, "Timeline", ("scalars",)),
        time_option("value"),
        *options_for(PlaceReading, "Reading"),
    ],
)
@click.argument("table", type=Path)
def timeline(table: Path, **options: Any) -> None:
    """Show the history of the places in a long or a wide TABLE. For events, give --cell-size."""
    reading = (run := Run(options)).job(PlaceReading, file_name=table)
    places = reading.run()
    click.echo("\n".join([f"Places: {len(places.locations):,}", *places.notes]))
    job, run.frame = run.job(TimelineAnalysis).connect(source=places), places.frame
    result = Timeline(job)
    click.echo(result.scores.attrs["note"] + "\n" + result.scores.round(3).to_string(index=False))
    run.in_paraview("places", "PlaceReader", reading)
    run.in_paraview("result", "ProjectedTimeline", job, Input="places")
    counts = {"places": len(result.places), "steps": len(result.times)}
    run.finish(result, settings_of(reading, job), **counts, reading=list(places.notes))
