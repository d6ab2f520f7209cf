"""The 3D density of particles, beside NumPy's histogram. Times are all threads' processor time."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyvista
from measure import Row, Seconds, megabytes

import topohotspots as th

COUNT, SIDE = 10_000_000, 256


def particles(kind: str, count: int = COUNT) -> Any:
    """Simulated, in no order, in the unit box: half in 200 clumps, and half anywhere."""
    random = np.random.default_rng(0)
    places = random.random((count, 3))
    centres = random.random((200, 3))[random.integers(200, size=count // 2)]
    places[::2] = (centres + random.normal(0, 0.02, centres.shape)) % 1
    cloud = pyvista.PointSet(places.astype(kind))
    cloud["mass"] = random.uniform(0.5, 1.5, count).astype(kind)
    return cloud


def density(cloud: Any, **settings: Any) -> Any:
    return th.space_time_kde(cloud, dimensions=3, resolution=SIDE, **settings)


def density_work(kind: str) -> Callable[[], Any]:
    density(particles(kind, 100), spatial_bandwidth=0.01)
    return partial(density, particles(kind))


def processor_seconds(work: Callable[[], Any], repeat: int = 3) -> Seconds:
    runs = []
    for _ in range(repeat):
        start = time.process_time()
        work()
        runs.append(time.process_time() - start)
    return Seconds.of(runs)


def rows() -> Iterator[Row]:
    cloud, box = particles("float64"), {"periodic": "xyz", "grid_bounds": (0, 1) * 3}
    places, mass = np.asarray(cloud.points), np.asarray(cloud["mass"])
    theirs = processor_seconds(partial(np.histogramdd, places, SIDE, weights=mass))
    cases: dict[str, tuple[dict[str, Any], float | None]] = {
        "10 million particles on 256³": ({}, 5),
        "The same, periodic": (box, 5),
        "The same, kernel quartic": ({"spatial_kernel": "quartic"}, None),
    }
    for name, (settings, target) in cases.items():
        ours = processor_seconds(partial(density, cloud, **settings))
        yield Row(name, ours, "`np.histogramdd`", theirs, target)
    for kind in ("float64", "float32"):
        given, made = COUNT * 4 * np.dtype(kind).itemsize / 2**20, SIDE**3 * 4 / 2**20
        peak = given + megabytes(density_work, kind)
        yield Row(f"Its peak memory, of {kind}", peak, "input and output", given + made, 2, "MB")
