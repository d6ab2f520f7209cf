"""Tracking, beside SciPy's labelling."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from measure import Row, in_turn, megabytes, seconds
from scipy import ndimage
from simulated import DAYS, city, density

import topohotspots as th


def series_work(days: int) -> Callable[[], Any]:
    th.track_hotspots(density(city(100, 10)))
    return partial(th.track_hotspots, density(city(300 * days, days), mode="time_series"))


def rows() -> Iterator[Row]:
    cube = density(city())
    slices = np.asarray(cube["Density"]).reshape(-1, 128, 128)
    for threshold in (0.4, 0.12):
        level, touching = threshold * slices.max(), np.ones((3, 3))

        def label(level: float = level, touching: Any = touching) -> int:
            return sum(ndimage.label(values >= level, touching)[1] for values in slices)

        works = (
            partial(th.track_hotspots, cube, threshold),
            partial(np.greater_equal, slices, level),
        )
        ours, compared = in_turn(works, 9)
        work = f"Reeb graph of the Chicago cube at {threshold}, {label():,} nodes"
        yield Row(work, ours, "`ndimage.label`", seconds(label, 3), 0.5)
        yield Row("The same", ours, "`cube >= level`", compared, 1.25)
    tenth = seconds(partial(th.track_hotspots, density(city(168_039, DAYS // 10))))
    yield Row("The same", ours, "a tenth of the steps", tenth, 12)
    held = megabytes(series_work, DAYS)
    yield Row(
        "Memory to track it as a time series", held, "its cube", slices.nbytes / 2**20, 0.1, "MB"
    )
