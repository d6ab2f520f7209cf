"""Simulated parcels."""

from __future__ import annotations

import numpy as np

from ...core.geo.frame import Frame
from ...core.geo.polygons import Polygons
from .parcels import AREA, LOCKED_IN, LOCKED_OUT, Parcels

_SIDE = 1000.0


def simulate_parcels(across: int, seed: int) -> Parcels:
    """Uneven fields around a reserve, a river and a town."""
    random = np.random.RandomState(seed)
    nodes = np.indices((across + 1, across + 1)).T * _SIDE
    nodes[1:-1, 1:-1] += random.uniform(-0.3, 0.3, (across - 1, across - 1, 2)) * _SIDE
    corners = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)
    shapes = Polygons.alike(corners.reshape(-1, 4, 2))
    x, y = shapes.centres.T / (across * _SIDE)
    town, reserve = np.hypot(x - 0.75, y - 0.25), np.hypot(x - 0.2, y - 0.75)
    river = np.abs(y - 0.45 - 0.15 * np.sin(7 * x))
    noise = random.lognormal(0, 0.25, (3, len(x)))
    price = 0.1 + 0.9 * np.exp(-4 * town) + 0.3 * np.exp(-12 * river)
    attributes = {
        "cost": np.round(shapes.areas * price * noise[0]),
        AREA: shapes.areas,
        "birds": np.round((8 + 40 * np.exp(-9 * river)) * noise[1]),
        "trees": np.round((5 + 30 * np.exp(-3 * reserve)) * noise[2]),
        "to_reserve": np.maximum(reserve - 0.08, 0) * across * _SIDE,
        "to_town": town * across * _SIDE,
        "to_water": river * across * _SIDE,
        LOCKED_IN: 1.0 * (reserve < 0.08),
        LOCKED_OUT: 1.0 * (town < 0.07),
    }
    return Parcels(np.arange(1, len(x) + 1), attributes, Frame("m"), lambda: shapes)
