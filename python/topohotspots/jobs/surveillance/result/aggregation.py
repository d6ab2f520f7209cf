"""Counts and rates by area."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.geo.frame import Amount, Moment
from ....core.support import pd
from ....drawing.report.content import Report
from ....io.files import PathLike, write_json
from ....io.geojson import feature_collection
from ...framework.keywords import ClassKeywords, Names, takes
from ...framework.report.details import Privacy
from ...framework.result import nearest_step, wrap
from ...reading.result.events import EventResult
from ...reading.result.inputs import events_of
from ...reading.result.keywords import ColumnKeywords
from ..analysis.aggregation import AggregationAnalysis
from ..datasets import aggregated_areas
from ..report.aggregation import aggregation_report
from ..settings import AggregationSettings

if TYPE_CHECKING:
    import pyvista
    from typing_extensions import Unpack


class Aggregation(EventResult[AggregationAnalysis]):
    """Counts and rates by area, as `aggregate_events` returns them. Its picture is ``"map"``."""

    _main = "map", "groups"
    _call, _command = "aggregate_events(events", "aggregate"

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
            outlines = dict(enumerate(map(shapes.parts, range(len(shapes)))))
            table = job.groups_at(step)
            if "time" in table and job.frame.dated:
                table["time"] = np.array(job.frame.iso(table["time"]), object)
            found += feature_collection(outlines, table, job.frame, "group_id")["features"]
        return {"type": "FeatureCollection", "features": found}

    def _save_data(self, folder: Path) -> None:
        write_json(folder / "groups.geojson", self.__geo_interface__, indent=None)


class RateKeywords(ColumnKeywords, ClassKeywords): ...


@takes(AggregationSettings)
def aggregate_events(
    events: Any,
    regions: PathLike | None = None,
    *,
    method: str | None = None,
    distance: Amount | None = None,
    withhold_under: int = 5,
    cases: Names | None = None,
    population: str | None = None,
    rate_per: float = 100000.0,
    region_name: str | None = None,
    opacity: float = 0.1,
    over_time: bool = False,
    time_step: Amount | None = None,
    heat_map: bool = False,
    **shared: Unpack[RateKeywords],
) -> Aggregation:
    """Count events by region, by chains of neighbours or in cells, and suppress small groups.

    It follows Maciejewski et al. (2009).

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
    >>> groups = th.aggregate_events(events, distance=200, withhold_under=3).groups
    >>> groups[["count", "x"]].values.tolist()
    [[4.0, 150.0]]
    """
    return Aggregation(AggregationAnalysis.of(locals(), source=events_of(events)))
