"""What the filters that stand on a merge tree share: inputs, simplification, events."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..core.arrays import Array
from ..core.errors import TopoHotspotsError, warn
from ..core.frame import format_number
from ..core.topology.contents import Placed
from ..core.topology.ordered_field import OrderedField
from ..core.topology.recorded import other_field, with_cells
from ..core.topology.tree import MergeTree, Simplified, build_tree, suggest_threshold
from .arrays import fact, frame_of, from_array, shallow_copy
from .draws import PICTURES_GROUP, Draws
from .field_data import FieldName, domain_of
from .parameters import Flag, Number
from .placed_events import place_events
from .ports import Input
from .ttk_data import read_cells, read_tree

_TTK = "of TTK's merge tree"
INPUTS = (
    Input("Input", ("vtkDataSet",), "A scalar field on an image, a grid or a mesh."),
    Input("Events", ("vtkDataSet", "vtkTable"), "The events to assign to hotspots.", True),
    Input("TreeNodes", ("vtkDataSet",), f"The Skeleton Nodes {_TTK}.", True),
    Input("TreeArcs", ("vtkDataSet",), f"The Skeleton Arcs {_TTK}.", True),
    Input("TreeSegmentation", ("vtkDataSet",), f"The Segmentation {_TTK}.", True),
    Input(
        "MorseSegmentation",
        ("vtkDataSet",),
        "The Segmentation of TTK's Path Compression or Morse-Smale Complex.",
        True,
    ),
)
SIMPLIFY = "Simplification"


@dataclass(frozen=True, eq=False)
class Sources:
    """The data at each of ``INPUTS``."""

    field: Any
    events: Any = None
    tree_nodes: Any = None
    tree_arcs: Any = None
    tree_segmentation: Any = None
    morse_segmentation: Any = None

    @classmethod
    def of(cls, field: Any, events: Any, tree: Sequence[Any], morse: Any = None) -> Sources:
        """Of a script's own data sets, which it may go on to change."""
        if len(tree) not in (0, 2, 3):
            raise TopoHotspotsError("Give TTK's tree as (nodes, arcs, segmentation).")
        nodes, arcs, regions = (*tree, None, None, None)[:3]
        field = shallow_copy(field) if hasattr(field, "NewInstance") else field
        return cls(field, events, nodes, arcs, regions, morse)

    def stamps(self, *names: str) -> tuple[Any, ...]:
        """Changes when one of these inputs does; by default, any but the events."""
        names = names or tuple(f.name for f in fields(self) if f.name != "events")
        data = [getattr(self, name) for name in names]
        return tuple(d.GetMTime() if hasattr(d, "GetMTime") else id(d) for d in data)


