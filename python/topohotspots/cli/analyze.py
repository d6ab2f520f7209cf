"""``topohotspots analyze``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..core.events.events import Events
from ..core.support.errors import TopoHotspotsError
from ..io.inputs import EventTable
from ..jobs.findings.analysis.findings import FindingsAnalysis
from ..jobs.findings.result import findings_of
from ..jobs.reading.analysis.columns import ColumnSettings
from ..jobs.reading.analysis.events import EventReading
from .options import REPORT_OPTIONS, JobCommand, options_for
from .run import Run, settings_of


@click.command(
    cls=JobCommand,
    main="category prospective smoothing region population controls "
    "x_column y_column time_column since",
    options=[
        *options_for(FindingsAnalysis, "Analysis", ColumnSettings.settings()),
        *options_for(EventReading, "Reading", ("region",)),
        *REPORT_OPTIONS,
    ],
)
@click.argument("files", type=Path, nargs=-1, required=True)
def analyze(files: tuple[Path, ...], **options: Any) -> None:
    """Find the standing hotspots and the outbreaks in FILES of events. Start here.

    With --category each, every category is analysed on its own.
    """
    run = Run(options)
    find(run, run.events(run.job(EventReading, file_name=files).with_settings(region=None)))


def find(run: Run, events: Events) -> None:
    job = run.job(FindingsAnalysis).connect(source=EventTable(events))
    if job.is_for_each and run.options["open_"]:
        raise TopoHotspotsError(
            "ParaView shows one analysis at a time. Name a category, or drop --open."
        )
    findings = findings_of(job)
    click.echo("\n".join(["", *findings.sentences, ""]))
    run.in_paraview("result", "HotspotAnalysis", job, Input="events")
    counts: dict[str, Any] = {
        "hotspots": len(findings.hotspots),
        "outbreaks": len(findings.outbreaks),
    }
    if not job.is_for_each:
        width = job.steps.width if job.steps else None
        counts |= {"events_analysed": len(job.rows), "bandwidth": job.bandwidth, "time_step": width}
    run.finish(findings, settings_of(job), **counts, findings=findings.sentences)
