"""Outbreak alerts."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from ....core.geo.frame import Amount
from ....core.support import pd
from ....drawing.report.content import Report
from ....io.files import PathLike
from ...framework.keywords import MapKeywords, Ring, takes
from ...framework.report.details import Privacy
from ...reading.result.events import EventResult
from ...reading.result.fields import field_of
from ...reading.result.inputs import events_of
from ...reading.result.keywords import ColumnKeywords
from ..analysis.alerts import AlertAnalysis
from ..report.series import alert_report
from ..settings import AlertSettings

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Alerts(EventResult[AlertAnalysis]):
    """Outbreak alerts, as `cusum_alerts` returns them.

    Its pictures are ``"map"``, ``"history"`` and ``"chart"``.
    """

    _main = "history", "alerts"
    _call, _command = "cusum_alerts(events", "alerts"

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


class AlertKeywords(ColumnKeywords, MapKeywords): ...


@takes(AlertSettings)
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
    chart_steps: int = 120,
    drawn_area: Ring | None = None,
    **shared: Unpack[AlertKeywords],
) -> Alerts:
    """Watch the counts of events against their own moving baseline.

    It follows Maciejewski et al. (2009).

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
