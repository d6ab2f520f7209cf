"""The nested tracking graph of Lukasczyk et al. (2017): a graph at each level, one in the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...core.grids.series import SharedSteps
from ...core.support import Array
from .graph import BY_NODE, ReebGraph
from .history import Table
from .tables import features_table
from .tracking import Tracking


@dataclass(frozen=True, eq=False)
class Nesting:
    """The nodes and the ids of all levels are numbered on, from the mildest level."""

    trackings: Sequence[Tracking]
    parent: Array
    """For each node, that of the level before in which it lies, or -1."""

    @cached_property
    def node_starts(self) -> Array:
        return np.cumsum([0, *(len(tracking.graph.step) for tracking in self.trackings)])

    @cached_property
    def id_starts(self) -> Array:
        return np.cumsum([0, *(tracking.graph.hotspot_count for tracking in self.trackings)])

    @cached_property
    def depth(self) -> Array:
        return np.repeat(np.arange(len(self.trackings)), np.diff(self.node_starts))

    @property
    def levels(self) -> Array:
        return np.array([tracking.level for tracking in self.trackings])

    @cached_property
    def graph(self) -> ReebGraph:
        """Its nodes go by level first, and then by step."""
        graphs = [tracking.graph for tracking in self.trackings]
        columns = {name: np.concatenate([getattr(g, name) for g in graphs]) for name in BY_NODE}
        columns["hotspot"] = (columns["hotspot"] + self.id_starts[self.depth]).astype(np.int32)
        edges = np.concatenate([g.edges + start for g, start in zip(graphs, self.node_starts)])
        return ReebGraph(graphs[0].times, edges=edges, sign=graphs[0].sign, **columns)

    @property
    def parent_ids(self) -> Array:
        return np.r_[self.graph.hotspot, np.int32(-1)][self.parent]

    def innermost(self, step: int) -> tuple[Array, Array]:
        (ids,), (depth,) = self.innermost_of(step, self.trackings[0].series.values(step)[None])
        return ids, depth

    def innermost_of(self, first: int, block: Array) -> tuple[Array, Array]:
        """For steps × vertices: the hotspot of the most extreme level and its depth, or -1."""
        ids, depth = np.full((2, *block.shape), -1, np.int32)
        for level, (tracking, start) in enumerate(zip(self.trackings, self.id_starts)):
            own = tracking.painted(first, block, tracking.graph.hotspot + start)
            inside = own >= 0
            ids[inside], depth[inside] = own[inside], level
        return ids, depth

    def family(self, ids: Sequence[int]) -> Array:
        """Which nodes are of these hotspots, or lie in one."""
        chosen = np.isin(self.graph.hotspot, ids)
        for _ in self.trackings[1:]:
            chosen |= np.r_[chosen, False][self.parent]
        return chosen

    def table(self) -> Table:
        tables = list(map(features_table, self.trackings))
        names = (name for name in tables[0] if all(name in table for table in tables))
        table = {name: np.concatenate([part[name] for part in tables]) for name in names}
        front = {
            "time": table["time"],
            "level": self.levels[self.depth],
            "hotspot_id": self.graph.hotspot,
        }
        return (
            {**front, "parent_id": self.parent_ids, **table}
            | front
            | {"node_id": np.arange(len(self.depth))}
        )


def nest(trackings: Sequence[Tracking]) -> Nesting:
    nesting = Nesting(trackings, np.full(sum(len(t.graph.step) for t in trackings), -1))
    starts = nesting.node_starts
    numbers = [np.arange(*ends, dtype=np.int32) for ends in pairwise(starts)]
    for steps, block in trackings[0].series.blocks("Nesting the levels"):
        outer = np.full(block.shape, -1, np.int32)
        for tracking, own in zip(trackings, numbers):
            nodes = tracking.painted(steps.start, block, own)
            inside = nodes >= 0
            nesting.parent[nodes[inside]] = outer[inside]
            outer[inside] = nodes[inside]
    series = trackings[0].series
    comm = series.comm if isinstance(series, SharedSteps) else series.domain.comm
    nesting.parent[:] = -comm.least(-nesting.parent)
    return nesting
