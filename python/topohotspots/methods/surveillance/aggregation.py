"""Counts and rates by area, from which no single event can be read."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ...core.events import Events
from ...core.geo.polygons import Polygons
from ...core.support import Array
from ...core.support.graphs import connected
from ...core.support.lazy import pd, spatial
from .cells import first_at_each_place, smallest_cells
from .groups import Groups

_LEAST_PLACES = 3
"""The centre of fewer addresses gives them away."""


@dataclass(frozen=True, eq=False)
class Aggregated:
    """A suppressed number is NaN."""

    groups: Groups
    count: Array
    cases: Array | None
    population: Array | None
    rate: Array
    centres: Array
    suppressed: int

    @classmethod
    def of_no_events(cls, noun: str, has_cases: bool) -> Aggregated:
        none, groups = np.zeros(0), Groups(noun, [], np.zeros(0, np.int64))
        return cls(groups, none, none if has_cases else None, None, none, np.zeros((0, 2)), 0)


def chains(x: Array, y: Array, distance: float) -> Array:
    """Events under ``distance`` apart, and so on from each to the next, get the same number."""
    place, distinct = pd.factorize(x + 1j * y)
    points = np.column_stack([distinct.real, distinct.imag])
    points -= points.mean(axis=0)
    try:
        # The shortest links between any two clusters are among Delaunay's edges.
        mesh = spatial.Delaunay(points)
        sides = mesh.simplices[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
        links = np.concatenate([sides, mesh.coplanar[:, ::2]])
    except (spatial.QhullError, ValueError):  # All on one line.
        order = np.argsort(points[:, np.argmax(np.ptp(points, axis=0))])
        links = np.column_stack([order[:-1], order[1:]])
    short = np.hypot(*(points[links[:, 0]] - points[links[:, 1]]).T) < distance
    return connected(len(points), *links[short].T)[place]


def usable_distance(events: Events, usual: float, finest: float, least: int) -> float:
    """The usual one, unless a chain would hold most events, or hardly any would show.

    Then it is the longest at which no chain has over a quarter.
    """

    def sizes(distance: float) -> Array:
        return np.bincount(chains(events.x, events.y, distance))

    if 2 * (size := sizes(usual)).max() > len(events):
        shorter = (float(f"{usual * 0.7**n:.2g}") for n in range(1, 12))
        fitting = (d for d in shorter if d >= finest and 4 * sizes(d).max() <= len(events))
        return next(fitting, usual)
    if 5 * size[size >= least].sum() >= len(events):
        return usual
    longer = (float(f"{usual * 1.2**n:.2g}") for n in range(1, 20))
    return max(takewhile(lambda d: 4 * sizes(d).max() <= len(events), longer), default=usual)


def by_region(
    events: Events, groups: Groups, chosen: Array | None, population: Array | None, least: int
) -> Aggregated:
    assert groups.shapes is not None
    return _rates(events, groups, chosen, population, least, groups.shapes.centres, 0)


def by_chain(events: Events, distance: float, chosen: Array | None, least: int) -> Aggregated:
    """The groups that are large enough, the largest first."""
    chain = chains(events.x, events.y, distance)
    size = np.bincount(chain)
    first_at_place = first_at_each_place(events.x, events.y)
    places, weight = np.bincount(chain[first_at_place]), np.bincount(chain, events.weight)
    kept = np.flatnonzero((weight >= least) & (places >= min(least, _LEAST_PLACES)))
    kept = kept[np.argsort(-weight[kept], kind="stable")]
    number = np.full(len(size), -1)
    number[kept] = np.arange(len(kept))
    centres = np.column_stack([np.bincount(chain, axis) / size for axis in (events.x, events.y)])
    groups = Groups("group", [f"Group {index}" for index in range(len(kept))], number[chain])
    return _rates(events, groups, chosen, None, least, centres[kept], len(size) - len(kept))


def by_cell(events: Events, chosen: Array | None, least: int, finest: float) -> Aggregated:
    """The smallest cells that hide their events."""
    weight = np.ones(len(events)) if events.weight is None else events.weight
    cases, needs = weight * (0 if chosen is None else chosen), (least, min(least, _LEAST_PLACES))
    cell, boxes = smallest_cells(events.x, events.y, weight, cases, needs, finest)
    corners = np.stack([boxes[:, [0, 1, 1, 0], 0], boxes[:, [0, 0, 1, 1], 1]], axis=-1)
    names, shapes = [f"Cell {index}" for index in range(len(boxes))], Polygons.alike(corners)
    groups = Groups("cell", names, cell, shapes)
    return _rates(events, groups, chosen, None, least, boxes.mean(axis=1), 0)


def _rates(
    events: Events,
    groups: Groups,
    chosen: Array | None,
    population: Array | None,
    least: int,
    centres: Array,
    dropped: int,
) -> Aggregated:
    def shown(numbers: Array) -> Array:
        return np.where((numbers > 0) & (numbers < least), np.nan, numbers)

    weight = np.ones(len(events)) if events.weight is None else events.weight
    count = shown(groups.totals(weight))
    cases = None if chosen is None else shown(groups.totals(weight * chosen)) + 0 * count
    above = count if cases is None else cases
    # A share of all events would give away a suppressed count, so it is of those that show.
    below = population if population is not None else np.nansum(count) if cases is None else count
    rate = above / np.where(below > 0, below, np.nan)
    suppressed = dropped + int(np.isnan(above).sum())
    return Aggregated(groups, count, cases, population, rate, centres, suppressed)
