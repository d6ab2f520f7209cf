"""Tracking hotspots, and what can be done with the result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core import dates
from ..core.arrays import Array
from ..core.communicator import SERIAL
from ..core.errors import TopoHotspotsError
from ..core.frame import Moment
from ..core.lazy import pd
from ..core.tracking.tracking import Tracking
from ..drawing.tracking.pictures import PICTURES
from ..filters import ReebTracking
from ..filters.arrays import plain_name
from ..filters.graph_data import graph_polydata, with_hotspot_ids
from ..filters.saving import write_dataset
from ..filters.series_data import cube_layer, is_cube
from ..filters.spread_field import SpreadField
from ..filters.stepped import Fields
from ..io.files import PathLike, write_csv
from .datasets import data_frame, wrap
from .density import DensitySeries
from .figures import chosen, present, save_all
from .result import nearest_step

if TYPE_CHECKING:
    import pyvista
    from matplotlib.figure import Figure


class Tracks:
    """Hotspots through time, as `track_hotspots` returns them."""

    def __init__(self, tracking: Tracking, labelled: Callable[[int | None], Any]) -> None:
        self._tracking, self._labelled = tracking, labelled

    def __repr__(self) -> str:
        graph = self._tracking.graph
        counts = ", ".join(f"{kind}s: {mask.sum():,}" for kind, mask in graph.kinds.items())
        return f"<Tracks of {graph.hotspot_count:,} hotspots; {counts}>"

    @property
    def level(self) -> float:
        """The threshold as a value of the field; the highest, if each step has its own."""
        return self._tracking.level

    @property
    def times(self) -> Array:
        """The time of each step; for dates, days since 1970-01-01."""
        return self._tracking.graph.times.copy()

    @cached_property
    def critical_nodes(self) -> pd.DataFrame:
        """A row for each birth, merge, split and death, in time order."""
        return data_frame(self._tracking.critical_table(), self._tracking.series.frame)

    @cached_property
    def graph(self) -> pyvista.PolyData:
        """A point for each hotspot at each step, and a line for each arc."""
        return wrap(graph_polydata(self._tracking))

    @cached_property
    def hotspots(self) -> pyvista.ImageData:
        """The cube with ``HotspotId``. For a time series, use `hotspots_at`."""
        return wrap(self._labelled(None))

    def hotspots_at(self, time: Moment) -> pyvista.DataSet:
        """The field with ``HotspotId`` at the step nearest to a date or time."""
        return wrap(self._labelled(self._step(time)))

    def _fields(self) -> Fields:
        return Fields(self._labelled(0), self.times, self._labelled, object())

    def _step(self, time: Moment) -> int:
        return nearest_step(self._tracking.series.times, self._tracking.series.frame, time)

    def _pictures(
        self,
        names: Sequence[str],
        time: Moment | None = None,
        time_range: tuple[Moment | None, Moment | None] | None = None,
        **settings: Any,
    ) -> list[Any]:
        start, end = time_range or (None, None)
        artist = ReebTracking.for_drawing({"zoom_start": start, "zoom_end": end, **settings})
        drawn = artist.draw(self._tracking)
        step = drawn.story.peak_step if time is None else self._step(time)
        return [drawn.picture(name, step, artist.highlight or ()) for name in names]

    def plot(
        self,
        picture: str = "all",
        *,
        path: PathLike | None = None,
        show: bool | None = None,
        **view: Any,
    ) -> Figure:
        """Draw the hotspots' story.

        Parameters
        ----------
        picture
            ``"map"``, ``"timeline"``, ``"peaks"``, ``"map+timeline"`` or ``"all"``.
        path
            A .png, .svg or .pdf file to write.
        show
            Whether to open the figure. By default, only if there is no ``path``.
        **view
            ``time``: the step on the map; by default that of the highest peak.
            ``time_range``: a (start, end) pair to zoom in on. Also the picture settings of
            `ReebTracking`, such as ``outlines``, ``basemap_url`` and ``highlight``.
        """
        return present(self._pictures(chosen(picture, PICTURES), **view), path, show)

    def save(self, folder: PathLike, *, formats: Sequence[str] = ("png",), **view: Any) -> None:
        """Write the three pictures, graph.vtp and critical_nodes.csv. ``view`` is as in `plot`."""
        save_all(folder, dict(zip(PICTURES, self._pictures(PICTURES, **view))), formats)
        write_dataset(Path(folder, "graph.vtp"), graph_polydata(self._tracking))
        table: dict[str, Any] = self._tracking.critical_table()
        if self._tracking.series.frame.dated:
            table["time"] = dates.iso(table["time"])
        write_csv(Path(folder, "critical_nodes.csv"), table)


def track_hotspots(
    field: Any,
    threshold: float = ReebTracking.threshold.default,
    *,
    relative_threshold: bool = ReebTracking.relative_threshold.default,
    relative_to: str = "all_steps",
    scalars: str | None = None,
    times: Sequence[float] | Array | None = None,
    z_axis: str | None = None,
) -> Tracks:
    """Follow the places where a field is at least a threshold through time.

    Parameters
    ----------
    field
        A space-time cube; a sequence of 2D or 3D data sets on one mesh; or a PyVista reader
        with time steps.
    threshold
        A fraction of the highest value over all time, or with ``relative_threshold=False`` a value.
    relative_to
        ``"each_step"`` takes the fraction of each step's own highest value.
    scalars
        The array to track. By default, the active scalars.
    times
        The time of each data set of a sequence. By default 0, 1, 2 and so on.
    z_axis
        ``"time"`` reads a 3D image as a cube. Those of `space_time_kde` say so themselves.

    Examples
    --------
    >>> import topohotspots as th
    >>> track_hotspots(th.space_time_kde(th.simulated_outbreak(), "8km", "7d"))
    <Tracks of 4 hotspots; births: 3, merges: 1, splits: 1, deaths: 3>
    """
    tracker = ReebTracking(
        threshold=threshold,
        relative_threshold=relative_threshold,
        relative_to=relative_to,
        scalars=scalars,
        z_axis=z_axis,
        cache_size=0,
    )
    return tracks_of(field, tracker, times)


def tracks_of(field: Any, tracker: ReebTracking, times: Any = None) -> Tracks:
    clock, load = _steps(field, times)
    sample = load(0)
    first = SpreadField(sample, tracker.scalars, SERIAL)
    series, name = tracker.series_of(first, clock, load), first.name
    if isinstance(field, DensitySeries):
        # Its slices need not each become an image first.
        series.read = partial(field._estimate.field, name=plain_name(name.name))
    tracking = tracker.track(series)

    def labelled(step: int | None) -> Any:
        if not is_cube(first.facts, tracker.z_axis):
            if step is None:
                raise TopoHotspotsError("A time series has no one cube. Use hotspots_at(time).")
            ids = tracking.hotspot_ids(step)
            return SpreadField(load(step), tracker.scalars, SERIAL).labelled(ids)
        if step is None:
            return with_hotspot_ids(sample, name, tracking.all_hotspot_ids())
        return with_hotspot_ids(cube_layer(sample, step, name), name, tracking.hotspot_ids(step))

    return Tracks(tracking, labelled)


def fields_of(field: Any) -> Fields:
    times, load = _steps(field, None)
    return Fields(load(0), times, load, object())


def _steps(field: Any, times: Any) -> tuple[Array, Callable[[int], Any]]:
    """The times of an input's steps, and how to get each. A single data set has none."""
    if hasattr(field, "time_values"):

        def read(step: int) -> Any:
            field.set_active_time_point(step)
            data = field.read()
            return data[0] if data.IsA("vtkMultiBlockDataSet") and len(data) == 1 else data

        return np.array(field.time_values, float), read
    if not isinstance(field, Sequence) or isinstance(field, str):
        return np.zeros(0), lambda _step: field
    clock = np.array(getattr(field, "times", range(len(field))) if times is None else times, float)
    if not len(field) or len(clock) != len(field):
        raise TopoHotspotsError(
            f"There are {len(field)} data sets and {len(clock)} times. Give one time for each."
        )
    return clock, field.__getitem__
