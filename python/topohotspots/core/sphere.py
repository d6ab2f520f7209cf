"""True areas and distances, from longitude and latitude."""

from __future__ import annotations

import math

import numpy as np

from .arrays import Array
from .domain import Domain, Image
from .errors import TopoHotspotsError

EARTH_RADIUS = 6_371_007.2
"""Metres, of the sphere with the area of WGS 84."""
MEAN_RADIUS = 6_371_008.8
"""Metres, for distances."""
METRES_A_DEGREE = 111e3
"""Of latitude, roughly."""


def spherical_weights(domain: Domain) -> Array:
    """Square metres; for a volume, times the unit of z."""
    (west, south, _), (east, north, _) = domain.bounds
    if max(-south, north) > 90.001 or east - west > 360.001 or south == north:
        raise TopoHotspotsError(
            f"The field spans x {west:g} to {east:g} and y {south:g} to {north:g}, which are no "
            "degrees of longitude and latitude. Turn Geographic off, or set its origin and spacing."
        )
    latitude = np.radians(domain.points(np.arange(len(domain)))[:, 1])
    shrink = np.cos(latitude)
    if isinstance(domain, Image) and np.allclose(domain.direction, np.eye(3)):
        # The mean of the cosine over each vertex's own band, which matters most at a pole.
        half = np.radians(abs(domain.spacing[1])) / 2
        ends = [-90, 90] if domain.cell_axes[1] else [south, north]
        low, high = (np.clip(latitude + side, *np.radians(ends)) for side in (-half, half))
        shrink = (np.sin(high) - np.sin(low)) / (high - low)
    return domain.weights * np.maximum(shrink, 0) * np.radians(EARTH_RADIUS) ** 2


def on_sphere(longitude: Array, latitude: Array) -> Array:
    """Unit vectors, between which straight distance rises with great-circle distance."""
    east, north = np.radians(longitude), np.radians(latitude)
    radius = np.cos(north)
    return np.column_stack([radius * np.cos(east), radius * np.sin(east), np.sin(north)])


def chord(metres: float) -> float:
    return 2 * math.sin(metres / MEAN_RADIUS / 2) if metres < math.pi * MEAN_RADIUS else 3.0


def arcs(chords: Array) -> Array:
    return 2 * MEAN_RADIUS * np.arcsin(np.minimum(chords / 2, 1))
