"""The outputs of TTK's filters, checked and turned into our own types."""

from __future__ import annotations

import numpy as np

from ....core.support import Array, TopoHotspotsError
from ....io.inputs import Field
from ....methods.topology.ordered_field import OrderedField
from ....methods.topology.recorded import other_field, tree_from_arcs
from ....methods.topology.tree import MergeTree


def _needed(data: Field, name: str, port: str, output: str, on_cells: bool = False) -> Array:
    if (array := data.array(name, on_cells)) is None:
        raise TopoHotspotsError(
            f"The input {port} has no array {name!r}. Connect the {output} of TTK's merge tree."
        )
    return array.astype(np.int64)


def _check_same(field: OrderedField, data: Field, what: str) -> None:
    values = data.array(field.name)
    if data.point_count() != len(field.heights) or not (
        values is None or np.array_equal(values, field.values(field.heights))
    ):
        raise other_field(field.name, what)


def read_tree(field: OrderedField, nodes: Field, arcs: Field, regions: Field | None) -> MergeTree:
    vertex = _needed(nodes, "VertexId", "Tree Nodes", "Skeleton Nodes")
    scalar = nodes.array("Scalar")
    if not len(vertex) or vertex.min() < 0 or vertex.max() >= len(field.heights):
        raise other_field(field.name, "tree")
    values = field.values(field.heights[vertex])
    if scalar is not None and (np.float32(scalar) != np.float32(values)).any():
        raise other_field(field.name, "tree")
    # TTK's "down" is towards the leaves, whichever way the tree stands.
    names = "downNodeId", "upNodeId"
    ends = np.column_stack([_needed(arcs, n, "Tree Arcs", "Skeleton Arcs", True) for n in names])
    # FTM numbers its nodes and arcs. ExTreeM uses vertex ids, for an arc its leafward one.
    number = nodes.array("NodeId")
    if not len(ends) or not np.isin(ends, vertex if number is None else number).all():
        raise other_field(field.name, "set of arcs")
    if number is not None:
        ends = vertex[np.argsort(number)][np.searchsorted(np.sort(number), ends)]
    arc_top = None
    if regions is not None:
        _check_same(field, regions, "tree segmentation")
        arc_top = _needed(regions, "SegmentationId", "Tree Segmentation", "Segmentation")
        if (numbers := arcs.array("SegmentationId", on_cells=True)) is not None:
            top = np.full(max(arc_top.max(), numbers.max()) + 1, -1)
            top[numbers] = ends[:, 0]
            arc_top = top[arc_top]
        if arc_top.min() < 0 or arc_top.max() >= len(field.heights):
            raise other_field(field.name, "tree segmentation")
    return tree_from_arcs(field, ends, arc_top)


def read_cells(field: OrderedField, data: Field) -> Array:
    """The basins of the maxima, or of the minima, under each name that TTK has had for them."""
    _check_same(field, data, "Morse segmentation")
    path, smale = ("Descending", "Ascending")[:: field.sign]
    for name in (f"{field.name}_{path}Manifold", f"{path}Segmentation", f"{smale}Manifold"):
        if (cells := data.array(name)) is not None:
            return cells
    raise TopoHotspotsError(
        f"The input Morse Segmentation has no basins of {field.name!r}. Connect the Segmentation "
        "of TTK's Path Compression or Morse-Smale Complex, computed on that array."
    )
