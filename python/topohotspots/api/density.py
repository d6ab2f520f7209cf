"""Events to density."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core.arrays import Array
from ..core.density.estimate import Estimate
from ..core.frame import Amount
from ..filters.space_time_kde import ALL_TIME, CUBE, SpaceTimeKDE, density_image
from .datasets import wrap


class DensitySeries(Sequence[Any]):
    """The slices of a density, each computed when it is asked for, as ``pyvista.ImageData``."""

    def __init__(self, estimate: Estimate) -> None:
        self._estimate = estimate

    @property
    def times(self) -> Array:
        """The time of each slice."""
        assert self._estimate.plan.clock is not None
        return self._estimate.plan.clock.times.copy()

    def __len__(self) -> int:
        return self._estimate.steps

    def __getitem__(self, index: int | slice) -> Any:
        steps = range(len(self))[index]
        if isinstance(steps, range):
            return [self[step] for step in steps]
        return wrap(density_image(self._estimate, steps))


def space_time_kde(
    events: Any,
    spatial_bandwidth: Amount | None = None,
    temporal_bandwidth: Amount | None = None,
    *,
    resolution: int | tuple[int, int] = SpaceTimeKDE.resolution.default,
    mode: str = "cube",
    **settings: Any,
) -> Any:
    """Estimate the density of events in space and time.

    Parameters
    ----------
    events
        Any point set with a ``Time`` array, or a VTK table.
    spatial_bandwidth, temporal_bandwidth
        In the data's units, or text such as ``"10km"`` and ``"14d"``. By default, Silverman's rule.
    resolution
        Grid points along each side, or along x and along y.
    mode
        ``"cube"``, ``"all_time"`` or ``"time_series"``.
    **settings
        Any other setting of `SpaceTimeKDE`, such as ``spatial_kernel`` or ``by_category``.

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
    if isinstance(resolution, tuple | list) and len(resolution) == 2:
        resolution, settings["resolution_y"] = resolution
    kde = SpaceTimeKDE(
        spatial_bandwidth=spatial_bandwidth,
        temporal_bandwidth=temporal_bandwidth,
        resolution=resolution,
        mode=mode,
        **settings,
    )
    points = kde.events_in(events)
    estimate = Estimate(points, kde.plan(points))
    if kde.mode in (CUBE, ALL_TIME):
        return wrap(density_image(estimate, None if kde.mode == CUBE else 0))
    return DensitySeries(estimate)
