"""A lane for each track, where no axis of the field would keep them apart."""

from __future__ import annotations

import itertools
from collections import defaultdict

import numpy as np

from ....core.support import Array
from ....core.support.arrays import run_starts
from ....core.support.graphs import connected
from ....methods.tracking.graph import ReebGraph

_ALL_ORDERS_UP_TO, _SIFTED_UP_TO, _MOST_PAIRS, _TRIES = 7, 300, 2_000_000, 8
_WORK = 30_000_000
"""Comparisons that the search may spend on one timeline."""


def lanes_of(graph: ReebGraph, shown: Array) -> Array:
    """For each ``shown`` node its lane, from 0. Tracks share one only at different times.

    Tracks that merge or split form a family, whose order is searched for the fewest crossings.
    """
    lanes, track = np.zeros((2, len(graph.step)), np.int64)
    ids, track[shown] = np.unique(graph.hotspot[shown], return_inverse=True)
    if not len(ids):
        return lanes
    edges = graph.edges[shown[graph.edges].all(axis=1)]
    edges = edges[np.not_equal(*track[edges.T])]
    jumps, steps = track[edges], graph.step[edges]
    lives = _spans(track[shown], graph.step[shown], len(ids))
    # A jump needs room too.
    room = _spans(
        np.r_[track[shown], jumps.ravel(), jumps.ravel()],
        np.r_[graph.step[shown], steps.ravel(), steps[:, ::-1].ravel()],
        len(ids),
    )
    weight = np.bincount(track[shown], graph.size[shown])
    order, family = _by_descent(jumps, weight, room), connected(len(ids), *jumps.T)
    heft = np.bincount(family, weight)[family]
    order = order[np.lexsort((family[order], -heft[order]))]
    lane, skyline = np.zeros(len(ids), np.int64), np.zeros(room.max() + 1, np.int64)
    work = _WORK / max(int((np.bincount(family) > 2).sum()), 1)
    for members in np.split(order, run_starts(family[order])[1:]):
        if 2 < len(members) <= _SIFTED_UP_TO:
            own = family[jumps[:, 0]] == family[members[0]]
            members = members[_untangled(members, jumps[own], steps[own], lives, work)]
        for member in members.tolist():
            life = skyline[room[member, 0] : room[member, 1] + 1]
            lane[member] = life.max()
            life[:] = lane[member] + 1
    lanes[shown] = lane[track[shown]]
    return lanes


def _spans(track: Array, step: Array, count: int) -> Array:
    """Each track's first and last step."""
    order = np.lexsort((step, track))
    starts = np.searchsorted(track[order], np.arange(count + 1))
    return np.column_stack([step[order[starts[:-1]]], step[order[starts[1:] - 1]]])


def _by_descent(jumps: Array, weight: Array, room: Array) -> Array:
    """A first order: each beside the weightiest that it meets, and the short-lived nearest."""
    rank, parent = np.argsort(np.argsort(-weight, kind="stable")), np.full(len(weight), -1)
    for a, b in jumps.tolist():
        lesser, greater = (a, b) if rank[a] > rank[b] else (b, a)
        if parent[lesser] < 0 or rank[greater] < rank[parent[lesser]]:
            parent[lesser] = greater
    children: dict[int, list[int]] = defaultdict(list)
    for track in np.lexsort((rank, np.ptp(room, axis=1))).tolist():
        children[parent[track]].append(track)
    order, waiting = [], [(track, False) for track in children[-1]]
    while waiting:
        track, is_due = waiting.pop()
        if is_due:
            order.append(track)
            continue
        below, above = children[track][1::2], children[track][::2]
        waiting += [(each, each == track) for each in (*above[::-1], track, *below)]
    return np.array(order)


def _untangled(members: Array, jumps: Array, steps: Array, lives: Array, work: float) -> Array:
    """A better order of one family, as indices into ``members``."""
    count, by_track = len(members), np.argsort(members)
    if len(jumps) * (len(jumps) + count) > _MOST_PAIRS:
        return np.arange(count)
    jumps, (first, last) = (
        by_track[np.searchsorted(members, jumps, sorter=by_track)],
        lives[members].T,
    )
    # A jump can cross a track that goes on meanwhile, and another jump.
    jump, passed = np.nonzero((first <= steps[:, :1]) & (last >= steps[:, 1:]))
    one, other = np.nonzero(np.triu((steps[:, None] == steps).all(axis=2), 1))
    pairs = np.r_[np.c_[jumps[jump], passed, passed], np.c_[jumps[one], jumps[other]]]
    pairs = pairs[(pairs[:, :2] != pairs[:, 2:]).all(axis=1)]
    pairs, times = np.unique(pairs, axis=0, return_counts=True)
    if not _crossings(np.arange(count), pairs, times):
        return np.arange(count)
    if count <= _ALL_ORDERS_UP_TO:
        places = np.array(list(itertools.permutations(range(count))), np.int8)
        return np.argsort(places[_crossings(places, pairs, times).argmin()])
    random, best = np.random.default_rng(0), np.arange(count)
    sweeps = max(int(work / (4 * len(pairs) * count + 20_000 * count)), 1)
    for attempt in range(min(max(sweeps // 4, 1), _TRIES)):
        place = _sifted(random.permutation(count) if attempt else best, pairs, times, sweeps)
        best = place if _crossings(place, pairs, times) < _crossings(best, pairs, times) else best
        if not _crossings(best, pairs, times):
            break
    return np.argsort(best)


def _crossings(places: Array, pairs: Array, times: Array) -> Array:
    """For each row of places. Two ways cross if their ends lie in opposite orders."""
    a, b, c, d = (places[..., ends] for ends in pairs.T)
    return ((a < c) != (b < d)) @ times


def _sifted(place: Array, pairs: Array, times: Array, sweeps: int) -> Array:
    """Move one track at a time to where it crosses least, until none gains by it."""
    count = len(place)
    for _ in range(sweeps):
        moved = False
        for track in range(count):
            own = (pairs == track).any(axis=1)
            tried = np.tile(2 * place.astype(np.int16), (count + 1, 1))
            tried[:, track] = 2 * np.arange(count + 1) - 1
            found = _crossings(tried, pairs[own], times[own])
            if found.min() < found[place[track]]:
                place, moved = np.argsort(np.argsort(tried[found.argmin()])), True
        if not moved:
            break
    return place
