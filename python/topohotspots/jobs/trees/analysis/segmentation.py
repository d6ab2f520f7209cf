"""Hotspots by merge tree, crowns and Morse cells."""

from __future__ import annotations

import numpy as np

from ....core.geo.frame import format_number
from ....core.grids.footprint import Polygon
from ....core.support.arrays import Array
from ....core.support.errors import TopoHotspotsError, warn
from ....drawing.shapes import Picture, Shape
from ....io.inputs import ArrayName
from ....methods.topology.contents import Contents, ranked
from ....methods.topology.segments import (
    BY_CROWN,
    BY_LEVEL,
    CROWNS_MORSE,
    METHODS,
    Segments,
    segment,
)
from ...framework.illustrated import DRAWN, Table
from ...framework.settings import Choice, FieldArray, Integer, Number, ValuesById
from ...framework.steps import step, value_step
from ..pictures.seen import Seen, seen_from_above
from ..pictures.segment_pictures import PICTURES, SegmentPictures
from .merge_tree import TreeAnalysis

BY_HOTSPOT, BY_CATEGORY = "Hotspot", "Category"


class SegmentationAnalysis(TreeAnalysis):
    picture_names, table_names = PICTURES, ("pairs", "hotspots")

    scalars = FieldArray("The field to cut. Unset, the active scalars.")
    method = Choice(
        CROWNS_MORSE,
        METHODS,
        "Superlevel: the parts above a level. Merge Tree: each point to its branch. Leaves: each "
        "peak down to where it meets another. Crowns: the top of each peak. Morse: each point to "
        "the peak that it climbs to. The last two divide the first by the second.",
    )
    level = Number(
        0.5,
        "The value from which a place counts, measured up from the minimum if relative.",
        slider=(0, 1),
        when=("Method", BY_LEVEL),
    )
    crown_height = Number(
        0.2,
        "How far below its peak a crown reaches.",
        minimum=0,
        slider=(0, 1),
        when=("Method", BY_CROWN),
    )
    crown_heights = ValuesById(
        "Crown heights for single hotspots, by id.", advanced=True, when=("Method", BY_CROWN)
    )
    category_rank = Integer(
        1,
        "Which category of a hotspot's events is reported and coloured: 1 is the most frequent.",
        minimum=1,
        group="Events",
    )
    color_by = Choice(BY_HOTSPOT, (BY_HOTSPOT, BY_CATEGORY), "What the colours tell.", **DRAWN)
    pies = Integer(
        6,
        "How many hotspots, with the most events first, get a pie.",
        minimum=0,
        maximum=100,
        **DRAWN,
    )
    pie_slices = Integer(
        3, "How many categories a pie shows apart.", minimum=1, maximum=12, **DRAWN
    )
    opacity = Number(
        0.62,
        "How strong the hotspots' colours are on the map.",
        minimum=0,
        maximum=1,
        slider=(0, 1),
        **DRAWN,
    )

    def run(self) -> object:
        return self.segments, self.contents

    @value_step
    def array(self) -> ArrayName:
        return self.source.find(self.scalars)

    @step
    def segments(self) -> Segments:
        simplified, field, method = self.simplified, self.tree.field, self.method
        level, height, heights = 0.0, 0.0, {}
        if method in BY_LEVEL:
            level = self.absolute(self.level, "level")
            if self.relative_threshold:
                least, most = sorted(field.values(end) for end in (field.low, field.high))
                level = min(least + level, most)
        if method in BY_CROWN:
            height = self.absolute(self.crown_height, "crown height")
            count = int(np.count_nonzero(self.tree.persistence))
            for id_, given in (self.crown_heights or {}).items():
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
    def contents(self) -> Contents | None:
        segments = self.segments
        return Contents(self.placed, segments.ids, segments.present) if self.placed else None

    @property
    def field_names(self) -> tuple[str, ...]:
        return self.placed.categories if self.placed else ()

    @property
    def category_ids(self) -> Array:
        """At each vertex, the category of its hotspot's events, or -1."""
        assert self.contents is not None
        by_id = np.full(len(self.tree) + 1, -1, np.int32)
        by_id[self.segments.present] = ranked(self.contents.counts, self.category_rank)
        return by_id[self.segments.ids]

    @property
    def hotspots_table(self) -> Table:
        events = self.contents.table(self.category_rank) if self.contents else {}
        return self.with_places(self.segments.table() | events)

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
        rank = self.category_rank if self.color_by == BY_CATEGORY else None
        look = rank, (self.pies, self.pie_slices), *self.spotlight, self.relative_threshold
        return SegmentPictures(self.segments, self.base_map, self.contents, *look, self.opacity)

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
