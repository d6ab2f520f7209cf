"""Point density and the temporal tendency."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....core.geo.frame import Amount
from ....core.support import pd
from ....datasets.files import write_events
from ....drawing.report.content import Report
from ....io.files import PathLike
from ...framework.keywords import Ring, takes
from ...framework.report.details import Privacy
from ...framework.result import wrap
from ...reading.result.events import EventResult
from ...reading.result.fields import field_of
from ...reading.result.inputs import events_of
from ...reading.result.keywords import ColumnKeywords
from ..analysis.point_density import PointDensityAnalysis
from ..datasets import counted_events
from ..report.series import tendency_report
from ..settings import PointDensitySettings
from .aggregation import RateKeywords

if TYPE_CHECKING:
    import pyvista
    from typing_extensions import Unpack


class Tendency(EventResult[PointDensityAnalysis]):
    """Point density with its trends, as `temporal_tendency` returns it.

    Its pictures are ``"count"``, ``"tendency"`` and ``"trend"``.
    """

    _main = "tendency", "trends"
    _call, _command = "temporal_tendency(events", "point-density"

    def _report(self, privacy: Privacy) -> Report:
        return tendency_report(self._job, privacy)

    def __repr__(self) -> str:
        radius = self._job.frame.format_length(self._job.reach)
        return f"<Tendency of {len(self._job.events):,} events; radius {radius}>"

    @cached_property
    def events(self) -> pyvista.PolyData:
        """What `point_density` returns."""
        return wrap(counted_events(self._job))

    @cached_property
    def trends(self) -> pd.DataFrame:
        """For all events and for each group: slope, intercept, standard_error, t and p."""
        return self._data_frame("trends")

    @cached_property
    def histogram(self) -> pd.DataFrame:
        """For all events and for each group, the count in each week."""
        return self._data_frame("histogram")

    def _save_data(self, folder: Path) -> None:
        write_events(folder / "point_density.csv", self.events)


@takes(PointDensitySettings, ignores=("hotspots", *PointDensitySettings.declared()))
def point_density(
    events: Any,
    radius: Amount = 1000,
    *,
    grid_size: Amount | None = None,
    minimum_count: int = 1,
    **shared: Unpack[ColumnKeywords],
) -> pyvista.PolyData:
    """Count the events within a radius of each event, itself included.

    It follows Evangelista and Beskow (2018).

    Parameters
    ----------
    events : point set, data frame or path
        A VTK table will do too.
    radius : float or str
        In the data's unit, or text such as ``"1km"``. For degrees, along great circles.

    Returns
    -------
    pyvista.PolyData
        The events in their order, with ``Count``; and with times, the ``MeanTime``,
        ``TimeVariance`` and ``TimeSkew`` of those that were counted.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> events = pandas.DataFrame({"x": [0, 300, 900], "y": [0, 400, 900], "time": [1, 3, 8]})
    >>> counted = th.point_density(events, radius=500)
    >>> counted["Count"].tolist(), counted["MeanTime"].round(9).tolist()
    ([2, 2, 1], [2.0, 2.0, 8.0])
    """
    return wrap(counted_events(PointDensityAnalysis.of(locals(), source=events_of(events))))


@takes(PointDensitySettings)
def temporal_tendency(
    events: Any,
    radius: Amount = 1000,
    *,
    hotspots: Any = None,
    grid_size: Amount | None = None,
    minimum_count: int = 1,
    time_step: Amount | None = None,
    group_by: str | None = None,
    gaps: str | None = None,
    regions: PathLike | None = None,
    region_name: str | None = None,
    drawn_area: Ring | None = None,
    **shared: Unpack[RateKeywords],
) -> Tendency:
    """Give `point_density` its pictures, and find the weekly trend of any region or hotspot.

    It follows Evangelista and Beskow (2018).

    Parameters
    ----------
    events : point set, data frame or path
        A VTK table will do too.
    radius : float or str
        In the data's unit, or text such as ``"1km"``. For degrees, along great circles.
    hotspots : data set, optional
        A field with ``HotspotId``, whose hotspots each get a trend.

    Returns
    -------
    Tendency
        The counted events, and each group's histogram and trend.

    Examples
    --------
    >>> import topohotspots as th
    >>> tendency = th.temporal_tendency(th.simulated_outbreak(), "5km", group_by="category")
    >>> tendency.trends["group"].tolist()
    ['All events', 'cattle', 'goats', 'pigs', 'sheep']
    """
    job = PointDensityAnalysis.of(locals(), source=events_of(events), hotspots=field_of(hotspots))
    return Tendency(job)
