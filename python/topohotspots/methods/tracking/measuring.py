"""The size, place and values of the parts of some steps."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.grids.domain import Domain, Image
from ...core.grids.patches.patchwork import Patchwork
from ...core.grids.runs import Runs, reduce_runs
from ...core.support.arrays import Array, best_of_each, run_starts
from ..shapes.measures import shape_table
from .history import NO_NODES, Table

Others = Mapping[str, Callable[[int], Array]]
"""Further fields by name, each of which gives its values at a step."""


class Members(NamedTuple):
    """A block's runs, cut so that all vertices of one weigh the same. They are in no order."""

    runs: Runs
    weight: Array
    points: Array
    """Of each run's first vertex."""
    lattice: Image | None
    """If set, weights are in its cells and points are its indices, so that sums are exact."""

    @property
    def unit(self) -> float:
        return self.lattice.cell_size if self.lattice else 1.0


def members_of(domain: Domain, runs: Runs) -> Members:
    if domain.lattice is not None and not domain.space.wraps:
        return _on_lattice(domain, runs)
    vertices, part = runs.vertices(), np.repeat(runs.part, runs.length)
    own = vertices % max(len(domain), 1)
    single = Runs(vertices, np.ones(len(vertices), np.int64), part)
    return Members(single, domain.weights[own], domain.points(own), None)


def _on_lattice(domain: Domain, runs: Runs) -> Members:
    vertex, whole = runs.start % max(len(domain), 1), ([domain], [np.zeros(3, np.int64)])
    pieces: Any = (domain.domains, domain.corners) if isinstance(domain, Patchwork) else whole
    images, corners = pieces[0], np.reshape(pieces[1], (-1, 3))
    starts = np.cumsum([0, *map(len, images)], dtype=np.int64)
    piece = 0 if len(images) == 1 else np.searchsorted(starts, vertex, "right") - 1
    shape = np.array([image.shape[::-1] for image in images], np.int64).reshape(-1, 3)[piece].T
    halved = np.array([image.halved for image in images], bool).reshape(-1, 3)[piece].T
    row, x = np.divmod(vertex - starts[piece], shape[0])
    z, y = np.divmod(row, shape[1])
    weight = np.ones(len(x))
    for at, count, halves in zip((y, z), shape[1:], halved[1:]):
        weight[halves & ((at == 0) | (at == count - 1))] /= 2
    # A vertex at the end of a row stands for half a cell, and so becomes a run of its own.
    head = np.flatnonzero(halved[0] & (x == 0))
    tail = np.flatnonzero(halved[0] & (x + runs.length == shape[0]))
    rows = np.r_[np.arange(len(x)), head, tail]
    shift = np.r_[np.zeros(len(x) + len(head), np.int64), runs.length[tail] - 1]
    length = np.r_[runs.length, np.ones(len(head) + len(tail), np.int64)]
    shift[head] += 1
    length[head] -= 1
    length[tail] -= 1
    weight = np.r_[weight, weight[head] / 2, weight[tail] / 2]
    if not length.all():
        rows, shift, length, weight = (of[length > 0] for of in (rows, shift, length, weight))
    points = np.empty((3, len(rows)))
    for out, at, corner in zip(points, (x, y, z), corners[piece].T):
        out[:] = (at + corner)[rows]
    points[0] += shift
    cut = Runs(runs.start[rows] + shift, length, runs.part[rows])
    return Members(cut, weight, points.T, domain.lattice)


class _ByPart:
    """Sums and extremes of the members of each part, over all ranks."""

    def __init__(self, domain: Domain, members: Members, count: int) -> None:
        self.comm, self.count, self.part = domain.comm, count, members.runs.part
        # Keys of 16 bits sort in one pass.
        self.order = np.argsort(self.part.astype(np.min_scalar_type(count)), kind="stable")
        self._starts = run_starts(ordered := self.part[self.order])
        self._present = ordered[self._starts]

    def sums(self, *columns: Array) -> Array:
        sums = [np.bincount(self.part, column, self.count) for column in columns]
        return self.comm.sum(np.array(sums, float))

    def least(self, *columns: Array) -> Array:
        """Infinite for a part that has only NaN."""
        least = np.full((len(columns), self.count), np.inf)
        for out, column in zip(least, columns) if len(self.part) else ():
            out[self._present] = np.fmin(np.fmin.reduceat(column[self.order], self._starts), np.inf)
        return self.comm.least(least)


