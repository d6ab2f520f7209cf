"""From parcels to a land portfolio."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.support import pd
from ....datasets.files import write_dataset
from ....drawing.report.content import Report
from ....io.files import PathLike, write_json
from ....io.geojson import feature_collection
from ....methods.portfolio.limits import format_total
from ...framework.keywords import PARAVIEW_ONLY, ClassKeywords, Names, takes
from ...framework.report.details import Privacy
from ...framework.result import IllustratedResult, wrap
from ..analysis.portfolio import PortfolioAnalysis
from ..datasets import parcels_to_polydata
from ..report import portfolio_report
from ..settings import PortfolioSettings
from .parcels import parcels_of

if TYPE_CHECKING:
    import pyvista
    from typing_extensions import Unpack


@takes(PortfolioSettings, ignores=PortfolioSettings.declared())
def screen_parcels(
    parcels: Any,
    *,
    search_area: Sequence[float] | None = None,
    search_region: PathLike | None = None,
    shortlist: int | Sequence[int] | None = None,
    ranges: Names | None = None,
    prefer_low: Names | None = None,
    prefer_high: Names | None = None,
    minimum_rank: float | None = None,
    maximum_rank: float | None = None,
) -> pd.DataFrame:
    """Rank parcels, and tell which are eligible for a plan.

    It follows section 2.3 of Zhang (2022).

    Parameters
    ----------
    parcels : data set, data frame or path
        Any cells, or whatever `read_parcels` reads.

    Returns
    -------
    pandas.DataFrame
        Each parcel's ``id``, its median ``rank``, and whether it is ``eligible``.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> table = pandas.DataFrame({"id": list("abc"), "cost": [3, 1, 1], "birds": [9, 2, 5]})
    >>> th.screen_parcels(table, prefer_low="cost", prefer_high="birds")["rank"].tolist()
    [2.0, 2.0, 1.5]
    """
    job = PortfolioAnalysis.of(locals(), parcels=parcels_of(parcels, copy=False))
    ids, screened = job.parcels.ids, job.planning.screened
    return pd.DataFrame({"id": ids, "rank": screened.rank, "eligible": screened.eligible})


_NO_PENALTY = float("0")
"""Equals any other 0, but only one that the caller gives overrides Marxan's BLM."""


