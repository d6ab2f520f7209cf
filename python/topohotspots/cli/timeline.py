"""``topohotspots timeline``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..api.timeline import Timeline
from ..filters import PlaceReader, ProjectedTimeline
from ..io.files import write_json
from ..pv.launch import find_program
from .options import filter_options, given, output_options
from .summary import open_in_paraview, proxy_call, settings_of, summary


@click.command()
@click.argument("table", type=Path)
@output_options
@filter_options(ProjectedTimeline, skip=("pictures", "scalars"))
@click.option("--time", help="The date or time on the map. [default: that of the highest value]")
@filter_options(PlaceReader, skip=("file_name",))
def timeline(table: Path, **options: Any) -> None:
    """Show the history of the places in a long or a wide TABLE. For events, give --cell-size."""
    if options["open_"]:
        find_program("paraview")
    reader = PlaceReader(file_name=table, **given(PlaceReader, options))
    algorithm, places = ProjectedTimeline(**given(ProjectedTimeline, options)), reader.places()
    click.echo(reader.GetSummary())
    result, folder, time = Timeline(algorithm, places), options["out"], options["time"]
    result.save(folder, formats=sorted({"png", *options["formats"]}), time=time)
    found = {
        "places": len(result.places),
        "steps": len(result.times),
        "reading": list(places.notes),
    }
    settings = settings_of(reader) | settings_of(algorithm)
    write_json(folder / "summary.json", summary(None, settings=settings, **found))
    click.echo(result.scores.attrs["note"] + "\n" + result.scores.round(3).to_string(index=False))
    click.echo(f"Wrote pictures, tables and summary.json to {folder}")
    if options["open_"]:
        last = proxy_call(algorithm, places.frame, Input="places")
        moment = time and places.frame.moment(time, "The time")
        open_in_paraview(
            folder, [f"places = {proxy_call(reader, places.frame)}", f"pv.show({last}, {moment!r})"]
        )