class TreeFilter(Draws):
    persistence_threshold = Number(
        0.04,
        "Peaks that rise less than this above their saddle count as part of a neighbour.",
        minimum=0,
        slider=(0, 0.5),
    )
    relative_threshold = Flag(
        True,
        "Read thresholds, levels and heights as fractions of the field's range.",
        group=SIMPLIFY,
    )
    minimum_area = Number(
        0.0,
        "Peaks that cover less area (or volume) than this above their saddle are removed too.",
        minimum=0,
        group=SIMPLIFY,
    )
    minima = Flag(False, "Find cold spots: pits in place of peaks.", group=SIMPLIFY)

    highlight_level = Number(
        None,
        "A value of the field at which to show the highlighted branch's whole component. "
        "Unset (0 in ParaView), the hotspot itself shows.",
        group=PICTURES_GROUP,
        advanced=True,
    )

    @classmethod
    def on_selection(cls, arrays: Mapping[str, Array], now: Callable[[str], Any]) -> dict[str, Any]:
        """A piece of one branch has a level too."""
        changes = super().on_selection(arrays, now)
        levels = arrays.get("Level", arrays.get("level", np.zeros(0)))
        levels = levels[~np.isnan(levels)]
        if len(changes["Highlight"]) != 1 or not len(levels):
            return changes | {"HighlightLevel": 0.0}
        return changes | {"HighlightLevel": float(levels.max() if now("Minima") else levels.min())}

    def spotlight(self, simple: Simplified) -> tuple[tuple[int, ...], float | None]:
        """The highlighted ids that are still there, and the highlight level as a height."""
        ids = tuple(i for i in self.highlight or () if 0 <= i < len(simple.tree) and simple.kept[i])
        level = self.highlight_level
        return ids, simple.tree.field.values(level) if ids and level is not None else None

    def sources(self) -> Sources:
        connected = map(self.GetNumberOfInputConnections, range(len(self.inputs)))
        return Sources(*(self.upstream(p).data() if on else None for p, on in enumerate(connected)))

    def tree_of(self, sources: Sources, field: FieldName, values: Array | None = None) -> MergeTree:
        """``values`` stand in for a field that is not in the data."""
        data, nodes, arcs = sources.field, sources.tree_nodes, sources.tree_arcs
        given = [nodes is not None, arcs is not None]
        if not all(given) and (any(given) or sources.tree_segmentation is not None):
            raise TopoHotspotsError(
                "TTK's tree is incomplete. Connect both its nodes and its arcs."
            )
        carrier, regions = data, sources.tree_segmentation
        if (
            regions is not None
            and values is None
            and field.attributes(regions).HasArray(field.name)
        ):
            carrier = regions  # It holds the values as TTK simplified them.
        order = field.attributes(carrier).GetArray(f"{field.name}_Order")
        domain = domain_of(data, field.on_cells)
        if carrier.GetNumberOfPoints() != data.GetNumberOfPoints():
            raise other_field(field.name, "tree")
        land = OrderedField.of(
            domain,
            field.values(carrier) if values is None else values,
            None if order is None or values is not None else from_array(order),
            self.minima,
            name=field.name,
            frame=frame_of(data),
            method=str(fact(data, "Smoothing")),
        )
        tree = read_tree(land, nodes, arcs, regions) if all(given) else build_tree(land)
        # Simplification leaves the maxima that it keeps as they were.
        if (
            carrier is not data
            and (field.values(data)[tree.maximum] != land.values(tree.top)).any()
        ):
            raise other_field(land.name, "tree")
        if sources.morse_segmentation is not None:
            tree = with_cells(tree, read_cells(land, sources.morse_segmentation))
        return tree

    def amount(self, value: float, land: OrderedField, name: str) -> float:
        """A threshold or a height, in the field's own unit."""
        if self.relative_threshold and not 0 <= value <= 1:
            raise TopoHotspotsError(
                f"The {name} is a fraction of the field's range, so it must lie between 0 and 1, "
                f"not {value:g}. For a value of the field itself, turn the relative threshold off."
            )
        return value * land.span if self.relative_threshold else value

    def simplify(self, tree: MergeTree) -> Simplified:
        threshold = self.amount(self.persistence_threshold, tree.field, "persistence threshold")
        simple = Simplified(tree, threshold, self.minimum_area)
        if not len(simple.ids):
            warn(f"There are no hotspots: {tree.field.name} is flat. Choose another array.")
        return simple

    def suggestion(self, tree: MergeTree) -> float:
        """In the unit of the persistence threshold."""
        value = suggest_threshold(tree) / (
            (tree.field.span or 1.0) if self.relative_threshold else 1
        )
        return float(f"{value:.3g}")

    def describe(self, simple: Simplified) -> list[str]:
        tree = simple.tree
        return [
            f"Peaks kept: {len(simple.ids):,} of {np.count_nonzero(tree.persistence):,}",
            f"Suggested persistence threshold: {format_number(self.suggestion(tree))}",
            f"Merge tree by: {tree.engine}",
        ]

    def events_on(self, sources: Sources, land: OrderedField) -> tuple[Any, Placed] | None:
        if sources.events is None:
            return None
        key = sources.stamps("field", "events"), len(land.heights)
        return self.keep("events", key, lambda: place_events(sources.events, sources.field, land))


def check_ids(ids: Sequence[int], tree: MergeTree, what: str) -> None:
    count = int(np.count_nonzero(tree.persistence))
    if unknown := [id_ for id_ in ids if not 0 <= id_ < count]:
        raise TopoHotspotsError(
            f"The {what} name hotspot {unknown[0]}, but the ids run from 0 to {count - 1}."
        )
