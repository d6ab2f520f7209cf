"""A merge tree in the field's own space, from the table of its pairs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....core.support import Array
from ....methods.topology.segments import Segments
from ...framework.settings import Settings
from ...framework.steps import Analysis

PLACES = "x", "y", "z", "saddle_x", "saddle_y", "saddle_z"
NEEDED = "hotspot_id", "birth", "death", "persistence", "parent", *PLACES, "in_hotspot"


def places_table(segments: Segments) -> dict[str, Array]:
    """For the pairs. A root has no saddle, and nor has what only the background joins."""
    tree, ids = segments.simple.tree, segments.simple.ids
    peaks, saddles = (tree.field.points(of[ids]) for of in (tree.maximum, tree.saddle))
    saddles = np.where((tree.is_root | tree.is_island)[ids, None], np.nan, saddles)
    return dict(zip(PLACES, (*peaks.T, *saddles.T))) | {"in_hotspot": segments.at_maxima[ids]}


class Skeleton(NamedTuple):
    """The nodes are the peaks, in the table's order, and then the saddles."""

    places: Array
    value: Array
    row: Array
    """Of the pair that each node is an end of."""
    arcs: Array
    """(node nearer to the peak, the next on its way), n × 2."""
    arc_row: Array

    @classmethod
    def of(cls, pairs: Mapping[str, Array]) -> Skeleton:
        peaks, saddles = np.split(np.column_stack([pairs[name] for name in PLACES]), 2, axis=1)
        ids, rows = pairs["hotspot_id"], np.arange(len(peaks))
        joined = np.flatnonzero(~np.isnan(saddles[:, 0]) & np.isin(pairs["parent"], ids))
        by_id = np.argsort(ids)
        parents = by_id[np.searchsorted(ids, pairs["parent"][joined], sorter=by_id)]
        value, own = np.r_[pairs["birth"], pairs["death"][joined]], len(rows) + rows[: len(joined)]
        # A branch runs from its peak through the saddles at which others join it, to its own.
        nodes, branch = np.r_[rows, own, own], np.r_[rows, parents, joined]
        order = np.lexsort((np.abs(value[nodes] - pairs["birth"][branch]), branch))
        nodes, branch = nodes[order], branch[order]
        goes_on = branch[1:] == branch[:-1]
        arcs = np.column_stack([nodes[:-1], nodes[1:]])[goes_on]
        places = np.concatenate([peaks, saddles[joined]])
        return cls(places, value, np.r_[rows, joined], arcs, branch[1:][goes_on])


class SkeletonAnalysis(Analysis[Settings]):
    """It needs no more than the table."""
