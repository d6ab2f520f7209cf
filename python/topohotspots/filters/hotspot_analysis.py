"""Standing hotspots and outbreaks, with no settings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from ..analysis.findings import PICTURES, FindingsAnalysis
from ..core.arrays import Array
from ..datasets.findings import findings_events, findings_image, findings_outlines, image_of
from ..datasets.metadata import set_metadata
from ..datasets.tracks import graph_polydata
from ..drawing.findings.maps import OUTBREAK_ID
from ..drawing.picking import ID_NAME
from .framework.base import OutputInformation
from .framework.pictures import PictureFilter, dated_tables, selected_ids
from .framework.ports import EVENTS, Output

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
        Output("Outlines", "vtkPolyData", "The standing hotspots as polygons.", hidden=True),
        Output("Outbreak Outlines", "vtkPolyData", "The outbreaks as polygons.", hidden=True),
        Output("Graph", "vtkPolyData", "The outbreaks' Reeb graph, with time as z.", hidden=True),
        Output.picture("Map", "The standing hotspots by their trend.", _MAP),
        Output.picture("Outbreak Map", "The ground that each outbreak covered.", _MAP),
        Output.picture("Timeline", "The outbreaks over time.", "HotspotTimelineView"),
        Output.picture("Outbreak Chart", "The highlighted outbreak against what was expected."),
        Output.picture("Trend", "The highlighted hotspot against the whole area."),
        Output.picture("Bandwidth", "How the bandwidth was chosen."),
    )

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        outbreaks = selected_ids(arrays, OUTBREAK_ID)
        return super().on_selection(arrays, now) | {"HighlightOutbreaks": outbreaks}

    def announce(self) -> OutputInformation:
        return OutputInformation(image=image_of(self.connected().standing.lattice.domain))

    def produce(self, job: FindingsAnalysis, time: float | None) -> list[Any]:
        self.notes = job.describe()
        pictures = self.packed(job.draw(PICTURES)) if job.pictures else [None] * len(PICTURES)
        for of_outbreaks in filter(None, pictures[1:4]):
            set_metadata(of_outbreaks, {ID_NAME: OUTBREAK_ID})
        outlines = (findings_outlines(job, of_outbreaks) for of_outbreaks in (False, True))
        graph = graph_polydata(job.tracking) if job.tracking else None
        tables = job.cached(dated_tables)
        return [
            findings_image(job),
            *tables,
            job.cached(findings_events),
            *outlines,
            graph,
            *pictures,
        ]
