"""A k-d tree that answers many questions at once, and convex hulls."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import Array

_LEAF, _BATCH = 8, 4096


class cKDTree:
    """Node n of level l holds the n-th of 2**l equal runs of the sorted points."""

    def __init__(self, points: Array, **_tuning: Any) -> None:
        points = np.asarray(points, float)
        self.n = len(points)
        self.mins = points.min(axis=0, initial=np.inf)
        self.maxes = points.max(axis=0, initial=-np.inf)
        self._order, self._boxes = np.arange(self.n), []
        for level in range(max(self.n // _LEAF, self.n > 0).bit_length()):
            starts = self._start(level, np.arange(2**level + 1))
            low, high = (f.reduceat(points, starts[:-1]) for f in (np.minimum, np.maximum))
            self._boxes.append((low, high))
            node = np.repeat(np.arange(2**level), np.diff(starts))
            order = np.lexsort((points[np.arange(self.n), (high - low).argmax(axis=1)[node]], node))
            points, self._order = points[order], self._order[order]
        self._points = points

    def _start(self, level: int, node: Array) -> Array:
        return node.astype(np.int64) * self.n >> level

    def _gap(self, level: int, node: Array, places: Array) -> Array:
        low, high = self._boxes[level]
        return np.square(places - np.clip(places, low[node], high[node])).sum(axis=1)

    def _members(self, level: int, asker: Array, node: Array, places: Array) -> tuple[Array, ...]:
        """Each asker with each point of its node, and their squared distance."""
        start = self._start(level, node)
        counts = self._start(level, node + 1) - start
        rows = np.arange(counts.sum()) + np.repeat(start - np.cumsum(counts) + counts, counts)
        asker = np.repeat(asker, counts)
        return asker, rows, np.square(places[asker] - self._points[rows]).sum(axis=1)

    def _nearer(self, places: Array, limit: Array) -> tuple[Array, ...]:
        """The points whose squared distance from each place is under its limit."""
        asker, last = np.arange(len(places)), len(self._boxes) - 1
        node: Array = np.zeros(len(places), np.int64)
        for level in range(1, last + 1):
            asker, node = np.repeat(asker, 2), (2 * node[:, None] + [0, 1]).ravel()
            near = self._gap(level, node, places[asker]) < limit[asker]
            asker, node = asker[near], node[near]
        found = self._members(last, asker, node, places)
        return tuple(column[found[2] < limit[found[0]]] for column in found)

    def _nearest(self, places: Array, count: int, reach: float) -> tuple[Array, Array]:
        def best(asker: Array, rows: Array, squares: Array) -> tuple[Array, Array]:
            order = np.lexsort((rows, squares, asker))
            asker, rows, squares = asker[order], rows[order], squares[order]
            rank = np.arange(len(asker)) - np.searchsorted(asker, asker)
            table = np.full((len(places), count), np.inf), np.full((len(places), count), self.n)
            for column, values in zip(table, (squares, rows)):
                column[asker[rank < count], rank[rank < count]] = values[rank < count]
            return table

        # The node that a place falls into tells how far to look in the others.
        node, level = np.zeros(len(places), np.int64), 0
        while level + 1 < len(self._boxes) and self.n >> (level + 1) >= count:
            level += 1
            left, right = (self._gap(level, 2 * node + side, places) for side in (0, 1))
            node = 2 * node + (right < left)
        own = self._members(level, np.arange(len(places)), node, places)
        others = self._nearer(places, np.minimum(best(*own)[0][:, -1], reach**2))
        home, rows = node[others[0]], others[1]
        fresh = (rows < self._start(level, home)) | (rows >= self._start(level, home + 1))
        return best(*(np.r_[a[own[2] < reach**2], b[fresh]] for a, b in zip(own, others)))

    def query(
        self,
        places: Array,
        k: Sequence[int] | None = None,
        distance_upper_bound: float = np.inf,
        workers: int = 1,
    ) -> tuple[Array, Array]:
        ranks, places = np.array(k or [1]) - 1, np.asarray(places, float)
        shape = len(places), len(ranks)
        squares, rows = np.full(shape, np.inf), np.full(shape, self.n)
        for part in _batches(len(places) if self.n else 0):
            found = self._nearest(places[part], ranks.max() + 1, distance_upper_bound)
            squares[part], rows[part] = (column[:, ranks] for column in found)
        distances, rows = np.sqrt(squares), np.r_[self._order, self.n][rows]
        return (distances, rows) if k else (distances[:, 0], rows[:, 0])

    def sparse_distance_matrix(self, other: cKDTree, reach: float, output_type: str) -> Array:
        parts = [np.zeros(0, [("i", np.int64), ("j", np.int64), ("v", float)])]
        for part in _batches(self.n if other.n else 0):
            places = self._points[part]
            asker, rows, squares = other._nearer(
                places, np.full(len(places), np.nextafter(reach**2, np.inf))
            )
            parts.append(pairs := np.empty(len(asker), parts[0].dtype))
            pairs["i"] = self._order[part][asker]
            pairs["j"] = other._order[rows]
            pairs["v"] = np.sqrt(squares)
        return np.concatenate(parts)

    def query_pairs(self, reach: float, output_type: str) -> Array:
        near = self.sparse_distance_matrix(self, reach, output_type)
        return np.column_stack([near["i"], near["j"]])[near["i"] < near["j"]]


def _batches(count: int) -> Iterator[slice]:
    return (slice(start, start + _BATCH) for start in range(0, count, _BATCH))


class ConvexHull:
    """Quickhull, in two or three dimensions. A plane's vertices run anticlockwise."""

    def __init__(self, points: Array, qhull_options: str = "") -> None:
        self._points = points = np.asarray(points, float)
        size = np.ptp(points, axis=0).max() or 1.0
        if "QJ" in qhull_options:
            self._points = points = points + np.random.default_rng(0).normal(
                0, 1e-9 * size, points.shape
            )
        corners, slack = _simplex(points), 1e-13 * (size + np.abs(points).max())
        self._inside = points[corners].mean(axis=0)
        faces = np.array(list(itertools.combinations(sorted(corners), points.shape[1])))
        planes, outside = self._planes(faces), np.arange(len(points))
        heights = (points @ planes[:, :-1].T + planes[:, -1]).max(axis=1)
        while len(outside := outside[heights > slack]):
            heights = heights[heights > slack]
            top = outside[heights.argmax()]
            seen = planes[:, :-1] @ points[top] + planes[:, -1] > slack
            if seen.any():
                fresh = np.sort([(*ridge, top) for ridge in _horizon(faces[seen])], axis=1)
                # Only a point above a face that goes can come to lie inside.
                moved = (points[outside] @ planes[seen, :-1].T + planes[seen, -1] > slack).any(
                    axis=1
                )
                faces = np.vstack([faces[~seen], fresh])
                planes = np.vstack([planes[~seen], self._planes(fresh)])
                # It is then above a new face, or above none.
                new = planes[-len(fresh) :]
                heights[moved] = (points[outside[moved]] @ new[:, :-1].T + new[:, -1]).max(axis=1)
            heights[outside == top] = 0
        self.equations, self.vertices = planes, np.unique(faces)
        if points.shape[1] == 2:
            x, y = (points[self.vertices] - self._inside).T
            self.vertices = self.vertices[np.argsort(np.arctan2(y, x))]

    def _planes(self, faces: Array) -> Array:
        first, *others = np.moveaxis(self._points[faces], 1, 0)
        sides = [corner - first for corner in others]
        normals = np.cross(*sides) if len(sides) == 2 else sides[0][:, ::-1] * [1, -1]
        lengths = np.linalg.norm(normals, axis=1)
        normals /= np.copysign(lengths, (normals * (first - self._inside)).sum(axis=1))[:, None]
        return np.column_stack([normals, -(normals * first).sum(axis=1)])


def _simplex(points: Array) -> list[int]:
    """Corners that lie far apart in every direction."""
    corners = [int(np.lexsort(points.T)[0])]
    rest = points - points[corners[0]]
    for _ in range(points.shape[1]):
        corners.append(int(np.square(rest).sum(axis=1).argmax()))
        along = rest[corners[-1]]
        rest = rest - np.outer(rest @ along / (along @ along), along)
    return corners


def _horizon(faces: Array) -> set[tuple[int, ...]]:
    """The ridges that belong to just one of the faces."""
    ridges: set[tuple[int, ...]] = set()
    for face in faces.tolist():
        ridges ^= set(itertools.combinations(face, len(face) - 1))
    return ridges
