"""The corners and faces of an unstructured grid's solid cells, as arrays of our own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from ..core.grids.domain import HEXAHEDRON, VOXEL, CellGroup
from ..core.support.arrays import Array, ranges

_POLYHEDRON = 42


def _prism(n: int) -> list[Sequence[int]]:
    sides = ((at, (at + 1) % n, (at + 1) % n + n, at + n) for at in range(n))
    return [range(n)[::-1], range(n, 2 * n), *sides]


def _pyramid(n: int) -> list[Sequence[int]]:
    return [range(n)[::-1], *((at, (at + 1) % n, n) for at in range(n))]


# By VTK's cell types. A cell of higher order begins with the corners of its linear kin.
_FACES: dict[tuple[int, ...], Sequence[Sequence[int]]] = {
    (10, 24, 71, 78): _pyramid(3),
    (11,): VOXEL,
    (12, 25, 29, 33, 72, 79): HEXAHEDRON,
    (13, 26, 31, 32, 73, 80): _prism(3),
    (14, 27, 37): _pyramid(4),
    (15,): _prism(5),
    (16,): _prism(6),
}


def solid_groups(mesh: Any, types: Array, offsets: Array, corners: Array) -> list[CellGroup]:
    """Copies, as a simulation may free its arrays after each step."""
    groups, corners = [], corners.astype(np.min_scalar_type(-mesh.GetNumberOfPoints()))
    present = np.flatnonzero(np.bincount(types))
    for kinds, faces in _FACES.items():
        if np.isin(present, kinds).any():
            cells, most = np.flatnonzero(np.isin(types, kinds)), max(map(len, faces))
            table = np.array([[[*face, *[-1] * (most - len(face))] for face in faces]])
            own = corners[offsets[cells, None] + np.arange(table.max() + 1)]
            groups.append(CellGroup(cells, own, table))
    if _POLYHEDRON in present:
        groups += _polyhedra(mesh, np.flatnonzero(types == _POLYHEDRON), offsets, corners)
    return groups


def _polyhedra(mesh: Any, cells: Array, offsets: Array, corners: Array) -> Iterator[CellGroup]:
    counts = np.diff(offsets)[cells]
    for count in np.unique(counts):
        own = cells[counts == count]
        points = corners[offsets[own, None] + np.arange(count)]
        stream, starts, sizes = _faces_of(mesh, own)
        faces = np.full((*sizes.shape, sizes.max()), -1, np.int16)
        used = np.arange(sizes.max()) < sizes[..., None]
        named = np.zeros(faces.shape, np.int64)
        named[used] = stream[ranges(starts.ravel(), sizes.ravel())]
        for corner in range(count):
            faces[used & (named == points[:, corner, None, None])] = corner
        yield CellGroup(own, points, faces, any_way=True)


def _faces_of(mesh: Any, cells: Array) -> tuple[Array, Array, Array]:
    """A list of points and, as cells × faces, where each face starts in it and its length."""
    if hasattr(mesh, "GetPolyhedronFaces"):
        (first, listed), (starts, stream) = (
            (vtk_to_numpy(own.GetOffsetsArray()), vtk_to_numpy(own.GetConnectivityArray()))
            for own in (mesh.GetPolyhedronFaceLocations(), mesh.GetPolyhedronFaces())
        )
        counts = np.diff(first)[cells, None]
        rank = np.arange(counts.max())
        face = listed[first[cells, None] + rank % counts]
        return stream, starts[face], np.diff(starts)[face] * (rank < counts)
    # Before VTK 9.4, a cell's count of faces is followed by each face's length and points.
    stream, at = vtk_to_numpy(mesh.GetFaces()), vtk_to_numpy(mesh.GetFaceLocations())[cells] + 1
    counts = stream[at - 1]
    starts, sizes = np.zeros((2, len(cells), counts.max()), np.int64)
    for face in range(counts.max()):
        rows = np.flatnonzero(face < counts)
        starts[rows, face], sizes[rows, face] = at[rows] + 1, stream[at[rows]]
        at[rows] += sizes[rows, face] + 1
    return stream, starts, sizes
