"""Tracking hotspots, and what can be done with the result."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ....core.geo.frame import Amount, Moment
from ....core.geo.projection import METRES_A_DEGREE
from ....core.support import Array, TopoHotspotsError, pd
from ....core.support.memory import without_collection
from ....core.support.progress import batches
from ....core.time import dates
from ....datasets.field_files import is_field_file
from ....datasets.files import write_dataset
from ....datasets.gridded import Beside
from ....datasets.series import VtkSteps
from ....drawing.report.content import Report
from ....drawing.space import InSpace
from ....io.files import PathLike, write_json
from ....io.geojson import features
from ....methods.tracking.graph import KINDS
from ...density.datasets import density_steps
from ...density.result.of_events import density_for
from ...density.settings import DensitySettings
from ...framework.keywords import Names, PlaceNameKeywords, takes
from ...framework.report.details import Privacy
from ...framework.result import nearest_step, wrap
from ...framework.scene import Scene, check_solid
from ...reading.result.fields import steps_of
from ...reading.result.inputs import events_read
from ..analysis.tracking import TrackingAnalysis
from ..datasets import graph_polydata, labelled_cube, labelled_step
from ..in_space import event_glyphs, step_surfaces, tracks_in_space
from ..report.tracking import tracking_report
from ..settings import TrackingSettings
from .series import SeriesResult, TrackKeywords

if TYPE_CHECKING:
    import pyvista
    from typing_extensions import Unpack


class Tracks(SeriesResult[TrackingAnalysis]):
    """Hotspots through time, as `track_hotspots` returns them.

    Its pictures are ``"map"``, ``"timeline"`` and ``"peaks"``. A 3D field adds ``"space"``.
    ``"levels"`` is drawn only by name, and so is ``"3d"``, for a 3D field.
    `with_settings` also takes ``time_range``, as (``zoom_start``, ``zoom_end``).
    """

    _call, _command = "track_hotspots(field", "track"

    def _report(self, privacy: Privacy) -> Report:
        solid = tracks_in_space if self._is_solid else None
        return tracking_report(self._job, self._source_events(), privacy, solid)

    def _in_space(self, job: TrackingAnalysis, step: int, only: Array | None = None) -> InSpace:
        return tracks_in_space(job, step, only)

    def __repr__(self) -> str:
        graph = self._job.tracking.graph
        counts = ", ".join(f"{kind}s: {mask.sum():,}" for kind, mask in graph.kinds.items())
        return f"<Tracks of {graph.hotspot_count:,} hotspots; {counts}>"

    def _changed(self, settings: dict[str, Any], **inputs: Any) -> Any:
        if {"threshold", "threshold_field"} & set(settings):
            inputs["bound"] = bound_of(settings, cast(VtkSteps, self._job.source))
        return super()._changed(settings, **inputs)

    def _found(self) -> dict[str, Any]:
        kinds = self.critical_nodes["kind"]
        found: dict[str, Any] = {"hotspots": self._job.id_count}
        return found | {f"{kind}s": int((kinds == kind).sum()) for kind in KINDS}

    @property
    def level(self) -> float:
        """The threshold as a value of the field; the highest, if each step has its own.

        It is NaN if something else takes the threshold's place.
        """
        return float(self._job.tracking.level)

    @property
    def suggested_threshold(self) -> float:
        """A value of the field near which the count of hotspots is steady."""
        return float(self._job.level_counts.suggested)

    @cached_property
    def features(self) -> pd.DataFrame:
        """A row for each hotspot at each step: size, centre, peak, mean, integral and motion."""
        return self._data_frame("features")

    @cached_property
    def lifetimes(self) -> pd.DataFrame:
        """A row for each hotspot: when it lived, how large it grew and how far it went."""
        return self._data_frame("lifetimes")

    @cached_property
    def critical_nodes(self) -> pd.DataFrame:
        """A row for each birth, merge, split and death, in time order."""
        return self._data_frame("critical_nodes")

    @cached_property
    def graph(self) -> pyvista.PolyData:
        """A point for each hotspot at each step, and a line for each arc."""
        return wrap(graph_polydata(self._job.tracking))

    @cached_property
    def segmentation(self) -> pyvista.ImageData:
        """The cube with ``HotspotId``. For a time series, use `segmentation_at`."""
        if not self._job.is_cube:
            raise TopoHotspotsError("A time series has no one cube. Use segmentation_at(time).")
        self._job.series.check_unchanged()
        return wrap(labelled_cube(self._job))

    def segmentation_at(self, time: Moment) -> pyvista.DataSet:
        """The field with ``HotspotId`` at the step nearest to a date or time."""
        return wrap(labelled_step(self._job, nearest_step(self._job, time) or 0))

    def surfaces(self, time: Moment) -> pyvista.PolyData:
        """Of a 3D field: a closed surface around each hotspot at the step nearest to a time.

        The cell array ``HotspotId`` tells them apart.
        """
        job = self._job
        check_solid(job.series.domain.dimension)
        return wrap(step_surfaces(job, labelled_step(job, nearest_step(job, time) or 0)))

    def _scene(self, path: PathLike | None, show: bool | None, time: Moment | None) -> Scene:
        job = self._job
        check_solid(job.series.domain.dimension)
        step = job.peak_step if time is None else nearest_step(job, time) or 0
        labelled, when = wrap(labelled_step(job, step)), job.frame.format_time(job.times[step])
        title = f"Hotspots of {job.series.name} at {when}, and their tracks"
        scene = Scene(title, np.reshape(labelled.bounds, (3, 2)).T, path, show)
        scene.add_surfaces(wrap(step_surfaces(job, labelled)), 0.8)
        scene.add_lines(self.graph)
        scene.add_glyphs(wrap(event_glyphs(job)))
        return scene

    def _labelled_steps(self) -> VtkSteps:
        job, calendar = self._job, self._job.frame.calendar if self._job.frame.dated else None
        return VtkSteps(
            labelled_step(job, 0), self.times, partial(labelled_step, job), calendar=calendar
        )

    def _label_blocks(self) -> Iterator[Array]:
        tracking = self._job.tracking
        tracking.series.check_unchanged()
        for steps, block in tracking.series.blocks("Labelling each step"):
            yield tracking.painted(steps.start, block, tracking.graph.hotspot)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """GeoJSON with an outline for each hotspot at each step, and its ``start`` and ``end``."""
        return self._by_step("hotspot_id")

    def _by_step(self, key: str) -> dict[str, Any]:
        job, times = self._job, self.times
        ends = np.r_[times[1:], times[-1] + (np.diff(times[-2:]).sum() or 1)]
        start, end = (dates.timestamps(t) if job.frame.dated else t.tolist() for t in (times, ends))
        cell = np.diff(job.from_above().footprint.x).max()
        cell /= 1 if job.frame.on_sphere else METRES_A_DEGREE
        digits = int(np.clip(3 - np.log10(cell), 4, 7))  # A hundredth of a cell, or finer.
        tracking, found = job.tracking, list[Any]()
        steps = np.unique(tracking.graph.step)
        with without_collection():
            for batch in batches("Outlining each step", len(steps), 32):
                shapes, rows = list[Any](), []
                for at in steps[batch].tolist():
                    outlines = tracking.outlines_at(at)
                    shapes += outlines.values()
                    rows += [{key: id_, "start": start[at], "end": end[at]} for id_ in outlines]
                found += features(shapes, rows, tracking.series.frame, digits)
        return {"type": "FeatureCollection", "features": found}

    def _save_data(self, folder: Path) -> None:
        if not self._job.footprint.projected:
            with without_collection():
                write_json(folder / "outlines.geojson", self.__geo_interface__, indent=None)
        write_dataset(folder / "graph.vtp", graph_polydata(self._job.tracking))
        self._save_labels(folder)


def bound_of(settings: dict[str, Any], source: VtkSteps) -> VtkSteps | Beside | None:
    """Takes out of the settings a threshold that is a field of its own, and no array's name."""
    given = settings.get("threshold_field")
    if "threshold" in settings and (
        np.ndim(level := settings["threshold"]) or is_field_file(level)
    ):
        given, settings["threshold"] = level, None
    if given is None or (isinstance(given, str | tuple) and not is_field_file(given)):
        settings["threshold_field"] = given
        return None
    settings["threshold_field"] = None
    return Beside(source, given.copy()) if isinstance(given, np.ndarray) else steps_of(given)


