"""Components, spanning forests and shared members, on lists of links."""

from __future__ import annotations

import numpy as np

from ..arrays import Array


def _roots(parent: Array) -> Array:
    while not np.array_equal(further := parent[parent], parent):
        parent = further
    return parent


def connected(count: int, first: Array, second: Array) -> Array:
    root = np.arange(count)
    while len(first):
        # Each root hangs itself under its lowest neighbour, so the first node stays on top.
        np.minimum.at(root, np.maximum(first, second), np.minimum(first, second))
        root = _roots(root)
        first, second = root[first], root[second]
        first, second = first[first != second], second[first != second]
    return (np.cumsum(root == np.arange(count), dtype=np.int32) - 1)[root]


def spanning(count: int, first: Array, second: Array) -> Array:
    """Borůvka's method: each part takes its best link at once."""
    links, taken = np.arange(len(first)), [np.zeros(0, np.int64)]
    while (apart := first != second).any():
        links, first, second = links[apart], first[apart], second[apart]
        best = np.unique(np.unique(np.column_stack([first, second]), return_index=True)[1] // 2)
        taken.append(links[best])
        part = connected(count, first[best], second[best])
        first, second = part[first], part[second]
    return np.sort(np.concatenate(taken))


def sharing(groups: Array, members: Array) -> Array:
    order = np.lexsort((members, groups))
    groups, members = groups[order], members[order].astype(np.int64)
    count, keys = members.max(initial=0) + 1, [np.zeros(0, np.int64)]
    rows, apart = np.arange(len(groups)), 1
    while len(rows := rows[rows + apart < len(groups)]):
        rows = rows[groups[rows] == groups[rows + apart]]
        keys.append(np.unique(members[rows] * count + members[rows + apart]))
        apart += 1
    pairs = np.column_stack(np.divmod(np.unique(np.concatenate(keys)), count))
    return pairs[pairs[:, 0] != pairs[:, 1]]
