"""Which of the parts that were found count, and which are one hotspot from step to step."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from ...core.geo.space import Space
from ...core.support.arrays import Array, best_of_each
from ...core.support.lazy import spatial
from .graph import BY_NODE, ReebGraph
from .labelling import inherit, rounded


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
    found: ReebGraph, shared: Array | None, rules: Linking, space: Space, tiles: bool
) -> tuple[ReebGraph, Array]:
    """The graph under the rules, and for each node of ``found`` its node there, or -1.

    ``found`` has an edge for each overlap within the longest gap, and ``shared`` is their size.
    """
    size, step, edges = found.size, found.step, found.edges
    large = size >= rules.minimum_hotspot_size * (1 - 1e-9)
    usable = large[edges].all(axis=1)
    if shared is not None:
        usable &= shared >= rules.minimum_overlap * size[edges].min(axis=1) * (1 - 1e-9)
    lags = np.diff(step[edges], axis=1)[:, 0]
    links, (ended, begun) = [np.zeros((0, 2), np.int64)], np.array([large, large])
    for lag in range(1, min(rules.max_gap + 2, len(found.times))):
        rows = np.flatnonzero(usable & (lags == lag) & ended[edges[:, 0]] & begun[edges[:, 1]])
        if tiles and shared is not None:
            rows = rows[_matched(edges[rows], shared[rows], size)]
        links.append(edges[rows])
        ended[links[-1][:, 0]] = begun[links[-1][:, 1]] = False
        if rules.search_distance:
            links.append(_nearby(found, ended, begun, lag, rules.search_distance * lag, space))
            ended[links[-1][:, 0]] = begun[links[-1][:, 1]] = False
    graph = _with_ids(_only(replace(found, edges=np.concatenate(links)), large), space)
    first, last = graph.ends
    lasting = graph.step[last] - graph.step[first] + 1 >= rules.minimum_lifetime
    kept = lasting[graph.hotspot]
    graph = _only(
        replace(graph, hotspot=np.cumsum(lasting, dtype=np.int32)[graph.hotspot] - 1), kept
    )
    large[large] = kept
    return graph, np.where(large, np.cumsum(large) - 1, -1)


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


def _nearby(
    graph: ReebGraph, ended: Array, begun: Array, lag: int, reach: float, space: Space
) -> Array:
    """Pairs of a node that ends and one that begins ``lag`` steps later, the nearest first."""
    ends, starts = np.flatnonzero(ended), np.flatnonzero(begun)
    if not len(ends) or not len(starts):
        return np.zeros((0, 2), np.int64)
    # A further axis sets the steps apart.
    trees = [
        spatial.cKDTree(
            np.column_stack(
                [space.embedded(graph.centre[nodes]), (graph.step[nodes] + later) * 2 * reach]
            )
        )
        for nodes, later in ((ends, lag), (starts, 0))
    ]
    near = trees[0].sparse_distance_matrix(trees[1], reach * (1 + 1e-6), output_type="ndarray")
    pairs = np.unique(np.column_stack([ends[near["i"]], starts[near["j"]]]), axis=0)
    distance = np.linalg.norm(space.offsets(*graph.centre[pairs.T]), axis=1)
    within = distance <= reach * (1 + 1e-9)
    return pairs[within][_one_to_one(pairs[within], -distance[within])]
