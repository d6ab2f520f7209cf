"""The jobs of ``parallel.py``, on simulated data."""

from __future__ import annotations

import gc
import json
import os
import pickle
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from measure import status
from mpi4py import MPI
from paraview.catalyst import bridge
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPartitionedDataSet
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

from topohotspots.datasets.arrays import add_arrays, column
from topohotspots.drawing.to_vtk import point_set
from topohotspots.filters import ReebTracking, SFTHotspotSegmentation, SpaceTimeKDE
from topohotspots.filters.parallel.mpi import MpiCommunicator
from topohotspots.pv.launch import plugin_file

WORLD = MPI.COMM_WORLD


def timed(work: Callable[[], Any]) -> list[float]:
    times = []
    for _ in range(3):
        gc.collect()
        WORLD.Barrier()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return times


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


def density() -> list[float]:
    x, y, day = np.random.default_rng(WORLD.rank).random((3, 30_000_000 // WORLD.size))
    events = point_set(np.column_stack([x, y]) * 127)
    add_arrays(events.GetPointData(), {"Time": day * 364})
    settings = {"spatial_bandwidth": 9, "temporal_bandwidth": 3, "bounds": (0, 127, 0, 127)}
    return timed(lambda: update(SpaceTimeKDE(mode="cube", time_step=1, **settings), events))


def waves(side: int, phase: float = 0.0) -> vtkImageData:
    """This rank's box of a smooth field with thousands of peaks. No rank makes any more of it."""
    cuts = MPI.Compute_dims(WORLD.size, 3)
    ends = [
        np.linspace(0, side - 1, count + 1).astype(np.int64)[at : at + 2]
        for at, count in zip(np.unravel_index(WORLD.rank, cuts), cuts)
    ]
    z, y, x = (np.arange(low, high + 1) for low, high in ends)
    random = np.random.default_rng(0)
    rates, shifts = random.uniform(0.03, 0.2, (3, 12, 1)), random.uniform(0, 7, (3, 12, 1))
    across, along, up = (np.sin(r * at + s + phase) for r, at, s in zip(rates, (x, y, z), shifts))
    values = np.empty((len(z), len(y), len(x)), np.float32)
    for layer, weights in zip(values, up.T):
        layer[:] = np.einsum("ky,kx->yx", along * weights[:, None], across)
    data = image(values)
    data.SetExtent(np.ravel(ends[::-1]).tolist())
    return data


def tree() -> dict[str, Any]:
    """The memory counts the field, and is that of the rank which needs most."""
    update(SFTHotspotSegmentation(pictures=False), waves(24))
    Path("/proc/self/clear_refs").write_text("5")
    idle, data, peaks = status("VmRSS"), waves(int(sys.argv[2])), []

    def work() -> None:
        update(cut := SFTHotspotSegmentation(pictures=False), data)
        peaks.append(len(cut.job.tree))

    work()
    found = {"memory": max(WORLD.allgather(status("VmHWM") - idle)), "peaks": peaks[0]}
    return found | ({"times": timed(work)} if WORLD.size <= 2 else sent(work))


def sent(work: Callable[[], Any]) -> dict[str, float]:
    """The most megabytes that a rank gets from all others, and that it sends to single ones."""
    sizes, every, swap = (
        {"gathered": 0.0, "swapped": 0.0},
        MpiCommunicator.all,
        MpiCommunicator.swap,
    )

    def counted_all(comm: MpiCommunicator, value: Any) -> Any:
        sizes["gathered"] += len(pickle.dumps(values := every(comm, value), 5)) / 2**20
        return values

    def counted_swap(comm: MpiCommunicator, parcels: Any) -> Any:
        sizes["swapped"] += len(pickle.dumps(parcels, 5)) / 2**20
        return swap(comm, parcels)

    with mock.patch.multiple(MpiCommunicator, all=counted_all, swap=counted_swap):
        work()
    return {name: max(WORLD.allgather(size)) for name, size in sizes.items()}


def attach(options: str) -> None:
    os.environ["TOPOHOTSPOTS_CATALYST"] = f"--no-relative-threshold --out out {options}"
    bridge.initialize()
    bridge.add_pipeline(str(plugin_file().with_name("catalyst") / "track_in_situ.py"), 2)


def burning(side: int, step: int) -> vtkPartitionedDataSet:
    """Two arrays, of which the first has about 5% of its points in hotspots."""
    data, pieces = waves(side, step / 10), vtkPartitionedDataSet()
    add_arrays(data.GetPointData(), {"g": np.square(column(data.GetPointData(), "f"))})
    pieces.SetPartition(0, data)
    return pieces


def field() -> dict[str, Any]:
    """Whole Catalyst steps. The memory is beyond the simulation's, on the rank that adds most."""
    options = f"--scalars f --threshold 2 --statistics g --write-every 0 {' '.join(sys.argv[3:])}"
    update(ReebTracking(streaming="on", scalars="f", relative_to="each step"), burning(24, 0))
    attach(options)
    steps, times = [burning(int(sys.argv[2]), step) for step in range(8)], []
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")
    idle = status("VmRSS")
    for cycle, data in enumerate(steps):
        WORLD.Barrier()
        start = time.perf_counter()
        bridge.coprocess(cycle, cycle, data)
        times.append(time.perf_counter() - start)
    found = {"times": times[1:], "memory": max(WORLD.allgather(status("VmHWM") - idle))}
    bridge.finalize()
    if WORLD.size > 1:
        return found
    piece, rows = data.GetPartition(0), Path("out/features.csv").read_text().count("\n") - 1
    extracts = sum(file.stat().st_size for file in Path("out").rglob("*.*"))
    found |= {"hotspots": rows // len(steps), "extracts": extracts / len(steps) / 2**20}
    return found | {"field": 4 * piece.GetNumberOfPoints() / 2**20} | written(piece)


def written(data: vtkImageData) -> dict[str, list[float]]:
    """The times to save both arrays: as VTK does by default, and as bare bytes in the cache."""
    writer = vtkXMLImageDataWriter()
    writer.SetInputData(data)
    writer.SetFileName("step.vti")

    def bare() -> None:
        with Path(f"step{time.perf_counter_ns()}.raw").open("wb") as file:
            for name in "fg":
                file.write(column(data.GetPointData(), name).data)

    return {"vtk": timed(writer.Write), "bare": timed(bare)}


def stream() -> dict[str, float]:
    """Means over a hundred steps, in which the tables are written ten times."""
    attach("--threshold 0.6 --statistics f --checkpoint saved --no-pictures")
    y, x = np.mgrid[:64, :64] / 5
    times, before = [], 0.0
    for step in range(10_050):
        data = image((np.sin(x + step / 9) * np.cos(y - step / 13))[None])
        start = time.process_time()
        bridge.coprocess(step, step, data)
        times.append(time.process_time() - start)
        before = status("VmRSS") if step == 1000 else before
    added = status("VmRSS") - before
    bridge.finalize()
    graph = sum(file.stat().st_size for file in Path("saved").iterdir()) * 0.9 / 2**20
    early, late = (float(np.mean(times[middle - 50 :][:100])) for middle in (100, 10_000))
    return {"early": early, "late": late, "added": added, "graph": graph}


if __name__ == "__main__":
    result = globals()[sys.argv[1]]()
    if WORLD.rank == 0:
        Path("result.json").write_text(json.dumps(result))
