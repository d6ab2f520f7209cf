"""Hotspots by merge tree, crowns and Morse cells."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.geo.frame import format_number
from ....core.geo.polygons import Polygon
from ....core.support import Array, TopoHotspotsError, warn
from ....drawing.shapes import Picture, Shape
from ....io.inputs import ArrayName
from ....methods.topology.contents import HeldEvents, ranked
from ....methods.topology.segments import BY_CROWN, BY_LEVEL, Segments, segment
from ...framework.illustrated import Table
from ...framework.places import with_places
from ...framework.steps import step, value_step
from ..pictures.seen import Seen, seen_from_above
from ..pictures.segment_pictures import PICTURES, SegmentPictures
from ..settings import BY_CATEGORY, SegmentationSettings
from .merge_tree import TreeAnalysis


class SegmentationAnalysis(TreeAnalysis[SegmentationSettings]):
    picture_names, table_names = PICTURES, ("pairs", "hotspots")

    def run(self) -> object:
        return self.segments, self.held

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
    def hotspots_table(self) -> Table:
        events = self.held.table(self.settings.category_rank) if self.held else {}
        return with_places(self, self.segments.table() | events)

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
        rank = self.settings.category_rank if self.settings.color_by == BY_CATEGORY else None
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
        return [f"Hotspots: {len(self.segments.present):,}", *super().describe()]

    def automatic(self) -> dict[str, Any]:
        return {"scalars": self.array.name}
