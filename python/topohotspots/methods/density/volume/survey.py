"""What the defaults need to know of particles, so that no step of them has to stay in memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.events import Events
from ....core.events.outliers import far_off
from ....core.support import Array

_SAMPLE = 100_000


class Cloud(NamedTuple):
    """The particles of one step, or of all."""

    box: Array
    """The lowest x, y and z, and the highest."""
    spread: float
    effective_count: float
    """As many particles of equal weight would be as noisy."""
    mass: float
    categories: tuple[str, ...]
    has_outliers: bool
    """Whether the box and the spread leave some out."""


def places_of(events: Events) -> list[Array]:
    assert events.z is not None
    return [events.x, events.y, events.z]


def cloud_of(events: Events, keep_outliers: bool) -> Cloud:
    comm, places, weight = events.comm, places_of(events), events.weight
    box, far = _box(events, places), None
    if not keep_outliers:
        far = far_off(places, np.ptp(box, axis=0).max(), comm, 0.5)
    if far is not None:
        box = _box(events, places := [column[~far] for column in places])
    spreads = [_spread(comm.sample(column, _SAMPLE).astype(float)) for column in places]
    count = mass = float(comm.total(len(events)))
    if weight is not None and (mass := float(comm.total(weight.sum()))):
        count = mass**2 / (comm.total(np.einsum("i,i", weight, weight)) or math.inf) or count
    spread = math.hypot(*spreads) / math.sqrt(3)
    return Cloud(box, spread, count, mass, events.categories, far is not None)


def typical(clouds: Sequence[Cloud], together: bool) -> Cloud:
    """One for all steps. Its mass is the heaviest step's, or if they count ``together``, all."""
    boxes, masses = np.array([c.box for c in clouds]), [c.mass for c in clouds]
    counts = [cloud.effective_count for cloud in clouds]
    return Cloud(
        np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)]),
        float(np.average([cloud.spread for cloud in clouds], weights=counts)),
        float(sum(counts) if together else np.mean(counts)),
        sum(masses) if together else max(masses),
        tuple(dict.fromkeys(name for cloud in clouds for name in cloud.categories)),
        any(cloud.has_outliers for cloud in clouds),
    )


def _box(events: Events, places: Sequence[Array]) -> Array:
    return np.array([events.comm.extent(column)[:2] for column in places]).T


def _spread(values: Array) -> float:
    """Silverman's: the deviation, or IQR / 1.349 where that is smaller."""
    lower, upper = np.percentile(values, [25, 75])
    return float(min(deviation := values.std(), (upper - lower) / 1.349) or deviation)
