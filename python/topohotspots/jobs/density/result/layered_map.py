"""Several fields or periods on one map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ....core.geo.frame import Moment
from ....io.files import PathLike
from ...framework.figures import present
from ...framework.keywords import Names, takes
from ...framework.result import nearest_step
from ...reading.result.fields import steps_of
from ..analysis.layered_map import LayeredMapAnalysis

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
