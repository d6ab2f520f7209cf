"""``topohotspots layered-map``, and the density that other commands make of events."""

from __future__ import annotations

from typing import Any

from ...core.events import Events
from ...core.support import TopoHotspotsError, listing
from ...datasets.field_files import is_field_file
from ...io.events.depth import mass_column
from ...io.inputs import EventTable, array_name
from ...methods.density.estimate import CATEGORY_PREFIX, DENSITY, RATIO
from ..framework.command import REPORT_OPTIONS, TIME_OPTION, Option, command, offer
from ..framework.run import Run
from ..framework.settings import Flag, Settings
from ..reading.analysis.events import EventReading
from ..reading.options import (
    COLUMN_NAMES,
    FIELD_OPTIONS,
    READING_OPTIONS,
    load_events,
    load_field,
    no_field_options,
    open_field,
)
from ..reading.settings import EventFileSettings
from .analysis.density import DensityAnalysis
from .analysis.layered_map import LayeredMapAnalysis
from .result.layered_map import Layered
from .settings import DensitySettings, LayeredMapSettings

_LAYERS = "scalars", "contour_by", "height_by"
FOR_EVENTS = DensitySettings, EventFileSettings


class EdgeOptions(Settings):
    correct_edges = Flag(False).about(
        "Correct the density at the edge of --within, and at the ends of the period."
    )


def density_options(*skip: str, **defaults: Any) -> list[Option]:
    """With those of reading the events."""
    density = offer(
        DensitySettings,
        "Density",
        ("mode", "by_category", "within", "periodic", "z_column", *COLUMN_NAMES, *skip),
        **defaults,
    )
    return [*density, *offer(EdgeOptions, "Edges"), *READING_OPTIONS]


def load_density(run: Run, *field_options: str, **defaults: Any) -> tuple[Events, DensityAnalysis]:
    """The events of the files, and their density."""
    is_3d = run.checked(DensitySettings).dimensions == 3
    # The density and the hotspots that are cut from it share this option.
    periodic = (
        {"periodic": run.options.pop("periodic")} if is_3d and "periodic" in run.options else {}
    )
    no_field_options(run, *field_options)
    # --within alone only selects events.
    if (corrects := run.checked(EdgeOptions).correct_edges) and "within" not in run.options:
        raise TopoHotspotsError("`correct_edges` needs to know where the edges are. Give `within`.")
    defaults["within"] = run.options["within"] if corrects else None
    if is_3d:
        defaults.pop("resolution", None)  # A command's finer grid is meant for one slice.
        names = run.job(EventReading, file_name=run.files).column_names()
        if mass := mass_column(names):
            run.options.setdefault("weight_column", mass)
    events = load_events(run)
    job = run.take(DensityAnalysis, **defaults, **periodic).connect(source=EventTable(events))
    run.options |= periodic
    return job.events, job


def describe_density(run: Run, job: DensityAnalysis) -> DensityAnalysis:
    run.say("\n".join(job.plan.describe()))
    run.unlisted |= {"mode", "keep_outliers", "by_category", "ratio_minimum"} - {*run.recorded}
    run.in_paraview("field", "SpaceTimeKDE", job, Input="events")
    return job


@command(
    "scalars contour_by height_by ghost_steps time color_start color_end "
    "spatial_bandwidth temporal_bandwidth",
    offer(LayeredMapSettings, "Layers", ["highlight"]),
    FIELD_OPTIONS,
    TIME_OPTION,
    density_options("dimensions", "resolution_z", "z_bounds"),
    REPORT_OPTIONS[:1],
)
def layered_map(run: Run) -> None:
    """Map FILES of events or of a field as colours, contours and height.

    For events, a layer is a category's name, Density for all, or with --ratio-of, Ratio.
    """
    job = run.job(LayeredMapAnalysis)
    named = {layer: run.options[layer] for layer in _LAYERS if run.options.get(layer)}
    if is_field_file(run.files):
        open_field(run, steps := load_field(run, False, *FOR_EVENTS), *named.values())
        result = Layered(job.connect(source=steps))
    else:
        events, density = load_density(run)
        job.update(arrays := {layer: _array_of(name, events) for layer, name in named.items()})
        density.update({"by_category": bool({*arrays.values()} - {DENSITY, RATIO})})
        result = Layered.of_density(job, describe_density(run, density))
    run.finish(result, "LayeredMap", Input="field")


def _array_of(name: str, events: Events) -> str:
    arrays = {own.casefold(): array_name(CATEGORY_PREFIX + own) for own in events.categories}
    arrays |= {own.casefold(): own for own in (DENSITY, RATIO)}
    if (array := arrays.get(name.removeprefix(CATEGORY_PREFIX).casefold())) is None:
        known = listing([DENSITY, *events.categories])
        raise TopoHotspotsError(f"The events have no category {name!r}. Choose from: {known}.")
    return array
