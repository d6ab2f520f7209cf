"""Which parts are one hotspot from step to step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.geo.space import Space
from ...core.support.arrays import Array, best_of_each
from ...native import available
from ...native import tracking as kernels
from .graph import ReebGraph
from .measuring import rounded

Thin = Callable[[Array], Array]
"""Of some rows of the overlaps, those that link."""


@dataclass(frozen=True)
class Linking:
    minimum_hotspot_size: float = 0.0
    minimum_lifetime: int = 1
    minimum_overlap: float = 0.0
    max_gap: int = 0
    search_distance: float = 0.0


def usable(found: ReebGraph, shared: Array, least: float, tiles: bool) -> tuple[Array, Thin]:
    """The overlaps that have the ``least`` share of the smaller part, and which of them link."""
    edges, size = found.edges, found.size
    if least:
        rows = shared >= least * size[edges].min(axis=1) * (1 - 1e-9)
        edges, shared = edges[rows], shared[rows]

    def thin(among: Array) -> Array:
        return _matched(edges[among], shared[among], size) if tiles else np.ones(len(among), bool)

    return edges, thin


def overlapping(edges: Array, step: Array, longest: int, thin: Thin, ended: Array) -> Array:
    """An overlap across missed steps links only what has no nearer link.

    ``ended`` marks the nodes that have no link to a later one yet.
    """
    lags = step[edges[:, 1]] - step[edges[:, 0]]
    taken, begun = np.zeros(len(edges), bool), np.ones(len(step), bool)
    for lag in range(1, longest + 1):
        rows = np.flatnonzero((lags == lag) & ended[edges[:, 0]] & begun[edges[:, 1]])
        taken[rows := rows[thin(rows)]] = True
        ended[edges[rows, 0]] = begun[edges[rows, 1]] = False
    return edges[taken]


def precedence(graph: ReebGraph, space: Space) -> Array:
    """Of two nodes, the one for which this is larger keeps an id."""
    if not space.wraps:
        return graph.size
    # Between equal sizes, the order of storage would decide, and that hangs on the seam.
    x, y, z = np.round(graph.centre, 8).T
    keys = -x, -y, -z, rounded(graph.integral, 30), graph.peak, rounded(graph.size, 40)
    return np.argsort(np.lexsort(keys)).astype(float)


def inherit(starts: Array, links: Array, size: Array, hotspot: Array, next_id: int) -> int:
    """Give ids to the nodes from ``starts[0]`` on, and return the first id that is still free.

    Each parent offers its id to its largest child, which takes its largest parent's.
    """
    if available():
        return kernels.inherit(starts, links, size, hotspot, next_id)
    offers = links[best_of_each(links[:, 0], size[links[:, 1]])]
    offers = offers[np.argsort(offers[:, 1], kind="stable")]
    cuts = np.searchsorted(offers[:, 1], starts)
    for step in range(len(starts) - 1):
        parent, child = offers[cuts[step] : cuts[step + 1]].T
        nodes = np.arange(starts[step], starts[step + 1])
        taken = best_of_each(child, size[parent], -hotspot[parent])
        hotspot[nodes] = -1
        hotspot[child[taken]] = hotspot[parent[taken]]
        new = nodes[hotspot[nodes] < 0]
        hotspot[new[np.argsort(-size[new], kind="stable")]] = next_id + np.arange(len(new))
        next_id += len(new)
    return next_id


def _one_to_one(pairs: Array, score: Array) -> Array:
    """Which pairs are taken, from the best down, if each node can be in only one."""
    taken, free = np.zeros(len(pairs), bool), np.arange(len(pairs))
    while len(free):
        ahead, back = (free[best_of_each(end, score[free])] for end in pairs[free].T)
        best = np.intersect1d(ahead, back)
        taken[best] = True
        free = free[
            ~(np.isin(pairs[free, 0], pairs[best, 0]) | np.isin(pairs[free, 1], pairs[best, 1]))
        ]
    return taken


def _matched(pairs: Array, shared: Array, size: Array) -> Array:
    """Segments pair off by how alike they are. One that is left over joins the one that it shares
    the most with, in a merge or a split."""
    largest = [best_of_each(end, shared) for end in pairs.T]
    rows, kept = np.union1d(*largest), np.zeros(len(pairs), bool)
    likeness = shared[rows] / np.maximum(size[pairs[rows]].sum(axis=1) - shared[rows], 1e-300)
    kept[rows[_one_to_one(pairs[rows], likeness)]] = True
    alone = [own[~np.isin(end[own], end[kept])] for end, own in zip(pairs.T, largest)]
    kept[np.concatenate(alone)] = True
    return kept
