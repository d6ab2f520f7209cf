"""``topohotspots track`` and ``topohotspots demo``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..api.density import DensitySeries
from ..api.tracking import tracks_of
from ..core.tracking.graph import KINDS
from ..filters import EventReader, ReebTracking, SimulatedOutbreak, SpaceTimeKDE
from ..io.files import write_json
from ..pv.launch import find_program
from .options import COLUMNS, STREAMING, filter_options, given, output_options, reader_options
from .summary import density_settings, open_in_paraview, proxy_call, report_events, summary

_MOST_LISTED = 20


@click.command()
@click.argument("events", type=Path, nargs=-1, required=True)
@output_options
@filter_options(
    SpaceTimeKDE, skip=("mode", "by_category", "ratio_of", "ratio_minimum", *COLUMNS, *STREAMING)
)
@filter_options(ReebTracking, skip=("scalars", "z_axis", "pictures", *STREAMING))
@click.option("--time", help="The date or time on the map. [default: that of the highest peak]")
@reader_options
def track(events: tuple[Path, ...], **options: Any) -> None:
    """Track the hotspots in files of EVENTS, and write pictures and tables."""
    _track(EventReader(file_name=events, **given(EventReader, options)), options)


@click.command()
@output_options
def demo(**options: Any) -> None:
    """Track the hotspots of a simulated outbreak."""
    _track(SimulatedOutbreak(), {"spatial_bandwidth": "8km", "temporal_bandwidth": "7d", **options})


def _track(source: EventReader | SimulatedOutbreak, options: dict[str, Any]) -> None:
    if options["open_"]:
        find_program("paraview")
    options = {name: value for name, value in options.items() if name not in COLUMNS}
    kde = SpaceTimeKDE(**given(SpaceTimeKDE, options))
    tracker = ReebTracking(**given(ReebTracking, options))
    events = source.events()
    plan = kde.plan(events)
    report_events(events, plan)
    tracks = tracks_of(DensitySeries(kde, events), tracker)

    folder, time = options["out"], options.get("time")
    tracks.save(
        folder,
        formats=sorted({"png", *options["formats"]}),
        time=time,
        **tracker.drawing_settings(),
    )
    nodes = tracks.critical_nodes
    counts = {f"{kind}s": int((nodes["kind"] == kind).sum()) for kind in KINDS}
    settings = density_settings(plan) | {
        "threshold": tracker.threshold,
        "relative_threshold": tracker.relative_threshold,
        "relative_to": tracker.relative_to,
        "level": tracks.level,
    }
    hotspots = len(set(tracks.graph["HotspotId"])) if len(nodes) else 0
    write_json(
        folder / "summary.json", summary(events, settings=settings, hotspots=hotspots, **counts)
    )
    click.echo(f"Hotspots: {hotspots:,}; " + ", ".join(f"{k}: {n:,}" for k, n in counts.items()))
    if 0 < len(nodes) <= _MOST_LISTED:
        click.echo(nodes[["time", "kind", "hotspot_id"]].to_string(index=False))
    click.echo(f"Wrote pictures, graph.vtp, critical_nodes.csv and summary.json to {folder}")
    if options["open_"]:
        open_in_paraview(
            folder,
            [
                f"events = {proxy_call(source, events.frame)}",
                f"density = {proxy_call(kde, events.frame, Input='events')}",
                "density.UpdatePipeline()",
                f"tracks = {proxy_call(tracker, events.frame, Input='density')}",
                f"pv.show(tracks, time={time and events.frame.moment(time, 'The time')!r})",
            ],
        )
