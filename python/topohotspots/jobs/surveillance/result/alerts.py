"""Outbreak alerts."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ....core.geo.frame import Amount
from ....core.support.lazy import pd
from ....drawing.report.content import Report
from ....io.files import PathLike
from ...framework.keywords import Ring, takes
from ...framework.report.details import Privacy
from ...framework.reports import Reported
from ...framework.result import IllustratedResult
from ...reading.result.fields import field_of
from ...reading.result.inputs import events_of
from ..analysis.alerts import AlertAnalysis
from ..report.series import alert_report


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
