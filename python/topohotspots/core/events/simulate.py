"""A simulated outbreak whose story is known in advance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geo.frame import Frame
from ..time.dates import parse_iso
from .events import Events

CATEGORIES = ("cattle", "goats", "pigs", "sheep")
FIRST_DAY = parse_iso("2024-03-01")
DAYS = 120


@dataclass(frozen=True)
class _Focus:
    path: tuple[tuple[float, float, float], ...]
    """(day, x, y) way points, in kilometres."""
    strength: float
    mix: tuple[float, ...]


# Two foci meet near day 40, one leaves near day 75, and a fourth comes and goes on its own.
_FOCI = (
    _Focus(((5, 15, 72), (50, 42, 52), (75, 48, 46), (114, 78, 58)), 1.3, (0.7, 0.05, 0.05, 0.2)),
    _Focus(((14, 16, 20), (50, 41, 49), (62, 45, 49)), 0.8, (0.15, 0.1, 0.05, 0.7)),
    _Focus(((62, 45, 49), (72, 48, 42), (104, 56, 12)), 0.8, (0.1, 0.65, 0.05, 0.2)),
    _Focus(((28, 72, 88), (66, 86, 82)), 0.7, (0.1, 0.05, 0.8, 0.05)),
)
_SPREAD_KM = 3.5
_BACKGROUND = 0.06


def simulate_outbreak(count: int, seed: int) -> Events:
    """About three births, one merge, one split and three deaths, over a thin background."""
    # The legacy generator is frozen, so every NumPy version draws the same outbreak.
    random = np.random.RandomState(seed)
    mass = np.array([focus.strength * (focus.path[-1][0] - focus.path[0][0]) for focus in _FOCI])
    shares = np.r_[mass / mass.sum() * (1 - _BACKGROUND), _BACKGROUND]
    source = random.choice(len(shares), count, p=shares)
    day = random.uniform(0, DAYS, count)
    place = random.uniform(0, 100, (count, 2))
    category = random.randint(len(CATEGORIES), size=count)
    for index, focus in enumerate(_FOCI):
        rows = np.flatnonzero(source == index)
        days, *way = np.array(focus.path).T
        day[rows] = random.uniform(days[0], days[-1], len(rows))
        centre = np.column_stack([np.interp(day[rows], days, axis) for axis in way])
        place[rows] = centre + random.normal(0, _SPREAD_KM, (len(rows), 2))
        category[rows] = random.choice(len(CATEGORIES), len(rows), p=focus.mix)
    order = np.argsort(day, kind="stable")
    x, y = np.round(place[order] * 1000).T
    time, frame = FIRST_DAY + np.floor(day[order]), Frame("m", dated=True)
    return Events(x, y, time, category=category[order], categories=CATEGORIES, frame=frame)
