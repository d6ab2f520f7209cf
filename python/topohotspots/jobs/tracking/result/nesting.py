"""Tracking at several levels at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....core.geo.frame import Moment
from ....core.support import Array, counted, pd
from ....datasets.files import write_dataset
from ....drawing.report.content import Report
from ....drawing.space import InSpace
from ...density.result.of_events import density_for
from ...density.settings import DensitySettings
from ...framework.keywords import takes
from ...framework.report.details import Privacy
from ...framework.result import nearest_step, wrap
from ...reading.result.fields import steps_of
from ...reading.result.inputs import events_read
from ..analysis.nesting import NestingAnalysis
from ..datasets import nested_polydata, nested_step
from ..in_space import levels_in_space
from ..report.nesting import nesting_report
from ..settings import NestingSettings
from .series import SeriesResult, TrackKeywords

if TYPE_CHECKING:
    import pyvista
    from typing_extensions import Unpack


class NestedTracks(SeriesResult[NestingAnalysis]):
    """Hotspots at several levels through time, as `track_nested` returns them.

    Its pictures are ``"map"``, ``"streams"`` and ``"levels"``. `to_xarray` and `to_netcdf` give
    the innermost hotspot at each place.
    """

    _main = "streams", "features"
    _call, _command = "track_nested(field", "nested"

    def _report(self, privacy: Privacy) -> Report:
        return nesting_report(self._job, privacy, levels_in_space if self._is_solid else None)

    def _in_space(self, job: NestingAnalysis, step: int, only: Array | None = None) -> InSpace:
        return levels_in_space(job, step, only)

    def __repr__(self) -> str:
        levels = ", ".join(f"{level:g}" for level in self.levels)
        return f"<NestedTracks of {self._job.nesting.id_starts[-1]:,} hotspots at {levels}>"

    @property
    def levels(self) -> list[float]:
        """From the mildest to the most extreme."""
        return list(self._job.chosen_levels)

    @cached_property
    def features(self) -> pd.DataFrame:
        """As `Tracks.features`, with the ``level``, and the ``parent_id`` of the level before."""
        return self._data_frame("features")

    @cached_property
    def graph(self) -> pyvista.PolyData:
        """The graphs of all levels, with ``Level`` and ``ParentId``."""
        return wrap(nested_polydata(self._job.nesting))

    def segmentation_at(self, time: Moment) -> pyvista.DataSet:
        """The field with the innermost ``HotspotId``, and its ``Depth``: 0 at the mildest level."""
        return wrap(nested_step(self._job, nearest_step(self._job, time) or 0))

    def _label_blocks(self) -> Iterator[Array]:
        self._job.series.check_unchanged()
        for step in counted("Labelling each step", len(self._job.times)):
            yield self._job.nesting.innermost(step)[0][None]

    def _found(self) -> dict[str, Any]:
        return {"hotspots": self._job.id_count, "features": len(self.features)}

    def _save_data(self, folder: Path) -> None:
        write_dataset(folder / "graph.vtp", self.graph)


@takes(DensitySettings, NestingSettings, ignores=())
def track_nested(
    field: Any,
    levels: Sequence[float] | None = None,
    *,
    times: Any = None,
    scalars: str | None = None,
    minima: bool = False,
    z_axis: str | None = None,
    minimum_hotspot_size: float = 0.0,
    zoom_start: Moment | None = None,
    zoom_end: Moment | None = None,
    events: Any = None,
    **shared: Unpack[TrackKeywords],
) -> NestedTracks:
    """Follow hotspots at several levels at once, each within one of the level before.

    It follows Lukasczyk, Weber, Maciejewski, Garth and Leitte (2017).

    Parameters
    ----------
    field, times, events : any
        As in `track_hotspots`.

    Returns
    -------
    NestedTracks
        The hotspots of every level, and which lies in which.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.track_nested(th.simulated_heat(), [2, 5]).levels
    [2.0, 5.0]
    """
    job = NestingAnalysis.of(settings := {**locals(), "cache_size": 0})
    if density := density_for(field, settings):
        return NestedTracks.of_density(job, density)
    job.connect(source=steps_of(field, times, scalars), counted_events=events_read(events))
    return NestedTracks(job)
