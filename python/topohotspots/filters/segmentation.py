"""Hotspots by merge tree, crowns and Morse cells."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from ..core.arrays import Array
from ..core.errors import warn
from ..core.footprint import Footprint, Polygon
from ..core.frame import format_number
from ..core.topology.contents import Contents, ranked
from ..core.topology.segments import (
    BY_BASIN,
    BY_CROWN,
    BY_LEVEL,
    CROWNS_MORSE,
    METHODS,
    Segments,
    segment,
)
from ..core.topology.tree import Simplified
from ..drawing.shapes import HOTSPOT_ID, Picture
from ..drawing.to_vtk import HIGHLIGHTED
from ..drawing.topology.seen import seen_from_above
from ..drawing.topology.segment_pictures import PICTURES, SegmentPictures
from .arrays import add_arrays, frame_facts, shallow_copy, stamp, to_table
from .draws import DRAWN
from .field_data import FieldName, find_field
from .graph_data import with_hotspot_ids
from .outline_data import outline_polydata
from .parameters import Choice, FieldArray, Integer, Number, ValuesById
from .ports import Output
from .tree_filter import INPUTS, Sources, TreeFilter, check_ids

BY_HOTSPOT, BY_CATEGORY = "Hotspot", "Category"


class SFTHotspotSegmentation(TreeFilter):
    """Cut a scalar field into hotspots, large and small, along its merge tree and Morse cells."""

    label = "SFT Hotspot Segmentation"
    paper = "Zhang (2022), section 3.3"
    inputs = INPUTS
    outputs = (
        Output("Segmentation", None, "The input with HotspotId, which is -1 outside."),
        Output("Persistence Pairs", "vtkTable", "Each kept maximum and its saddle.", hidden=True),
        Output("Hotspots", "vtkTable", "Each hotspot's area, peak and events.", hidden=True),
        Output("Tagged Events", "vtkPolyData", "The events with HotspotId.", hidden=True),
        Output("Outlines", "vtkPolyData", "A polygon for each part of a hotspot.", hidden=True),
        Output("Map", "vtkPolyData", "The hotspots on the map.", "HotspotMapView"),
        Output("Merge Tree", "vtkPolyData", "The tree, with the hotspots' parts.", "MergeTreeView"),
        Output("Diagram", "vtkPolyData", "The persistence diagram.", "PersistenceDiagramView"),
        Output("Curve", "vtkPolyData", "The persistence curve.", "PersistenceCurveView"),
    )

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

    def analyse(self, sources: Sources) -> Segmented:
        field = find_field(sources.field, self.scalars)
        key: Any = sources.stamps(), field, self.minima
        tree = self.keep("tree", key, lambda: self.tree_of(sources, field))
        key = key, self.settings_key("persistence_threshold", "relative_threshold", "minimum_area")
        simple = self.keep("simple", key, lambda: self.simplify(tree))
        key = key, self.settings_key("method", "level", "crown_height", "crown_heights")
        segments = self.keep("segments", key, lambda: self._segment(simple))
        events, placed = self.events_on(sources, tree.field) or (None, None)
        contents = Contents(placed, segments.ids, segments.present) if placed else None
        return Segmented(sources.field, field, segments, events, contents, self.category_rank)

    def _segment(self, simple: Simplified) -> Segments:
        land, method = simple.tree.field, self.method
        level, height, own = 0.0, 0.0, {}
        if method in BY_LEVEL:
            level = self.amount(self.level, land, "level")
            if self.relative_threshold:
                least, most = sorted(land.values(end) for end in (land.low, land.high))
                level = min(least + level, most)
        if method in BY_CROWN:
            height = self.amount(self.crown_height, land, "crown height")
            own = {
                i: self.amount(h, land, "crown height")
                for i, h in (self.crown_heights or {}).items()
            }
            check_ids(list(own), simple.tree, "crown heights")
        segments = segment(simple, method, land.values(level), height, own)
        if len(simple.ids) and not len(segments.present):
            warn(
                f"There are no hotspots: {land.name} never passes the level {format_number(level)}. "
                "Choose a level within its range."
            )
        return segments

    def draw(self, result: Segmented, names: tuple[str, ...] = PICTURES) -> list[Picture]:
        land = result.segments.simple.tree.field
        drawn = SegmentPictures(
            result.segments,
            self.base_map(land.domain, land.frame),
            result.contents,
            self.category_rank if self.color_by == BY_CATEGORY else None,
            (self.pies, self.pie_slices),
            *self.spotlight(result.segments.simple),
            self.relative_threshold,
        )
        return [drawn.picture(name) for name in names]

    def GetSummary(self) -> str:
        """What was found."""
        found = self._kept.get("segments")
        if not found or self.error:
            return ""
        return "\n".join([f"Hotspots: {len(found[1].present):,}", *self.describe(found[1].simple)])

    def produce(self, time: float | None) -> list[vtkDataObject]:
        result = self.analyse(self.sources())
        segments = result.segments
        labelled = result.labelled(self.highlight or ())
        stamp(labelled, {"SuggestedThreshold": self.suggestion(segments.simple.tree)})
        outlines, pictures = vtkPolyData(), [vtkPolyData()] * len(PICTURES)
        if self.pictures:
            outlines, frame = result.outline_data(), segments.simple.tree.field.frame
            names = result.contents.placed.categories if result.contents else ()
            pictures = self.picture_ports(self.draw(result), frame, names)
        tables = map(to_table, (segments.simple.pairs_table(), result.table()))
        return [labelled, *tables, result.tagged_events() or vtkPolyData(), outlines, *pictures]


@dataclass(frozen=True, eq=False)
class Segmented:
    """A segmentation, and the data sets and tables that can be made of it."""

    data: Any
    field: FieldName
    segments: Segments
    events: Any
    contents: Contents | None
    category_rank: int

    def table(self) -> dict[str, Array]:
        events = self.contents.table(self.category_rank) if self.contents else {}
        return self.segments.table() | events

    def labelled(self, highlight: tuple[int, ...] = ()) -> Any:
        segments, tree = self.segments, self.segments.simple.tree
        labelled = with_hotspot_ids(self.data, self.field, segments.ids)
        attributes = self.field.attributes(labelled)
        highlighted = (
            np.isin(segments.ids, highlight) if highlight else np.zeros(len(segments.ids), bool)
        )
        add_arrays(attributes, {HIGHLIGHTED: highlighted})
        if self.contents and self.contents.placed.categories:
            by_id = np.full(len(tree) + 1, -1, np.int32)
            by_id[segments.present] = ranked(self.contents.counts, self.category_rank)
            add_arrays(attributes, {"CategoryId": by_id[segments.ids]})
            add_arrays(labelled.GetFieldData(), {"Categories": self.contents.placed.categories})
        stamp(labelled, {"Engine": tree.engine})
        if segments.method in BY_BASIN:
            stamp(labelled, {"MorseEngine": tree.basin_engine})
        return labelled

    def tagged_events(self) -> Any:
        if self.contents is None:
            return None
        tagged = shallow_copy(self.events)
        add_arrays(tagged.GetPointData(), {HOTSPOT_ID: self.contents.hotspot})
        return tagged

    @cached_property
    def footprint(self) -> Footprint:
        return Footprint(self.segments.simple.tree.field.domain)

    @cached_property
    def outlines(self) -> dict[int, list[Polygon]]:
        land = self.segments.simple.tree.field
        seen = seen_from_above(self.footprint, land, self.segments.ids, self.segments.rim)
        return dict(self.footprint.regions(seen.ids, seen.margin))

    def outline_data(self) -> vtkPolyData:
        data = outline_polydata(self.outlines, self.footprint)
        stamp(data, frame_facts(self.segments.simple.tree.field.frame))
        return data
