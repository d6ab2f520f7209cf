"""Sorting events, and summing their kernels."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence

import numpy as np

from .library import Array, call, need, pointers, typed
from .threads import thread_count

SPATIAL = ("Epanechnikov", "Radial Epanechnikov", "Linear", "Quartic", "Uniform", "Gaussian")
TEMPORAL = ("Triangular", "Epanechnikov", "Uniform", "Gaussian", "Past Only")


def _column(values: Array) -> Array:
    """Doubles at any even stride, such as the x of a point set."""
    need(values.ndim == 1)
    fits = values.dtype == np.float64 and values.flags.aligned and values.strides[0] % 8 == 0
    return values if fits else typed(values, np.float64)


def extent(values: Array) -> tuple[float, float, bool, bool]:
    """The lowest and the highest value, and whether all are finite, and whole."""
    column, out = _column(values), np.empty(4)
    start = ctypes.c_void_p(column.ctypes.data)
    call("extent", start, column.strides[0] // 8, len(column), out, thread_count())
    return float(out[0]), float(out[1]), not out[2], not out[3]


def sort_columns(columns: Sequence[Array]) -> list[Array]:
    """A stable sort by the first column."""
    given, count = [_column(column) for column in columns], len(columns[0])
    need(all(len(column) == count for column in given))
    ordered = [np.empty(count) for _ in given]
    strides = typed([c.strides[0] // 8 for c in given], np.int64)
    low, high, _, _ = extent(given[0])
    sizes = len(given), count, low, high
    call("sort_columns", pointers(given), strides, pointers(ordered), *sizes, thread_count())
    return ordered


class KernelSum:
    """``events`` are x, y, time, weight and width, by time. ``clock`` is None for all time."""

    def __init__(
        self,
        events: Sequence[Array | None],
        grid: tuple[Array, Array, float, str],
        clock: tuple[Array, float, str, int, bool] | None,
    ) -> None:
        assert events[0] is not None
        count = len(events[0])
        columns = [
            None if column is None else typed(column, np.float64, count) for column in events
        ]
        need(len(columns) == 5)
        heaviest = 1.0 if columns[3] is None else float(columns[3].max(initial=0)) or 1.0
        x, y = (typed(axis, np.float64) for axis in grid[:2])
        self._fixed = [*columns, count, heaviest, x, len(x), y, len(y)]
        self._fixed += [float(grid[2]), SPATIAL.index(grid[3])]
        if clock is None:
            self._fixed += [None, 1, 1.0, -1, 1, 0]
        else:
            times = typed(clock[0], np.float64)
            self._fixed += [times, len(times), float(clock[1]), TEMPORAL.index(clock[2])]
            self._fixed += clock[3:]

    def __call__(self, first: int, scale: float, out: Array) -> None:
        """Fill ``out``, steps × points, from step ``first`` on."""
        need(out.dtype == np.float32)
        steps = first, first + len(out)
        call("density", *self._fixed, float(scale), *steps, out, out.size, thread_count())


def blur(
    coarse: Array, lattice: Sequence[Array], grid: Sequence[Array], deviation: float, out: Array
) -> None:
    """Fill ``out``, steps × points of the grid, with a Gaussian blur of the lattice's steps."""
    axes = [typed(axis, np.float64) for axis in (*lattice, *grid)]
    columns, rows, nx, ny = map(len, axes)
    need(out.dtype == np.float32 and out.size == len(out) * nx * ny)
    given = typed(coarse, np.float32, len(out) * rows * columns)
    lines = (each for axis in axes for each in (axis, len(axis)))
    call("blur", given, len(out), *lines, float(deviation), out, thread_count())


def add_volume(
    places: Sequence[Array],
    weight: Array | None,
    grid: tuple[Array, Array, Sequence[bool]],
    kernel: tuple[str, float, float],
    scale: float,
    out: Array,
    layers: tuple[int, int],
) -> None:
    """Add kernels of the height ``scale`` to ``out``, z × y × x.

    ``grid`` is its origin, spacing and periodic axes; ``kernel`` a name, a bandwidth, and a reach.
    ``layers`` is the first that ``out`` holds, and the count of the grid's.
    """
    single = all(
        c.dtype == np.float32 and c.ndim == 1 and c.flags.aligned and c.strides[0] % 4 == 0
        for c in places
    )
    columns, count = list(places if single else map(_column, places)), len(places[0])
    need(list(map(len, columns)) == [count] * 3 and out.dtype == np.float32 and out.ndim == 3)
    strides = typed([c.strides[0] // c.itemsize for c in columns], np.int64)
    weights = None if weight is None else typed(weight, np.float64, count)
    particles = pointers(columns), strides, columns[0].itemsize, weights, count
    origin, spacing = (typed(values, np.float64, 3) for values in grid[:2])
    counts = typed((*out.shape[:0:-1], layers[1]), np.int64)
    axes = origin, spacing, counts, typed(grid[2], np.int64, 3)
    shape = float(kernel[1]), float(kernel[2]), SPATIAL.index(kernel[0])
    slab = out, out.size, int(layers[0]), len(out)
    call("volume", *particles, *axes, *shape, float(scale), *slab, thread_count())
