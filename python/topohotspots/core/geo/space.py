"""Centres and distances: on a plane, in a box that repeats, and on the sphere."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..parallel.communicator import Communicator
from ..support.arrays import Array, run_starts
from .projection import MEAN_RADIUS, Chart

_OFF_THE_GRID, _NO_DIRECTION = 2**0.5 * 1e-8, 1e-9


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
        return points + self._turns_in(points)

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
        self, points: Array, mass: Array, part: Array, count: int, comm: Communicator
    ) -> tuple[Array, Array]:
        """Of the parts of all ranks; and each point's squared distance from its own.

        ``part`` is sorted. Along a repeating axis, the mean direction tells on which side of the
        seam to look.
        """
        axes, rough = np.flatnonzero(self.periods), np.zeros((count, 3))
        periods = np.take(self.periods, axes)[:, None]
        angles = 2 * np.pi / periods * points.T[axes]
        means = _means([*np.cos(angles), *np.sin(angles)], mass, part, count, comm)
        # A part that goes all the way round has no mean direction, and the last digits of a sum
        # depend on how the field is cut. So would the side of a point just opposite the centre.
        cosine, sine = np.split(np.round(means, 9) + 0, 2)
        turns = np.round(np.arctan2(sine, cosine) / (2 * np.pi), 7) + _OFF_THE_GRID
        rough[:, axes] = (turns * periods).T
        offsets = self.offsets(rough[part], points)
        shift = _means(offsets.T, mass, part, count, comm).T
        return self._settled(rough + shift), np.square(offsets - shift[part]).sum(axis=1)

    def _settled(self, centres: Array) -> Array:
        """Within the box. One on the seam lies at the start, whatever its last digit."""
        slack = 1e-11 * np.array(self.periods)
        return centres + self._turns_in(centres + slack)

    def _turns_in(self, points: Array) -> Array:
        periods = np.where(self.periods, self.periods, np.inf)
        return -np.floor((points - self.starts) / periods) * self.periods


def _means(
    rows: Iterable[Array], mass: Array, part: Array, count: int, comm: Communicator
) -> Array:
    """Rows × parts, over all ranks."""
    starts, weighed = run_starts(part), [mass, *(row * mass for row in rows)]
    sums = np.zeros((len(weighed), count))
    for out, row in zip(sums, weighed if len(part) else ()):
        out[part[starts]] = np.add.reduceat(row, starts)
    sums = comm.sum(sums)
    return sums[1:] / sums[0]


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
        self, points: Array, mass: Array, part: Array, count: int, comm: Communicator
    ) -> tuple[Array, Array]:
        vectors = on_sphere(*points.T[:2]).T
        means = _means([*vectors, points[:, 2]], mass, part, count, comm)
        # A cap or a belt has no longitude, but for the last digits of its sums.
        means[:2, np.hypot(*means[:2]) < _NO_DIRECTION] = 0
        means[2, np.abs(means[2]) < _NO_DIRECTION * ~means[:2].any(axis=0)] = 0
        # Rounded, so that a centre on the seam or the equator is not set off by its last digit.
        degrees, height = np.round(in_degrees(means[:3].T), 10) + 0, means[3]
        squares = np.square(vectors - on_sphere(*degrees).T[:, part]).sum(axis=0)
        squares = MEAN_RADIUS**2 * squares + np.square(points[:, 2] - height[part])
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
