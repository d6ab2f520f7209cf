"""``topohotspots layered-map``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..core.events.events import Events
from ..core.support.errors import TopoHotspotsError, listing
from ..datasets.field_files import is_field_file
from ..io.inputs import array_name
from ..jobs.density.analysis.density import DensityAnalysis
from ..jobs.density.analysis.layered_map import LayeredMapAnalysis
from ..jobs.density.report import layered_report
from ..jobs.density.result.density import DensitySeries
from ..jobs.framework.report.details import Privacy
from ..jobs.framework.reports import Reported
from ..jobs.framework.result import IllustratedResult
from ..jobs.reading.analysis.columns import ColumnSettings
from ..jobs.reading.analysis.events import EventReading
from ..jobs.reading.result.fields import steps_of
from ..methods.density.estimate import CATEGORY_PREFIX, DENSITY, RATIO
from .fields import VERTICAL_LEVEL, load_field, no_field_options, open_field
from .options import CORRECT_EDGES, REPORT_OPTIONS, JobCommand, options_for, time_option
from .run import Run, settings_of

_LAYERS = "scalars", "contour_by", "height_by"


class _Layered(IllustratedResult, Reported):
    """In Python a layered map is a mere figure."""

    _function = "layered_map(field"
    density: DensityAnalysis | None = None

    def _source_events(self) -> Events | None:
        return self.density.events if self.density else None

    def _report(self, privacy: Privacy) -> Any:
        one_event = self.density.estimate.of_events(1) if self.density else 0.0
        return layered_report(self._job, privacy, one_event)


@click.command(
    "layered-map",
    cls=JobCommand,
    main=(
        "scalars contour_by height_by ghost_steps time color_start color_end spatial_bandwidth "
        "temporal_bandwidth"
    ),
    options=[
        *options_for(LayeredMapAnalysis, "Layers", ("highlight",)),
        VERTICAL_LEVEL,
        time_option("value"),
        *options_for(
            DensityAnalysis,
            "Density",
            ("mode", "by_category", "region", *ColumnSettings.settings()),
        ),
        CORRECT_EDGES,
        *options_for(EventReading, "Reading"),
        REPORT_OPTIONS[0],
    ],
)
@click.argument("files", type=Path, nargs=-1, required=True)
def layered_map(files: tuple[Path, ...], **options: Any) -> None:
    """Map FILES of events or of a field as colours, contours and height.

    For events, a layer is a category's name, Density for all, or with --ratio-of, Ratio.
    """
    job, density = (run := Run(options)).job(LayeredMapAnalysis), None
    named = {layer: options[layer] for layer in _LAYERS if options[layer]}
    if is_field_file(files):
        steps = load_field(run, files, options["scalars"], False, DensityAnalysis, EventReading)
        open_field(run, files, steps, *named.values())
    else:
        no_field_options(run)
        events = run.events(run.job(EventReading, file_name=files))
        arrays = {layer: _array_of(name, events) for layer, name in named.items()}
        job.update(arrays)
        density = run.density(events, by_category=bool({*arrays.values()} - {DENSITY, RATIO}))
        steps = steps_of(DensitySeries(density))
    result = _Layered(job.connect(source=steps))
    result.density = density
    run.in_paraview("result", "LayeredMap", job, Input="field")
    run.finish(result, settings_of(job), steps=len(job.times))


def _array_of(name: str, events: Events) -> str:
    arrays = {own.casefold(): array_name(CATEGORY_PREFIX + own) for own in events.categories}
    arrays |= {own.casefold(): own for own in (DENSITY, RATIO)}
    if (array := arrays.get(name.removeprefix(CATEGORY_PREFIX).casefold())) is None:
        known = listing([DENSITY, *events.categories])
        raise TopoHotspotsError(f"The events have no category {name!r}. Choose from: {known}.")
    return array
