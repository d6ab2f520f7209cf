"""Centres and distances: on a plane, in a box that repeats, and on the sphere."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support import Array
from .projection import MEAN_RADIUS, Chart


@dataclass(frozen=True)
class Space:
    """Points are n × 3."""

    periods: tuple[float, ...] = (0.0, 0.0, 0.0)
    """After how much x, y and z repeat; 0 if they do not."""
    starts: tuple[float, ...] = (0.0, 0.0, 0.0)
    """Where the repeating coordinates begin."""

    @property
    def wraps(self) -> bool:
        return any(self.periods)

    def turns(self, start: Array, end: Array) -> Array:
        """What to add to ``end`` to get its copy that lies nearest to ``start``."""
        return np.rint((start - end) / np.where(self.periods, self.periods, np.inf)) * self.periods

    def within(self, points: Array) -> Array:
        periods = np.where(self.periods, self.periods, np.inf)
        return points - np.floor((points - self.starts) / periods) * self.periods

    def offsets(self, start: Array, end: Array) -> Array:
        """The shortest way, as lengths towards the east, the north and up."""
        return end + self.turns(start, end) - start

    def embedded(self, points: Array) -> Array:
        """Coordinates without a seam. Straight distances in them are never too long."""
        columns = []
        for values, period in zip(points.T, self.periods):
            radius = period / (2 * np.pi)
            circle = (radius * wave(values / radius) for wave in (np.cos, np.sin))
            columns += list(circle) if period else [values]
        return np.column_stack(columns)

    def centres(
        self, points: Array, mass: Array, part: Array, starts: Array
    ) -> tuple[Array, Array]:
        """Of parts that lie one after the other; and each point's squared distance from its own.

        Along a repeating axis, the mean direction tells on which side of the seam to look.
        """
        rough = np.zeros((len(starts), 3))
        for axis in np.flatnonzero(self.periods):
            turn = np.exp(2j * np.pi * points[:, axis] / self.periods[axis]) * mass
            rough[:, axis] = (
                np.angle(np.add.reduceat(turn, starts)) / (2 * np.pi) * self.periods[axis]
            )
        offsets = self.offsets(rough[part], points)
        shift = (
            np.add.reduceat(offsets * mass[:, None], starts)
            / np.add.reduceat(mass, starts)[:, None]
        )
        return self.within(rough + shift), np.square(offsets - shift[part]).sum(axis=1)


@dataclass(frozen=True)
class Sphere(Space):
    """x and y are longitude and latitude, and lengths are metres along great circles."""

    periods: tuple[float, ...] = (360.0, 0.0, 0.0)
    starts: tuple[float, ...] = (-180.0, 0.0, 0.0)

    def offsets(self, start: Array, end: Array) -> Array:
        turn, first, second = np.radians([end[:, 0] - start[:, 0], start[:, 1], end[:, 1]])
        east, along = np.cos(second) * np.sin(turn), np.cos(second) * np.cos(turn)
        north = np.cos(first) * np.sin(second) - np.sin(first) * along
        sine = np.hypot(east, north)
        arc = np.arctan2(sine, np.sin(first) * np.sin(second) + np.cos(first) * along)
        scale = MEAN_RADIUS * arc / np.where(sine > 0, sine, 1)
        return np.column_stack([east * scale, north * scale, end[:, 2] - start[:, 2]])

    def embedded(self, points: Array) -> Array:
        return np.column_stack([MEAN_RADIUS * on_sphere(*points.T[:2]), points[:, 2]])

    def centres(
        self, points: Array, mass: Array, part: Array, starts: Array
    ) -> tuple[Array, Array]:
        vectors, total = on_sphere(*points.T[:2]).T, np.add.reduceat(mass, starts)
        sums = np.add.reduceat(vectors * mass, starts, axis=1)
        height = np.add.reduceat(points[:, 2] * mass, starts) / total
        # Rounded, so that a centre on the seam or the equator is not set off by its last digit.
        degrees = np.round(in_degrees(sums.T), 10) + 0
        sizes = np.diff(starts, append=len(part))
        squares = np.square(vectors - np.repeat(on_sphere(*degrees).T, sizes, axis=1)).sum(axis=0)
        squares = MEAN_RADIUS**2 * squares + np.square(points[:, 2] - np.repeat(height, sizes))
        return self.within(np.column_stack([*degrees, height])), squares


def on_sphere(longitude: Array, latitude: Array) -> Array:
    """Unit vectors, between which straight distance rises with great-circle distance."""
    east, north = np.broadcast_arrays(np.radians(longitude), np.radians(latitude))
    radius = np.cos(north)
    return np.moveaxis(
        np.array([radius * np.cos(east), radius * np.sin(east), np.sin(north)]), 0, -1
    )


def in_degrees(vectors: Array) -> tuple[Array, Array]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def chord(metres: float) -> float:
    return 2 * math.sin(metres / MEAN_RADIUS / 2) if metres < math.pi * MEAN_RADIUS else 3.0


def arcs(chords: Array) -> Array:
    return 2 * MEAN_RADIUS * np.arcsin(np.minimum(chords / 2, 1))


@dataclass(frozen=True)
class Azimuthal(Chart):
    """Lambert's equal-area map of the sphere around one place, in metres."""

    longitude: float
    latitude: float

    @cached_property
    def _axes(self) -> Array:
        """East, north and up."""
        return on_sphere(
            self.longitude + np.array([90, 0, 0]), np.array([0, self.latitude + 90, self.latitude])
        )

    def forward(self, longitude: Array, latitude: Array) -> tuple[Array, Array]:
        east, north, up = np.moveaxis(on_sphere(longitude, latitude) @ self._axes.T, -1, 0)
        scale = MEAN_RADIUS * np.sqrt(2 / np.maximum(1 + up, 1e-15))
        return east * scale, north * scale

    def inverse(self, x: Array, y: Array) -> tuple[Array, Array]:
        square = np.minimum((x * x + y * y) / MEAN_RADIUS**2, 4)
        scale = np.sqrt(1 - square / 4) / MEAN_RADIUS
        return in_degrees(np.stack([x * scale, y * scale, 1 - square / 2], axis=-1) @ self._axes)

    def reaches(self, x: Array, y: Array, share: float = 1.0) -> Array:
        return np.hypot(x, y) < 2 * MEAN_RADIUS * share
