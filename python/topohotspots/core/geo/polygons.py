"""Many features, each of any number of rings, in flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..support import require
from ..support.arrays import Array, ranges

Polygon = list[Array]
"""One part of a feature, as `Polygons` takes and gives it: an outer ring, then its holes."""
_PAIRS_AT_ONCE = 2**21


@dataclass(frozen=True, eq=False)
class Polygons:
    points: Array
    """All rings end to end. Each ends on its first point."""
    starts: Array
    """Ring i is ``points[starts[i]:starts[i + 1]]``."""
    feature: Array
    """Of each ring, rising."""
    is_hole: Array
    count: int

    @classmethod
    def of(cls, features: Sequence[Sequence[Polygon]]) -> Polygons:
        """Nested as MultiPolygons are. A ring that was left open is closed."""
        rows = [
            (index, place > 0, ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[0]]))
            for index, parts in enumerate(features)
            for part in parts
            for place, ring in enumerate(part)
            if len(ring)
        ]
        feature, is_hole, rings = zip(*rows) if rows else ((), (), ())
        points = np.concatenate([np.zeros((0, 2)), *rings])
        starts = np.cumsum([0, *map(len, rings)])
        return cls(
            points, starts, np.array(feature, np.int64), np.array(is_hole, bool), len(features)
        )

    @classmethod
    def alike(cls, corners: Array) -> Polygons:
        """One open ring each, n × corners × 2."""
        count, sides, _ = corners.shape
        points = np.concatenate([corners, corners[:, :1]], axis=1).reshape(-1, 2)
        starts = np.arange(count + 1) * (sides + 1)
        return cls(points, starts, np.arange(count), np.zeros(count, bool), count)

    def __len__(self) -> int:
        return self.count

    def moved(self, x: Array, y: Array) -> Polygons:
        return replace(self, points=np.column_stack([x, y]))

    def take(self, features: Array) -> Polygons:
        counts = np.diff(self._first_ring)[features]
        rings = ranges(self._first_ring[features], counts)
        sizes = np.diff(self.starts)[rings]
        points = self.points[ranges(self.starts[rings], sizes)]
        owner = np.repeat(np.arange(len(features)), counts)
        starts = np.r_[0, np.cumsum(sizes)]
        return Polygons(points, starts, owner, self.is_hole[rings], len(features))

    @cached_property
    def _first_ring(self) -> Array:
        return np.searchsorted(self.feature, np.arange(self.count + 1))

    def rings(self, feature: int) -> list[Array]:
        rings = range(*self._first_ring[feature : feature + 2])
        return [self.points[self.starts[ring] : self.starts[ring + 1]] for ring in rings]

    def parts(self, feature: int) -> list[Polygon]:
        """Each outer ring with its holes."""
        parts: list[Polygon] = []
        for ring, hole in zip(self.rings(feature), self.is_hole[self._first_ring[feature] :]):
            parts[-1].append(ring) if hole and parts else parts.append([ring])
        return parts

    @cached_property
    def edges(self) -> tuple[Array, Array]:
        """Every side, n × 2 × 2, and its ring."""
        counts = np.diff(self.starts) - 1
        first = ranges(self.starts[:-1], counts)
        return self.points[first[:, None] + [0, 1]], np.repeat(np.arange(len(counts)), counts)

    @cached_property
    def _moments(self) -> Array:
        sides, ring = self.edges
        origin = self.points[self.starts[:-1]]
        a, b = (sides - origin[ring, None]).transpose(1, 0, 2)  # Near 0, for precision.
        cross, rings = a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0], len(origin)
        area = np.bincount(ring, cross, rings) / 2
        first = np.column_stack([np.bincount(ring, cross * s, rings) for s in (a + b).T]) / 6
        moments = np.column_stack([area, first + origin * area[:, None]])
        moments *= (np.sign(area) * np.where(self.is_hole, -1, 1))[:, None]
        return np.array(
            [np.bincount(self.feature, column, self.count) for column in moments.T], float
        )

    @property
    def areas(self) -> Array:
        return self._moments[0]

    @property
    def centres(self) -> Array:
        return (self._moments[1:] / np.where(self.areas > 0, self.areas, np.nan)).T

    @property
    def bounds(self) -> Array:
        return np.array([self.points.min(axis=0), self.points.max(axis=0)])

    def locate(self, x: Array, y: Array) -> Array:
        """The first feature that holds each place, or -1."""
        order, owner = np.argsort(x), np.full(len(x), -1)
        rising = x[order]
        for feature in np.unique(self.feature):
            rings = self.rings(feature)
            along = np.concatenate(rings)[:, 0]
            near = order[
                np.searchsorted(rising, along.min()) : np.searchsorted(rising, along.max(), "right")
            ]
            near = near[owner[near] < 0]
            owner[near[contains(rings, x[near], y[near])]] = feature
        return owner

    def spans(self) -> tuple[Array, Array, Array, Array]:
        """The pixels whose centres lie inside, for points given in pixels.

        They come as runs: feature, row, first column and count.
        """
        sides, ring = self.edges
        first, last = np.sort(np.ceil(sides[:, :, 1] - 0.5).astype(np.int64), axis=1).T
        row, owner = ranges(first, last - first), np.repeat(self.feature[ring], last - first)
        (x0, y0), (x1, y1) = np.repeat(sides, last - first, axis=0).transpose(1, 2, 0)
        x = x0 + (row + 0.5 - y0) / (y1 - y0) * (x1 - x0)
        order = np.lexsort((x, row, owner))
        start, end = (np.ceil(x[order[side::2]] - 0.5).astype(np.int64) for side in (0, 1))
        return owner[order[::2]], row[order[::2]], start, end - start

    def faults(self) -> dict[str, Array]:
        """The features that cannot be used, by what is wrong with them."""
        ring = np.repeat(np.arange(len(self.feature)), np.diff(self.starts))
        unknown = np.unique(self.feature[ring[~np.isfinite(self.points).all(axis=1)]])
        sound = replace(self, points=np.nan_to_num(self.points, posinf=0, neginf=0))
        crossed = np.setdiff1d(sound._crossed(), unknown)
        flat = np.setdiff1d(np.flatnonzero(~(sound.areas > 0)), np.r_[unknown, crossed])
        faults = {
            "corners that are no numbers": unknown,
            "sides that cross": crossed,
            "no area": flat,
        }
        return {fault: features for fault, features in faults.items() if len(features)}

    def _crossed(self) -> Array:
        sides, ring = self.edges
        sides, ring = (a[np.diff(self.starts)[ring] > 4] for a in (sides, ring))
        low, high = np.sort(sides[:, :, 0], axis=1).T
        # Within each ring, a side is tried against those that begin before it ends.
        rank = np.unique(np.r_[low, high], return_inverse=True)[1].reshape(2, -1)
        begin, end = ring * (2 * len(ring)) + rank
        order = np.argsort(begin)
        counts = np.searchsorted(begin[order], end[order], "right") - np.arange(len(order)) - 1
        cuts = np.searchsorted(np.cumsum(counts), np.arange(0, counts.sum(), _PAIRS_AT_ONCE)[1:])
        features = []
        for rows in np.split(np.arange(len(order)), cuts):
            one, other = order[np.repeat(rows, counts[rows])], order[ranges(rows + 1, counts[rows])]
            crossing = _straddles(sides[one], sides[other]) & _straddles(sides[other], sides[one])
            features.append(self.feature[ring[one[crossing]]])
        return np.unique(np.concatenate(features))


def _straddles(sides: Array, others: Array) -> Array:
    run, ends = sides[:, 1:] - sides[:, :1], others - sides[:, :1]
    turn = run[..., 0] * ends[..., 1] - run[..., 1] * ends[..., 0]
    # A corner on another side, give or take rounding, merely touches it.
    clear = np.abs(turn).min(axis=1) > 1e-7 * np.abs(turn).max(axis=1)
    return (turn[:, 0] * turn[:, 1] < 0) & clear


def contains(rings: Sequence[Array], x: Array, y: Array) -> Array:
    """Which places lie within an odd number of the rings."""
    corners = np.concatenate(rings)
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    inside = (x >= west) & (x <= east) & (y >= south) & (y <= north)
    places = np.column_stack([x[inside], y[inside]])
    within = [require("matplotlib.path").Path(ring).contains_points(places) for ring in rings]
    inside[inside] = np.logical_xor.reduce(within)
    return inside
