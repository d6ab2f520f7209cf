"""The hotspots of successive steps: their measures, their overlaps and their ids."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.grids.domain import Domain, Image
from ...core.support.arrays import Array, best_of_each, run_starts
from ...native import available
from ...native import tracking as kernels
from ...native.library import MOST_VERTICES


class Nodes(NamedTuple):
    centre: Array
    anchor: Array
    size: Array
    peak: Array
    integral: Array


NO_NODES = Nodes(np.zeros((0, 3)), np.zeros((0, 3)), *np.zeros((3, 0)))


class Members(NamedTuple):
    """The vertices of a block's parts, part after part. Parts are numbered on through its steps."""

    step: Array
    vertex: Array
    part: Array
    weight: Array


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
        size, integral = rows[:, [0, 8]].T * domain.cell_size
        return counts, Nodes(*places, size, rows[:, 7], integral), links
    now, counts = parts_at(domain, block, level)
    nodes, members = measure(domain, block, now, counts)
    # Any number above the parts of the step before will do as the first of this one.
    starts = np.cumsum([0, max(domain.comm.all(int(labels.max(initial=0)))), *counts])
    pairs = overlaps(members, labels[None], now, starts[:-1], 1)[0]
    pairs = pairs if domain.comm.size == 1 else np.unique(domain.comm.joined(pairs), axis=0)
    labels[:], step = now[-1], np.searchsorted(starts, pairs, "right") - 1
    link_counts = np.bincount(step[:, 0], minlength=len(block))
    return np.column_stack([counts, link_counts]), nodes, pairs - starts[step]


def parts_at(domain: Domain, block: Array, level: float) -> tuple[Array, Array]:
    """For steps × vertices: each step's parts from 1, with 0 outside, and their counts."""
    runs, counts = domain.parts(block, level)
    labels = runs.painted(block.size).reshape(block.shape) + 1
    return np.maximum(labels - (np.cumsum(counts) - counts)[:, None], 0).astype(np.int32), counts


def measure(domain: Domain, block: Array, labels: Array, counts: Array) -> tuple[Nodes, Members]:
    inside = np.flatnonzero(labels.ravel() > 0)
    part = labels.ravel()[inside] + (np.cumsum(counts) - counts - 1)[inside // max(len(domain), 1)]
    # Keys of 16 bits sort in one pass.
    order = np.argsort(part.astype(np.min_scalar_type(counts.sum())), kind="stable")
    (step, vertex), part = np.divmod(inside[order], max(len(domain), 1)), part[order]
    points, weight = domain.masses(vertex)
    nodes = _measure(domain, block.ravel()[inside[order]], points, weight, part, int(counts.sum()))
    return nodes, Members(step, vertex, part, weight)


def overlaps(
    members: Members, recent: Array, labels: Array, starts: Array, lag: int
) -> tuple[Array, Array]:
    """The sorted pairs of nodes that overlap ``lag`` steps apart, and the weight that they share.

    ``recent`` has the labels of the steps before the block, and ``starts`` each step's first node.
    """
    step, before = members.step - lag, np.zeros(len(members.step), np.int64)
    for source, own in ((labels, step >= 0), (recent, (step < 0) & (step >= -len(recent)))):
        before[own] = source[step[own], members.vertex[own]]
    rows = np.flatnonzero(before)
    earlier = starts[step[rows] + len(recent)] + before[rows] - 1
    keys = earlier << 32 | members.part[rows] + starts[len(recent)]
    runs = run_starts(keys)
    pairs, pair = np.unique(keys[runs], return_inverse=True)
    shared = np.bincount(pair, np.add.reduceat(members.weight[rows], runs) if len(runs) else [])
    return np.column_stack(np.divmod(pairs, 2**32)), shared


def _measure(
    domain: Domain, values: Array, points: Array, weight: Array, part: Array, count: int
) -> Nodes:
    """Of this rank's vertices in each part, which are sorted by part."""
    if not count:
        return NO_NODES
    comm, lattice, starts = domain.comm, domain.lattice, run_starts(part)

    def sums(*columns: Array) -> Array:
        return comm.sum(np.array([np.bincount(part, column, count) for column in columns], float))

    with np.errstate(invalid="ignore"):  # An infinite value is refused once all steps are done.
        size, integral = sums(weight, weight * values)
    # A point that no cell uses has no area.
    mass = weight if size.all() else np.where(size[part] > 0, weight, 1.0)
    if domain.space.wraps:
        centre, distance = domain.space.centres(points, mass, part, count, comm)
    else:
        moments = sums(mass, *points.T * mass)
        centre = (moments[1:] / moments[0]).T
        x, y, z = np.square((points - centre[part]) * (1 if lattice is None else lattice.spacing)).T
        distance = x + y + z
    if lattice is None:
        # Sums over a mesh depend on how it is cut, in their last digits. No tie may hang on those.
        size, distance = rounded(size, 36), rounded(distance, 24)
    least, peak = np.zeros((2, count))
    least[part[starts]] = np.minimum.reduceat(distance, starts)
    peak[part[starts]] = np.maximum.reduceat(values, starts)
    near = np.flatnonzero(distance == least[part])
    candidates = np.column_stack([part[near], peak[part[near]], points[near], distance[near]])
    rows = comm.joined(candidates)
    peak = rows[best_of_each(rows[:, 0], rows[:, 1]), 1]
    anchor = rows[best_of_each(rows[:, 0], *-rows.T[:1:-1]), 2:5]
    if lattice is None:
        return Nodes(centre, anchor, size, peak, integral)
    places = lattice.at_index(centre), lattice.at_index(anchor)
    return Nodes(*places, size * lattice.cell_size, peak, integral * lattice.cell_size)


def rounded(values: Array, bits: int) -> Array:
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
    parts = zip(parts_at(domain, block, level)[0], starts, starts[1:])
    return np.array(
        [np.r_[-1, hotspot[first:end]][labels] for labels, first, end in parts], np.int32
    )
