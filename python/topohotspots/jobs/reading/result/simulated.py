"""A simulated field to try things on."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ....core.geo.space import on_sphere
from ....io.fields.netcdf import climate

if TYPE_CHECKING:
    import xarray

_SPELLS = (
    # Height in kelvin, width in degrees, and the longitude and latitude of the first and last day.
    (8.0, 13, (140, 38), (235, 48)),
    (6.0, 10, (-25, 35), (30, 47)),
    (5.0, 9, (75, 62), (42, 52)),
    (0.9, 8, (-70, -35), (10, -42)),
)


def simulated_heat(days: int = 20) -> xarray.DataArray:
    """Simulate a global temperature anomaly with four warm spells. It needs the ``climate`` extra.

    One crosses the date line, two merge over Europe, and a faint one crosses the South Atlantic.

    Parameters
    ----------
    days : int
        How many daily steps there are, from 1 July 2024.

    Returns
    -------
    xarray.DataArray
        ``anomaly`` in kelvin, over time, lat and lon, on a grid of two degrees.

    Examples
    --------
    >>> import topohotspots as th
    >>> th.simulated_heat().shape
    (20, 90, 180)
    """
    longitude, latitude = np.arange(-179.0, 180, 2), np.arange(-89.0, 90, 2)
    grid, values = on_sphere(longitude, latitude[:, None]), np.zeros((days, 90, 180), np.float32)
    for height, width, first, last in _SPELLS:
        angle = np.arccos(np.clip(grid @ on_sphere(*np.linspace(first, last, days).T).T, -1, 1))
        strength = height * (0.7 + 0.3 * np.sin(np.linspace(0, np.pi, days)))
        values += np.moveaxis(strength * np.exp(-0.5 * (np.degrees(angle) / width) ** 2), -1, 0)
    coordinates = {
        "time": (np.datetime64("2024-07-01") + np.arange(days)).astype("datetime64[ns]"),
        "lat": ("lat", latitude, {"units": "degrees_north"}),
        "lon": ("lon", longitude, {"units": "degrees_east"}),
    }
    about = {"units": "K", "long_name": "simulated temperature anomaly"}
    return climate("xarray").DataArray(values, coordinates, list(coordinates), "anomaly", about)
