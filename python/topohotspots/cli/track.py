"""``topohotspots track``, ``topohotspots nested`` and ``topohotspots demo``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import numpy as np

from ..core.support.errors import TopoHotspotsError
from ..datasets.field_files import is_field_file
from ..io.inputs import EventTable
from ..jobs.density.analysis.density import DensityAnalysis
from ..jobs.density.result.density import DensitySeries
from ..jobs.reading.analysis.columns import ColumnSettings
from ..jobs.reading.analysis.events import EventReading, OutbreakSimulation
from ..jobs.reading.result.fields import steps_of
from ..jobs.tracking.analysis.nesting import NestingAnalysis
from ..jobs.tracking.analysis.tracking import TrackingAnalysis
from ..jobs.tracking.result.nesting import NestedTracks
from ..jobs.tracking.result.tracking import Tracks, bound_of
from ..methods.tracking.graph import KINDS
from ..methods.tracking.members import largest_share
from .analyze import find
from .fields import VERTICAL_LEVEL, load_field, no_field_options, open_field
from .options import (
    CORRECT_EDGES,
    EVENT_OPTIONS,
    REPORT_OPTIONS,
    JobCommand,
    Option,
    options_for,
    time_option,
)
from .run import Run, print_rows, settings_of

_COLUMNS = tuple(ColumnSettings.settings())
_FOR_FIELDS = ("mode", "by_category", "ratio_of", "ratio_minimum", "region", *_COLUMNS)
_FILES = click.argument("files", type=Path, nargs=-1, required=True)


@click.command(
    cls=JobCommand,
    main=f"spatial_bandwidth temporal_bandwidth threshold scalars time {EVENT_OPTIONS}",
    options=[
        *options_for(DensityAnalysis, "Density", _FOR_FIELDS),
        CORRECT_EDGES,
        *options_for(TrackingAnalysis, "Tracking"),
        VERTICAL_LEVEL,
        time_option("peak"),
        *options_for(EventReading, "Reading"),
        *REPORT_OPTIONS,
    ],
)
@_FILES
def track(files: tuple[Path, ...], **options: Any) -> None:
    """Track the hotspots in FILES of events or of a field, and write pictures and tables.

    A field is NetCDF, GeoTIFF or VTK files. Its threshold is a value with --no-relative-threshold.
    """
    if not is_field_file(files):
        _track_events(run := Run(options), _density(run, files))
        return
    settings = (run := Run(options)).given(TrackingAnalysis)
    steps = load_field(run, files, options["scalars"], True, DensityAnalysis, EventReading)
    bound = bound_of(settings, steps)
    if bound and options["open_"]:
        raise TopoHotspotsError(
            "ParaView takes a threshold field only from the same file. Drop --open."
        )
    job = (
        TrackingAnalysis(cache_size=0).with_settings(**settings).connect(source=steps, bound=bound)
    )
    tracks = Tracks(job)
    suggested = tracks.suggested_threshold if np.ptp(job.range_of_values) else None
    if suggested is not None:
        click.echo(f"Suggested threshold: {suggested:g}, with --no-relative-threshold")
        for ending in {"png", *options["formats"]}:
            tracks.plot("levels", path=run.folder / f"levels.{ending}", time=options["time"])
    others = (wanted[0] for wanted in (job.labels, job.threshold_field) if wanted)
    open_field(run, files, steps, job.series.name, *others, *job.statistics or ())
    run.frame = job.frame
    _finish(
        run, tracks, settings_of(job), features=len(tracks.features), suggested_threshold=suggested
    )


def _density(run: Run, files: tuple[Path, ...]) -> DensityAnalysis:
    no_field_options(run, "z_axis")
    return run.density(run.events(run.job(EventReading, file_name=files)))


@click.command(
    cls=JobCommand,
    main="levels scalars minima time spatial_bandwidth temporal_bandwidth",
    options=[
        *options_for(NestingAnalysis, "Tracking"),
        VERTICAL_LEVEL,
        time_option("peak"),
        *options_for(DensityAnalysis, "Density", _FOR_FIELDS),
        CORRECT_EDGES,
        *options_for(EventReading, "Reading"),
        *REPORT_OPTIONS,
    ],
)
@_FILES
def nested(files: tuple[Path, ...], **options: Any) -> None:
    """Track FILES of a field or of events at several levels, and draw them as nested streams."""
    job = (run := Run(options)).job(NestingAnalysis)
    if is_field := is_field_file(files):
        steps = load_field(run, files, options["scalars"], True, DensityAnalysis, EventReading)
    else:
        steps = steps_of(DensitySeries(density := _density(run, files)))
        job.connect(counted_events=EventTable(density.events))
    result = NestedTracks(job.connect(source=steps))
    click.echo("\n".join(job.describe()))
    if is_field:
        open_field(run, files, steps, job.series.name)
    run.in_paraview("result", "NestedTracking", job, Input="field")
    settings = settings_of(job) | {"levels": result.levels}
    run.finish(
        result, settings, hotspots=int(job.nesting.id_starts[-1]), features=len(result.features)
    )


_ANALYZE = "Find standing hotspots and outbreaks, as the command analyze does."


@click.command(
    cls=JobCommand,
    main="formats analyze",
    options=[Option(["--analyze"], "Analysis", is_flag=True, help=_ANALYZE)],
)
def demo(analyze: bool, **options: Any) -> None:
    """Track the hotspots of a simulated outbreak."""
    events = (run := Run(options)).events(OutbreakSimulation())
    if analyze:
        find(run, events)
    else:
        _track_events(run, run.density(events, spatial_bandwidth="8km", temporal_bandwidth="7d"))


def _track_events(run: Run, density: DensityAnalysis) -> None:
    job = run.job(TrackingAnalysis).connect(source=steps_of(DensitySeries(density)))
    tracks = Tracks(job.connect(counted_events=EventTable(density.events)))
    if (share := largest_share(job.tracking, density.events.on_map_of(job.frame))) > 0.5:
        click.echo(
            f"One hotspot holds about {share:.0%} of the events, so this mostly shows where events "
            "are at all. For hotspots and outbreaks that are tested against chance, run: "
            "topohotspots analyze"
        )
    names = "threshold", "relative_threshold", "relative_to", *run.given(TrackingAnalysis)
    _finish(run, tracks, {name: value for name, value in settings_of(job).items() if name in names})


def _finish(run: Run, tracks: Tracks, settings: dict[str, Any], **more: Any) -> None:
    nodes, hotspots = tracks.critical_nodes, tracks._job.tracking.graph.hotspot_count
    counts = {f"{kind}s": int((nodes["kind"] == kind).sum()) for kind in KINDS}
    click.echo(f"Hotspots: {hotspots:,}; " + ", ".join(f"{k}: {n:,}" for k, n in counts.items()))
    print_rows(nodes[["time", "kind", "hotspot_id"]], 20)
    events = {"Events": "events"} if tracks._job.counted_events else {}
    run.in_paraview("result", "ReebTracking", tracks._job, Input="field", **events)
    # A superlevel method's level is a setting, and else the level is the threshold as a value.
    level = {} if np.isnan(tracks.level) else {"level": tracks.level}
    run.finish(tracks, settings | level, hotspots=hotspots, **counts, **more)
