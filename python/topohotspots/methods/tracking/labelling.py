"""The parts of successive steps: what they measure, and which earlier ones they overlap."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.grids.domain import Domain, Image
from ...core.grids.runs import Runs
from ...core.support.arrays import Array, ranges, run_starts
from ...native import tracking as kernels
from .across_meshes import StepParts, overlaps_by_id, overlaps_by_position
from .finders import Finder
from .history import FoundSteps, Table
from .measuring import Members, Others, measure, members_of, shapes, step_runs


class StepLabels(NamedTuple):
    """One step's parts."""

    domain: Domain
    runs: Runs

    def dense(self) -> StepParts:
        return StepParts(self.domain, self.runs.painted(len(self.domain)) + 1, 0)


@dataclass(frozen=True, eq=False)
class Parts:
    """Those of a block of steps, which lie on one mesh."""

    times: Array
    levels: Array
    domain: Domain
    runs: Runs
    counts: Array
    members: Members
    nodes: Table

    @classmethod
    def of(
        cls, finder: Finder, first: int, block: Array, others: Others, least_size: float = 0.0
    ) -> Parts:
        """``block`` is steps × vertices. All ranks of the domain take part."""
        domain, steps = finder.series.domain_at(first), range(first, first + len(block))
        runs, counts = finder.parts(first, block)
        members, count = members_of(domain, runs), int(counts.sum())
        fields = {name: _stacked(list(map(other, steps))) for name, other in others.items()}
        nodes = measure(domain, block, members, count, finder.sign, fields)
        if not (large := is_large(nodes["size"], least_size)).all():
            numbers = np.where(large, np.cumsum(large) - 1, -1)
            runs, nodes = runs.renumbered(numbers), {n: of[large] for n, of in nodes.items()}
            counts = np.diff(np.r_[0, np.cumsum(large)][np.r_[0, np.cumsum(counts)]])
            members = members_of(domain, runs)
        nodes |= shapes(domain, runs, counts)
        times, levels = finder.series.times[steps], finder.sign * finder.levels[steps]
        return cls(times, levels, domain, runs, counts, members, nodes)

    def labels(self, step: int) -> StepLabels:
        """The step counts from the block's first."""
        return StepLabels(self.domain, step_runs(self.runs, self.counts, step, len(self.domain)))

    def after(
        self, earlier: Mapping[int, StepLabels], longest: int, same_cells: Callable[[int], bool]
    ) -> FoundSteps:
        """With the overlaps that span up to ``longest`` steps.

        ``earlier`` has the labels so many steps before the block. Of those on another mesh,
        ``same_cells`` tells whether it has only moved.
        """
        size, firsts = max(len(self.domain), 1), np.cumsum(self.counts) - self.counts
        near = sorted((lag for lag in earlier if lag <= longest), reverse=True)
        alike = [lag for lag in near if earlier[lag].domain is self.domain]
        before = [earlier[lag].runs.moved(-lag * size) for lag in alike]
        if len(self.counts) > 1:
            before.append(self.runs._replace(part=self.runs.part - firsts[self.runs.start // size]))
        known, found = Runs.joined(before), []
        for lag in range(1, longest + 1):
            if lag in near and lag not in alike:
                across = overlaps_by_id if same_cells(lag) else overlaps_by_position
                pairs, shared = across(earlier[lag].dense(), self.labels(0).dense())
            else:
                pairs, shared = _overlaps(known.moved(lag * size), self.members, self.domain)
            found.append((pairs, np.full(len(pairs), lag), shared))
        pairs, lags, shared = map(np.concatenate, zip(*found))
        step = np.repeat(np.arange(len(self.counts)), self.counts)[pairs[:, 1]]
        pairs[:, 1] -= firsts[step]
        order = np.lexsort((*pairs.T[::-1], -lags, step))
        counts = np.column_stack([self.counts, np.bincount(step, minlength=len(self.counts))])
        return FoundSteps(
            self.times, self.levels, counts, self.nodes, pairs[order], lags[order], shared[order]
        )


def is_large(size: Array, least: float) -> Array:
    return size >= least * (1 - 1e-9)


def _stacked(rows: list[Array]) -> Array:
    return rows[0][None] if len(rows) == 1 else np.stack(rows)


def _overlaps(old: Runs, members: Members, domain: Domain) -> tuple[Array, Array]:
    """The pairs of parts that have vertices in common on any rank, and the room of those."""
    (start, length, part), old_end = members.runs, old.start + old.length
    first = np.searchsorted(old_end, start, "right")
    count = np.searchsorted(old.start, end := start + length) - first
    own, other = np.repeat(np.arange(len(start)), count), ranges(first, count)
    common = np.minimum(end[own], old_end[other]) - np.maximum(start[own], old.start[other])
    keys, shared = _summed(old.part[other] << 32 | part[own], common * members.weight[own])
    if domain.comm.size > 1:
        keys, shared = _summed(*map(np.concatenate, zip(*domain.comm.all((keys, shared)))))
    return np.column_stack(np.divmod(keys, 2**32)), shared * members.unit


def _summed(keys: Array, values: Array) -> tuple[Array, Array]:
    if not len(keys):
        return keys, values
    distinct, index = np.unique(keys[starts := run_starts(keys)], return_inverse=True)
    return distinct, np.bincount(index, np.add.reduceat(values, starts))


def at_one_level(
    image: Image, times: Array, block: Array, level: float, labels: Array
) -> FoundSteps:
    """As `Parts.after` for a flat image without a gap, but in one native pass.

    ``labels`` holds the parts of the step before, from 1, and gets the last's. The overlaps' sizes
    are not measured.
    """
    axes = image.shape, image.halved, image.spacing
    counts, rows, pairs = kernels.label_steps(block, *axes, level, labels)
    nodes = {"centre": image.at_index(rows[:, 1:4]), "anchor": image.at_index(rows[:, 4:7])}
    size, integral = rows[:, [0, 8]].T * image.cell_size
    nodes |= {"size": size, "peak": rows[:, 7], "integral": integral}
    return FoundSteps(
        times, np.full(len(times), level), counts, nodes, pairs, 1, np.zeros(len(pairs))
    )
