"""A lane for each track, where no axis of the field would keep them apart."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ....core.support import Array
from ....methods.tracking.graph import ReebGraph


def lanes_of(graph: ReebGraph, weight: Array) -> Array:
    """For each hotspot its lane, from 0. Two share one only if they do not live at the same time.

    A hotspot lies beside the weightiest that it merges with or splits from, and the short-lived lie
    nearest. A jump then crosses a lane only if the lives on its side overlap without nesting.
    """
    first, last = (graph.step[nodes] for nodes in graph.ends)
    one, other = graph.hotspot[graph.edges[graph.jumps].T]
    rank = np.argsort(np.argsort(-weight, kind="stable"))
    parent = np.full(len(weight), -1)
    for a, b, steps in zip(one.tolist(), other.tolist(), graph.step[graph.edges[graph.jumps]]):
        lesser, greater = (a, b) if rank[a] > rank[b] else (b, a)
        if lesser != greater:
            # The jump needs room too.
            first[lesser], last[lesser] = min(first[lesser], steps[0]), max(last[lesser], steps[1])
            if parent[lesser] < 0 or rank[greater] < rank[parent[lesser]]:
                parent[lesser] = greater
    children: dict[int, list[int]] = defaultdict(list)
    for id_ in np.lexsort((rank, last - first)).tolist():
        children[parent[id_]].append(id_)
    lane, skyline = np.zeros(len(weight), np.int64), np.zeros(len(graph.times), np.int64)
    waiting = [(id_, False) for id_ in sorted(children[-1], key=lambda id_: rank[id_])]
    while waiting:
        id_, is_due = waiting.pop()
        if is_due:
            life = skyline[first[id_] : last[id_] + 1]
            lane[id_] = life.max()
            life[:] = lane[id_] + 1
            continue
        below, above = _sides(children[id_], first, last)
        order = [*below[::-1], id_, *above]
        waiting += [(each, each == id_) for each in order[::-1]]
    return lane


def _sides(ids: list[int], first: Array, last: Array) -> tuple[list[int], list[int]]:
    """Each goes where its ends cross fewer of the lanes that lie nearer, or where fewer are."""
    sides: tuple[list[int], list[int]] = [], []

    def crossings(side: list[int], id_: int) -> tuple[int, int]:
        ends = np.array([[first[id_]], [last[id_]]])
        return int(((first[side] < ends) & (ends < last[side])).sum()), len(side)

    for id_ in ids:
        min(sides, key=lambda side: crossings(side, id_)).append(id_)
    return sides
