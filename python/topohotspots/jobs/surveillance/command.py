"""``topohotspots point-density``, ``aggregate`` and ``alerts``."""

from __future__ import annotations

from typing import Any, TypeVar

from ...core.support import TopoHotspotsError, collected_warnings
from ...datasets.fields import VtkField
from ...io.inputs import EventTable
from ..findings.analysis.findings import FindingsAnalysis
from ..findings.datasets import findings_image
from ..framework.command import TIME_OPTION
from ..framework.run import Run
from ..reading.analysis.columns import EventAnalysis
from ..reading.options import event_command, load_events
from ..reading.result.events import EventResult
from .analysis.aggregation import AggregationAnalysis
from .analysis.alerts import AlertAnalysis
from .analysis.point_density import PointDensityAnalysis
from .result.aggregation import Aggregation
from .result.alerts import Alerts
from .result.point_density import Tendency
from .settings import AggregationSettings, AlertSettings, PointDensitySettings

R = TypeVar("R", bound=EventResult[Any])


def _survey(run: Run, analysis: type[EventAnalysis[Any]], kind: type[R], table: str) -> R:
    source = EventTable(load_events(run))
    result = kind(run.job(analysis).connect(source=source))
    run.say(f"{table.title()}: {len(rows := getattr(result, table)):,}")
    run.print_rows(rows, 25)
    return result


def _watch_hotspots(run: Run, job: AlertAnalysis) -> dict[str, int]:
    """An outbreak in one district can be lost in the whole area's series."""
    if job.settings.group_by or job.settings.regions:
        return {}
    try:
        with collected_warnings():  # The events have just been warned of.
            findings = FindingsAnalysis().connect(source=job.source)
            if findings.sample.on_sphere or not (count := findings.id_count):
                return {}
            found = Alerts(job.with_settings().connect(hotspots=VtkField(findings_image(findings))))
    except TopoHotspotsError as error:
        run.say(f"No standing hotspots are watched. {error}")
        return {}
    found._save(run.folder / "hotspots", run.formats, None)
    run.write_report(found, found._recipe(run.recipe), run.folder / "hotspots")
    run.say(f"Alerts in {count:,} standing hotspots: {len(found.alerts):,}, in hotspots/")
    return {"hotspots": count, "hotspot_alerts": len(found.alerts)}


@event_command(PointDensitySettings, "radius minimum_count regions group_by")
def point_density(run: Run) -> None:
    """Count the neighbours of each event in FILES, and find their trends."""
    run.finish(
        _survey(run, PointDensityAnalysis, Tendency, "trends"), "PointDensity", Input="events"
    )


@event_command(AggregationSettings, "regions distance withhold_under cases population", TIME_OPTION)
def aggregate(run: Run) -> None:
    """Map the rates in FILES of events, so that no single event shows."""
    run.finish(
        _survey(run, AggregationAnalysis, Aggregation, "groups"), "EventAggregation", Input="events"
    )


@event_command(AlertSettings, "regions group_by time_step threshold baseline", TIME_OPTION)
def alerts(run: Run) -> None:
    """Raise outbreak alerts for FILES of events.

    With no grouping, the whole area is watched, and each standing hotspot as well.
    """
    result = _survey(run, AlertAnalysis, Alerts, "alerts")
    run.finish(result, "CusumAlerts", _watch_hotspots(run, result._job), Input="events")
