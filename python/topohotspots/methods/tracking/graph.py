"""The graph of hotspots through time, and what can be read from it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.geo.frame import Frame
from ...core.geo.space import Space
from ...core.support.arrays import Array, best_of_each, follow, run_starts
from ...core.support.graphs import connected

KINDS = ("birth", "merge", "split", "death")
BY_NODE = "step", "hotspot", "centre", "anchor", "size", "peak", "integral"


@dataclass(frozen=True, eq=False)
class ReebGraph:
    """A node is one hotspot at one step. An edge joins it to what it becomes at a later step."""

    times: Array
    step: Array
    hotspot: Array
    centre: Array
    anchor: Array
    size: Array
    peak: Array
    integral: Array
    edges: Array
    """(earlier node, later node), n × 2."""
    sign: int = 1
    """-1 for minima, whose ``peak`` is their lowest value."""

    def with_sign(self, sign: int) -> ReebGraph:
        """Of a graph that was measured on the field times ``sign``."""
        return replace(
            self, peak=sign * self.peak + 0, integral=sign * self.integral + 0, sign=sign
        )

    @cached_property
    def heights(self) -> Array:
        return self.sign * self.peak

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """Each hotspot's first node, and its last."""
        return best_of_each(self.hotspot, -self.step), best_of_each(self.hotspot, self.step)

    def axes(self, dimension: int) -> str:
        return "xyz" if dimension > 2 or self.centre[:, 2].any() else "xy"

    def places(self, nodes: Array | slice, dimension: int) -> dict[str, Array]:
        return dict(zip(self.axes(dimension), self.centre[nodes].T))

    def unwrapped(self, space: Space) -> Array:
        """The centres, moved by whole periods so that a path runs on across a seam."""
        turns = space.turns(*self.centre[self.edges.T])
        if not (crosses := turns.any(axis=1)).any():
            return self.centre.copy()
        piece, beside = connected(len(self.step), *self.edges[~crosses].T), defaultdict(list)
        for (one, other), turn in zip(piece[self.edges[crosses]].tolist(), turns[crosses]):
            beside[one].append((other, turn))
            beside[other].append((one, -turn))
        shift, placed = np.zeros((piece.max() + 1, 3)), set[int]()
        for root in sorted(beside):
            queue = [] if root in placed else [root]
            placed.add(root)
            for one in queue:
                for other, turn in beside[one]:
                    if other not in placed:
                        shift[other] = shift[one] + turn
                        placed.add(other)
                        queue.append(other)
        return self.centre + shift[piece]

    @cached_property
    def time(self) -> Array:
        return self.times[self.step]

    @property
    def hotspot_count(self) -> int:
        return int(self.hotspot.max(initial=-1)) + 1

    @cached_property
    def kinds(self) -> dict[str, Array]:
        """For each of ``KINDS``, which nodes are of that kind."""
        after, before = (np.bincount(end, minlength=len(self.step)) for end in self.edges.T)
        return {"birth": before == 0, "merge": before > 1, "split": after > 1, "death": after == 0}

    @cached_property
    def critical(self) -> Array:
        return np.logical_or.reduce(list(self.kinds.values()))

    @cached_property
    def jumps(self) -> Array:
        """Edges along which the centre leaps because hotspots join or part."""
        return self.kinds["split"][self.edges[:, 0]] | self.kinds["merge"][self.edges[:, 1]]

    @cached_property
    def edge_hotspot(self) -> Array:
        """An edge into a merge belongs to the hotspot that arrives, any other to its later end."""
        earlier, later = self.edges.T
        return self.hotspot[np.where(self.kinds["merge"][later], earlier, later)]

    @cached_property
    def edge_arc(self) -> Array:
        """The arc of each edge. An arc runs from one critical node to the next."""
        earlier, later = self.edges.T
        arriving = np.zeros(len(self.step), np.int64)
        arriving[later] = np.arange(len(later))
        back = np.where(self.critical[earlier], np.arange(len(later)), arriving[earlier])
        return np.unique(follow(back), return_inverse=True)[1]

    def arcs(self) -> tuple[Array, Array, Array]:
        """All arcs' nodes end to end, the offsets that cut them apart, and their hotspots."""
        order = np.argsort(self.edge_arc, kind="stable")
        starts = run_starts(self.edge_arc[order])
        nodes = np.insert(self.edges[order, 1], starts, self.edges[order[starts], 0])
        offsets = np.r_[starts + np.arange(len(starts)), len(nodes)]
        return nodes, offsets, self.edge_hotspot[order[starts]]

    def critical_rows(self) -> tuple[Array, Array]:
        """Node and index into ``KINDS`` of every critical event, in time order."""
        node, kind = np.nonzero(np.column_stack([self.kinds[name] for name in KINDS]))
        return node, kind

    def at_data_edge(self, node: Array, kind: Array) -> Array:
        """Births at the first step and deaths at the last, which may be neither."""
        first = (kind == KINDS.index("birth")) & (self.step[node] == 0)
        return first | (kind == KINDS.index("death")) & (self.step[node] == len(self.times) - 1)

    def critical_table(self, frame: Frame, dimension: int) -> dict[str, Array]:
        """A row for each kind of each critical node."""
        node, kind = self.critical_rows()
        axes = self.axes(dimension)
        return {
            "kind": np.array(KINDS, object)[kind],
            "time": self.time[node],
            **self.places(node, dimension),
            "hotspot_id": self.hotspot[node],
            "size": self.size[node],
            **frame.degrees(self.centre[node]),
            "peak": self.peak[node],
            "at_data_edge": self.at_data_edge(node, kind),
            **{f"anchor_{name}": self.anchor[node, axis] for axis, name in enumerate(axes)},
            "node_id": node,
            **({"volume": self.size[node]} if dimension == 3 else {}),
        }
