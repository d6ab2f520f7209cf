"""Where places lie, on a plane or on the globe."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geo.space import arcs, chord, on_sphere
from ..support import Array
from ..support.lazy import spatial


@dataclass(frozen=True, eq=False)
class Locations:
    """x and y are NaN for a place whose position is not known."""

    x: Array
    y: Array
    degrees: bool

    def __len__(self) -> int:
        return len(self.x)

    def take(self, rows: Array) -> Locations:
        return Locations(self.x[rows], self.y[rows], self.degrees)

    @cached_property
    def known(self) -> Array:
        return ~np.isnan(self.x + self.y)

    @cached_property
    def points(self) -> Array:
        """The nearer two of these are, the nearer are the places."""
        return on_sphere(self.x, self.y) if self.degrees else np.column_stack([self.x, self.y])

    def lengths(self, straight: Array) -> Array:
        """Distances between ``points`` as those between places."""
        return arcs(straight) if self.degrees else straight

    def straight(self, length: float) -> float:
        return chord(length) if self.degrees else length

    def pairwise(self) -> Array:
        return self.lengths(spatial.distance.pdist(self.points))

    def between(self, rows: Array | int, others: Array) -> Array:
        return self.lengths(np.linalg.norm(self.points[rows] - self.points[others], axis=-1))

    def means(self, group: Array, count: int) -> Locations:
        owner, points = group[self.known], self.points[self.known]
        sizes = np.bincount(owner, minlength=count)
        mean = [
            np.bincount(owner, axis, count) / np.where(sizes, sizes, np.nan) for axis in points.T
        ]
        if not self.degrees:
            return Locations(mean[0], mean[1], False)
        x, y, z = mean
        longitude, latitude = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
        return Locations(np.degrees(longitude), np.degrees(latitude), True)

    def flat(self, group: Array, count: int) -> tuple[Array, Array]:
        """Plane coordinates that suit each group, be it across the antimeridian."""
        if not self.degrees:
            return self.x, self.y
        middle = self.means(group, count)
        east = (self.x - middle.x[group] + 180) % 360 - 180
        return east * np.cos(np.radians(middle.y))[group], self.y

    def on_a_grid(self) -> bool:
        """Whether most places are equally far from their nearest neighbour."""
        points = self.points[self.known]
        if len(points) < 9:
            return False
        gaps = spatial.cKDTree(points).query(points[:: max(len(points) // 2000, 1)], [2])[0]
        return bool((np.abs(gaps - np.median(gaps)) < 0.15 * np.median(gaps)).mean() > 0.6)
