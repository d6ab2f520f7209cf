"""Getting events, and what the results of events share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from ....core.events import Events
from ....core.geo.frame import Moment
from ....datasets.events import events_to_polydata
from ....io.files import PathLike
from ...framework.keywords import Names, takes
from ...framework.recipe import events_facts
from ...framework.result import IllustratedResult, made_by, wrap
from ..analysis.columns import EventAnalysis
from ..analysis.events import EventReading, OutbreakSimulation
from ..settings import EventFileSettings, SimulatedOutbreakSettings
from .keywords import ColumnKeywords

if TYPE_CHECKING:
    import pyvista
    from typing_extensions import Unpack


E = TypeVar("E", bound=EventAnalysis[Any])


class EventResult(IllustratedResult[E]):
    def _source_events(self) -> Events:
        return self._job.events

    def _found(self) -> dict[str, Any]:
        return {self._main[1]: len(self._data_frame(self._main[1]))} if self._main else {}


@takes(EventFileSettings)
def read_events(
    path: Any,
    *,
    since: Moment | None = None,
    until: Moment | None = None,
    where: Names | None = None,
    categories: Names | None = None,
    area: Sequence[float] | None = None,
    within: PathLike | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    z_column: str | None = None,
    **shared: Unpack[ColumnKeywords],
) -> pyvista.PolyData:
    """Read events as they were exported.

    Parameters
    ----------
    path : path, data frame, or list of those
        A table as text (also packed), GeoJSON, a workbook, Parquet, a GeoPackage, a shapefile,
        GPX, KML or SaTScan's case file. A name may hold ``*``.
    where : str or list of str, optional
        Conditions that a row must all meet, such as ``["age >= 65", "ward = 3 | 4"]``.

    Returns
    -------
    pyvista.PolyData
        A point for each event, with ``Time`` (for dates, days since 1970-01-01), ``Category``,
        ``Weight`` and ``Z`` where the file has them. Latitude and longitude become local metres.
        ``field_data["Reading"]`` says what was chosen.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> table = pandas.DataFrame({"Datum": ["14.3.2021"], "Breite": ["48,1"], "Länge": ["11,6"]})
    >>> th.read_events(table)["Time"].tolist()
    [18700.0]
    """
    events = (job := EventReading.of(locals(), source=path)).run()
    return made_by(job, events_to_polydata(events), **events_facts(events))


@takes(SimulatedOutbreakSettings)
def simulated_outbreak(*, count: int = 6000, seed: int = 1) -> pyvista.PolyData:
    """Simulate cases of a livestock disease, with three births, a merge and a split.

    Parameters
    ----------
    count : int
        How many cases to draw.

    Returns
    -------
    pyvista.PolyData
        A point for each case, with ``Time`` and ``Category``.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.simulated_outbreak(count=500).n_points
    500
    """
    return wrap(events_to_polydata(OutbreakSimulation.of(locals()).run()))
