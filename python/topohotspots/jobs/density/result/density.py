"""Events to density."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....core.events import Events
from ....core.geo.frame import Amount, Moment
from ....core.support import Array, TopoHotspotsError
from ....datasets.arrays import is_a
from ....datasets.file_series import write_series
from ....datasets.rasters import write_array
from ....datasets.series import VtkSteps
from ....drawing.report.content import Report
from ....drawing.shapes import Picture
from ....io.files import PathLike
from ....io.inputs import EventTable
from ...framework.keywords import Names, takes
from ...framework.recipe import events_facts
from ...framework.report.details import Privacy
from ...framework.result import Result, made_by, wrap
from ...reading.result.inputs import events_of
from ...reading.result.keywords import ColumnKeywords
from ..analysis.density import DensityAnalysis
from ..analysis.layered_map import LayeredMapAnalysis
from ..datasets import density_image, density_steps
from ..settings import CUBE, SERIES, DensitySettings
from .layered_map import Layered
from .of_events import changed_density
from .particles import particles_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


class DensitySeries(Result[DensityAnalysis], Sequence[Any]):
    """The slices of a density, each computed when it is asked for, as ``pyvista.ImageData``.

    Its picture is the ``"map"`` that `layered_map` draws. Volumes are seen along z.
    """

    _call, _command = "space_time_kde(events", "layered-map"

    def __repr__(self) -> str:
        return f"<DensitySeries of {len(self):,} steps; {self._job.plan.smoothing}>"

    @property
    def times(self) -> Array:
        """The time of each slice."""
        return self._job.times.copy()

    def __len__(self) -> int:
        return int(self._job.estimate.steps)

    def __getitem__(self, index: int | slice) -> Any:
        steps = range(len(self))[index]
        if isinstance(steps, range):
            return [self[step] for step in steps]
        return wrap(density_image(self._job.estimate, steps))

    def _steps(self) -> VtkSteps:
        return density_steps(self._job)

    def _changed(self, settings: dict[str, Any], **inputs: Any) -> DensitySeries:
        return DensitySeries(changed_density(self._job, settings))

    @cached_property
    def _map(self) -> Layered:
        return Layered.of_density(LayeredMapAnalysis(), self._job)

    def _pictures(self, names: Sequence[str], time: Moment | None) -> list[Picture]:
        return self._map._pictures(names, time)

    def _save(self, folder: Path, formats: Sequence[str], time: Moment | None) -> None:
        self._map._save(folder, formats, time)
        write_series(folder / "density.pvd", self._steps())

    def _found(self) -> dict[str, Any]:
        return self._map._found()

    def _source_events(self) -> Events:
        return self._job.events

    def _report(self, privacy: Privacy) -> Report:
        return self._map._report(privacy)

    def _repr_html_(self) -> str:
        return self._headline()


@takes(DensitySettings)
def space_time_kde(
    events: Any,
    spatial_bandwidth: Amount | None = None,
    temporal_bandwidth: Amount | None = None,
    *,
    resolution: int | tuple[int, ...] = 128,
    mode: str = "cube",
    spatial_kernel: str = "Epanechnikov",
    temporal_kernel: str = "Triangular",
    neighbors: int | None = None,
    resolution_y: int | None = None,
    cell_size: Amount | None = None,
    grid_bounds: Sequence[float] | None = None,
    keep_outliers: bool = False,
    time_step: Amount | None = None,
    grid_start: Moment | None = None,
    grid_end: Moment | None = None,
    normalization: str = "Probability",
    by_category: bool = False,
    ratio_of: Names | None = None,
    ratio_minimum: float = 5.0,
    within: PathLike | None = None,
    end_correction: str | None = None,
    dimensions: int = 2,
    z_column: str | None = None,
    resolution_z: int | None = None,
    z_bounds: Sequence[float] | None = None,
    periodic: Names | None = None,
    times: Any = None,
    **shared: Unpack[ColumnKeywords],
) -> Any:
    """Estimate the density of events in space and time.

    It follows equation 1 of Lukasczyk, Maciejewski, Garth and Hagen (2015).

    Parameters
    ----------
    events : point set, data frame or path
        A VTK table will do too. Only ``mode="all_time"`` needs no times. With ``dimensions=3``,
        none are needed, and it may be a series of point sets: a list, files or a PyVista reader.
    spatial_bandwidth, temporal_bandwidth : float or str, optional
        How far and how long an event counts: in the data's units, or as text such as ``"10km"``
        and ``"14d"``. By default, Silverman's rule picks them.
    resolution : int or tuple of int
        Grid points along each side, or along x, along y and in 3D along z.
    mode : str
        ``"cube"`` stacks all time steps, ``"all_time"`` is one map of all events, and
        ``"time_series"`` computes each step when it is asked for.
    times : list of float or dates, optional
        For a list of point sets: the time of each. By default, 0, 1, 2 and so on.

    Returns
    -------
    pyvista.ImageData or DensitySeries
        An image with ``Density``; in a cube, z is time. Its ``field_data`` holds the units and the
        values in use. For ``"time_series"``, and in 3D with times, a sequence of such images.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.space_time_kde(th.simulated_outbreak(), "8km", "7d", resolution=64).dimensions
    (64, 64, 120)
    """
    job = DensityAnalysis.of(locals())
    if job.is_3d:
        return _in_3d(job.connect(source=particles_of(events, times, copy=False)))
    if times is not None or (
        isinstance(events, list) and any(is_a(e, "vtkDataSet") for e in events)
    ):
        raise TopoHotspotsError(
            "A list of point sets, with or without `times`, gives a volume for each. Set "
            "`dimensions` to 3, or for a map, merge them into one with a time column."
        )
    job.connect(source=events_of(events, copy=False))
    if (mode := job.settings.mode) != SERIES:
        image = density_image(job.estimate, None if mode == CUBE else 0)
        return made_by(job, image, **events_facts(job.events))
    return DensitySeries(job.connect(source=EventTable(copy.deepcopy(job.events))))


def _in_3d(job: DensityAnalysis) -> Any:
    if job.settings.all_time or not job.volumes.has_times:
        return made_by(job, density_image(job.estimate, 0), **events_facts(job.events))
    if not job.volumes.is_series:
        job.connect(source=EventTable(copy.deepcopy(job.events)))
    return DensitySeries(job)


def write_geotiff(image: Any, path: PathLike, scalars: str | None = None) -> None:
    """Write one array of an image as a GeoTIFF. It needs the ``geo`` extra.

    Parameters
    ----------
    image : pyvista.ImageData
        A 2D image, or a space-time cube, which gets a band for each step. If its events were in
        degrees, the file knows where on Earth it lies.
    path : path
        The file to write.
    scalars : str, optional
        The point array, such as ``"HotspotId"``. By default, the active scalars.

    Examples
    --------
    >>> import tempfile, topohotspots as th
    >>> density = th.space_time_kde(th.simulated_outbreak(), mode="all_time")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     th.write_geotiff(density, f"{folder}/density.tif")
    """
    write_array(path, image, scalars)
