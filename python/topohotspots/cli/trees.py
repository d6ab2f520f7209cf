"""``topohotspots segment`` and ``stream-tree``, on a field or on the density of events."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..datasets.field_files import is_field_file
from ..io.inputs import EventTable
from ..jobs.density.analysis.density import ALL_TIME, DensityAnalysis
from ..jobs.density.datasets import density_image
from ..jobs.framework.steps import Analysis
from ..jobs.reading.analysis.columns import ColumnSettings
from ..jobs.reading.analysis.events import EventReading
from ..jobs.reading.result.fields import FieldSeries
from ..jobs.trees.analysis.bandwidths import BandwidthAnalysis
from ..jobs.trees.analysis.segmentation import SegmentationAnalysis
from ..jobs.trees.analysis.stream_tree import StreamTreeAnalysis
from ..jobs.trees.result import trees
from ..jobs.trees.result.bandwidths import BandwidthTracks
from ..methods.density.estimate import CATEGORY_PREFIX
from .fields import VERTICAL_LEVEL, load_field, no_field_options, open_field
from .options import (
    CORRECT_EDGES,
    EVENT_OPTIONS,
    REPORT_OPTIONS,
    JobCommand,
    Option,
    event_command,
    options_for,
)
from .run import Run, settings_of

_TIMED = ("mode", "by_category", "temporal_bandwidth", "temporal_kernel", "time_step")
_NOT_OFFERED = (*_TIMED, "end_correction", "region")
_RESOLUTION = 256  # One slice is cheap, and outlines show the grid.
_FILES = click.argument("files", type=Path, nargs=-1, required=True)
_MAIN = f"persistence_threshold spatial_bandwidth {EVENT_OPTIONS}"


def _options(analysis: type[Analysis]) -> list[Option]:
    engine = {"type": click.Choice(trees.ENGINES), "default": trees.ENGINES[0]}
    skip = *_NOT_OFFERED, *ColumnSettings.settings()
    return [
        *options_for(analysis, "Hotspots"),
        Option(["--engine"], "Hotspots", help="Who computes the merge tree.", **engine),
        VERTICAL_LEVEL,
        Option(
            ["--time"],
            "Field",
            metavar="DATE",
            help="Of a field over time: the step to take. [default: the first]",
        ),
        *options_for(DensityAnalysis, "Density", skip, resolution=_RESOLUTION),
        CORRECT_EDGES,
        *options_for(EventReading, "Reading"),
        *REPORT_OPTIONS,
    ]


def _load(run: Run, files: tuple[Path, ...], by_category: bool = False) -> tuple[Any, Any]:
    """The field, and the events if it is their density."""
    if not is_field_file(files):
        no_field_options(run, "time")
        events = run.events(run.job(EventReading, file_name=files))
        job = run.density(events, mode=ALL_TIME, by_category=by_category, resolution=_RESOLUTION)
        return density_image(job.estimate, 0), events
    steps = load_field(run, files, run.options.get("scalars"), False, DensityAnalysis, EventReading)
    open_field(run, files, steps)
    return FieldSeries(steps), None


def _finish(run: Run, result: trees.TreeResult, proxy: str, **counts: Any) -> None:
    events = {"Events": "events"} if result._job.events else {}
    run.in_paraview("result", proxy, result._job, Input="field", **events)
    run.finish(result, settings_of(result._job), engine=result.engine, **counts)


@click.command(
    cls=JobCommand, main=f"method scalars {_MAIN}", options=_options(SegmentationAnalysis)
)
@_FILES
def segment(files: tuple[Path, ...], engine: str, **options: Any) -> None:
    """Cut FILES of events, or a field, into hotspots, and write pictures and tables."""
    field, events = _load(run := Run(options), files)
    settings = run.given(SegmentationAnalysis)
    parts = trees.segment_hotspots(
        field, events=events, engine=engine, time=options["time"], **settings
    )
    count, suggested = len(parts.hotspots), parts.suggested_persistence
    click.echo(f"Hotspots: {count:,}\nSuggested persistence: {suggested}")
    _finish(run, parts, "SFTHotspotSegmentation", hotspots=count, suggested_persistence=suggested)


@click.command(
    "stream-tree",
    cls=JobCommand,
    main=f"fields style category_column {_MAIN}",
    options=_options(StreamTreeAnalysis),
)
@_FILES
def stream_tree(files: tuple[Path, ...], engine: str, **options: Any) -> None:
    """Show what the hotspots of FILES are made of: events by category, or a field's arrays."""
    field, events = _load(run := Run(options), files, by_category=True)
    settings = run.given(StreamTreeAnalysis)
    # A category's own name will do for that of its density.
    names = {name: CATEGORY_PREFIX + name for name in events.categories} if events else {}
    for option in {"reference", "ratio_numerator", "ratio_denominator"} & set(settings):
        settings[option] = names.get(settings[option], settings[option])
    settings["fields"] = [names.get(name, name) for name in settings.get("fields", ())]
    tree = trees.stream_tree(field, events=events, engine=engine, time=options["time"], **settings)
    branches = int(tree.attributes["hotspot_id"].nunique())
    click.echo(f"Branches: {branches:,}")
    _finish(run, tree, "StreamTreeAttributes", branches=branches)


@event_command(
    "bandwidths", BandwidthAnalysis, "widest narrowest persistence_threshold spatial_bandwidth"
)
def bandwidths(**options: Any) -> None:
    """Follow the hotspots in files of EVENTS as the bandwidth shrinks, and see where they split."""
    events = (run := Run(options)).events(run.job(EventReading, file_name=options["events"]))
    result = BandwidthTracks(job := run.job(BandwidthAnalysis).connect(source=EventTable(events)))
    click.echo("\n".join(job.describe()))
    run.in_paraview("result", "BandwidthTracking", job, Input="events")
    run.finish(
        result, settings_of(job), hotspots=len(result.hotspots), bandwidths=result.bandwidths
    )
