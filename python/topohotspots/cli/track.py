"""``topohotspots track`` and ``topohotspots demo``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..analysis.columns import ColumnSettings
from ..analysis.density import DensityAnalysis
from ..analysis.reading import EventReading, OutbreakSimulation
from ..analysis.tracking import TrackingAnalysis
from ..api.density import DensitySeries
from ..api.inputs import steps_of
from ..api.tracking import Tracks
from ..core.tracking.graph import KINDS
from .analyze import find
from .options import (
    CORRECT_EDGES,
    EVENT_OPTIONS,
    REPORT_OPTIONS,
    JobCommand,
    Option,
    options_for,
    time_option,
)
from .run import Run, print_rows

_COLUMNS = tuple(ColumnSettings.settings())
_FOR_FIELDS = ("mode", "by_category", "ratio_of", "ratio_minimum", "region", *_COLUMNS)


@click.command(
    cls=JobCommand,
    main=f"spatial_bandwidth temporal_bandwidth threshold time outlines {EVENT_OPTIONS}",
    options=[
        *options_for(DensityAnalysis, "Density", _FOR_FIELDS),
        CORRECT_EDGES,
        *options_for(TrackingAnalysis, "Tracking", ("scalars", "z_axis")),
        time_option("peak"),
        *options_for(EventReading, "Reading"),
        *REPORT_OPTIONS,
    ],
)
@click.argument("events", type=Path, nargs=-1, required=True)
def track(events: tuple[Path, ...], **options: Any) -> None:
    """Track the hotspots in files of EVENTS, and write pictures and tables."""
    run = Run(options)
    _track(run, run.density(run.events(run.job(EventReading, file_name=events))))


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
        _track(run, run.density(events, spatial_bandwidth="8km", temporal_bandwidth="7d"))


def _track(run: Run, density: DensityAnalysis) -> None:
    job = run.job(TrackingAnalysis).connect(source=steps_of(DensitySeries(density)))
    job.connect(counted_events=density.events)
    tracks, hotspots = Tracks(job), job.tracking.graph.hotspot_count
    nodes = tracks.critical_nodes
    counts = {f"{kind}s": int((nodes["kind"] == kind).sum()) for kind in KINDS}
    click.echo(f"Hotspots: {hotspots:,}; " + ", ".join(f"{k}: {n:,}" for k, n in counts.items()))
    print_rows(nodes[["time", "kind", "hotspot_id"]], 20)
    if (share := job.largest_share(density.events)) > 0.5:
        click.echo(
            f"One hotspot holds about {share:.0%} of the events, so this mostly shows where events "
            "are at all. For hotspots and outbreaks that are tested against chance, run: "
            "topohotspots analyze"
        )
    run.in_paraview("result", "ReebTracking", job, Input="field")
    settings = {n: getattr(job, n) for n in ("threshold", "relative_threshold", "relative_to")}
    run.finish(tracks, settings | {"level": tracks.level}, hotspots=hotspots, **counts)
