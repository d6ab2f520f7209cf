"""Which of the parts that were found count, and which are one hotspot from step to step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np

from ...core.geo.space import Space
from ...core.support.arrays import Array, best_of_each
from .graph import BY_NODE, ReebGraph
from .labelling import inherit, rounded
from .motion import Motion


@dataclass(frozen=True)
class Linking:
    minimum_hotspot_size: float = 0.0
    minimum_lifetime: int = 1
    minimum_overlap: float = 0.0
    max_gap: int = 0
    search_distance: float = 0.0

    @property
    def changed(self) -> list[str]:
        """The names of the rules that are in force."""
        return [rule.name for rule in fields(self) if getattr(self, rule.name) != rule.default]


def relinked(
    found: ReebGraph,
    shared: Array | None,
    rules: Linking,
    space: Space,
    tiles: bool,
    dimension: int,
) -> tuple[ReebGraph, Array]:
    """The graph under the rules, and for each node of ``found`` its node there, or -1.

    ``found`` has an edge for each overlap within the longest gap, and ``shared`` is their size.
    """
    size, step, edges = found.size, found.step, found.edges
    large = size >= rules.minimum_hotspot_size * (1 - 1e-9)
    usable = large[edges].all(axis=1)
    if shared is not None:
        usable &= shared >= rules.minimum_overlap * size[edges].min(axis=1) * (1 - 1e-9)
    rows = np.flatnonzero(usable)

    def thin(among: Array) -> Array:
        if not tiles or shared is None:
            return np.ones(len(among), bool)
        return _matched(edges[rows[among]], shared[rows[among]], size)

    longest = min(rules.max_gap + 1, len(found.times) - 1)
    if rules.search_distance:
        motion = Motion(found, space, dimension, rules.search_distance, edges[rows], thin)
        links = motion.links(large, longest)
    else:
        links = _overlapping(edges[rows], step, longest, thin)
    graph = _with_ids(_only(replace(found, edges=links), large), space)
    first, last = graph.ends
    lasting = graph.step[last] - graph.step[first] + 1 >= rules.minimum_lifetime
    kept = lasting[graph.hotspot]
    graph = _only(
        replace(graph, hotspot=np.cumsum(lasting, dtype=np.int32)[graph.hotspot] - 1), kept
    )
    large[large] = kept
    return graph, np.where(large, np.cumsum(large) - 1, -1)


def _overlapping(edges: Array, step: Array, longest: int, thin: Callable[[Array], Array]) -> Array:
    """An overlap across missed steps links only what has no nearer link."""
    lags = np.diff(step[edges], axis=1)[:, 0]
    links, (ended, begun) = [np.zeros((0, 2), np.int64)], np.ones((2, len(step)), bool)
    for lag in range(1, longest + 1):
        rows = np.flatnonzero((lags == lag) & ended[edges[:, 0]] & begun[edges[:, 1]])
        links.append(edges[rows[thin(rows)]])
        ended[links[-1][:, 0]] = begun[links[-1][:, 1]] = False
    return np.concatenate(links)


def _only(graph: ReebGraph, kept: Array) -> ReebGraph:
    edges = (np.cumsum(kept) - 1)[graph.edges[kept[graph.edges].all(axis=1)]]
    return replace(graph, edges=edges, **{name: getattr(graph, name)[kept] for name in BY_NODE})


def _with_ids(graph: ReebGraph, space: Space) -> ReebGraph:
    earlier, later = graph.edges.T
    edges = graph.edges[np.lexsort((later, earlier, graph.step[later]))]
    size, ids = graph.size, np.zeros(len(graph.step), np.int32)
    if space.wraps:
        # Between equal sizes, the order of storage would decide, and that hangs on the seam.
        x, y, z = np.round(graph.centre, 8).T
        keys = (
            -x,
            -y,
            -z,
            rounded(graph.sign * graph.integral, 30),
            graph.heights,
            rounded(size, 40),
        )
        size = np.argsort(np.lexsort(keys)).astype(float)
    inherit(np.searchsorted(graph.step, np.arange(len(graph.times) + 1)), edges, size, ids, 0)
    return replace(graph, edges=edges, hotspot=ids)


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
