"""Hotspots by merge tree, crowns and Morse cells."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.geo.frame import format_number
from ....core.geo.polygons import Polygon
from ....core.grids.runs import Runs
from ....core.support import Array, TopoHotspotsError, warn
from ....drawing.shapes import Picture, Shape
from ....drawing.words import size_word
from ....io.inputs import ArrayName
from ....methods.shapes.measures import shape_table
from ....methods.topology.contents import HeldEvents, ranked
from ....methods.topology.segments import BY_CROWN, BY_LEVEL, Segments, segment
from ....methods.topology.statistics import statistics_of
from ...framework.illustrated import Table
from ...framework.places import with_places
from ...framework.steps import step, value_step
from ..pictures.seen import Seen, seen_from_above
from ..pictures.segment_pictures import PICTURES, SegmentPictures
from ..settings import BY_CATEGORY, SegmentationSettings
from .merge_tree import TreeAnalysis
from .skeleton import places_table


class SegmentationAnalysis(TreeAnalysis[SegmentationSettings]):
    picture_names, table_names = PICTURES, ("pairs", "hotspots")

    def run(self) -> object:
        return self.segments, self.held, self._statistics

    @value_step
    def array(self) -> ArrayName:
        return self.source.find(self.settings.scalars)

    @step
    def segments(self) -> Segments:
        simplified, field, method = self.simplified, self.tree.field, self.settings.method
        level, height, heights = 0.0, 0.0, {}
        if method in BY_LEVEL:
            level = self.absolute(self.settings.level, "level")
            if self.settings.relative_threshold:
                least, most = sorted(field.values(end) for end in (field.low, field.high))
                level = min(least + level, most)
        if method in BY_CROWN:
            height = self.absolute(self.settings.crown_height, "crown height")
            count = int(np.count_nonzero(self.tree.persistence))
            for id_, given in (self.settings.crown_heights or {}).items():
                heights[id_] = self.absolute(given, "crown height")
                if id_ >= count:
                    raise TopoHotspotsError(
                        f"The crown heights name hotspot {id_}, "
                        f"but the ids run from 0 to {count - 1}."
                    )
        segments = segment(simplified, method, field.values(level), height, heights)
        if len(simplified.ids) and not len(segments.present):
            warn(
                f"There are no hotspots: {field.name} never passes the level "
                f"{format_number(level)}. Choose a level within its range."
            )
        return segments

    @property
    def ids(self) -> Array:
        return self.segments.ids

    @step
    def held(self) -> HeldEvents | None:
        segments = self.segments
        return HeldEvents(self.placed, segments.ids, segments.present) if self.placed else None

    @property
    def field_names(self) -> tuple[str, ...]:
        return self.placed.categories if self.placed else ()

    @property
    def category_ids(self) -> Array:
        """At each vertex, the category of its hotspot's events, or -1."""
        assert self.held is not None
        by_id = np.full(len(self.tree) + 1, -1, np.int32)
        by_id[self.segments.present] = ranked(self.held.counts, self.settings.category_rank)
        return by_id[self.segments.ids]

    @property
    def pairs_table(self) -> Table:
        return super().pairs_table | places_table(self.segments)

    @property
    def hotspots_table(self) -> Table:
        events = self.held.table(self.settings.category_rank) if self.held else {}
        return with_places(self, self.segments.table() | events) | self._shapes | self._statistics

    @step
    def _runs(self) -> Runs:
        """Their parts are the rows of the table."""
        rows = np.full(len(self.tree), -1)
        rows[self.segments.present] = np.arange(len(self.segments.present))
        return self.domain.runs_of(self.ids).renumbered(rows)

    @step
    def _shapes(self) -> Table:
        if self.domain.dimension < 3:
            return {}
        present = self.segments.present
        volume = {"volume": self.segments.area[present]}
        return volume | shape_table(self.domain, self._runs, len(present))

    @step
    def _statistics(self) -> Table:
        table, on_cells = dict[str, Array](), self.array.on_cells
        for name in self.settings.statistics or ():
            both = name in self.field.names(on_cells)
            found = ArrayName(name, on_cells) if both else self.field.find((name, None))
            if found.on_cells != on_cells:
                own, other = ("cell", "point") if on_cells else ("point", "cell")
                raise TopoHotspotsError(
                    f"{self.array.name} is a {own} array, and {name} is a {other} array. Convert "
                    f"{name} to {own} data, or leave it out of the statistics."
                )
            count, values = len(self.segments.present), self.field.values(found)
            columns = statistics_of(self.domain, self._runs, count, values)
            table |= {f"{name}_{kind}": column for kind, column in columns.items()}
        return table

    @step
    def seen(self) -> Seen:
        segments = self.segments
        return seen_from_above(self.footprint, self.tree.field, segments.ids, segments.rim)

    @step
    def polygons(self) -> dict[int, list[Polygon]]:
        seen = self.seen
        return dict(self.footprint.regions(seen.ids, seen.margin))

    @step
    def _artist(self) -> SegmentPictures:
        by_category = self.events is not None and self.settings.color_by == BY_CATEGORY
        rank = self.settings.category_rank if by_category else None
        pies = self.settings.pies, self.settings.pie_slices
        look = rank, pies, *self.spotlight, self.settings.relative_threshold
        return SegmentPictures(
            self.segments, self.base_map, self.held, *look, self.settings.opacity
        )

    @property
    def fills(self) -> list[Shape]:
        """The hotspots, as the map has them."""
        return self._artist.regions(self.seen)[0]

    def picture(self, name: str, step: int) -> Picture:
        return (
            self._artist.map(self.seen, self.spotlit) if name == "map" else self._artist.chart(name)
        )

    def describe(self) -> list[str]:
        dimension, present = self.domain.dimension, self.segments.present
        size = self.frame.format_size(self.segments.area[present].sum(), dimension)
        together = f"{size_word(dimension).capitalize()} of all hotspots: {size}"
        return [f"Hotspots: {len(present):,}", *super().describe(), together]

    def automatic(self) -> dict[str, Any]:
        return {"scalars": self.array.name}
