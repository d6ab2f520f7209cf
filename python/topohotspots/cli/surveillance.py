"""``topohotspots point-density``, ``aggregate`` and ``alerts``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..api.result import Result
from ..api.surveillance import Aggregation, Alerts, Tendency
from ..filters import CusumAlerts, EventAggregation, EventReader, PointDensity
from ..filters.base import Filter
from ..filters.event_data import events_to_polydata
from ..io.files import write_json
from ..pv.launch import find_program
from .options import COLUMNS, filter_options, given, output_options, reader_options
from .summary import open_in_paraview, proxy_call, settings_of, summary

_MOST_LISTED = 25


def _command(
    name: str, about: str, owner: type[Filter], kind: type[Result], table: str
) -> click.Command:
    def run(events: tuple[Path, ...], **options: Any) -> None:
        if options["open_"]:
            find_program("paraview")
        reader = EventReader(file_name=events, **given(EventReader, options))
        algorithm = owner(**{n: v for n, v in given(owner, options).items() if n not in COLUMNS})
        read, folder, time = reader.events(), options["out"], options.get("time")
        click.echo("\n".join(read.notes))
        result = kind(algorithm, events_to_polydata(read))
        result.save(folder, formats=sorted({"png", *options["formats"]}), time=time)
        rows = getattr(result, table)
        write_json(
            folder / "summary.json",
            summary(read, settings=settings_of(algorithm), **{table: len(rows)}),
        )
        click.echo(f"{table.title()}: {len(rows):,}")
        if 0 < len(rows) <= _MOST_LISTED:
            click.echo(rows.to_string(index=False))
        click.echo(f"Wrote pictures, tables and summary.json to {folder}")
        if options["open_"]:
            last = proxy_call(algorithm, read.frame, Input="events")
            moment = time and read.frame.moment(time, "The time")
            open_in_paraview(
                folder,
                [f"events = {proxy_call(reader, read.frame)}", f"pv.show({last}, {moment!r})"],
            )

    timed = click.option(
        "--time", help="The date or time on the map. [default: that of the highest score]"
    )
    command: Any = run
    for option in (
        reader_options,
        *[timed] * (kind is Alerts),
        filter_options(owner, ("pictures", *COLUMNS)),
        output_options,
        click.argument("events", type=Path, nargs=-1, required=True),
    ):
        command = option(command)
    return click.command(name, help=about)(command)


COMMANDS = (
    _command(
        "point-density",
        "Count the neighbours of each event in files of EVENTS, and find their trends.",
        PointDensity,
        Tendency,
        "trends",
    ),
    _command(
        "aggregate",
        "Map the rates in files of EVENTS, so that no single event shows.",
        EventAggregation,
        Aggregation,
        "groups",
    ),
    _command("alerts", "Raise outbreak alerts for files of EVENTS.", CusumAlerts, Alerts, "alerts"),
)
