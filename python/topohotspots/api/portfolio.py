"""From layers to a land portfolio."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.frame import Frame
from ..core.lazy import pd
from ..core.portfolio.limits import format_total
from ..core.portfolio.parcels import Parcels
from ..filters import ConservationPortfolio, ParcelAttributes, ParcelReader, SimulatedParcels
from ..filters.portfolio.parcel_data import parcels_from_data, parcels_to_polydata
from ..filters.portfolio.portfolio import PICTURES
from ..filters.saving import write_dataset
from ..io.files import PathLike, write_json
from ..io.regions import feature_collection
from .datasets import FIELD_ENDINGS, read_field, wrap
from .result import Result

if TYPE_CHECKING:
    import pyvista


def parcels_of(given: Any, id_column: str | None = None) -> Parcels:
    if isinstance(given, str | os.PathLike) and Path(given).suffix.lower() in FIELD_ENDINGS:
        given = read_field(given)
    if isinstance(given, str | os.PathLike) or hasattr(given, "iloc"):
        return ParcelReader(id_column=id_column).parcels(given)
    return parcels_from_data(given)


def read_parcels(path: Any, id_column: str | None = None) -> pyvista.PolyData:
    """Read polygons, a raster of costs, a table, a data frame or a Marxan folder as parcels.

    Each part of a parcel is a cell, with ``ParcelId`` (its row), ``Id`` and its attributes.
    """
    return wrap(parcels_to_polydata(parcels_of(path, id_column)))


def simulated_parcels(**settings: Any) -> pyvista.PolyData:
    """Simulated parcels around a reserve, a river and a town. It takes ``across`` and ``seed``."""
    return wrap(SimulatedParcels(**settings).produce(None)[0])


def downscale(parcels: Any, *, field: Any = None, **settings: Any) -> pyvista.PolyData:
    """Give parcels attributes from layers.

    Parameters
    ----------
    parcels
        Any cells, or whatever `read_parcels` reads.
    field
        A flat data set, such as a density, whose arrays each give an attribute.
    **settings
        Those of `ParcelAttributes`: ``distance_to``, ``rasters``, ``statistic``, ``patch_size``
        and ``prefix``.
    """
    return wrap(
        parcels_to_polydata(ParcelAttributes(**settings).downscale(parcels_of(parcels), field))
    )


def screen_parcels(parcels: Any, **settings: Any) -> pd.DataFrame:
    """Each parcel's ``id``, median ``rank``, and whether it is ``eligible``.

    It takes the screening settings of `ConservationPortfolio`.

    Examples
    --------
    >>> import pandas
    >>> table = pandas.DataFrame({"id": list("abc"), "cost": [3, 1, 1], "birds": [9, 2, 5]})
    >>> screen_parcels(table, prefer_low="cost", prefer_high="birds")["rank"].tolist()
    [2.0, 2.0, 1.5]
    """
    own = parcels_of(parcels)
    found = ConservationPortfolio(**settings).screen(own)
    return pd.DataFrame({"id": own.ids, "rank": found.rank, "eligible": found.eligible})


class Portfolio(Result):
    """A plan, as `plan_portfolio` returns it.

    Its pictures are ``"map"``, ``"totals"``, ``"distributions"``, ``"trade_off"`` and
    ``"comparison"``.
    """

    _pictures = PICTURES

    def __repr__(self) -> str:
        sums = f"cost {format_total(self.cost)}, area {format_total(self.area)}"
        return f"<Portfolio of {len(self.selected):,} parcels; {sums}>"

    @property
    def _frame(self) -> Frame:
        return self._found.parcels.frame

    @property
    def selected(self) -> list[Any]:
        """The ids of the parcels in the plan."""
        return list(self._found.parcels.ids[self._found.plan.chosen].tolist())

    @property
    def cost(self) -> float:
        return float(self._found.problem.total(self._found.plan.cost, self._found.plan.chosen))

    @property
    def area(self) -> float:
        return float(self._found.problem.total(self._found.plan.area, self._found.plan.chosen))

    @property
    def boundary(self) -> float:
        """The length of the plan's outer border; NaN if the parcels have no borders."""
        borders = self._found.parcels.borders
        return np.nan if borders is None else float(borders.around(self._found.plan.chosen))

    @property
    def gap(self) -> float:
        """By what fraction a plan might at most beat the optimum that was found."""
        return float(self._found.plan.gap)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Cost, area and each constraint: the limit, the plan's total and the optimum's."""
        return self._table("totals")

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each parcel: id, rank, eligible, optimum, selected, and its attributes."""
        return self._table("parcels")

    @cached_property
    def trade_off(self) -> pd.DataFrame:
        """With ``sweep_steps``: the most area for each budget."""
        return pd.DataFrame(self._found.sweep)

    @cached_property
    def parcels(self) -> pyvista.PolyData:
        """The parcels with ``Rank``, ``Eligible``, ``Optimum`` and ``Selected``."""
        return wrap(parcels_to_polydata(self._found.parcels, self._found.per_parcel()))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The parcels of the plan as GeoJSON."""
        parcels, rows = self._found.parcels, np.flatnonzero(self._found.plan.chosen)
        table = {name: column[rows] for name, column in self._found.table().items()}
        outlines = (
            dict(zip(table["id"].tolist(), map(parcels.shapes.parts, rows)))
            if parcels.shapes
            else {}
        )
        collection = feature_collection(outlines, table, parcels.frame, "id")
        for feature in collection["features"] if parcels.shapes is None else ():
            axes = ("longitude", "latitude") if parcels.frame.projection else ("x", "y")
            feature["geometry"] = {
                "type": "Point",
                "coordinates": [feature["properties"][a] for a in axes],
            }
        return collection

    def adjust(self, add: Iterable[Any] = (), remove: Iterable[Any] = ()) -> Portfolio:
        """The plan with the parcels of these ids put in or taken out. Nothing is solved again."""
        parcels, algorithm = self._found.parcels, self._algorithm
        gains, losses = (
            set(parcels.rows_of([ids] if isinstance(ids, str) else ids, "The change").tolist())
            for ids in (add, remove)
        )
        added, removed = (
            {*(algorithm.added or ()), *gains} - losses,
            {*(algorithm.removed or ())} - gains | losses,
        )
        return self.with_settings(added=sorted(added), removed=sorted(removed))

    def store(self, file: PathLike, name: str | None = None) -> Portfolio:
        """Save the plan among the portfolios of a JSON file. The result compares with them."""
        other = self.with_settings(portfolio_file=file, portfolio_name=name)
        other._algorithm.save(other._found)
        return other

    def _save_own(self, folder: Path) -> None:
        write_json(folder / "portfolio.geojson", self.__geo_interface__, indent=None)
        write_dataset(folder / "parcels.vtp", self.parcels)


def plan_portfolio(
    parcels: Any,
    budget: float | str | None = None,
    *,
    solver: Callable[..., Any] | None = None,
    **settings: Any,
) -> Portfolio:
    """Choose the most area within a budget, or the least cost that meets all targets.

    Parameters
    ----------
    parcels
        Any cells, or whatever `read_parcels` reads.
    budget
        A number, or a share of all costs such as ``"20%"``.
    solver
        Called as ``scipy.optimize.milp`` is, by keywords. It returns the variables' values, or an
        object with those as ``x``; or None if there is no solution.
    **settings
        Any other setting of `ConservationPortfolio`, such as ``area_target`` or ``constraints``.

    Examples
    --------
    >>> import pandas
    >>> table = pandas.DataFrame({"id": list("abc"), "cost": [6, 5, 5], "area": [7, 4, 4]})
    >>> plan_portfolio(table, budget=10).selected
    ['b', 'c']
    """
    algorithm = ConservationPortfolio(budget=budget, **settings)
    algorithm.solver = solver
    return Portfolio(algorithm, parcels_of(parcels))
