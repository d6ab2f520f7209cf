"""``topohotspots analyze``."""

from __future__ import annotations

from typing import Any

from ...core.events import Events
from ...core.support import TopoHotspotsError
from ...io.inputs import EventTable
from ..framework.command import REPORT_OPTIONS, command, offer
from ..framework.run import Run
from ..reading.options import COLUMN_NAMES, load_events
from ..reading.settings import EventFileSettings
from .analysis.findings import FindingsAnalysis
from .result import findings_of
from .settings import EACH, SELECTING, FindingsSettings


@command(
    "categories prospective smoothing within population controls "
    "x_column y_column time_column since",
    [
        o._replace(as_former=o.setting.name in SELECTING)
        for o in offer(FindingsSettings, "Analysis", COLUMN_NAMES)
    ],
    offer(EventFileSettings, "Reading", ["within"]),
    REPORT_OPTIONS,
)
def analyze(run: Run) -> None:
    """Find the standing hotspots and the outbreaks in FILES of events. Start here.

    With --categories each, every category is analysed on its own.
    """
    options, declared = run.options, FindingsSettings.declared()
    own = {name: options.pop(declared[name].former or "", None) for name in SELECTING}
    # These need the other categories to be read too.
    is_each = [name.casefold() for name in options.get("categories", ())] == [EACH]
    is_compared = {*options.get("controls", ())} - {*options.get("categories", ())}
    if (is_each or is_compared) and not own["categories"]:
        own["categories"] = options.pop("categories", None)
    own["within"] = options.pop("within", None)
    find(run, load_events(run), **own)


def find(run: Run, events: Events, **settings: Any) -> None:
    job = run.job(FindingsAnalysis, **settings).connect(source=EventTable(events))
    if job.sample.is_for_each and run.opens:
        raise TopoHotspotsError(
            "ParaView shows one analysis at a time. Name a category, or drop --open."
        )
    findings = findings_of(job)
    run.say("\n".join(["", *findings.sentences, ""]))
    run.offer_geotiff()
    run.finish(findings, "HotspotAnalysis", Input="events")
