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
from measure import Row, Seconds, in_new_process, in_turn, megabytes, on_numpy, seconds
from simulated import DAYS, EVENTS, city, density

import topohotspots as th


def cube_work() -> Callable[[], Any]:
    density(city(100, 10))
    return partial(density, city())


def fill() -> Any:
    return np.full(128 * 128 * DAYS, 1, np.float32)


def first_call(ours: bool) -> float:
    """With the imports that the call sets off."""
    return seconds(partial(density, city()) if ours else (city(), fill)[1], 1)


def rows() -> Iterator[Row]:
    events, timed = city(), city(whole_days=False)
    plain, bells = (
        partial(density, events),
        {f"{of}_kernel": "gaussian" for of in ("spatial", "temporal")},
    )
    cube, filled = in_turn([plain, fill], 15)
    yield Row("Chicago cube", cube, "`np.full`", filled, 2.5)
    firsts = [[in_new_process(first_call, ours) for ours in (True, False)] for _ in range(5)]
    ours, theirs = map(Seconds.of, zip(*firsts))
    yield Row("The same, as a new process's first call", ours, "a first `np.full`", theirs, 3)
    others = {
        "times of day": (partial(density, timed), 3),
        **{
            f"kernel {name}": (partial(density, events, spatial_kernel=name), 3)
            for name in ("radial Epanechnikov", "linear", "quartic", "uniform")
        },
        "bandwidth 32 cells": (partial(density, events, 32), None),
        "bandwidth 30 days": (partial(density, events, 9, 30), None),
        "bandwidth 365 days": (partial(density, events, 9, 365), 2),
        "Gaussians of 4 cells and 3 days, times of day": (
            partial(density, timed, 4, 3, **bells),
            4,
        ),
    }
    for name, (work, target) in others.items():
        ours, theirs = in_turn([work, plain], 7)
        yield Row(f"The same, {name}", ours, "Chicago cube", theirs, target)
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
    """A month only, as it is slow. It doubles its bandwidth.

    Its library answers only in text. The time for as much text, of three events, is taken off.
    """
    events, call = city(EVENTS * 30 // DAYS, 30), importlib.import_module("libkdv.compute_kdv")
    x, y, _ = events.points.T / 1112  # Cells of 100 m, at the equator.
    table = pd.DataFrame({"lon": x, "lat": y, "t": events["Time"] * 86_400})

    def theirs(rows: Any, reach: float, days: float) -> Callable[[], Any]:
        sizes = {"row_pixels": 128, "col_pixels": 128, "t_pixels": 30}
        how = {"bandwidth": reach, "bandwidth_t": days, "num_threads": th.get_threads()}
        # As JSON, because libkdv 1.1 does not know the data frames of pandas 3.
        job = libkdv.kdv(io.StringIO(rows.to_json()), KDV_type="STKDV", **how, **sizes)
        job.omit_zero = 0
        job.set_args()
        return partial(call.compute_kdv, job.args)

    few = table.loc[[table["t"].idxmin(), table["t"].idxmax(), table["lon"].idxmax()]]
    whole, text = in_turn([theirs(table, 450, 3), theirs(few, 50_000, 100)], 3)
    ours = seconds(partial(density, events))
    return Row("30 days of the Chicago cube", ours, "libkdv, less its text", whole - text)
