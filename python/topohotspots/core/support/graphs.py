"""Questions about nodes and the links between them."""

from __future__ import annotations

import numpy as np

from .arrays import Array, run_starts
from .lazy import csgraph, has_scipy, sparse
from .without_scipy import graphs


def connected(count: int, first: Array, second: Array) -> Array:
    """The connected component of each of ``count`` nodes, numbered by first node."""
    if not has_scipy():
        return graphs.connected(count, first, second)
    links = sparse.coo_matrix((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return csgraph.connected_components(links, directed=False)[1]


def spanning(count: int, one: Array, other: Array) -> Array:
    """Of links in order of preference, those that join what was still apart."""
    if not has_scipy():
        return graphs.spanning(count, one, other)
    low, high = np.minimum(one, other).astype(np.int64), np.maximum(one, other)
    key = low * count + high
    by_key = np.argsort(key, kind="stable")
    first = by_key[run_starts(key[by_key])]
    ends = low[first].astype(np.int32), high[first].astype(np.int32)
    links = sparse.csr_matrix((first + 1.0, ends), shape=(count, count))
    return np.sort(csgraph.minimum_spanning_tree(links).data).astype(np.int64) - 1


def sharing(groups: Array, members: Array) -> Array:
    """The pairs of members that have a group in common, each once and with the lower first."""
    if not has_scipy() or not len(groups):
        return graphs.sharing(groups, members)
    uses = sparse.csr_matrix((np.ones(len(groups), bool), (groups, members)))
    pairs = sparse.triu(uses.T @ uses, 1).tocoo()
    return np.column_stack([pairs.row, pairs.col])
