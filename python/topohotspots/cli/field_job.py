"""What the jobs on one field share. The field is a VTK file, or the density of a file of events."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from ..api.datasets import FIELD_ENDINGS, read_field
from ..api.engines import ENGINES
from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..core.frame import Frame
from ..filters import EventReader, SpaceTimeKDE
from ..filters.base import Filter
from ..filters.density_data import density_image
from ..filters.event_data import events_to_polydata
from ..filters.space_time_kde import ALL_TIME
from ..io.files import write_json
from ..pv.launch import find_program
from .options import COLUMNS, STREAMING, F, filter_options, given, output_options, reader_options
from .summary import (
    density_settings,
    open_in_paraview,
    proxy_call,
    report_events,
    settings_of,
    summary,
)

_TIMED = ("mode", "by_category", "temporal_bandwidth", "temporal_kernel", "time_step")
_RESOLUTION = 256  # One slice is cheap, and outlines show the grid.


def field_options(owner: type[Filter]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in (
            reader_options,
            filter_options(
                SpaceTimeKDE, (*_TIMED, *COLUMNS, *STREAMING), {"resolution": _RESOLUTION}
            ),
            click.option(
                "--engine",
                type=click.Choice(ENGINES),
                default=ENGINES[0],
                help="Who computes the merge tree.",
            ),
            filter_options(owner, ("pictures",)),
            output_options,
            click.argument("files", type=Path, nargs=-1, required=True),
        ):
            command = option(command)
        return command

    return decorate


@dataclass(frozen=True)
class FieldJob:
    field: Any
    events: Events | None
    settings: dict[str, Any]
    script: list[str]
    """pvpython lines that make ``field``, and ``events`` if there are any."""

    @classmethod
    def load(
        cls, files: tuple[Path, ...], options: dict[str, Any], by_category: bool = False
    ) -> FieldJob:
        if options["open_"]:
            find_program("paraview")
        if (file := files[0]).suffix.lower() in FIELD_ENDINGS:
            if len(files) > 1:
                raise TopoHotspotsError("Only events can come in several files. Give one field.")
            if unused := given(SpaceTimeKDE, options) | given(EventReader, options):
                flag = next(iter(unused)).replace("_", "-")
                raise TopoHotspotsError(
                    f"--{flag} is for events, and {file.name} is a field. Drop it."
                )
            script = [f"field = OpenDataFile({str(file.resolve())!a})"]
            return cls(read_field(file), None, {}, script)
        reader = EventReader(file_name=files, **given(EventReader, options))
        wanted = {n: v for n, v in given(SpaceTimeKDE, options).items() if n not in COLUMNS}
        wanted = {"resolution": _RESOLUTION, **wanted}
        kde = SpaceTimeKDE(mode=ALL_TIME, by_category=by_category, **wanted)
        events = reader.events()
        plan = kde.plan(events)
        report_events(events, plan)
        script = [
            f"events = {proxy_call(reader, events.frame)}",
            f"field = {proxy_call(kde, events.frame, Input='events')}",
        ]
        return cls(density_image(kde.estimate(events), 0), events, density_settings(plan), script)

    def points(self) -> Any:
        return None if self.events is None else events_to_polydata(self.events)

    def finish(self, algorithm: Filter, options: dict[str, Any], **found: Any) -> None:
        folder = options["out"]
        own = settings_of(algorithm)
        write_json(
            folder / "summary.json", summary(self.events, settings=self.settings | own, **found)
        )
        click.echo(f"Wrote pictures, tables and summary.json to {folder}")
        if options["open_"]:
            inputs = {"Input": "field"} | ({} if self.events is None else {"Events": "events"})
            last = f"pv.show({proxy_call(algorithm, Frame(), **inputs)})"
            open_in_paraview(folder, [*self.script, "field.UpdatePipeline()", last])
