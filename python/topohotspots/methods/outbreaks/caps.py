"""The scan's discs on the sphere. Their centres lie evenly along parallels."""

from __future__ import annotations

import itertools

import numpy as np

from ...core.geo.projection import MEAN_RADIUS
from ...core.geo.space import chord, on_sphere
from ...core.support import Array

LARGEST_CAP = 4e6
"""In metres. An outbreak is outlined on a flat map around its disc, which suits no wider one."""
_ROW = 2**24


def _counts(ring: Array, rings: int) -> Array:
    return np.ceil(2 * rings * np.sin((ring + 0.5) * np.pi / rings)).astype(np.int64).clip(1)


def _rings(spacing: float) -> int:
    return int(np.ceil(np.pi * MEAN_RADIUS / spacing))


def cap_centres(key: Array, spacing: float) -> Array:
    """Longitude and latitude, n × 2."""
    (ring, along), rings = np.divmod(key, _ROW), _rings(spacing)
    return np.column_stack(
        [360 * along / _counts(ring, rings) - 180, 180 * (ring + 0.5) / rings - 90]
    )


def caps_of(
    longitude: Array, latitude: Array, spacing: float, radius: float
) -> tuple[Array, Array]:
    """Pairs of a cap's key and a place in it, by cap."""
    rings, places, keys, rows = _rings(spacing), on_sphere(longitude, latitude), [], []
    own = np.floor((latitude + 90) / 180 * rings).astype(np.int64)
    for north, east in itertools.product(range(-2, 3), range(-5, 6)):
        ring = own + north
        count = _counts(ring, rings)
        # Around a pole, a place may lie in any cap of a ring, but in none twice.
        reached = (-count < 2 * east) & (2 * east <= count) & ((abs(east) <= 3) | (count <= 11))
        usable = np.flatnonzero((ring >= 0) & (ring < rings) & reached)
        ring, count = ring[usable], count[usable]
        key = (
            ring * _ROW
            + (np.rint((longitude[usable] + 180) / 360 * count).astype(np.int64) + east) % count
        )
        apart = np.linalg.norm(on_sphere(*cap_centres(key, spacing).T) - places[usable], axis=1)
        keys.append(key[apart <= chord(radius)])
        rows.append(usable[apart <= chord(radius)])
    key, place = np.concatenate(keys), np.concatenate(rows)
    order = np.argsort(key, kind="stable")
    return key[order], place[order]