class Portfolio(IllustratedResult[PortfolioAnalysis]):
    """A plan, as `plan_portfolio` returns it.

    Its pictures are ``"map"``, ``"totals"``, ``"distributions"``, ``"trade_off"``,
    ``"comparison"`` and ``"attributes"``.
    """

    _main = "map", "totals"
    _call, _command = "plan_portfolio(parcels", "portfolio"

    def _report(self, privacy: Privacy) -> Report:
        return portfolio_report(self._job)

    def _read(self, events: object) -> list[str]:
        return [f"Parcels: {len(self._job.parcels):,}", *self._job.parcels.notes]

    def _found(self) -> dict[str, Any]:
        found: dict[str, Any] = {n: getattr(self, n) for n in ("cost", "area", "boundary", "gap")}
        found |= {"selected": len(self.selected), "selected_ids": self.selected}
        found |= {"parcels": len(self._job.parcels), "limits_met": bool(self.totals["met"].all())}
        return found | {"reading": self._job.parcels.notes}

    def _privacy_note(self, privacy: Privacy) -> str:
        return "The page holds each parcel's id, and its attributes that the charts and limits use."

    def __repr__(self) -> str:
        sums = f"cost {format_total(self.cost)}, area {format_total(self.area)}"
        return f"<Portfolio of {len(self.selected):,} parcels; {sums}>"

    @property
    def selected(self) -> list[Any]:
        """The ids of the parcels in the plan."""
        return list(self._job.parcels.ids[self._job.plan.chosen].tolist())

    @property
    def cost(self) -> float:
        """The total cost of the plan."""
        return float(self._job.total(self._job.plan.cost))

    @property
    def area(self) -> float:
        """The total area of the plan."""
        return float(self._job.total(self._job.plan.area))

    @property
    def boundary(self) -> float:
        """The length of the plan's outer border; NaN if the parcels have no borders."""
        borders = self._job.parcels.borders
        return np.nan if borders is None else float(borders.around(self._job.plan.chosen))

    @property
    def gap(self) -> float:
        """By what fraction a plan might at most beat the optimum that was found."""
        return float(self._job.plan.gap)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Cost, area and each constraint: the limit, the plan's total and the optimum's."""
        return self._data_frame("totals")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each parcel: id, rank, eligible, optimum, selected, and its attributes."""
        return self._data_frame("parcels")

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """The most area for each budget: of solved plans with ``sweep_steps``, or else a bound."""
        return pd.DataFrame(self._job.sweep)

    @cached_property
    def parcels(self) -> pyvista.PolyData:
        """The parcels with ``Rank``, ``Eligible``, ``Optimum`` and ``Selected``."""
        return wrap(parcels_to_polydata(self._job.parcels, self._job.per_parcel))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The parcels of the plan as GeoJSON."""
        parcels, rows = self._job.parcels, np.flatnonzero(self._job.plan.chosen)
        table = {name: column[rows] for name, column in self._job.table("parcels").items()}
        shapes = map(parcels.shapes.parts, rows.tolist()) if parcels.shapes else ()
        outlines = dict(zip(self.selected, shapes))
        collection = feature_collection(outlines, table, parcels.frame, "id")
        axes = ("longitude", "latitude") if parcels.frame.projection else ("x", "y")
        for feature in collection["features"] if parcels.shapes is None else ():
            place = [feature["properties"][axis] for axis in axes]
            feature["geometry"] = {"type": "Point", "coordinates": place}
        return collection

    def adjust(self, add: Any = (), remove: Any = ()) -> Portfolio:
        """The plan with parcels put in or taken out, by one id or several. Nothing is solved."""
        job = self._job
        gains = set(job.parcels.rows_of(add, "The change").tolist())
        losses = set(job.parcels.rows_of(remove, "The change").tolist())
        added = (set(job.settings.added or ()) | gains) - losses
        removed = (set(job.settings.removed or ()) - gains) | losses
        return self.with_settings(added=sorted(added), removed=sorted(removed))

    def store(self, file: PathLike, name: str | None = None) -> Portfolio:
        """Save the plan among the portfolios of a JSON file. The result compares with them."""
        stored = self.with_settings(portfolio_file=file, portfolio_name=name)
        stored._job.store(stored._job.plan)
        return stored

    def _save_data(self, folder: Path) -> None:
        write_json(folder / "portfolio.geojson", self.__geo_interface__, indent=None)
        write_dataset(folder / "parcels.vtp", self.parcels)


@takes(PortfolioSettings, ignores=(*PARAVIEW_ONLY, "portfolio_name"))
def plan_portfolio(
    parcels: Any,
    budget: float | str | None = None,
    *,
    solver: Callable[..., Any] | None = None,
    area_target: float | str | None = None,
    constraints: Names | None = None,
    objective: str | None = None,
    boundary_penalty: float = _NO_PENALTY,
    use_blm: bool = True,
    time_limit: float = 60.0,
    gap: float = 0.0001,
    cost_attribute: str | None = None,
    area_attribute: str | None = None,
    lock_in: int | Sequence[int] | None = None,
    lock_out: int | Sequence[int] | None = None,
    search_area: Sequence[float] | None = None,
    search_region: PathLike | None = None,
    shortlist: int | Sequence[int] | None = None,
    ranges: Names | None = None,
    prefer_low: Names | None = None,
    prefer_high: Names | None = None,
    minimum_rank: float | None = None,
    maximum_rank: float | None = None,
    added: int | Sequence[int] | None = None,
    removed: int | Sequence[int] | None = None,
    start_from: str | None = None,
    import_plan: PathLike | None = None,
    sweep_steps: int = 0,
    portfolio_file: PathLike | None = None,
    color_by: str = "Choice",
    attribute: str | None = None,
    show_plan: bool = True,
    show_locks: bool = True,
    show_borders: bool = True,
    attributes: Names | None = None,
    compare: Names | None = None,
    connected: bool = False,
    layers: Names | None = None,
    base_plan: str | None = None,
    **shared: Unpack[ClassKeywords],
) -> Portfolio:
    """Choose the most area within a budget, or the least cost that meets all targets.

    It follows section 2.3 of Zhang (2022).

    Parameters
    ----------
    parcels : data set, data frame or path
        Any cells, or whatever `read_parcels` reads.
    budget : float or str, optional
        A number, or a share of all costs such as ``"20%"``.
    solver : callable, optional
        Called as ``scipy.optimize.milp`` is, by keywords. It returns the variables' values, or an
        object with those as ``x``; or None if there is no solution.

    Returns
    -------
    Portfolio
        The chosen parcels, and their totals.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> table = pandas.DataFrame({"id": list("abc"), "cost": [6, 5, 5], "area": [7, 4, 4]})
    >>> th.plan_portfolio(table, budget=10).selected
    ['b', 'c']
    """
    job = PortfolioAnalysis.of(locals(), parcels=parcels_of(parcels), solver=solver)
    job.update({} if boundary_penalty is _NO_PENALTY else {"use_blm": False})
    return Portfolio(job)
