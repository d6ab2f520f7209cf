"""Several fields or periods on one map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ....core.events import Events
from ....core.geo.frame import Moment
from ....drawing.report.content import Report
from ....io.files import PathLike
from ...framework.keywords import ClassKeywords, WorldMapKeywords, takes
from ...framework.report.details import Privacy
from ...reading.result.fields import steps_of
from ...reading.result.keywords import SeriesKeywords
from ..analysis.layered_map import LayeredMapAnalysis
from ..report import layered_report
from ..settings import LayeredMapSettings
from .of_events import FieldResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from typing_extensions import Unpack


class Layered(FieldResult[LayeredMapAnalysis]):
    """For the command and for a `DensitySeries`. The function gives the mere figure."""

    _call, _command = "layered_map(field", "layered-map"

    def _source_events(self) -> Events | None:
        return self._density.events if self._density else None

    def _report(self, privacy: Privacy) -> Report:
        one_event = self._density.estimate.of_events(1) if self._density else 0.0
        return layered_report(self._job, privacy, one_event)

    def _found(self) -> dict[str, Any]:
        return {"steps": len(self._job.times)}


class LayerKeywords(SeriesKeywords, ClassKeywords, WorldMapKeywords): ...


@takes(LayeredMapSettings)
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
    **shared: Unpack[LayerKeywords],
) -> Figure:
    """Draw up to three fields or periods at once: as classed colours, contours and height.

    It follows Maciejewski et al. (2009).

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
    return Layered(job).plot(time=time, path=path, show=show)
