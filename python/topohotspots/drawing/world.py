"""A map of the whole world: what crosses its rim, and the frame and the graticule."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.support import Array
from .axes import Plot
from .geography import GRATICULE, format_degrees
from .palette import RULE, SOFT_INK
from .shapes import Label, Strokes, segments


def cut_rings(rings: Sequence[Array], middle: float) -> list[Array]:
    """Rings in degrees, with what lies beyond one side of the map moved to the other."""
    parts = []
    for ring in rings:
        turns = np.unique(np.floor((ring[:, 0] - middle + 180) / 360)) if len(ring) else ()
        for moved in (ring - (360 * turn, 0) for turn in turns):
            part = np.clip(_with_crossings(moved, middle), (middle - 180, -90), (middle + 180, 90))
            parts += [part] * bool(np.ptp(part[:, 0]))
    return parts


def _with_crossings(ring: Array, middle: float) -> Array:
    for side in (middle - 180, middle + 180):
        rows = np.flatnonzero((ring[:-1, 0] - side) * (ring[1:, 0] - side) < 0)
        start, run = ring[rows], ring[rows + 1] - ring[rows]
        ring = np.insert(ring, rows + 1, start + run * (side - start[:, :1]) / run[:, :1], axis=0)
    return ring


def cut_segments(pairs: Array, middle: float) -> tuple[Array, Array]:
    """Segments in degrees, of which those across the rim become two; and which each is from."""
    pairs = np.stack([(pairs[..., 0] - middle + 180) % 360 - 180, pairs[..., 1]], axis=-1)
    rows = np.flatnonzero(np.abs(np.diff(pairs[..., 0], axis=1)[:, 0]) > 180)
    (x0, y0), (x1, y1) = pairs[rows].transpose(1, 2, 0)
    side = np.sign(x0) * 180
    run = x1 + 2 * side - x0
    latitude = y0 + (y1 - y0) * (side - x0) / np.where(run, run, 1)
    beyond = np.stack([np.column_stack([-side, latitude]), pairs[rows, 1]], axis=1)
    pairs[rows, 1] = np.column_stack([side, latitude])
    return np.concatenate([pairs, beyond]) + (middle, 0), np.r_[np.arange(len(pairs)), rows]


def _meridian(longitude: float) -> Array:
    return np.column_stack([np.full(91, longitude), np.linspace(-90, 90, 91)])


def _longitudes(middle: float) -> list[int]:
    return [angle for angle in range(-540, 541, 60) if abs(angle - middle) <= 150]


def graticule(plot: Plot, middle: float) -> Strokes:
    parallels = [
        np.array([[middle - 180, north], [middle + 180, north]]) for north in range(-60, 61, 30)
    ]
    return Strokes(
        plot(segments([*map(_meridian, _longitudes(middle)), *parallels])), GRATICULE, 0.7
    )


def rim(plot: Plot, middle: float) -> Strokes:
    ring = np.vstack(
        [_meridian(middle - 180), _meridian(middle + 180)[::-1], [[middle - 180, -90]]]
    )
    return Strokes(plot(segments([ring])), RULE, 1.2)


def degree_labels(plot: Plot, middle: float) -> list[Label]:
    labels = []
    for angle in range(-60, 61, 30):
        x, y = plot(np.array([middle - 180, angle]))
        labels.append(Label(x - 7 - abs(angle) / 10, y, format_degrees(angle, 1), 12, SOFT_INK, 1))
    for angle in _longitudes(middle):
        x, y = plot(np.array([angle, -90]))
        labels.append(Label(x, y - 13, format_degrees(angle, 0), 12, SOFT_INK, 0.5))
    return labels
