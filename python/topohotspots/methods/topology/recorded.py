"""A merge tree and Morse cells that TTK computed, as our own types."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from ...core.support import TopoHotspotsError
from ...core.support.arrays import Array, best_of_each, follow
from .ordered_field import OrderedField
from .sweep import Neighbours, pair_up, steepest_ascent
from .tree import TTK, MergeTree, build_tree, by_persistence


def other_field(name: str, what: str) -> TopoHotspotsError:
    return TopoHotspotsError(
        f"TTK's {what} belongs to another field than {name!r}. "
        "Compute it on the same data set and array."
    )


def tree_from_arcs(field: OrderedField, arcs: Array, arc_top: Array | None) -> MergeTree:
    """``arcs`` are vertex pairs, leafward end first. ``arc_top`` gives each vertex that end."""
    arcs = np.unique(arcs[arcs[:, 0] != arcs[:, 1]], axis=0)
    upper, lower = arcs.T
    backwards = field.heights[upper] < field.heights[lower]
    if backwards.any() or len(np.unique(upper)) < len(upper):
        wanted, extrema = ("Split", "maxima") if field.sign > 0 else ("Join", "minima")
        raise TopoHotspotsError(
            f"TTK's tree is not the {wanted.lower()} tree, which {extrema} need. "
            f"Set its Tree Type to {wanted} Tree."
        )
    nodes = np.unique(arcs)
    nodes = nodes[field.descending(nodes)]
    number = np.full(len(field.heights), -1)
    number[nodes] = np.arange(len(nodes))
    arcs = arcs[np.argsort(number[lower], kind="stable")]
    # Every node is paired. An inner one ends where it begins, on the branch that runs through it.
    saddle, parent, _ = pair_up(len(nodes), arcs[:, 1], *number[arcs].T)
    leaves = np.flatnonzero(~np.isin(nodes, lower))
    ends = nodes[~np.isin(nodes, upper)]
    saddle[follow(parent)[number[ends]]] = ends
    order, place = by_persistence(field, nodes[leaves], saddle[leaves])
    branch_of = np.zeros(len(nodes), np.int32)
    branch_of[leaves] = place[:-1]
    inner = np.isin(nodes, lower)
    branch_of[inner] = branch_of[parent[inner]]
    leaves = leaves[order]

    @cache
    def basins() -> tuple[Array, Array]:
        built = build_tree(field)
        if not np.array_equal(built.maximum, nodes[leaves]):
            raise other_field(field.name, "tree")
        return built.basins

    def branches() -> Array:
        assert arc_top is not None
        return branch_of[number[arc_top]]

    if arc_top is not None and (number[arc_top] < 0).any():
        raise other_field(field.name, "tree segmentation")
    pairs = nodes[leaves], saddle[leaves], branch_of[parent[leaves]]
    return MergeTree(field, *pairs, basins, None if arc_top is None else branches, TTK)


def with_cells(tree: MergeTree, cells: Array) -> MergeTree:
    """The tree with TTK's Morse cells for basins. A vertex without a cell climbs to one."""

    def basins() -> tuple[Array, Array]:
        ascent, across = tree.basins
        vertices = np.flatnonzero(cells >= 0)
        field = tree.field
        best = best_of_each(cells[vertices], field.heights[vertices], field.ties(vertices))
        summit = vertices[best]
        basin = ascent.copy()
        basin[vertices] = ascent[summit][np.searchsorted(cells[summit], cells[vertices])]
        basin[tree.maximum] = np.arange(len(tree))
        if len(vertices) < len(cells):
            up = steepest_ascent(field.heights, field.tie, Neighbours.of(field.domain))[1]
            up = np.where(cells < 0, up, np.arange(len(ascent)))
            basin = basin[follow(up)]
        return basin, across

    return replace(tree, find_basins=basins, find_branches=lambda: tree.branch, basin_engine=TTK)
