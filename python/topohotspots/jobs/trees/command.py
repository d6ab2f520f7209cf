"""``topohotspots segment`` and ``stream-tree``, on a field or on events, and ``bandwidths``."""

from __future__ import annotations

from typing import Any

from ...datasets.field_files import is_field_file
from ...io.inputs import EventTable
from ...methods.density.estimate import CATEGORY_PREFIX
from ..density.command import FOR_EVENTS, density_options, describe_density, load_density
from ..density.datasets import density_image
from ..density.settings import ALL_TIME
from ..framework.command import REPORT_OPTIONS, Option, command, offer
from ..framework.run import Run
from ..framework.settings import Choice, Settings, Time
from ..reading.options import (
    EVENT_MAIN,
    FIELD_OPTIONS,
    event_command,
    load_events,
    load_field,
    open_field,
)
from ..reading.result.fields import FieldSeries
from .analysis.bandwidths import BandwidthAnalysis
from .result import trees
from .result.bandwidths import BandwidthTracks
from .result.trees import ENGINES, TreeResult
from .settings import BandwidthSettings, SegmentationSettings, StreamTreeSettings, TreeSettings

_TIMED = "temporal_bandwidth", "temporal_kernel", "time_step", "end_correction"
_RESOLUTION = 256  # One slice is cheap, and outlines show the grid.
_MAIN = f"persistence spatial_bandwidth {EVENT_MAIN}"


class TreeOptions(Settings):
    engine = Choice(ENGINES[0], ENGINES).about("Who computes the merge tree.")
    time = Time(group="Field").about("Of a field over time: the step to take. Unset, the first.")


def _options(kind: type[TreeSettings]) -> list[Option]:
    own = *offer(kind, "Hotspots"), *offer(TreeOptions, "Hotspots"), *FIELD_OPTIONS
    return [*own, *density_options(*_TIMED, resolution=_RESOLUTION), *REPORT_OPTIONS]


def _load(run: Run, by_category: bool = False) -> dict[str, Any]:
    """The arguments of either function, apart from its settings."""
    if is_field_file(run.files):
        open_field(run, steps := load_field(run, False, *FOR_EVENTS))
        field, events = FieldSeries(steps), None
    else:
        events, job = load_density(
            run, "time", mode=ALL_TIME, by_category=by_category, resolution=_RESOLUTION
        )
        field = density_image(describe_density(run, job).estimate, 0)
        run.note(job)
    engine = run.checked(TreeOptions).engine
    return {
        "field": field,
        "events": events,
        "engine": engine,
        "time": run.options.pop("time", None),
    }


def _finish(run: Run, result: TreeResult[Any], proxy: str) -> None:
    run.offer_geotiff()
    run.finish(
        result, proxy, {}, Input="field", **{"Events": "events"} if result._job.events else {}
    )


@command(f"method scalars {_MAIN}", _options(SegmentationSettings))
def segment(run: Run) -> None:
    """Cut FILES of events, or a field, into hotspots, and write pictures and tables."""
    parts = trees.segment_hotspots(**_load(run), **run.given(SegmentationSettings))
    run.say(
        f"Hotspots: {len(parts.hotspots):,}\nSuggested persistence: {parts.suggested_persistence}"
    )
    _finish(run, parts, "SFTHotspotSegmentation")


@command(f"fields style category_column {_MAIN}", _options(StreamTreeSettings))
def stream_tree(run: Run) -> None:
    """Show what the hotspots of FILES are made of: events by category, or a field's arrays."""
    inputs, settings = _load(run, by_category=True), run.given(StreamTreeSettings)
    # A category's own name will do for that of its density.
    names = (
        {n: CATEGORY_PREFIX + n for n in inputs["events"].categories} if inputs["events"] else {}
    )
    for option in {"reference", "ratio_numerator", "ratio_denominator"} & set(settings):
        settings[option] = names.get(settings[option], settings[option])
    settings["fields"] = [names.get(name, name) for name in settings.get("fields", ())]
    tree = trees.stream_tree(**inputs, **settings)
    run.say(f"Branches: {tree._found()['branches']:,}")
    _finish(run, tree, "StreamTreeAttributes")


@event_command(BandwidthSettings, "widest narrowest persistence spatial_bandwidth")
def bandwidths(run: Run) -> None:
    """Follow the hotspots in FILES of events as the bandwidth shrinks, and see where they split."""
    source = EventTable(load_events(run))
    result = BandwidthTracks(job := run.job(BandwidthAnalysis).connect(source=source))
    run.say("\n".join(job.describe()))
    run.finish(result, "BandwidthTracking", Input="events")
