"""Standing hotspots and outbreaks, with no settings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ..core.support import Array
from ..datasets.metadata import set_metadata
from ..drawing.picking import ID_NAME
from ..drawing.shapes import OUTBREAK_ID
from ..jobs.findings.analysis.findings import FindingsAnalysis
from ..jobs.findings.datasets import findings_events, findings_image, image_of
from ..jobs.tracking.datasets import graph_polydata
from .framework.base import OutputInformation
from .framework.pictures import PictureFilter, dated_tables, selected_ids
from .framework.ports import EVENTS, Output
from .parallel.gathering import on_all_ranks

_MAP = "HotspotMapView"
_IMAGE = (
    "Density and HotspotId; RelativeRisk and PValue with a population or controls; and "
    "Density_NAME for up to 32 categories."
)


class HotspotAnalysis(PictureFilter):
    """Find the real hotspots: standing ones with their trends, and outbreaks with p-values."""

    analysis, label, summary_help = FindingsAnalysis, "Hotspot Analysis", "What was found."
    paper = "Fasy et al. (2014), Kulldorff et al. (2005) and Abrams et al. (2010)"
    inputs = (EVENTS,)
    outputs = (
        Output("Density", "vtkImageData", _IMAGE, hidden=True),
        Output.table("Hotspots", "Each standing hotspot, with its trend."),
        Output.table("Outbreaks", "Each outbreak, with its dates and its p-value."),
        Output("Tagged Events", "vtkPolyData", "With HotspotId and OutbreakId.", hidden=True),
        Output("Graph", "vtkPolyData", "The outbreaks' Reeb graph, with time as z.", hidden=True),
        Output.picture("Map", "The standing hotspots by their trend.", _MAP),
        Output.picture("Outbreak Map", "The ground that each outbreak covered.", _MAP),
        Output.picture("Timeline", "The outbreaks over time.", "HotspotTimelineView"),
        Output.picture("History", "The selected outbreak or hotspot, against what was expected."),
        Output.picture("Bandwidth", "How the bandwidth was chosen."),
    )

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        outbreaks = selected_ids(arrays, OUTBREAK_ID)
        return super().on_selection(arrays, now) | {"HighlightOutbreaks": outbreaks}

    def announce(self) -> OutputInformation:
        return OutputInformation(
            image=image_of(self.with_inputs().hotspots.standing.lattice.domain)
        )

    def produce(self, job: FindingsAnalysis, time: float | None) -> list[Any]:
        job.connect("ranks", on_all_ranks=partial(on_all_ranks, self.comm))
        self.notes = job.describe()
        # ParaView allows ten outputs, so one shows the history of whatever is selected.
        of_outbreak = job.search.outbreaks.listed and (
            job.settings.highlight_outbreaks or not job.settings.highlight
        )
        history = "outbreak_chart" if of_outbreak else "trend"
        names = "map", "outbreak_map", "timeline", history, "bandwidth"
        pictures = self.packed(job.draw(names)) if job.settings.pictures else [None] * len(names)
        for picture in pictures[1:3] if job.settings.pictures else ():
            set_metadata(picture, {ID_NAME: OUTBREAK_ID})
        graph = graph_polydata(job.search.tracking) if job.search.tracking else None
        tables, events = job.cached(dated_tables), job.cached(findings_events)
        return [findings_image(job), *tables, events, graph, *pictures]
