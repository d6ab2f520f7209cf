"""Point density, beside SciPy's counts."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
from measure import SHARED, Row, megabytes, on_numpy, seconds
from scipy.spatial import cKDTree
from simulated import city

import topohotspots as th
from topohotspots.core.geo.space import chord, on_sphere

HOUSTON = SHARED / "events/houston_crime.csv.gz"


def exact_work(count: int) -> Callable[[], Any]:
    th.point_density(city(100, 10), 3)
    return partial(th.point_density, city(count), 3)


def rows() -> Iterator[Row]:
    if HOUSTON.exists():
        table, work = pd.read_csv(HOUSTON), partial(th.point_density, th.read_events(HOUSTON), 1000)
        places = on_sphere(table["lon"].to_numpy(), table["lat"].to_numpy())
        how = {"return_length": True, "workers": th.get_threads()}
        counts = partial(cKDTree(places).query_ball_point, places, chord(1000), **how)
        theirs = seconds(counts, 3)
        yield Row("Point density of Houston, 1 km", seconds(work), "`cKDTree` counts", theirs, 2)
        yield Row("The same on the NumPy path", on_numpy(work), "`cKDTree` counts", theirs, 2)
    else:
        print(f"The Houston rows need {HOUSTON}.", file=sys.stderr)
    large, small = (
        seconds(partial(th.point_density, city(n), 3, grid_size=0.3)) for n in (10**6, 10**5)
    )
    yield Row("A million events in grid mode", large, "100,000", small, 10)
    pairs = th.point_density(city(300_000), 3)["Count"].sum() * 8 / 2**20
    yield Row(
        "Memory for 300,000 events, exact",
        megabytes(exact_work, 300_000),
        "their pairs",
        pairs,
        0.1,
        "MB",
    )
