"""From layers to the attributes of parcels, and from those to a land portfolio."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkOutputWindow

from ..core.support import Array, TopoHotspotsError
from ..datasets.arrays import to_table
from ..drawing import text
from ..jobs.portfolio.analysis.parcels import Downscaling
from ..jobs.portfolio.analysis.portfolio import PortfolioAnalysis
from ..jobs.portfolio.datasets import parcels_from_data, parcels_to_polydata
from ..jobs.portfolio.pictures.comparison import PLAN_ID
from ..jobs.portfolio.pictures.parcel_map import PARCEL_ID
from ..jobs.portfolio.settings import ADD, HIGHLIGHT, SHORTLIST
from ..methods.portfolio.plan import Plan
from .framework.base import Filter
from .framework.pictures import PictureFilter
from .framework.ports import InputPort, Output
from .sources import PARCELS

_CELLS = "Parcels: any cells, or the rows of a table."
_INPUT = InputPort("Input", _CELLS, "parcels", parcels_from_data, takes_tables=True)
_AXES_ROOM = 640.0


class ParcelAttributes(Filter):
    """Downscale layers to parcels: distances to features, and the values of rasters and fields."""

    analysis, label, outputs = Downscaling, "Parcel Attributes", (PARCELS,)
    paper = "Zhang (2022), section 2.3.1"
    inputs = _INPUT, InputPort("Field", "A flat field, such as a density.", "field", optional=True)

    def produce(self, job: Downscaling, time: float | None) -> list[Any]:
        return [parcels_to_polydata(job.run())]


class ConservationPortfolio(PictureFilter):
    """Choose the parcels to protect under a budget, adjust them by hand, and compare the plans."""

    analysis, label, id_name = PortfolioAnalysis, "Conservation Portfolio", PARCEL_ID
    paper = "Zhang (2022), section 2.3"
    inputs, actions, summary_help = (_INPUT,), ("SavePortfolio",), "The plan."
    outputs = (
        Output("Parcels", "vtkPolyData", "With Rank, Eligible, Optimum and Selected.", hidden=True),
        Output.table("Totals", "Cost, area and each constraint, beside the optimum's."),
        Output.table(
            "Attributes",
            "The search area's parcels, for parallel coordinates; long names are cut.",
            chart="ParallelCoordinatesChartView",
        ),
        Output.table("Sweep", "The most area for each budget."),
        Output.picture("Map", "The parcels by choice, rank or attribute.", "HotspotMapView"),
        Output.picture("Status", "The totals against their limits."),
        Output.picture("Distributions", "Before and after screening."),
        Output.picture("Trade Off", "The sweep as a curve."),
        Output.picture("Comparison", "The saved plans and this one."),
    )
    _applied: Plan | None = None

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        if (plans := arrays.get(PLAN_ID, np.zeros(0))).max(initial=-1) >= 0:
            return {"BasePlan": f"#{int(plans.max()) + 1}"}
        ids, action = super().on_selection(arrays, now)[HIGHLIGHT], now("SelectionAction")
        if action == HIGHLIGHT or not ids:
            return {HIGHLIGHT: ids}
        if action == SHORTLIST:
            return {SHORTLIST: ids}
        gains, loses = ("Added", "Removed") if action == ADD else ("Removed", "Added")
        gained, lost = {*now(gains), *ids}, set(now(loses)) - set(ids)
        return {gains: sorted(gained), loses: sorted(lost), HIGHLIGHT: []}

    def SavePortfolio(self) -> None:
        """Save the plan as it was last applied. One of the same name gives way."""
        try:
            if self.comm.is_root and (self._applied is None or self.error):
                raise TopoHotspotsError("There is no plan to save yet. Apply first.")
            if self._applied:
                self.job.store(self._applied)
        except TopoHotspotsError as error:
            vtkOutputWindow.GetInstance().DisplayErrorText(f"ERROR: {self.label}: {error}\n")
        self.Modified()

    def produce(self, job: PortfolioAnalysis, time: float | None) -> list[Any]:
        parcels, plan, self.notes = job.parcels, job.plan, job.describe()
        self._applied = plan
        columns = {name: parcels.attributes[name] for name in job.shown_attributes}
        columns |= {"median rank": job.planning.screened.rank} if job.planning.directions else {}
        columns |= {"selected": plan.chosen}
        # ParaView writes the names under the axes in full, and one over the other.
        names = text.shorten_all(list(columns), 12, _AXES_ROOM / len(columns), True)
        columns = dict(zip(names, columns.values())) | {"parcel_id": np.arange(len(parcels))}
        searched = {name: values[plan.searched] for name, values in columns.items()}
        tables = map(to_table, (job.table("totals"), searched, job.sweep))
        # ParaView's own chart stands in for the last picture.
        pictures = (
            self.packed(job.draw(job.picture_names[:-1])) if job.settings.pictures else [None] * 5
        )
        return [parcels_to_polydata(parcels, job.per_parcel), *tables, *pictures]
