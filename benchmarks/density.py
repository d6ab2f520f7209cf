"""The density, beside filling its output, our NumPy path, and libkdv."""

from __future__ import annotations

import contextlib
import importlib
import io
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from measure import Row, megabytes, on_numpy, seconds
from simulated import DAYS, EVENTS, city, density


def cube_work() -> Callable[[], Any]:
    density(city(100, 10))
    return partial(density, city())


def rows() -> Iterator[Row]:
    events, timed = city(), city(whole_days=False)
    fill = seconds(partial(np.full, 128 * 128 * DAYS, 1, np.float32), 9)
    cube = seconds(partial(density, events), 9)
    yield Row("Chicago cube", cube, "`np.full`", fill, 5)
    others = {
        "times of day": partial(density, timed),
        **{
            f"kernel {name}": partial(density, events, spatial_kernel=name)
            for name in ("radial Epanechnikov", "linear", "quartic", "uniform")
        },
    }
    for name, work in others.items():
        yield Row(f"The same, {name}", seconds(work), "Chicago cube", cube, 3)
    yield Row(
        "The same, bandwidth 32 cells", seconds(partial(density, events, 32)), "Chicago cube", cube
    )
    yield Row(
        "The same, bandwidth 365 days",
        seconds(partial(density, events, 9, 365)),
        "Chicago cube",
        cube,
    )
    gaussian = partial(density, timed, 4, 3, spatial_kernel="gaussian", temporal_kernel="gaussian")
    yield Row(
        "The same, Gaussians of 4 cells and 3 days", seconds(gaussian, 2), "Chicago cube", cube
    )
    yield Row("Chicago cube", cube, "our NumPy path", on_numpy(partial(density, events)))
    yield Row(
        "Chicago cube",
        cube,
        "a tenth of the steps",
        seconds(partial(density, city(days=DAYS // 10))),
        12,
    )
    tenth = seconds(partial(density, city(EVENTS // 10)))
    yield Row("Chicago cube", cube, "a tenth of the events", tenth, 12)
    given, made = EVENTS * 32 / 2**20, 128 * 128 * DAYS * 4 / 2**20
    yield Row(
        "Its peak memory", given + megabytes(cube_work), "input and output", given + made, 1.5, "MB"
    )
    for name, reach in (("9 cells", 9 / 8), ("256 cells", 32)):
        work = partial(density, city(20_000, 82), reach, resolution=1024)
        yield Row(
            f"1024² × 82 days, bandwidth {name}", seconds(work), "our NumPy path", on_numpy(work), 1
        )
    yield from _slider()
    with contextlib.suppress(ImportError):
        yield _libkdv(importlib.import_module("libkdv"))


def _slider() -> Iterator[Row]:
    events = city(16_700_000, 1000)
    series, bandwidths = density(events, mode="time_series"), itertools.count(9, 0.01)
    one = seconds(lambda: series.with_settings(spatial_bandwidth=next(bandwidths))[500], 20)
    whole = seconds(partial(density, events), 3)
    yield Row("16.7 million events: a slice at a new bandwidth", one, "their cube", whole, 0.01)


def _libkdv(libkdv: Any) -> Row:
    """A month only, as it is slow. Its time includes its text output; it doubles its bandwidth."""
    events = city(EVENTS * 30 // DAYS, 30)
    x, y, _ = events.points.T / 1112  # Cells of 100 m, at the equator.
    # As JSON, because libkdv 1.1 does not know the data frames of pandas 3.
    table = pd.DataFrame({"lon": x, "lat": y, "t": events["Time"] * 86_400}).to_json()

    def theirs() -> Any:
        sizes = {"row_pixels": 128, "col_pixels": 128, "t_pixels": 30}
        with contextlib.redirect_stdout(io.StringIO()):
            return libkdv.kdv(
                io.StringIO(table), KDV_type="STKDV", bandwidth=450, bandwidth_t=3, **sizes
            ).compute()

    return Row(
        "30 days of the Chicago cube",
        seconds(partial(density, events)),
        "libkdv",
        seconds(theirs, 1),
    )
