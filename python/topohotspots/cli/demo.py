"""``topohotspots demo``."""

from __future__ import annotations

from ..io.inputs import EventTable
from ..jobs.density.analysis.density import DensityAnalysis
from ..jobs.findings.command import find
from ..jobs.framework.command import command, offer
from ..jobs.framework.run import Run
from ..jobs.framework.settings import Flag, Settings
from ..jobs.reading.analysis.events import OutbreakSimulation
from ..jobs.reading.options import load_events
from ..jobs.tracking.command import track_events


class DemoOptions(Settings):
    analyze = Flag(False).about(
        "Find standing hotspots and outbreaks, as the command analyze does."
    )


@command("formats analyze", offer(DemoOptions, "Analysis"), reads=False)
def demo(run: Run) -> None:
    """Track the hotspots of a simulated outbreak."""
    events = load_events(run, OutbreakSimulation())
    if run.checked(DemoOptions).analyze:
        find(run, events)
    else:
        smoothing = {"spatial_bandwidth": "8km", "temporal_bandwidth": "7d"}
        track_events(run, DensityAnalysis(**smoothing).connect(source=EventTable(events)))
