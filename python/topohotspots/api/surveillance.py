"""Point density, aggregation, alerts and layered maps."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.frame import Amount, Moment
from ..core.lazy import pd
from ..core.surveillance.cusum import cusum as cusum
from ..filters import CusumAlerts, EventAggregation, LayeredMap, PointDensity, aggregation, alerts
from ..filters import point_density as counting
from ..io.files import PathLike, write_json
from ..io.regions import feature_collection
from .datasets import wrap, write_events
from .figures import present
from .result import Result, nearest_step
from .tracking import fields_of

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure


class Tendency(Result):
    """Point density with its trends, as `temporal_tendency` returns it.

    Its pictures are ``"count"``, ``"tendency"`` and ``"trend"``.
    """

    _pictures = counting.PICTURES

    def __repr__(self) -> str:
        return f"<Tendency of {len(self._found.events):,} events>"

    @cached_property
    def events(self) -> pyvista.PolyData:
        """What `point_density` returns."""
        return wrap(self._found.points())

    @cached_property
    def trends(self) -> pd.DataFrame:
        """For all events and for each group: slope, intercept, standard_error, t and p."""
        return self._table("trends")

    @cached_property
    def histogram(self) -> pd.DataFrame:
        """For all events and for each group, the count in each week."""
        return self._table("histogram")

    def _save_own(self, folder: Path) -> None:
        write_events(folder / "point_density.csv", self.events)


def point_density(events: Any, radius: Amount = 1000, **settings: Any) -> pyvista.PolyData:
    """Count the events within a radius of each event, itself included.

    Parameters
    ----------
    events
        Any point set, or a VTK table.
    radius
        In the data's unit, or text such as ``"1km"``. For degrees, along great circles.
    **settings
        Any other setting of `PointDensity`, such as ``grid_size`` or ``minimum_count``.

    Returns
    -------
    pyvista.PolyData
        The events in their order, with ``Count``; and with times, the ``MeanTime``,
        ``TimeVariance`` and ``TimeSkew`` of those that were counted.

    Examples
    --------
    >>> import pyvista
    >>> events = pyvista.PolyData([[0.0, 0, 0], [3, 4, 0], [9, 9, 0]])
    >>> events["Time"] = [1, 3, 8]
    >>> found = point_density(events, radius=5)
    >>> found["Count"].tolist(), found["MeanTime"].round(9).tolist()
    ([2, 2, 1], [2.0, 2.0, 8.0])
    """
    return temporal_tendency(events, radius, **settings).events


def temporal_tendency(
    events: Any, radius: Amount = 1000, *, hotspots: Any = None, **settings: Any
) -> Tendency:
    """`point_density` with its pictures, and the weekly trend of any region or hotspot.

    Parameters
    ----------
    hotspots
        A field with ``HotspotId``, whose hotspots each get a trend.
    **settings
        Any other setting of `PointDensity`, such as ``regions``.
    """
    return Tendency(PointDensity(radius=radius, **settings), events, hotspots)


class Aggregation(Result):
    """Counts and rates by area, as `aggregate_events` returns them. Its picture is ``"map"``."""

    _pictures = aggregation.PICTURES

    def __repr__(self) -> str:
        return f"<Aggregation by {self._found.method} into {len(self.groups):,} groups>"

    @cached_property
    def groups(self) -> pd.DataFrame:
        """A row for each group: count, cases, rate and centre. What is suppressed is NaN."""
        return self._table("groups")

    @cached_property
    def areas(self) -> pyvista.PolyData:
        """The regions, or a circle for each group, with ``Count`` and ``Rate``."""
        return wrap(self._found.areas())

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The areas and the table as GeoJSON."""
        shapes, table = self._found.shapes, self._found.tables()["groups"]
        outlines = {index: shapes.parts(index) for index in range(len(shapes))}
        return feature_collection(outlines, table, self._frame, "group_id")

    def _save_own(self, folder: Path) -> None:
        write_json(folder / "groups.geojson", self.__geo_interface__, indent=None)


def aggregate_events(events: Any, regions: PathLike | None = None, **settings: Any) -> Aggregation:
    """Count events by region, or else by chains of neighbours, and suppress small groups.

    Parameters
    ----------
    regions
        A file of polygons.
    **settings
        Any other setting of `EventAggregation`, such as ``distance``, ``cases`` or ``population``.

    Examples
    --------
    >>> import pyvista
    >>> events = pyvista.PolyData([[x, 0.0, 0] for x in (0, 1, 2, 3, 50)])
    >>> aggregate_events(events, distance=2, minimum_size=3).groups[["count", "x"]].values.tolist()
    [[4.0, 1.5]]
    """
    return Aggregation(EventAggregation(regions=regions, **settings), events)


class Alerts(Result):
    """Outbreak alerts, as `cusum_alerts` returns them.

    Its pictures are ``"map"``, ``"history"`` and ``"chart"``.
    """

    _pictures = alerts.PICTURES

    def __repr__(self) -> str:
        return f"<{len(self.alerts):,} alerts in {len(self._found.groups):,} series>"

    @cached_property
    def alerts(self) -> pd.DataFrame:
        """A row for each unbroken run of steps in alert."""
        return self._table("alerts")

    @cached_property
    def series(self) -> pd.DataFrame:
        """A row for each group and step: count, expected, deviation, score and alert."""
        return self._table("series")


def cusum_alerts(events: Any, *, hotspots: Any = None, **settings: Any) -> Alerts:
    """Watch the counts of events against their own moving baseline.

    Parameters
    ----------
    hotspots
        A field with ``HotspotId``, whose hotspots each get a series.
    **settings
        Any setting of `CusumAlerts`, such as ``regions``, ``group_by``, ``k`` or ``threshold``.

    Examples
    --------
    >>> import pyvista
    >>> days = [*range(40), *[35] * 9]
    >>> events = pyvista.PolyData([[day, 0.0, 0] for day in days])
    >>> events["Time"] = days
    >>> cusum_alerts(events).alerts["time"].tolist()
    [35.0]
    """
    return Alerts(CusumAlerts(**settings), events, hotspots)


def layered_map(
    field: Any,
    scalars: str | None = None,
    *,
    time: Moment | None = None,
    path: PathLike | None = None,
    show: bool | None = None,
    **settings: Any,
) -> Figure:
    """Draw up to three fields or periods at once: as classed colours, contours and height.

    Parameters
    ----------
    field
        A field, a space-time cube, or a sequence of steps.
    scalars
        The array that gives the colours. By default, the active scalars.
    time
        The step to show. By default, that of the highest value.
    path, show
        A .png, .svg or .pdf file to write; and whether to open the figure, by default if not.
    **settings
        Any other setting of `LayeredMap`, such as ``classes``, ``ghost_steps`` or ``height_by``.
    """
    algorithm, fields, step = LayeredMap(scalars=scalars, **settings), fields_of(field), None
    if time is not None:
        frame = fields.series(algorithm.scalars).frame
        step = nearest_step(algorithm.times_of(fields), frame, time)
    return present(algorithm.draw(algorithm.analyse(fields, step)), path, show)
