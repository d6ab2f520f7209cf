"""Tracking hotspots, and what can be done with the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.report.details import Privacy
from ..analysis.report.tracking import tracking_report
from ..analysis.tracking import TrackingAnalysis
from ..core import dates
from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.events import Events
from ..core.frame import Moment
from ..core.lazy import pd
from ..core.progress import counted
from ..core.sphere import METRES_A_DEGREE
from ..datasets.files import write_dataset
from ..datasets.series import VtkSteps
from ..datasets.tracks import graph_polydata, labelled_cube, labelled_step
from ..drawing.report.content import Report
from ..io.events.choice import ColumnChoice
from ..io.files import PathLike, write_json
from ..io.geojson import feature
from .inputs import events_of, steps_of
from .keywords import takes
from .reports import Reported
from .result import IllustratedResult, nearest_step, wrap

if TYPE_CHECKING:
    import pyvista


class Tracks(Reported, IllustratedResult):
    """Hotspots through time, as `track_hotspots` returns them.

    Its pictures are ``"map"``, ``"timeline"`` and ``"peaks"``.
    """

    _function = "track_hotspots(field"

    def _report(self, privacy: Privacy) -> Report:
        return tracking_report(self._job, self._source_events(), privacy)

    def _source_events(self) -> Events | None:
        if (events := self._job.counted_events) is None:
            return None
        x, y = events.frame.carried_to(self._job.frame, events.x, events.y)
        return replace(events, x=x, y=y)

    def __repr__(self) -> str:
        graph = self._job.tracking.graph
        counts = ", ".join(f"{kind}s: {mask.sum():,}" for kind, mask in graph.kinds.items())
        return f"<Tracks of {graph.hotspot_count:,} hotspots; {counts}>"

    def with_settings(self, **settings: Any) -> Tracks:
        """The same field with other settings. ``time_range`` is (``zoom_start``, ``zoom_end``)."""
        zoom = dict(zip(("zoom_start", "zoom_end"), settings.pop("time_range", None) or ()))
        self._job.series.check_unchanged()
        return super().with_settings(**zoom | settings)

    @property
    def level(self) -> float:
        """The threshold as a value of the field; the highest, if each step has its own."""
        return float(self._job.tracking.level)

    @property
    def times(self) -> Array:
        """The time of each step; for dates, days since 1970-01-01."""
        return self._job.tracking.graph.times.copy()

    @cached_property
    def critical_nodes(self) -> pd.DataFrame:
        """A row for each birth, merge, split and death, in time order."""
        return self._data_frame("critical_nodes")

    @cached_property
    def graph(self) -> pyvista.PolyData:
        """A point for each hotspot at each step, and a line for each arc."""
        return wrap(graph_polydata(self._job.tracking))

    @cached_property
    def hotspots(self) -> pyvista.ImageData:
        """The cube with ``HotspotId``. For a time series, use `hotspots_at`."""
        if not self._job.is_cube:
            raise TopoHotspotsError("A time series has no one cube. Use hotspots_at(time).")
        self._job.series.check_unchanged()
        return wrap(labelled_cube(self._job))

    def hotspots_at(self, time: Moment) -> pyvista.DataSet:
        """The field with ``HotspotId`` at the step nearest to a date or time."""
        return wrap(labelled_step(self._job, nearest_step(self._job, time) or 0))

    def _labelled_steps(self) -> VtkSteps:
        return VtkSteps(labelled_step(self._job, 0), self.times, partial(labelled_step, self._job))

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """GeoJSON with an outline for each hotspot at each step, and its ``start`` and ``end``."""
        return self._by_step("hotspot_id")

    def _by_step(self, key: str) -> dict[str, Any]:
        job, times = self._job, self.times
        ends = np.r_[times[1:], times[-1] + (np.diff(times[-2:]).sum() or 1)]
        start, end = (dates.timestamps(t) if job.frame.dated else t.tolist() for t in (times, ends))
        cell = np.diff(job.footprint.x[:2])[0] / METRES_A_DEGREE
        digits = int(np.clip(3 - np.log10(cell), 4, 7))  # A hundredth of a cell, or finer.
        steps = np.unique(job.tracking.graph.step).tolist()
        features = [
            feature(polygons, {key: id_, "start": start[at], "end": end[at]}, job.frame, digits)
            for at in (steps[index] for index in counted("Outlining each step", len(steps)))
            for id_, polygons in job.tracking.outlines_at(at).items()
        ]
        return {"type": "FeatureCollection", "features": features}

    def _save_data(self, folder: Path) -> None:
        if not self._job.footprint.projected:
            write_json(folder / "outlines.geojson", self.__geo_interface__, indent=None)
        write_dataset(folder / "graph.vtp", graph_polydata(self._job.tracking))


@takes(TrackingAnalysis, ignores=())
def track_hotspots(
    field: Any,
    threshold: float = 0.12,
    *,
    relative_to: str = "all_steps",
    times: Sequence[float] | Array | None = None,
    events: Any = None,
    scalars: str | None = None,
    relative_threshold: bool = True,
    z_axis: str | None = None,
    zoom_start: Moment | None = None,
    zoom_end: Moment | None = None,
    highlight: int | Sequence[int] | None = None,
    outlines: PathLike | None = None,
    basemap_url: str | None = None,
    basemap_credit: str | None = None,
    geography: bool = True,
    regions: PathLike | None = None,
    region_name: str | None = None,
) -> Tracks:
    """Follow the places where a field is at least a threshold through time.

    Parameters
    ----------
    field : data set, sequence of data sets, or reader
        A space-time cube; a sequence of 2D or 3D data sets on one mesh; or a PyVista reader
        with time steps. It is not copied, so leave it as it is while you use the result.
    threshold : float
        A fraction of the highest value over all time, or with ``relative_threshold=False`` a value.
    relative_to : str
        ``"each_step"`` takes the fraction of each step's own highest value.
    times : list of float, optional
        The time of each data set of a sequence. By default 0, 1, 2 and so on.
    events : point set, data frame or path, optional
        The events whose density the field is. The report then counts them in each hotspot, and
        withholds hotspots that rest on a few.

    Returns
    -------
    Tracks
        The hotspots, and where they are born, merge, split and die.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.track_hotspots(th.space_time_kde(th.simulated_outbreak(), "8km", "7d"))
    <Tracks of 4 hotspots; births: 3, merges: 1, splits: 1, deaths: 3>
    """
    job = TrackingAnalysis.of({**locals(), "cache_size": 0}, source=steps_of(field, times))
    counted = None if events is None else events_of(events).read(ColumnChoice())
    return Tracks(job.connect(counted_events=counted))
