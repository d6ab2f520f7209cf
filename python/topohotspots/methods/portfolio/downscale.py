"""Layers to parcels, by way of small square patches."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.geo.polygons import Polygons
from ...core.support import TopoHotspotsError, check_fits, counted
from ...core.support.arrays import Array, ranges, run_starts
from ...core.support.lazy import spatial
from ...native import thread_count
from .parcels import Parcels

MEAN, MINIMUM, MAXIMUM, SUM = STATISTICS = ("Mean", "Minimum", "Maximum", "Sum")
_RUN, _AT_ONCE, _MOST_PATCHES = 64, 2**20, 2e10

Mapping2D = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class ParcelPatches:
    """Short runs of patches along x. A parcel without a whole one has its centre instead."""

    count: int
    size: float
    parcel: Array
    first: Array
    length: Array
    share: Array
    """Of a patch, that each of a run stands for."""

    @classmethod
    def of(cls, parcels: Parcels, size: float) -> ParcelPatches:
        count, shapes = len(parcels), parcels.shapes
        if shapes is None:
            length, share = np.ones(count, np.int64), np.ones(count)
            return cls(count, size, np.arange(count), parcels.centres, length, share)
        if (wanted := shapes.areas.sum() / size**2) > _MOST_PATCHES:
            raise TopoHotspotsError(
                f"That makes {wanted:,.0f} patches, and the limit is {_MOST_PATCHES:,.0f}. "
                "Raise the patch size."
            )
        owner, row, start, length = shapes.moved(*shapes.points.T / size).spans()
        pieces = -(-length // _RUN)
        offset, span = ranges(0 * pieces, pieces) * _RUN, np.repeat(np.arange(len(owner)), pieces)
        first = (np.column_stack([start[span] + offset, row[span]]) + 0.5) * size
        small = np.setdiff1d(np.arange(count), owner[span])
        parcel = np.r_[owner[span], small]
        order = np.argsort(parcel, kind="stable")
        columns = (
            parcel,
            np.concatenate([first, shapes.centres[small]]),
            np.r_[np.minimum(length[span] - offset, _RUN), np.ones(len(small), np.int64)],
            np.r_[np.ones(len(span)), shapes.areas[small] / size**2],
        )
        return cls(count, size, *(column[order] for column in columns))

    def blocks(
        self, task: str, mapping: Mapping2D | None = None
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Each patch's run, x and y. A run is so short that ``mapping`` its ends is enough."""
        ends = np.cumsum(self.length)
        cuts = np.searchsorted(ends, np.arange(_AT_ONCE, ends[-1], _AT_ONCE))
        parts = np.split(np.arange(len(ends)), cuts)
        for index in counted(task, len(parts)):
            runs = parts[index]
            length, first = self.length[runs], self.first[runs]
            last = first + np.outer(length - 1, [self.size, 0])
            first, last = (mapping(first), mapping(last)) if mapping else (first, last)
            step = (last - first) / np.maximum(length - 1, 1)[:, None]
            along = ranges(0 * length, length)
            x, y = (
                np.repeat(a, length) + along * np.repeat(s, length) for a, s in zip(first.T, step.T)
            )
            yield np.repeat(runs, length), x, y


class _Summary:
    def __init__(self, parcels: int, layers: int, statistic: str) -> None:
        self._statistic = statistic
        empty = np.nan if statistic in (MINIMUM, MAXIMUM) else 0.0
        self._values = np.full((layers, parcels), empty)
        self._weights = np.zeros((layers, parcels))

    def add(self, parcel: Array, weight: Array, values: Array) -> None:
        """``parcel`` is sorted, and ``values`` is layers × rows, with NaN for no data."""
        starts = run_starts(parcel)
        ids = parcel[starts]
        if self._statistic in (MINIMUM, MAXIMUM):
            pick = np.fmin if self._statistic == MINIMUM else np.fmax
            self._values[:, ids] = pick(self._values[:, ids], pick.reduceat(values, starts, axis=1))
        else:
            self._values[:, ids] += np.add.reduceat(np.nan_to_num(values) * weight, starts, axis=1)
            self._weights[:, ids] += np.add.reduceat(~np.isnan(values) * weight, starts, axis=1)

    def result(self, per_patch: float) -> Array:
        if self._statistic == MEAN:
            return self._values / np.where(self._weights > 0, self._weights, np.nan)
        return self._values * (per_patch if self._statistic == SUM else 1)


def zonal(
    patches: ParcelPatches,
    layers: Array,
    mapping: Mapping2D | None,
    cell_of: Callable[[Array, Array], Array],
    statistic: str,
    per_patch: float,
) -> Array | None:
    """``layers`` × parcels, or None if no patch lies in a cell. Sums are times ``per_patch``."""
    summary, met = _Summary(patches.count, len(layers), statistic), False
    for run, x, y in patches.blocks("Downscaling", mapping):
        cell = cell_of(x, y)
        starts = np.flatnonzero(np.r_[True, (cell[1:] != cell[:-1]) | (run[1:] != run[:-1])])
        inside = cell[starts] >= 0
        weight = np.diff(np.r_[starts, len(cell)]) * patches.share[run[starts]]
        # Patches of one parcel in one cell are looked up once.
        keys = patches.parcel[run[starts]] * layers.shape[1] + cell[starts]
        pairs, index = np.unique(keys[inside], return_inverse=True)
        if len(pairs):
            parcel, cells = np.divmod(pairs, layers.shape[1])
            summary.add(parcel, np.bincount(index, weight[inside]), layers[:, cells].astype(float))
            met = True
    return summary.result(per_patch) if met else None


def distances(
    patches: ParcelPatches, areas: Polygons, lines: Sequence[Array], statistic: str
) -> Array:
    """To the nearest feature, which is 0 within an area. They are right to a quarter of a patch."""
    size = patches.size
    paths = (np.stack([line, np.r_[line[1:], line[-1:]]], axis=1) for line in lines)
    sides = np.concatenate([areas.edges[0], *paths])
    steps = np.ceil(np.hypot(*(sides[:, 1] - sides[:, 0]).T) / (size / 2)).astype(np.int64).clip(1)
    cure = "Raise the patch size, or clip the layer."
    check_fits(80.0 * steps.sum(), "The layer's outlines", cure)
    start, end = np.repeat(sides, steps, axis=0).transpose(1, 0, 2)
    along = (ranges(0 * steps, steps) / np.repeat(steps, steps))[:, None]
    tree = spatial.cKDTree(start + along * (end - start), balanced_tree=False, compact_nodes=False)
    _, row, first, length = areas.moved(*areas.points.T / size).spans()
    opens, closes = (np.sort(row * 2**32 + column) for column in (first, first + length))
    summary = _Summary(patches.count, 1, statistic)
    for run, x, y in patches.blocks("Measuring distances"):
        key = np.floor(y / size).astype(np.int64) * 2**32 + np.floor(x / size).astype(np.int64)
        outside = np.searchsorted(opens, key, "right") == np.searchsorted(closes, key, "right")
        gaps = np.zeros(len(x))
        gaps[outside] = tree.query(np.column_stack([x, y])[outside], workers=thread_count())[0]
        summary.add(patches.parcel[run], patches.share[run], gaps[None])
    return summary.result(1)[0]
