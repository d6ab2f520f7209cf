"""The hotspots of successive steps: their measures, their overlaps and their ids."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...native import available
from ...native import tracking as kernels
from ...native.library import MOST_VERTICES
from ..arrays import Array, at_least, best_of_each, run_starts
from ..domain import Domain, Image


class Nodes(NamedTuple):
    centre: Array
    anchor: Array
    size: Array
    peak: Array


def _native_shape(domain: Domain) -> tuple[int, int, int] | None:
    fits = isinstance(domain, Image) and len(domain) <= MOST_VERTICES and available()
    return domain.shape if fits and isinstance(domain, Image) else None


def label_steps(
    domain: Domain, block: Array, level: float, labels: Array
) -> tuple[Array, Nodes, Array]:
    """Each step's counts of nodes and links; the nodes; and the links, as parts of two steps.

    ``block`` is steps × vertices. ``labels`` holds the previous step's parts, and gets the last's.
    """
    if _native_shape(domain) and isinstance(domain, Image):
        axes = domain.shape, domain.halved, domain.spacing
        counts, rows, links = kernels.label_steps(block, *axes, level, labels)
        places = domain.at_index(rows[:, 1:4]), domain.at_index(rows[:, 4:7])
        return counts, Nodes(*places, rows[:, 0] * domain.cell_size, rows[:, 7]), links
    steps = [_label(domain, values, level, labels) for values in block]
    counts = np.array([(len(nodes.size), len(links)) for nodes, links in steps])
    nodes = Nodes(*map(np.concatenate, zip(*(nodes for nodes, _ in steps))))
    return counts, nodes, np.concatenate([links for _, links in steps])


def _label(domain: Domain, values: Array, level: float, labels: Array) -> tuple[Nodes, Array]:
    inside = at_least(values, level)
    now, count = domain.components(inside)
    vertices = np.flatnonzero(inside)
    vertices = vertices[np.argsort(now[vertices], kind="stable")]
    part, before = now[vertices].astype(np.int64) - 1, labels[vertices].astype(np.int64)
    pairs = np.unique(domain.comm.joined(np.unique(((before - 1) * count + part)[before > 0])))
    labels[:] = now
    nodes = _measure(domain, values[vertices], *domain.masses(vertices), part, count)
    return nodes, np.column_stack(np.divmod(pairs, count or 1))


def _measure(
    domain: Domain, values: Array, points: Array, weight: Array, part: Array, count: int
) -> Nodes:
    """Of this rank's vertices in each part, which are sorted by part."""
    if not count:
        return Nodes(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros(0), np.zeros(0))
    comm, lattice, starts = domain.comm, domain.lattice, run_starts(part)

    def sums(*columns: Array) -> Array:
        return comm.sum(np.array([np.bincount(part, column, count) for column in columns], float))

    (size,) = sums(weight)
    mass = np.where(size[part] > 0, weight, 1.0)  # A point that no cell uses has no area.
    moments = sums(mass, *points.T * mass)
    centre = (moments[1:] / moments[0]).T
    x, y, z = np.square((points - centre[part]) * (1 if lattice is None else lattice.spacing)).T
    distance = x + y + z
    if lattice is None:
        # Sums over a mesh depend on how it is cut, in their last digits. No tie may hang on those.
        size, distance = _rounded(size, 36), _rounded(distance, 24)
    least, peak = np.zeros((2, count))
    least[part[starts]] = np.minimum.reduceat(distance, starts)
    peak[part[starts]] = np.maximum.reduceat(values, starts)
    near = np.flatnonzero(distance == least[part])
    candidates = np.column_stack([part[near], peak[part[near]], points[near], distance[near]])
    rows = comm.joined(candidates)
    peak = rows[best_of_each(rows[:, 0], rows[:, 1]), 1]
    anchor = rows[best_of_each(rows[:, 0], *-rows.T[:1:-1]), 2:5]
    if lattice is None:
        return Nodes(centre, anchor, size, peak)
    return Nodes(lattice.at_index(centre), lattice.at_index(anchor), size * lattice.cell_size, peak)


def _rounded(values: Array, bits: int) -> Array:
    fraction, power = np.frexp(values)
    return np.ldexp(np.rint(fraction * 2.0**bits), power - bits)


def inherit(starts: Array, links: Array, size: Array, hotspot: Array, next_id: int) -> int:
    """Give ids to the nodes from ``starts[0]`` on, and return the first id that is still free.

    Each parent offers its id to its largest child, which takes its largest parent's.
    """
    if available():
        return kernels.inherit(starts, links, size, hotspot, next_id)
    offers = links[best_of_each(links[:, 0], size[links[:, 1]])]
    steps = np.searchsorted(starts, offers[:, 1], "right")
    cuts = np.searchsorted(steps, np.arange(len(starts)), "right")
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


def paint_steps(domain: Domain, block: Array, level: float, starts: Array, hotspot: Array) -> Array:
    """The id at each vertex of each step, or -1. Step s has the nodes from ``starts[s]`` on."""
    if shape := _native_shape(domain):
        return kernels.paint_steps(block, shape, level, starts, hotspot)
    ids = np.empty(block.shape, np.int32)
    for out, values, first, end in zip(ids, block, starts, starts[1:]):
        out[:] = np.r_[-1, hotspot[first:end]][domain.components(at_least(values, level))[0]]
    return ids
