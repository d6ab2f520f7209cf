"""From a NetCDF file to the table of its features, beside tobac; and the memory that takes."""

from __future__ import annotations

import importlib
import importlib.util
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from measure import SHARED, Row, megabytes, seconds

import topohotspots as th

FILE, LEVEL = SHARED / "fields" / "netcdf" / "anom_test.nc", 160


def ours(file: Path) -> Any:
    return th.track_hotspots(file, LEVEL, relative_threshold=False, scalars="anom").features


def theirs(file: Path, with_areas: bool = True) -> Any:
    """Unsmoothed and periodic in longitude, as ours. Its segmentation gives the features' cells."""
    tobac, how = importlib.import_module("tobac"), {"dxy": 111e3, "PBC_flag": "hdim_2"}
    importlib.import_module("trackpy").quiet()
    with warnings.catch_warnings(), xarray.open_dataset(file) as data:
        warnings.simplefilter("ignore")
        field = data["anom"].load()
        found = tobac.feature_detection_multithreshold(
            field, threshold=[LEVEL], sigma_threshold=0, **how
        )
        if with_areas:
            found = tobac.segmentation_2D(found, field, threshold=LEVEL, **how)[1]
        box = {"min_h1": 0, "max_h1": field.shape[1], "min_h2": 0, "max_h2": field.shape[2]}
        return tobac.linking_trackpy(found, field, dt=86_400, v_max=30, **box, **how)


def repeated(folder: str, times: int) -> Path:
    """The file's steps, forth and back."""
    with xarray.open_dataset(FILE) as data:
        steps = np.abs((np.arange(11 * times) + 10) % 20 - 10)
        days = data["time"].values[0] + np.arange(len(steps)) * np.timedelta64(1, "D")
        data.isel(time=steps).assign_coords(time=days).to_netcdf(
            file := Path(folder, f"{times}.nc")
        )
    return file


def warmed_up(file: Path) -> Callable[[], Any]:
    ours(FILE)
    return partial(ours, file)


def check_same_features(file: Path) -> int:
    """Each step's features have the same numbers of cells."""
    ids = th.track_hotspots(file, LEVEL, relative_threshold=False).to_xarray()["hotspot_id"].values
    own = [sorted(np.unique(step[step >= 0], return_counts=True)[1]) for step in ids]
    if own != [sorted(cells) for _, cells in theirs(file).groupby("frame")["num"]]:
        raise AssertionError(f"tobac finds other features in {file.name}.")
    return sum(map(len, own))


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        long, longer = repeated(folder, 10), repeated(folder, 100)
        for file, steps in ((FILE, 11), (long, 110)) if importlib.util.find_spec("tobac") else ():
            work = f"{steps} global steps of 1°, {check_same_features(file)} features"
            own = seconds(partial(ours, file))
            yield Row(work, own, "tobac", seconds(partial(theirs, file), 3), 0.05)
            bare = seconds(partial(theirs, file, False), 3)
            yield Row("The same", own, "tobac without its segmentation", bare)
        held = (megabytes(warmed_up, file) for file in (longer, long))
        yield Row("Memory for 1,100 steps", next(held), "110 steps", next(held), 2, "MB")
