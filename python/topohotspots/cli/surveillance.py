"""``topohotspots point-density``, ``aggregate`` and ``alerts``."""

from __future__ import annotations

from typing import Any

import click

from ..core.support.errors import TopoHotspotsError, collected_warnings
from ..datasets.fields import VtkField
from ..io.inputs import EventTable
from ..jobs.findings.analysis.findings import FindingsAnalysis
from ..jobs.findings.datasets import findings_image
from ..jobs.reading.analysis.events import EventReading
from ..jobs.surveillance.analysis.aggregation import AggregationAnalysis
from ..jobs.surveillance.analysis.alerts import AlertAnalysis
from ..jobs.surveillance.analysis.point_density import PointDensityAnalysis
from ..jobs.surveillance.result.aggregation import Aggregation
from ..jobs.surveillance.result.alerts import Alerts
from ..jobs.surveillance.result.point_density import Tendency
from .options import event_command, time_option
from .run import Run, print_rows, settings_of


def _survey(
    options: dict[str, Any], analysis: Any, kind: Any, proxy: str, table: str, more: Any = None
) -> None:
    """``more`` may do further work on the result, and gives counts for the summary."""
    run = Run(options)
    events = run.events(run.job(EventReading, file_name=options["events"]))
    result = kind(job := run.job(analysis).connect(source=EventTable(events)))
    click.echo(f"{table.title()}: {len(rows := getattr(result, table)):,}")
    print_rows(rows, 25)
    run.in_paraview("result", proxy, job, Input="events")
    counts = {table: len(rows)} | (more(run, job) if more else {})
    run.finish(result, settings_of(job), **counts)


def _watch_hotspots(run: Run, job: AlertAnalysis) -> dict[str, int]:
    """An outbreak in one district can be lost in the whole area's series."""
    if job.group_by or job.regions:
        return {}
    try:
        with collected_warnings():  # The events have just been warned of.
            standing = FindingsAnalysis().connect(source=job.source)
            if standing.on_sphere or not len(standing.standing):
                return {}
            field = VtkField(findings_image(standing))
            found = Alerts(job.with_settings().connect(hotspots=field))
    except TopoHotspotsError as error:
        click.echo(f"No standing hotspots are watched. {error}")
        return {}
    found.save(run.folder / "hotspots", formats=sorted({"png", *run.options["formats"]}))
    run.write_report(found, settings_of(found._job), run.folder / "hotspots")
    count = len(standing.standing)
    click.echo(f"Alerts in {count:,} standing hotspots: {len(found.alerts):,}, in hotspots/")
    return {"hotspots": count, "hotspot_alerts": len(found.alerts)}


@event_command("point-density", PointDensityAnalysis, "radius minimum_count regions group_by")
def point_density(**options: Any) -> None:
    """Count the neighbours of each event in files of EVENTS, and find their trends."""
    _survey(options, PointDensityAnalysis, Tendency, "PointDensity", "trends")


@event_command(
    "aggregate",
    AggregationAnalysis,
    "regions distance minimum_size cases population",
    time_option("count"),
)
def aggregate(**options: Any) -> None:
    """Map the rates in files of EVENTS, so that no single event shows."""
    _survey(options, AggregationAnalysis, Aggregation, "EventAggregation", "groups")


@event_command(
    "alerts", AlertAnalysis, "regions group_by time_step threshold baseline", time_option("score")
)
def alerts(**options: Any) -> None:
    """Raise outbreak alerts for files of EVENTS.

    With no grouping, the whole area is watched, and each standing hotspot as well.
    """
    _survey(options, AlertAnalysis, Alerts, "CusumAlerts", "alerts", _watch_hotspots)
