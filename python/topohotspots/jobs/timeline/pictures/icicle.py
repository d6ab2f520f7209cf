"""The hierarchy over the matrix: a bar for each parent, which spans its places."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ....core.support.arrays import Array, run_starts
from ....drawing import text
from ....drawing.axes import Scale
from ....drawing.palette import INK, SOFT_INK, rgb
from ....drawing.shapes import Box, Label, Shape, Strokes, bars
from ....methods.timeline.arrangement import Arrangement
from ....methods.timeline.hierarchy import ROOT

PLACE_ID, DRILL_ID, NEXUS = "PlaceId", "DrillId", "#1565c0"
"""A drill id is one more than a place's, so that the root has 0."""
ROW, STRIPE = 25.0, 7.0


class Band(NamedTuple):
    bottom: float
    ids: Array
    edges: Array


class Icicle:
    """From below: the levels within the subtree, its ancestors, and a minimap of everything."""

    def __init__(self, arranged: Arrangement, x: Scale, bottom: float) -> None:
        self._arranged, self.top = arranged, bottom
        self.shapes: list[Shape] = []
        self.bands: list[Band] = []
        tree, path = arranged.tree, arranged.tree.path(arranged.subtree)
        for depth in range(arranged.depth - 1, arranged.top - 1, -1):
            above = tree.ancestors(arranged.rows, arranged.depth, depth)
            starts = run_starts(above)
            self._add(above[starts] + tree.levels[depth].first_id, x(np.r_[starts, len(above)]))
        for id_ in reversed([ROOT, *path] if len(tree.levels) > 1 else []):
            self._add(np.array([id_]), np.array([0, x.end]))
        if path:
            self._add_minimap(path, x.end)

    def _add(self, ids: Array, edges: Array) -> None:
        y, self.top = self.top, self.top + ROW
        shade = np.where(np.arange(len(ids))[:, None] % 2, rgb("#d5dbe2"), rgb("#edf0f3"))
        left, width, tags = edges[:-1], np.diff(edges), {DRILL_ID: ids + 1, PLACE_ID: ids}
        self.bands.append(Band(y, ids, edges))
        self.shapes.append(bars(left, width, y, np.full(len(ids), y + ROW - 2), shade, tags, 0))
        for at in np.flatnonzero(width > 26):
            whole = "All places" if ids[at] == ROOT else self._arranged.tree.names[ids[at]]
            name = (
                whole if text.width(whole, 11) < width[at] - 4 else whole.removeprefix("Cluster ")
            )
            if (name := text.shorten(name, 11, width[at] - 4))[-1:] != "…" or len(name) > 4:
                middle = left[at] + width[at] / 2, y + (ROW + STRIPE) / 2 - 1
                self.shapes.append(Label(*middle, name, 11, INK, 0.5))

    def _add_minimap(self, path: list[int], width: float) -> None:
        arranged, tree, y = self._arranged, self._arranged.tree, self.top + 6
        rows, leaves, self.top = np.zeros(1, np.int64), np.arange(len(tree.levels[-1])), y
        start, scale = 0.0, width / len(leaves)
        for depth, id_ in enumerate(path):
            rows, level = arranged.ordered(depth, rows), tree.levels[depth]
            sizes = np.bincount(tree.ancestors(leaves, len(tree.levels) - 1, depth))[rows]
            edges = start + np.r_[0, np.cumsum(sizes)] * scale
            if depth == 0:
                self._add(rows + level.first_id, edges)
            at = int(np.flatnonzero(rows == id_ - level.first_id)[0])
            start, end, rows = edges[at], edges[at + 1], rows[at : at + 1]
        window = Box(start, y - 1, end, y - 1 + ROW)
        self.shapes.append(Strokes(window.border(NEXUS).segments, NEXUS, 2.0))
        self.shapes.append(Label(-7, y + ROW / 2, "Minimap", 12, SOFT_INK, 1))

    def _means(self, ids: Array, step: int) -> Array:
        """Over a parent's places of the level on show, so that the matrix's colours hold."""
        arranged, (depth, _) = self._arranged, self._arranged.tree.locate(int(ids[0]))
        values = arranged.shown.values[:, step].toarray().ravel()
        if depth < 0:
            return values.mean(keepdims=True)
        owner = arranged.tree.ancestors(np.arange(len(values)), arranged.depth, depth)
        return (np.bincount(owner, values) / np.bincount(owner))[
            ids - arranged.tree.levels[depth].first_id
        ]

    def values(self, step: int, colors: Callable[[Array], Any]) -> list[Shape]:
        stripes: list[Shape] = []
        for y, ids, edges in self.bands:
            means, top = self._means(ids, step), np.full(len(ids), y + STRIPE)
            tags = {DRILL_ID: ids + 1, PLACE_ID: ids, "Value": means}
            stripes.append(bars(edges[:-1], np.diff(edges), y, top, colors(means), tags))
        return stripes
