"""``topohotspots timeline``."""

from __future__ import annotations

from ...core.support import TopoHotspotsError
from ...datasets.field_files import is_field_file
from ..framework.command import REPORT_OPTIONS, TIME_OPTION, command, offer
from ..framework.recipe import Recipe, Source
from ..framework.run import Run
from ..framework.settings import Column, File, Settings
from ..reading.options import FIELD_OPTIONS, load_field, no_field_options, open_field
from .analysis.places import PlaceReading
from .analysis.timeline import TimelineAnalysis
from .result.timeline import Timeline, second_places
from .settings import PlaceFileSettings, TimelineSettings


class SecondOptions(Settings):
    second = File("", "").about(
        "A table with a second variable at the same places. It is read as the first."
    )
    second_column = Column().about("A long table's column of the second variable.")


@command(
    "order subtree cell_size time_step hierarchy_columns value_column cumulative population_column",
    offer(TimelineSettings, "Timeline"),
    offer(SecondOptions, "Places"),
    FIELD_OPTIONS,
    TIME_OPTION,
    offer(PlaceFileSettings, "Reading"),
    REPORT_OPTIONS[:1],
)
def timeline(run: Run) -> None:
    """Show the history of the places in FILES: a long or a wide table, or a field over time.

    For events, give --cell-size.
    """
    job, reading = run.job(TimelineAnalysis), run.job(PlaceReading, file_name=run.files[0])
    if is_field_file(run.files):
        job.connect(source=(steps := load_field(run, True, PlaceFileSettings)))
        open_field(run, steps)
    elif len(run.files) > 1:
        raise TopoHotspotsError("Only a field can come in several files. Give one table.")
    else:
        no_field_options(run, "scalars")
        job.connect(source=(places := reading.run()))
        run.frame = places.frame
        run.say("\n".join([f"Places: {len(places.locations):,}", *places.notes]))
        run.in_paraview("field", "PlaceReader", reading)
    ports, given = {"Input": "field"}, run.checked(SecondOptions)
    if given.second or given.second_column:
        file, column = given.second or run.files[0], given.second_column
        job.connect(second=second_places(reading, file, column, run.options.get("second_scalars")))
        other = reading.with_settings(
            file_name=file, value_column=column or reading.settings.value_column
        )
        run.in_paraview("second", "PlaceReader", other)
        run.recipe += Recipe(Source.files("second", file))
        ports["Second"] = "second"
    result = Timeline(job, reading)
    run.say(result.scores.attrs["note"] + "\n" + result.scores.round(3).to_string(index=False))
    run.finish(result, "ProjectedTimeline", {}, **ports)
