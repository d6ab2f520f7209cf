"""Where each node of a nested graph lies across time: one in the other, and with few crossings."""

from __future__ import annotations

import numpy as np

from ....core.support import Array
from ....core.support.graphs import connected
from ....methods.tracking.nesting import Nesting

_GAPS, _THINNEST, _FILLED = 0.22, 0.004, 0.9
"""The share of the height between the outer streams, that of the thinnest, and the most of a
stream that those in it fill."""


def _groups(keys: Array, nodes: Array) -> list[Array]:
    order = nodes[np.argsort(keys[nodes], kind="stable")]
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else []


def _rising(wanted: Array, weight: Array) -> Array:
    """The nearest sequence that never falls: neighbours that are out of order share their mean."""
    runs: list[tuple[float, float, int]] = []
    for total, mass in zip((wanted * weight).tolist(), weight.tolist()):
        count = 1
        while runs and runs[-1][0] / runs[-1][1] > total / mass:
            last = runs.pop()
            total, mass, count = total + last[0], mass + last[1], count + last[2]
        runs.append((total, mass, count))
    return np.repeat([total / mass for total, mass, _ in runs], [count for *_, count in runs])


def _packed(wanted: Array, thickness: Array, low: float, high: float, gap: float) -> Array:
    """Middles as near to those wanted as can be, in their order, apart, and within two ends."""
    order, middles = np.argsort(wanted, kind="stable"), np.empty(len(wanted))
    slack = high - low - thickness.sum()
    gap = max(min(gap, slack / (len(order) + 1)), 0)
    tight = np.cumsum(thickness[order] + gap) - thickness[order] / 2
    free = max(slack - gap * (len(order) + 1), 0)
    middles[order] = tight + np.clip(
        _rising(wanted[order] - tight, thickness[order]), low, low + free
    )
    return middles


def lay_out(nesting: Nesting, shown: Array) -> tuple[Array, Array, float]:
    """Each node's middle and its thickness, from 0 to 1; and the size that a thickness of 1 has."""
    graph, parent, depth = nesting.graph, nesting.parent, nesting.depth
    edges, outer = graph.edges[shown[graph.edges].all(axis=1)], shown & (depth == 0)
    unit = float(np.bincount(graph.step[outer], graph.size[outer]).max(initial=0) or 1) / (
        1 - _GAPS
    )
    thickness = np.maximum(graph.size / unit, _THINNEST / (1 + depth))
    room = np.bincount(graph.step[outer], thickness[outer], len(graph.times))
    thickness /= max(room.max() / (1 - _GAPS / 2), 1)
    unit *= max(room.max() / (1 - _GAPS / 2), 1)
    # What hangs together through time starts out at its place from south to north.
    story = connected(len(shown), *edges.T)
    north = np.bincount(story, graph.centre[:, 1] * thickness) / np.bincount(story, thickness)
    own = graph.centre[:, 1] / (np.ptp(graph.centre[:, 1]) or 1)
    middle = np.zeros(len(shown))
    for level in range(len(nesting.trackings)):
        nodes = np.flatnonzero(shown & (depth == level))
        if level:
            held = np.bincount(parent[nodes], thickness[nodes], len(shown))[parent[nodes]]
            thickness[nodes] *= np.minimum(_FILLED * thickness[parent[nodes]] / held, 1)
        within = np.where(depth == 0, graph.step, parent)
        base, span = (
            (middle[parent], thickness[parent])
            if level
            else (np.full(len(shown), 0.5), np.ones(len(shown)))
        )
        for siblings in _groups(within, nodes):
            order = np.lexsort((own[siblings], north[story[siblings]]))
            stack = np.cumsum(thickness[siblings[order]]) - thickness[siblings[order]] / 2
            middle[siblings[order]] = base[siblings] + span[siblings] * (
                stack / thickness[siblings].sum() - 0.5
            )
        steps, links = _groups(graph.step, nodes), edges[depth[edges[:, 0]] == level]
        sweeps = 6 if len(nodes) < 3000 else 2
        for sweep in range(sweeps):
            near, far = links.T[:: 1 if sweep % 2 else -1]
            by_step = {
                graph.step[near[rows[0]]]: rows
                for rows in _groups(graph.step[near], np.arange(len(near)))
            }
            for now in steps[:: -1 if sweep % 2 else 1]:
                rows = by_step.get(graph.step[now[0]], near[:0])
                index = np.searchsorted(now, near[rows])
                pull = np.minimum(thickness[near[rows]], thickness[far[rows]])
                mass = np.bincount(index, pull, len(now)) + 1e-3 * thickness[now]
                wanted = (
                    np.bincount(index, pull * middle[far[rows]], len(now))
                    + 1e-3 * thickness[now] * middle[now]
                ) / mass
                for group in _groups(within[now], np.arange(len(now))):
                    centre, width = base[now[group[0]]], span[now[group[0]]]
                    gap = 0.02 if level == 0 else 0.08 * width
                    middle[now[group]] = _packed(
                        wanted[group],
                        thickness[now[group]],
                        centre - width / 2,
                        centre + width / 2,
                        gap,
                    )
    return middle, thickness, unit
