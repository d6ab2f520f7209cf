"""Simulated inputs of the papers' sizes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvista
from scipy import ndimage

import topohotspots as th

EVENTS, DAYS = 1_680_393, 5_287


def city(count: int = EVENTS, days: int = DAYS, whole_days: bool = True) -> Any:
    """Unsorted events in 60 districts of a square of 127 units."""
    random = np.random.default_rng(0)
    centres, spreads = random.uniform(15, 112, (60, 2)), random.uniform(2, 7, (60, 1))
    district = random.integers(0, 60, count)
    places = np.zeros((count, 3))
    places[:, :2] = centres[district] + spreads[district] * random.standard_normal((count, 2))
    events = pyvista.PolyData(places.clip(0, 127))
    events["Time"] = (
        random.integers(0, days, count) * 1.0 if whole_days else random.uniform(0, days - 1, count)
    )
    return events


def density(events: Any, space: float = 9, time: float = 3, **settings: Any) -> Any:
    """On 128 × 128 points, a unit is a cell."""
    return th.space_time_kde(
        events, space, time, grid_bounds=(0, 127, 0, 127), time_step=1, **settings
    )


def noise(shape: tuple[int, ...], smoothing: float) -> Any:
    values = np.random.default_rng(0).random(shape, np.float32)
    field = pyvista.ImageData(dimensions=(*shape, 1)[:3])
    field["f"] = (ndimage.gaussian_filter(values, smoothing) if smoothing else values).ravel()
    return field
