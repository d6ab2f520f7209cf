"""The edges and the true areas of cells in degrees."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from ...geo.projection import EARTH_RADIUS
from ...support import Array, TopoHotspotsError

FLAT = np.array([[0.0, 1.0]])
"""The ``layers`` of a surface."""


def _ranges(longitude: Array, latitude: Array) -> list[float]:
    return [end(values) for values in (longitude, latitude) for end in (np.nanmin, np.nanmax)]


def no_degrees(longitude: Array, latitude: Array) -> TopoHotspotsError:
    return TopoHotspotsError(
        "The field spans x {:g} to {:g} and y {:g} to {:g}, which are no degrees of longitude and "
        "latitude. Turn Geographic off, or set its origin and spacing.".format(
            *_ranges(longitude, latitude)
        )
    )


def check_degrees(longitude: Array, latitude: Array) -> None:
    west, east, south, north = _ranges(longitude, latitude)
    if not (max(-south, north) <= 90.001 and max(-west, east) <= 720 and south < north):
        raise no_degrees(longitude, latitude)


def edges_of(centres: Array, ends_at_rim: bool = False) -> Array:
    """Cells reach halfway to their neighbours, and as far again beyond the rim."""
    middles = (centres[1:] + centres[:-1]) / 2
    ends = centres[[0, -1]] if ends_at_rim else 2 * centres[[0, -1]] - middles[[0, -1]]
    return np.r_[ends[0], middles, ends[1]]


def ends_of(edges: Array) -> Array:
    return np.column_stack([edges[:-1], edges[1:]])


def layers_of(heights: Array, at_corners: bool) -> Array:
    if len(heights) == 1:
        return np.array([[heights[0], 1.0]])
    edges = heights if at_corners else edges_of(heights, ends_at_rim=True)
    return np.column_stack(
        [ends_of(edges).mean(axis=1) if at_corners else heights, np.abs(np.diff(edges))]
    )


def corners_of(lattice: Array) -> list[Array]:
    return [lattice[:-1, :-1], lattice[:-1, 1:], lattice[1:, 1:], lattice[1:, :-1]]


def middles_of(vectors: Array) -> Array:
    sums: Any = sum(corners_of(vectors))
    return sums / np.maximum(np.linalg.norm(sums, axis=-1, keepdims=True), 1e-300)


def band_areas(west_east: Array, south_north: Array) -> Array:
    """Rows × columns, in m², from the two ends of each column and of each row."""
    heights = np.abs(np.diff(np.sin(np.radians(np.clip(south_north, -90, 90))), axis=1))
    return heights * np.radians(np.abs(np.diff(west_east, axis=1))).T * EARTH_RADIUS**2


def polygon_areas(*corners: Array) -> Array:
    """In m², from the unit vectors of the corners in their order."""

    def dot(one: Array, other: Array) -> Array:
        return (one * other).sum(axis=-1)

    a = corners[0]
    excess = sum(
        2 * np.arctan2(dot(a, np.cross(b - a, c - a)), 1 + dot(a, b) + dot(b, c) + dot(c, a))
        for b, c in itertools.pairwise(corners[1:])
    )
    return np.abs(excess) * EARTH_RADIUS**2