class TrackingKeywords(TrackKeywords, PlaceNameKeywords): ...


@takes(DensitySettings, TrackingSettings, ignores=())
def track_hotspots(
    field: Any,
    threshold: float | Any = 0.12,
    *,
    relative_to: str = "all_steps",
    times: Any = None,
    events: Any = None,
    scalars: str | None = None,
    relative_threshold: bool = True,
    z_axis: str | None = None,
    zoom_start: Moment | None = None,
    zoom_end: Moment | None = None,
    minima: bool = False,
    percentile: float | None = None,
    threshold_field: str | Any = None,
    method: str | None = None,
    persistence: float = 0.04,
    level: float = 0.5,
    crown_height: float = 0.2,
    labels: str | None = None,
    background_label: int = -1,
    minimum_hotspot_size: float = 0.0,
    minimum_lifetime: int = 1,
    minimum_overlap: float = 0.0,
    max_gap: int = 0,
    search_distance: Amount | None = None,
    statistics: Names | None = None,
    draw_events: bool = False,
    borderline: float = 0.0,
    contour_count: int | None = None,
    **shared: Unpack[TrackingKeywords],
) -> Tracks:
    """Follow the places where a field is at least a threshold through time.

    It follows algorithm 1 of Lukasczyk, Maciejewski, Garth and Hagen (2015).

    Parameters
    ----------
    field : path, array, data set, or a sequence of them
        Whatever `read_field` reads or returns; an xarray object; a NumPy array with time first; a
        space-time cube; 2D or 3D data sets on one mesh; or a PyVista reader with time steps. It is
        not copied, so leave it as it is while you use the result. Events will do too, as a table
        or as points: their density is tracked, with the keywords of `space_time_kde`.
    threshold : float
        A fraction of the highest value over all time, or with ``relative_threshold=False`` a value.
    threshold_field : str, path or array, optional
        In the place of the threshold, one for each place: another variable's name, or a field on
        the same grid. It has one step, the same steps, or a dimension ``month`` or ``dayofyear``.
        Such a field may also be given as the ``threshold``.
    relative_to : str
        ``"each_step"`` takes the fraction of each step's own highest value.
    times : list of numbers or dates, optional
        The time of each step. By default the field's own, or else 0, 1, 2 and so on.
    events : point set, data frame or path, optional
        The events whose density the field is. The report then counts them in each hotspot, and
        withholds hotspots that rest on a few. The map can draw them.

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
    density = density_for(field, settings := {**locals(), "cache_size": 0})
    source = density_steps(density) if density else steps_of(field, times, scalars)
    bound = bound_of(settings, source)
    job = TrackingAnalysis.of(settings, source=source, bound=bound)
    if density:
        return Tracks.of_density(job, density)
    return Tracks(job.connect(counted_events=events_read(events)))
