"""``topohotspots track`` and ``nested``."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.support import TopoHotspotsError
from ...datasets.field_files import is_field_file
from ...methods.tracking.graph import KINDS
from ...methods.tracking.members import largest_share
from ..density.analysis.density import DensityAnalysis
from ..density.command import FOR_EVENTS, density_options, describe_density, load_density
from ..framework.command import REPORT_OPTIONS, TIME_OPTION, command, offer
from ..framework.recipe import Recipe, Source
from ..framework.run import Run
from ..reading.options import EVENT_MAIN, FIELD_OPTIONS, load_field, open_field
from .analysis.advice import WHAT_A_HOTSPOT_IS, advice, taken
from .analysis.nesting import NestingAnalysis
from .analysis.tracking import TrackingAnalysis
from .result.nesting import NestedTracks
from .result.tracking import Tracks, bound_of
from .settings import NestingSettings, TrackingSettings

_THRESHOLD = "threshold", "relative_threshold", "relative_to", "level"
_DENSITY = density_options("ratio_of", "ratio_minimum")


@command(
    f"spatial_bandwidth temporal_bandwidth threshold scalars time {EVENT_MAIN}",
    offer(TrackingSettings, "Tracking"),
    FIELD_OPTIONS,
    TIME_OPTION,
    _DENSITY,
    REPORT_OPTIONS,
)
def track(run: Run) -> None:
    """Track the hotspots in FILES of events or of a field, and write pictures and tables.

    A field is NetCDF, GeoTIFF or VTK files. Its threshold is a value with --no-relative-threshold.
    """
    if not is_field_file(run.files):
        track_events(run, load_density(run, "z_axis")[1])
        return
    settings, steps = run.given(TrackingSettings), load_field(run, True, *FOR_EVENTS)
    if (bound := bound_of(settings, steps)) and run.opens:
        raise TopoHotspotsError(
            "ParaView takes a threshold field only from the same file. Drop --open."
        )
    if bound:
        run.recipe += Recipe(Source.files("threshold_field", run.options["threshold_field"]))
    job = TrackingAnalysis(**{"cache_size": 0} | settings).connect(source=steps, bound=bound)
    if not WHAT_A_HOTSPOT_IS & run.options.keys() and (advised := advice(job)):
        better, words = taken(advised)
        job = job.with_settings(**better)
        run.say(f"{words} To decide for yourself, give --threshold.")
    tracks = Tracks(job)
    suggested = tracks.suggested_threshold if np.ptp(job.range_of_values) else None
    if suggested is not None:
        run.say(f"Suggested threshold: {suggested:g}, with --no-relative-threshold")
        for ending in run.formats:
            tracks.plot(
                "levels", path=run.folder / f"levels.{ending}", time=run.options.get("time")
            )
    others = (wanted[0] for wanted in (job.settings.labels, job.settings.threshold_field) if wanted)
    open_field(run, steps, job.series.name, *others, *job.settings.statistics or ())
    run.frame = job.frame
    _finish(run, tracks, features=len(tracks.features), suggested_threshold=suggested)


def track_events(run: Run, density: DensityAnalysis) -> None:
    tracks = Tracks.of_density(job := run.job(TrackingAnalysis), describe_density(run, density))
    run.unlisted |= {*job.declared()} - {*_THRESHOLD, *run.recorded}
    if (share := largest_share(job.tracking, density.events.on_map_of(job.frame))) > 0.5:
        run.say(
            f"One hotspot holds about {share:.0%} of the events, so this mostly shows where events "
            "are at all. For hotspots and outbreaks that are tested against chance, run: "
            "topohotspots analyze"
        )
    _finish(run, tracks)


def _finish(run: Run, tracks: Tracks, **found: Any) -> None:
    counts = tracks._found()
    told = ", ".join(f"{kind}s: {counts[f'{kind}s']:,}" for kind in KINDS)
    run.say(f"Hotspots: {counts['hotspots']:,}; {told}")
    run.print_rows(tracks.critical_nodes[["time", "kind", "hotspot_id"]], 20)
    events = {"Events": "events"} if tracks._density else {}
    run.finish(tracks, "ReebTracking", found, Input="field", **events)


@command(
    "levels scalars minima time spatial_bandwidth temporal_bandwidth",
    offer(NestingSettings, "Tracking"),
    FIELD_OPTIONS,
    TIME_OPTION,
    _DENSITY,
    REPORT_OPTIONS,
)
def nested(run: Run) -> None:
    """Track FILES of a field or of events at several levels, and draw them as nested streams."""
    job = run.job(NestingAnalysis)
    if is_field_file(run.files):
        result = NestedTracks(job.connect(source=(steps := load_field(run, True, *FOR_EVENTS))))
        open_field(run, steps, job.series.name)
    else:
        result = NestedTracks.of_density(job, describe_density(run, load_density(run, "z_axis")[1]))
    run.say("\n".join(job.describe()))
    run.finish(result, "NestedTracking", Input="field")
