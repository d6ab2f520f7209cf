"""What the jobs share that stand on a merge tree: the tree, its simplification, the events."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ....core.events import Events
from ....core.geo.frame import Frame, format_number
from ....core.geo.readout import Readout
from ....core.grids.domain import Domain
from ....core.grids.patches.patchwork import Patchwork
from ....core.support import Array, TopoHotspotsError, warn
from ....io.inputs import TIME, EventPoints, Field, Wanted
from ....methods.topology.contents import Placed
from ....methods.topology.ordered_field import OrderedField
from ....methods.topology.recorded import other_field, with_cells
from ....methods.topology.shared import shared_tree
from ....methods.topology.tree import MergeTree, Simplified, build_tree, suggest_threshold
from ...framework.illustrated import Illustrated, MapArea, Table
from ...framework.steps import Input, step, value_step
from ..pictures.seen import Seen, component_ids, seen_from_above
from ..settings import TreeSettings
from .ttk import read_cells, read_tree

TTK_INPUTS = "tree_nodes", "tree_arcs", "tree_segmentation", "morse_segmentation"


S = TypeVar("S", bound=TreeSettings, covariant=True)


class TreeAnalysis(Illustrated[S]):
    source, events = Input[Field](), Input[EventPoints | None]()
    tree_nodes, tree_arcs = Input[Field | None](), Input[Field | None]()
    tree_segmentation, morse_segmentation = Input[Field | None](), Input[Field | None]()
    origin = Input[Any]()
    """The steps that the field is from, and its number there."""
    time_columns = ()  # A field may be named time.
    array: Any
    """The name of the array whose tree it is."""
    ids: Any
    """Each vertex's hotspot."""

    @step
    def field(self) -> Field:
        as_ttk = bool(self.tree_nodes or self.morse_segmentation)
        return self.source.read_as(
            replace(self.settings.reading, as_ttk=as_ttk, beside=self.needed)
        )

    @property
    def needed(self) -> tuple[Wanted, ...]:
        """The arrays without which a block is no part of the field."""
        return ((self.array.name, None),)

    def reference_values(self) -> Array:
        return self.field.values(self.array)

    @step
    def domain(self) -> Domain:
        return self.field.domain(self.array.on_cells)

    @property
    def frame(self) -> Frame:
        return self.field.frame()

    @property
    def readouts(self) -> dict[str, Readout]:
        field = self.tree.field
        return field.frame.readouts(field.name, field.domain.dimension)

    @value_step
    def map_area(self) -> MapArea:
        return self.domain, self.frame

    @property
    def has_sides(self) -> bool:
        return super().has_sides and self.source.metadata("ZAxis") != TIME

    @step
    def tree(self) -> MergeTree:
        source, nodes, arcs = self.source, self.tree_nodes, self.tree_arcs
        (name, on_cells), regions = self.array, self.tree_segmentation
        if (nodes or arcs or regions) and not (nodes and arcs):
            raise TopoHotspotsError(
                "TTK's tree is incomplete. Connect both its nodes and its arcs."
            )
        values = given = self.reference_values()
        about = {"name": name, "frame": self.frame, "method": str(source.metadata("Smoothing"))}
        if isinstance(self.domain, Patchwork):
            return shared_tree(self.domain, values, self.settings.minima, **about)
        order = source.array(f"{name}_Order", on_cells)
        if regions and name in source.names(on_cells) and name in regions.names(on_cells):
            if regions.point_count() != source.point_count():
                raise other_field(name, "tree")
            # TTK's segmentation holds the values as TTK simplified them.
            values, order = regions.values(self.array), regions.array(f"{name}_Order", on_cells)
        field = OrderedField.of(self.domain, values, order, self.settings.minima, **about)
        tree = read_tree(field, nodes, arcs, regions) if nodes and arcs else build_tree(field)
        # Simplification leaves the maxima that it keeps as they were.
        if (given[tree.maximum] != values[tree.maximum]).any():
            raise other_field(name, "tree")
        morse = self.morse_segmentation
        return with_cells(tree, read_cells(field, morse)) if morse else tree

    def absolute(self, value: float, name: str) -> float:
        """A threshold or a height, in the field's own unit."""
        if self.settings.relative_threshold and not 0 <= value <= 1:
            raise TopoHotspotsError(
                f"The {name} is a fraction of the field's range, so it must lie between 0 and 1, "
                f"not {value:g}. For a value of the field itself, turn the relative threshold off."
            )
        return value * self.tree.field.span if self.settings.relative_threshold else value

    @step
    def simplified(self) -> Simplified:
        tree = self.tree
        threshold = self.absolute(self.settings.persistence, "persistence threshold")
        simplified = Simplified(tree, threshold, self.settings.minimum_hotspot_size)
        if not len(simplified.ids):
            warn(f"There are no hotspots: {tree.field.name} is flat. Choose another array.")
        return simplified

    @property
    def pairs_table(self) -> Table:
        return self.simplified.pairs_table()

    @property
    def suggested_threshold(self) -> float:
        """In the unit of the persistence threshold."""
        unit = (self.tree.field.span or 1.0) if self.settings.relative_threshold else 1
        return float(f"{suggest_threshold(self.tree) / unit:.3g}")

    @property
    def spotlight(self) -> tuple[tuple[int, ...], float | None]:
        """The highlighted ids that are still there, and the highlight level as a height."""
        kept, level = self.simplified.kept, self.settings.highlight_level
        ids = tuple(id_ for id_ in self.highlighted if kept[id_])
        return ids, self.tree.field.values(level) if ids and level is not None else None

    @step
    def spotlit(self) -> Seen | None:
        """The highlighted branches' components at the highlight level, if there is one."""
        (highlight, level), tree = self.spotlight, self.tree
        if level is None:
            return None
        ids = component_ids(self.simplified, highlight, level)
        return seen_from_above(self.footprint, tree.field, ids, np.full(len(tree), level))

    def describe(self) -> list[str]:
        tree = self.tree
        return [
            f"Peaks kept: {len(self.simplified.ids):,} of {np.count_nonzero(tree.persistence):,}",
            f"Suggested persistence threshold: {format_number(self.suggested_threshold)}",
            f"Merge tree by: {tree.engine}",
        ]

    def placed_events(self) -> Events | None:
        """In the order of ``placed``, and on the field's map."""
        return None if self.events is None else self._on_the_map(self.events)[0]

    def _on_the_map(self, points: EventPoints) -> tuple[Events, Array]:
        """The events in the field's coordinates, and their z."""
        places, events = points.in_order()
        return replace(events, x=places[:, 0], y=places[:, 1]).on_map_of(self.frame), places[:, 2]

    @step
    def placed(self) -> Placed | None:
        """Where each event lies in the field."""
        if self.events is None:
            return None
        (events, height), metadata = self._on_the_map(self.events), self.source.metadata
        z = events.time if events.time is not None and metadata("ZAxis") == TIME else height
        vertex = self.domain.nearest(np.column_stack([events.x, events.y, z]))
        if not self.domain.comm.any((vertex >= 0).any()):
            raise TopoHotspotsError(
                "No event lies on the field. Give events and field in the same coordinates."
            )
        if events.time is not None:
            first, last = metadata("EventsFrom", -np.inf), metadata("EventsUntil", np.inf)
            vertex[(events.time < first) | (events.time > last)] = -1
        return Placed(vertex, events.category, events.categories, events.weight, self.domain.comm)

    @property
    def id_count(self) -> int:
        return len(self.tree)

    def contents(self) -> Iterable[Array | None]:
        return [self.reference_values()]
