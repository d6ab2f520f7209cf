"""The ways to put one set of places in a row."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.events.locations import Locations
from ...core.support import Array, TopoHotspotsError, check_fits
from ...core.support.lazy import require, sparse, spatial
from .curves import curve_keys
from .quality import BEST_FIT, OrderScorer
from .warping import warping_distances

HILBERT = "Hilbert"
MORTON = "Morton"
FLOW = "Flow"
DTW = "DTW"
FIRST = "First Passing"
BEST = "Best"
LINKAGES = ("Single", "Complete", "Average", "Median", "Centroid", "Ward")
CURVES = HILBERT, MORTON
METHODS = (*CURVES, *LINKAGES, FLOW, DTW, FIRST, BEST)
_MOST_FOR_OPTIMAL, _MOST_TO_COMPARE, _MOST_CELLS_TO_COMPARE = 5000, 3000, 4e9
_MOST_UNSKETCHED, _SKETCH = 4000, 1500
_WARPED_SKETCH = 500, 64
"""Places and steps."""
_SPLIT = (
    "Give the places a hierarchy, by columns, grid cells or clusters, or order them by Hilbert."
)


@dataclass(frozen=True)
class Rules:
    linkage: str
    """For flows and for warping."""
    optimal: bool
    k: int
    stress_scale: str = BEST_FIT
    period: slice | None = None
    """The steps in which series are compared, if not all."""


@dataclass(frozen=True, eq=False)
class Siblings:
    locations: Locations
    values: Any = None
    """Sparse, places × steps."""
    threshold: float = 0.0
    flows: Any = None
    """Sparse and symmetric, places × places."""

    def __len__(self) -> int:
        return len(self.locations)

    def take(self, rows: Array, method: str) -> Siblings:
        """Only what the method needs, as slicing sparse matrices is slow."""
        values = self.values[rows] if method in (DTW, FIRST) and self.values is not None else None
        flows = self.flows[rows][:, rows] if method == FLOW and self.flows is not None else None
        return Siblings(self.locations.take(rows), values, self.threshold, flows)

    def affordable(self, method: str) -> bool:
        """Whether an order is quick enough to be worked out merely for comparison."""
        if method == DTW and (len(self) * self.values.shape[1]) ** 2 / 2 > _MOST_CELLS_TO_COMPARE:
            return False
        return method in (*CURVES, FIRST) or len(self) <= _MOST_TO_COMPARE


def first_passing(values: Any, threshold: float) -> Array:
    """The first step at which each place exceeds the threshold, or infinity."""
    entries, first = values.tocoo(), np.full(values.shape[0], np.inf)
    over = entries.data > threshold
    np.minimum.at(first, entries.row[over], entries.col[over])
    return first


def order_of(places: Siblings, method: str, rules: Rules) -> Array:
    """The places' numbers, from left to right."""
    locations, count = places.locations, len(places)
    if method in (DTW, FIRST) and places.values is None:
        raise TopoHotspotsError(f"The order {method} needs each place's series. Give the values.")
    if method == FLOW and places.flows is None:
        raise TopoHotspotsError("The order Flow needs flows between the places. Give them.")
    if method == DTW and count > 2:
        _check_room(count, rules)
        check_fits(8.0 * count * places.values.shape[1], f"Warping {count:,} series", _SPLIT)
        return _leaves(warping_distances(places.values.toarray()), rules.linkage, rules.optimal)
    if method in (*CURVES, FIRST) or locations.known.sum() <= 2:
        keys = (
            curve_keys(locations, np.zeros(count, np.int64), method != MORTON)
            if count
            else np.zeros(0)
        )
        first = first_passing(places.values, places.threshold) if method == FIRST else 0 * keys
        return np.lexsort((keys, first))
    if not locations.known.all():
        known = np.flatnonzero(locations.known)
        placed = known[order_of(places.take(known, method), method, rules)]
        return np.r_[placed, np.flatnonzero(~locations.known)]
    if method == BEST:
        scorer = OrderScorer(locations, rules.k)
        ways = filter(places.affordable, (*CURVES, *LINKAGES))
        tried = (order_of(places, way, rules) for way in ways)
        return max(tried, key=lambda order: round(sum(scorer.neighbourhoods(order)), 12))
    _check_room(count, rules)
    if method == FLOW:
        return _leaves(_by_flow(places), rules.linkage, rules.optimal)
    return _leaves(locations.pairwise(), method, rules.optimal)


def order_to_compare(places: Siblings, method: str, rules: Rules) -> tuple[Array, bool]:
    """And whether it is a sketch: the order of a sample, with each other place by its nearest."""
    if places.affordable(method) or (method != DTW and len(places) <= _MOST_UNSKETCHED):
        return order_of(places, method, rules), False
    points, most = places.locations.points, _SKETCH
    if method == DTW:
        count, most = places.values.shape[1], _WARPED_SKETCH[0]
        coarse = np.arange(count) * min(_WARPED_SKETCH[1], count) // count
        pooling = sparse.csr_matrix((np.ones(count), (np.arange(count), coarse)))
        places = replace(places, values=places.values @ pooling)
        points = places.values.toarray()
    sample = np.sort(np.random.RandomState(0).permutation(len(places))[:most])
    sample = sample[order_of(places.take(sample, method), method, rules)]
    if method == DTW:  # A search tree is of no use in so many dimensions.
        halves = np.square(ends := points[sample]).sum(axis=1) / 2
        parts = np.array_split(points, len(points) // 4096 + 1)
        nearest = np.concatenate([(halves - part @ ends.T).argmin(axis=1) for part in parts])
    else:
        nearest = spatial.cKDTree(points[sample]).query(points)[1]
    along = order_of(places, HILBERT, rules)
    return along[np.argsort(nearest[along], kind="stable")], True


def _check_room(count: int, rules: Rules) -> None:
    check_fits(16.0 * count**2, f"Clustering {count:,} places side by side", _SPLIT)
    if rules.optimal and count > _MOST_FOR_OPTIMAL:
        raise TopoHotspotsError(
            f"Optimal leaf ordering takes at most {_MOST_FOR_OPTIMAL:,} places side by side, and "
            f"there are {count:,}. {_SPLIT}"
        )


def _by_flow(places: Siblings) -> Array:
    """Pairs without a flow lie beyond all that have one, by their distance on the map."""
    flow = spatial.distance.squareform(places.flows.toarray(), checks=False)
    apart = places.locations.pairwise()
    if not (flow > 0).any():
        return apart
    farthest = 1 / flow[flow > 0].min()
    beyond = farthest * (1 + apart / (apart.max() or 1))
    return np.where(flow > 0, 1 / np.where(flow > 0, flow, 1), beyond)


def _leaves(distances: Array, linkage: str, optimal: bool) -> Array:
    clustering = require("scipy.cluster.hierarchy")
    tree = clustering.linkage(distances, linkage.lower(), optimal_ordering=optimal)
    return clustering.leaves_list(tree).astype(np.int64)
