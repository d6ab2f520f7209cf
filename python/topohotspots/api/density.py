"""Events to density."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core.arrays import Array
from ..core.events import Events
from ..core.frame import Amount
from ..filters.density_data import density_image
from ..filters.event_data import ReadsColumns
from ..filters.space_time_kde import ALL_TIME, CUBE, SpaceTimeKDE
from .datasets import wrap


class DensitySeries(Sequence[Any]):
    """The slices of a density, each computed when it is asked for, as ``pyvista.ImageData``."""

    def __init__(self, kde: SpaceTimeKDE, events: Events) -> None:
        self._kde, self._events, self._estimate = kde, events, kde.estimate(events)

    def with_settings(self, **settings: Any) -> DensitySeries:
        """The same events with other settings, such as a bandwidth, and no new pass over them."""
        for name in settings:
            if name in ("mode", *ReadsColumns.parameters()) or (
                name in ("by_category", "ratio_of") and self._events.category is None
            ):
                raise TypeError(f"{name} changes how events are read. Give it to space_time_kde.")
        return DensitySeries(self._kde.changed(settings), self._events)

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
    if kde.mode in (CUBE, ALL_TIME):
        return wrap(density_image(kde.estimate(points), None if kde.mode == CUBE else 0))
    return DensitySeries(kde, points)
