"""Aggregation, alerts and layered maps."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.aggregation import AggregationAnalysis
from ..analysis.alerts import AlertAnalysis
from ..analysis.layered_map import LayeredMapAnalysis
from ..analysis.report.details import Privacy
from ..analysis.report.rates import aggregation_report
from ..analysis.report.surveillance import alert_report
from ..core.frame import Amount, Moment
from ..core.lazy import pd
from ..datasets.surveillance import aggregated_areas
from ..drawing.report.content import Report
from ..io.files import PathLike, write_json
from ..io.geojson import feature_collection
from .fields import field_of, steps_of
from .figures import present
from .inputs import events_of
from .keywords import Names, Ring, takes
from .reports import Reported
from .result import IllustratedResult, nearest_step, wrap

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure


class Aggregation(IllustratedResult, Reported):
    """Counts and rates by area, as `aggregate_events` returns them. Its picture is ``"map"``."""

    _main = "map", "groups"
    _function = "aggregate_events(events"

    def _report(self, privacy: Privacy) -> Report:
        return aggregation_report(self._job, privacy)

    def __repr__(self) -> str:
        return f"<Aggregation by {self._job.method_in_use} into {len(self.groups):,} groups>"

    @cached_property
    def groups(self) -> pd.DataFrame:
        """A row for each group: count, cases, rate and centre. What is suppressed is NaN.

        Over time, each step has its own rows, with the ``time`` at which it begins.
        """
        return self._data_frame("groups")

    @cached_property
    def areas(self) -> pyvista.PolyData:
        """The regions, cells or circles, with ``Count`` and ``Rate``. See also `areas_at`."""
        return wrap(aggregated_areas(self._job, self._job.peak_step))

    def areas_at(self, time: Moment) -> pyvista.PolyData:
        """Over time: those of the step that holds a time. `areas` has that with the most events."""
        return wrap(aggregated_areas(self._job, nearest_step(self._job, time) or 0))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The areas and the table as GeoJSON."""
        job, found = self._job, list[Any]()
        for step, shapes in enumerate(job.shapes):
            outlines, table = (
                dict(enumerate(map(shapes.parts, range(len(shapes))))),
                job.groups_at(step),
            )
            if "time" in table and job.frame.dated:
                table["time"] = np.array(job.frame.iso(table["time"]), object)
            found += feature_collection(outlines, table, job.frame, "group_id")["features"]
        return {"type": "FeatureCollection", "features": found}

    def _save_data(self, folder: Path) -> None:
        write_json(folder / "groups.geojson", self.__geo_interface__, indent=None)


@takes(AggregationAnalysis)
def aggregate_events(
    events: Any,
    regions: PathLike | None = None,
    *,
    method: str | None = None,
    distance: Amount | None = None,
    minimum_size: int = 5,
    cases: Names | None = None,
    population: str | None = None,
    rate_per: float = 100000.0,
    region_name: str | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    time_column: str | None = None,
    time_of_day_column: str | None = None,
    category_column: str | None = None,
    weight_column: str | None = None,
    coordinates: str | None = None,
    date_order: str | None = None,
    crs: str | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    time_origin: str | None = None,
    decimal_mark: str | None = None,
    time_zone: str | None = None,
    opacity: float = 0.1,
    classes: str = "Equal Count",
    class_count: int = 7,
    class_breaks: Sequence[float] | None = None,
    highlight: int | Sequence[int] | None = None,
    outlines: PathLike | None = None,
    basemap_url: str | None = None,
    basemap_credit: str | None = None,
    geography: bool = True,
    over_time: bool = False,
    time_step: Amount | None = None,
    heat_map: bool = False,
) -> Aggregation:
    """Count events by region, by chains of neighbours or in cells, and suppress small groups.

    Parameters
    ----------
    events : point set, data frame or path
        A VTK table will do too.

    Returns
    -------
    Aggregation
        Each group's count and rate.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> events = pandas.DataFrame({"x": [0, 100, 200, 300, 5000], "y": 0})
    >>> groups = th.aggregate_events(events, distance=200, minimum_size=3).groups
    >>> groups[["count", "x"]].values.tolist()
    [[4.0, 150.0]]
    """
    return Aggregation(AggregationAnalysis.of(locals(), source=events_of(events)))