def measure(
    domain: Domain, block: Array, members: Members, count: int, sign: int, others: Table
) -> Table:
    """``block`` and each of the ``others`` are steps × vertices. NaN counts as no part of those."""
    by_part, weight, unit = _ByPart(domain, members, count), members.weight, members.unit
    start, length, _ = members.runs
    _, total, low, high = reduce_runs(block.reshape(-1), start, length)
    with np.errstate(invalid="ignore"):  # An infinite value is refused later.
        size, integral = by_part.sums(weight * length, weight * total)
    (lowest,) = by_part.least(-high if sign > 0 else low)
    centre, anchor = _places(domain, members, by_part, size) if count else [NO_NODES["centre"]] * 2
    # Sums over a mesh depend on how it is cut, in their last digits. No tie may hang on those.
    size = size * unit if members.lattice else rounded(size, 36)
    table = {"centre": centre, "anchor": anchor, "size": size, "peak": 0 - lowest}
    table["integral"] = sign * integral * unit
    for name, values in others.items():
        known, total, low, high = reduce_runs(values.reshape(-1), start, length)
        with np.errstate(invalid="ignore"):
            room, integral = by_part.sums(weight * known, weight * total)
        low, high = np.where((ends := by_part.least(low, -high)).min(axis=0) < np.inf, ends, np.nan)
        columns = integral / np.where(room > 0, room, np.nan), low, 0 - high, integral * unit
        table |= {f"{name}_{n}": c for n, c in zip(("mean", "min", "max", "integral"), columns)}
    return table


def _places(domain: Domain, members: Members, by_part: _ByPart, size: Array) -> list[Array]:
    """Each part's centre, and its anchor: the vertex that is nearest to that."""
    (_, length, part), weight, points, lattice = members
    # A point that no cell uses has no area.
    mass = length * (weight if size.all() else np.where(size[part] > 0, weight, 1.0))
    x, y, z = points.T
    if domain.space.wraps:
        order, distance = by_part.order, np.empty(len(part))
        centre, distance[order] = domain.space.centres(
            points[order], mass[order], part[order], by_part.count, domain.comm
        )
    else:
        middle = x + (length - 1) / 2 if lattice else x
        moments = by_part.sums(mass, middle * mass, y * mass, z * mass)
        centre, spacing = (moments[1:] / moments[0]).T, lattice.spacing if lattice else np.ones(3)
        x = np.clip(np.ceil(centre[:, 0] - 0.5)[part], x, x + (length - 1)) if lattice else x
        along = zip((x, y, z), centre.T, spacing)
        squares = [np.square((at - own[part]) * step) for at, own, step in along]
        distance = squares[0] + squares[1] + squares[2]
    distance = distance if lattice else rounded(distance, 24)
    near = np.flatnonzero(distance == by_part.least(distance)[0][part])
    rows = domain.comm.joined(np.column_stack([part[near], x[near], y[near], z[near]]))
    anchor = rows[best_of_each(rows[:, 0], *-rows.T[:0:-1]), 1:]
    return [lattice.at_index(at) if lattice else at for at in (centre, anchor)]


def shapes(domain: Domain, runs: Runs, counts: Array) -> Table:
    """Only a 3D field's parts have these measures."""
    if domain.dimension < 3:
        return {}
    tables = [
        shape_table(domain, step_runs(runs, counts, step, len(domain)), int(count))
        for step, count in enumerate(counts)
    ]
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def step_runs(runs: Runs, counts: Array, step: int, vertices: int) -> Runs:
    """One step of a block, as if it were the only one."""
    if len(counts) == 1:
        return runs
    return runs.between(step * vertices, (step + 1) * vertices).moved(0, -counts[:step].sum())


def rounded(values: Array, bits: int) -> Array:
    fraction, power = np.frexp(values)
    return np.ldexp(np.rint(fraction * 2.0**bits), power - bits)
