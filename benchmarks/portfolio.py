"""Screening beside sorting, and building a model beside solving it."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyvista
import scipy.optimize
from measure import SHARED, Row, seconds

import topohotspots as th

SALT = SHARED / "planning"


def rows() -> Iterator[Row]:
    parcels, names = pyvista.ImageData(dimensions=(1001, 1001, 1)), list("abcdefghijkl")
    columns = np.random.default_rng(0).random((13, parcels.n_cells))
    parcels.cell_data.update(dict(zip([*names, "area"], columns)))
    settings: dict[str, Any] = {
        "prefer_low": names[:6],
        "prefer_high": names[6:],
        "maximum_rank": 400_000,
    }
    ours = seconds(lambda: th.screen_parcels(parcels, ranges=["* >= 0.001"], **settings))
    work = "Screening and ranking a million parcels by 12 attributes"
    yield Row(work, ours, "`np.argsort` of each", seconds(lambda: np.argsort(columns[:12])), 2)
    yield Row("The same", ours, "`np.sort` of each", seconds(lambda: np.sort(columns[:12])))
    if not SALT.exists():
        print(f"The Salt Spring row needs {SALT}.", file=sys.stderr)
        return
    cells, solving = th.downscale(SALT / "salt_pu.tif", rasters=[SALT / "salt_features.tif"]), []

    def solver(**model: Any) -> Any:
        start, found = time.perf_counter(), scipy.optimize.milp(**model)
        solving.append(time.perf_counter() - start)
        return found

    whole = seconds(lambda: th.plan_portfolio(cells, constraints="salt* >= 17%", solver=solver), 1)
    yield Row(
        "Salt Spring, 19,794 cells: all but solving", whole - solving[0], "solving", solving[0], 1
    )
