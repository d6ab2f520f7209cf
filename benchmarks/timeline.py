"""Ordering places, beside reading them and beside dtaidistance."""

from __future__ import annotations

import contextlib
import importlib
import itertools
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from measure import SHARED, Row, megabytes, seconds

import topohotspots as th

FIRES, COVID = SHARED / "regions/australia_fires.csv.gz", SHARED / "regions/covid_global.csv"
LEVELS = ["cell_100km", "cell_10km", "cell_1km"]


def hourly_work() -> Callable[[], Any]:
    th.projected_timeline(COVID).places.head()
    return lambda: th.projected_timeline(FIRES, hierarchy_columns=LEVELS, time_step="1h").places


def rows() -> Iterator[Row]:
    if not FIRES.exists():
        print(f"The timeline part needs {SHARED}.", file=sys.stderr)
        return
    fires, changed = th.projected_timeline(FIRES, hierarchy_columns=LEVELS), itertools.count(1)
    # Any new setting of the ordering starts it anew, on the hierarchy that was read.
    ours = seconds(lambda: fires.with_settings(neighbors=next(changed)), 9)
    read = seconds(partial(pd.read_csv, FIRES))
    yield Row("Hilbert order of the Australian hierarchy", ours, "`read_csv` of its file", read, 1)
    dense = np.prod(fires.with_settings(time_step="1h").values.shape) * 8 / 2**20
    yield Row(
        "Memory to read and order it, by the hour",
        megabytes(hourly_work),
        "places × steps",
        dense,
        0.1,
        "MB",
    )
    series = th.projected_timeline(COVID, cumulative=True).values.toarray()
    with contextlib.suppress(ImportError):
        dtw, place = importlib.import_module("dtaidistance.dtw"), np.zeros(len(series))
        ours = seconds(partial(th.order_places, place, place, "dtw", series=series))
        theirs = seconds(partial(dtw.distance_matrix_fast, series, compact=True), 3)
        yield Row("DTW order of 266 series of 188 days", ours, "dtaidistance, in C", theirs, 1.5)