class Alerts(IllustratedResult, Reported):
    """Outbreak alerts, as `cusum_alerts` returns them.

    Its pictures are ``"map"``, ``"history"`` and ``"chart"``.
    """

    _main = "history", "alerts"
    _function = "cusum_alerts(events"

    def _report(self, privacy: Privacy) -> Report:
        return alert_report(self._job, privacy)

    def __repr__(self) -> str:
        return f"<{len(self.alerts):,} alerts in {len(self._job.id_names):,} series>"

    @cached_property
    def alerts(self) -> pd.DataFrame:
        """A row for each unbroken run of steps in alert."""
        return self._data_frame("alerts")

    @cached_property
    def series(self) -> pd.DataFrame:
        """A row for each group and step: count, expected, deviation, score and alert."""
        return self._data_frame("series")


@takes(AlertAnalysis)
def cusum_alerts(
    events: Any,
    *,
    hotspots: Any = None,
    time_step: Amount = 1.0,
    k: float = 1.0,
    threshold: float = 4.0,
    baseline: int = 28,
    guard_band: int = 2,
    minimum_deviation: float = 1.0,
    group_by: str | None = None,
    gaps: str | None = None,
    regions: PathLike | None = None,
    region_name: str | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    time_column: str | None = None,
    time_of_day_column: str | None = None,
    category_column: str | None = None,
    weight_column: str | None = None,
    coordinates: str | None = None,
    date_order: str | None = None,
    crs: str | None = None,
    length_unit: str | None = None,
    time_unit: str | None = None,
    time_origin: str | None = None,
    decimal_mark: str | None = None,
    time_zone: str | None = None,
    chart_steps: int = 120,
    highlight: int | Sequence[int] | None = None,
    outlines: PathLike | None = None,
    basemap_url: str | None = None,
    basemap_credit: str | None = None,
    geography: bool = True,
    drawn_area: Ring | None = None,
) -> Alerts:
    """Watch the counts of events against their own moving baseline.

    Parameters
    ----------
    events : point set, data frame or path
        Events with times. A VTK table will do too.
    hotspots : data set, optional
        A field with ``HotspotId``, whose hotspots each get a series.

    Returns
    -------
    Alerts
        The runs of steps in alert, and each group's series.

    Examples
    --------
    >>> import pandas, topohotspots as th
    >>> days = [*range(40), *[35] * 9]
    >>> events = pandas.DataFrame({"x": days, "y": 0, "time": days})
    >>> th.cusum_alerts(events).alerts["time"].tolist()
    [35.0]
    """
    return Alerts(AlertAnalysis.of(locals(), source=events_of(events), hotspots=field_of(hotspots)))


@takes(LayeredMapAnalysis)
def layered_map(
    field: Any,
    scalars: str | None = None,
    *,
    time: Moment | None = None,
    path: PathLike | None = None,
    show: bool | None = None,
    minimum_value: float | str | None = None,
    maximum_value: float | str | None = None,
    color_start: Moment | None = None,
    color_end: Moment | None = None,
    contour_by: str | None = None,
    contour_level: float = 0.3,
    ghost_steps: int = 0,
    contour_start: Moment | None = None,
    contour_end: Moment | None = None,
    height_by: str | None = None,
    classes: str = "Exponential",
    class_count: int = 7,
    class_breaks: Sequence[float] | None = None,
    highlight: int | Sequence[int] | None = None,
    outlines: PathLike | None = None,
    basemap_url: str | None = None,
    basemap_credit: str | None = None,
    geography: bool = True,
    geographic: bool = False,
    periodic: Names | None = None,
    fill_value: float | None = None,
    time_units: str | None = None,
    central_longitude: float | None = None,
) -> Figure:
    """Draw up to three fields or periods at once: as classed colours, contours and height.

    Parameters
    ----------
    field : data set, array, path, or a sequence of them
        A single field, or any that `track_hotspots` takes.
    time : date, str or float, optional
        The step to show. By default, that of the highest value.
    path : path, optional
        A .png, .svg or .pdf file to write.
    show : bool, optional
        Whether to open the figure. By default, only if there is no ``path``.

    Returns
    -------
    matplotlib.figure.Figure
        The map.

    Examples
    --------
    >>> import topohotspots as th
    >>> cube = th.space_time_kde(th.simulated_outbreak(), "8km", "7d", resolution=64)
    >>> figure = th.layered_map(cube, ghost_steps=5, show=False)
    >>> type(figure).__name__
    'Figure'
    """
    job = LayeredMapAnalysis.of(locals(), source=steps_of(field, None, scalars))
    return present(job.draw(step=nearest_step(job, time)), path, show)
