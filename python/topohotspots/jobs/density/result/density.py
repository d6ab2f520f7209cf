"""Events to density."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ....core.geo.frame import Amount, Moment
from ....core.support.arrays import Array
from ....datasets.rasters import write_array
from ....datasets.series import VtkSteps
from ....io.files import PathLike
from ....io.inputs import ArrayName, EventTable, plain_name
from ...framework.keywords import Names, takes
from ...framework.result import Result, wrap
from ...reading.analysis.columns import ColumnSettings
from ...reading.result.inputs import events_of
from ..analysis.density import CUBE, SERIES, DensityAnalysis
from ..datasets import density_image


@dataclass(frozen=True, eq=False)
class _DensitySteps(VtkSteps):
    """Its slices need not each become an image first."""

    estimate: Any = None

    def values(self, array: ArrayName, mesh: object, step: int) -> Array:
        return self.estimate.field(step, plain_name(array.name))


class DensitySeries(Result, Sequence[Any]):
    """The slices of a density, each computed when it is asked for, as ``pyvista.ImageData``."""

    def __repr__(self) -> str:
        return f"<DensitySeries of {len(self):,} steps; {self._job.plan.smoothing}>"

    def with_settings(self, **settings: Any) -> DensitySeries:
        """The same events with other settings, such as a bandwidth, and no new pass over them."""
        unread = ("by_category", "ratio_of") if self._job.events.category is None else ()
        for name in settings.keys() & {"mode", *ColumnSettings.settings(), *unread}:
            raise TypeError(f"{name} changes how events are read. Give it to space_time_kde.")
        return super().with_settings(**settings)

    @property
    def times(self) -> Array:
        """The time of each slice."""
        return self._job.plan.clock.times.copy()

    def __len__(self) -> int:
        return int(self._job.estimate.steps)

    def __getitem__(self, index: int | slice) -> Any:
        steps = range(len(self))[index]
        if isinstance(steps, range):
            return [self[step] for step in steps]
        return wrap(density_image(self._job.estimate, steps))

    def _steps(self, times: Array) -> VtkSteps:
        return _DensitySteps(self[0], times, self.__getitem__, estimate=self._job.estimate)


@takes(DensityAnalysis)
def space_time_kde(
    events: Any,
    spatial_bandwidth: Amount | None = None,
    temporal_bandwidth: Amount | None = None,
    *,
    resolution: int | tuple[int, int] = 128,
    mode: str = "cube",
    spatial_kernel: str = "Epanechnikov",
    temporal_kernel: str = "Triangular",
    neighbors: int | None = None,
    resolution_y: int | None = None,
    cell_size: Amount | None = None,
    bounds: Sequence[float] | None = None,
    keep_outliers: bool = False,
    time_step: Amount | None = None,
    start_time: Moment | None = None,
    end_time: Moment | None = None,
    normalization: str = "Probability",
    by_category: bool = False,
    ratio_of: Names | None = None,
    ratio_minimum: float = 5.0,
    region: PathLike | None = None,
    end_correction: str | None = None,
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
) -> Any:
    """Estimate the density of events in space and time.

    Parameters
    ----------
    events : point set, data frame or path
        A VTK table will do too. Only ``mode="all_time"`` needs no times.
    spatial_bandwidth, temporal_bandwidth : float or str, optional
        How far and how long an event counts: in the data's units, or as text such as ``"10km"``
        and ``"14d"``. By default, Silverman's rule picks them.
    resolution : int or pair of int
        Grid points along each side, or along x and along y.
    mode : str
        ``"cube"`` stacks all time steps, ``"all_time"`` is one map of all events, and
        ``"time_series"`` computes each step when it is asked for.

    Returns
    -------
    pyvista.ImageData or DensitySeries
        An image with ``Density``; in a cube, z is time. Its ``field_data`` holds the units and the
        values in use. For ``"time_series"``, a sequence of such images.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.space_time_kde(th.simulated_outbreak(), "8km", "7d", resolution=64).dimensions
    (64, 64, 120)
    """
    job = DensityAnalysis.of(locals(), source=events_of(events, copy=False))
    if job.mode != SERIES:
        return wrap(density_image(job.estimate, None if job.mode == CUBE else 0))
    return DensitySeries(job.connect(source=EventTable(copy.deepcopy(job.events))))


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
