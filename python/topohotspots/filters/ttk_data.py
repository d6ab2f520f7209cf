"""The outputs of TTK's filters, checked and turned into our own types."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError
from ..core.topology.ordered_field import OrderedField
from ..core.topology.recorded import other_field, tree_from_arcs
from ..core.topology.tree import MergeTree
from .arrays import from_array


def _point_array(data: Any, name: str) -> Array | None:
    array = data.GetPointData().GetArray(name)
    return None if array is None else from_array(array)


def _needed(attributes: Any, name: str, port: str, output: str) -> Array:
    array = attributes.GetArray(name)
    if array is None:
        raise TopoHotspotsError(
            f"The input {port} has no array {name!r}. Connect the {output} of TTK's merge tree."
        )
    return from_array(array).astype(np.int64)


def _check_same(land: OrderedField, data: Any, what: str) -> None:
    values = _point_array(data, land.name)
    if data.GetNumberOfPoints() != len(land.heights) or not (
        values is None or np.array_equal(values, land.values(land.heights))
    ):
        raise other_field(land.name, what)


def _nodes_lie_on(values: Array, nodes: Any) -> bool:
    """Whether a tree's nodes lie on these values."""
    vertex = _needed(nodes.GetPointData(), "VertexId", "Tree Nodes", "Skeleton Nodes")
    scalar = _point_array(nodes, "Scalar")
    if not len(vertex) or vertex.min() < 0 or vertex.max() >= len(values):
        return False
    return scalar is None or bool((np.float32(scalar) == np.float32(values[vertex])).all())


def read_tree(land: OrderedField, nodes: Any, arcs: Any, segmentation: Any) -> MergeTree:
    if not _nodes_lie_on(land.values(land.heights), nodes):
        raise other_field(land.name, "tree")
    vertex = _needed(nodes.GetPointData(), "VertexId", "Tree Nodes", "Skeleton Nodes")
    # TTK's "down" is towards the leaves, whichever way the tree stands.
    names = "downNodeId", "upNodeId"
    ends = np.column_stack(
        [_needed(arcs.GetCellData(), n, "Tree Arcs", "Skeleton Arcs") for n in names]
    )
    # FTM numbers its nodes and arcs. ExTreeM uses vertex ids, for an arc its leafward one.
    number = _point_array(nodes, "NodeId")
    if not len(ends) or not np.isin(ends, vertex if number is None else number).all():
        raise other_field(land.name, "set of arcs")
    if number is not None:
        ends = vertex[np.argsort(number)][np.searchsorted(np.sort(number), ends)]
    arc_top = None
    if segmentation is not None:
        _check_same(land, segmentation, "tree segmentation")
        port = "Tree Segmentation", "Segmentation"
        arc_top = _needed(segmentation.GetPointData(), "SegmentationId", *port)
        if (numbers := arcs.GetCellData().GetArray("SegmentationId")) is not None:
            top = np.full(max(arc_top.max(), from_array(numbers).max()) + 1, -1)
            top[from_array(numbers)] = ends[:, 0]
            arc_top = top[arc_top]
        if arc_top.min() < 0 or arc_top.max() >= len(land.heights):
            raise other_field(land.name, "tree segmentation")
    return tree_from_arcs(land, ends, arc_top)


def read_cells(land: OrderedField, data: Any) -> Array:
    """The basins of the maxima, or of the minima, under each name that TTK has had for them."""
    _check_same(land, data, "Morse segmentation")
    path, smale = ("Descending", "Ascending")[:: land.sign]
    for name in (f"{land.name}_{path}Manifold", f"{path}Segmentation", f"{smale}Manifold"):
        if (cells := _point_array(data, name)) is not None:
            return cells
    raise TopoHotspotsError(
        f"The input Morse Segmentation has no basins of {land.name!r}. Connect the Segmentation of "
        "TTK's Path Compression or Morse-Smale Complex, computed on that array."
    )
