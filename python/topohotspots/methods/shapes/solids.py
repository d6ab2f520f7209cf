"""Shapes on meshes and curved grids, from the corners and faces of their cells."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.grids.domain import CellGroup, Cells
from ...core.grids.runs import Runs
from ...core.support import Array
from .area import Sites, sums_by_key, tags
from .rooms import Rooms, outer

_AT_ONCE = 2**14
_OWN_SPREAD = {4: 1 / 5, 8: 1 / 3}
"""The covariance of a tetrahedron and of a box, by that of their corners. Others lie between."""


def _chunks(group: CellGroup) -> Iterator[CellGroup]:
    for start in range(0, len(group.cells), _AT_ONCE):
        yield group.take(slice(start, start + _AT_ONCE))


def _at_faces(values: Array, faces: Array) -> Array:
    """From cells × corners to cells × faces × their corners."""
    if len(faces) == 1:
        return values[:, faces[0]]
    return values[np.arange(len(faces))[:, None, None], faces]


def _face_keys(group: CellGroup, names: Array) -> Array:
    each = (_at_faces(names[own.corners], own.faces) * (own.faces >= 0) for own in _chunks(group))
    return np.concatenate([own.sum(axis=2) for own in each])


def _skin(cells: Cells) -> list[Array]:
    """The faces that only one cell has."""
    if cells.skin is None:
        names = tags(np.arange(len(cells.points)))
        keys = [_face_keys(group, names) for group in cells.groups]
        every = np.concatenate([own.ravel() for own in keys])
        order = np.argsort(every)
        differs = np.diff(every[order]) != 0
        alone = np.empty(len(every), bool)
        alone[order] = np.r_[True, differs] & np.r_[differs, True]
        parts = np.split(alone & (every != 0), np.cumsum([own.size for own in keys])[:-1])
        cells.skin = [part.reshape(own.shape) for part, own in zip(parts, keys)]
    return cells.skin


class _Chosen:
    """Cells of one group, with a row for each part in each."""

    def __init__(
        self, group: CellGroup, points: Array, part: Array, inside: Array, skin: Array
    ) -> None:
        self.group, self.part, self.inside, self.skin = group, part, inside, skin
        self.places, faces = points[group.corners], group.faces
        self.centre = np.einsum("nkd->nd", self.places) / inside.shape[1]
        self.apart = self.places - self.centre[:, None]
        ring = _at_faces(self.apart, np.where(faces < 0, faces[..., :1], faces))
        self.areas = _area_vectors(ring)
        used = (faces[:, None] == np.arange(inside.shape[1])[:, None, None]).any(axis=3)
        self.shares = used / np.maximum(used.sum(axis=1, keepdims=True), 1)
        """Cells × corners × faces."""
        middles = self.shares.transpose(0, 2, 1) @ self.apart
        cones = np.einsum("nfd,nfd->nf", self.areas, middles) / 3
        if group.any_way:
            ways = np.where(cones < 0, -1, 1)
        else:  # A flat cell keeps the way that its corners have.
            size = np.abs(self.apart[:, 0]).max(axis=1) ** 3
            ways = np.where(cones.sum(axis=1) < -1e-12 * size, -1, 1)[:, None]
        self.areas *= ways[..., None]
        lengths = np.sqrt(np.einsum("nfd,nfd->nf", self.areas, self.areas))[..., None]
        self.areas = np.dstack([self.areas, self.areas / np.where(lengths > 0, lengths, 1)])
        self.volume = np.maximum((cones * ways).sum(axis=1), 0)
        self.is_box = faces.shape[1:] == (6, 4) and inside.shape[1] == 8

    def rooms(self, on_cells: bool) -> Rooms:
        count, across = self.inside.shape[1], self.apart.transpose(0, 2, 1)
        spread = across @ self.apart * (_OWN_SPREAD.get(count, 1 / 4) / count)
        low, high = _ends(self.places)
        if on_cells:
            return Rooms(self.part, self.volume, self.centre, spread, low, high)
        # A point has the cell, shrunk to half its width towards that point.
        held = self.inside.sum(axis=1)
        share = (self.inside / held[:, None])[:, None]
        mean = (share @ self.apart)[:, 0]
        among = (across * share) @ self.apart - outer(mean)
        least, most = _ends(np.where(self.inside[..., None], self.places, np.nan))
        centre, ends = self.centre + mean / 2, ((low + least) / 2, (high + most) / 2)
        return Rooms(self.part, self.volume * held / count, centre, (spread + among) / 4, *ends)

    def rim(self) -> Sites:
        """Of point data: the faces at which the piece ends."""
        row, face = np.nonzero(self.skin)
        own = row if len(self.shares) > 1 else 0 * row
        shares = self.shares[own, :, face]
        # Sorted, so that the cell on the other side gets the same sum.
        place = np.sort(self.places[row] * shares[..., None], axis=1).sum(axis=1)
        vector = self.areas[row, face] * (shares * self.inside[row]).sum(axis=1)[:, None]
        return Sites(self.part[row], place, vector, np.full(len(row), np.nan))


def _area_vectors(ring: Array) -> Array:
    spokes = ring[:, :, 1:] - ring[:, :, :1]
    return np.einsum("nfkd->nfd", np.cross(spokes[:, :, :-1], spokes[:, :, 1:])) / 2


def _ends(places: Array) -> tuple[Array, Array]:
    by_corner = np.ascontiguousarray(places.transpose(1, 0, 2))
    return np.fmin.reduce(by_corner), np.fmax.reduce(by_corner)


class Solids:
    def __init__(self, cells: Cells, vertices: int) -> None:
        self._cells, self._vertices = cells, vertices
        self._points, self.on_cells = cells.points, cells.on_cells

    @property
    def bounds(self) -> Array:
        return np.array([self._points.min(axis=0), self._points.max(axis=0)])

    def reach_seam(self, axis: int, end: float, seam: float, slack: float) -> None:
        """Move the points that lie at ``end`` to ``seam``."""
        self._points = self._points.copy()
        self._points[np.abs(self._points[:, axis] - end) <= slack, axis] = seam

    def _chosen(self, runs: Runs) -> Iterator[_Chosen]:
        parts = runs.painted(self._vertices)
        for group, skin in zip(self._cells.groups, _skin(self._cells)) if len(runs.part) else ():
            at = group.cells[:, None] if self.on_cells else group.corners
            found = np.zeros(len(at), bool)
            for column in at.T:
                found |= parts[column] >= 0
            found = np.flatnonzero(found)
            for start in range(0, len(found), _AT_ONCE):
                rows = found[start : start + _AT_ONCE]
                ranked = np.sort(parts[at[rows]], axis=1)
                row, column = np.nonzero(np.diff(ranked, axis=1, prepend=-1))
                rows, part = rows[row], ranked[row, column].astype(np.int64)
                shape = len(rows), group.corners.shape[1]
                inside = np.broadcast_to(parts[at[rows]] == part[:, None], shape)
                yield _Chosen(group.take(rows), self._points, part, inside, skin[rows])

    def rooms(self, runs: Runs) -> Rooms:
        """One for each cell and part in it."""
        return Rooms.joined([own.rooms(self.on_cells) for own in self._chosen(runs)])

    def measure(self, runs: Runs, count: int) -> tuple[Rooms, Array, Sites]:
        """The parts' rooms, the sums of the inner sites, and the sites on the piece's skin."""
        rooms, inner, rims, given = [], [], [], [(np.zeros(0, np.int64), np.zeros((0, 7)))]
        for own in self._chosen(runs):
            rooms.append(own.rooms(self.on_cells).merged())
            corners, vectors = own.group.corners, own.shares @ own.areas
            if not self.on_cells:
                rims.append(own.rim())
                vector, filled = (own.inside[:, None] @ vectors)[:, 0], own.inside.mean(axis=1)
                if own.is_box:
                    inner.append(Sites(own.part, own.centre, vector, filled))
                    continue
                # The facets within other cells are too rough. Their corners even them out.
                vectors = np.broadcast_to(vector[:, None] / corners.shape[1], vectors.shape)
            filled = np.full((*corners.shape, 1), 1 / 8 if own.is_box else np.nan)
            keys = own.part[:, None] * len(self._points) + corners
            given.append(_summed(keys.ravel(), np.dstack([vectors, filled]).reshape(-1, 7)))
        keys, sums = _summed(*map(np.concatenate, zip(*given)))
        part, point = np.divmod(keys, len(self._points))
        sites, on_skin = (
            Sites(part, self._points[point], sums[:, :6], sums[:, 6]),
            self._on_skin()[point],
        )
        sums = Sites.joined([*inner, sites.take(~on_skin)]).sums(count)
        return Rooms.joined(rooms), sums, Sites.joined([*rims, sites.take(on_skin)])

    def _on_skin(self) -> Array:
        points = np.zeros(len(self._points), bool)
        for group, skin in zip(self._cells.groups, _skin(self._cells)):
            rows = np.unique(np.flatnonzero(skin) // skin.shape[1])
            own = group.take(rows)
            points[_at_faces(own.corners, own.faces)[skin[rows, :, None] & (own.faces >= 0)]] = True
        return points


def _summed(keys: Array, rows: Array) -> tuple[Array, Array]:
    first, *sums = sums_by_key(keys, *rows.T)
    return keys[first], np.column_stack(sums)
