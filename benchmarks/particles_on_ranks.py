"""The memory and processor time of a rank for one step of a stream of simulated particles.

mpiexec -n 4 topohotspots pvbatch --sym benchmarks/particles_on_ranks.py SIDE COUNT
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import numpy as np
from measure import status
from mpi4py import MPI

from topohotspots.drawing.to_vtk import point_set
from topohotspots.filters import SpaceTimeKDE

WORLD = MPI.COMM_WORLD


def step(side: int, count: int) -> tuple[float, float]:
    """Each rank's particles lie all over a periodic box, so most of them have to travel."""
    cloud = point_set(np.random.default_rng(WORLD.rank).random((count // WORLD.size, 3)))
    box = {"grid_bounds": (0, 1, 0, 1), "z_bounds": (0, 1), "periodic": "xyz", "dimensions": 3}
    kernel = {"spatial_bandwidth": 2.5 / side, "normalization": "Intensity"}
    density = SpaceTimeKDE(streaming="On", resolution=side, **box, **kernel)
    density.SetInputDataObject(0, cloud)
    Path("/proc/self/clear_refs").write_text("5")  # The peak starts anew.
    before, start = status("VmRSS"), time.process_time()
    density.UpdateTimeStep(0, WORLD.rank, WORLD.size, 0)
    assert density.error is None
    return status("VmHWM") - before, time.process_time() - start


if __name__ == "__main__":
    step(16, 100)
    added, seconds = np.max(WORLD.allgather(step(*map(int, sys.argv[1:3]))), axis=0)
    if WORLD.rank == 0:
        print(f"{WORLD.size} ranks: at most {added:.0f} MB more, and {seconds:.1f} s")
