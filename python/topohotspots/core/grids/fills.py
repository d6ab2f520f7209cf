"""Numbers that files use for "no value"."""

from __future__ import annotations

import numpy as np

from ..parallel.communicator import SERIAL, Communicator
from ..support import warn
from ..support.arrays import Array, value_range

NETCDF_FILLS = 1e20, 9.969209968386869e36
"""That of the climate model archives, and NetCDF's own."""
_LARGE = (*NETCDF_FILLS, 1e30, 1e33, 1e34, 1e35, 1e36, 9.999e20, 9.99e8, 9.99e33, 3.4028235e38)
_USUAL = np.array([*_LARGE, 999, 999.9, 9999, 9999.9, 99_999, 999_999, 32_767, 32_768, 65_535])


def without(values: Array, *fills: float) -> Array:
    """With NaN for them. A fill that was once in single precision counts too."""
    with np.errstate(over="ignore"):
        forms = np.array([*fills, *np.array(fills, np.float32)], values.dtype)
    missing = np.logical_or.reduce([values == form for form in set(forms.tolist())])
    return np.where(missing, values.dtype.type("nan"), values) if missing.any() else values


def looks_like_fill(value: float) -> bool:
    return bool(np.isclose(abs(value), _USUAL, rtol=1e-6, atol=0).any())


def warn_of_fill(values: Array, name: str, *extremes: float, comm: Communicator = SERIAL) -> None:
    """If an extreme is such a number, and lies far from all other values."""
    for extreme in filter(looks_like_fill, extremes):
        ends = comm.all(value_range(values[values != extreme]))
        low, high = np.fmin.reduce(ends, None), np.fmax.reduce(ends, None)
        if max(low - extreme, extreme - high) > 3 * (high - low):
            warn(
                f"{name} has the value {extreme:g}, far from all others. If that stands for "
                f"missing data, set the fill value to {extreme:g}."
            )
