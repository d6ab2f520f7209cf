"""The jobs of ``parallel.py``, on simulated data."""

from __future__ import annotations

import itertools
import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from mpi4py import MPI
from paraview.catalyst import bridge
from scipy import ndimage
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPartitionedDataSet

from topohotspots.datasets.arrays import add_arrays
from topohotspots.drawing.to_vtk import point_set
from topohotspots.filters import ReebTracking, SpaceTimeKDE
from topohotspots.pv.launch import plugin_file

WORLD = MPI.COMM_WORLD


def best(work: Callable[[], Any]) -> float:
    times = []
    for _ in range(4):
        WORLD.Barrier()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def update(algorithm: Any, data: Any, at: float = 0) -> None:
    algorithm.SetInputDataObject(0, data)
    algorithm.Modified()
    algorithm.UpdateTimeStep(at, WORLD.rank, WORLD.size, 0)
    assert algorithm.error is None


def image(values: Any, first: int = 0) -> vtkImageData:
    data, (z, y, x) = vtkImageData(), values.shape
    data.SetExtent(0, x - 1, 0, y - 1, first, first + z - 1)
    add_arrays(data.GetPointData(), {"f": values.ravel()})
    return data


def density() -> float:
    x, y, day = np.random.default_rng(WORLD.rank).random((3, 30_000_000 // WORLD.size))
    events = point_set(np.column_stack([x, y]) * 127)
    add_arrays(events.GetPointData(), {"Time": day * 364})
    settings = {"spatial_bandwidth": 9, "temporal_bandwidth": 3, "bounds": (0, 127, 0, 127)}
    return best(lambda: update(SpaceTimeKDE(mode="cube", time_step=1, **settings), events))


def field() -> float:
    values = ndimage.gaussian_filter(np.random.default_rng(0).random((256,) * 3, np.float32), 4)
    pieces, level = vtkPartitionedDataSet(), float(np.quantile(values[::8], 0.95))
    for index, first in enumerate((0, 128)[WORLD.rank :: WORLD.size]):
        pieces.SetPartition(index, image(values[first : first + 129], first))
    tracking = ReebTracking(streaming="on", threshold=level, relative_threshold=False)
    tracking.labels_only, steps = True, itertools.count()
    return best(lambda: update(tracking, pieces, next(steps)))


def stream() -> dict[str, float]:
    def megabytes() -> float:
        return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20

    options = "--no-relative-threshold --threshold 0.6 --checkpoint saved --write-every 0"
    os.environ["TOPOHOTSPOTS_CATALYST"] = f"{options} --no-pictures"
    bridge.initialize()
    bridge.add_pipeline(str(plugin_file().with_name("catalyst") / "track_in_situ.py"), 2)
    y, x = np.mgrid[:128, :128] / 5
    times, before = [], 0.0
    for step in range(5000):
        data = image((np.sin(x + step / 9) * np.cos(y - step / 13))[None])
        start = time.perf_counter()
        bridge.coprocess(step, step, data)
        times.append(time.perf_counter() - start)
        before = megabytes() if step == 500 else before
    added = megabytes() - before
    bridge.finalize()
    graph = sum(file.stat().st_size for file in Path("saved").iterdir()) * 0.9 / 2**20
    early, late = (float(np.median(times[first:][:256])) for first in (372, 4744))
    return {"early": early, "late": late, "added": added, "graph": graph}


if __name__ == "__main__":
    result = globals()[sys.argv[1]]()
    if WORLD.rank == 0:
        Path("result.json").write_text(json.dumps(result))
